"""One model per response around a centre, each in the transforms that predict it best."""

from collections.abc import Callable

import numpy as np

from asktell.models import settings
from asktell.models.kernel import Shape
from asktell.models.polynomials import Polynomials
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.selection import (
    Group,
    best_shapes,
    best_transforms,
    usual_rivals,
)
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
    shapes : list of Shape, optional
        The prior of each response. Those that are one object share a fit.
    rivals : callable
        Gives the other priors that a response may take, if they predict it clearly better.
    """

    def __init__(
        self,
        frame: Frame,
        centre: Array,
        own: Array,
        places: Array,
        values: Array,
        limits: Array,
        shapes: list[Shape] | None = None,
        rivals: Callable[[Regression], list[Shape]] = usual_rivals,
    ) -> None:
        self.frame, self.centre = frame, centre
        powers = settings.POWERS if frame.bend.any() else settings.POWERS[:1]
        self._rates = np.outer(powers, frame.bend[frame.ordered])
        self._offsets = inputs_at(frame, centre, places, self._rates)

        # The choices are made with each response scaled to a largest change of 1.
        self.size = size = abs(values - own).max(axis=0)
        size[size == 0] = 1
        self._changes, self._ends = (values - own) / size, (limits - own) / size
        self._floor = settings.ROUNDING * (abs(own) / size + 1)
        self.warped, self._k = np.zeros_like(self._changes), np.zeros(len(own))
        self.groups: list[Group] = []  # as they predict
        self.families: list[Group] = []  # by their given shape and their power
        shapes, self._rivals = shapes or [Shape()] * len(own), rivals
        self._trials: list[Regression] = []
        identities = np.array([id(each) for each in shapes])
        members = [np.flatnonzero(identities == each) for each in dict.fromkeys(identities)]
        for columns in sorted(members, key=len, reverse=True):
            self._fit(shapes[columns[0]], columns)
        self.warp = Warp(own, self._k / size)
        self._polynomials = Polynomials(self.groups, self.warped * size)
        self._latest: dict[bytes, tuple[Array, Array]] = {}
        self._group_rates = self._rates[[group.power for group in self.groups]]
        self._is_bent = self._group_rates != 0
        self._divisors = np.where(self._is_bent, self._group_rates, 1)

    def _fit(self, shape: Shape, columns: Array) -> None:
        width, floor = self._offsets.shape[2], self._floor
        # With many inputs each regression is dear, so the commonest shape chooses all transforms.
        if width <= settings.MANY_INPUTS or not self._trials:
            most = settings.points_for_transforms(width)
            self._trials = [Regression(offsets[:most], shape) for offsets in self._offsets]
        changes = self._changes[:, columns]
        powers, k = best_transforms(self._trials, changes, self._ends[:, columns], floor[columns])
        self.warped[:, columns], self._k[columns] = Warp(0 * k, k)(changes), k
        for power in sorted(set(powers.tolist())):
            usual, members = self._trials[power], columns[powers == power]
            if usual.shape is not shape or len(usual.offsets) < len(changes):
                usual = Regression(self._offsets[power], shape)
            self.families.append(Group(usual, power, members, np.zeros(0)))
            self.groups += best_shapes(
                usual, self._rivals(usual), power, members, self.warped, floor
            )

    def _inputs(self, place: Array) -> tuple[Array, Array]:
        """A place's inputs, a row per group, and their slopes in the ordered variables."""
        step = (place - self.centre)[self.frame.ordered]
        growth = np.expm1(self._group_rates * step)
        inputs = np.where(self._is_bent, growth / self._divisors, step)
        if self.frame.labelled:
            indicators = self.frame.indicators(place[None], self.centre)
            inputs = np.hstack([inputs, indicators.repeat(len(inputs), axis=0)])
        return inputs, growth + 1

    def __call__(self, place: Array) -> tuple[Array, Array]:
        """The predictions at a place, shape (R,), and their gradients, (R, ordered variables)."""
        # The centre and a solution are each asked for many times.
        if (key := place.tobytes()) not in self._latest:
            if len(self._latest) >= settings.PREDICTIONS_KEPT:
                self._latest.pop(next(iter(self._latest)))
            self._latest[key] = self._polynomials(*self._inputs(place))
        values, gradients = self._latest[key]
        return values.copy(), gradients.copy()

    def deviations(self, place: Array) -> Array:
        """How far off each prediction at a place may be, shape (R,), but for a run's own noise."""
        deviations = np.zeros(len(self.size))
        for inputs, group in zip(self._inputs(place)[0], self.groups, strict=True):
            deviations[group.columns] = group.curvature * group.regression.uncertainty(inputs)
        return deviations * self.size

    def left_out_errors(self) -> Array:
        """Of each response, shape (N, R), at each other place when that is left out."""
        errors = np.zeros_like(self.warped)
        for regression, _, columns, _ in self.groups:
            errors[:, columns] = regression.left_out_errors(self.warped[:, columns])
        return errors * self.size


# Takes responses, as a row for the centre and for each of the nearest other places in turn, and the
# `limits` of a `Surrogate`.
Fit = Callable[[Array, Array], Surrogate]


def plain_inputs(frame: Frame, centre: Array, places: Array) -> Array:
    """The inputs of a model that is linear in the places, shape (points, inputs)."""
    return inputs_at(frame, centre, places, np.zeros((1, 1)))[0]


def inputs_at(frame: Frame, centre: Array, places: Array, rates: Array) -> Array:
    """The models' inputs at each place, shape (powers, points, inputs)."""
    steps = (places - centre)[:, frame.ordered]
    indicators = frame.indicators(places, centre)
    return np.array([np.hstack([_stretched(steps, rate), indicators]) for rate in rates])


def _stretched(steps: Array, rate: Array) -> Array:
    """Steps in place as steps in a power of the variable, equal to them to first order."""
    return np.where(rate == 0, steps, np.expm1(rate * steps) / np.where(rate == 0, 1, rate))
