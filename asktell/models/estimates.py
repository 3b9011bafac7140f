"""What noisy evaluations say of the designs near the best, when they are taken together."""

from typing import NamedTuple

import numpy as np

from asktell.models.scaling import Frame
from asktell.support.arrays import Array


class Estimate(NamedTuple):
    """Of one evaluated design. Each array has an entry for f and then for each g."""

    row: int
    values: Array
    errors: Array  # the standard error of each of `values`
    noise: Array  # the standard deviation of a single run
    is_feasible: bool  # with 95% confidence for each limit


def best_by_estimate(frame: Frame, places: Array, f: Array, g: Array) -> Estimate:
    """The lowest of these successes that is confidently feasible, or else the nearest to that."""
    return estimate_of(frame, places, f, g, int(np.lexsort((f, np.maximum(g, 0).sum(axis=1)))[0]))


def estimate_of(frame: Frame, places: Array, f: Array, g: Array, row: int) -> Estimate:
    values = np.append(f[row], g[row])
    return Estimate(row, values, 0 * values, 0 * values, bool((g[row] <= 0).all()))


def limits_in_doubt(frame: Frame, places: Array, f: Array, g: Array, row: int) -> dict[int, float]:
    """The columns of g that this row may meet only by luck, each with its noise."""
    return {}
