"""One model of the curvature that decides a step: that of the Lagrangian.

Among many variables, each response's own regression sees few directions, and its errors in the
others do not cancel against those of the limits. Their weighted sum is a single function, so it
can afford every point. The objective's model is then corrected so that the sum follows it.
"""

import numpy as np

from asktell.models.least_squares import non_negative_fit
from asktell.models.settings import TINY
from asktell.models.slopes import settings
from asktell.models.slopes.memory import remembered
from asktell.models.slopes.regression import Bends
from asktell.support.arrays import Array


def multipliers(gradients: Array, ends: Array, reach: float) -> Array:
    """A weight per response, 1 for the objective, under which the gradients most nearly cancel.

    `ends` are the changes that take each response to its upper limit and to its lower one, which is
    zero if it has none. A limit counts for less the more of `reach` lies between it and the centre.
    """
    floored = np.flatnonzero(ends[:, 1])
    rows = np.append(np.arange(1, len(gradients)), floored)
    signs = np.append(np.ones(len(gradients) - 1), -np.ones(len(floored)))
    slacks = np.maximum(np.append(ends[1:, 0], -ends[floored, 1]), 0) / reach
    distances = slacks / (np.linalg.norm(gradients[rows], axis=1) + TINY)
    near = distances.argsort(kind="stable")[: settings.LIMITS_PER_INPUT * gradients.shape[1]]
    near = near[distances[near] < settings.LIMIT_REACH]
    rows, signs, slacks = rows[near], signs[near], slacks[near]
    weights = np.eye(1, len(gradients))[0]
    if len(rows):
        matrix = np.vstack([gradients[rows].T * signs, np.diag(slacks)])
        target = np.append(-gradients[0], np.zeros(len(rows)))
        np.add.at(
            weights, rows, signs * non_negative_fit(matrix, target, settings.MULTIPLIER_RIDGE)
        )
    return weights


def summed(bends: Bends, weights: Array, rates: Array, steps: Array) -> tuple[int, Bends]:
    """The response that bends the weighted sum most, and that sum in this response's inputs."""
    lead = int((abs(weights) * np.linalg.norm(bends.slopes[:, 0], axis=1)).argmax())
    slopes = np.zeros_like(steps)
    for i in np.flatnonzero(weights):
        slopes += weights[i] * bends.slopes[i] * np.exp((rates[i] - rates[lead]) * steps)
    roundings = (abs(weights)[None] @ each for each in (bends.value_rounding, bends.slope_rounding))
    return lead, Bends(
        bends.offsets[[lead]], weights[None] @ bends.values, slopes[None], *roundings
    )


def hessian_of(bends: Bends, diagonal: Array) -> Array:
    """Of the bends of one function, whose model has the curvatures `diagonal` already."""
    is_bent = bends.is_bent[0] | (diagonal != 0)
    offsets, slopes = bends.offsets[0][:, is_bent], bends.slopes[0][:, is_bent]
    usual = np.median(np.linalg.norm(slopes, axis=1) / bends.distances[0])
    least = settings.LEAST_START * usual + settings.ROUNDING
    start = np.diag(np.maximum(abs(diagonal[is_bent]), least))
    root, hessian = remembered(start, offsets, bends.values[0], slopes), np.diag(0 * diagonal)
    hessian[np.ix_(is_bent, is_bent)] = root @ root.T - start
    return hessian
