"""The tuning constants of the interior-point solver. Lengths are in radii, and values are scaled.

The conventions are those of `settings`.
"""

# With fewer variables, SLSQP is about as quick and more exact.
FEWEST_VARIABLES = 20
# A two-sided limit that is narrower than this leaves no interior to speak of.
LEAST_ROOM = 0.01
# The start is moved this far inside the bounds, and each limit is given this much slack at least,
# so that the first steps are not cut short. By trial.
FIRST_INSET = 0.1
FIRST_SLACK = 0.1
# The first product of each slack and its multiplier. Hundreds of them add up to about the
# objective's change over the radius.
FIRST_BARRIER = 0.01
# Over one radius the models are nearer to straight than to a curvature of 1. By trial.
FIRST_CURVATURE = 0.3
# The barrier falls to no less than this share in one iteration, or the iterates would stick to the
# limits before the curvature is learnt. By trial.
LEAST_BARRIER_SHARE = 0.1
# The share of the way to a slack or a multiplier of zero that a step may go.
TO_BOUNDARY = 0.99
# The line search shortens a step so often, by so much each time.
BACKTRACKS = 8
BACKTRACK_SHARE = 0.4
# A slack is replaced by the true one if that is at least this share of it.
KEPT_SLACK = 0.3
# Powell's value: an update keeps at least this share of the curvature along the step.
DAMPING = 0.2
# For the duality gap, the gain that is left and the violation: far below the models' errors.
TOLERANCE = 1e-6
# Enough if the line search can go no further.
LOOSE_TOLERANCE = 1e-4
# Several times what it takes as a rule. After that SLSQP takes over.
ITERATIONS = 150
