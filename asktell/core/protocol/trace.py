"""The values of a graph's nodes in one evaluation."""

from collections.abc import Iterable, Mapping

import numpy as np

from asktell.core.protocol.graph import SOURCE, Node, computed
from asktell.support.arrays import Array

_SHORT = 16  # a value of so many elements takes no more memory than the note of it


class Trace:
    """Computes values when they are wanted. Of long ones it holds only those that it is to `keep`.

    Parameters
    ----------
    given : dict of Node to ndarray
        The flat value of each node that is a source, or is known.
    """

    def __init__(self, given: Mapping[Node, Array]) -> None:
        self._held = dict(given)
        self._kept: dict[Node, Array] = {}
        self._lengths = {node: len(value) for node, value in given.items()}
        self._ranges: dict[Node, tuple[float, float]] = {}
        self._leaders: dict[Node, int] = {}
        self.shape = [len(value) for node, value in given.items() if node.kind == SOURCE]
        self.given_size = sum(self._lengths.values())

    @property
    def size(self) -> int:
        """About how many floats' worth of memory it takes."""
        noted = 2 * _SHORT * (len(self._lengths) - len(self.shape))
        return self.given_size + noted + sum(map(len, self._kept.values()))

    def __call__(self, node: Node) -> Array:
        if node in self._held:
            return self._held[node]
        if node in self._kept:
            return self._kept[node]
        with np.errstate(all="ignore"):
            return self._value(node, {})

    def _value(self, node: Node, passing: dict[Node, Array]) -> Array:
        if node.is_constant:
            return node.detail
        for store in (self._held, self._kept, passing):
            if node in store:
                return store[node]
        value = computed(node.kind, [self._value(each, passing) for each in node.arguments])
        self._lengths[node] = len(value)
        (self._held if len(value) <= _SHORT else passing)[node] = value
        return value

    def keep(self, nodes: Iterable[Node]) -> None:
        """Hold the values of these, instead of those kept so far."""
        values = {node: self(node) for node in nodes}
        self._kept = {node: value for node, value in values.items() if node not in self._held}

    def length(self, node: Node) -> int:
        return self._lengths[node] if node in self._lengths else len(self(node))

    def range(self, node: Node) -> tuple[float, float]:
        """Its least and its largest element; NaN if it has none, or one that is undefined."""
        if node not in self._ranges:
            value = self(node)
            self._ranges[node] = (value.min(), value.max()) if len(value) else (np.nan, np.nan)
        return self._ranges[node]

    def leader(self, node: Node) -> int:
        """The position of its largest element; -1 unless there are some, and all are finite."""
        if node not in self._leaders:
            value = self(node)
            is_sound = len(value) and np.isfinite(value).all()
            self._leaders[node] = int(value.argmax()) if is_sound else -1
        return self._leaders[node]
