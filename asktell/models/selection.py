"""Choosing each response's transforms and smoothness, by how well they predict points left out.

Arrays of values have a row per point and a column per response. `floor` is each column's
rounding error.
"""

from typing import NamedTuple

import numpy as np

from asktell.models import settings
from asktell.models.kernel import Shape
from asktell.models.regression import Regression
from asktell.models.warp_search import WarpSearch
from asktell.support.arrays import Array


class Group(NamedTuple):
    """The responses that share one regression."""

    regression: Regression
    power: int  # of the inputs, as a position in `settings.POWERS`
    columns: Array
    curvature: Array  # per column


def best_transforms(
    regressions: list[Regression], changes: Array, ends: Array, floor: Array
) -> tuple[Array, Array]:
    """Per column: which of the regressions, one per power of the inputs, and the warp's k.

    The regressions may be of the first points only. The warp must be defined at all, and at the
    rows of `ends`.
    """
    width = changes.shape[1]
    reached = np.concatenate([changes, ends, np.zeros((1, width))])
    fitted = changes[: len(regressions[0].offsets)]
    search = WarpSearch(fitted, reached.min(axis=0), reached.max(axis=0), floor)
    return search.best(regressions)


def best_shapes(
    usual: Regression, rivals: list[Shape], power: int, columns: Array, warped: Array, floor: Array
) -> list[Group]:
    """Let each of these columns take a rival shape, if that predicts it clearly better."""
    values, floor = warped[:, columns], floor[columns]
    regressions = [usual, *(Regression(usual.offsets, shape) for shape in rivals)]
    winners = np.zeros(len(floor), int)
    curvatures, best = usual.errors(values, np.zeros(1), floor)
    for number, rival in enumerate(regressions[1:], start=1):
        curvature, score = rival.errors(values, np.zeros(1), floor)
        better = score + settings.RELUCTANCE < best
        winners[better], curvatures[better], best[better] = number, curvature[better], score[better]
    return [
        Group(regressions[winner], power, columns[winners == winner], curvatures[winners == winner])
        for winner in sorted(set(winners.tolist()))
    ]


def usual_rivals(regression: Regression) -> list[Shape]:
    """Nearly quadratic, rough and noisy, as far as so many points can tell them apart."""
    offsets = regression.offsets
    count, width = offsets.shape
    near_count = settings.NEAR_POINTS_PER_INPUT * width
    rivals = [Shape.of_length(settings.SMOOTH_LENGTH)]
    if count <= near_count + settings.SPARE_POINTS:
        return rivals
    near = np.sort(np.linalg.norm(offsets, axis=1))[near_count]
    rough = min(near * settings.ROUGH_LENGTH_FACTOR, settings.LONGEST_ROUGH_LENGTH)
    rivals.append(Shape.of_length(max(rough, settings.SHORTEST_LENGTH)))
    return rivals + [Shape(noise=(reach * near) ** 4) for reach in settings.NOISE_REACHES]


def rivals_of_learned(regression: Regression) -> list[Shape]:
    """A shape is learned from the responses that are hardest to predict, and others may differ."""
    shape = regression.shape
    is_narrow = regression.offsets.shape[1] <= settings.SMOOTH_INPUTS
    rivals = [Shape.of_length(settings.SMOOTH_LENGTH)] if is_narrow else []
    if regression.offsets.shape[1] <= settings.MANY_INPUTS and has_telling_noise(regression):
        rivals.append(shape.with_noise(0.0))
    return rivals


def has_telling_noise(regression: Regression) -> bool:
    return bool(regression.shape.noise * regression.to_weights.trace() > settings.TELLING_NOISE)
