"""Hosts' two-sided limits as values of g <= 0, and their derivatives."""

from typing import Any

import numpy as np

from asktell.algorithms.ensembles.auto import Portfolio
from asktell.algorithms.registry import resolve
from asktell.algorithms.trust_region.method import ModelTrustRegion
from asktell.support.arrays import Array

UNBOUNDED = 1e30  # OpenMDAO's infinity
_AMPLE_MARGIN = 1.0  # stands in for an infinite one; a huge number would swamp the models


def finite_margins(g: Any) -> Array:
    """To a host, g = -inf is a limit that is met. Told as it is, it would be a failure."""
    g = np.asarray(g, float)
    return np.where(g == -np.inf, -_AMPLE_MARGIN, g)


def excess(values: Any, lower: Any, upper: Any, equality_tol: float) -> Array:
    """g for ``lower <= values <= upper``; None is no limit, and equal limits get a tolerance."""
    ends = (-np.inf if lower is None else lower, np.inf if upper is None else upper)
    values, lower, upper = np.broadcast_arrays(
        *(np.ravel(np.asarray(v, float)) for v in (values, *ends))
    )
    slack = np.where(lower == upper, equality_tol, 0)
    with np.errstate(all="ignore"):
        below, above = lower - values - slack, values - upper - slack
    return finite_margins(np.concatenate([below[lower > -UNBOUNDED], above[upper < UNBOUNDED]]))


def excess_slopes(jacobian: Array, lower: Any, upper: Any) -> Array:
    """The derivatives of `excess`, from a row of those for each value."""
    ends = (-np.inf if lower is None else lower, np.inf if upper is None else upper)
    rows, lower, upper = np.broadcast_arrays(
        np.arange(len(jacobian)), *(np.ravel(np.asarray(end, float)) for end in ends)
    )
    return np.vstack([-jacobian[rows[lower > -UNBOUNDED]], jacobian[rows[upper < UNBOUNDED]]])


def uses_derivatives(algorithm: Any) -> bool:
    """For the others, a host's derivatives would be computed for nothing."""
    return issubclass(resolve(algorithm), ModelTrustRegion | Portfolio)
