"""Models of what the working set takes from the runs, and the scores that follow from them."""

from collections.abc import Callable, Mapping

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.inputs import Modelled, sharing
from asktell.algorithms.trust_region.pieces.tape import Linearised, StandIn, Tape
from asktell.algorithms.trust_region.pieces.working_set import WorkingSet, working_set
from asktell.algorithms.trust_region.subproblem import Inequalities, inequalities_of
from asktell.core.protocol.graph import Node
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.surrogate import Fit
from asktell.models.warp import Warp
from asktell.support.arrays import Array

KnownValues = Callable[[Array], Mapping[int, Array]]  # as `Splitter.known`


class PieceModels:
    """Predicts the objective, and then each piece of a limit, as a `Surrogate` would.

    Each input of the formulas is modelled under a warp of its own, which is undone before they
    are applied. A piece is predicted as a change from its score's value at the centre. Only a
    score that is modelled whole keeps its warp.

    Parameters
    ----------
    successes : Scored
        The centre, and then the others, nearest first.
    columns : list of int
        Those of g that the working set covers.
    """

    def __init__(
        self,
        frame: Frame,
        successes: Scored,
        columns: list[int],
        pieces: WorkingSet,
        known: KnownValues,
        fit: Fit,
    ) -> None:
        self.frame, self.centre, self.columns = frame, successes.x[0], columns
        self.objective, self.formulas, self.owners = (
            pieces.objective,
            pieces.formulas,
            pieces.owners,
        )
        self._order, self._known = pieces.order, known
        self._latest: dict[bytes, Linearised] = {}
        self.tape = Tape([pieces.objective, *pieces.formulas])
        self._knowns = {n: pieces.knowns[n] for n in self.tape.inputs if n in pieces.knowns}
        sources = {n: pieces.sources[n] for n in self.tape.inputs if n in pieces.sources}
        ends = np.cumsum([0, *(each.table.shape[1] for each in sources.values())])
        self._spans = {node: slice(*ends[i : i + 2]) for i, node in enumerate(sources)}
        modelled = Modelled.side_by_side(list(sources.values()))
        self._own, self._sharing = modelled.table[0], sharing(modelled)
        self._surrogate = fit(self._sharing.table, self._reached())
        self._keep_warps(np.append(successes.f[0], successes.g[0, columns][self.owners]))

        at_centre = self.tape.values(
            {n: each.table[0] for n, each in (sources | self._knowns).items()}
        )
        limits = np.concatenate([at_centre[node] for node in self.formulas])[self._order]
        self._origins = np.append(at_centre[self.objective], limits[self.owners])
        count, room = len(self.owners), inequalities_of(pieces.limits, [])[1].room
        self.inequalities = Inequalities(
            1 + np.arange(count), np.ones(count), np.zeros(count), room
        )

    def _reached(self) -> Array:
        """The least and the largest value at which each response's warp must be defined."""
        table, responses, factors = self._sharing
        ends, limits = np.tile(table[0], (2, 1)), self._spans[self.formulas[0]]
        at_limit = ends[0, responses[limits]] - _over(self._own[limits], factors[limits])
        np.minimum.at(ends[0], responses[limits], at_limit)
        np.maximum.at(ends[1], responses[limits], at_limit)
        return ends

    def _warped_pieces(self) -> tuple[Array, Array]:
        """Which predictions are whole scores with a model of their own, and the column of each."""
        whole = self._spans[self.formulas[0]]
        is_alone = np.bincount(self.owners)[self.owners] == 1
        pieces = np.flatnonzero(is_alone & (self._order < whole.stop - whole.start))
        rows, columns = 1 + pieces, whole.start + self._order[pieces]
        if self.objective not in self._spans:
            return rows, columns
        return np.append(rows, 0), np.append(columns, self._spans[self.objective].start)

    def _keep_warps(self, scores: Array) -> None:
        """Settle which columns are predicted under their warps. `scores` has an entry per piece."""
        k = self._surrogate.warp.k[self._sharing.responses]
        rows, columns = self._warped_pieces()
        self.warp = Warp(scores, np.zeros(len(scores)))
        self.warp.k[rows] = _over(k[columns], self._sharing.factors[columns])
        k[columns] = 0
        self._undone, self._divisors = k, np.where(k == 0, 1, k)
        table, responses, _ = self._sharing
        seen = np.log1p((k * (table - table[0])[:, responses]).max(axis=0))
        self._steepest = seen + np.log(piece_settings.STEEPEST_GROWTH)

    def _unwarped(self, warped: Array) -> tuple[Array, Array]:
        """Each column from the responses' predictions, and its slope with respect to its own."""
        warped, k, factors = (
            warped[..., self._sharing.responses],
            self._undone,
            self._sharing.factors,
        )
        # Far beyond the data an exponential would overflow the formulas, so it goes on as a line.
        exponents = np.minimum(k * warped, self._steepest)
        growth = np.expm1(exponents)
        curve = growth + (growth + 1) * (k * warped - exponents)
        changes = np.where(k == 0, warped, curve / self._divisors)
        return self._own + factors * changes, factors * (growth + 1)

    def _known_at(self, places: Array) -> dict[Node, Array]:
        """The inputs that need no model, with a row per place."""
        found = self._known(self.frame.designs(places)) if self._knowns else {}
        return {node: found[each.node][:, each.positions] for node, each in self._knowns.items()}

    def linearised(
        self, place: Array, stand_ins: Mapping[Node, StandIn] | None = None, further: int = 0
    ) -> Linearised:
        """Every node, with slopes in the ordered variables and in some further ones."""
        if stand_ins:
            return self.tape.linearised(self._inputs_at(place, further), stand_ins)
        # The centre and a solution are each asked for several times.
        if (key := place.tobytes()) not in self._latest:
            if len(self._latest) >= piece_settings.REMEMBERED_PLACES:
                del self._latest[next(iter(self._latest))]
            self._latest[key] = self.tape.linearised(self._inputs_at(place, 0))
        return self._latest[key]

    def _inputs_at(self, place: Array, further: int) -> Linearised:
        warped, gradients = self._surrogate(place)
        columns, rates = self._unwarped(warped)
        count = gradients.shape[1]
        by_column = np.zeros((len(columns), count + further))
        by_column[:, :count] = gradients[self._sharing.responses] * rates[:, None]
        inputs = self._inputs(columns, by_column)
        if self._knowns:
            ordered, nudge = self.frame.ordered, settings.FORMULA_NUDGE
            nudges = np.where(place + nudge < self.frame.top, nudge, -nudge)[ordered, None]
            places = np.vstack([place, place + np.eye(len(place))[ordered] * nudges])
            for node, rows in self._known_at(places).items():
                inputs.values[node] = rows[0]
                slopes = inputs.slopes[node] = np.zeros((rows.shape[1], count + further))
                with np.errstate(all="ignore"):
                    slopes[:, :count] = ((rows[1:] - rows[0]) / nudges).T
        return inputs

    def _inputs(self, columns: Array, slopes: Array) -> Linearised:
        spans = self._spans.items()
        values = {node: columns[span] for node, span in spans}
        return Linearised(values, {node: slopes[span] for node, span in spans}, slopes.shape[1])

    def predictions(self, found: Linearised) -> tuple[Array, Array]:
        """The objective and each piece of a limit, with their slopes."""
        values, slopes = found.of([self.objective, *self.formulas])
        rows = np.append(0, 1 + self._order)
        return defined(values[rows] - self._origins, slopes[rows])

    def __call__(self, place: Array) -> tuple[Array, Array]:
        return self.predictions(self.linearised(place))

    def _spread(self, place: Array, deviations: Array) -> Array:
        """How far each prediction moves if each response does by so much, independently."""
        columns, rates = self._unwarped(self._surrogate(place)[0])
        responses = self._sharing.responses
        by_response = np.zeros((len(columns), len(deviations)))
        by_response[np.arange(len(columns)), responses] = rates * deviations[responses]
        inputs = self._inputs(columns, by_response)
        inputs.values.update({n: rows[0] for n, rows in self._known_at(place[None]).items()})
        return self.predictions(self.tape.linearised(inputs))[1]

    def deviations(self, place: Array, felt_at: Array | None = None) -> Array:
        """How far off each prediction may be.

        With `felt_at`, the models' errors at `place` go through the formulas as they stand there.
        The error of a sum of squares grows with the residuals, and so with the distance from its
        valley, which says nothing about a step along it.
        """
        errors = self._surrogate.deviations(place)
        with np.errstate(over="ignore"):
            return np.linalg.norm(
                self._spread(place if felt_at is None else felt_at, errors), axis=1
            )

    def largest(self, values: Array) -> Array:
        """For each limit, the largest of the values that its pieces have."""
        largest = np.full(self.owners.max(initial=-1) + 1, -np.inf)
        np.maximum.at(largest, self.owners, values)
        return largest

    def scores(self, place: Array) -> Array:
        """The objective and each limit, as warped changes."""
        values = self(place)[0]
        return np.append(values[0], self.largest(values[1:]))


def _over(values: Array, factors: Array) -> Array:
    """Zero where a formula gives an output no weight."""
    return np.divide(values, factors, out=np.zeros(len(values)), where=factors != 0)


def defined(values: Array, slopes: Array) -> tuple[Array, Array]:
    """What a formula leaves undefined counts as very bad, so that a solver backs away from it."""
    if np.isfinite(values).all() and np.isfinite(slopes).all():
        return values, slopes
    values = np.where(np.isfinite(values), values, settings.LARGEST_EXCESS)
    return values, np.where(np.isfinite(slopes), slopes, 0)


def piece_models(
    task: Task, frame: Frame, successes: Scored, skipped: list[int], radius: float, fit: Fit
) -> PieceModels | None:
    """Models of what lies behind the scores, if there is anything that helps."""
    source, columns = task.pieces, [j for j in range(successes.g.shape[1]) if j not in skipped]
    if not (source and (pieces := working_set(source, frame, successes, columns, radius))):
        return None
    return PieceModels(frame, successes, columns, pieces, source.splitter.known, fit)
