"""The values that the formulas of a step take, and the models that they need."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from asktell.algorithms.trust_region.subproblem import inequalities_of
from asktell.support.arrays import Array

_NO_SOURCE = -1


class Modelled(NamedTuple):
    """Columns that need models, with a row per run. Each is a raw one, scaled and shifted."""

    table: Array
    raw: Array
    factors: Array
    elements: Array  # two rows: each raw column's source, and its position in that

    @classmethod
    def whole(cls, table: Array) -> Self:
        """Columns that are no source's."""
        count = table.shape[1]
        return cls(table, table, np.ones(count), np.full((2, count), _NO_SOURCE))

    @classmethod
    def side_by_side(cls, each: Sequence["Modelled"]) -> Self:
        return cls(*map(np.hstack, zip(*each, strict=True)))


class Known(NamedTuple):
    """Columns that follow from the design."""

    table: Array
    node: int  # the `detail` of the problem's node
    positions: Array | slice  # among the elements of that


class Sharing(NamedTuple):
    """Which model, or *response*, each column follows."""

    table: Array  # a column per response
    responses: Array
    factors: Array  # each column's change over that of its response


def sharing(columns: Modelled) -> Sharing:
    """One response for each element of a source, and for each other column or mirrored pair.

    Two models of one thing, as for both sides of a limit, would contradict each other.
    """
    is_whole = columns.elements[0] == _NO_SOURCE
    elements, others = np.flatnonzero(~is_whole), np.flatnonzero(is_whole)
    _, first, of_elements = np.unique(
        columns.elements[:, elements], axis=1, return_index=True, return_inverse=True
    )
    distinct, sides = inequalities_of(columns.raw[:, others], [])
    responses, factors = np.zeros(len(is_whole), int), columns.factors.copy()
    responses[elements], responses[others] = of_elements.ravel(), len(first) + sides.response - 1
    factors[others] = sides.sign
    return Sharing(columns.raw[:, np.append(elements[first], others[distinct])], responses, factors)
