"""Models that use the derivatives which came with the results."""

import numpy as np

from asktell.algorithms.trust_region.slope_checks import contradicted
from asktell.algorithms.trust_region.subproblem import Models
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.models.slope_surrogate import SlopeSurrogate
from asktell.models.slope_transforms import Sloped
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
    slopes : ndarray, shape (N, R, D)
        In places, and NaN where unknown. Some response has some at the centre.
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
        slopes = slopes[:, :, known]
        self._sloped = sloped = np.isfinite(slopes[0]).all(axis=1)
        self._plain = ~sloped if known.all() else np.ones(len(sloped), bool)
        self._by_values, k = None, np.zeros(len(sloped))
        if self._plain.any() and len(places) > 2:
            self._by_values = fit(table[:, self._plain], limits[:, self._plain])
            k[self._plain] = self._by_values.warp.k

        steps, slopes = places - self.centre, slopes[:, sloped]
        usable = np.isfinite(slopes).all(axis=(1, 2)) & ~steps[:, ~known].any(axis=1)
        self._has_curvature = usable.sum() > 1
        data = Sloped(
            steps[usable][:, known], table[usable][:, sloped].T, slopes[usable].swapaxes(0, 1)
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


def _trusted(task: Task, frame: Frame, result: Scored) -> Array | None:
    """A row of slopes per score of one result, without those that the values contradict."""
    if not task.slopes.may_have_any:
        return None
    found = task.slopes.of(frame.designs(result.x)[0], result.f[0])
    return np.where(contradicted(task, frame)[:, None], np.nan, found.scores) if found else None


def has_all_slopes(task: Task, frame: Frame, result: Scored) -> bool:
    """Whether one result's derivatives leave no slope to be measured by further runs."""
    # A choice has no derivative, so the starting sample must still show what each does.
    choices = max((frame.grids[i].count for i in frame.plain), default=2)
    if frame.labelled and task.spent < frame.slope_count + choices:
        return False
    slopes = _trusted(task, frame, result)
    if slopes is None:
        return False
    if task.pieces and task.pieces.of(frame.designs(result.x)[0], result.f[0]).size:
        return False
    unmodelled = [1 + column for column in task.rule.known.columns] if task.rule.known else []
    return bool(np.isfinite(np.delete(slopes, unmodelled, axis=0)[:, frame.ordered]).all())


def slope_models(
    task: Task, frame: Frame, successes: Scored, columns: list[int], limits: Array, fit: Fit
) -> Models | None:
    """Of the objective and these columns of g; None if the centre came with no derivatives.

    `successes` are the centre and then any others, nearest first.
    """
    own, rows = _trusted(task, frame, successes[:1]), [0, *(1 + column for column in columns)]
    if own is None or np.isnan(own[rows]).all():
        return None
    slopes = np.full((len(successes), *own[rows].shape), np.nan)
    for i, (design, f) in enumerate(zip(frame.designs(successes.x), successes.f, strict=True)):
        if found := task.slopes.of(design, f):
            slopes[i] = found.scores[rows]
    slopes[0] = own[rows]
    slopes /= frame.stretch(successes.x)[:, None]
    table = np.column_stack([successes.f, successes.g[:, columns]])
    return SlopeModels(frame, successes.x, table, slopes, limits, fit)
