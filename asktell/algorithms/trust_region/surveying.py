"""Between two descents: looking over the whole box for a start in another basin.

Scouts go where a better design may be. Crossings test whether a good point only drains into a known
minimum, which takes one run where a descent would take dozens. This is the hill-valley test of
Ursem (1999).
"""

import numpy as np

from asktell.algorithms.trust_region import restart_settings as settings
from asktell.algorithms.trust_region.atlas import Crossing, Mark, promise, spreads
from asktell.algorithms.trust_region.sampling import Sampler
from asktell.algorithms.trust_region.scouting import Scout
from asktell.algorithms.trust_region.settling import review
from asktell.algorithms.trust_region.state import Flight, TrustState
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.global_model import distances_between
from asktell.models.scaling import Frame
from asktell.support.arrays import Array


class Surveyor:
    """Chooses one proposal of the survey that is under way."""

    def __init__(
        self, task: Task, frame: Frame, sampler: Sampler, state: TrustState, first_radius: float
    ) -> None:
        atlas, self._first_radius = state.atlas, first_radius
        assert state.best and atlas.points and atlas.survey
        self._task, self._frame, self._sampler, self._state = task, frame, sampler, state
        self._atlas, self._points, self._survey = atlas, atlas.points, atlas.survey
        self._minima = state.best.joined(atlas.minima)
        self._gaps = distances_between(frame, self._points.x, self._minima.x)

    def next_point(self) -> Flight | None:
        """The next run of the survey, or None if it has given the descent its centre."""
        state = self._state
        place = self._judge_crossings()
        if place is None:
            review(self._task, state)
            rows = self._starts()
            if (row := self._chosen_start(rows)) is not None:
                self._descend_from(row)
                return None
            place = self._crossing_or_scout(rows)
        self._atlas.scouted += 1
        # If it beats the best, the descent begins there at once.
        state.radius = self._radius_at(place)
        return Flight(place, "sample", state.descent)

    def _crossing_or_scout(self, rows: Array) -> Array:
        """They take turns, but crossings wait until a start or a verdict hangs on them."""
        self._survey.proposals += 1
        is_wanted = self._atlas.tally.is_checking or self._has_lasted(*settings.SHORTEST_SURVEY)
        place = self._crossing(rows) if is_wanted and self._survey.proposals % 2 else None
        if place is None:
            scout = Scout(self._task, self._frame, self._sampler, self._state)
            place = scout.place(self._keeps_choices)
        return self._sampler.remote(self._state).place if place is None else place

    @property
    def _keeps_choices(self) -> bool:
        """The hops have tried the other choices, and no crossing leads from one to another."""
        return self._atlas.tally.is_checking and bool(self._frame.ordered.any())

    def _starts(self) -> Array:
        """The rows of the points that a descent could begin at, the most promising first."""
        is_open = np.isfinite(self._points.f) & (self._atlas.marks != Mark.USED)
        is_open &= self._gaps.min(axis=1) >= settings.LEAST_START_DISTANCE
        order = np.argsort(-promise(self._frame, self._points), kind="stable")
        return order[is_open[order]]

    def _chosen_start(self, rows: Array) -> int | None:
        """The likeliest point, once it is shown to lie apart. A long survey takes what it has."""
        marks = self._atlas.marks[rows]
        if len(rows) and self._has_lasted(*settings.LONGEST_SURVEY):
            return int(rows[(marks == Mark.APART).argmax()])
        if self._atlas.tally.is_checking:
            return None
        undrained = rows[marks != Mark.DRAINS]
        is_apart = len(undrained) and self._atlas.marks[undrained[0]] == Mark.APART
        is_ready = is_apart and self._has_lasted(*settings.SHORTEST_SURVEY)
        return int(undrained[0]) if is_ready else None

    def _has_lasted(self, descents: float, runs_per_variable: int) -> bool:
        """Whether the survey has taken either of these, the first in descents of usual length."""
        seen, atlas = self._state.seen, self._atlas
        usual_descent = (seen - atlas.scouted) / max(atlas.tally.descents, 1)
        runs = min(descents * usual_descent, runs_per_variable * (self._task.dimension + 1))
        return seen - self._survey.began >= runs

    def _radius_at(self, place: Array) -> float:
        """A wide region would reach over the ridge, and lead back to the known minimum."""
        gap = float(self._frame.distances(self._minima.x, place).min())
        return min(settings.FRESH_RADIUS_SHARE * gap, self._first_radius)

    def _descend_from(self, row: int) -> None:
        state, atlas, start = self._state, self._atlas, self._points[[row]]
        atlas.marks[row], atlas.origin, atlas.survey = Mark.USED, start.x[0], None
        if not (state.archive.x == start.x).all(axis=1).any():
            state.archive = state.archive.joined(start)
        state.descend_from(start)
        state.checkpoint, state.checkpoint_seen = start, state.seen
        state.radius = self._radius_at(start.x[0])

    def _crossing(self, rows: Array) -> Array | None:
        """A place on the way from the most promising untested point to its nearest minimum."""
        atlas, labelled = self._atlas, self._frame.labelled
        if atlas.tally.is_checking:
            rows = rows[self._gaps[rows].min(axis=1) >= settings.FAR_CROSSING]
        for row in rows[atlas.marks[rows] == Mark.UNKNOWN][: settings.CROSSINGS_TRIED]:
            point = self._points[[row]]
            if any((each.point.x == point.x).all() for each in atlas.crossings):
                continue
            is_alike = (self._minima.x[:, labelled] == point.x[0, labelled]).all(axis=1)
            if not is_alike.any():
                atlas.marks[row] = Mark.DRAINS if self._keeps_choices else Mark.APART
                continue
            minimum = self._minima[[int(np.where(is_alike, self._gaps[row], np.inf).argmin())]]
            wanted = point.x + settings.CROSSING_SHARE * (minimum.x - point.x)
            if crossing := self._crossing_at(wanted, point, minimum):
                atlas.crossings.append(crossing)
                return crossing.place
            atlas.marks[row] = Mark.DRAINS
        return None

    def _judge_crossings(self) -> Array | None:
        """Judge those that have their result. Returns the place of one that needs a second try."""
        atlas, pending = self._atlas, [flight.place for flight in self._state.flights]
        answered = [each for each in atlas.crossings if each.result is not None]
        atlas.crossings = [
            each
            for each in atlas.crossings
            if each.result is None and any((each.place == place).all() for place in pending)
        ]
        retry = None
        for crossing in answered:
            assert crossing.result
            if not np.isfinite(crossing.result.f[0]):
                atlas.mark(crossing.point.x[0], Mark.DRAINS)  # a crash says nothing of the ground
                continue
            rises, doubted = crossing.judged(spreads(atlas.successes.g))
            if doubted.any() and crossing.doubted is None and atlas.tally.is_checking:
                if retry is not None:  # it waits for the next proposal
                    atlas.crossings.append(crossing)
                    continue
                if (retry := self._second_try(crossing, doubted)) is not None:
                    continue
            self._note(crossing, bool(rises.any()), bool(doubted.any()))
        return retry

    def _second_try(self, crossing: Crossing, doubted: Array) -> Array | None:
        """The same in plain values, in which a sum is convex as a product is in logarithms."""
        frame, point, minimum = self._frame, crossing.point, crossing.minimum
        start, end = frame.designs(point.x), frame.designs(minimum.x)
        wanted = frame.places_of_designs(start + settings.CROSSING_SHARE * (end - start))
        second = self._crossing_at(wanted, point, minimum)
        if second is None or crossing.is_at(second.place):
            return None
        second.doubted, second.is_astray = doubted, second.is_astray or crossing.is_astray
        self._atlas.crossings.append(second)
        return second.place

    def _crossing_at(self, wanted: Array, point: Scored, minimum: Scored) -> Crossing | None:
        places = self._sampler.first_available(self._frame.snapped(wanted), 1)
        if not len(places):
            return None
        moved, step = np.linalg.norm(places - wanted), np.linalg.norm(wanted - point.x)
        return Crossing(point, minimum, places[0], is_astray=bool(moved > settings.ASTRAY * step))

    def _note(self, crossing: Crossing, is_ridge: bool, is_doubtful: bool) -> None:
        assert crossing.result
        atlas, start = self._atlas, crossing.point.x[0]
        atlas.mark(start, Mark.APART if is_ridge else Mark.DRAINS)
        atlas.mark(crossing.result.x[0], Mark.DRAINS)
        if is_doubtful and (crossing.is_astray or crossing.is_mending):
            atlas.tally.doubts += 1
        elif is_doubtful:
            atlas.tally.is_rugged = True
        elif np.linalg.norm(start - crossing.minimum.x[0]) >= settings.FAR_CROSSING:
            atlas.tally.slopes += 1
