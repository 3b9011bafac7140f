"""The tuning constants of the trust region, with their reasons, in the order of the method.

D is the number of free variables. Lengths are in places (see `Frame`), where a variable's range is
about 1. "Scaled" values are in units of a response's change over one radius.

"By trial" marks a value with no derivation: it served on the development problems, and others near
it may do as well. Changing any value changes the designs that a seeded search proposes. Some parts
have their own: see the other `*_settings` here, and `asktell.models.settings`.
"""

# --- The starting sample

# The sample has D + 2 points: D + 1 fix a gradient, and one more can be left out to judge a fit.
SAMPLE_BEYOND_DIMENSION = 2
# It grows to show every unordered choice once, but to no more than this many per variable.
MOST_SAMPLES_PER_VARIABLE = 3
# The most that the `initial_points` option accepts: a guard against a slip of the pen.
MOST_INITIAL_POINTS = 10_000
# A search from a start takes no wide sample before so many results, times D + 1, by when most
# smooth descents from a good start are over.
RESULTS_BEFORE_DETOUR = 3
# Nor before so many steps have missed by what the models take for noise, or so many in a row
# by more.
MISSES_BEFORE_DETOUR = 2
DOUBTS_BEFORE_DETOUR = 4

# --- What is remembered and fitted

# The archive bounds time and memory; it holds a few fits' worth. When full it keeps the nearest
# four fifths, so that it is not sorted again at every result. It grows if a fit takes more.
ARCHIVE_SIZE = 500
ARCHIVE_KEPT = 400
# Where past descents stopped: the latest so many, which bounds the size of the state.
ENDS_KEPT = 100
# A fit takes 0.7 (D + 1)(D + 2) + 10 points, up to the models' cap: 1.4 times a quadratic's
# coefficients, and some more to choose transforms by when D is small. By trial.
FIT_SHARE = 0.7
FIT_EXTRA = 10
# It takes more if more lie within this many half-diagonals of the cube, as they do under noise.
FIT_REACH = 1
# And it takes so many of the latest, however far they are.
LATEST_FITTED = 5
# Two limits are the sides of one response if their sum varies by less than this share of either's
# range: above rounding, and far below any chance likeness.
MIRROR_TOLERANCE = 1e-9
# Pairs are first screened on this many points, so that only the likely ones are checked in full.
MIRROR_SCREEN = 4
# Models are judged by their errors at this many nearest points, times D + 1.
JUDGING_POINTS_PER_VARIABLE = 2
# Errors below this share of a response are rounding, from which no shape can be learned.
EXACT_MODEL = 1e-13
# With fewer points the Lagrangian gets no model, since it would often win by chance. By trial.
POINTS_FOR_LAGRANGIAN = 14
# Where the Lagrangian has a model, the limits' own errors count this little beside its.
LIMITS_BESIDE_LAGRANGIAN = 1e-3
# Unless the user says that there is noise, it must explain this many times what it is expected to.
# With 1, it took up the misfit of smooth responses, and descents took twice as long.
NOISE_RELUCTANCE = 3
# Pieces have no kinks for it to stand in for, so there it needs more. By trial.
NOISE_RELUCTANCE_OF_PIECES = 20
# With `noisy`, the first models take this variance of noise, against a curvature of 1. By trial.
FIRST_NOISE = 1e-3

# --- The radius

# The default first cube spans about 0.6 of each range, since the first models are global. By trial.
FIRST_RADIUS = 0.3
# The sample around a start lies at this share of the first radius: near enough for the slopes
# there, and far enough for a solver's rounding not to matter. By trial.
SAMPLE_AT_A_START = 0.15
# A cube of this radius holds about the whole box.
LARGEST_RADIUS = 1.0
# Below this, places differ only in their last four digits.
SMALLEST_RADIUS = 1e-12
# With only grids, the radius stays large enough for a step to pass several fine levels. By trial.
SMALLEST_GRID_RADIUS = 0.05
# A step is poor if it gains less than this share of the prediction. COBYQA uses 0.1 too.
POOR_RATIO = 0.1
# Above this it is very good, and the radius grows. COBYQA uses 0.7; ours is by trial.
GOOD_RATIO = 0.6
# The radius becomes this multiple of a very good step, or of a poor one. A miss corrects the
# models, so a like step is worth a try, and the customary half would be too harsh. By trial.
GROWTH = 2
SHRINKAGE = 0.7
# One poor step, however short, leaves at least this share of the radius.
KEPT_AFTER_POOR_STEP = 0.5
# A good step leaves at least half of it, as in Powell's rule; but no more than 30 of its own
# lengths, so that the radius follows the steps down as they converge. The 30 is by trial.
KEPT_AFTER_GOOD_STEP = 0.5
MOST_LENGTHS_KEPT = 30
# A failed run may be a chance crash and says nothing against the models, so the radius shrinks
# gently: to 0.8 of itself or of two step lengths, and never below 0.3 of itself. By trial.
FAILURE_SHRINKAGE = 0.8
FAILURE_LENGTHS = 2
KEPT_AFTER_FAILURE = 0.3
# After a failed geometry point, so that the next one lies closer in. By trial.
FAILED_PROBE_SHRINKAGE = 0.7
# Near a known edge some failures are expected, and they move the wall instead. By trial.
WALLED_SHRINKAGE = 0.95
# There a good step is often short because of the wall, and leaves this share of the radius.
KEPT_AT_AN_EDGE = 0.9
# A step says nothing of the radius unless its predicted or its real change is this many noises.
TELLING_NOISES = 2.5
# The radius stays at this multiple of the distance at which the curvature matches the noise, so
# that it never collapses onto noise or a kink; but a nearly flat response does not get the whole
# box. By trial.
NOISE_RADII = 1.5
MOST_NOISE_DISTANCE = 0.3
# A step is taken to move this share of the variables by the whole radius. By trial.
STEP_FULLNESS = 0.15
# A step longer than this many radii was made for another radius, and its miss says nothing of this
# one. The hundredth allows for rounding.
WITHIN_RADIUS = 1.01
# A step longer than this many radii was stopped by the radius, and not by a minimum.
AT_RADIUS = 0.9
# A better design from elsewhere gets at least this share of the first radius to look around in.
NEWS_RADIUS_SHARE = 0.1

# --- The subproblem

# A response is scaled by its slope at the centre. That vanishes at its minimum, so a hundredth of
# the slope half a radius aside is a floor. Aside is downwards in the upper half of a unit range.
ASIDE_RADII = 0.5
ASIDE_SLOPE_SHARE = 0.01
MIDDLE_PLACE = 0.5
# Another floor, as a share of the distance to the limit, so that a flat response stays finite.
LEAST_SCALE = 1e-9
# A scaled limit is met within this, which is above SLSQP's tolerance.
MET = 1e-8
# Sums of squared scaled violations. Above the first a solution is mended; up to the second, which
# is 1e-5 radii, it counts as feasible; below the third, mending has nothing left to do.
VIOLATION_TO_MEND = 1e-12
NEGLIGIBLE_VIOLATION = 1e-10
MENDED_VIOLATION = 1e-18
# A wall is certain and a model is not, so where both cannot be met the wall all but always wins.
WALL_WEIGHT = 1e3
# For multipliers: a scaled limit this close is active, and so is a bound within so many radii.
# Both are well above the solver's error.
ACTIVE_LIMIT = 1e-5
ACTIVE_BOUND = 1e-6
# Makes the multipliers unique when active limits are parallel, and hardly biases them otherwise.
MULTIPLIER_RIDGE = 1e-5
# A bound within this many radii is taken exactly, so that a design shows 5 and not 4.9999999999.
BOUND_SNAP = 1e-9
# SLSQP's effort. It learns curvature a direction at a time, so its iterations grow with D. The
# tolerance is far below the models' error, which costs little since no run is spent.
SLSQP_ITERATIONS = 40
SLSQP_ITERATIONS_PER_VARIABLE = 3
SLSQP_TOLERANCE = 1e-10
# Its iterations times D are capped, which bounds the time. With so many variables the models are
# rough, and the first iterations have most of the gain.
SLSQP_WORK = 1800
# With more variables than this, a second pass takes too long, and its least-distance problems are
# worth keeping small.
MANY_FOR_SLSQP = 30
# Gauss-Newton converges in a few steps or not at all. Each is tried at these lengths, and one that
# leaves more than 0.99 of the violation is the last.
MENDING_STEPS = 12
MENDING_SHARES = (1, 0.5, 0.2, 0.05)
MENDING_SETTLED = 0.99
# A mending step may leave a violation, which costs as much as a step a thousand times as long.
MENDING_SLACK = 1e-3
# Violations are divided by the largest, but by no more than this many widths of the box, so that
# the bounds are not lost to rounding.
MENDING_WIDTHS = 1e3
# SLSQP gets a second pass if the scaled slope along the limits lies between these.
# Below, it is rounding; above, the first pass has seen it. By trial.
FAINT_SLOPES = (1e-10, 1e-2)
# That pass magnifies the slope to 1, but by no more than the inverse of this, to spare rounding.
LEAST_MAGNIFIED_SLOPE = 1e-7
# It leaves a pull towards the limits of this many slopes, so that they stay active. By trial.
PULL_LEFT = 10
# The ridge for those pulls is slighter than for multipliers, as a small difference is wanted.
PULL_RIDGE = 1e-8

# --- Margins

# The least margin, in places: enough to stay feasible when a design is printed, or computed in
# another order. At a tiny radius it is capped, in radii, so as not to fill the cube.
LEAST_MARGIN = 1e-11
LEAST_MARGIN_CAP = 1e-3
# Each side of a two-sided limit takes under half of the room, so that some is left between them.
MARGIN_SHARE_OF_ROOM = 0.45
# The share of the predicted gain that a margin may cost. It is higher while the centre is
# infeasible, when a feasible design is worth more than progress. By trial.
MARGIN_COST = 0.3
MARGIN_COST_IF_INFEASIBLE = 0.7
# The margin, in deviations of the limit's model. By trial.
MARGIN = 1
# A margin that meets a dozen active limits at once nine times in ten. It is taken if it costs less
# than this share of what a feasible design would gain; and while there is none, at any cost after
# so many results beyond the starting sample. By trial.
SURE_MARGIN = 2.5
SURE_COST = 0.25
INFEASIBLE_RESULTS = 30
# With `noisy` it is drawn from this range, which holds what a confident estimate needs.
NOISY_MARGINS = (2.2, 3.4)

# --- The merit

# A penalty is exact if its weights exceed the multipliers. Twice allows for their error, and the
# addition makes a limit that seems inactive cost something too. The addition is by trial.
PENALTY_FACTOR = 2
LEAST_PENALTY = 0.3
# If no feasible place is in reach, the worst violation outweighs the objective about this much.
INFEASIBLE_PENALTY = 100
# Weights are raised until the violation that a step mends is worth this many times its cost in
# the objective, so that the step is predicted to gain.
MENDING_WORTH = 2

# --- Grids

# Places on a grid are equal within this: above rounding, and below any practical spacing.
SAME_LEVEL = 1e-9
# A level this little outside the cube is inside it but for rounding.
LEVEL_SLACK = 1e-12
# A solution within this many radii of a level is on it, since SLSQP is no more exact.
ON_GRID = 1e-7
# Branch and bound stops after this many solves, and more per stepped variable: enough for a dive
# and a few alternatives. The models are too rough to deserve a proof. By trial.
GRID_SOLVES = 6
GRID_SOLVES_PER_VARIABLE = 3
# While it has found no grid point at all, it may take this many times as many.
GRID_OVERTIME = 4
# With more stepped variables under a sum or an ordering, a solution is rounded and then improved.
# With twelve, branch and bound took 0.6 s per step.
MOST_TIED_TO_BRANCH = 5
# Each round of that tries this many neighbours per variable. After the least number of rounds, the
# first that gains nothing is the last.
NEIGHBOURS_PER_VARIABLE = 2
LEAST_ROUNDING_ROUNDS = 2
ROUNDING_ROUNDS = 8
# Changes of an unordered choice that are tried in a step, and in a hop. Each costs a whole branch
# and bound, and hops are rare. By trial.
CHOICES_PER_STEP = 2
CHOICES_PER_HOP = 6
# Below this radius a descent is only refining its continuous variables, and keeps its choices.
CHOICE_RADIUS = 0.02

# --- Rows of tables

# Combinations of rows and steps are all judged if there are no more than a table may have rows.
MOST_ENUMERATED = 5000
# Else each round adds this many, as variants of so many leaders. By trial.
CANDIDATES = 600
LEADERS = 6
# A variant changes about two variables, so that one can make up for another; but of only two or
# three variables, some should stay.
CHANGES_PER_VARIANT = 2
MOST_SHARE_CHANGED = 0.6
# Each round solves for one candidate. Few limits are ever active, so few cuts tell all.
ROW_ROUNDS = 7
# Of a limit's pieces so many times D + 1 judge the rows: as many as can decide one solution.
ROW_PIECES_PER_VARIABLE = 1
# A limit is beyond mending if the continuous variables cannot do it even at this multiple of their
# slopes, which differ from row to row.
REACH_FACTOR = 2
# So many deviations of a prediction make a row as good as sure to win, or to lose.
HOPELESS_CHANCE = 2
# A scaled deviation counts up to this much. Beyond it the likeliest row would merely be the one of
# which least is known, and fresh starts see to those. By trial.
MOST_DOUBT = 0.1
# A hop to another row may change the continuous variables this much, as another material needs.
ROW_HOP_RADIUS = 0.6
# A descent gives way to other rows once a step promises less than this share of the objective. It
# is well above the rounding of a solver that prints six digits, on which a descent would linger.
ENOUGH_FOR_A_ROW = 1e-4
# With steps too short to rise above that rounding, the last of the way may take tens of runs.
ENOUGH_ON_ROUGH_GROUND = 1e-3
ROUGH_LENGTH = 1e-4

# --- Walls: known formulas, a yes-or-no rule, and failures

# The step for a formula's gradient: near the root of a float's precision, as differences need.
FORMULA_NUDGE = 1e-7
# A step keeps this far inside a known formula, so that rounding does not get it refused.
FORMULA_CLEARANCE = 1e-10
# Stands for an infinite excess, and can still be squared.
LARGEST_EXCESS = 1e30
# A step that the rule refuses is tried again, up to this many times in all. After two tangent
# planes the edge itself is taken; sooner if the step passes it by under a thousandth of its length.
RULE_ATTEMPTS = 5
RULE_PLANES = 2
NEAR_EDGE = 1e-3
# Random places drawn to find the rule's inside. They find a twentieth of the cube 19 times in 20.
EDGE_SAMPLES = 60
# Bisection finds the edge to 4e-9 of a ray. Rays tilted by a thousandth then give its normal to
# about five digits. They run 2% past the refused place, so that the tilted ones cross the edge too.
EDGE_BISECTIONS = 28
EDGE_TILT = 1e-3
EDGE_OVERSHOOT = 1.02
# `last_failure` before any run has failed: long enough ago to be forgotten.
NEVER_FAILED = -99
# An edge is fitted to this many nearest runs, times D + 1, up to a number that bounds the time.
EDGE_POINTS_PER_VARIABLE = 10
EDGE_POINTS = 150
# One failure alone may be a crash.
FAILURES_FOR_AN_EDGE = 2
# The edge bends over the whole range; or, as in a corner, over this many distances of a failure.
CORNER_BEND = 2
# It is believed unless chance explains the failures better by this log-likelihood. By trial.
EDGE_BENEFIT = 1
# The wall lies some deviations inside the edge. A failure adds to those, and a success takes off
# this much for each in a row, so that about one run in five fails. At the least the wall is gone,
# as after a chance crash. By trial.
CAUTION_PER_FAILURE = 0.5
CAUTION_PER_SUCCESS = 0.03
CAUTIONS = (-1.5, 2.0)
# A step aims at a wall this many deviations inside the edge, so a little beyond it. By trial.
HOPE = -0.3
# If backing off leaves less than this share of its gain, its result says nothing of the radius.
LEAST_KEPT_HOPE = 0.1
# Newton's steps that take a geometry point inside the wall.
WALL_STEPS = 4
# A hop that fails near an edge is given up after this many failures in a row.
TRIES_AT_AN_EDGE = 3

# --- Geometry

# "Ignorance" is a gradient's uncertainty over what points one radius away would leave. Up to this
# the models are sound; beyond it a run is spent on a geometry point. By trial.
SOUND_IGNORANCE = 3
# A stepped variable is probed only while its neighbours are within this many radii.
PROBE_SPACING = 2
# It is treated as continuous while they are within this many.
FINE_SPACING = 0.2
# A probe can go either way. Each way is scored by the share of its length that the bounds leave,
# raised a little downhill, where it may be a gain as well. A way that scores under a quarter would
# tell too little. By trial.
PROBE_DOWNHILL = 1.2
LEAST_PROBE = 0.25
# A probe is as long as the radius, or one of so many halvings of it: the longest that reveals this
# share of what the best reveals of the slope, since a longer one shows the curvature too. By trial.
PROBE_HALVINGS = 12
PROBE_REVEALS = 0.7
# A step is taken if it gains this share of what a probe is expected to reveal. By trial.
STEP_OVER_PROBE = 0.5
# The errors of pieces, passed through kinks and squares, overstate that. By trial.
STEP_OVER_PROBE_OF_PIECES = 0.05
# A limit or a bound holds firmly, and no probe leaves it, if its pull is this many deviations.
FIRM_PULL = 3
# Normals that differ by less than this are one.
PARALLEL_NORMALS = 1e-8
# A two-sided limit with less room than this many radii acts as an equality.
TIGHT_ROOM = 1e-2

# --- Several workers

# Beyond this many pending points, times D + 1, the models have nothing more to ask for. By trial.
PENDING_PER_VARIABLE = 8
# A pending point is forgotten after 10 results and 3 more for each point that is pending, by when
# every worker has had about three turns.
OVERDUE_RESULTS = 10
OVERDUE_RESULTS_PER_PENDING = 3
# A design may come back rounded. It answers the nearest pending point if it is within a thousandth
# of the range, or within a tenth of that point's step.
CLAIM_DISTANCE = 1e-3
CLAIM_SHARE = 0.1
# A step within this share of its length from a pending one would tell nothing new. By trial.
TWIN_SHARE = 0.3
# Spare workers try these multiples of the radius: about what the next might be. By trial.
SPARE_RADII = (2.5, 0.4)
# Further ones probe around the pending step, at this share of its length, times a random factor
# in this range so that they differ. By trial.
SPARE_PROBE_SHARE = 0.3
SPARE_PROBE_FACTORS = (0.7, 1.3)

# --- The end of a descent

# A predicted gain below this share of the objective, or a step shorter than this, is rounding.
NEGLIGIBLE_GAIN = 1e-13
SHORTEST_STEP = 1e-14
# What a probe may reveal is less sure and takes more runs, so it must be more. By trial.
NEGLIGIBLE_HIDDEN_GAIN = 1e-11
# With `stop`, the user has no use for digits far beyond a solver's.
NEGLIGIBLE_GAIN_TO_STOP = 1e-8
# An objective near zero is taken to be at least this share of its values near by.
LEAST_SIZE = 1e-6
# A gain below this share of the noise is no use when the best is chosen as told. When it is chosen
# by estimate, the second holds, which about 70 runs at one design reach.
NEGLIGIBLE_NOISE = 0.02
NEGLIGIBLE_DECLARED_NOISE = 0.002
# Noise that was not declared ends a descent only after so many slight steps have missed, since the
# first models may take their own misfit for noise.
NOISY_MISSES = 3
# Before a descent is given up, it is credited with this many times what one probe may reveal.
HIDDEN_GAINS = 3
# When the models see no gain, the radius is divided by ten for a closer look. Below this radius
# they are believed: near a smooth minimum it stands for about 1e-8 of the objective's range.
CLOSER_LOOK = 0.1
CONVERGED_RADIUS = 1e-4
# With only grids, a descent ends after this many poor steps in a row, times D + 1: about as many
# as a grid point has neighbours.
GRID_DOUBTS_PER_VARIABLE = 2
# Progress is checked every 20 + 6 D results. A well-scaled descent is over by then, so one that
# goes on is taken to be in a valley. By trial.
CHECK_RESULTS = 20
CHECK_RESULTS_PER_VARIABLE = 6
# With no feasible place in reach it is checked sooner, by the violation itself, since a merit whose
# weights keep changing can seem to gain for ever. By trial.
CHECK_SHARE_IF_OUTSIDE = 0.25
# A gain below this share of the objective is no progress. It is beyond what solvers resolve.
LEAST_PROGRESS = 1e-9
# A later descent is cut short in three cases, all by trial. It is infeasible, and its step would
# mend less than this share of its merit:
FUTILE_MENDING = 1e-3
# or its step is short, and would leave it behind the best by over three such gains:
FUTILE_LENGTH = 0.05
FUTILE_GAINS = 3
# or it comes this near an earlier end, and would not beat the best by this share.
REPEAT_DISTANCE = 0.01
REPEAT_GAIN = 1e-7
# Points this near an end would crowd all others out of later fits, so only D of them stay.
CROWD_DISTANCE = 3e-3

# --- The next descent

# One proposal may end this many descents, a spent one and its polishes, before it goes elsewhere.
DESCENTS_PER_PROPOSAL = 3
# A descent was fruitful if it cut the least violation by a hundredth, or the best objective by a
# millionth. Less is the same minimum found again.
FRUITFUL_VIOLATION = 0.99
FRUITFUL_GAIN = 1e-6
# A new best design this far from where its descent ended gets a descent of its own. By trial.
LEFT_BEHIND = 0.03
# A hop lands near its optimum, so the radius is half the hop, with a floor. By trial.
HOP_RADIUS_SHARE = 0.5
LEAST_HOP_RADIUS = 0.01
