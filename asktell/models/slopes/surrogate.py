"""One model per response around a centre, from values and slopes."""

import numpy as np

from asktell.models.settings import TINY
from asktell.models.slopes import settings
from asktell.models.slopes.lagrangian import hessian_of, multipliers, summed
from asktell.models.slopes.regression import (
    Bends,
    SlopeRegression,
    affordable_points,
    likeliest,
    weights_for,
)
from asktell.models.slopes.transforms import Sloped, bends_under, best_transforms, stretched
from asktell.support.arrays import Array


class SlopeSurrogate:
    """Predicts each response as a warped change from the centre, where value and slope are exact.

    In its own transforms, a response is a linear part, a curvature along each input, and a
    regression on what those leave.

    Parameters
    ----------
    data : Sloped
    bend : ndarray, shape (inputs,)
        As `Frame` has it.
    limits : ndarray, shape (2, responses)
        Each response's upper and lower limit, or else its value at the centre.
    k : ndarray, shape (responses,), optional
        Of the warps, if they are not to be chosen.
    is_free : ndarray of bool, shape (inputs,), optional
        Which inputs are off their bounds. Give it if the first response is an objective that is to
        be minimised within the limits of the others.

    Attributes
    ----------
    curvature : ndarray, shape (inputs, inputs), or None
        With many inputs, the Lagrangian's Hessian at the centre, in the objective's units.
    """

    def __init__(
        self,
        data: Sloped,
        bend: Array,
        limits: Array,
        k: Array | None = None,
        is_free: Array | None = None,
    ) -> None:
        self._size = size = abs(data.slopes[:, :2]).max(axis=(1, 2))
        size[size == 0] = 1
        ends = (limits.T - data.values[:, :1]) / size[:, None]
        data = Sloped(data.steps, data.values / size[:, None], data.slopes / size[:, None, None])
        powers, k = best_transforms(data, bend, ends, None if k is None else k * size)
        self.k, self._rates = k / size, np.outer(powers, bend)
        self._linear, self._diagonal = data.slopes[:, 0], np.zeros_like(self._rates)
        self.curvature: Array | None = None
        self._regression: SlopeRegression | None = None
        self._hessian: Array | None = None  # of the Lagrangian's bends, in the inputs of `_lead`

        if len(data.steps) == 1 and is_free is not None:
            self._diagonal[0] = _first_curvature(data.values[0, 0], self._linear[0])
        bends = bends_under(data, self._rates, k)
        self._curved = curved = np.flatnonzero(bends.is_bent.any(axis=1))
        if not len(curved):
            return
        bends, is_used = bends.of(curved), data.is_used[curved]
        self._slope_errors = _slope_errors(bends)
        self._diagonal[curved] = _diagonal(bends)
        bends = _without(bends, self._diagonal[curved])
        near = bends.nearest(affordable_points(len(curved), len(bend)))
        self._regression = likeliest(near, weights_for(near, is_used))
        if is_free is not None and is_used.any(axis=0).sum() > settings.MOST_INPUTS_WITHOUT_MEMORY:
            reach = float(np.linalg.norm(data.steps[1]))
            self._fit_sum(bends, multipliers(self._linear[:, is_free], ends, reach), data.steps[1:])

    def _fit_sum(self, bends: Bends, weights: Array, steps: Array) -> None:
        self._weights = weights[self._curved]
        curvature = np.diag(weights @ (self._diagonal + self._linear * self._rates))
        lead, total = summed(bends, self._weights, self._rates[self._curved], steps)
        if total.is_bent.any() and np.isfinite(total.slopes**2).all():
            self._lead = self._curved[lead]
            # What is linear in one power of an input is curved in another.
            curvatures = self._diagonal + self._linear * (self._rates - self._rates[self._lead])
            self._hessian = hessian_of(total, weights @ curvatures)
            curvature += self._hessian
        self.curvature = curvature * self._size[0]

    def __call__(self, step: Array) -> tuple[Array, Array]:
        """The predictions a step from the centre, shape (responses,), and their gradients."""
        offsets, growth = stretched(step, self._rates)
        rises = self._diagonal * offsets
        values = ((self._linear + rises / 2) * offsets).sum(axis=1)
        gradients = (self._linear + rises) * growth
        if self._regression:
            bends, slopes = self._regression(offsets[self._curved])
            slopes *= growth[self._curved]
            values[self._curved] += bends
            gradients[self._curved] += slopes
            if self._hessian is not None:
                slope = self._hessian @ offsets[self._lead]
                values[0] += slope @ offsets[self._lead] / 2 - self._weights @ bends
                gradients[0] += slope * growth[self._lead] - self._weights @ slopes
        return values * self._size, gradients * self._size[:, None]

    def deviations(self, step: Array) -> Array:
        """How far off each prediction may be."""
        deviations = np.zeros(len(self._size))
        if self._regression:
            offsets = stretched(step, self._rates[self._curved])[0]
            deviations[self._curved] = self._regression.deviations(offsets)
            deviations[self._curved] += self._slope_errors * np.linalg.norm(offsets, axis=1)
            deviations *= 1 + settings.DEVIATION_PER_FOLD * np.log(len(offsets))
        return deviations * self._size


def _first_curvature(value: float, slopes: Array) -> float:
    """A guess for an objective, so that a box that is far too wide does not set the first step."""
    steepness = float(np.linalg.norm(slopes)) + TINY
    return steepness / max(settings.FIRST_FALL * abs(value) / steepness, settings.LEAST_FIRST_STEP)


def _slope_errors(bends: Bends) -> Array:
    """How inexact each response's slopes may be, going by the trapezoid rule's least misses."""
    bends = bends.nearest(settings.MOST_POINTS)
    misses = abs(bends.values - (bends.slopes * bends.offsets).sum(axis=2) / 2) / bends.distances
    error = settings.SLOPE_ERROR_FACTOR * misses.min(axis=1)
    return np.where(error < settings.LARGEST_SLOPE_ERROR, error, 0)


def _without(bends: Bends, diagonal: Array) -> Bends:
    rises = diagonal[:, None] * bends.offsets
    values = bends.values - (rises * bends.offsets).sum(axis=2) / 2
    return bends._replace(values=values, slopes=bends.slopes - rises)


def _quadratic_shares(bends: Bends) -> Array:
    """How much of each point's change of slope the centre's curvature accounts for, by a cubic.

    A step that lands far up a steep wall would else make all the next ones tiny.
    """
    turns = (bends.slopes * bends.offsets).sum(axis=2)
    shares = settings.TRAPEZOID_FACTOR * bends.values / np.where(turns == 0, 1, turns) - 2
    is_steep = abs(turns) > settings.STEEP * bends.distances
    return np.where(is_steep, np.clip(shares, 0, 1), 1)


def _diagonal(bends: Bends) -> Array:
    """Each input's own curvature, drawn towards their mean as far as that predicts better."""
    is_bent = bends.is_bent[:, None]
    are_many = is_bent.size > settings.MOST_CONTESTED
    bends = bends.nearest(settings.UNCONTESTED_POINTS if are_many else settings.MOST_POINTS)
    distances = bends.distances
    near = distances[:, : settings.DIAGONAL_POINTS].max(axis=1, keepdims=True)
    weights = (1 / distances / np.maximum(distances / near, 1))[:, :, None]
    offsets = bends.offsets * weights * is_bent
    slopes = bends.slopes * weights * _quadratic_shares(bends)[:, :, None]
    squares, products = offsets * offsets, offsets * slopes
    total = squares.sum(axis=(1, 2), keepdims=True) + TINY
    mean = products.sum(axis=(1, 2), keepdims=True) / total
    products -= mean * squares
    all_squares, all_products = (each.sum(axis=1, keepdims=True) for each in (squares, products))
    ridges = np.multiply.outer(settings.DIAGONAL_RIDGES, 1 / is_bent.sum(axis=2, keepdims=True))
    errors = []
    for ridge in ridges:
        left_out = mean + (all_products - products) / (all_squares - squares + ridge)
        errors.append(((slopes - left_out * offsets) ** 2).sum(axis=(1, 2)))
    best = ridges[np.argmin(errors, axis=0), np.arange(len(mean))]
    return ((mean + all_products / (all_squares + best)) * is_bent)[:, 0]
