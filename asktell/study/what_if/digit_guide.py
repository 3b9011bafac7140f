"""Choosing the next design with few digits to run, by models of the runs so far."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from asktell.design.digit_search import DigitSearch, Found, Scores
from asktell.design.ladders import Ladders
from asktell.design.round_design import affordable, exact_scores
from asktell.models.scaling import Frame
from asktell.models.settings import most_points
from asktell.problems.problem import known_sides
from asktell.study.definition import Definition
from asktell.study.what_if.noisy_runs import NoisyRuns, Planes
from asktell.study.what_if.responses import ResponseModels
from asktell.study.what_if.samples import Judged, Sample, allowed, ranked, spread_out
from asktell.support.arrays import Array

_COMBINATIONS = 50_000
_FREE_COLUMNS = 10  # more modelled responses make each combination dearer
# The region searched, as a share of the ranges; it always holds a few rungs on each side.
_FIRST_RADIUS = 0.1
_GROWTH = 2.5  # after each feasible try
_SHRINKAGE = 0.7  # after each other
_LEAST_REACH = 3
_MISSES_IF_ROUGH = 2  # a smooth response is seldom missed again once a try is fitted
_POINTS_PER_TERM = 3  # of a quadratic
_LAST_CHANCE = 2.0  # likely errors to keep from each limit, if no run so far was feasible

Models = ResponseModels | Planes


class DigitGuide:
    """One design at a time, since each result corrects the models."""

    name = "digits"

    def __init__(
        self,
        study: Definition,
        ladders: Ladders,
        centre: Array,
        samples: list[Sample],
        own: list[int],
    ) -> None:
        self._study, self._ladders, self._centre = study, ladders, centre
        self._samples, self._frame = list(samples), Frame(study.problem.space)
        self._tried = [each for each in samples if each.id in own]
        self.is_finished = self._is_waiting = False
        self._is_noisy = study.is_noisy

    def learn(self, sample: Sample) -> None:
        self._samples.append(sample)
        self._tried.append(sample)
        self._is_waiting = False

    def propose(self, left: int) -> Array | None:
        if self._is_waiting or self.is_finished:
            return None
        found = self._most_promising(left)
        self.is_finished, self._is_waiting = found is None, found is not None
        return found.design if found else None

    def _most_promising(self, left: int) -> Found | None:
        """None if no design that is left promises to beat the best."""
        problem, judged = self._study.problem, ranked(self._study, self._samples)
        verdicts = judged
        if self._is_noisy:
            rounded = list(rounded_runs(self._ladders, self._centre, judged))
            verdicts = NoisyRuns(problem, judged).rejudged(rounded)
        best = best_rounded(self._ladders, self._centre, verdicts)
        has_succeeded = any(not each.violation for each in verdicts if each.sample in self._tried)
        exact, models = exact_scores(problem, known_sides(problem)), self._models(judged)

        def promises(found: Found | None) -> bool:
            sign = -1 if problem.maximize else 1
            return bool(found and not found.violation and (not best or found.f < sign * best.f))

        if models is None:
            is_done = has_succeeded or (best and (best.design == self._centre).all())
            found = None if is_done else self._search(self._by_distance(exact))
        else:
            found = self._search(models.scores)
            if best and not promises(found):
                return None
            if not has_succeeded:
                careful = (
                    self._search(each) for each in self._careful_scores(judged, models, left)
                )
                found = next(filter(promises, careful), found)
        return None if found is None or (exact(found.design[None])[1] > 0).any() else found

    def _careful_scores(self, judged: list[Judged], models: Models, left: int) -> Iterator[Scores]:
        """While no try has been feasible, each keeps further from the limits. The surest first."""
        misses, is_last = len(self._tried), left == 1
        is_rough = misses >= _MISSES_IF_ROUGH or (misses and is_last)
        if is_rough and (tested := self._models(judged, fits_tries=False)):
            if is_last:
                yield partial(tested.scores, caution=_LAST_CHANCE)
            yield tested.scores
        if misses or is_last:
            yield partial(models.scores, caution=_LAST_CHANCE if is_last else misses)

    def _search(self, scores: Scores) -> Found | None:
        width = max(scores(self._centre[None])[1].shape[1], _FREE_COLUMNS)
        combinations = affordable(self._study.problem, _COMBINATIONS * _FREE_COLUMNS // width)
        barred = [each.design for each in self._samples if self._ladders.holds(each.design)]
        low, high = self._region()

        def nearby(designs: Array) -> tuple[Array, Array]:
            f, g = scores(designs)
            return np.where(((low <= designs) & (designs <= high)).all(axis=1), f, np.nan), g

        return DigitSearch(self._ladders, nearby, combinations, barred).near(self._centre)

    def _region(self) -> tuple[Array, Array]:
        """The corners of the box in which the models are believed."""
        successes = sum(not each.violation for each in ranked(self._study, self._tried))
        misses = len(self._tried) - successes
        frame, radius = self._frame, _FIRST_RADIUS * _GROWTH**successes * _SHRINKAGE**misses
        place = frame.places_of_designs(self._centre[None])
        corners = frame.designs(np.clip(np.r_[place - radius, place + radius], 0, frame.top))
        rungs = self._ladders.around(self._centre, _LEAST_REACH)
        ends = np.array([[min(each, default=0), max(each, default=0)] for each in rungs]).T
        return np.minimum(corners[0], ends[0]), np.maximum(corners[1], ends[1])

    def _by_distance(self, exact: Scores) -> Scores:
        """With too few runs for models, the nearest designs are the most promising."""
        frame = self._frame
        place = frame.places_of_designs(self._centre[None])[0]

        def scores(designs: Array) -> tuple[Array, Array]:
            return frame.distances(frame.places_of_designs(designs), place), exact(designs)[1]

        return scores

    def _models(self, judged: list[Judged], fits_tries: bool = True) -> Models | None:
        """Exact at the latest try that is fitted, or else at the one that is being rounded."""
        if self._is_noisy:
            return NoisyRuns(self._study.problem, judged).planes_at(self._centre)
        frame, n = self._frame, len(self._study.problem.space.free)
        worked = allowed(self._study.problem.space, judged)
        if not worked:
            return None
        places = frame.places_of_designs(np.array([each.design for each in worked]))
        distances = frame.distances(places, frame.places_of_designs(self._centre[None])[0])
        nearest = [worked[row] for row in distances.argsort(kind="stable")]
        tried = [each for sample in self._tried[::-1] for each in worked if each.sample is sample]
        others = [each for each in nearest if each not in tried]
        most = min(_POINTS_PER_TERM * (n + 1) * (n + 2) // 2, most_points(n))
        apart = spread_out(frame, others, most, graded=True)
        runs = tried * fits_tries + (apart if len(apart) > n + 1 else others[:most])
        if len(runs) <= n + 1:
            return None
        return ResponseModels(self._study.problem, runs[0], runs[1:], () if fits_tries else tried)


def rounded_runs(ladders: Ladders, centre: Array, judged: list[Judged]) -> Iterator[Judged]:
    """The evaluations with these digits, and with the centre's discrete values."""
    discrete = ~ladders.space.continuous
    for each in allowed(ladders.space, judged):
        if (each.design[discrete] == centre[discrete]).all() and ladders.holds(each.design):
            yield each


def best_rounded(ladders: Ladders, centre: Array, judged: list[Judged]) -> Judged | None:
    """The first of them that is feasible."""
    return next(
        (each for each in rounded_runs(ladders, centre, judged) if not each.violation), None
    )
