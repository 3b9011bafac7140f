"""Least squares with signs."""

import numpy as np
from scipy.optimize import lsq_linear, nnls

from asktell.support.arrays import Array


def non_negative_fit(matrix: Array, target: Array, ridge: float) -> Array:
    """Least squares with non-negative unknowns (Lawson and Hanson, 1974).

    The ridge makes the answer unique.
    """
    count = matrix.shape[1]
    if ridge:
        matrix = np.concatenate([matrix, ridge * np.eye(count)])
        target = np.append(target, np.zeros(count))
    try:
        return nnls(matrix, target)[0]
    except (RuntimeError, np.linalg.LinAlgError):
        return lsq_linear(matrix, target, (0, np.inf)).x
