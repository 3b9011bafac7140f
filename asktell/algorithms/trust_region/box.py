"""The numerical solvers of a subproblem within a box."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.slope_box import lowest_with_curvature
from asktell.models.least_squares import non_negative_fit
from asktell.models.settings import TINY
from asktell.support.arrays import Array


class Box:
    """A problem in the variables that are free to move, as offsets z from `start` in radii.

    Parameters
    ----------
    evaluate : callable
        Takes a place. Returns the objective and then the limits, met where <= 0, and a row for
        each of their gradients per radius in the ordered variables.
    modelled : int
        How many of the limits are modelled. Those after them are walls, which weigh more.
    ordered : ndarray of bool, shape (D,)
    radius : float
    start, low, high : ndarray, shape (D,)
        Places. A variable is free where `high` exceeds `low`.
    """

    def __init__(
        self,
        evaluate: Callable[[Array], tuple[Array, Array]],
        modelled: int,
        ordered: Array,
        radius: float,
        start: Array,
        low: Array,
        high: Array,
    ) -> None:
        self._evaluate, self._modelled, self._radius = evaluate, modelled, radius
        self._start, self._low, self._high = start, low, high
        self._free = np.flatnonzero(high > low)
        self._columns = (high > low)[ordered]
        self._ends = (np.array([low, high]) - start)[:, self._free] / radius
        self._last: tuple[bytes, tuple[Array, Array]] | None = None

    def origin(self) -> Array:
        """The z of `start`."""
        return np.zeros(len(self._free))

    def place(self, z: Array) -> Array:
        """The place of z, with a bound that is all but reached taken exactly."""
        place = self._moved(z)
        for bound in (self._low, self._high):
            place = np.where(abs(place - bound) < settings.BOUND_SNAP * self._radius, bound, place)
        return np.clip(place, self._low, self._high)

    def _moved(self, z: Array) -> Array:
        place = self._start.copy()
        place[self._free] += z * self._radius
        return place

    def _evaluated(self, z: Array) -> tuple[Array, Array]:
        # SLSQP asks for the objective, the limits and their gradients one at a time.
        key = z.tobytes()
        if self._last is None or self._last[0] != key:
            values, gradients = self._evaluate(self._moved(z))
            self._last = key, (values, np.ascontiguousarray(gradients[:, self._columns]))
        return self._last[1]

    def lowest(self, z: Array) -> Array:
        """Minimise the objective within the limits, starting from z."""

        def objective(z: Array) -> tuple[float, Array]:
            values, gradients = self._evaluated(z)
            return values[0], gradients[0].copy()

        return self._minimize(objective, z)

    def lowest_given(self, curvature: Array, z: Array) -> Array:
        """As `lowest`, given the Lagrangian's Hessian per radius in the ordered variables."""
        curvature = curvature[np.ix_(self._columns, self._columns)]
        return lowest_with_curvature(self._evaluated, curvature, z, self._ends)

    def along_limits(self, z: Array) -> Array | None:
        """Go on from a solution where the slope along the limits is far below that across them.

        SLSQP stops early there, so most of the objective's pull across them is taken out. None if
        z is no such solution.
        """
        values, gradients = self._evaluated(z)
        if len(values) == 1 or len(z) > settings.MANY_FOR_SLSQP:
            return None
        unit, (low, high) = np.eye(len(z)), self._ends
        normals = np.concatenate([gradients[1:], unit, -unit])
        active = np.concatenate([values[1:], z - high, low - z]) > -settings.ACTIVE_LIMIT
        if not active.any() or not np.isfinite(gradients).all():
            return None
        pulls = np.zeros(len(normals))
        pulls[active] = non_negative_fit(normals[active].T, -gradients[0], settings.PULL_RIDGE)
        slope = float(np.linalg.norm(gradients[0] + pulls @ normals))
        faintest, clearest = settings.FAINT_SLOPES
        if not faintest < slope < clearest:
            return None
        slope, count = max(slope, settings.LEAST_MAGNIFIED_SLOPE), len(values) - 1
        pulls = np.maximum(pulls - settings.PULL_LEFT * slope, 0) / slope
        weights, tilt = np.append(1 / slope, pulls[:count]), pulls[count:] @ normals[count:]

        def lagrangian(z: Array) -> tuple[float, Array]:
            values, gradients = self._evaluated(z)
            return weights @ values + tilt @ z, weights @ gradients + tilt

        return self._minimize(lagrangian, z)

    def _minimize(self, function: Callable[[Array], tuple[float, Array]], z: Array) -> Array:
        """SLSQP (Kraft, 1994) on a function that gives its gradient too, within the limits."""
        limits = {
            "type": "ineq",
            "fun": lambda z: -self._evaluated(z)[0][1:],
            "jac": lambda z: -self._evaluated(z)[1][1:],
        }
        has_limits = len(self._evaluated(z)[0]) > 1
        iterations = settings.SLSQP_ITERATIONS + settings.SLSQP_ITERATIONS_PER_VARIABLE * len(z)
        iterations = min(iterations, settings.SLSQP_WORK // len(z))
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                function,
                z,
                jac=True,
                bounds=self._ends.T.tolist(),
                constraints=[limits] if has_limits else [],
                method="SLSQP",
                options={"maxiter": iterations, "ftol": settings.SLSQP_TOLERANCE},
            ).x
        return np.clip(found, *self._ends) if np.isfinite(found).all() else z

    def least_violating(self, z: Array) -> Array:
        """Gauss-Newton steps on the violations, each the shortest that would mend them."""
        weights = np.ones(len(self._evaluated(z)[0]) - 1)
        weights[self._modelled :] = settings.WALL_WEIGHT
        before = self._violation(z, weights)
        for _ in range(settings.MENDING_STEPS):
            values, gradients = self._evaluated(z)
            is_finite = np.isfinite(before) and np.isfinite(gradients).all()
            if before < settings.MENDED_VIOLATION or not is_finite:
                break
            step = _mending_step(values[1:], gradients[1:], weights, *(self._ends - z))
            z, after = self._backtrack(z, step, weights, before)
            if after > settings.MENDING_SETTLED * before:
                break
            before = after
        return z

    def _backtrack(
        self, z: Array, step: Array, weights: Array, before: float
    ) -> tuple[Array, float]:
        """The farthest trial along a step that violates less, or else z, with its violation."""
        for share in settings.MENDING_SHARES:
            trial = np.clip(z + share * step, *self._ends)
            if (after := self._violation(trial, weights)) < before:
                return trial, after
        return z, before

    def _violation(self, z: Array, weights: Array) -> float:
        excess = weights * np.maximum(self._evaluated(z)[0][1:], 0)
        return float(excess @ excess)


def _mending_step(
    values: Array, gradients: Array, weights: Array, low: Array, high: Array
) -> Array:
    """The least-distance step with ``values + gradients @ step <= slack``, the slack being dear.

    By the reduction to non-negative least squares of Lawson and Hanson (1974).
    """
    count, size = len(low), max(values.max(), TINY)
    size = min(size, settings.MENDING_WIDTHS * (high - low).max())
    rows = np.concatenate([-gradients, np.eye(count), -np.eye(count)])
    needs = np.concatenate([values, low, -high]) / size
    slacks = np.append(settings.MENDING_SLACK / weights, np.zeros(2 * count))
    # Most rows never matter, and the time grows with their cube. So they join once they are broken.
    is_used = (needs >= 0) | (count <= settings.MANY_FOR_SLSQP)
    while True:
        step = _least_distance(rows[is_used], needs[is_used], slacks[is_used])
        if not (is_broken := (rows @ step < needs) & ~is_used).any():
            return size * step
        is_used |= is_broken


def _least_distance(rows: Array, needs: Array, slacks: Array) -> Array:
    matrix = np.concatenate([rows.T, np.diag(slacks)[slacks > 0], needs[None]])
    target = np.zeros(len(matrix))
    target[-1] = 1
    residual = matrix @ non_negative_fit(matrix, target, 0.0) - target
    return -residual[: rows.shape[1]] / min(residual[-1], -TINY)
