"""An interior-point solver for subproblems with many variables and limits.

SLSQP finds the active limits anew in each iteration, which takes ten milliseconds at 90 variables
and 200 limits. An iteration here is one Cholesky factorisation. It is the line-search method of
Nocedal and Wright (2006, chapter 19), with Mehrotra's choice of the barrier and damped BFGS.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from asktell.algorithms.trust_region import interior_settings as settings
from asktell.algorithms.trust_region.box import Box
from asktell.support.arrays import Array

# The objective and then the limits, met where <= 0, and a row for the gradient of each.
Evaluate = Callable[[Array], tuple[Array, Array]]


class _Step(NamedTuple):
    z: Array
    slacks: Array
    multipliers: Array


class _Solver:
    """Slacks and multipliers have an entry per limit, per upper bound and per lower bound."""

    def __init__(self, evaluate: Evaluate, z: Array, low: Array, high: Array) -> None:
        self._evaluate, self._low, self._high = evaluate, low, high
        inset = settings.FIRST_INSET * np.minimum(high - low, 1)
        self.z = np.clip(z, low + inset, high - inset)
        self._objective, self._rows, self._gradients = self._at(self.z)
        self._count = len(self._gradients) - 1
        self._slacks = -self._rows
        self._slacks[: self._count] = np.maximum(self._slacks[: self._count], settings.FIRST_SLACK)
        self._multipliers = settings.FIRST_BARRIER / self._slacks
        self._hessian = settings.FIRST_CURVATURE * np.eye(len(z))
        self._penalty = 0.0

    def _at(self, z: Array) -> tuple[float, Array, Array]:
        values, gradients = self._evaluate(z)
        return values[0], np.concatenate([values[1:], z - self._high, self._low - z]), gradients

    def _pull(self, weights: Array, gradients: Array) -> Array:
        """The weighted sum of the gradients of the limits and the bounds."""
        upper, lower = weights[self._count :].reshape(2, -1)
        return weights[: self._count] @ gradients[1:] + upper - lower

    def _newton(self, factor: Array, targets: Array | float) -> _Step:
        """Towards these products of slack and multiplier."""
        slacks, multipliers, gradients = self._slacks, self._multipliers, self._gradients
        misses = self._rows + slacks
        downhill = -gradients[0] - self._pull((targets + multipliers * misses) / slacks, gradients)
        z = lapack.dpotrs(factor, downhill)[0]
        changes = -misses - np.concatenate([gradients[1:] @ z, z, -z])
        return _Step(z, changes, (targets - multipliers * changes) / slacks - multipliers)

    def advance(self) -> bool | None:
        """One iteration. True if it has converged, False if it is stuck."""
        slacks, multipliers, jacobian = self._slacks, self._multipliers, self._gradients[1:]
        weights = multipliers / slacks
        scaled = jacobian * np.sqrt(weights[: self._count, None])
        of_bounds = np.diag(weights[self._count :].reshape(2, -1).sum(axis=0))
        factor, has_failed = lapack.dpotrf(self._hessian + scaled.T @ scaled + of_bounds)
        if has_failed:
            return False
        bold, gap = self._newton(factor, 0.0), float(slacks @ multipliers)
        left = float(
            (slacks + _longest(slacks, bold.slacks) * bold.slacks)
            @ (multipliers + _longest(multipliers, bold.multipliers) * bold.multipliers)
        )
        error = max(gap, abs(self._gradients[0] @ bold.z), self._rows.max())
        if error < settings.TOLERANCE:
            return True
        share = max((left / gap) ** 2, settings.LEAST_BARRIER_SHARE)
        barrier = max(share * gap, settings.LEAST_BARRIER_SHARE * settings.TOLERANCE) / len(slacks)
        if self._take(self._newton(factor, barrier), barrier):
            return None
        return bool(error < settings.LOOSE_TOLERANCE)

    def _take(self, step: _Step, barrier: float) -> bool:
        """Go as far along it as lowers the merit; False if nothing does."""
        self._penalty = max(
            (self._multipliers + step.multipliers)[: self._count].max(initial=0),
            self._penalty / 2,
        )

        def merit(objective: float, rows: Array, slacks: Array) -> float:
            misses = np.maximum(rows + slacks, 0).sum()
            return objective - barrier * np.log(slacks).sum() + self._penalty * misses

        before = merit(self._objective, self._rows, self._slacks)
        share = _longest(self._slacks, step.slacks)
        for _ in range(settings.BACKTRACKS):
            objective, rows, gradients = self._at(z := self.z + share * step.z)
            slacks = self._slacks + share * step.slacks
            # A limit that curves is simply given the slack that it has, unless that is far less.
            slacks = np.where(-rows > settings.KEPT_SLACK * slacks, -rows, slacks)
            if merit(objective, rows, slacks) < before:
                break
            share *= settings.BACKTRACK_SHARE
        else:
            return False
        self._multipliers += _longest(self._multipliers, step.multipliers) * step.multipliers
        turn = gradients - self._gradients
        self._learn(z - self.z, turn[0] + self._multipliers[: self._count] @ turn[1:])
        self.z, self._slacks = z, slacks
        self._objective, self._rows, self._gradients = objective, rows, gradients
        return True

    def _learn(self, step: Array, turn: Array) -> None:
        """Powell's damped BFGS update of the Lagrangian's Hessian."""
        expected = self._hessian @ step
        curvature, found = step @ expected, step @ turn
        if not curvature > 0:
            return
        if found < settings.DAMPING * curvature:
            share = (1 - settings.DAMPING) * curvature / (curvature - found)
            turn = share * turn + (1 - share) * expected
        self._hessian += np.outer(turn, turn / (step @ turn))
        self._hessian -= np.outer(expected, expected / curvature)

    def on_bounds(self) -> Array:
        """z, with each variable that presses against a bound put on it."""
        slacks, multipliers = self._slacks[self._count :], self._multipliers[self._count :]
        upper, lower = (slacks < np.minimum(multipliers, settings.LOOSE_TOLERANCE)).reshape(2, -1)
        return np.where(upper, self._high, np.where(lower, self._low, self.z))


def _longest(values: Array, changes: Array) -> float:
    """The share of these changes, up to all of them, that keeps the values clearly positive."""
    return settings.TO_BOUNDARY / max((-changes / values).max(), settings.TO_BOUNDARY)


def interior_minimum(evaluate: Evaluate, z: Array, low: Array, high: Array) -> Array | None:
    """Minimise within the limits and the bounds, from near z; None if that does not converge."""
    with np.errstate(all="ignore"):
        solver = _Solver(evaluate, z, low, high)
        for _ in range(settings.ITERATIONS):
            if (has_converged := solver.advance()) is not None:
                return solver.on_bounds() if has_converged else None
    return None


class InteriorBox(Box):
    """Leaves to SLSQP what is small, and what this solver fails at."""

    def lowest(self, z: Array) -> Array:
        is_large = len(z) >= settings.FEWEST_VARIABLES
        found = interior_minimum(self._evaluated, z, *self._ends) if is_large else None
        return super().lowest(z) if found is None else found
