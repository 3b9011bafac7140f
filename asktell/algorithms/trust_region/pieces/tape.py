"""Applying operations to predictions exactly, with their slopes by the chain rule.

Slopes have a row per element, and a column for each of whatever they are taken by.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from asktell.core.protocol.graph import (
    LARGEST,
    MAX,
    SMOOTH,
    TESTS,
    Node,
    computed,
    in_order,
    joined,
)
from asktell.support.arrays import Array

ByNode = dict[Node, Array]


class StandIn(NamedTuple):
    """Further variables that take the place of some elements of a kink."""

    positions: Array
    values: Array
    slopes: Array


class Linearised(NamedTuple):
    """The nodes at one place. One that does not change has no entry in `slopes`."""

    values: ByNode
    slopes: ByNode
    width: int

    def of(self, nodes: Sequence[Node]) -> tuple[Array, Array]:
        """Their elements one after another, and the slopes of those."""
        if len(nodes) == 1:
            return self.values[nodes[0]], self._slopes(nodes[0])
        values = np.concatenate([np.zeros(0), *(self.values[node] for node in nodes)])
        return values, np.concatenate([np.zeros((0, self.width)), *map(self._slopes, nodes)])

    def _slopes(self, node: Node) -> Array:
        if node in self.slopes:
            return self.slopes[node]
        return np.zeros((len(self.values[node]), self.width))

    def branches(self, kink: Node) -> tuple[Array, Array]:
        """Their values, of shape (elements, branches), and their slopes along a further axis."""
        if kink.kind == LARGEST:
            values, slopes = self.of(kink.arguments)
            return values[None], slopes[None]
        values = np.empty((len(self.values[kink]), len(kink.arguments)))
        slopes = np.empty((*values.shape, self.width))
        for i, argument in enumerate(kink.arguments):
            values[:, i], slopes[:, i] = self.values[argument], self._slopes(argument)
        return values, slopes


class Tape:
    """The operations that lead to some nodes, in order."""

    def __init__(self, results: Sequence[Node]) -> None:
        nodes = in_order(results)
        self.steps = [node for node in nodes if node.arguments]
        self.inputs = [node for node in nodes if not (node.arguments or node.is_constant)]
        self._constants = {node: node.detail for node in nodes if node.is_constant}

    @property
    def kinks(self) -> list[Node]:
        """Those that a bound on their branches may stand for."""
        return [node for node in self.steps if node.kind in (MAX, LARGEST) and node.detail]

    def values(self, inputs: Mapping[Node, Array]) -> ByNode:
        """Of every node. The inputs may have a row per design."""
        values = {**self._constants, **inputs}
        with np.errstate(all="ignore"):
            for node in self.steps:
                values[node] = computed(node.kind, [values[each] for each in node.arguments])
        return values

    def linearised(
        self, inputs: Linearised, stand_ins: Mapping[Node, StandIn] | None = None
    ) -> Linearised:
        found = Linearised(self._constants | inputs.values, dict(inputs.slopes), inputs.width)
        values, slopes = found.values, found.slopes
        with np.errstate(all="ignore"):
            for node in self.steps:
                arguments = [values[each] for each in node.arguments]
                values[node] = computed(node.kind, arguments)
                if node.kind in SMOOTH or node.kind == "add":
                    _chain_smooth(node, arguments, found)
                elif node.kind not in TESTS and any(each in slopes for each in node.arguments):
                    slopes[node] = _chained(node, arguments, found)
                if stand_ins and node in stand_ins:
                    own = stand_ins[node]
                    values[node], slopes[node] = (each.copy() for each in found.of([node]))
                    values[node][own.positions], slopes[node][own.positions] = (
                        own.values,
                        own.slopes,
                    )
        return found


def _chain_smooth(node: Node, arguments: list[Array], found: Linearised) -> None:
    """Enter the slopes of a function of each element, if any of its arguments has some."""
    value, total = found.values[node], None
    for i, argument in enumerate(node.arguments):
        if (term := found.slopes.get(argument)) is None:
            continue
        if node.kind != "add":
            term = (term.T * SMOOTH[node.kind].slopes[i](*arguments, value)).T
        total = term if total is None else total + term
    if total is not None:
        found.slopes[node] = total if len(total) == len(value) else total.repeat(len(value), axis=0)


def _chained(node: Node, arguments: list[Array], found: Linearised) -> Array:
    """The slopes of any other node, from those of its arguments."""
    kind = node.kind
    if kind in (MAX, LARGEST, "at_least"):
        values, slopes = found.branches(node)
        return slopes[np.arange(len(values)), values.argmax(axis=1)]
    if kind == "where":
        values, slopes = found.branches(node)
        return np.where(values[:, :1] == 1, slopes[:, 1], slopes[:, 2])
    if kind == "join":
        return found.of(node.arguments)[1]
    slopes = found.slopes[node.arguments[0]]
    if kind == "blend":
        return arguments[1].reshape(len(slopes), -1).T @ slopes
    weights = 2 * arguments[0] if kind in ("squares", "mean_square") else np.ones(len(slopes))
    return weights[None] @ slopes / (len(slopes) if kind in ("mean", "mean_square") else 1)


def side_by_side(values: ByNode, nodes: Sequence[Node], count: int) -> Array:
    """The elements of these nodes, with a row for each of `count` designs."""
    return joined([np.zeros((count, 0)), *(values[node] for node in nodes)])


def squares_in(node: Node, values: ByNode) -> list[tuple[Node, float]]:
    """The residuals of those terms of an objective that are squares, each with its weight."""
    if found := _squares_in(node, 1.0, values):
        return found
    # A norm is least where its square is.
    is_rising = node.kind in ("power", "multiply") and _is_weight(node.arguments[1])
    return squares_in(node.arguments[0], values) if is_rising or node.kind == "log" else []


def _squares_in(node: Node, weight: float, values: ByNode) -> list[tuple[Node, float]]:
    arguments = node.arguments
    if node.kind == "add":
        return [each for term in arguments for each in _squares_in(term, weight, values)]
    if node.kind == "multiply" and _is_weight(arguments[1]):
        return _squares_in(arguments[0], weight * arguments[1].detail[0], values)
    if node.kind == "mean_square":
        return [(arguments[0], weight / len(values[arguments[0]]))]
    is_square = node.kind == "power" and _is_weight(arguments[1]) and arguments[1].detail[0] == 2
    return [(arguments[0], weight)] if is_square or node.kind == "squares" else []


def _is_weight(node: Node) -> bool:
    return bool(node.is_constant and len(node.detail) == 1 and node.detail[0] > 0)
