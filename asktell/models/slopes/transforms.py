"""Choosing the power of each response's inputs and its warp, by how well they explain the slopes.

A power law has the same slopes everywhere once both sides are logarithms, so two results show it.
"""

from typing import NamedTuple

import numpy as np

from asktell.models.settings import POWERS, RELUCTANCE, TINY
from asktell.models.slopes import settings
from asktell.models.slopes.regression import Bends, scores_by_length, weights_for
from asktell.support.arrays import Array


class Sloped(NamedTuple):
    """Responses with their slopes in places, at the centre and then at others, nearest first."""

    steps: Array  # from the centre: (points, inputs)
    values: Array  # (responses, points)
    slopes: Array  # (responses, points, inputs)

    def nearest(self, others: int) -> "Sloped":
        end = 1 + others
        return Sloped(self.steps[:end], self.values[:, :end], self.slopes[:, :end])

    def of(self, responses: Array) -> "Sloped":
        return Sloped(self.steps, self.values[responses], self.slopes[responses])

    @property
    def changes(self) -> Array:
        return self.values[:, 1:] - self.values[:, :1]

    @property
    def is_used(self) -> Array:
        """Whether each response depends on each input, as far as is known."""
        return np.asarray(self.slopes.any(axis=1))


def stretched(steps: Array, rates: Array) -> tuple[Array, Array]:
    """Steps in place as steps in a power of the variable, and the slope of that."""
    if not rates.any():
        return steps + rates, np.ones_like(steps + rates)
    growth = np.expm1(rates * steps)
    return np.where(rates == 0, steps, growth / np.where(rates == 0, 1, rates)), growth + 1


def bends_under(data: Sloped, rates: Array, k: Array) -> Bends:
    """What a linear model leaves, with rates of shape (responses, inputs) and warps `k`."""
    offsets, growth = stretched(data.steps[1:], rates[:, None])
    k, changes, own = k[:, None], data.changes, data.slopes[:, :1]
    warped = np.where(k == 0, changes, np.log1p(k * changes) / np.where(k == 0, 1, k))
    slopes = data.slopes[:, 1:] / (growth * (1 + k * changes)[:, :, None]) - own
    size = abs(data.slopes[:, :2]).max(axis=(1, 2))
    return Bends(
        offsets,
        warped - (offsets * own).sum(axis=2),
        slopes,
        settings.ROUNDING * (abs(data.values[:, 0]) + size),
        settings.ROUNDING * size,
    )


def best_transforms(data: Sloped, bend: Array, ends: Array, k: Array | None) -> tuple[Array, Array]:
    """Per response: the power of its inputs, and its warp's k unless that is given.

    `bend` is the frame's. The warp must be defined at the changes `ends`, shape (responses, any).
    """
    responses = len(data.values)
    fixed = np.zeros(responses) if k is None else k
    if len(data.steps) == 1:
        return np.full(responses, settings.FIRST_POWER), fixed
    reached = np.hstack([data.changes, ends])
    are_many = data.is_used.size > settings.MOST_CONTESTED
    near = data.nearest(settings.LEAST_POINTS if are_many else settings.CONTEST_POINTS)
    plain = [np.full(responses, power) for power in (POWERS if bend.any() else POWERS[:1])]
    rivals = [(power, fixed, 0.0) for power in plain]
    if k is None:
        for power in plain:
            rivals.append((power, _fitted_warp(near, np.outer(power, bend), reached), 1.0))
    if bend.any():
        rivals.append((_fitted_power(near, bend), fixed, 1.0))
    powers, ks, fitted = map(np.array, zip(*rivals, strict=True))
    winners = _contest(near, bend, powers, ks, fitted * RELUCTANCE)
    return powers[winners, np.arange(responses)], ks[winners, np.arange(responses)]


def _contest(data: Sloped, bend: Array, powers: Array, ks: Array, handicaps: Array) -> Array:
    """Per response, the row of `powers` and `ks` that makes it linear, or else is likeliest."""
    rivals, responses = powers.shape
    every = data.of(np.tile(np.arange(responses), rivals))
    rates, k = np.outer(powers, bend), ks.ravel()
    bends = bends_under(every, rates, k)
    straight = ~bends.is_bent.any(axis=1).reshape(rivals, responses)
    scores = np.where(straight, 0.0, np.inf)
    is_open = np.tile(~straight.any(axis=0), rivals)
    if is_open.any():
        every, bends = every.of(is_open), bends.of(is_open)
        # The likelihood is that of the numbers as told, so that transforms can be compared.
        warping = np.log1p(k[is_open, None] * every.changes).sum(axis=1)
        stretching = (rates[is_open] * every.is_used) @ every.steps.sum(axis=0)
        found = _scores(bends, every.is_used, rivals) + stretching
        found += (every.is_used.sum(axis=1) + 1) * warping
        scores.ravel()[is_open] = np.where(np.isfinite(found), found, np.inf)
    return (scores + handicaps[:, None]).argmin(axis=0)


def _scores(bends: Bends, is_used: Array, rivals: int) -> Array:
    """The negative log-likelihood of the bends; if there are very many, as if they were noise."""
    if is_used.size <= rivals * settings.MOST_CONTESTED:
        weights = weights_for(bends, is_used)
        return scores_by_length(bends, weights, settings.CONTEST_LENGTHS).min(axis=0)
    sizes = np.linalg.norm(bends.slopes, axis=2) + bends.slope_rounding[:, None]
    return (is_used.sum(axis=1) + 1) * np.log(sizes).sum(axis=1)


def _fitted_warp(data: Sloped, rates: Array, reached: Array) -> Array:
    """Under the warp that makes a response linear, its slopes grow by k times its change."""
    bends = bends_under(data, rates, np.zeros(len(rates)))
    own, changes = data.slopes[:, 0], data.changes
    growths = (bends.slopes * own[:, None]).sum(axis=2) / ((own * own).sum(axis=1)[:, None] + TINY)
    weights = changes / bends.distances**2
    k = (weights * growths).sum(axis=1) / ((weights * changes).sum(axis=1) + TINY)
    is_defined = (k[:, None] * reached > -settings.POLE_APPROACH).all(axis=1)
    return np.where(is_defined & np.isfinite(k), k, 0)


def _fitted_power(data: Sloped, bend: Array) -> Array:
    """In a sum of like powers, the logarithm of each slope grows with that of its variable."""
    own, slopes = data.slopes[:, :1], data.slopes[:, 1:]
    is_alike = own * slopes > 0
    growths = np.log(np.where(is_alike, slopes, 1) / np.where(is_alike, own, 1))
    folds = data.steps[1:] * bend * is_alike
    weights = folds / ((folds * folds).sum(axis=2, keepdims=True) + TINY)
    power = (weights * growths).sum(axis=(1, 2)) / ((weights * folds).sum(axis=(1, 2)) + TINY)
    return np.clip(power, -settings.LARGEST_POWER, settings.LARGEST_POWER)
