"""Whether pieces and formulas predict a number at least about as well as a model of itself.

Each test compares the errors at the nearest points, each left out in turn, by their geometric mean.
"""

from collections.abc import Sequence

import numpy as np

from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.formulas import Narrower
from asktell.algorithms.trust_region.pieces.tape import Tape
from asktell.core.protocol.graph import Node
from asktell.models.regression import Regression
from asktell.models.settings import TINY
from asktell.support.arrays import Array


def near_count(dimension: int) -> int:
    return piece_settings.PIECE_POINTS_PER_VARIABLE * (dimension + 1)


def may_correspond(runs: list[Array]) -> bool:
    """Whether they have one length, and some run has a pattern like the first's.

    That shows a new numbering of a mesh at once, when there are too few runs for `are_rough`.
    """
    length = len(runs[0])
    if any(len(run) != length for run in runs):
        return False
    if length < piece_settings.SHORTEST_PATTERN:
        return True
    stride = max(length // piece_settings.PATTERN_SAMPLE, 1)
    patterns = np.array([run[::stride] for run in runs])
    patterns -= patterns.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(patterns, axis=1)
    return bool(
        (patterns[1:] @ patterns[0] >= piece_settings.LIKE_PATTERN * sizes[1:] * sizes[0]).any()
    )


def are_rough(pieces: Array, regression: Regression) -> bool:
    """Whether the largest of these columns is better predicted directly than through them.

    So it is where a position means another element in each run, as in a new mesh of equal size.
    """
    largest = pieces.max(axis=1, keepdims=True)
    predicted = _left_out(pieces, regression).max(axis=1, keepdims=True)
    return _is_worse(predicted, largest, regression, abs(pieces[: 1 + len(predicted)]).max())


def rough_formulas(
    formulas: Sequence[Node],
    tables: Sequence[Array],
    narrower: Narrower,
    regression: Regression,
) -> list[bool]:
    """For each formula, whether its values, which are in `tables`, are better modelled directly.

    So they are if what it takes is rough, as two modes are that cross while their sum is smooth;
    or if it is undefined for what is predicted.
    """
    count, width = regression.offsets.shape
    tape, near = Tape(formulas), near_count(width)
    inputs = {node: each.table[1 : 1 + near] for node, each in narrower.knowns.items()}
    for i, node in enumerate(each for each in tape.inputs if each in narrower.sources):
        table = narrower.sources[node].table
        errors = _best_left_out(table, regression) - table[1 : 1 + near]
        # Errors that cancel here would not in models that each choose their own transforms.
        signs = np.sign(np.cos(2 * i * np.arange(1, 1 + len(errors))))
        inputs[node] = table[1 : 1 + near] + signs[:, None] * errors
    values = tape.values(inputs)
    return [
        count > width and _is_worse(values[node], table, regression, abs(table[: 1 + near]).max())
        for node, table in zip(formulas, tables, strict=True)
    ]


def _left_out(table: Array, regression: Regression) -> Array:
    """The rows of the nearest points, each as predicted from all the other rows."""
    near = near_count(regression.offsets.shape[1])
    return (table[1:] - regression.left_out_errors(table[1:] - table[0]))[:near]


def _best_left_out(table: Array, regression: Regression) -> Array:
    """As `_left_out`, but in logarithms for the columns that they suit, as a warp would be."""
    plain = _left_out(table, regression)
    true = table[1 : 1 + len(plain)]
    with np.errstate(all="ignore"):
        logarithmic = table[0] * np.exp(_left_out(np.log(table / table[0]), regression))
        gains = np.log((abs(plain - true) + TINY) / (abs(logarithmic - true) + TINY))
        return np.where(gains.mean(axis=0) > 0, logarithmic, plain)


def _is_worse(predicted: Array, table: Array, regression: Regression, size: float) -> bool:
    direct = _left_out(table, regression)
    true, floor = table[1 : 1 + len(direct)], piece_settings.PIECE_ROUNDING * size + TINY
    with np.errstate(all="ignore"):
        own, rival = (abs(each - true).mean(axis=1) + floor for each in (predicted, direct))
        ratios = np.where(np.isfinite(own), own / rival, piece_settings.UNDEFINED_RATIO)
        excess = np.log(ratios).mean() - np.log(piece_settings.ROUGH_PIECES)
    count, width = regression.offsets.shape
    return bool(excess > piece_settings.ROUGH_BY_CHANCE / np.sqrt(max(count - width, 1)))
