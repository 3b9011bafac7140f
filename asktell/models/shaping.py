"""Learning a shape from the responses that were fitted with it, a little after each fit."""

import numpy as np

from asktell.models import settings
from asktell.models.kernel import TERMS, Shape
from asktell.models.regression import Regression
from asktell.support.arrays import Array


def reshaped(
    regression: Regression, values: Array, shares: Array, ordered: int, reluctance: float
) -> Shape:
    """The regression's shape, moved towards the likeliest for these columns of values.

    `shares` say how much each column counts, and the first `ordered` inputs have a metric. Noise
    grows only if it explains `reluctance` times what it is expected to.
    """
    count, width = regression.offsets.shape
    weights = regression.to_weights @ values
    variances = (weights * values).sum(axis=0) / max(count - width, 1)
    is_telling = variances > 0
    if count <= width + settings.SPARE_POINTS_TO_LEARN or not shares[is_telling].any():
        return regression.shape
    shares = shares[is_telling] / shares[is_telling].sum()
    weights = weights[:, is_telling] * np.sqrt(shares / variances[is_telling])
    learned = _variances(regression, weights, reluctance)
    if not np.isfinite(learned).all():
        return regression.shape
    leading = weights[:, np.argsort(-shares, kind="stable")[: settings.METRIC_RESPONSES]]
    metric = _metric(regression, leading, ordered)
    return Shape(**dict(zip(TERMS, learned.tolist(), strict=True)), metric=metric)


def _variances(regression: Regression, weights: Array, reluctance: float) -> Array:
    """A damped step of the fixed-point iteration for the evidence (MacKay, 1992).

    Each variance is multiplied by what its term explains, over what it was expected to.
    """
    shape = regression.shape
    old = np.array([getattr(shape, term) for term in TERMS])
    seen = np.maximum(old * regression.kernel.traces(weights @ weights.T), 0)
    expected = np.maximum(old * regression.kernel.traces(regression.to_weights), 0)
    ratios = (seen + settings.TERM_INERTIA) / (expected + settings.TERM_INERTIA)
    factors = np.clip(ratios, 1 / settings.MOST_RATIO, settings.MOST_RATIO) ** settings.TERM_RATE
    factors[-1] = _noise_factor(seen[-1], expected[-1], reluctance)
    new = old * factors
    # Only the ratios matter, so the terms of second degree keep a mean of 1.
    new /= new[: TERMS.index("cubic")].mean()
    return np.append(
        np.clip(new[:-1], *settings.TERM_VARIANCES), np.clip(new[-1], *settings.NOISE_VARIANCES)
    )


def _noise_factor(seen: float, expected: float, reluctance: float) -> float:
    """Noise stays just large enough to be noticed, and needs clear evidence to grow."""
    least, most = settings.NOISE_FACTORS
    ratio = (seen + settings.NOISE_INERTIA) / (expected + settings.NOISE_INERTIA)
    factor = ratio / reluctance
    if expected < settings.NOTICED_NOISE:
        factor = max(factor, settings.NOTICED_NOISE / (expected + settings.TINY))
    return min(max(factor, least), most)


def _metric(regression: Regression, weights: Array, ordered: int) -> Array | None:
    """The metric moves towards the size of the curvature, as that of a quasi-Newton method does.

    Where no curvature is seen it moves towards a rounder form of itself, so it stays bounded.
    """
    if not ordered:
        return None
    kernel = regression.kernel
    sizes, axes = np.linalg.eigh(kernel.metric[:ordered, :ordered])
    root, inverse = axes * np.sqrt(sizes), axes / np.sqrt(sizes)
    # From here on, in the coordinates in which the present metric is a sphere.
    seen = [inverse.T @ kernel.curvature(each)[:ordered, :ordered] @ inverse for each in weights.T]
    squared = np.sum([curvature @ curvature for curvature in seen], axis=0)
    if not (np.isfinite(squared).all() and squared.any()):
        return regression.shape.metric
    curvature, rounder = _power(squared, 1 / 2), sizes**settings.METRIC_MEMORY
    target = curvature / (curvature.diagonal() @ sizes)
    target += np.diag(settings.METRIC_FLOOR * rounder / rounder.sum() / sizes)
    sizes, axes = np.linalg.eigh(root @ _power(target, settings.METRIC_RATE) @ root.T)
    logs = np.log(np.maximum(sizes, sizes[-1] / settings.MOST_STRETCH))
    return (axes * np.exp(logs - logs.mean())) @ axes.T


def _power(matrix: Array, exponent: float) -> Array:
    sizes, axes = np.linalg.eigh(matrix)
    return (axes * abs(sizes) ** exponent) @ axes.T
