"""What the values and the slopes at other points add to a linear model that is exact at the centre.

It is a Gaussian process on the Taylor terms from the second degree up. Its kernel depends only on
dot products, so the slopes across the span of the points are independent of all else, and its cost
hardly grows with the number of variables. Arrays have a first axis for the responses, which are
fitted side by side, each in inputs of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from asktell.models.settings import TINY
from asktell.models.slopes import settings
from asktell.support.arrays import Array

_SERIES = np.array([0, 0, *(2 / math.factorial(p) for p in range(2, settings.DEGREE + 1))])
_KERNELS = [np.polynomial.polynomial.polyder(_SERIES, order)[::-1] for order in (0, 1, 2)]


class Bends(NamedTuple):
    """How responses depart from a model at some points, nearest first."""

    offsets: Array  # (responses, points, inputs)
    values: Array  # (responses, points)
    slopes: Array  # (responses, points, inputs)
    value_rounding: Array  # (responses,)
    slope_rounding: Array  # (responses,)

    def nearest(self, count: int) -> "Bends":
        near = np.s_[:, :count]
        return self._replace(
            offsets=self.offsets[near], values=self.values[near], slopes=self.slopes[near]
        )

    def of(self, responses: Array) -> "Bends":
        return Bends(*(each[responses] for each in self))

    @property
    def is_bent(self) -> Array:
        """Whether each response's slope in each input departs by more than rounding."""
        least = settings.STRAIGHT_ROUNDINGS * self.slope_rounding[:, None]
        return ~(abs(self.slopes).max(axis=1, initial=0) <= least)

    @property
    def distances(self) -> Array:
        return np.linalg.norm(self.offsets, axis=2) + TINY


def _kernel(products: Array, order: int) -> Array:
    """The kernel, or one of its derivatives, as a function of the dot product."""
    total = _KERNELS[order][0]
    for coefficient in _KERNELS[order][1:]:
        total = total * products + coefficient
    return total


def _remainder(squares: Array) -> Array:
    """The variance of the first term left out, over the square of the distance."""
    return squares**settings.DEGREE * (2 / math.factorial(settings.DEGREE + 1))


def _transposed(stack: Array) -> Array:
    return stack.swapaxes(1, 2)


class _Covariances:
    """A stack of them, whose rows differ by orders of magnitude."""

    def __init__(self, covariances: Array, noise: Array) -> None:
        self._scales = scales = 1 / np.sqrt(np.einsum("rii->ri", covariances) + noise + TINY)
        self._correlations = covariances * (scales[:, None] * scales[:, :, None])
        np.einsum("rii->ri", self._correlations)[...] = 1 + settings.NUGGET

    def log_determinants(self) -> Array:
        return np.linalg.slogdet(self._correlations)[1] - 2 * np.log(self._scales).sum(axis=1)

    def solve(self, columns: Array) -> Array:
        scales = self._scales[:, :, None]
        return np.linalg.solve(self._correlations, columns * scales) * scales


class SlopeRegression:
    """Fits bends, in inputs that are multiplied by `weights`, shape (responses, inputs).

    The terms of each degree are about as large at a distance of 1 in those. An input of weight zero
    is one that the response does not depend on.
    """

    def __init__(self, bends: Bends, weights: Array) -> None:
        self._weights, is_used = weights, weights > 0
        divisors = np.where(is_used, weights, 1)
        self._offsets = offsets = bends.offsets * weights[:, None]
        slopes = bends.slopes / divisors[:, None]
        self._basis, triangle = np.linalg.qr(_transposed(offsets))
        self._spanned = spanned = _transposed(triangle)
        responses, count, rank = spanned.shape
        along = slopes @ self._basis
        across = slopes - along @ _transposed(self._basis)

        products = spanned @ triangle
        squares = np.einsum("rii->ri", products)
        first = _kernel(products, 1)
        value_noise, slope_noise = self._noises(bends, slopes, squares)
        self._joint = _Covariances(
            _covariance(spanned, products, first),
            np.hstack([value_noise, slope_noise.repeat(rank, axis=1)]),
        )
        self._apart = apart = _Covariances(first, slope_noise)
        data = np.hstack([bends.values, along.reshape(responses, -1)])
        solved, solved_across = self._joint.solve(data[:, :, None])[:, :, 0], apart.solve(across)
        self._by_value = solved[:, :count]
        solved_along = solved[:, count:].reshape(along.shape)
        self._by_slope = solved_across + solved_along @ _transposed(self._basis)

        self._used = used = is_used.sum(axis=1)
        misfit = (data * solved).sum(axis=1) + (across * solved_across).sum(axis=(1, 2))
        rounding = (bends.slope_rounding / divisors.max(axis=1)) ** 2 / (squares.max(axis=1) + TINY)
        self._variance = np.maximum(misfit / (count * (used + 1)), rounding) + TINY

    def scores(self) -> Array:
        """The negative log-likelihood of each response's bends."""
        _, count, rank = self._spanned.shape
        volume = self._joint.log_determinants()
        volume += (self._used - rank) * self._apart.log_determinants()
        weighting = np.log(np.where(self._weights > 0, self._weights, 1)).sum(axis=1)
        return count * ((self._used + 1) * np.log(self._variance) / 2 + weighting) + volume / 2

    def _noises(self, bends: Bends, slopes: Array, squares: Array) -> tuple[Array, Array]:
        """The variances of each point's value and slopes that the terms do not explain."""
        curvatures = np.sqrt((slopes * slopes).sum(axis=2) / (squares + TINY))
        usual = np.median(curvatures, axis=1, keepdims=True) + bends.value_rounding[:, None] + TINY
        slope_rounding = bends.slope_rounding / (self._weights.max(axis=1) + TINY)
        remainder = _remainder(squares)
        return (
            remainder * squares + (bends.value_rounding[:, None] / usual) ** 2,
            remainder * (settings.DEGREE + 1) ** 2 + (slope_rounding[:, None] / usual) ** 2,
        )

    def __call__(self, offset: Array) -> tuple[Array, Array]:
        """The bend of each response at its row of `offset`, and the gradient of that."""
        offset = (offset * self._weights)[:, :, None]
        products, pulls = (self._offsets @ offset)[:, :, 0], (self._by_slope @ offset)[:, :, 0]
        kernel, first, second = (_kernel(products, order) for order in (0, 1, 2))
        values = (self._by_value * kernel + pulls * first).sum(axis=1)
        shares = self._by_value * first + pulls * second
        gradients = shares[:, None] @ self._offsets + first[:, None] @ self._by_slope
        return values, gradients[:, 0] * self._weights

    def deviations(self, offset: Array) -> Array:
        """How far off each response's bend may be."""
        offset = offset * self._weights
        along = offset[:, None] @ self._basis
        products = (self._spanned * along).sum(axis=2)
        with_slopes = _kernel(products, 1)[:, :, None] * along
        covariances = np.hstack([_kernel(products, 0), with_slopes.reshape(len(offset), -1)])
        known = (covariances * self._joint.solve(covariances[:, :, None])[:, :, 0]).sum(axis=1)
        square = (offset * offset).sum(axis=1)
        unknown = np.maximum(_kernel(square, 0) - known, 0) + _remainder(square) * square
        return np.sqrt(self._variance * unknown)


def _covariance(spanned: Array, products: Array, first: Array) -> Array:
    """Of the values at the points, and then of each point's slopes within their span."""
    responses, count, rank = spanned.shape
    size = count * rank
    covariance = np.empty((responses, count + size, count + size))
    covariance[:, :count, :count] = _kernel(products, 0)
    mixed = (first[:, :, :, None] * spanned[:, :, None]).reshape(responses, count, size)
    covariance[:, :count, count:], covariance[:, count:, :count] = mixed, _transposed(mixed)
    # The axes are the response, a point, a direction, another point and another direction.
    slopes = np.einsum("rij,rja->riaj", _kernel(products, 2), spanned)[..., None]
    slopes = slopes * spanned[:, :, None, None]
    np.einsum("riaja->rija", slopes)[...] += first[..., None]
    covariance[:, count:, count:] = slopes.reshape(responses, size, size)
    return covariance


def weights_for(bends: Bends, is_used: Array) -> Array:
    """Weights that favour the inputs whose slopes change most, and put the middle point at 1."""
    changes = np.linalg.norm(bends.slopes / bends.distances[:, :, None], axis=1) + TINY
    shares = changes / changes.max(axis=1, keepdims=True)
    weights = np.sqrt(np.maximum(shares, settings.LEAST_CHANGE)) * is_used
    distances = np.median(np.linalg.norm(bends.offsets * weights[:, None], axis=2), axis=1)
    least = settings.LEAST_CHANGE * np.median(bends.distances, axis=1)
    return weights / np.maximum(distances, least)[:, None]


def scores_by_length(bends: Bends, weights: Array, lengths: tuple[float, ...]) -> Array:
    """A row of scores for each divisor of the weights. One regression is quicker than several."""
    every = np.tile(np.arange(len(weights)), len(lengths))
    divisors = np.repeat(lengths, len(weights))[:, None]
    scores = SlopeRegression(bends.of(every), weights[every] / divisors).scores()
    return np.where(np.isfinite(scores), scores, np.inf).reshape(len(lengths), -1)


def likeliest(bends: Bends, weights: Array) -> SlopeRegression:
    """The regression under the multiple of each response's weights that explains it best."""
    if weights.size > settings.MOST_CONTESTED:
        return SlopeRegression(bends, weights / settings.UNCONTESTED_LENGTH)
    responses, inputs = weights.shape
    few = bends.nearest(affordable_points(responses * len(settings.LENGTHS), inputs))
    best = scores_by_length(few, weights, settings.LENGTHS).argmin(axis=0)
    return SlopeRegression(bends, weights / np.array(settings.LENGTHS)[best, None])


def affordable_points(responses: int, inputs: int) -> int:
    """The most points whose covariances hold no more values than a proposal has time for."""
    counts = np.arange(settings.MOST_POINTS + 1)
    fits = responses * (counts * (np.minimum(counts, inputs) + 1)) ** 2 <= settings.WORK
    return max(int(counts[fits].max()), settings.LEAST_POINTS)
