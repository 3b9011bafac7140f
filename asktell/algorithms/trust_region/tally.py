"""The evidence on whether there is a better minimum."""

from dataclasses import dataclass

import numpy as np

from asktell.algorithms.trust_region import restart_settings as settings
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.state import State
from asktell.support.arrays import Array


@dataclass
class Tally(State):
    level: float | None = None  # the best feasible objective, as of its last real gain
    gained_at: int = 0  # results seen by then
    descents: int = 0  # the first, and the fresh starts that have ended
    descents_since: int = 0  # of those, the ones that ended after that gain
    minima: int = 0  # the different ends among them all
    slopes: int = 0  # crossings since that gain that found the ground falling steadily
    doubts: int = 0  # those that found otherwise, but perhaps only for being rounded to a grid
    is_rugged: bool = False  # there is a ridge, a plateau, a stall or a second minimum
    has_settled: bool = False

    def note_success(self, result: Scored, seen: int, objectives: Array) -> None:
        """`objectives` are of points all over the box."""
        f = float(result.f[0])
        if (result.g > 0).any() or (self.level is not None and f >= self.level):
            return
        # The objective's size is no measure if it is mostly an offset, nor if it falls to zero.
        spread = float(np.median(abs(objectives - f)))
        least_gain = settings.REAL_GAIN * min(max(abs(f), settings.REAL_GAIN * spread), spread)
        if self.level is None or self.level - f > least_gain:
            self.level, self.gained_at = f, seen
            self.descents_since = self.slopes = self.doubts = 0
            self.has_settled = False

    def note_descent(self, is_new: bool) -> None:
        self.descents += 1
        self.descents_since += 1
        self.minima += is_new
        self.is_rugged = self.is_rugged or self.minima > 1

    @property
    def is_checking(self) -> bool:
        """Whether a few more crossings may show that there is only one basin."""
        return self.level is not None and not (self.is_rugged or self.has_settled)
