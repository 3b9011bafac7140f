"""A model of each piece in the working set, and the scores that follow from them."""

import numpy as np

from asktell.algorithms.trust_region.subproblem import Inequalities, inequalities_of
from asktell.algorithms.trust_region.working_set import WorkingSet, working_set
from asktell.core.protocol.pieces import Combine
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.settings import LARGEST_EXPONENT, TINY
from asktell.models.surrogate import Fit
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class PieceModels:
    """Predicts the objective, and then each piece of a limit, as a `Surrogate` would.

    Each piece is modelled under a warp of its own, but is predicted as a change from its score's
    value at the centre, so that the pieces of one score can be compared. Only a score that has
    just one piece keeps its warp.

    Parameters
    ----------
    successes : Scored
        The centre, and then the others, nearest first.
    columns : list of int
        Those of g that the working set covers.
    """

    def __init__(
        self, frame: Frame, successes: Scored, columns: list[int], pieces: WorkingSet, fit: Fit
    ) -> None:
        self.frame, self.centre, self.columns = frame, successes.x[0], columns
        self.combine, self.owners = pieces.combine, pieces.owners
        self._terms = terms = pieces.objective.shape[1]
        distinct, sides = inequalities_of(pieces.limits, [])
        table = np.hstack([pieces.objective, pieces.limits[:, distinct]])
        # For each piece, the objective's first: its response, and whether it mirrors that.
        self._responses = np.append(np.arange(terms), sides.response - 1 + terms)
        self._signs = np.append(np.ones(terms), sides.sign)
        ends = np.tile(table[0], (2, 1))
        ends[(sides.sign < 0).astype(int), self._responses[terms:]] = sides.limit
        self._surrogate = fit(table, ends)

        own, own_limits = pieces.objective[0], pieces.limits[0]
        is_max = self.combine is Combine.MAX
        self._starts = np.append(own - own.max() * is_max, own_limits - own_limits[self.owners])
        is_alone = np.append(
            np.full(terms, is_max and terms == 1), np.bincount(self.owners)[self.owners] == 1
        )
        k = self._surrogate.warp.k[self._responses]
        self._undone = np.where(is_alone, 0, k)
        kept = np.where(is_alone, self._signs * k, 0)
        self.warp = Warp(
            np.append(successes.f[0], successes.g[0, columns][self.owners]),
            np.append(kept[0], kept[terms:]),
        )
        count = len(self.owners)
        self.inequalities = Inequalities(
            1 + np.arange(count), np.ones(count), np.zeros(count), sides.room
        )

    def _unwarped(self, warped: Array) -> tuple[Array, Array]:
        """Each piece from the responses' predictions, and its slope with respect to its own."""
        warped, k = warped[self._responses], self._undone
        growth = np.expm1(np.minimum(k * warped, LARGEST_EXPONENT))
        changes = np.where(k == 0, warped, growth / np.where(k == 0, 1, k))
        return self._starts + self._signs * changes, self._signs * (growth + 1)

    def pieces(self, place: Array) -> tuple[Array, Array, Array, Array]:
        """The objective's pieces and their gradients, and then those of the limits."""
        warped, gradients = self._surrogate(place)
        values, slopes = self._unwarped(warped)
        gradients, terms = gradients[self._responses] * slopes[:, None], self._terms
        return values[:terms], gradients[:terms], values[terms:], gradients[terms:]

    def __call__(self, place: Array) -> tuple[Array, Array]:
        terms, term_gradients, limits, gradients = self.pieces(place)
        objective, gradient = self._objective(terms, term_gradients)
        return np.append(objective, limits), np.vstack([gradient, gradients])

    def _objective(self, terms: Array, gradients: Array) -> tuple[float, Array]:
        if self.combine is Combine.MAX:
            return terms.max(), gradients[terms.argmax()]
        own = self._starts[: self._terms]
        change = (terms - own) @ (terms + own)
        if self.combine is Combine.SUM_OF_SQUARES:
            return change, 2 * terms @ gradients
        norm = np.linalg.norm(terms) + TINY
        return change / (norm + np.linalg.norm(own)), terms @ gradients / norm

    def deviations(self, place: Array) -> Array:
        """How far off each limit's piece may be. The objective gets no margin, so it has zero."""
        slopes = self._unwarped(self._surrogate(place)[0])[1]
        deviations = self._surrogate.deviations(place)[self._responses] * abs(slopes)
        return np.append(0.0, deviations[self._terms :])

    def largest(self, values: Array) -> Array:
        """For each limit, the largest of the values that its pieces have."""
        largest = np.full(self.owners.max(initial=-1) + 1, -np.inf)
        np.maximum.at(largest, self.owners, values)
        return largest

    def scores(self, place: Array) -> Array:
        """The objective and each limit, as warped changes."""
        values = self(place)[0]
        return np.append(values[0], self.largest(values[1:]))


def piece_models(
    task: Task, frame: Frame, successes: Scored, skipped: list[int], radius: float, fit: Fit
) -> PieceModels | None:
    """Models of the pieces behind the scores, if there are any that help."""
    columns = [j for j in range(successes.g.shape[1]) if j not in skipped]
    pieces = task.pieces and working_set(task.pieces, frame, successes, columns, radius)
    return PieceModels(frame, successes, columns, pieces, fit) if pieces else None
