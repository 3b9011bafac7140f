"""How the scores follow from what a run returns: a graph of operations on arrays.

It is what an algorithm may know of a problem's formulas. A value has its elements along the last
axis, and a number is one element. Any axis before that is for several designs.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from asktell.support.arrays import Array

# Nodes without arguments. The first two have their position among their kind as `detail`.
SOURCE = "source"  # only a run tells it, so it needs a model
KNOWN = "known"  # follows from the design
CONSTANT = "constant"
# Nodes with a kink. Their `detail` is True if the scores that use them never fall as they rise.
MAX = "max"  # element by element
LARGEST = "largest"  # of all the elements of all its arguments

_LINEAR = ("negative", "add", "select")


@dataclass(frozen=True, eq=False)
class Node:
    """One value. A `Graph` makes each only once, so nodes are compared by identity."""

    kind: str
    arguments: tuple["Node", ...] = ()
    detail: Any = None
    depth: int = 0
    has_kinks: bool = False
    is_plain: bool = False  # one source, shifted and scaled: as easy to model as the source is

    @property
    def is_constant(self) -> bool:
        return self.kind == CONSTANT

    def __repr__(self) -> str:
        return f"<{self.kind} of {len(self.arguments)}>"


class Graph:
    """Makes nodes."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[Any, ...], Node] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def __call__(self, kind: str, *arguments: Node, detail: Any = None) -> Node:
        if arguments and all(each.is_constant for each in arguments):
            with np.errstate(all="ignore"):
                return self.constant(computed(kind, [each.detail for each in arguments]))
        if kind == "negative" and arguments[0].kind == "negative":
            return arguments[0].arguments[0]
        if (key := (kind, arguments, detail)) not in self._nodes:
            self._nodes[key] = Node(
                kind,
                arguments,
                detail,
                1 + max((each.depth for each in arguments), default=0),
                kind in (MAX, LARGEST) or any(each.has_kinks for each in arguments),
                _is_plain(kind, arguments),
            )
        return self._nodes[key]

    def constant(self, values: Any) -> Node:
        values = np.ravel(np.asarray(values, float))
        key = CONSTANT, values.tobytes()
        return self._nodes.setdefault(key, Node(CONSTANT, detail=values))


def _is_plain(kind: str, arguments: Sequence[Node]) -> bool:
    if kind == "select":
        return arguments[0].is_plain
    changing = [each for each in arguments if not each.is_constant]
    is_linear = kind in (*_LINEAR, "multiply") and len(changing) == 1
    return kind == SOURCE or (is_linear and changing[0].is_plain)


def in_order(roots: Iterable[Node]) -> list[Node]:
    """These and all that they use, each after its arguments."""
    found: dict[Node, None] = {}

    def visit(node: Node) -> None:
        if node not in found:
            for argument in node.arguments:
                visit(argument)
            found[node] = None

    for root in roots:
        visit(root)
    return list(found)


class Smooth(NamedTuple):
    """A function of each element. Each of its slopes takes the arguments and then the value."""

    value: Callable[..., Array]
    slopes: tuple[Callable[..., Any], ...]


def _of_one(value: Callable[..., Array], slope: Callable[..., Any]) -> Smooth:
    return Smooth(value, (slope,))


SMOOTH = {
    "negative": _of_one(np.negative, lambda x, y: -1.0),
    "multiply": Smooth(np.multiply, (lambda a, b, y: b, lambda a, b, y: a)),
    "power": Smooth(np.power, (lambda a, b, y: b * a ** (b - 1), lambda a, b, y: y * np.log(a))),
    "exp": _of_one(np.exp, lambda x, y: y),
    "log": _of_one(np.log, lambda x, y: 1 / x),
    "sin": _of_one(np.sin, lambda x, y: np.cos(x)),
    "cos": _of_one(np.cos, lambda x, y: -np.sin(x)),
    "tan": _of_one(np.tan, lambda x, y: 1 + y * y),
    "asin": _of_one(np.arcsin, lambda x, y: 1 / np.cos(y)),
    "acos": _of_one(np.arccos, lambda x, y: -1 / np.sin(y)),
    "atan": _of_one(np.arctan, lambda x, y: 1 / (1 + x * x)),
    "sinh": _of_one(np.sinh, lambda x, y: np.cosh(x)),
    "cosh": _of_one(np.cosh, lambda x, y: np.sinh(x)),
    "tanh": _of_one(np.tanh, lambda x, y: 1 - y * y),
    "atan2": Smooth(
        np.arctan2, (lambda a, b, y: b / (a * a + b * b), lambda a, b, y: -a / (a * a + b * b))
    ),
}
# Each is 1 or 0, and has no slope.
TESTS: dict[str, Callable[..., Array]] = {
    "at_most": np.less_equal,
    "below": np.less,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
}


def joined(values: Sequence[Array]) -> Array:
    """The elements of one after another."""
    if all(value.ndim == 1 for value in values):
        return np.concatenate(values)
    designs = max(len(value) for value in values if value.ndim > 1)
    return np.hstack([np.broadcast_to(value, (designs, value.shape[-1])) for value in values])


_OTHERS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: reduce(np.add, terms),
    MAX: lambda *values: reduce(np.maximum, values),
    "at_least": np.maximum,  # keeps a lesser branch within a function's domain, so it is no kink
    "where": lambda test, then, otherwise: np.where(test == 1, then, otherwise),
    LARGEST: lambda *values: joined(values).max(axis=-1, keepdims=True),
    "total": lambda vector: vector.sum(axis=-1, keepdims=True),
    "mean": lambda vector: vector.mean(axis=-1, keepdims=True),
    "squares": lambda vector: (vector * vector).sum(axis=-1, keepdims=True),
    "mean_square": lambda vector: (vector * vector).mean(axis=-1, keepdims=True),
    "join": lambda *values: joined(values),
    "select": lambda vector, test: vector[..., test == 1],
    "blend": lambda shares, shapes: shares @ shapes.reshape(shares.shape[-1], -1),
}


def computed(kind: str, arguments: Sequence[Array]) -> Array:
    """The value of an operation. Call it with NumPy's warnings off."""
    if kind in SMOOTH:
        return SMOOTH[kind].value(*arguments)
    if kind in TESTS:
        return TESTS[kind](*arguments).astype(float)
    return _OTHERS[kind](*arguments)
