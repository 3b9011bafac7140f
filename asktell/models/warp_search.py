"""Choosing each response's warp from the data.

A stress minus its limit becomes the logarithm of the stress, without the limit being known. The
warp is a shifted logarithm, chosen by likelihood as in Box and Cox (1964).
"""

import numpy as np

from asktell.models import settings
from asktell.models.regression import Regression
from asktell.support.arrays import Array

_DECADES = np.linspace(*settings.POLE_DECADES, settings.POLE_TRIALS)
_STEPS = np.array(settings.REFINEMENT_STEPS)[:, None]


class WarpSearch:
    """Scores warps of each column of `changes`. A warp must be defined from `least` to `most`.

    A warp is given by the side of its pole, 0 below the data or 1 above, and by the decades of
    the gap between the pole and the nearest value.
    """

    def __init__(self, changes: Array, least: Array, most: Array, floor: Array) -> None:
        self._changes, self._floor = changes, floor
        self._columns = np.arange(len(least))
        stride = 1 + changes.size // settings.LARGE_TABLE
        self._rows = slice(None, None, min(stride, 1 + len(changes) // settings.FEWEST_LEFT_OUT))
        self._edges = np.array([-least, most])  # from the centre to the lowest and highest value
        middle = np.sort(changes, axis=0)[len(changes) // 2]
        spreads = np.array([middle - least, most - middle])
        self._spreads = np.maximum(spreads, settings.LEAST_SPREAD * (most - least)) + settings.TINY
        # The first trials are the same under every regression, so they are made once.
        self._sides = np.repeat([0, 1], len(_DECADES))[:, None] + np.zeros(len(least), int)
        self._decades = np.tile(_DECADES, 2)[:, None] + np.zeros(len(least))
        every = self._columns
        self._first_trials = self._applied(self._k(self._sides, self._decades, every), every)

    def _k(self, sides: Array, decades: Array, columns: Array) -> Array:
        gaps = self._spreads[sides, columns] * 10**decades
        return (1 - 2 * sides) / (self._edges[sides, columns] + gaps)

    def _applied(self, k: Array, columns: Array) -> tuple[Array, Array, Array, slice]:
        """The arguments of `Regression.errors` for trials `k`, of shape (trials, columns)."""
        logs = np.log1p(self._changes[:, None, columns] * k)
        log_slopes = -logs[self._rows].sum(axis=0).ravel() - settings.RELUCTANCE
        warped, floor = (logs / k).reshape(len(logs), -1), np.tile(self._floor[columns], len(k))
        return warped, log_slopes, floor, self._rows

    def best(self, regressions: list[Regression]) -> tuple[Array, Array]:
        """For each column, the position of the best of these regressions, and the best k in it."""
        columns, unwarped = self._columns, (self._changes, np.zeros(1), self._floor, self._rows)
        plain = np.array([each.errors(*unwarped)[1] for each in regressions])
        first = np.array([each.errors(*self._first_trials)[1] for each in regressions])
        first = first.reshape(len(regressions), *self._sides.shape)
        chosen, scores = first.argmin(axis=1), first.min(axis=1)
        # Narrowing in under every regression pays, but takes too long for a large table.
        is_small = self._changes.size <= settings.SMALL_TABLE
        leads = np.minimum(scores, plain).argmin(axis=0)
        k = np.zeros_like(plain)
        for i, regression in enumerate(regressions):
            its = columns if is_small else columns[leads == i]
            sides, decades = self._sides[chosen[i, its], its], self._decades[chosen[i, its], its]
            if len(its):
                k[i, its], scores[i, its] = self._narrowed(regression, its, sides, decades)
        best = np.minimum(scores, plain).argmin(axis=0)
        return best, np.where(scores < plain, k, 0)[best, columns]

    def _narrowed(
        self, regression: Regression, columns: Array, sides: Array, decades: Array
    ) -> tuple[Array, Array]:
        """A power law is exactly linear at one k, so finding it closely pays well."""
        step, each = _DECADES[1] - _DECADES[0], np.arange(len(columns))
        is_large = self._changes.size > settings.LARGE_TABLE
        for _ in range(settings.REFINEMENTS - is_large):
            step /= settings.REFINEMENT_DIVISOR
            trials = decades + step * _STEPS
            k = self._k(sides[None], trials, columns)
            scores = regression.errors(*self._applied(k, columns))[1].reshape(k.shape)
            chosen = scores.argmin(axis=0)
            decades = trials[chosen, each]
        return k[chosen, each], scores[chosen, each]
