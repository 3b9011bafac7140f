"""Minimising the models within the trust region."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear, minimize, nnls

from asktell.algorithms.trust_region.surrogate import Surrogate
from asktell.core.arrays import Array

Exact = Callable[[Array], tuple[Array, Array]]  # a place -> values, met where <= 0, and gradients
_MET = 1e-8  # in units of the radius


@dataclass
class Sides:
    """The modelled constraints: ``sign * (response - limit) <= 0``. Response 0 is the objective."""

    response: Array
    sign: Array
    limit: Array
    room: Array  # to the opposite side of a two-sided limit; else infinite


def sides_of(g: Array, skipped: list[int]) -> tuple[list[int], Sides]:
    """The columns of g to model, and their sides.

    Two columns with a constant sum are the sides of one response, as in an equality. They share a
    model, since two models of them would contradict each other.
    """
    columns: list[int] = []
    sides: list[tuple[int, float, float, float]] = []
    sums = g[:4, :, None] + g[:4, None, :]
    mirrors = np.ptp(sums, axis=0) < 1e-9 * np.ptp(g[:4], axis=0)
    for j in range(g.shape[1]):
        if j in skipped:
            continue
        for i in np.flatnonzero(mirrors[j, :j]).tolist():
            total = g[:, i] + g[:, j]
            if i in columns and np.ptp(total) <= 1e-9 * np.ptp(g[:, j]):
                limit = float(total[abs(g[:, j]).argmin()])
                response = 1 + columns.index(i)
                sides = [(*s[:3], -limit) if s[0] == response else s for s in sides]
                sides.append((response, -1.0, limit, -limit))
                break
        else:
            columns.append(j)
            sides.append((len(columns), 1.0, 0.0, np.inf))
    table = np.array(sides).reshape(-1, 4).T
    return columns, Sides(table[0].astype(int), *table[1:])


@dataclass
class Solution:
    """A place with its predicted objective and violation, both in units of the radius."""

    place: Array
    violation: float
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


class Subproblem:
    """The models scaled so that each changes by about 1 over the radius."""

    def __init__(
        self,
        surrogate: Surrogate,
        sides: Sides,
        radius: float,
        exact: list[Exact],
        is_thorough: bool = False,
    ) -> None:
        self._is_thorough = is_thorough
        self.surrogate, self.sides, self.radius, self.exact = surrogate, sides, radius, list(exact)
        self._ordered = surrogate.frame.ordered
        warp = surrogate.warp
        limits = np.tile(warp.centre, (len(sides.limit), 1))
        limits[np.arange(len(limits)), sides.response] = sides.limit
        self.thresholds = warp(limits)[np.arange(len(limits)), sides.response]
        slopes = np.linalg.norm(surrogate(surrogate.centre)[1], axis=1)
        aside = np.where(
            self._ordered,
            surrogate.centre + radius * np.where(surrogate.centre > 0.5, -0.5, 0.5),
            surrogate.centre,
        )
        scales = np.maximum(
            slopes * radius, 0.01 * np.linalg.norm(surrogate(aside)[1], axis=1) * radius
        )
        scales[sides.response] = np.maximum(scales[sides.response], 1e-9 * abs(self.thresholds))
        self.scales = np.where(scales > 0, scales, 1)
        self._factors = sides.sign / self.scales[sides.response]
        self._room = (
            sides.room
            / (1 - warp.k[sides.response] * warp.centre[sides.response])
            * abs(self._factors)
        )
        # Enough to stay feasible when a design is printed, or computed in another order.
        self._least_margin = min(1e-11 / radius, 1e-3) * (slopes[sides.response] > 0)
        self.set_margins(np.zeros(len(scales)))

    def set_margins(self, deviations: Array) -> None:
        """Keep clear of each limit by so much, but never past the middle of a two-sided one."""
        wanted = deviations[self.sides.response] * abs(self._factors) + self._least_margin
        self.margins = np.minimum(wanted, 0.45 * abs(self._room))

    def evaluate(self, place: Array) -> tuple[Array, Array]:
        """The objective and then each constraint, with gradients per radius."""
        values, gradients = self.surrogate(place)
        rows = self.sides.response
        parts = [
            values[:1] / self.scales[0],
            (values[rows] - self.thresholds) * self._factors + self.margins,
        ]
        slopes = [gradients[:1] / self.scales[0], gradients[rows] * self._factors[:, None]]
        for constraint in self.exact:
            value, gradient = constraint(place)
            parts.append(value / self.radius)
            slopes.append(gradient / self.radius)
        return np.concatenate(parts), np.concatenate(slopes) * self.radius

    def solution_at(self, place: Array) -> Solution:
        values = self.evaluate(place)[0]
        excess = np.maximum(values[1:] - _MET, 0)
        excess[len(self.margins) :] *= 1e3
        if not np.isfinite(values).all():
            return Solution(place, np.inf, np.inf)
        return Solution(place, float(excess @ excess), float(values[0]))

    def solve(self, start: Array, low: Array, high: Array) -> Solution:
        """The best place in a box; if the models allow none, the least violating."""
        start = np.clip(start, low, high)
        best = self.solution_at(start)
        if not (high > low).any():
            return best
        box = _Box(self, start, low, high)
        z = np.zeros(len(box.bounds))
        if best.violation:
            z = box.least_violating(z)
            best = min(best, self.solution_at(box.place(z)), key=lambda each: each.rank)
            if best.violation > 1e-10:
                return best
            best.violation = 0.0
        z = box.lowest(z)
        for end in [z, box.along_limits(z)] if self._is_thorough else [z]:
            found = self.solution_at(box.place(end))
            if found.violation > 1e-12:
                found = self.solution_at(box.place(box.least_violating(end)))
            found.violation *= found.violation > 1e-10
            best = min(best, found, key=lambda each: each.rank)
        return best

    def mend(self, start: Array, low: Array, high: Array) -> Array:
        """The nearest place that meets the models, or the least violating."""
        if not (high > low).any():
            return start
        box = _Box(self, start, low, high)
        return box.place(box.least_violating(np.zeros(len(box.bounds))))

    def multipliers(self, place: Array, low: Array, high: Array) -> Array:
        """The Lagrange multiplier of each side at a solution, in the scaled units."""
        values, gradients = self.evaluate(place)
        active = np.flatnonzero(values[1:] > -1e-5)
        multipliers, unit = np.zeros(len(values) - 1), np.eye(gradients.shape[1])
        near, ordered = 1e-6 * self.radius, self._ordered
        normals = np.concatenate(
            [
                gradients[1:][active],
                unit[(place >= high - near)[ordered]],
                -unit[(place <= low + near)[ordered]],
            ]
        )
        if len(active) and normals.size and np.isfinite(gradients).all():
            multipliers[active] = non_negative_fit(normals.T, -gradients[0], 1e-5)[: len(active)]
        return multipliers[: len(self.margins)]


def non_negative_fit(matrix: Array, target: Array, ridge: float) -> Array:
    """Least squares with non-negative unknowns. The ridge makes the answer unique."""
    count = matrix.shape[1]
    matrix, target = (
        np.concatenate([matrix, ridge * np.eye(count)]),
        np.append(target, np.zeros(count)),
    )
    try:
        return nnls(matrix, target)[0]
    except (RuntimeError, np.linalg.LinAlgError):
        return lsq_linear(matrix, target, (0, np.inf)).x


class _Box:
    """A subproblem in the variables that are free to move, in units of the radius."""

    def __init__(self, problem: Subproblem, start: Array, low: Array, high: Array) -> None:
        self._problem, self._start, self._low, self._high = problem, start, low, high
        self._free = np.flatnonzero(high > low)
        self._columns = (high > low)[problem.surrogate.frame.ordered]
        self._ends = (np.array([low, high]) - start)[:, self._free] / problem.radius
        self.bounds = self._ends.T.tolist()
        self._at = b""

    def place(self, z: Array) -> Array:
        place = self._start.copy()
        place[self._free] += z * self._problem.radius
        # A bound that is all but reached is taken exactly.
        for bound in (self._low, self._high):
            place = np.where(abs(place - bound) < 1e-9 * self._problem.radius, bound, place)
        return np.clip(place, self._low, self._high)

    def _evaluated(self, z: Array) -> tuple[Array, Array]:
        if z.tobytes() != self._at:
            place = self._start.copy()
            place[self._free] += z * self._problem.radius
            values, gradients = self._problem.evaluate(place)
            self._at, self._cached = (
                z.tobytes(),
                (values, np.ascontiguousarray(gradients[:, self._columns])),
            )
        return self._cached

    def _minimize(
        self,
        function: Callable[[Array], tuple[float, Array]],
        z: Array,
        tolerance: float,
        constraints: list[object],
    ) -> Array:
        with warnings.catch_warnings(action="ignore"):
            options = {"maxiter": 40 + 3 * len(z), "ftol": tolerance}
            found = minimize(
                function,
                z,
                jac=True,
                bounds=self.bounds,
                constraints=constraints,
                method="SLSQP",
                options=options,
            ).x
        return np.clip(found, *self._ends) if np.isfinite(found).all() else z

    def along_limits(self, z: Array) -> Array:
        """Go on from a solution where the slope along the limits is far below that across them.

        SLSQP stops early there, so most of the objective's pull across them is taken out.
        """
        values, gradients = self._evaluated(z)
        unit, (low, high) = np.eye(len(z)), self._ends
        normals = np.concatenate([gradients[1:], unit, -unit])
        active = np.concatenate([values[1:], z - high, low - z]) > -1e-5
        if not active.any() or not np.isfinite(gradients).all():
            return z
        pulls = np.zeros(len(normals))
        pulls[active] = non_negative_fit(normals[active].T, -gradients[0], 1e-8)
        slope = float(np.linalg.norm(gradients[0] + pulls @ normals))
        if not 1e-10 < slope < 1e-2:
            return z
        slope, count = max(slope, 1e-7), len(values) - 1
        pulls = np.maximum(pulls - 10 * slope, 0) / slope
        return self.lowest(z, np.append(1 / slope, pulls[:count]), pulls[count:] @ normals[count:])

    def lowest(self, z: Array, weights: Array | None = None, tilt: Array | None = None) -> Array:
        """Minimise the objective, or else a weighted sum of all responses plus a linear term."""

        def objective(z: Array) -> tuple[float, Array]:
            values, gradients = self._evaluated(z)
            if weights is None or tilt is None:
                return values[0], gradients[0].copy()
            return weights @ values + tilt @ z, weights @ gradients + tilt

        constraint = {
            "type": "ineq",
            "fun": lambda z: -self._evaluated(z)[0][1:],
            "jac": lambda z: -self._evaluated(z)[1][1:],
        }
        return self._minimize(objective, z, 1e-10, [constraint] * (len(self._evaluated(z)[0]) > 1))

    def least_violating(self, z: Array) -> Array:
        """Gauss-Newton steps on the violations, each the shortest that would mend them."""
        weights = np.where(
            np.arange(len(self._evaluated(z)[0]) - 1) < len(self._problem.margins), 1, 1e3
        )

        def violation(z: Array) -> float:
            excess = weights * np.maximum(self._evaluated(z)[0][1:], 0)
            return float(excess @ excess)

        before = violation(z)
        for _ in range(12):
            values, gradients = self._evaluated(z)
            if before < 1e-18 or not np.isfinite(gradients).all() or not np.isfinite(before):
                break
            step = _mending_step(values[1:], gradients[1:], weights, *(self._ends - z))
            for share in (1, 0.5, 0.2, 0.05):
                trial = np.clip(z + share * step, *self._ends)
                if (after := violation(trial)) < before:
                    break
            else:
                break
            z, before, has_settled = trial, after, after > 0.99 * before
            if has_settled:
                break
        return z


def _mending_step(
    values: Array, gradients: Array, weights: Array, low: Array, high: Array
) -> Array:
    """The least-distance step with ``values + gradients @ step <= slack``, the slack being dear.

    By Lawson and Hanson's reduction to non-negative least squares.
    """
    count, size = len(low), max(values.max(), 1e-300)
    size = min(size, 1e3 * (high - low).max())
    rows = np.concatenate([-gradients, np.eye(count), -np.eye(count)])
    needs = np.concatenate([values, low, -high]) / size
    slack = np.eye(len(values), len(rows)) * (1e-3 / weights[:, None])
    matrix = np.concatenate([rows.T, slack, needs[None]])
    target = np.zeros(len(matrix))
    target[-1] = 1
    residual = matrix @ non_negative_fit(matrix, target, 0.0) - target
    return -size * residual[:count] / min(residual[-1], -1e-300)
