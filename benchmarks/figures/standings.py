"""How `auto` stands against the best peer of each problem, from the rows of compare.py."""

from math import inf, isnan, nan
from statistics import geometric_mean, median
from typing import NamedTuple

from figures.layout import column, distinct, where

OURS = "auto"
SMALLEST_GAP = 1e-6  # smaller gaps count as this, and so does a design better than the best known
MARKS = {"early_gap": "early", "gap": "budget"}  # each gap's column, and that of its runs
LEAD = 1.1  # a ratio within this factor of 1 is a tie


class Standing(NamedTuple):
    problem: str
    ratio: float  # ours over the best peer's; NaN if neither reached the target
    is_unsolved: bool = False  # by us, though not by a peer: the ratio is then only a lower bound

    @property
    def is_loss(self):
        return self.is_unsolved or self.ratio > LEAD

    @property
    def is_win(self):
        return self.ratio < 1 / LEAD


def median_gap(rows, gap):
    return median(max(value, SMALLEST_GAP) for value in column(rows, gap))


def median_runs(rows):
    """Infinity if at least half of the searches did not reach the target."""
    return median(row["evaluations"] if row["solved"] else inf for row in rows)


def _pairs(rows, measure, peers=None):
    """Each problem on which we and a peer were measured: its first row, ours and the best's."""
    for problem in distinct(rows, "problem"):
        own = where(rows, problem=problem)
        values = {name: measure(where(own, contender=name)) for name in distinct(own, "contender")}
        ours = values.pop(OURS, None)
        theirs = [value for name, value in values.items() if peers is None or name in peers]
        if ours is not None and theirs:
            yield own[0], ours, min(theirs)


def having(rows, gap):
    """A model whose early budget is its whole budget counts once, at the end."""
    return [row for row in rows if gap == "gap" or row["early"] < row["budget"]]


def by_gap(rows, gap):
    pairs = _pairs(having(rows, gap), lambda own: median_gap(own, gap))
    return [Standing(row["problem"], ours / best) for row, ours, best in pairs]


def by_runs(rows, peers=None):
    """Whoever does not reach the target counts with the budget."""
    standings = []
    for row, ours, best in _pairs(rows, median_runs, peers):
        ratio = nan if ours == best == inf else min(ours, row["budget"]) / min(best, row["budget"])
        standings.append(Standing(row["problem"], ratio, ours == inf > best))
    return standings


def decided(standings):
    return [each for each in standings if not isnan(each.ratio)]


def mean_ratio(standings):
    ratios = [each.ratio for each in decided(standings)]
    return geometric_mean(ratios) if ratios else None
