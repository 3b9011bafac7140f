"""The tuning constants of the models that use derivatives, with their reasons.

"By trial" is as in `settings`. Each response is first scaled to a largest slope of 1.
"""

# --- The regression

# The highest Taylor term. Most textbook problems are polynomials of no higher degree. By trial.
DEGREE = 5
# The distances at which the terms of all degrees are about as large, in median distances of the
# points: from a response that far points say little about, to all but a quadratic. By trial.
LENGTHS = (1.0, 4.0, 20.0, 300.0)
# A fit takes no more of the nearest points than this. Further ones hardly helped. By trial.
MOST_POINTS = 16
# It takes fewer if all the responses' covariances would hold more values than this, which keeps it
# to some milliseconds; but never under two, which show a change of curvature.
WORK = 2e5
LEAST_POINTS = 2
# The slopes of all responses at all points are no more than this many values, for the same reason;
# but a quadratic's curvature needs a few points however many there are.
MOST_SLOPES = 5e5
LEAST_SLOPED_POINTS = 12
# The relative error of a computed value or slope: some tens of units in a float's last place.
ROUNDING = 1e-14
# Slopes that differ by no more than so many such errors are the same, as a solver's would be.
STRAIGHT_ROUNDINGS = 1000
# Added to the unit diagonal of a correlation matrix. It is well above rounding, as there may be
# more values than the terms have coefficients.
NUGGET = 1e-11
# An input whose slope never changes still counts as if that changed by this share of the most.
LEAST_CHANGE = 1e-3

# Slopes from differences or an iterative solver are slightly off, and a step must allow for that
# to end within its limits. The error is taken as this multiple of the least that the values show.
# If that is above the cap, it is more likely a cubic term, which the regression knows. By trial.
SLOPE_ERROR_FACTOR = 3
LARGEST_SLOPE_ERROR = 1e-4

# A design must meet all its limits at once, so each deviation grows by this share for every e-fold
# in the number of curved responses. Else the last steps among 200 limits stay just outside.
DEVIATION_PER_FOLD = 0.5

# --- Transforms

# With one result there is nothing to choose by. Logarithms suit most engineering. By trial.
FIRST_POWER = 0.0
# Transforms are compared on so many points, as a fairly rough response and as a nearly quadratic
# one. Each point brings a whole gradient, so few are enough. By trial.
CONTEST_POINTS = 4
CONTEST_LENGTHS = (3.0, 100.0)
# Beyond this many responses times inputs, the regressions of all the rivals would take too long.
# The one wins whose slopes change least. The length is then not chosen either, and the curvatures
# along the inputs come from fewer points.
MOST_CONTESTED = 3000
UNCONTESTED_LENGTH = 4.0
UNCONTESTED_POINTS = 6
# A fitted power beyond this is more likely chance than a law, and would overflow sooner.
LARGEST_POWER = 8
# A fitted warp is dropped if a value or a limit lies beyond this share of the way to its pole.
POLE_APPROACH = 0.999

# --- Each input's own curvature

# With one result, the objective is taken to level out where its tangent has fallen by this many
# times its value; twice would suit a sum of squares. But the value may be near zero by chance, so
# that is no nearer than this, in places. By trial.
FIRST_FALL = 4
LEAST_FIRST_STEP = 0.01
# A point is up a steep wall if its slope along the step has changed by more than this, where the
# centre's largest slope is at most 1. By trial.
STEEP = 0.5
# How strongly the curvatures are drawn to their mean, in points: by one, which serves until one can
# be left out; hardly, for a sum of terms in one variable each; and fully.
DIAGONAL_RIDGES = (1.0, 1e-4, 1e4)
# So many of the nearest points count fully, and others by the inverse of their distance.
DIAGONAL_POINTS = 3

# --- The curvature of the Lagrangian

# With more inputs than this, the regression's points leave most directions unseen. By trial.
MOST_INPUTS_WITHOUT_MEMORY = 10
# A limit has a multiplier only if it lies within so many distances of the nearest point.
LIMIT_REACH = 3
# Only the nearest so many per input are candidates, twice what can decide a solution.
LIMITS_PER_INPUT = 2
# Makes the multipliers unique when limits are parallel, and hardly biases them otherwise.
MULTIPLIER_RIDGE = 1e-4
# An input's curvature starts at no less than this share of the usual one. By trial.
LEAST_START = 0.02
# One update leaves at least this share of the curvature along its step, as is customary.
DAMPING = 0.2
# The trapezoid rule misses a cubic by a sixth of its curvature's change from an end to the middle.
TRAPEZOID_FACTOR = 6
# The values may correct the curvature along a step by these shares of it, down and up. By trial.
VALUE_CORRECTIONS = (-0.5, 1.0)
# How far the data are from a quadratic's is measured on so many of the nearest points. Their error
# is taken as this multiple of the measure, and never under the floor. By trial.
SKEW_POINTS = 30
SKEW_FACTOR = 3
LEAST_SKEW = 1e-6
# However sure the points are, one fit leaves this share of the curvature in each direction.
LEAST_KEPT = 0.01
# The least curvature, as a share of the largest, that can still be factorised.
LEAST_EIGENVALUE = 1e-12
# So many of the nearest points are always remembered. Another is while its error is within this
# multiple of what the nearest leave unexplained. By trial.
SURE_POINTS = 4
KEPT_ERROR = 5


def most_sloped_points(responses: int, inputs: int) -> int:
    """The most evaluations whose slopes a fit takes."""
    return max(int(MOST_SLOPES / (responses * inputs)), LEAST_SLOPED_POINTS)
