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
# slope does not turn back. In case it does, the change across the step counts too: fully from the
# first length, and in proportion below. Under the second, any smooth response misses by less still.
TURNING_LENGTH = 0.05
SMOOTH_LENGTH = 1e-3
# A miss within this share of the step times the slope does no harm. Finite differences meet it.
HARMLESS_SHARE = 1e-5
# Nor does one within this share of the value and its slope, which an iterative solver may leave.
VALUE_ROUNDING = 1e-11
# A miss of this share of the step times the slope, over at least the smooth length, is a fault in
# the derivatives and not in the last digits of the values. It is logged as a warning.
GROSS_SHARE = 0.02
