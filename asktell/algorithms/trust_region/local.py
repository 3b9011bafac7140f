"""All that is known around one centre: a model of each response, and the walls."""

import numpy as np

from asktell.algorithms.trust_region import settings, walls
from asktell.algorithms.trust_region.piece_models import PieceModels, piece_models
from asktell.algorithms.trust_region.piece_problem import PieceProblem
from asktell.algorithms.trust_region.slope_models import has_all_slopes, slope_models
from asktell.algorithms.trust_region.state import Merit, TrustState
from asktell.algorithms.trust_region.subproblem import (
    Inequalities,
    Models,
    Subproblem,
    inequalities_of,
)
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.settings import most_points
from asktell.models.surrogate import Surrogate
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class LocalModels:
    """The models at one centre, for as long as no new result comes.

    Parameters
    ----------
    centre : Scored
        One row.
    near : Scored
        The other successes to fit, nearest first.
    failed : ndarray, shape (any, D)
        The places of failures, nearest first.
    """

    def __init__(
        self,
        task: Task,
        frame: Frame,
        state: TrustState,
        centre: Scored,
        near: Scored,
        failed: Array,
    ) -> None:
        self.task, self.frame, self.state = task, frame, state
        self.centre, self.place, self.near = centre, centre.x[0], near
        known, successes = task.rule.known, centre.joined(near)
        skipped = known.columns if known else []
        self.surrogate: Models
        self._pieces = None
        if len(near) > 1:
            self._pieces = piece_models(task, frame, successes, skipped, state.radius, self._fit)
        if self._pieces:
            self._judge_by_largest(self._pieces)
        else:
            self._model_scores(successes, skipped)
        self.knows_slopes = not self._pieces and has_all_slopes(task, frame, centre)
        self.failure_wall = self._failure_wall(failed, successes.x)
        self.walls = [walls.known_formulas(known, frame, self.place)] if known else []
        if self.failure_wall:
            self.walls.append(self.failure_wall)

    def _fit(self, table: Array, limits: Array) -> Surrogate:
        places, alike = self.near.x[: len(table) - 1], self.state.is_in_valley
        return Surrogate(self.frame, self.place, table[0], places, table[1:], limits, alike)

    def _model_scores(self, successes: Scored, skipped: list[int]) -> None:
        self.columns, self.inequalities = inequalities_of(successes.g, skipped)
        table = np.column_stack([successes.f, successes.g[:, self.columns]])
        # One row for the upper limits and one for the lower, which the warps must reach.
        limits, modelled = np.tile(table[0], (2, 1)), self.inequalities
        limits[(modelled.sign < 0).astype(int), modelled.response] = modelled.limit
        sloped = slope_models(self.task, self.frame, successes, self.columns, limits, self._fit)
        self.surrogate = sloped or self._fit(table, limits)
        self.warp = self.surrogate.warp

    def _judge_by_largest(self, pieces: PieceModels) -> None:
        """Results are judged by their scores alone, so no piece has to be remembered."""
        self.surrogate, self.columns, every = pieces, pieces.columns, pieces.inequalities
        count = len(self.columns)
        self.inequalities = Inequalities(*(each[:count] for each in vars(every).values()))
        self.warp = Warp(pieces.warp.centre[: 1 + count], pieces.warp.k[: 1 + count])

    @property
    def has_pieces(self) -> bool:
        return self._pieces is not None

    def subproblem(self, radius: float) -> Subproblem:
        is_thorough = self.state.is_in_valley
        if self._pieces:
            return PieceProblem(self._pieces, radius, self.walls, is_thorough)
        return Subproblem(self.surrogate, self.inequalities, radius, self.walls, is_thorough)

    def scores(self, place: Array) -> Array:
        """The objective and `columns` of g as predicted, under `warp`."""
        return self._pieces.scores(place) if self._pieces else self.surrogate(place)[0]

    def _failure_wall(self, failed: Array, succeeded: Array) -> walls.Wall | None:
        """The plane that keeps out failures with the centre's choices, if one was recent."""
        if self.state.seen - self.state.last_failure >= settings.FAILURE_MEMORY:
            return None
        labelled, n = self.frame.labelled, self.task.dimension
        failed = failed[(failed[:, labelled] == self.place[labelled]).all(axis=1)]
        return walls.failure_wall(
            self.frame,
            self.place,
            failed[: settings.WALL_FAILURES_PER_VARIABLE * n],
            succeeded[: settings.WALL_SUCCESSES_PER_VARIABLE * n],
        )

    def cube(self, radius: float) -> tuple[Array, Array]:
        """The trust region's lower and upper corner. It always reaches a grid's next levels."""
        frame = self.frame
        reach = np.where(frame.ordered, np.maximum(radius, frame.spacing(self.place)), 0)
        return np.maximum(self.place - reach, 0), np.minimum(self.place + reach, frame.top)

    def predicted(self, merit: Merit, place: Array) -> float:
        return float(merit.of_warped(self.scores(place)))

    def is_new(self, place: Array) -> bool:
        # Offers that are not handed out yet are unknown to the task.
        if any((flight.place == place).all() for flight in self.state.flights):
            return False
        return bool(self.task.is_new(self.frame.allowed_designs(place[None]))[0])

    def is_allowed(self, place: Array) -> bool:
        rule = self.task.rule
        return not rule or bool(rule.admits(self.frame.allowed_designs(place[None]))[0])


def models_around(
    task: Task, frame: Frame, state: TrustState, centre: Scored
) -> LocalModels | None:
    """Fit the nearest successes in the archive. None if there are too few to leave one out."""
    archive, n = state.archive, frame.slope_count
    if state.outside:
        archive = archive.joined(state.outside)
    distances = frame.distances(archive.x, centre.x[0])
    order = distances.argsort(kind="stable")
    failed = ~np.isfinite(archive.f[order])
    usable = order[~failed & (distances[order] > 0)]
    if len(usable) <= 1 and not has_all_slopes(task, frame, centre):
        return None
    wanted = int(settings.FIT_SHARE * (n + 1) * (n + 2)) + settings.FIT_EXTRA
    near = archive[usable[: min(wanted, most_points(n))]]
    frame = frame.knowing(centre.joined(near).x)
    return LocalModels(task, frame, state, centre, near, archive.x[order[failed]])
