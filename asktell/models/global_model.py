"""A rough model of each response over the whole box.

It is a Gaussian process with a Matern kernel and a trend of slopes and squares (Rasmussen and
Williams, 2006). It only has to say where a run is worth trying, so its few settings are chosen from
a short list by their likelihood, and responses that choose alike share the work.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial.distance import cdist

from asktell.models import global_settings as settings
from asktell.models.scaling import Frame
from asktell.models.settings import CHOICE_DISTANCE, TINY
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class _Kernel(NamedTuple):
    is_plain: bool  # whether positive variables enter by their plain values, or by their places
    length: float
    trend: float
    nugget: float


class _Fit(NamedTuple):
    """What the responses with one kernel need for a prediction."""

    kernel: _Kernel
    factor: Array  # of the covariance of the points
    columns: Array
    whitened: Array  # (points, columns)


class GlobalModel:
    """Gives the chance that each response lies below a level.

    Parameters
    ----------
    frame : Frame
    places : ndarray, shape (N, D)
    values : ndarray, shape (N, R)
        Finite, and not all equal in any column.
    """

    def __init__(self, frame: Frame, places: Array, values: Array) -> None:
        self._frame = frame
        ways = [False, True] if frame.bend.any() else [False]
        self._inputs = {is_plain: _inputs(frame, places, is_plain) for is_plain in ways}
        count, width = values.shape
        self._low, self._span = values.min(axis=0), np.ptp(values, axis=0)
        shares = (values - self._low) / self._span
        ks = _warp_rates(shares)  # (warps, R)
        warped = Warp(np.zeros(width), ks)(shares[:, None])
        means, spreads = warped.mean(axis=0), warped.std(axis=0)
        standard = ((warped - means) / spreads).reshape(count, -1)
        stretch = np.log1p(ks * shares[:, None]).sum(axis=0) + count * np.log(spreads)

        kernels, factors = self._factors()
        whitened = np.array([_whiten(factor, standard) for factor in factors])
        whitened = whitened.reshape(len(kernels), count, *ks.shape)
        variances = (whitened**2).mean(axis=1) + TINY  # (kernels, warps, R)
        volumes = np.array([np.log(factor.diagonal()).sum() for factor in factors])
        misfits = count * np.log(variances) / 2 + volumes[:, None, None] + stretch
        kernel, warp = np.divmod(misfits.reshape(-1, width).argmin(axis=0), len(ks))

        every = np.arange(width)
        self._warp = Warp(np.zeros(width), ks[warp, every])
        self._mean, self._spread = means[warp, every], spreads[warp, every]
        self._variance = variances[kernel, warp, every]
        chosen = whitened[kernel, :, warp, every].T
        self._fits = [
            _Fit(kernels[k], factors[k], np.flatnonzero(kernel == k), chosen[:, kernel == k])
            for k in np.unique(kernel)
        ]

    def _factors(self) -> tuple[list[_Kernel], list[Array]]:
        kernels, factors = [], []
        for is_plain, inputs in self._inputs.items():
            distances, terms = self._distances(inputs, inputs), _trend_terms(inputs)
            trend, own = terms @ terms.T, np.eye(len(terms))
            for length in settings.GLOBAL_LENGTHS:
                smooth = _matern(distances / length) + settings.MEAN_WEIGHT
                for weight, nugget in product(settings.TREND_WEIGHTS, settings.GLOBAL_NUGGETS):
                    covariance = smooth + weight * trend + nugget * own
                    kernels.append(_Kernel(is_plain, length, weight, nugget))
                    factors.append(cholesky(covariance, lower=True, check_finite=False))
        return kernels, factors

    def _distances(self, inputs: Array, others: Array) -> Array:
        return cdist(inputs, others) / np.sqrt(len(self._frame.top))

    @property
    def grain(self) -> float:
        """The least distance over which any response varies; zero if one has finer ripples."""
        kernels = [fit.kernel for fit in self._fits]
        if any(kernel.nugget > min(settings.GLOBAL_NUGGETS) for kernel in kernels):
            return 0.0
        return float(min(kernel.length for kernel in kernels) * np.sqrt(len(self._frame.top)))

    def standardised(self, levels: Array) -> Array:
        """A value of each response, in the warped units of `predict`, where its spread is 1."""
        return (self._warp((levels - self._low) / self._span) - self._mean) / self._spread

    def predict(self, places: Array) -> tuple[Array, Array]:
        """The standardised responses and the deviations of a run, each of shape (places, R)."""
        inputs = {is_plain: _inputs(self._frame, places, is_plain) for is_plain in self._inputs}
        means, variances = np.zeros((2, len(places), len(self._mean)))
        for kernel, factor, columns, whitened in self._fits:
            old, new = self._inputs[kernel.is_plain], inputs[kernel.is_plain]
            smooth = _matern(self._distances(old, new) / kernel.length) + settings.MEAN_WEIGHT
            terms = _trend_terms(new)
            known = _whiten(factor, smooth + kernel.trend * _trend_terms(old) @ terms.T)
            prior = 1 + settings.MEAN_WEIGHT + kernel.trend * (terms * terms).sum(axis=1)
            # The trend's own doubt is greatest in the corners, and would draw every run there.
            unknown = np.clip(prior - (known * known).sum(axis=0), 0, 1)
            means[:, columns] = known.T @ whitened
            variances[:, columns] = (unknown + kernel.nugget)[:, None]
        return means, np.sqrt(variances * self._variance + settings.LEAST_DOUBT**2)


def distances_between(frame: Frame, places: Array, others: Array) -> Array:
    """As `Frame.distances`, but between all pairs at once, shape (places, others)."""
    return cdist(_inputs(frame, places), _inputs(frame, others))


def _inputs(frame: Frame, places: Array, is_plain: bool = False) -> Array:
    """Inputs about zero. Unless they are plain, their distances are those of the frame."""
    offsets = places - frame.top / 2
    if is_plain:
        is_bent = (frame.bend > 0) & ~frame.series
        spans = np.where(is_bent, np.expm1(frame.bend * frame.top), 1)
        offsets = np.where(is_bent, np.expm1(frame.bend * places) / spans - 1 / 2, offsets)
    columns = [offsets[:, frame.ordered]]
    for i in frame.plain:
        is_it = np.rint(places[:, [i]]) == np.arange(frame.grids[i].count)
        columns.append(is_it * CHOICE_DISTANCE / np.sqrt(2))
    for i, table in frame.tables.items():
        columns.append(table.points[table.rows(places[:, i])] - table.points.mean(axis=0))
    return np.hstack(columns)


def _trend_terms(inputs: Array) -> Array:
    scaled = np.clip(inputs / settings.PLACE_SPREAD, -settings.TREND_REACH, settings.TREND_REACH)
    return np.hstack([scaled, (scaled * scaled - 1) / 2]) / np.sqrt(inputs.shape[1])


def _matern(distances: Array) -> Array:
    s = settings.MATERN_RATE * distances
    return (1 + s + settings.MATERN_SQUARE * s * s) * np.exp(-s)


def _whiten(factor: Array, values: Array) -> Array:
    return solve_triangular(factor, values, lower=True, check_finite=False)


def _warp_rates(shares: Array) -> Array:
    """The k of each warp to try, shape (warps, R), for values from 0 to 1. The first is none."""
    median = np.clip(np.median(shares, axis=0), settings.LEAST_WAY, 1 - settings.LEAST_WAY)
    below = np.outer(settings.GLOBAL_POLES, median)
    above = np.outer(settings.GLOBAL_POLES, 1 - median)
    return np.vstack([0 * median, 1 / below, -1 / (1 + above)])
