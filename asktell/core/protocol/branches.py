"""Writing a value as the largest, or the least, of smooth branches.

``max(abs(v)) / fy`` is the largest of ``v / fy`` and ``-v / fy``, element by element. Where two
kinks meet, as in ``max(v) - min(v)``, each stays in place, marked as one that a bound on its own
branches may stand for. Which way a product or a power runs depends on signs, and those are taken
from some evaluations.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from asktell.core.protocol.graph import LARGEST, MAX, Graph, Node
from asktell.core.protocol.trace import Trace

UP, DOWN = 1, -1  # whether a value is wanted as the largest of its branches, or as the least

_MOST_PARTS = 1024  # a value with more stays in one piece, which is never wrong
# Under a root or a logarithm a branch must be positive. One that is so many decades below the
# value cannot matter soon, and is raised to that. Whole decades keep the graph the same for long.
_FLOOR_DECADES = 2

_RISING = ("exp", "atan", "sinh", "tanh")
_RISING_IN_EACH = ("total", "mean", "join")


class Branches(NamedTuple):
    """A value is the extreme of `parts`: element by element, or of all if it `is_reduced`."""

    parts: list[Node]
    is_reduced: bool = False

    @property
    def is_split(self) -> bool:
        return self.is_reduced or len(self.parts) > 1

    def changed(self, change: Callable[[Node], Node]) -> "Branches":
        return Branches([change(part) for part in self.parts], self.is_reduced)


class Brancher:
    """The first of `traces` gives the lengths. A sign counts if it is the same in them all."""

    def __init__(self, graph: Graph, traces: Sequence[Trace]) -> None:
        self._graph, self._traces = graph, traces
        self._found: dict[tuple[Node, int], Branches] = {}

    def __call__(self, node: Node, side: int = UP) -> Branches:
        if not node.has_kinks:
            return Branches([node])
        if (node, side) not in self._found:
            found = self._split(node, side)
            is_usable = found is not None and len(found.parts) <= _MOST_PARTS
            self._found[node, side] = found if found and is_usable else Branches([node])
        return self._found[node, side]

    def _split(self, node: Node, side: int) -> Branches | None:
        kind, arguments = node.kind, node.arguments
        if kind in (MAX, LARGEST):
            return self._union(node) if side == UP else None
        if kind == "negative":
            return self._through(node, [-side])
        if kind == "add" or kind in _RISING:
            return self._through(node, [side] * len(arguments))
        if kind == "multiply":
            return self._through(node, [side * self._sign(other) for other in arguments[::-1]])
        if kind == "power":
            return self._power(node, side)
        if kind == "log":
            return self._of_positive(node, side)
        if kind == "select":
            return self._selected(node, side)
        if kind == "where":
            return self._around_bounds(node, [0, side, side])
        if kind in _RISING_IN_EACH:
            return self._around_bounds(node, [side] * len(arguments))
        return None

    def _is_vector(self, branches: Branches) -> bool:
        return not branches.is_reduced and any(
            self._traces[0].length(p) > 1 for p in branches.parts
        )

    def _range(self, node: Node) -> tuple[float, float]:
        ranges = np.array(
            [each.range(node) for each in self._traces[: 1 if node.is_constant else None]]
        )
        return ranges[:, 0].min(), ranges[:, 1].max()

    def _sign(self, node: Node) -> int:
        least, most = self._range(node)
        return 1 if least >= 0 else -1 if most <= 0 else 0

    def _union(self, node: Node) -> Branches:
        each = [self(argument) for argument in node.arguments]
        has_vectors = any(map(self._is_vector, each))
        if node.kind == MAX and has_vectors:
            each = [Branches([self._bound(one, UP)]) if one.is_reduced else one for one in each]
        is_reduced = any(one.is_reduced for one in each) or (node.kind == LARGEST and has_vectors)
        return Branches(list(dict.fromkeys(p for one in each for p in one.parts)), is_reduced)

    def _bound(self, branches: Branches, side: int) -> Node:
        """The value itself again, marked."""
        graph = self._graph
        if not branches.is_split:
            return branches.parts[0]
        if side == DOWN:
            mirrored = branches.changed(lambda part: graph("negative", part))
            return graph("negative", self._bound(mirrored, UP))
        return graph(LARGEST if branches.is_reduced else MAX, *branches.parts, detail=True)

    def _of_arguments(self, node: Node, sides: list[int]) -> list[Branches]:
        """A side of 0 is for an argument with which the value may rise or fall."""
        pairs = zip(node.arguments, sides, strict=True)
        return [self(argument, side) if side else Branches([argument]) for argument, side in pairs]

    def _around_bounds(self, node: Node, sides: list[int]) -> Branches:
        bounds = map(self._bound, self._of_arguments(node, sides), sides)
        return Branches([self._graph(node.kind, *bounds)])

    def _through(self, node: Node, sides: list[int]) -> Branches:
        """An operation on each branch of its argument, if just one argument has any."""
        each = self._of_arguments(node, sides)
        split = [i for i, one in enumerate(each) if one.is_split]
        if len(split) != 1 or (each[split[0]].is_reduced and any(map(self._is_vector, each))):
            return self._around_bounds(node, sides)
        i, others = split[0], [one.parts[0] for one in each]
        return each[i].changed(
            lambda part: self._graph(node.kind, *others[:i], part, *others[i + 1 :])
        )

    def _power(self, node: Node, side: int) -> Branches | None:
        base, exponent = node.arguments
        if not exponent.has_kinks:
            is_steep = self._range(exponent)[0] >= 1
            return self._of_positive(node, side * self._sign(exponent), may_be_zero=is_steep)
        least, most = self._range(base)
        way = 1 if least >= 1 else -1 if least > 0 and most <= 1 else 0
        return self._through(node, [0, side * way])

    def _of_positive(self, node: Node, side: int, may_be_zero: bool = False) -> Branches | None:
        """For a function that only rises, or only falls, while its first argument is positive."""
        graph, (argument, *others) = self._graph, node.arguments
        least = self._range(argument)[0]
        if not (side and math.isfinite(least) and (least >= 0 if may_be_zero else least > 0)):
            return None
        floor = 0.0 if may_be_zero else 10.0 ** (math.floor(math.log10(least)) - _FLOOR_DECADES)
        found = self(argument, side)
        if found.is_reduced and any(self._is_vector(Branches([other])) for other in others):
            found = Branches([self._bound(found, side)])
        if not found.is_split:
            return Branches([graph(node.kind, *found.parts, *others)])
        return found.changed(
            lambda part: graph(node.kind, graph("at_least", part, graph.constant(floor)), *others)
        )

    def _selected(self, node: Node, side: int) -> Branches | None:
        vector, test = node.arguments
        if not self._is_vector(found := self(vector, side)):
            return None
        length = self._traces[0].length
        return found.changed(lambda p: self._graph("select", p, test) if length(p) > 1 else p)
