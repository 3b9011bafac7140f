"""The tuning constants for pieces: the elements of a limit, the terms or residuals of an objective.

The conventions are those of the method's `settings`.
"""

# Slopes are screened, and pieces checked, on this many nearest points times D + 1: as many as
# central differences take.
PIECE_POINTS_PER_VARIABLE = 2
# A fit takes no more pieces than fill this share of the cache, so that the next fit, on
# nearly the same points, finds them there.
PIECE_CACHE_SHARE = 0.8
# Far points with other numbers of pieces are left out only if this share of the points remains.
LEAST_ALIKE_SHARE = 0.5
# Of a longer part, about this many pieces are screened. On a smooth curve they are so close that
# what lies between them is a millionth of its range.
MOST_CANDIDATES = 2000
# Many long parts, as of many cases, share a number that bounds the time; but each keeps a few.
CANDIDATES_IN_ALL = 8000
FEWEST_CANDIDATES = 100
# To find those, the change in a near run is scaled to the radius, by at most this factor.
FARTHEST_EXTRAPOLATION = 10
# Besides each score's largest piece, 30 + 8 D get a model. At most D + 1 decide a solution; the
# rest allow for not knowing which. The cap bounds the time of a proposal. By trial.
PIECES = 30
PIECES_PER_VARIABLE = 8
MOST_PIECES = 240
# So few are all modelled, since screening them would save nothing and might miss one.
FEW_PIECES = 16
# Pieces are chosen for regions of so many radii in turn, up to these shares of their number. The
# last allows for the error of the slopes. By trial.
PIECE_REACHES = ((0.001, 0.2), (0.03, 0.45), (0.3, 0.7), (2, 0.9))
# A piece that can rise above a chosen one by less than this share of its change is the same one.
LEAST_RISE = 1e-9
# Pieces or a formula are given up if they predict a number with errors so many times those of its
# own model.
ROUGH_PIECES = 2
# The logarithm of that ratio must be passed by this much, over the root of the points beyond one
# per slope. With one such point it has a deviation of 1.6 by chance alone.
ROUGH_BY_CHANCE = 2.5
# A point for which a formula is undefined counts as one with this ratio.
UNDEFINED_RATIO = 1e3
# They are also given up if no run's pattern has this correlation with the centre's. Among 100
# values in random order that is a chance of about 1 in 100,000; among fewer it tells too little.
LIKE_PATTERN = 0.4
SHORTEST_PATTERN = 100
# A long part is judged by about this many of its values.
PATTERN_SAMPLE = 1000
# Errors below this share of the pieces' size are rounding, and decide nothing.
PIECE_ROUNDING = 1e-10
# The choice is made again without the rough parts, this many times in all.
PIECE_CHOICES = 4
# A formula must give the told numbers within this share of the largest.
AGREEMENT = 1e-9
# The formulas of one step may hold so many operations, each of which takes about 10 microseconds
# at each place that is tried, and need so many models. Any further pieces are modelled whole.
MOST_OPERATIONS = 200
MOST_MODELS = 500
# Up to this many elements of a sum each get a model, whose warp often makes it nearly exact. More
# would take too long, and are compressed.
MOST_PLAIN_ELEMENTS = 240
# Unless they are squared, they must be expanded again at each place. Beyond so many that takes too
# long, and their sum is modelled.
MOST_BLENDED = 4000
# Residuals are compressed in blocks that fit a processor's cache, which is several times as quick.
RESIDUALS_AT_A_TIME = 1000
# A direction in which the residuals change by less than this share of the most is rounding.
LEAST_DIRECTION = 1e-11
# Undoing a warp may make a prediction this many times as steep as it is at any run: enough for a
# third power of a variable that doubles.
STEEPEST_GROWTH = 10
# The formulas' values are kept for so many of the latest places that were tried.
REMEMBERED_PLACES = 4
# Of the kinks, 12 + 2 D get a bound. A solution lies on D of them at most; the rest allow for not
# knowing which.
BOUNDS = 12
BOUNDS_PER_VARIABLE = 2
# A bound may move by this many times the change of its branches over the radius.
BOUND_REACH = 1e4
# Gauss-Newton on the models costs no run, so it goes on to near rounding.
LEAST_SQUARES_TOLERANCE = 1e-13
LEAST_SQUARES_STEPS = 40
