"""Weighing the limits against the objective, so that one number can judge a step.

Nocedal and Wright (2006) treat both the exact penalty and the augmented Lagrangian.
"""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.state import Merit
from asktell.algorithms.trust_region.subproblem import Solution, Subproblem
from asktell.models.settings import TINY
from asktell.support.arrays import Array


def merit_for(
    models: LocalModels, problem: Subproblem, solution: Solution, multipliers: Array
) -> Merit:
    """A measure by which the step to `solution` is a gain."""
    modelled = models.inequalities
    thresholds = problem.thresholds[: len(modelled.response)]  # any others are of lesser pieces
    parts = models.columns, models.warp, modelled.response, modelled.sign, thresholds
    units, worth = problem.scales[modelled.response], problem.scales[0]
    if models.state.is_in_valley and not solution.violation:
        # Along a curved limit, the kink of an exact penalty would veto every long step.
        lagrangian = Merit(*parts, multipliers * worth / units, worth / units / units)
        if models.predicted(lagrangian, solution.place) < models.predicted(
            lagrangian, models.place
        ):
            return lagrangian
    weights = _penalty_weights(problem, models.place, solution, multipliers)
    return Merit(*parts, weights * (worth / units))


def prices_of(models: LocalModels, problem: Subproblem, multipliers: Array) -> Array:
    """The objective's change per unit of each column of g; one column stands for both sides."""
    modelled, prices = models.inequalities, np.zeros(models.centre.g.shape[1])
    worths = modelled.sign * multipliers * problem.scales[0] / problem.scales[modelled.response]
    prices[models.columns] = np.bincount(modelled.response - 1, worths, len(models.columns))
    return prices


def _penalty_weights(
    problem: Subproblem, centre: Array, solution: Solution, multipliers: Array
) -> Array:
    """The exact penalty's weight for each modelled limit, in the subproblem's scaled units."""
    objective_before, excess_before = problem.objective_and_excess(centre)
    objective_after, excess_after = problem.objective_and_excess(solution.place)
    if solution.violation:
        # The step has minimised the squared violations, so each weighs as much as it is large.
        excess = excess_before + excess_after
        weights = settings.INFEASIBLE_PENALTY * excess / (excess.max(initial=0) + TINY) + 1
    else:
        weights = settings.PENALTY_FACTOR * multipliers + settings.LEAST_PENALTY
    mended = weights @ (excess_before - excess_after)
    needed = settings.MENDING_WORTH * (objective_after - objective_before)
    return weights * (needed / mended) if 0 < mended < needed else weights
