"""Models of responses of which only some derivatives may be known."""

import numpy as np

from asktell.models.scaling import Frame
from asktell.models.slopes.surrogate import SlopeSurrogate
from asktell.models.slopes.transforms import Sloped
from asktell.models.surrogate import Fit
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class SlopeModels:
    """Predicts responses as a `Surrogate` does: by their slopes where known, else by their values.

    Parameters
    ----------
    places : ndarray, shape (N, D)
        The centre and then the others, nearest first.
    table : ndarray, shape (N, R)
    slopes : ndarray, shape (n, R, D)
        At the first n places, per unit of each variable; NaN where unknown. The centre has some.
    limits : ndarray, shape (2, R)
    fit : Fit
        For the responses without slopes, and for the variables in which no response has any.
    has_objective : bool
        Whether the first response is the objective, and the others are limited.
    """

    def __init__(
        self,
        frame: Frame,
        places: Array,
        table: Array,
        slopes: Array,
        limits: Array,
        fit: Fit,
        has_objective: bool = True,
    ) -> None:
        self.frame, self.centre = frame, places[0]
        self._known = known = _known_variables(slopes[0])
        slopes = (slopes / frame.stretch(places[: len(slopes)])[:, None])[:, :, known]
        self._sloped = sloped = np.isfinite(slopes[0]).all(axis=1)
        self._plain = ~sloped if known.all() else np.ones(len(sloped), bool)
        self._by_values, k = None, np.zeros(len(sloped))
        if self._plain.any() and len(places) > 2:
            self._by_values = fit(table[:, self._plain], limits[:, self._plain])
            k[self._plain] = self._by_values.warp.k

        steps, slopes = places[: len(slopes)] - self.centre, slopes[:, sloped]
        usable = np.isfinite(slopes).all(axis=(1, 2)) & ~steps[:, ~known].any(axis=1)
        self._has_curvature = usable.sum() > 1
        data = Sloped(
            steps[usable][:, known],
            table[: len(steps)][usable][:, sloped].T,
            slopes[usable].swapaxes(0, 1),
        )
        is_free = ((self.centre > 0) & (self.centre < frame.top))[known]
        self._by_slopes = SlopeSurrogate(
            data,
            frame.bend[known],
            limits[:, sloped],
            None if known.all() else k[sloped],
            is_free if has_objective and sloped[0] else None,
        )
        k[sloped] = self._by_slopes.k
        self.curvature = self._by_slopes.curvature if known[frame.ordered].all() else None
        self.warp = Warp(table[0], k)

    def __call__(self, place: Array) -> tuple[Array, Array]:
        step, ordered = (place - self.centre)[self._known], self.frame.ordered
        changes, slopes = self._by_slopes(step)
        if not self._plain.any():
            return changes, slopes
        values, gradients = (
            np.zeros(len(self._sloped)),
            np.zeros((len(self._sloped), ordered.sum())),
        )
        if self._by_values:
            values[self._plain], gradients[self._plain] = self._by_values(place)
        if self._by_values and not self._known.all():
            replaced, replaced_slopes = self._replaced(place)
            changes = changes - replaced[self._sloped]
            slopes = slopes - replaced_slopes[self._sloped]
        values[self._sloped] += changes
        gradients[np.ix_(self._sloped, self._known[ordered])] += slopes
        return values, gradients

    def _replaced(self, place: Array) -> tuple[Array, Array]:
        """What the values say of the variables with slopes, as far as the slopes say it better.

        Until another result differs from the centre in those alone, that is only the linear part.
        """
        assert self._by_values
        moved = np.where(self._known & self._has_curvature, place, self.centre)
        values, gradients = self._by_values(moved)
        gradients = gradients[:, self._known[self.frame.ordered]]
        return values + gradients @ (place - moved)[self._known], gradients

    def deviations(self, place: Array) -> Array:
        deviations, step = np.zeros(len(self._sloped)), place - self.centre
        if self._by_values:
            deviations[self._plain] = self._by_values.deviations(place)
        if not step[~self._known].any():
            deviations[self._sloped] = self._by_slopes.deviations(step[self._known])
        return deviations


def _known_variables(slopes: Array) -> Array:
    """Those in which the response with the most slopes has one."""
    is_known = np.isfinite(slopes)
    return is_known[is_known.sum(axis=1).argmax()]
