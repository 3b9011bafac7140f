"""What is remembered of the whole box, across descents."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np

from asktell.algorithms.trust_region import restart_settings as settings
from asktell.algorithms.trust_region.reasons import Ending
from asktell.algorithms.trust_region.tally import Tally
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.state import State
from asktell.models.scaling import Frame
from asktell.support.arrays import Array


class Mark(IntEnum):
    """What is known of where a descent from a point would lead."""

    UNKNOWN = 0
    DRAINS = auto()  # the ground falls from it towards a known minimum
    APART = auto()  # a ridge parts it from the nearest known minimum
    USED = auto()  # a descent has begun there


@dataclass
class Crossing(State):
    """A run part of the way from a point to a known minimum, to see if a ridge lies between."""

    point: Scored
    minimum: Scored
    place: Array
    result: Scored | None = None
    doubted: Array | None = None  # on a second try: the scores that did not fall on the first
    is_astray: bool = False  # a grid or a rule has moved it off the way

    def is_at(self, place: Array) -> bool:
        step = np.linalg.norm(self.place - self.point.x[0])
        return bool(np.linalg.norm(self.place - place) <= settings.CROSSING_SLACK * step)

    @property
    def is_mending(self) -> bool:
        """Whether it came nearer to meeting every limit that was broken, and broke no other."""
        assert self.result
        before, after = (np.maximum(each.g, 0) for each in (self.point, self.result))
        return bool((after <= before).all() and (after < before).any())

    def judged(self, limit_spreads: Array) -> tuple[Array, Array]:
        """Which of f and each g rise to a ridge, and which are otherwise than in a convex problem.

        There no score is higher between two places than at both, and f falls steadily. A plateau is
        no ridge, but it may hide any number of wells.
        """
        assert self.result
        point, between, minimum = self.point, self.result, self.minimum
        ceiling = np.maximum(np.maximum(point.g, minimum.g), 0)
        is_barred = between.g > ceiling + settings.RIDGE_HEIGHT * limit_spreads
        rises = np.append(between.f > np.maximum(point.f, minimum.f), is_barred)
        drop, fall = point.f[0] - minimum.f[0], point.f[0] - between.f[0]
        doubted = rises.copy()
        doubted[0] |= drop >= 0 and fall <= settings.STEADY_FALL * drop
        # On the way back within the limits, the objective may well have to rise.
        before, after = (np.maximum(each.g, 0) / limit_spreads for each in (point, between))
        if before.sum() - after.sum() > settings.MENDED_SPREADS:
            rises[0] = doubted[0] = False
        if self.doubted is None:
            return rises, doubted
        return rises & self.doubted, doubted & self.doubted


@dataclass
class Survey(State):
    """The runs between two descents that look for the next start."""

    began: int  # results seen by then
    proposals: int = 0


@dataclass
class Atlas(State):
    """Rows of `Scored` hold places. No array grows beyond a fixed size."""

    points: Scored | None = None  # of all runs, thinned; failures too
    marks: Array = field(default_factory=lambda: np.zeros(0, int))  # a `Mark` for each of them
    minima: Scored | None = None  # where descents have ended, each place once
    seen: int = 0
    scouted: int = 0  # proposals of all surveys
    survey: Survey | None = None
    crossings: list[Crossing] = field(default_factory=list)
    origin: Array | None = None  # of the descent under way, if a survey chose it
    tally: Tally = field(default_factory=Tally)

    def note_result(self, frame: Frame, result: Scored) -> None:
        """Take one row of places, failed or not."""
        self.seen += 1
        self._answer_crossing(result)
        self._keep(frame, result)
        if np.isfinite(result.f[0]):
            self.tally.note_success(result, self.seen, self.successes.f)

    def catch_up(self, frame: Frame, archive: Scored, seen: int) -> None:
        """A state that was saved before there was an atlas has only the archive to tell."""
        if self.seen < seen:
            for row in range(len(archive)):
                self.note_result(frame, archive[[row]])
            self.seen = seen

    @property
    def successes(self) -> Scored:
        assert self.points
        return self.points[np.isfinite(self.points.f)]

    def mark(self, place: Array, mark: Mark) -> None:
        """The point may have been thinned out since, and then nothing is marked."""
        assert self.points
        self.marks[(self.points.x == place).all(axis=1)] = mark

    def _answer_crossing(self, result: Scored) -> None:
        for crossing in self.crossings:
            if crossing.is_at(result.x[0]):
                crossing.result = result

    def _keep(self, frame: Frame, result: Scored) -> None:
        """Of successes that lie close together only the best is kept, and of failures the first."""
        if self.points is None:
            self.points, self.marks = result, np.zeros(1, int)
            return
        points = self.points
        is_close = frame.distances(points.x, result.x[0]) < settings.ATLAS_SPACING
        is_rival = is_close & (np.isfinite(points.f) == np.isfinite(result.f[0]))
        if _best_row(points[is_rival].joined(result)) < is_rival.sum():
            return
        self.points = points[~is_rival].joined(result)
        self.marks = np.append(self.marks[~is_rival], self.marks[is_rival].max(initial=0))
        if len(self.points) > settings.ATLAS_SIZE:
            kept = np.sort(np.argsort(-promise(frame, self.points))[: settings.ATLAS_KEPT])
            self.points, self.marks = self.points[kept], self.marks[kept]

    def note_end(self, centre: Scored, reason: Ending, seen: int) -> None:
        """A descent has ended here, after so many results in all."""
        known = self._minimum_reached(centre.x[0])
        if self.minima is None:
            self.minima = centre.copy()
        elif known is None:
            self._reopen_around(centre.x[0])
            self.minima = self.minima.joined(centre)[-settings.MINIMA_KEPT :]
        elif _best_row(self.minima[[known]].joined(centre)):
            self.minima[[known]] = centre
        # Hops and polishes stay with the best design, so they say nothing of other basins.
        was_scouted = self.survey is not None and known is None
        if self.origin is not None or was_scouted or not self.tally.descents:
            self.tally.note_descent(is_new=known is None)
        # A descent that has stalled may be short of its minimum, which only another would show.
        self.tally.is_rugged |= reason is Ending.NO_PROGRESS
        self.survey = self.origin = None

    def is_returning(self, place: Array) -> bool:
        """Whether a fresh start that gets here has come most of the way to a known minimum."""
        return self.origin is not None and self._minimum_reached(place) is not None

    def _minimum_reached(self, place: Array) -> int | None:
        if self.minima is None:
            return None
        gaps = np.linalg.norm(self.minima.x - place, axis=1)
        nearest, reach = int(gaps.argmin()), settings.ATLAS_SPACING
        if self.origin is not None:
            way = float(np.linalg.norm(self.minima.x[nearest] - self.origin))
            reach = max(reach, min(settings.RETURN_SHARE * way, settings.FARTHEST_RETURN))
        return nearest if gaps[nearest] < reach else None

    def _reopen_around(self, minimum: Array) -> None:
        """A point that lies apart from the earlier minima may well drain into this new one."""
        assert self.minima
        if self.points is None:
            return
        for row in np.flatnonzero(self.marks == Mark.APART):
            place = self.points.x[row]
            earlier = np.linalg.norm(self.minima.x - place, axis=1).min()
            if np.linalg.norm(minimum - place) < earlier:
                self.marks[row] = Mark.UNKNOWN


def _best_row(results: Scored) -> int:
    """The first of those with the least violation, and then the least objective."""
    return int(np.lexsort((results.f, np.maximum(results.g, 0).sum(axis=1)))[0])


def spreads(values: Array) -> Array:
    """A typical deviation of each column, which a few wild values do not change."""
    deviations = abs(values - np.median(values, axis=0))
    typical = np.quantile(deviations, settings.SPREAD_QUANTILE, axis=0, method="higher")
    largest = deviations.max(axis=0)
    return np.where(typical > 0, typical, np.where(largest > 0, largest, 1))


def shortfalls(successes: Scored) -> Array:
    """How far each is from being the best: its violations and its excess objective, in spreads."""
    violations = (np.maximum(successes.g, 0) / spreads(successes.g)).sum(axis=1)
    if violations.all():
        return violations
    excess = np.maximum(successes.f - successes.f[violations == 0].min(), 0)
    return violations + excess / spreads(successes.f)


def promise(frame: Frame, points: Scored) -> Array:
    """How well each point would do as a start: it should be good, and far from any better one.

    The distance to the nearest better point is that of Preuss's nearest-better clustering (2010).
    """
    has_run, shortfall = np.isfinite(points.f), np.full(len(points), np.inf)
    if has_run.any():
        shortfall[has_run] = shortfalls(points[has_run])
    order = shortfall.argsort(kind="stable")
    places, isolation = points.x[order], np.full(len(points), np.inf)
    for rank in range(1, len(places)):
        isolation[rank] = frame.distances(places[:rank], places[rank]).min()
    weights = np.exp(-settings.RANK_WEIGHT * np.arange(len(points)) / len(points))
    isolation = np.minimum(isolation, settings.FULL_ISOLATION * np.sqrt(places.shape[1]))
    return (isolation * weights)[order.argsort()]
