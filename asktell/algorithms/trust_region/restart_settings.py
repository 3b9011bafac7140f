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
# A candidate whose nearest neighbour failed may fail too, so its distance counts less. By trial.
PROMISE_NEAR_FAILURE = 0.3

# --- Polishes and hops

# A polish's radius is the gap between that end and the best, at least the first number, times a
# random factor of up to two decades, so that each looks at another scale. By trial.
LEAST_POLISH_RADIUS = 1e-9
POLISH_DECADES = 2
# Hops to neighbouring grid points without gain: one more than there are stepped variables and other
# choices, up to this many, so that fresh starts get their turn. By trial.
MOST_HOPS = 12
# Once hops have brought no gain, there are still so many between two fresh starts, since the models
# know more of the rows than chance does. By trial.
ROW_HOPS_PER_FRESH_START = 4
