"""A positive Hessian from the slopes at many points, as a quasi-Newton method would remember it.

BFGS updates give a first one, which is cautious in the directions that no step has taken. A fit to
all the points at once then corrects it, and makes it exact for a quadratic.
"""

import numpy as np

from asktell.models.settings import TINY
from asktell.models.slopes import settings
from asktell.support.arrays import Array


def remembered(start: Array, offsets: Array, values: Array, slopes: Array) -> Array:
    """A root R of the Hessian, R @ R.T, from a positive `start` and rows of points, nearest first.

    `values` and `slopes` are what a function has beyond its linear part and `start`.
    """
    if len(offsets) > settings.SURE_POINTS:
        kept = _worth_keeping(np.sqrt(start.diagonal()), offsets, slopes)
        offsets, values, slopes = offsets[kept], values[kept], slopes[kept]
    rises = offsets @ start
    values, slopes = values + (rises * offsets).sum(axis=1) / 2, slopes + rises
    root = _root(_updated(start, offsets, values, slopes))
    return root if len(offsets) == 1 else _corrected(root, offsets, slopes)


def _worth_keeping(scales: Array, offsets: Array, slopes: Array) -> Array:
    """Far points are dropped if they would bring more error than the near ones show to be left."""
    lengths = np.linalg.norm(offsets * scales, axis=1, keepdims=True) + TINY
    steps, misses = offsets * scales / lengths, slopes / scales / lengths
    left = np.sqrt((misses[: settings.SURE_POINTS] ** 2).mean())
    kept = _errors(steps, misses, offsets) <= settings.KEPT_ERROR * left
    kept[: settings.SURE_POINTS] = True
    return kept


def _root(hessian: Array) -> Array:
    sizes, ways = np.linalg.eigh(hessian)
    return ways * np.sqrt(np.maximum(sizes, settings.LEAST_EIGENVALUE * sizes[-1] + TINY))


def _updated(hessian: Array, offsets: Array, values: Array, slopes: Array) -> Array:
    """An update for each point, the farthest first, along the step to its neighbour further in."""
    offsets, values, slopes = (np.insert(each, 0, 0, axis=0) for each in (offsets, values, slopes))
    for i in range(len(offsets) - 1, 0, -1):
        j = ((offsets[:i] - offsets[i]) ** 2).sum(axis=1).argmin()
        step, change = offsets[i] - offsets[j], slopes[i] - slopes[j]
        if (curvature := step @ change) > 0:
            # A cubic through both values and slopes gives the curvature at the inner end.
            miss = values[i] - values[j] - (slopes[i] + slopes[j]) @ step / 2
            share = settings.TRAPEZOID_FACTOR * miss / curvature
            change = change * (1 + np.clip(share, *settings.VALUE_CORRECTIONS))
        hessian = _damped_update(hessian, step, change)
    return hessian


def _damped_update(hessian: Array, step: Array, change: Array) -> Array:
    """The BFGS update, kept positive by Powell's damping."""
    expected = hessian @ step
    old, new = step @ expected, step @ change
    if not old > 0:
        return hessian
    if new < settings.DAMPING * old:
        share = (1 - settings.DAMPING) * old / (old - new)
        change, new = share * change + (1 - share) * expected, settings.DAMPING * old
    return hessian + np.outer(change, change / new) - np.outer(expected, expected / old)


def _corrected(root: Array, offsets: Array, slopes: Array) -> Array:
    """The least symmetric change that explains the slopes, in units in which the Hessian is 1."""
    steps = offsets @ root
    lengths = np.linalg.norm(steps, axis=1, keepdims=True) + TINY
    steps, misses = steps / lengths, (np.linalg.solve(root, slopes.T).T - steps) / lengths
    usual_miss = np.sqrt(np.median((misses * misses).mean(axis=1)))
    weighted = steps * (usual_miss / _errors(steps, misses, offsets))[:, None] ** 2
    # That is a Lyapunov equation, which falls apart in the directions of the steps.
    evidence, ways = np.linalg.eigh(weighted.T @ steps)
    evidence, pulls = np.maximum(evidence, 0), ways.T @ weighted.T @ misses @ ways
    changes, turns = np.linalg.eigh((pulls + pulls.T) / (evidence + evidence[:, None] + 1))
    # Curvature that is lowered by mistake sends the next step to the edge of the trust region.
    doubts = np.sqrt((1 / (1 + evidence)) @ (turns * turns))
    least = np.maximum(doubts, settings.LEAST_KEPT)
    return root @ ways @ turns * np.sqrt(np.maximum(abs(1 + changes), least))


def _errors(steps: Array, misses: Array, offsets: Array) -> Array:
    """How far each point is from a quadratic, whose slopes times steps would be symmetric."""
    distances, near = np.linalg.norm(offsets, axis=1) + TINY, slice(settings.SKEW_POINTS)
    products = steps[near] @ misses[near].T
    nearer, farther = np.triu_indices(len(products), 1)
    skew = np.median(abs(products - products.T)[nearer, farther] / distances[farther])
    return settings.SKEW_FACTOR * skew * distances + settings.LEAST_SKEW
