"""The tuning constants of the model of the whole box. The conventions are those of `settings`."""

# Each response takes the likeliest combination of these three. The first is the distance over which
# it varies, in units of the root of the number of inputs: from ripples to the whole box.
GLOBAL_LENGTHS = (0.04, 0.08, 0.16, 0.32, 0.64)
# The variance of a trend of slopes and squares, against that of the rest: slight, or dominant.
TREND_WEIGHTS = (0.1, 30.0)
# The variance of what no smooth model explains: little more than rounding, or noise and ripples.
GLOBAL_NUGGETS = (1e-4, 0.2)
# The variance of the mean, which is all but unknown.
MEAN_WEIGHT = 10.0
# The deviation of a place that is drawn evenly from a unit range, the root of 1/12.
PLACE_SPREAD = 0.29
# The trend goes on for so many of those. A range of dozens of decades has far more, whose squares
# would drown the nugget in rounding.
TREND_REACH = 10
# A Matern kernel of smoothness 5/2 is (1 + s + s^2 / 3) exp(-s), where s is the root of 5 times
# the distance in lengths.
MATERN_RATE = 5**0.5
MATERN_SQUARE = 1 / 3
# The warps tried have their pole this far beyond either end of the values, in units of the way from
# that end to the median: a mild and a sharp logarithm. By trial.
GLOBAL_POLES = (1.0, 0.1)
# That way counts as at least this share of the range, for when half of the values are equal.
LEAST_WAY = 1e-9
# No prediction is taken to be surer than this share of the response's spread. A start need only be
# near the limits, since the descent from it mends the rest. By trial.
LEAST_DOUBT = 0.02
