"""`combine=`: an objective that is told as a vector, and kept among the outputs."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell.core.protocol.graph import LARGEST, SOURCE, Graph, Node
from asktell.core.protocol.pieces import Combine, Outline, Splitter
from asktell.core.record.evaluation import Values
from asktell.support.arrays import Array
from asktell.support.errors import NotANumberError, unknown

OUTPUT = "y"  # the vector's name among an evaluation's outputs
_WAYS = {way.value: way for way in (Combine.SUM_OF_SQUARES, Combine.MAX)}


class ToldVector(Splitter):
    def __init__(self, combine: Combine) -> None:
        self.combine, graph = combine, Graph()
        self._vector = graph(SOURCE, detail=0)
        objective = graph(LARGEST if combine is Combine.MAX else "squares", self._vector)
        self._outline = Outline(graph, {0: objective})

    @property
    def outline(self) -> Outline:
        return self._outline

    def given(self, design: Array, outputs: Values) -> dict[Node, Array] | None:
        return {self._vector: np.ravel(outputs[OUTPUT])} if OUTPUT in outputs else None

    def read(self, y: Any, outputs: Any, count: int | None) -> tuple[Any, Any]:
        """`y` and `outputs` as `tell` takes them without `combine`. No `count` for one design."""
        if count is None:
            return self._read_one(y, outputs)
        if not _is_sequence(y) or len(y) != count:
            raise ValueError(f"with combine, {count} designs need {count} vectors, one each")
        each = [None] * count if outputs is None else outputs
        if isinstance(each, Mapping) or not _is_sequence(each) or len(each) != count:
            raise ValueError(f"{count} designs need a list with the outputs of each")
        pairs = list(map(self._read_one, y, each))
        return [value for value, _ in pairs], [kept for _, kept in pairs]

    def _read_one(self, y: Any, outputs: Any) -> tuple[float, Any]:
        if not isinstance(outputs, Mapping | None):
            raise TypeError(f"outputs must be a dict by name, not {str(outputs)[:60]}")
        if OUTPUT in (outputs or ()):
            raise ValueError(f"with combine, the output {OUTPUT!r} is the objective's vector")
        vector = _numbers(y)
        if not vector.ndim and not np.isfinite(vector):
            return math.nan, outputs
        if vector.ndim != 1 or not len(vector):
            given = f"an array of shape {vector.shape}" if vector.ndim else f"the number {y}"
            raise ValueError(
                f'with combine="{self.combine}", the objective is a flat vector of the values to '
                f"combine, not {given}"
            )
        with np.errstate(all="ignore"):
            value = float(self.combine.of(vector)) if np.isfinite(vector).all() else math.nan
        return value, {**(outputs or {}), OUTPUT: vector}


def as_splitter(combine: Any, maximize: bool) -> Splitter | None:
    if combine is None or isinstance(combine, Splitter):
        return combine
    if not isinstance(combine, str):
        raise TypeError(f'combine is "sum_of_squares" or "max", not {combine!r}')
    if combine not in _WAYS:
        raise ValueError(unknown("value of combine", combine, _WAYS))
    if maximize:
        raise ValueError(
            "a combined objective is minimised; to raise the least of some values, tell their "
            'negatives with combine="max"'
        )
    return ToldVector(_WAYS[combine])


def _is_sequence(value: Any) -> bool:
    return value.ndim > 0 if isinstance(value, np.ndarray) else hasattr(value, "__len__")


def _numbers(y: Any) -> Array:
    """None becomes NaN."""
    try:
        given = np.asarray(y)
        if given.dtype.kind in "fiuO":
            return given.astype(float)
    except (TypeError, ValueError):
        pass
    raise NotANumberError(
        f"the objective must be a vector of numbers, or None for a failed run, not {str(y)[:60]}"
    )
