"""Models of pieces that judge thousands of rows at once, with the formulas applied exactly."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.pieces.models import KnownValues, PieceModels
from asktell.algorithms.trust_region.pieces.tape import side_by_side
from asktell.algorithms.trust_region.pieces.working_set import WorkingSet, working_set
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.bulk import BulkSurrogate
from asktell.models.scaling import Frame
from asktell.models.settings import POLE_APPROACH
from asktell.support.arrays import Array


class BulkPieces(PieceModels):
    """Has the further methods of a `BulkSurrogate`.

    Rows are ranked by planes through other rows' solutions, which are far away. So each piece is
    predicted under the warp that a model of itself would have, which makes it about linear.
    """

    _surrogate: BulkSurrogate

    def __init__(
        self,
        frame: Frame,
        successes: Scored,
        columns: list[int],
        pieces: WorkingSet,
        known: KnownValues,
    ) -> None:
        successes = successes[: len(pieces.limits)]
        frame, (centre, *others) = frame.knowing(successes.x), successes.x

        def fit(table: Array, ends: Array) -> BulkSurrogate:
            return BulkSurrogate(frame, centre, table[0], np.array(others), table[1:], ends)

        super().__init__(frame, successes, columns, pieces, known, fit)
        table = np.column_stack([successes.f, pieces.limits])
        self._leaders = self.warp.centre
        self.warp = fit(table, np.append(table[0, 0], 0 * table[0, 1:])[None]).warp

    def _warped_pieces(self) -> tuple[Array, Array]:
        return np.zeros(0, int), np.zeros(0, int)

    def __call__(self, place: Array) -> tuple[Array, Array]:
        changes, gradients = super().__call__(place)
        values = self._leaders + changes
        return self.warp(values), gradients * self._warp_slopes(values)[:, None]

    def _warp_slopes(self, values: Array) -> Array:
        return 1 / np.maximum(1 + self.warp.k * (values - self.warp.centre), 1 - POLE_APPROACH)

    def many(self, places: Array) -> tuple[Array, Array]:
        warped, deviations = self._surrogate.many(places)
        columns = self._unwarped(warped)[0]
        inputs = {node: columns[:, span] for node, span in self._spans.items()}
        found = self.tape.values(inputs | self._known_at(places))
        values = side_by_side(found, [self.objective, *self.formulas], len(places))
        values = values[:, np.append(0, 1 + self._order)] - self._origins + self._leaders
        values = np.where(np.isfinite(values), values, settings.LARGEST_EXCESS)
        return self.warp(values), self._through(deviations)

    def choice_slopes(self) -> Array:
        return self._through(self._surrogate.choice_slopes())

    def _through(self, changes: Array) -> Array:
        """Independent changes of the responses as changes of the predictions, as at the centre."""
        rates = self._spread(self.centre, np.ones(changes.shape[-1]))
        return np.sqrt((changes * changes) @ (rates * rates).T)


def bulk_pieces(
    task: Task, frame: Frame, successes: Scored, columns: list[int], radius: float
) -> BulkPieces | None:
    """As `piece_models`, for these columns of g, but of the leading pieces alone."""
    most = settings.ROW_PIECES_PER_VARIABLE * (task.dimension + 1) * (1 + len(columns))
    source = task.pieces
    if not (source and (pieces := working_set(source, frame, successes, columns, radius, most))):
        return None
    return BulkPieces(frame, successes, columns, pieces, source.splitter.known)
