"""Scouts: runs at the places where the model of the whole box gives a better design a chance."""

import numpy as np

from asktell.algorithms.trust_region import restart_settings as settings
from asktell.algorithms.trust_region.atlas import promise
from asktell.algorithms.trust_region.sampling import Sampler
from asktell.algorithms.trust_region.state import TrustState, is_feasible
from asktell.core.protocol.task import Task
from asktell.models.global_model import GlobalModel, distances_between
from asktell.models.scaling import Frame
from asktell.models.settings import TINY
from asktell.support.arrays import Array


class Scout:
    """Finds the place likeliest to run, to meet the limits and to beat the best by a margin.

    The margin is drawn anew for each scout, so that some stay near good points and others go where
    least is known (Jones, 2001). Unlike the expected improvement, the choice then hardly depends on
    how sure the model is of itself.
    """

    def __init__(self, task: Task, frame: Frame, sampler: Sampler, state: TrustState) -> None:
        assert state.best and state.atlas.points
        self._task, self._frame, self._sampler, self._state = task, frame, sampler, state
        self._best, self._points = state.best, state.atlas.points
        self._responses = self._fit_responses()
        self._failures = None
        if (has_failed := ~np.isfinite(self._points.f)).any():
            self._failures = GlobalModel(frame, self._points.x, has_failed[:, None] * 1.0)

    def _fit_responses(self) -> tuple[GlobalModel, Array] | None:
        """A model of the objective and of the limits broken most often, and the levels to beat."""
        successes, known = self._state.atlas.successes, self._task.rule.known
        broken = (successes.g > 0).sum(axis=0)
        broken[known.columns if known else []] = 0
        limits = np.argsort(-broken, kind="stable")[: settings.MOST_SCOUTED_LIMITS]
        values = np.column_stack([successes.f, successes.g[:, limits]])
        values = np.clip(values, -settings.LARGEST_VALUE, settings.LARGEST_VALUE)
        is_used = np.append(is_feasible(self._best), broken[limits] > 0)
        is_used &= np.ptp(values, axis=0) > 0
        if not is_used.any():
            return None
        model = GlobalModel(self._frame, successes.x, values[:, is_used])
        # A limit that no run has met is asked only to be nearer to that than ever.
        levels = values.min(axis=0).clip(min=0)
        levels[0] = np.clip(self._best.f[0], values[:, 0].min(), values[:, 0].max())
        levels = model.standardised(levels[is_used])
        if is_used[0]:
            levels[0] -= np.exp(self._task.rng.uniform(*np.log(settings.SCOUT_MARGINS)))
        return model, levels

    def place(self, keeps_choices: bool) -> Array | None:
        """The best of some rounds of candidates. None if the models have nothing to go by."""
        if self._responses is None:
            return None
        if self._task.rng.random() < settings.PARTIAL_SHARE:
            leaders = self._leaders(self._partial(), keeps_choices)
            if len(leaders):
                return leaders[self._log_chances(leaders).argmax()]
        order = np.argsort(-promise(self._frame, self._points), kind="stable")
        parents = self._points.x[order[: settings.SCOUT_PARENTS]]
        leaders = np.vstack([self._sampler.anywhere(settings.SCOUT_CANDIDATES), self._partial()])
        for reach in settings.SCOUT_REACHES:
            candidates = np.vstack([leaders, self._variants(parents, reach)])
            leaders = self._leaders(candidates, keeps_choices)
            parents = leaders if len(leaders) else parents
        return leaders[self._log_chances(leaders).argmax()] if len(leaders) else None

    def _leaders(self, places: Array, keeps_choices: bool) -> Array:
        """The likeliest few that are available."""
        if keeps_choices:
            places[:, self._frame.labelled] = self._best.x[0, self._frame.labelled]
        order = np.argsort(-self._log_chances(places), kind="stable")
        return self._sampler.first_available(places[order], settings.SCOUT_PARENTS)

    def _partial(self) -> Array:
        """The best design with a few variables drawn anew. Among many, no other place is good."""
        rng, n, count = self._task.rng, self._task.dimension, settings.SCOUT_CANDIDATES
        is_drawn = rng.random((count, n)) < settings.FURTHER_CHANGES / n
        is_drawn[np.arange(count), rng.integers(n, size=count)] = True
        return np.where(is_drawn, self._sampler.anywhere(count), self._best.x)

    def _variants(self, parents: Array, reach: float) -> Array:
        rng, frame = self._task.rng, self._frame
        places = parents[rng.integers(len(parents), size=settings.SCOUT_CANDIDATES)]
        steps = reach * rng.random((len(places), 1)) * rng.standard_normal(places.shape)
        # Clipped, they would crowd the faces of the box, where half of what a run tells is lost.
        mirrored = frame.top - abs(frame.top - abs(places + steps * frame.ordered))
        return frame.snapped(mirrored)

    def _log_chances(self, places: Array) -> Array:
        assert self._responses
        model, levels = self._responses
        means, deviations = model.predict(places)
        chances = _log_chance_below((levels - means) / deviations).sum(axis=1)
        if self._failures:
            means, deviations = self._failures.predict(places)
            ran, failed = (self._failures.standardised(np.full(1, label)) for label in (0, 1))
            runs = _log_chance_below(((ran + failed) / 2 - means) / deviations)[:, 0]
            chances += settings.FAILURE_AVERSION * runs
        return chances + self._crowding(places, model.grain)

    def _crowding(self, places: Array, grain: float) -> Array:
        """A cost for lying by a known minimum or a result, or nearer to a pending run than to any.

        The model does not know that a descent has found nothing better around a minimum.
        """
        state = self._state
        minima = self._best.joined(state.atlas.minima).x
        basin = np.clip(grain, settings.LEAST_START_DISTANCE, settings.WIDEST_BASIN)
        room = np.minimum(self._gaps(places, minima) / basin, 1)
        told = self._gaps(places, self._points.x)
        room *= np.minimum(told / settings.LEAST_START_DISTANCE, 1)
        if state.flights:
            pending = self._gaps(places, np.array([flight.place for flight in state.flights]))
            room *= np.minimum(pending / (told + TINY), 1)
        return settings.CROWD_AVERSION * np.log(room + TINY)

    def _gaps(self, places: Array, others: Array) -> Array:
        return distances_between(self._frame, places, others).min(axis=1)


def _log_chance_below(z: Array) -> Array:
    """By Student's distribution with two degrees of freedom, since the model is often far out."""
    root = np.sqrt(2 + z * z)
    tail = 1 / (root * (root + abs(z)))
    return np.log(np.where(z < 0, tail, 1 - tail))
