"""Within a descent: when to step, when to improve the models instead, and when to stop."""

from asktell.algorithms.trust_region import geometry, radius, settings
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.reasons import Ending
from asktell.algorithms.trust_region.sampling import Sampler
from asktell.algorithms.trust_region.state import Flight, is_feasible, standing
from asktell.algorithms.trust_region.stepping import Step, best_step
from asktell.algorithms.trust_region.worth import Appraiser
from asktell.support.arrays import Array


class Descent:
    """Chooses one proposal, given the models at the centre."""

    def __init__(self, models: LocalModels, sampler: Sampler) -> None:
        state = models.state
        assert state.best
        self._models, self._sampler, self._state = models, sampler, state
        self._centre, self._best, self._appraiser = models.centre, state.best, Appraiser(models)
        self._only_grids = not models.frame.continuous.any()
        self._pending_steps = [f for f in state.flights if f.merit and f.descent == state.descent]

    def next_point(self) -> Flight | Ending:
        """The next point of this descent, or why there is none.

        Models that see no gain are believed only if they see none at smaller radii either. This is
        the criticality step of Conn, Scheinberg and Vicente (2009).
        """
        state, models = self._state, self._models
        if models.lead and not self._only_grids and not state.failures_in_a_row:
            state.radius = max(state.radius, radius.above_noise(models.lead.kernel)[0])
        while state.radius > settings.SMALLEST_RADIUS:
            step = best_step(models, state.radius, self._barred())
            if step and self._appraiser.is_good_enough_for_its_rows(step):
                return Ending.CONVERGED
            if step and step.flight.merit:
                state.merit, state.prices = step.flight.merit, step.prices
                state.luck = step.flight.origin - float(step.flight.merit(self._centre)[0])
            if step and step.balance and not self._only_grids:
                outcome = self._within_limits(step)
            else:
                outcome = self._otherwise(step)
            if outcome:
                return outcome
            if step and step.balance and models.is_noisy:  # a closer look would show only noise
                return Ending.CONVERGED
            if state.radius < settings.CONVERGED_RADIUS:
                return Ending.CONVERGED if is_feasible(self._centre) else Ending.INFEASIBLE
            state.radius *= settings.CLOSER_LOOK
        return Ending.RADIUS_COLLAPSED

    def _within_limits(self, step: Step) -> Flight | Ending | None:
        """The step or a probe, whichever promises more, as long as either promises enough."""
        assert step.balance
        appraiser = self._appraiser
        probe = geometry.best_probe(self._models, step.balance, self._state.radius)
        hidden = probe.worth if probe else 0.0
        if appraiser.is_futile(step, hidden):
            return Ending.CANNOT_WIN
        if not (probe and appraiser.is_worth_a_probe(step, hidden)):
            return self._follow(step)
        has_pieces = self._models.has_pieces
        share = settings.STEP_OVER_PROBE_OF_PIECES if has_pieces else settings.STEP_OVER_PROBE
        is_step_better = appraiser.worth(step) >= share * hidden
        is_overdue = self._state.repairs > self._models.task.dimension
        flight = self._follow(step) if is_step_better or is_overdue else None
        return flight or self._geometry_point(probe.place, step.flight.noise)

    def _otherwise(self, step: Step | None) -> Flight | Ending | None:
        """With no multipliers to weigh a probe by, one is made when the steps go wrong."""
        if repair := self._repair_after_poor_step():
            return repair
        is_futile = bool(step and self._appraiser.is_futile(step))
        if step and not is_futile and (flight := self._follow(step)):
            return flight
        if self._only_grids:
            return Ending.GRID_SEARCHED
        if probe := self._probe_if_unsound():
            return probe
        is_trailing = standing(self._best) < standing(self._centre)
        return Ending.CANNOT_WIN if is_futile and is_trailing else None

    def _geometry_point(self, place: Array, noise: float = 0.0) -> Flight:
        is_walled = self._models.failure_wall is not None
        return Flight(place, "geometry", self._state.descent, noise=noise, is_walled=is_walled)

    def _repair_after_poor_step(self) -> Flight | None:
        """A geometry point, if badly placed points may be why the last step missed."""
        state = self._state
        if not state.doubts or state.is_repaired or self._pending_steps:
            return None
        state.is_repaired = True
        return self._probe_if_unsound()

    def _probe_if_unsound(self) -> Flight | None:
        probe = geometry.probe(self._models, self._models.place, self._state.radius)
        is_unsound = probe and probe.ignorance > settings.SOUND_IGNORANCE
        return self._geometry_point(probe.place) if probe and is_unsound else None

    def _barred(self) -> list[Array]:
        """The other grid points whose continuous variables are optimised already."""
        place, discrete = self._models.place, ~self._models.frame.continuous
        return [
            end
            for end in self._state.ends
            if abs(end - place)[discrete].max(initial=0) > settings.SAME_LEVEL
        ]

    def _follow(self, step: Step) -> Flight | None:
        """The step, or a point in its stead; None if it is not worth a run."""
        flight = step.flight
        if twin := self._pending_twin(flight):
            return self._spare_step(twin) or self._spare_probe(twin)
        is_wanted = self._appraiser.is_worth_a_run(step) and self._models.is_new(flight.place)
        return flight if is_wanted else None

    def _pending_twin(self, flight: Flight) -> Flight | None:
        """A step under way that is much the same as this one."""
        near = settings.TWIN_SHARE * flight.length
        twins = (f for f in self._pending_steps if abs(f.place - flight.place).max() <= near)
        return next(twins, None)

    def _spare_step(self, twin: Flight) -> Flight | None:
        """A longer or a shorter step for another worker, if the radius stopped the pending one."""
        reach = self._state.radius
        if twin.length <= settings.AT_RADIUS * reach:
            return None
        for factor in settings.SPARE_RADII:
            step = best_step(self._models, factor * reach, self._barred())
            if step is None or self._pending_twin(step.flight):
                continue
            if step.flight.gain > 0 and self._models.is_new(step.flight.place):
                return step.flight
        return None

    def _spare_probe(self, twin: Flight) -> Flight:
        """A point that measures the gradient at the pending step, the next models' centre."""
        reach = max(twin.length * settings.SPARE_PROBE_SHARE, settings.SMALLEST_RADIUS)
        reach *= self._models.task.rng.uniform(*settings.SPARE_PROBE_FACTORS)
        probe = geometry.probe(self._models, twin.place, reach)
        return self._geometry_point(probe.place) if probe else self._sampler.remote(self._state)
