"""What a result changes: the archive, the centre and the radius."""

import logging

import numpy as np

from asktell.algorithms.trust_region import radius, settings
from asktell.algorithms.trust_region.reasons import Ending, log_ending, log_valley
from asktell.algorithms.trust_region.state import Flight, TrustState, is_feasible, standing
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.settings import TINY, most_points
from asktell.support.arrays import Array

logger = logging.getLogger(__name__)


class Learner:
    """Takes results in any order, each judged against what its own proposal promised."""

    def __init__(self, task: Task, frame: Frame, first_radius: float) -> None:
        self.task, self.frame, self._first_radius = task, frame, first_radius
        self._only_grids = not frame.continuous.any()
        self._kept = max(settings.ARCHIVE_KEPT, most_points(frame.slope_count))
        self._most = self._kept + settings.ARCHIVE_SIZE - settings.ARCHIVE_KEPT

    def take(self, state: TrustState, results: Scored) -> None:
        """Learn from rows of coordinates, whether or not this method proposed them."""
        if len(results) > self._most:
            results = self.task.fittest(results, self._most)
        results = Scored(self.frame.places(results.x), results.f, results.g)
        for i in range(len(results)):
            self._learn(state, results[[i]])
        if len(state.archive) > self._most:
            anchor = state.centre or self.task.fittest(state.archive, 1)
            nearest = self.frame.distances(state.archive.x, anchor.x[0]).argsort(kind="stable")
            state.archive = state.archive[np.sort(nearest[: self._kept])]

    def _learn(self, state: TrustState, result: Scored) -> None:
        flight = _claim(state, result.x[0])
        _remember(state, result)
        state.atlas.note_result(self.frame, result)
        is_record = _keep_if_best(state, result)
        if state.centre is None:
            return
        if flight and flight.kind == "jump" and _has_failed(result):
            if flight.is_walled and state.failures_in_a_row < settings.TRIES_AT_AN_EDGE:
                state.hops -= 1  # the edge has moved, so the same grid point may yet run
            else:
                _note_end(state, result.x[0])
        elif flight is None or flight.descent != state.descent or flight.kind == "sample":
            if is_record and _is_news(state, result):
                state.radius = max(state.radius, self._radius_for_news(state, result))
                _move_to(state, result)
        elif flight.kind == "jump":
            _move_to(state, result)
        elif not state.is_over:
            self._judge(state, flight, result)
            self._watch_progress(state, flight)

    def _radius_for_news(self, state: TrustState, result: Scored) -> float:
        """Between descents, the survey has chosen the radius already."""
        assert state.centre
        least = settings.NEWS_RADIUS_SHARE * self._first_radius
        way = 0.0 if state.is_over else abs(result.x - state.centre.x).max() / 2
        return float(np.clip(way, least, self._first_radius))

    def _judge(self, state: TrustState, flight: Flight, result: Scored) -> None:
        """Take a step or a geometry point of this descent. If it is better, it is the centre."""
        assert state.centre
        merit, failed = flight.merit or state.merit, _has_failed(result)
        value = float(merit(result)[0]) if merit and not failed else np.inf
        is_better = merit is not None and value < merit(state.centre)[0] + state.luck
        if flight.kind == "step":
            if failed:
                self._take_failed_step(state, flight)
            else:
                self._take_step(state, flight, flight.origin - value, is_better)
            state.is_repaired = False
            if self._only_grids:
                state.radius = max(state.radius, settings.SMALLEST_GRID_RADIUS)
        elif flight.kind == "edge":
            state.radius *= settings.WALLED_SHRINKAGE
        elif failed and not flight.is_walled:
            state.radius *= settings.FAILED_PROBE_SHRINKAGE
        state.repairs = state.repairs + 1 if flight.kind == "geometry" else 0
        if is_better:
            state.centre, state.luck = result, 0.0

    def _take_failed_step(self, state: TrustState, flight: Flight) -> None:
        length = flight.length
        logger.debug("After %d evaluations: a step of %.3g failed.", self.task.spent, length)
        state.radius = radius.after_failed_step(state.radius, length, flight.is_walled)
        if self._only_grids:
            state.doubts += 1

    def _take_step(self, state: TrustState, flight: Flight, gain: float, is_better: bool) -> None:
        """Resize the region by the gain over the predicted gain, unless noise decides that."""
        length, ratio = flight.length, gain / max(flight.gain, TINY)
        message = "After %d evaluations: a step of %.3g gained %.3g times the prediction."
        logger.debug(message, self.task.spent, length, ratio)
        is_within = length <= settings.WITHIN_RADIUS * state.radius
        is_poor = ratio < settings.POOR_RATIO
        is_telling = max(flight.gain, abs(gain)) > settings.TELLING_NOISES * flight.noise
        if not (is_telling or self._only_grids):
            state.misses += int(is_poor)
        elif is_poor and is_within:
            state.radius = radius.after_poor_step(state.radius, length)
            state.doubts += 1
        elif not is_poor and (is_within or is_better):
            state.radius = radius.after_good_step(state.radius, length, ratio, flight.is_walled)
            state.doubts = 0

    def _watch_progress(self, state: TrustState, flight: Flight) -> None:
        """End a descent that has gone round in circles, and notice one that is crawling."""
        period = settings.CHECK_RESULTS + settings.CHECK_RESULTS_PER_VARIABLE * self.task.dimension
        waited = state.seen - state.checkpoint_seen
        if state.checkpoint and state.centre and flight.is_outside and not self._only_grids:
            if waited < settings.CHECK_SHARE_IF_OUTSIDE * period:
                return
            violation, before = standing(state.centre)[0], standing(state.checkpoint)[0]
            if violation > settings.FRUITFUL_VIOLATION * before > 0:
                self.end_descent(state, Ending.INFEASIBLE)
        elif state.checkpoint is not None and state.merit is not None:
            if waited < period:
                return
            # Under declared noise, runs that gain nothing still help while a fit can take them.
            is_averaging = state.seen - state.last_gain < most_points(self.frame.slope_count)
            if _has_stalled(state) and not (self.task.noisy and flight.noise and is_averaging):
                self.end_descent(state, Ending.NO_PROGRESS)
            elif not self._only_grids and not state.is_in_valley:
                state.is_in_valley = True
                log_valley(self.task.spent, state.descent)
        state.checkpoint, state.checkpoint_seen = state.centre, state.seen

    def end_descent(self, state: TrustState, reason: Ending) -> None:
        """Close the descent at its centre."""
        assert state.centre and state.best
        log_ending(self.task.spent, state.descent, reason)
        state.atlas.note_end(state.centre, reason, state.seen)
        end = state.centre.x[0]
        if state.has_gained:
            state.hops = state.fruitless = 0
            self._return_if_left_behind(state)
        state.record, state.misses = state.best, 0
        state.is_over, state.is_in_valley = True, False
        _note_end(state, end)
        state.archive = self._thinned(state.archive, end)

    def _return_if_left_behind(self, state: TrustState) -> None:
        """A descent may pass the best design and end somewhere worse, leaving it unrefined."""
        assert state.centre and state.best
        gap = self.frame.distances(state.best.x, state.centre.x[0])[0]
        is_open = is_feasible(state.best) and not (self._only_grids or self.task.noisy)
        if is_open and gap > settings.LEFT_BEHIND and not state.is_polishing:
            state.polishes, state.roughness = 1, settings.ROUGH_LENGTH

    def _thinned(self, archive: Scored, end: Array) -> Scored:
        """The archive with only the outermost D points of the cluster around a descent's end."""
        distances = self.frame.distances(archive.x, end)
        crowd = np.flatnonzero((distances > 0) & (distances < settings.CROWD_DISTANCE))
        dropped = crowd[np.argsort(-distances[crowd], kind="stable")][self.task.dimension :]
        return archive[np.delete(np.arange(len(distances)), dropped)]


def _has_failed(result: Scored) -> bool:
    return not np.isfinite(result.f[0])


def _claim(state: TrustState, place: Array) -> Flight | None:
    """Remove and return the pending proposal that a result at this place answers, if any."""
    gaps = [abs(flight.place - place).max() for flight in state.flights]
    if not gaps:
        return None
    nearest = int(np.argmin(gaps))
    tolerance = max(settings.CLAIM_DISTANCE, settings.CLAIM_SHARE * state.flights[nearest].length)
    return state.flights.pop(nearest) if gaps[nearest] < tolerance else None


def _remember(state: TrustState, result: Scored) -> None:
    state.seen += 1
    if not (state.archive.x == result.x).all(axis=1).any():
        state.archive = state.archive.joined(result)
    if _has_failed(result):
        state.failures_in_a_row += 1
        state.last_failure = state.seen
        state.caution = max(state.caution, 0) + settings.CAUTION_PER_FAILURE
    else:
        state.failures_in_a_row = 0
        state.caution -= settings.CAUTION_PER_SUCCESS * (state.seen - state.last_failure)
    state.caution = float(np.clip(state.caution, *settings.CAUTIONS))


def _keep_if_best(state: TrustState, result: Scored) -> bool:
    """Make the result the best if it is, and say so."""
    best = state.best
    if _has_failed(result) or (best and standing(result) >= standing(best)):
        return False
    least_gain = settings.LEAST_PROGRESS * abs(result.f[0])
    if best and is_feasible(result) and best.f[0] - result.f[0] > least_gain:
        state.last_gain = state.seen
    state.best = result
    return True


def _is_news(state: TrustState, record: Scored) -> bool:
    """Whether a best result from outside this descent should become its centre."""
    assert state.centre
    if not is_feasible(record):
        return False
    if state.is_over or state.merit is None:
        return True
    return bool(state.merit(record)[0] < state.merit(state.centre)[0])


def _move_to(state: TrustState, result: Scored) -> None:
    state.descend_from(result)
    state.checkpoint, state.checkpoint_seen = result, state.seen


def _note_end(state: TrustState, place: Array) -> None:
    state.ends = np.concatenate([state.ends, place[None]])[-settings.ENDS_KEPT :]


def _has_stalled(state: TrustState) -> bool:
    """Whether neither the best objective nor the centre's merit fell since the checkpoint."""
    assert state.centre and state.checkpoint and state.merit
    if state.last_gain > state.checkpoint_seen:
        return False
    fall = state.merit(state.checkpoint)[0] - state.merit(state.centre)[0]
    return bool(fall <= settings.LEAST_PROGRESS * abs(state.centre.f[0]))
