"""The tuning constants for where a descent begins. The conventions are those of `settings`."""

# --- Samples and remote points

# It keeps to this middle part of each continuous range, since the extremes tell less. By trial.
SAMPLE_WIDTH = 0.8
# Points lie midway between a linear and a logarithmic spread, since either may suit a variable.
LOGARITHMIC_SHARE = 0.5
# A remote point is the farthest of this many random ones. Many more would favour the corners.
REMOTE_CANDIDATES = 10
# If none of those is allowed, this many more are drawn. Known formulas can move a point into their
# region, so few are needed; a yes-or-no rule must be met by chance.
DRAWS_TO_REPAIR = 20
DRAWS_TO_FILTER = 300
# Candidates are put to the rule so many at a time, until enough have passed.
CHECKED_AT_A_TIME = 20
# A place is likely to run if a success is within this share of its distance from any failure. Until
# then it is drawn towards the success by this factor, but to no less than a hundredth. By trial.
SAFE_SHARE = 0.4
RETREAT_FACTOR = 0.7
MOST_RETREATS = 12

# --- Polishes and hops

# A polish's radius is the gap between that end and the best, at least the first number, times a
# random factor of up to two decades, so that each looks at another scale. By trial.
LEAST_POLISH_RADIUS = 1e-9
POLISH_DECADES = 2
# Hops to neighbouring grid points without gain: one more than there are stepped variables and other
# choices, up to this many, so that fresh starts get their turn. By trial.
MOST_HOPS = 12
# A hop keeps at least this many deviations inside an edge of failures, as it has only one try.
HOP_CAUTION = 1.0
# Once hops have brought no gain, there are still so many between two fresh starts, since the models
# know more of the rows than chance does. By trial.
ROW_HOPS_PER_FRESH_START = 4

# --- The atlas

# Points closer than this tell the same of the whole box, and would make its model ill-conditioned.
ATLAS_SPACING = 0.03
# The atlas bounds the time of a scout to tens of milliseconds. When full it keeps the most
# promising four fifths, so that it is not sorted again at every result.
ATLAS_SIZE = 200
ATLAS_KEPT = 160
# The latest so many minima are remembered, which bounds the size of the state.
MINIMA_KEPT = 50
# A response's spread is this quantile of its deviations. The median would often be nothing, since
# most of a descent's points lie on the active limits.
SPREAD_QUANTILE = 0.8
# As a start, the worst point must be e to this power times as isolated as the best. By trial.
RANK_WEIGHT = 3.0
# Isolation counts up to this, times the root of D. Beyond it a point is merely in a corner.
FULL_ISOLATION = 0.15
# A descent has returned to a known minimum once this share of the way there is left, if that is no
# more than this far. By trial.
RETURN_SHARE = 0.25
FARTHEST_RETURN = 0.15

# --- The survey

# A survey lasts at least this share of a usual descent, so that there are starts to choose from,
# but that need be no more than so many times D + 1 runs. By trial.
SHORTEST_SURVEY = (0.4, 2)
# If it finds no point apart from the known minima, it ends after these. They leave time for the
# check of a single basin.
LONGEST_SURVEY = (1.5, 5)
# No scout or start lies nearer than this to a known minimum, where the descent has looked already.
LEAST_START_DISTANCE = 0.05
# A fresh start's radius is this share of its distance from the nearest known minimum. By trial.
FRESH_RADIUS_SHARE = 0.2
# A crossing goes this share of the way. Halfway, it would often be over the ridge already.
CROSSING_SHARE = 0.3
# Only one from this far counts as a sign that there is a single basin. By trial.
FAR_CROSSING = 0.25
# Its design may come back rounded, by this share of that step.
CROSSING_SLACK = 0.1
# Rounded by more than this share, it may break a limit that the straight way follows. By trial.
ASTRAY = 0.05
# One proposal tries so many points for a crossing that the rule and the grids allow.
CROSSINGS_TRIED = 10
# A limit forms a ridge if it rises by this many of its spreads. Most real limits bulge a little,
# with no second minimum behind them. By trial.
RIDGE_HEIGHT = 0.15
# A crossing that cuts the violations by this many spreads is excused for its objective. By trial.
MENDED_SPREADS = 0.05
# A convex objective falls over a crossing by at least 0.3 of the whole drop. One that falls by less
# than this is a plateau. By trial.
STEADY_FALL = 0.12

# --- Scouts

# Only so many limits get a model. Those broken most often mark out the feasible region well enough.
MOST_SCOUTED_LIMITS = 20
# Stands for any larger value, such as a solver's mark for infinity, and can still be squared.
LARGEST_VALUE = 1e100
# A scout aims to beat the best by a margin between these, in spreads of the objective. By trial.
SCOUT_MARGINS = (0.03, 1.0)
# Each round adds so many candidates, within a reach of so many leaders. A scout need not be exact.
SCOUT_CANDIDATES = 150
SCOUT_PARENTS = 5
SCOUT_REACHES = (0.3, 0.15, 0.05)
# A partial restart draws one variable anew, and on average this many more: one part's x and y.
FURTHER_CHANGES = 0.5
# This share of the scouts are such, whatever the model says of other places. By trial.
PARTIAL_SHARE = 0.4
# The chance to run counts to this power. Where runs fail the objective is unknown, and so looks
# promising for ever. By trial.
FAILURE_AVERSION = 6
# Likewise for the distance from a known minimum, as far as the model's grain but no more than this,
# and from pending scouts, so that several workers look in several places. By trial.
CROWD_AVERSION = 8
WIDEST_BASIN = 0.3

# --- Convergence

# A gain below this share of the objective is polish, and no sign of a better minimum.
REAL_GAIN = 1e-4
# There is taken to be one basin after two steady crossings, or one for every five runs that it took
# to find the best, once the search has lasted 2.4 times those runs. So the check costs in step with
# the descent. By trial.
FEWEST_SLOPES = 2
SLOPES_PER_RUN = 0.2
CHECKED_BY = 2.4
# After a long descent, this many times D + 1 are enough.
SLOPES_PER_VARIABLE = 2
# Otherwise fresh starts go on until the next has less than this chance of a better minimum. That
# takes 4 descents if all end alike, 6 with two minima, and 13 if all differ.
SLIM_CHANCE = 0.09
