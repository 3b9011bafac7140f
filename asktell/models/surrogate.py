"""One model per response around a centre, each in the transforms that predict it best."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell.models import settings
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.selection import Group, best_smoothness, best_transforms
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class Surrogate:
    """Predicts each response as a warped change from its value at the centre.

    Parameters
    ----------
    frame : Frame
    centre : ndarray, shape (D,)
        The place at which the models are exact.
    own : ndarray, shape (R,)
        The responses there.
    places : ndarray, shape (N, D)
        Other places.
    values : ndarray, shape (N, R)
        The responses at those.
    limits : ndarray, shape (any, R)
        Further values at which each response's warp must be defined.
    alike : bool
        Warp no response and make them equally smooth, so that errors which they share cancel in
        a Lagrangian.
    """

    def __init__(
        self,
        frame: Frame,
        centre: Array,
        own: Array,
        places: Array,
        values: Array,
        limits: Array,
        alike: bool = False,
    ) -> None:
        self.frame, self.centre = frame, centre
        powers = settings.POWERS if frame.bend.any() else settings.POWERS[:1]
        self._rates = np.outer(powers, frame.bend[frame.ordered])
        self._is_bent = self._rates != 0
        self._divisors = np.where(self._is_bent, self._rates, 1)
        self._offsets = _offsets(frame, centre, places, self._rates)

        # The choices are made with each response scaled to a largest change of 1.
        size = abs(values - own).max(axis=0)
        size[size == 0] = 1
        changes, ends = (values - own) / size, (limits - own) / size
        floor = settings.ROUNDING * (abs(own) / size + 1)
        usual = [Regression(offsets, settings.USUAL_LENGTH, 0.0) for offsets in self._offsets]
        power, k = best_transforms(usual, changes, ends, floor, alike)
        warped = Warp(np.zeros(len(own)), k)(changes)
        self._groups = best_smoothness(usual, power, warped, floor, alike)

        self.warp = Warp(own, k / size)
        self._size = size
        self._terms = _terms(self._groups, self._offsets, warped * size)

    def _features(self, place: Array) -> tuple[Array, Array]:
        """A place's inputs, a row per power, and their slopes in the ordered variables."""
        step = (place - self.centre)[self.frame.ordered]
        growth = np.expm1(self._rates * step)
        features = np.where(self._is_bent, growth / self._divisors, step)
        if self.frame.labelled:
            indicators = self.frame.indicators(place[None], self.centre)
            features = np.hstack([features, indicators.repeat(len(features), axis=0)])
        return features, growth + 1

    def __call__(self, place: Array) -> tuple[Array, Array]:
        """The predictions at a place, shape (R,), and their gradients, (R, ordered variables)."""
        features, slopes = self._features(place)
        constant, linear, square, cube = self._terms
        products = features[:, None, :] @ self._offsets.transpose(0, 2, 1)
        # By Euler's rule for homogeneous terms, the same sums give the values and the gradients.
        quadratic = (square * products) @ self._offsets
        cubic = (cube * (products * products)) @ self._offsets
        values = ((linear + quadratic + cubic) @ features[:, :, None]).sum(axis=0)[:, 0]
        by_feature = (linear + 2 * quadratic + 3 * cubic)[:, :, : slopes.shape[1]]
        return values + constant, (by_feature * slopes[:, None]).sum(axis=0)

    def deviations(self, place: Array) -> Array:
        """How far off each prediction at a place may be, shape (R,)."""
        features, deviations = self._features(place)[0], np.zeros(len(self._size))
        for regression, power, columns, curvature in self._groups:
            uncertainty = regression.uncertainty(features[power])
            deviations[columns] = curvature * self._size[columns] * uncertainty
        return deviations


# Takes responses, as a row for the centre and for each of the nearest other places in turn, and the
# `limits` of a `Surrogate`.
Fit = Callable[[Array, Array], Surrogate]


class _Terms(NamedTuple):
    """All the models' coefficients. A response's rows are zero under the powers it does not use."""

    constant: Array  # (responses,)
    linear: Array  # (powers, responses, inputs)
    square: Array  # (powers, responses, points)
    cube: Array  # (powers, responses, points)


def _terms(groups: list[Group], offsets: Array, warped: Array) -> _Terms:
    powers, count, width = offsets.shape
    responses = warped.shape[1]
    constant, linear = np.zeros(responses), np.zeros((powers, responses, width))
    square, cube = np.zeros((2, powers, responses, count))
    for regression, power, columns, _ in groups:
        weights = (regression.to_weights @ warped[:, columns]).T
        constant[columns] = weights.sum(axis=1) * regression.noise**2
        linear[power, columns] = (regression.to_gradient @ warped[:, columns]).T
        square[power, columns] = weights
        cube[power, columns] = weights / regression.length**2
    return _Terms(constant, linear, square, cube)


def plain_inputs(frame: Frame, centre: Array, places: Array) -> Array:
    """The inputs of a model that is linear in the places, shape (points, inputs)."""
    return _offsets(frame, centre, places, np.zeros((1, 1)))[0]


def _offsets(frame: Frame, centre: Array, places: Array, rates: Array) -> Array:
    """The models' inputs at each place, shape (powers, points, inputs)."""
    steps = (places - centre)[:, frame.ordered]
    indicators = frame.indicators(places, centre)
    return np.array([np.hstack([_stretched(steps, rate), indicators]) for rate in rates])


def _stretched(steps: Array, rate: Array) -> Array:
    """Steps in place as steps in a power of the variable, equal to them to first order."""
    return np.where(rate == 0, steps, np.expm1(rate * steps) / np.where(rate == 0, 1, rate))
