"""The subproblem where scores are made of pieces: a minimax, or a sum of squares."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from asktell.algorithms.trust_region import piece_settings, settings
from asktell.algorithms.trust_region.box import Box
from asktell.algorithms.trust_region.piece_models import PieceModels
from asktell.algorithms.trust_region.subproblem import Subproblem
from asktell.algorithms.trust_region.walls import Wall
from asktell.core.protocol.pieces import Combine
from asktell.support.arrays import Array


class PieceProblem(Subproblem):
    """Each piece of a limit is a limit here. Steps are judged by the largest, as results are."""

    def __init__(
        self, models: PieceModels, radius: float, walls: list[Wall], is_thorough: bool
    ) -> None:
        self._models, self._owners = models, models.owners
        terms, self._term_slopes, _, _ = models.pieces(models.centre)
        self._is_minimax = models.combine is Combine.MAX and len(terms) > 1
        super().__init__(models, models.inequalities, radius, walls, is_thorough)

    def _scales(self, slopes: Array) -> Array:
        """The pieces of a score share one: that of the largest, unless it is unusually flat."""
        scales = super()._scales(slopes)
        if self._is_minimax:
            usual = np.median(np.linalg.norm(self._term_slopes, axis=1)) * self.radius
            scales[0] = max(slopes[0] * self.radius, usual) or scales[0]
        own = np.where(slopes[1:] > 0, scales[1:], 0)
        for limit in np.flatnonzero(np.bincount(self._owners) > 1):
            is_its = self._owners == limit
            scales[1:][is_its] = max(own[limit], np.median(own[is_its])) or scales[1 + limit]
        return scales

    def objective_and_excess(self, place: Array) -> tuple[float, Array]:
        objective, excess = super().objective_and_excess(place)
        return objective, self._models.largest(excess)

    def _counted(self, excess: Array) -> Array:
        count = len(self._owners)
        return np.append(self._models.largest(excess[:count]), excess[count:])

    def _least_violating(self, box: Box, z: Array, low: Array, high: Array) -> Array:
        """Minimise the squares of each limit's largest excess, which bounds all its pieces."""
        z = box.least_violating(z)
        found = self.solution_at(box.place(z))
        if not settings.NEGLIGIBLE_VIOLATION < found.violation < np.inf:
            return z
        count, size = len(self._owners), np.sqrt(found.violation)
        excess = np.maximum(self._models.largest(self.evaluate(found.place)[0][1 : 1 + count]), 0)
        if len(excess) == count:
            return z

        def bounded(place: Array, bounds: Array) -> tuple[Array, Array]:
            values, gradients = self.evaluate(place)
            by_bound = np.zeros((len(values), len(bounds)))
            values[0], gradients[0], by_bound[0] = bounds @ bounds / size, 0, 2 * bounds / size
            values[1 : 1 + count] -= bounds[self._owners]
            by_bound[1 + np.arange(count), self._owners] = -1
            return values, np.hstack([gradients, by_bound])

        lifted = self._lifted(bounded, found.place, low, high, excess, 0 * excess, 2 * size)
        other = z + lifted.lowest(lifted.origin())[: len(z)]
        return other if self.solution_at(box.place(other)).rank < found.rank else z

    def _lowest(self, box: Box, z: Array, low: Array, high: Array) -> list[Array]:
        if self._is_minimax:
            return self._minimax(box, z, low, high)
        if self._models.combine is not Combine.MAX:
            fitted = self._least_squares(box, z, low, high)
            if not self.solution_at(box.place(fitted)).violation:
                return [fitted, box.lowest(fitted)]
        return super()._lowest(box, z, low, high)

    def _minimax(self, box: Box, z: Array, low: Array, high: Array) -> list[Array]:
        """Minimise a bound on all the objective's pieces, which is a smooth problem."""
        start = box.place(z)
        level = self.evaluate(start)[0][:1]
        if not np.isfinite(level[0]):
            return []
        reach = piece_settings.MINIMAX_REACH * (1 + abs(level))
        lifted = self._lifted(self._under_bound, start, low, high, level, level - reach, reach)
        found = [lifted.lowest(lifted.origin())]
        if self._is_thorough and (further := lifted.along_limits(found[0])) is not None:
            found.append(further)
        return [z + each[: len(z)] for each in found]

    def _under_bound(self, place: Array, bound: Array) -> tuple[Array, Array]:
        """The bound as the objective; then its pieces less the bound, the limits and the walls."""
        terms, term_gradients, values, gradients = self._models.pieces(place)
        limits, slopes = self._limits(place, values, gradients)
        rows = np.vstack([0 * slopes.sum(axis=0), term_gradients / self.scales[0], slopes])
        by_bound = np.concatenate([[1.0], -np.ones(len(terms)), np.zeros(len(limits))])
        values = np.concatenate([bound, terms / self.scales[0] - bound, limits])
        return values, np.column_stack([rows * self.radius, by_bound])

    def _lifted(
        self,
        evaluate: Callable[[Array, Array], tuple[Array, Array]],
        start: Array,
        low: Array,
        high: Array,
        bounds: Array,
        least: Array,
        rise: Array,
    ) -> Box:
        """A box with `bounds` as further variables, from `least` to `rise` above their start."""
        count, radius = len(start), self.radius
        return Box(
            lambda both: evaluate(both[:count], both[count:] / radius),
            len(self._owners),
            np.append(self._ordered, np.ones(len(bounds), bool)),
            radius,
            np.append(start, bounds * radius),
            np.append(low, least * radius),
            np.append(high, (bounds + rise) * radius),
        )

    def _least_squares(self, box: Box, z: Array, low: Array, high: Array) -> Array:
        """Gauss-Newton steps on the residuals' models, heeding only the box."""
        free, start = high > low, box.place(z)
        ends = (np.array([low, high]) - start)[:, free] / self.radius
        unit = self.radius * np.linalg.norm(self._term_slopes) or 1.0
        last: dict[bytes, tuple[Array, Array]] = {}

        def residuals(step: Array) -> tuple[Array, Array]:
            if (key := step.tobytes()) not in last:
                place = start.copy()
                place[free] += self.radius * step
                values, gradients, _, _ = self._models.pieces(place)
                last.clear()
                last[key] = values / unit, gradients[:, free[self._ordered]] * self.radius / unit
            return last[key]

        tolerance = piece_settings.LEAST_SQUARES_TOLERANCE
        try:
            # It takes its first radius from the size of its start, so that is moved away from 0.
            found = least_squares(
                lambda shifted: residuals(shifted - 1)[0],
                np.ones(len(z)),
                lambda shifted: residuals(shifted - 1)[1],
                ends + 1,
                ftol=tolerance,
                xtol=tolerance,
                gtol=None,
                max_nfev=piece_settings.LEAST_SQUARES_STEPS,
            )
        except (ValueError, np.linalg.LinAlgError):  # the models overflow
            return z
        return z + found.x - 1

    def multipliers(self, place: Array, low: Array, high: Array) -> Array:
        """Each limit's is the sum of those of its pieces."""
        count = len(self._owners)
        if not count:
            return np.zeros(0)
        if not self._is_minimax:
            return np.bincount(self._owners, super().multipliers(place, low, high))
        values, gradients = self._under_bound(place, self.evaluate(place)[0][:1])
        pulls = self._pulls(values, gradients, place, low, high)
        return np.bincount(self._owners, pulls[len(self._term_slopes) :][:count])
