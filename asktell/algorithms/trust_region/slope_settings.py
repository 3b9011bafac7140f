"""The tuning constants for checking derivatives against the values. Lengths are in places."""

# Each of so many latest results is paired with the nearest of those before it.
CHECKED_RESULTS = 40
# Over a longer step than this, a response that is merely wavy could disagree with its slopes.
LONGEST_PAIR = 0.1
# A pair below this share of the latest one is from an earlier descent's last digits, where rounding
# in the values says nothing against the slopes.
SHORTEST_PAIR_SHARE = 0.01
# Derivatives are set aside while two of the latest twelve pairs disagree. One may span a jump. With
# fewer pairs, slightly wrong ones were trusted again too soon.
PAIRS = 12
DISAGREEMENTS = 2
# A vector disagrees if more than this share of its elements do. A few of many may by chance.
WRONG_ELEMENTS = 0.1
# The trapezoid rule misses by under half of the step times the change of slope along it, if that
# slope does not turn back. In case it does, the change across the step counts too: fully from this
# share of the results' spread, and in proportion below. Under this length, a smooth response misses
# by less still.
TURNING_SHARE = 0.05
SMOOTH_LENGTH = 1e-4
# A miss within this share of the step times the slope does no harm. Finite differences meet it.
HARMLESS_SHARE = 1e-5
# Nor does one within this share of the value and its slope, which an iterative solver may leave.
VALUE_ROUNDING = 1e-11
# A miss of this share of the step times the slope, over at least this length, is a fault in the
# derivatives and not in the last digits of the values. It is logged as a warning.
GROSS_SHARE = 0.02
GROSS_LENGTH = 1e-3

# --- The solver, in the subproblem's scaled units

# Along a direction that is flatter than this, a step within limits crosses the cube anyway.
LEAST_CURVATURE = 0.01
# A limit is left out at first unless its plane reaches zero within this share of the way to the
# cube's worst corner. Those that a solution breaks are added, for so many solves in all.
NEAR_REACH = 0.25
SCREENINGS = 3
# From the right curvature few iterations are needed. More took time and saved no run.
ITERATIONS = 10
TOLERANCE = 1e-9
