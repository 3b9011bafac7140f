"""Backing off from the limits and from failures, since the models of both may be wrong."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.state import Merit, is_feasible
from asktell.algorithms.trust_region.subproblem import Solution, Subproblem
from asktell.models.settings import TINY
from asktell.support.arrays import Array


class Margins:
    """For a solution of the subproblem in the box from `low` to `high`."""

    def __init__(
        self, models: LocalModels, problem: Subproblem, merit: Merit, low: Array, high: Array
    ) -> None:
        self._models, self._problem, self._merit, self._box = models, problem, merit, (low, high)
        self._origin = models.predicted(merit, models.place)

    def applied(self, solution: Solution) -> tuple[Array, float | None]:
        """The place to run; and the gain before, if the margins were taken whatever they cost."""
        place, hope = solution.place, None
        if self._models.columns and not solution.violation:
            sure = self._sure(place)
            if sure is None:
                place = self._cheap(place)
            else:
                place, hope = sure, self._gain(place)
        wall, walls = self._models.failure_wall, self._problem.walls
        if wall and wall.cautious(place)[0][0] > 0:
            hope, position = hope or self._gain(place), walls.index(wall)
            walls[position] = wall.cautious
            place, walls[position] = self._problem.mend(place, *self._box), wall
        return place, hope

    def _gain(self, place: Array) -> float:
        return self._origin - self._models.predicted(self._merit, place)

    def _inside(self, place: Array, deviations: float) -> Array:
        problem = self._problem
        problem.set_margins(deviations * self._models.surrogate.deviations(place))
        return problem.mend(place, *self._box) if problem.solution_at(place).violation else place

    def _cheap(self, place: Array) -> Array:
        """Inside by the models' likely error, for part of the gain at most."""
        safe, gain = self._inside(place, settings.MARGIN), self._gain(place)
        is_inside = is_feasible(self._models.centre)
        affordable = settings.MARGIN_COST if is_inside else settings.MARGIN_COST_IF_INFEASIBLE
        share = np.clip(affordable * gain / max(gain - self._gain(safe), TINY), 0, 1)
        return place + share * (safe - place)

    def _sure(self, place: Array) -> Array | None:
        """A place that is almost sure to be feasible, if that is worth more than the step's gain.

        It is under declared noise, where the margin varies so that some design is just confidently
        feasible. And it is when the descent has left the best feasible design far behind.
        """
        models = self._models
        if models.task.noisy and models.is_noisy:
            sure = self._inside(place, models.task.rng.uniform(*settings.NOISY_MARGINS))
        elif (lag := self._lag()) > 0:
            sure = self._inside(place, settings.SURE_MARGIN)
            if self._gain(place) - self._gain(sure) > settings.SURE_COST * lag:
                return None
        else:
            return None
        return None if self._problem.objective_and_excess(sure)[1].any() else sure

    def _lag(self) -> float:
        """By how much an infeasible centre's merit is ahead of the best feasible design's."""
        models, best = self._models, self._models.state.best
        if is_feasible(models.centre) or not best:
            return 0.0
        if not is_feasible(best):
            is_overdue = models.state.seen > models.task.dimension + settings.INFEASIBLE_RESULTS
            return np.inf if is_overdue else 0.0
        return float(self._merit(best)[0]) - self._origin
