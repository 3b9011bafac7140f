"""What noisy evaluations say of the designs near the best, when they are taken together.

`places` are those of successes, `f` is minimised, and `g` has a column per limit, met where <= 0.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from asktell.models import settings
from asktell.models.scaling import Frame
from asktell.support.arrays import Array

if TYPE_CHECKING:
    from asktell.models.smoothing import Smoothing


class Estimate(NamedTuple):
    """Of one evaluated design. Each array has an entry for f and then for each g."""

    row: int
    values: Array
    errors: Array  # the standard error of each of `values`
    noise: Array  # the standard deviation of a single run
    is_feasible: bool  # with 95% confidence for each limit


def best_by_estimate(frame: Frame, places: Array, f: Array, g: Array) -> Estimate:
    """The lowest of these successes that is confidently feasible, or else the nearest to that.

    A fit holds only near its centre. The luckiest design may lie apart from the true best, so the
    best of the rest is looked at too.
    """
    order = np.lexsort((f, np.maximum(g, 0).sum(axis=1)))
    found: list[tuple[tuple[int, float], int, Smoothing]] = []
    while len(order) and len(found) < settings.ESTIMATE_CENTRES:
        fit = _smoothed(frame, places, f, g, int(order[0]))
        found.append((*fit.best(), fit))
        order = order[~np.isin(order, fit.rows)]
    _, position, fit = min(found, key=lambda each: each[0])
    return _estimate(fit, position)


def estimate_of(frame: Frame, places: Array, f: Array, g: Array, row: int) -> Estimate:
    return _estimate(_smoothed(frame, places, f, g, row), 0)


def limits_in_doubt(frame: Frame, places: Array, f: Array, g: Array, row: int) -> dict[int, float]:
    """The columns of g that this row may meet only by luck, each with its noise.

    A solver's rounding is too slight to count, and a kink, unlike noise, makes no jumps.
    """
    least = settings.NOTABLE_NOISE * np.subtract(*np.percentile(g, settings.USUAL_SPREAD, axis=0))
    scatter = _scatter(frame, places, g, row)
    suspects = np.flatnonzero((scatter > least) & (-g[row] < settings.SUSPECT_SCATTERS * scatter))
    if not len(suspects):
        return {}
    fit = _smoothed(frame, places, f, g[:, suspects], row)
    noise = fit.noise[0, 1:]
    is_noisy = (fit.evidence_of_noise()[1:] > settings.CLEAR_NOISE) & (noise > least[suspects])
    jumps = _closest_jumps(frame, places[fit.rows], g[fit.rows][:, suspects] - fit.values[:, 1:])
    is_noisy &= jumps > settings.LEAST_JUMP * noise
    in_doubt = is_noisy & (fit.chances[0] < settings.CONFIDENCE)
    return dict(zip(suspects[in_doubt].tolist(), noise[in_doubt].tolist(), strict=True))


def _scatter(frame: Frame, places: Array, values: Array, row: int) -> Array:
    """Of each column about a plane through the nearest points. It needs no SciPy, and is quick."""
    width = frame.slope_count + 1
    count = settings.SCATTER_POINTS_PER_INPUT * width
    if len(places) < count:
        return np.zeros(values.shape[1])
    near = frame.distances(places, places[row]).argsort(kind="stable")[:count]
    inputs = np.column_stack([np.ones(count), places[near] - places[row]])
    misfit = values[near] - inputs @ np.linalg.lstsq(inputs, values[near], rcond=None)[0]
    return np.sqrt((misfit * misfit).sum(axis=0) / (count - width))


def _closest_jumps(frame: Frame, places: Array, values: Array) -> Array:
    """Each column's usual change between the closest pairs. Near a kink, misfits are alike."""
    firsts, seconds = np.triu_indices(len(places), 1)
    distances = np.array([frame.distances(places, place) for place in places])[firsts, seconds]
    pairs = distances.argsort(kind="stable")[: settings.CLOSEST_PAIRS]
    return np.median(abs(values[firsts[pairs]] - values[seconds[pairs]]), axis=0)


def _smoothed(frame: Frame, places: Array, f: Array, g: Array, row: int) -> "Smoothing":
    from asktell.models.smoothing import Smoothing  # needs SciPy, which is slow to load

    return Smoothing(frame, places, np.column_stack([f, g]), row)


def _estimate(fit: "Smoothing", at: int) -> Estimate:
    is_feasible = bool((fit.chances[at] >= settings.CONFIDENCE).all())
    return Estimate(int(fit.rows[at]), fit.values[at], fit.errors[at], fit.noise[at], is_feasible)
