"""The subproblem where scores are formulas of what is modelled, with kinks and sums of squares."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.box import Box
from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.bounds import Bounds, usual_slopes
from asktell.algorithms.trust_region.pieces.models import PieceModels, defined
from asktell.algorithms.trust_region.pieces.tape import Tape, squares_in
from asktell.algorithms.trust_region.subproblem import Subproblem
from asktell.algorithms.trust_region.walls import Wall
from asktell.support.arrays import Array

# Takes a place and further variables, in radii. Returns what `Subproblem.evaluate` does, with a
# column for each of those too, and perhaps with further walls.
_Widened = Callable[[Array, Array], tuple[Array, Array]]


class PieceProblem(Subproblem):
    """Each piece of a limit is a limit here. Steps are judged by the largest, as results are."""

    def __init__(self, models: PieceModels, radius: float, walls: list[Wall]) -> None:
        self._models, self._owners = models, models.owners
        self._at_centre = models.linearised(models.centre)
        self._kinks, self._kinks_of_limits = models.tape.kinks, Tape(models.formulas).kinks
        self._squares = squares_in(models.objective, self._at_centre.values)
        super().__init__(models, models.inequalities, radius, walls)

    def _scales(self, slopes: Array) -> Array:
        """The pieces of a score share one: that of the largest, unless it is unusually flat."""
        scales = super()._scales(slopes)
        if self._models.objective in self._kinks:
            usual = usual_slopes(*defined(*self._at_centre.branches(self._models.objective)))
            scales[0] = usual[0] * self.radius or scales[0]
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

    def _under(self, bounds: Bounds) -> _Widened:
        """The problem with bounds in the place of kinks. Each branch is one more wall."""

        def evaluate(place: Array, further: Array) -> tuple[Array, Array]:
            values, slopes, excess, rows = bounds(place, further * self.radius)
            count = slopes.shape[1] - bounds.count
            limits, by_place = self._limits(place, values[1:], slopes[1:, :count])
            by_bound = np.zeros((len(limits), bounds.count))
            by_bound[: len(self._owners)] = slopes[1:, count:] * self._factors[:, None]
            slopes = np.vstack([slopes[:1] / self.scales[0], np.hstack([by_place, by_bound])])
            return (
                np.concatenate([values[:1] / self.scales[0], limits, excess / self.radius]),
                np.vstack([slopes * self.radius, rows]),
            )

        return evaluate

    def _widened(
        self, evaluate: _Widened, start: Array, low: Array, high: Array, least: Array, most: Array
    ) -> Box:
        """A box with further variables, which start at zero and go from `least` to `most`."""
        count, radius = len(start), self.radius
        return self._box_type(
            lambda both: evaluate(both[:count], both[count:] / radius),
            len(self._owners),
            np.append(self._ordered, np.ones(len(least), bool)),
            radius,
            np.append(start, np.zeros(len(least))),
            np.append(low, least * radius),
            np.append(high, most * radius),
        )

    def _smoothed(self, bounds: Bounds, start: Array, low: Array, high: Array) -> Box:
        # SLSQP begins as if the objective curved by 1, but a bound does not curve at all. With this
        # slope its first steps reach across the cube.
        smooth, steepness = self._under(bounds), np.sqrt((high > low).sum())

        def steeper(place: Array, further: Array) -> tuple[Array, Array]:
            values, gradients = smooth(place, further)
            values[0], gradients[0] = steepness * values[0], steepness * gradients[0]
            return values, gradients

        reach = np.full(bounds.count, piece_settings.BOUND_REACH)
        return self._widened(steeper, start, low, high, -reach, reach)

    def mend(self, start: Array, low: Array, high: Array) -> Array:
        if not (self._kinks_of_limits and (high > low).any()):
            return super().mend(start, low, high)
        box = self._smoothed(Bounds(self._models, self._kinks_of_limits, start), start, low, high)
        return box.place(box.least_violating(box.origin()))[: len(start)]

    def _least_violating(self, box: Box, z: Array, low: Array, high: Array) -> Array:
        """Minimise the squares of each limit's largest excess, which bounds all its pieces."""
        z = box.least_violating(z)
        found = self.solution_at(box.place(z))
        if not settings.NEGLIGIBLE_VIOLATION < found.violation < np.inf:
            return z
        count, size = len(self._owners), np.sqrt(found.violation)
        excess = np.maximum(self._models.largest(self.evaluate(found.place)[0][1 : 1 + count]), 0)
        if len(excess) == count and not self._kinks_of_limits:
            return z
        bounds = Bounds(self._models, self._kinks_of_limits, found.place)
        smooth = self._under(bounds)

        def bounded(place: Array, further: Array) -> tuple[Array, Array]:
            values, gradients = smooth(place, further[: bounds.count])
            tops = excess + further[bounds.count :]
            by_top = np.zeros((len(values), len(tops)))
            values[0], gradients[0], by_top[0] = tops @ tops / size, 0, 2 * tops / size
            values[1 : 1 + count] -= tops[self._owners]
            by_top[1 + np.arange(count), self._owners] = -1
            return values, np.hstack([gradients, by_top])

        reach = np.full(bounds.count, piece_settings.BOUND_REACH)
        least, most = -np.append(reach, excess), np.append(reach, np.full(len(excess), 2 * size))
        widened = self._widened(bounded, found.place, low, high, least, most)
        other = z + widened.lowest(widened.origin())[: len(z)]
        return other if self.solution_at(box.place(other)).rank < found.rank else z

    def _lowest(self, box: Box, z: Array, low: Array, high: Array) -> list[Array]:
        found = []
        if self._squares:
            fitted = self._least_squares(box, z, low, high)
            there, here = (self.solution_at(box.place(each)) for each in (fitted, z))
            if not there.violation and there.objective <= here.objective:
                found.append(z := fitted)
        if not self._kinks:
            return [*found, box.lowest(z)] if found else super()._lowest(box, z, low, high)
        bounds = Bounds(self._models, self._kinks, box.place(z))
        if not bounds.are_all:  # then a rough solution shows which kinks it lies on
            found.append(z := box.lowest(z))
            bounds = Bounds(self._models, self._kinks, box.place(z))
        smoothed = self._smoothed(bounds, box.place(z), low, high)
        steps = super()._lowest(smoothed, smoothed.origin(), low, high)
        return [*found, *(z + step[: len(z)] for step in steps)]

    def _least_squares(self, box: Box, z: Array, low: Array, high: Array) -> Array:
        """Gauss-Newton steps on the objective's squares, heeding only the box."""
        free, start = high > low, box.place(z)
        ends = (np.array([low, high]) - start)[:, free] / self.radius
        nodes = [node for node, _ in self._squares]
        lengths = [len(self._at_centre.values[node]) for node in nodes]
        weights = np.repeat(np.sqrt([weight for _, weight in self._squares]), lengths)
        slopes = defined(*self._at_centre.of(nodes))[1] * weights[:, None]
        weights /= self.radius * np.linalg.norm(slopes) or 1.0
        last: dict[bytes, tuple[Array, Array]] = {}

        def residuals(step: Array) -> tuple[Array, Array]:
            if (key := step.tobytes()) not in last:
                place = start.copy()
                place[free] += self.radius * step
                values, slopes = defined(*self._models.linearised(place).of(nodes))
                slopes = slopes[:, free[self._ordered]] * self.radius
                last.clear()
                last[key] = values * weights, slopes * weights[:, None]
            return last[key]

        tolerance = piece_settings.LEAST_SQUARES_TOLERANCE
        try:
            # It takes its first radius from the size of its start, so that is moved away from 0.
            with np.errstate(all="ignore"):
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

    def smooth_around(self, place: Array) -> Callable[[Array], tuple[Array, Array]]:
        bounds = Bounds(self._models, self._kinks, place)
        evaluate = self._under(bounds)
        return lambda other: evaluate(other, np.zeros(bounds.count))

    def multipliers(self, place: Array, low: Array, high: Array) -> Array:
        """Each limit's is the sum of those of its pieces."""
        count = len(self._owners)
        if not count:
            return np.zeros(0)
        bounds = Bounds(self._models, self._kinks, place)
        values, gradients = self._under(bounds)(place, np.zeros(bounds.count))
        return np.bincount(self._owners, self.pulls(values, gradients, place, low, high)[:count])
