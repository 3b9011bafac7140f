"""All that is known around one centre: a model of each response, and the walls."""

from functools import cached_property

import numpy as np

from asktell.algorithms.trust_region import settings, walls
from asktell.algorithms.trust_region.failure_wall import failure_wall
from asktell.algorithms.trust_region.fitting import Fitter
from asktell.algorithms.trust_region.lagrangian import WithLagrangian
from asktell.algorithms.trust_region.pieces.models import PieceModels, piece_models
from asktell.algorithms.trust_region.pieces.problem import PieceProblem
from asktell.algorithms.trust_region.slope_models import PieceFit, has_all_slopes, slope_models
from asktell.algorithms.trust_region.state import Merit, TrustState
from asktell.algorithms.trust_region.subproblem import (
    Inequalities,
    Models,
    Subproblem,
    inequalities_of,
)
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.selection import has_telling_noise
from asktell.models.settings import most_points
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
        self._fit = Fitter(frame, state, successes.x)
        self._pieces = None
        fit = PieceFit(task, frame, successes, self._fit)
        if len(near) > 1:
            self._pieces = piece_models(task, frame, successes, skipped, state.radius, fit)
        if self._pieces:
            self._judge_by_largest(self._pieces)
        else:
            self._model_scores(successes, skipped)
        self.knows_slopes = (
            fit.has_all_slopes if self._pieces else has_all_slopes(task, frame, centre)
        )
        self.failure_wall = failure_wall(frame, state, successes.x, failed)
        self.walls = [walls.known_formulas(known, frame, self.place)] if known else []
        if self.failure_wall:
            self.walls.append(self.failure_wall)

    def _model_scores(self, successes: Scored, skipped: list[int]) -> None:
        self.columns, self.inequalities = inequalities_of(successes.g, skipped)
        table = np.column_stack([successes.f, successes.g[:, self.columns]])
        # One row for the upper limits and one for the lower, which the warps must reach.
        limits, modelled = np.tile(table[0], (2, 1)), self.inequalities
        limits[(modelled.sign < 0).astype(int), modelled.response] = modelled.limit
        sloped = slope_models(self.task, self.frame, successes, self.columns, limits, self._fit)
        self.surrogate = sloped or self._fit_scores(table, limits)
        self.warp = self.surrogate.warp

    def _fit_scores(self, table: Array, limits: Array) -> Models:
        known = self.state.prices
        prices = np.zeros(len(self.columns)) if known is None else known[self.columns]
        if not prices.any():
            return self._fit(table, limits, (0,))
        # Noise does not cancel, so there too a Lagrangian would win only by chance.
        if len(table) < settings.POINTS_FOR_LAGRANGIAN or self.task.noisy:
            surrogate = self._fit(table, limits, (0,))
            self._fit.weigh(np.append(1, abs(prices)))
            return surrogate
        lagrangian = table @ np.append(1, prices)
        table = np.column_stack([table, lagrangian])
        limits = np.column_stack([limits, np.full(len(limits), lagrangian[0])])
        models = WithLagrangian(self._fit(table, limits, (0, len(prices) + 1)), prices)
        limit_share = settings.LIMITS_BESIDE_LAGRANGIAN if models.is_used else 1
        self._fit.weigh(np.array([not models.is_used, *abs(limit_share * prices), models.is_used]))
        return models

    @cached_property
    def lead(self) -> Regression | None:
        """The regression whose errors matter most; None if all slopes are told."""
        return self._fit.lead

    @property
    def is_noisy(self) -> bool:
        """Whether noise is a telling part of the errors that matter."""
        return self.lead is not None and has_telling_noise(self.lead)

    def learn_shapes(self) -> None:
        if self.state.shaped != self.state.seen and not self.state.failures_in_a_row:
            self.state.shaped = self.state.seen
            usual = (
                settings.NOISE_RELUCTANCE_OF_PIECES if self._pieces else settings.NOISE_RELUCTANCE
            )
            self._fit.learn(1 if self.task.noisy else usual)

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
        if self._pieces:
            return PieceProblem(self._pieces, radius, self.walls)
        return Subproblem(self.surrogate, self.inequalities, radius, self.walls)

    def scores(self, place: Array) -> Array:
        """The objective and `columns` of g as predicted, under `warp`."""
        return self._pieces.scores(place) if self._pieces else self.surrogate(place)[0]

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
    in_reach = (distances[usable] <= settings.FIT_REACH * state.radius * np.sqrt(n)).sum()
    count = most_points(n) if task.noisy else min(max(wanted, in_reach), most_points(n))
    # The latest are always fitted, or a step that missed could be proposed again and again.
    is_latest = (len(state.archive) - usable - 1) // settings.LATEST_FITTED == 0
    near = archive[usable[(np.arange(len(usable)) < count) | is_latest]]
    frame = frame.knowing(centre.joined(near).x)
    return LocalModels(task, frame, state, centre, near, archive.x[order[failed]])
