"""Models that use the derivatives which came with the results."""

from typing import Any

import numpy as np

from asktell.algorithms.trust_region.slope_checks import contradicted, left_at_zero
from asktell.algorithms.trust_region.subproblem import Models
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.slopes import Slopes
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.slopes.blend import SlopeModels
from asktell.models.slopes.settings import most_sloped_points
from asktell.models.surrogate import Fit
from asktell.support.arrays import Array


def _trusted(task: Task, frame: Frame, result: Scored) -> Slopes | None:
    """The slopes of one result, without those that the values contradict."""
    found = task.slopes.of(frame.designs(result.x)[0], result.f[0])
    if not found:
        return None
    is_unsound = contradicted(task, frame)[:, None] | left_at_zero(task, frame, found.scores)
    return found._replace(
        scores=np.where(is_unsound, np.nan, found.scores),
        of_sources=np.where(is_unsound[0], np.nan, found.of_sources),
    )


def _gathered(task: Task, frame: Frame, successes: Scored, responses: int) -> list[Slopes | None]:
    """Those of the nearest successes; or nothing if the first, which is the centre, has none."""
    own = _trusted(task, frame, successes[:1])
    if not own:
        return []
    others = successes[1 : most_sloped_points(responses, task.dimension)]
    return [own, *map(task.slopes.of, frame.designs(others.x), others.f)]


def has_all_slopes(task: Task, frame: Frame, result: Scored) -> bool:
    """Whether one result's derivatives leave no slope to be measured by further runs."""
    # A choice has no derivative, so the starting sample must still show what each does.
    choices = max((frame.grids[i].count for i in frame.plain), default=2)
    if frame.labelled and task.spent < frame.slope_count + choices:
        return False
    found = _trusted(task, frame, result)
    if not found or (task.pieces and task.pieces.splitter.outline.roots and not len(found.sources)):
        return False
    unmodelled = [1 + column for column in task.rule.known.columns] if task.rule.known else []
    needed = np.vstack([np.delete(found.scores, unmodelled, axis=0), found.of_sources])
    return bool(np.isfinite(needed[:, frame.ordered]).all())


def slope_models(
    task: Task, frame: Frame, successes: Scored, columns: list[int], limits: Array, fit: Fit
) -> Models | None:
    """Of the objective and these columns of g; None if the centre came with no derivatives.

    `successes` are the centre and then any others, nearest first.
    """
    rows = [0, *(1 + column for column in columns)]
    found = _gathered(task, frame, successes, len(rows))
    unknown = np.full((len(rows), task.dimension), np.nan)
    slopes = np.array([each.scores[rows] if each else unknown for each in found])
    if np.isnan(slopes[:1]).all():
        return None
    table = np.column_stack([successes.f, successes.g[:, columns]])
    return SlopeModels(frame, successes.x, table, slopes, limits, fit)


class PieceFit:
    """A `Fit` for the models of pieces, which uses the slopes of each column that has any.

    Attributes
    ----------
    has_all_slopes : bool
        Whether every column of the latest table had its slopes.
    """

    def __init__(self, task: Task, frame: Frame, successes: Scored, fit: Fit) -> None:
        self._task, self._frame, self._successes, self._fit = task, frame, successes, fit
        self.has_all_slopes = False

    def __call__(self, table: Array, limits: Array) -> Any:
        frame, successes = self._frame, self._successes[: len(table)]
        found = _gathered(self._task, frame, successes, table.shape[1])
        slopes = _recognised(table, np.column_stack([successes.f, successes.g]), found)
        if slopes is None or np.isnan(slopes[0]).all():
            self.has_all_slopes = False
            return self._fit(table, limits)
        self.has_all_slopes = bool(np.isfinite(slopes[0][:, frame.ordered]).all())
        return SlopeModels(
            frame, successes.x, table, slopes, limits, self._fit, has_objective=False
        )


def _recognised(table: Array, scores: Array, found: list[Slopes | None]) -> Array | None:
    """The slopes of each column that holds the very values of a score or of a source's element."""
    if not (found and (own := found[0])):
        return None
    alike = {i: each for i, each in enumerate(found) if each and each.size == own.size}
    values = np.array([np.append(scores[i], each.sources) for i, each in alike.items()])
    positions = {column.tobytes(): j for j, column in enumerate(values.T + 0.0)}
    matches = np.array(
        [positions.get(column.tobytes(), -1) for column in table[list(alike)].T + 0.0]
    )
    slopes = np.full((len(found), table.shape[1], own.scores.shape[1]), np.nan)
    for i, each in alike.items():
        slopes[i, matches >= 0] = np.vstack([each.scores, each.of_sources])[matches[matches >= 0]]
    return slopes
