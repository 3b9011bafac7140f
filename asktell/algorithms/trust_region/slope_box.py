"""A quicker solver for a subproblem whose curvature is known, as it is from slopes.

SLSQP learns curvature a direction at a time, which among 100 variables takes hundreds of costly
iterations. In units in which the curvature is 1 already, it takes a few.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from asktell.algorithms.trust_region import slope_settings as settings
from asktell.support.arrays import Array


def lowest_with_curvature(
    evaluate: Callable[[Array], tuple[Array, Array]], curvature: Array, z: Array, ends: Array
) -> Array:
    """Minimise the first of some values from z, with the others at most 0, between two `ends`.

    `evaluate` gives the values and their gradients, and `curvature` is the Lagrangian's Hessian.
    """
    sizes, ways = np.linalg.eigh(curvature)
    to_step = ways / np.sqrt(np.maximum(abs(sizes), settings.LEAST_CURVATURE))
    values, gradients = evaluate(z)
    reaches = abs(gradients[1:]) @ abs(ends - z).max(axis=0)
    is_near = values[1:] + settings.NEAR_REACH * reaches > 0
    for _ in range(settings.SCREENINGS):
        found = _solved(evaluate, to_step, z, ends, 1 + np.flatnonzero(is_near))
        is_broken = (evaluate(found)[0][1:] > 0) & ~is_near
        if not is_broken.any():
            break
        is_near |= is_broken
    return found


def _solved(
    evaluate: Callable[[Array], tuple[Array, Array]],
    to_step: Array,
    z: Array,
    ends: Array,
    rows: Array,
) -> Array:
    """Heeding only these rows of the values."""

    def moved(u: Array) -> tuple[Array, Array]:
        return evaluate(np.clip(z + to_step @ u, *ends))

    def room(u: Array) -> Array:
        at = z + to_step @ u
        return np.concatenate([-moved(u)[0][rows], at - ends[0], ends[1] - at])

    def room_slopes(u: Array) -> Array:
        return np.vstack([-moved(u)[1][rows] @ to_step, to_step, -to_step])

    with warnings.catch_warnings(action="ignore"):
        u = minimize(
            lambda u: moved(u)[0][0],
            np.zeros(len(z)),
            jac=lambda u: moved(u)[1][0] @ to_step,
            constraints={"type": "ineq", "fun": room, "jac": room_slopes},
            method="SLSQP",
            options={"maxiter": settings.ITERATIONS, "ftol": settings.TOLERANCE},
        ).x
    return np.clip(z + to_step @ u, *ends) if np.isfinite(u).all() else z
