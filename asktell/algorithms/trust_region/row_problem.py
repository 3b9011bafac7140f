"""The subproblem on which the rows of tables are judged."""

import numpy as np

from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.pieces.rows import BulkPieces, bulk_pieces
from asktell.algorithms.trust_region.subproblem import Inequalities, Subproblem, inequalities_of
from asktell.core.protocol.scored import Scored
from asktell.models.bulk import BulkSurrogate
from asktell.support.arrays import Array


class RowProblem(Subproblem):
    """Has models of its own, fewer than a descent may have, that judge places in bulk."""

    def __init__(self, models: LocalModels, radius: float) -> None:
        task, runs = models.task, models.centre.joined(models.near)
        skipped = task.rule.known.columns if task.rule.known else []
        columns = [j for j in range(runs.g.shape[1]) if j not in skipped]
        self._bulk: BulkPieces | BulkSurrogate
        if pieces := bulk_pieces(task, models.frame, runs, columns, radius):
            self._bulk, limits = pieces, pieces.inequalities
        else:
            self._bulk, limits = _of_scores(models, runs, skipped)
        super().__init__(self._bulk, limits, radius, models.walls)

    def _scales(self, slopes: Array) -> Array:
        """A response may change with the rows alone."""
        return super()._scales(np.hypot(slopes, self._bulk.choice_slopes()))

    def many(self, places: Array) -> tuple[Array, Array]:
        """The objective and the modelled limits, a row per place, and their deviations."""
        values, deviations = self._bulk.many(places)
        columns, factors = np.append(0, self._rows), np.append(1 / self.scales[0], self._factors)
        shifted = values[:, columns] - np.append(0, self.thresholds)
        return shifted * factors, deviations[:, columns] * abs(factors)


def _of_scores(
    models: LocalModels, runs: Scored, skipped: list[int]
) -> tuple[BulkSurrogate, Inequalities]:
    columns, limits = inequalities_of(runs.g, skipped)
    values = np.column_stack([runs.f, runs.g[:, columns]])
    ends = np.tile(values[0], (2, 1))  # upper and lower limits, which the warps must reach
    ends[(limits.sign < 0).astype(int), limits.response] = limits.limit
    frame = models.frame.knowing(runs.x)
    return BulkSurrogate(frame, models.place, values[0], runs.x[1:], values[1:], ends), limits
