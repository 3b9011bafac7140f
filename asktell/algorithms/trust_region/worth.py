"""What a further run in a descent is worth, and when that is too little."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.state import is_feasible, standing
from asktell.algorithms.trust_region.stepping import Step


class Appraiser:
    """Gains are in the units of the objective."""

    def __init__(self, models: LocalModels) -> None:
        assert models.state.best
        self._models, self._state, self._task = models, models.state, models.task
        self._centre, self._best = models.centre, models.state.best
        self._only_grids = not models.frame.continuous.any()
        self._is_estimated = models.task.noisy and models.is_noisy
        usual = np.median(abs(models.near.f)) if len(models.near) else 0.0
        self._size = float(max(abs(self._centre.f[0]), settings.LEAST_SIZE * usual))

    def worth(self, step: Step) -> float:
        """Its gain; or under declared noise, its sure gain or the margin that its run will save."""
        noise = step.flight.noise
        if not (self._is_estimated and step.balance and noise):
            return max(step.hope, self._cashed(step))
        error = step.balance.error_at(step.flight.place)
        saved = error * (1 - noise / np.hypot(noise, error))
        return max(step.flight.gain - 2 * error, settings.NOISY_MARGINS[0] * saved)

    def _cashed(self, step: Step) -> float:
        """Part of what the best design would gain, which a merit may take as gained already."""
        is_rival = step.meets_limits and is_feasible(self._best)
        return settings.SURE_COST * (self._best.f[0] - step.objective) if is_rival else 0.0

    def is_worth_a_run(self, step: Step) -> bool:
        if self._only_grids:
            patience = settings.GRID_DOUBTS_PER_VARIABLE * (self._task.dimension + 1)
            return self._state.doubts < patience
        if is_feasible(self._centre) or (self._is_estimated and step.meets_limits):
            gains = self.worth(step) > self._enough(step, settings.NEGLIGIBLE_GAIN)
        else:
            gains = step.hope > 0 or step.meets_limits
        return gains and step.flight.length > settings.SHORTEST_STEP

    def is_worth_a_probe(self, step: Step, hidden: float) -> bool:
        return hidden > self._enough(step, settings.NEGLIGIBLE_HIDDEN_GAIN)

    def _enough(self, step: Step, share: float) -> float:
        """The least gain that is worth a run: a share of the objective, or of its noise."""
        share = max(share, settings.NEGLIGIBLE_GAIN_TO_STOP) if self._task.stops else share
        if self._task.noisy:
            of_noise = settings.NEGLIGIBLE_DECLARED_NOISE
        else:
            of_noise = settings.NEGLIGIBLE_NOISE * (self._state.misses >= settings.NOISY_MISSES)
        return max(share * self._size, of_noise * step.flight.noise)

    def is_good_enough_for_its_rows(self, step: Step) -> bool:
        """Another row may gain far more than the last digits of this one, so those can wait."""
        state, best = self._state, self._best
        if not self._models.frame.tables or self._only_grids or state.is_polishing:
            return False
        if not is_feasible(best):
            return False
        gap = max(abs(step.objective - best.f[0]), abs(self._centre.f[0] - best.f[0]))
        if step.flight.length < settings.ROUGH_LENGTH:
            return bool(gap < settings.ENOUGH_ON_ROUGH_GROUND * abs(best.f[0]))
        is_settled = step.meets_limits and step.flight.length < settings.AT_RADIUS * state.radius
        return bool(is_settled and gap < settings.ENOUGH_FOR_A_ROW * abs(best.f[0]))

    def is_futile(self, step: Step, hidden: float = 0.0) -> bool:
        """Whether a later descent is settling where it cannot beat the best."""
        state, flight, best = self._state, step.flight, self._best.f[0]
        has_rival = len(state.ends) and is_feasible(self._best) and not state.is_polishing
        # One that holds the best design has no rival, whatever its models predict.
        is_leading = state.has_gained and standing(self._best) == standing(self._centre)
        if not has_rival or is_leading or self._only_grids:
            return False
        shortfall = step.objective - best
        may_win = shortfall < -settings.REPEAT_GAIN * abs(best)
        if not may_win and state.atlas.is_returning(flight.place):
            return True
        if flight.length > settings.AT_RADIUS * state.radius:
            return False
        if not step.meets_limits:
            return flight.gain < settings.FUTILE_MENDING * abs(flight.origin)
        prospect = step.hope + settings.HIDDEN_GAINS * hidden
        if flight.length < settings.FUTILE_LENGTH and shortfall > settings.FUTILE_GAINS * prospect:
            return True
        gap = self._models.frame.distances(state.ends, flight.place).min()
        return bool(gap < settings.REPEAT_DISTANCE and not may_win)
