"""Beginning the next descent: a polish, a hop to a neighbouring grid point, or a fresh start."""

import numpy as np

from asktell.algorithms.trust_region import radius, restart_settings, settings
from asktell.algorithms.trust_region.atlas import Survey
from asktell.algorithms.trust_region.local import LocalModels, models_around
from asktell.algorithms.trust_region.reasons import Beginning, log_beginning
from asktell.algorithms.trust_region.rows import likeliest_rows
from asktell.algorithms.trust_region.sampling import Sampler
from asktell.algorithms.trust_region.state import Flight, TrustState
from asktell.algorithms.trust_region.stepping import Step, best_step
from asktell.algorithms.trust_region.surveying import Surveyor
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.support.arrays import Array


class Restarter:
    def __init__(self, task: Task, frame: Frame, sampler: Sampler, first_radius: float) -> None:
        self._task, self._frame, self._sampler = task, frame, sampler
        self._first_radius = first_radius

    def begin(self, state: TrustState) -> Flight | None:
        """The point to evaluate next, or None if the descent has its centre already."""
        state.atlas.catch_up(self._frame, state.archive, state.seen)
        if state.atlas.survey:
            return self._survey(state)
        if any(f.kind == "jump" and f.descent == state.descent for f in state.flights):
            # Another worker is at the new centre.
            place = self._likeliest(state)
            if place is None:
                return self._sampler.remote(state)
            return Flight(place, "sample", state.descent)
        state.descent += 1
        rows_come_first = bool(self._frame.tables) and not state.fruitless
        if state.polishes and not rows_come_first:
            self._polish(state)
            return None
        state.is_polishing, state.radius = False, self._first_radius
        return self._hop_to_rows(state) or self._hop(state) or self._fresh_start(state)

    def _polish(self, state: TrustState) -> None:
        """Go back to the best, to find its last digits."""
        assert state.best
        state.polishes, state.is_polishing = state.polishes - 1, True
        state.descend_from(state.best)
        state.checkpoint = None
        factor = 10 ** self._task.rng.uniform(0, restart_settings.POLISH_DECADES)
        state.radius = max(state.roughness, restart_settings.LEAST_POLISH_RADIUS) * factor
        log_beginning(self._task.spent, state.descent, Beginning.POLISH)

    def _hop_to_rows(self, state: TrustState) -> Flight | None:
        """The rows most likely to beat the best. Plain choices have every other hop."""
        most = (
            restart_settings.MOST_HOPS + restart_settings.ROW_HOPS_PER_FRESH_START * state.fruitless
        )
        if state.hops >= most or (self._frame.plain and state.hops % 2):
            return None
        place = self._likeliest(state)
        if place is None:
            return None
        state.hops += 1
        state.radius = radius.after_hop(state.radius, settings.ROW_HOP_RADIUS)
        log_beginning(self._task.spent, state.descent, Beginning.HOP)
        return Flight(place, "jump", state.descent)

    def _likeliest(self, state: TrustState) -> Array | None:
        """A place for rows at which no descent has ended, and no run is under way."""
        assert state.best
        frame = self._frame
        models = models_around(self._task, frame, state, state.best) if frame.tables else None
        if models is None:
            return None
        discrete = ~frame.continuous
        taken = np.array([*state.ends, *(flight.place for flight in state.flights), models.place])

        def is_barred(place: Array) -> bool:
            if discrete.all():
                return not (models.is_new(place) and models.is_allowed(place))
            return bool((abs(taken - place)[:, discrete] < settings.SAME_LEVEL).all(axis=1).any())

        place = likeliest_rows(models, is_barred)
        if place is None:
            return None
        designs = frame.allowed_designs(place[None])
        places = frame.places_of_designs(
            self._task.rule.repair(designs) if self._task.rule.known else designs
        )
        return places[0] if models.is_new(places[0]) and models.is_allowed(places[0]) else None

    def _hop(self, state: TrustState) -> Flight | None:
        """The most promising grid point near the best at which no descent has ended."""
        assert state.best
        frame = self._frame
        ways = sum(frame.grids[i].count - 1 for i in frame.plain) + len(frame.stepped)
        if not ways or state.hops >= min(ways + 1, restart_settings.MOST_HOPS):
            return None
        # Failures that the last descent has left behind may lie on the way.
        state.caution = max(state.caution, restart_settings.HOP_CAUTION)
        models = models_around(self._task, frame, state, state.best)
        if models is None:
            return None
        step = self._hopeful_step(models)
        if step is None or not models.is_new(step.flight.place):
            return None
        state.hops += 1
        state.radius = radius.after_hop(state.radius, step.flight.length)
        log_beginning(self._task.spent, state.descent, Beginning.HOP)
        return Flight(step.flight.place, "jump", state.descent, is_walled=step.flight.is_walled)

    def _hopeful_step(self, models: LocalModels) -> Step | None:
        """A thinner wall, say, may pay only if the continuous variables change a great deal."""
        state, steps = models.state, []
        for reach in (state.radius, settings.LARGEST_RADIUS)[
            : 1 + bool(self._frame.continuous.any())
        ]:
            steps.append(step := best_step(models, reach, list(state.ends), is_hop=True))
            if step and step.meets_limits and step.objective < models.centre.f[0]:
                return step
        return steps[0]

    def _fresh_start(self, state: TrustState) -> Flight | None:
        state.fruitless += 1
        if self._frame.tables and self._frame.continuous.any() and state.fruitless == 1:
            # The likely rows have had their turn, so the best one's last digits get theirs.
            state.polishes, state.roughness = 1, settings.ROUGH_LENGTH
            self._polish(state)
            return None
        log_beginning(self._task.spent, state.descent, Beginning.FRESH_START)
        state.atlas.survey = Survey(state.seen)
        return self._survey(state)

    def _survey(self, state: TrustState) -> Flight | None:
        surveyor = Surveyor(self._task, self._frame, self._sampler, state, self._first_radius)
        return surveyor.next_point()
