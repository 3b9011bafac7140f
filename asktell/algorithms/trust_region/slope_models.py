"""Models that use the derivatives which came with the results."""

from asktell.algorithms.trust_region.subproblem import Models
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.surrogate import Fit
from asktell.support.arrays import Array


def has_all_slopes(task: Task, frame: Frame, result: Scored) -> bool:
    """Whether one result's derivatives leave no slope to be measured by further runs."""
    return False


def slope_models(
    task: Task, frame: Frame, successes: Scored, columns: list[int], limits: Array, fit: Fit
) -> Models | None:
    """Of the objective and these columns of g; None if the centre came with no derivatives.

    `successes` are the centre and then any others, nearest first.
    """
    return None
