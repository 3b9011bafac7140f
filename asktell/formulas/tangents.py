"""Exact derivatives of formulas at one design, carried forwards beside the values.

A *tangent* has the shape that an `Evaluator` gives the value, with a column per variable in place
of the one design's; it is None for a constant. What is undefined is NaN or infinite. Nothing is
compiled, so unlike `derivatives.jacobian` this costs nothing to set up, and it takes vectors.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy

from asktell.formulas import vectors
from asktell.formulas.evaluator import Evaluator
from asktell.support.arrays import Array

MOST_VALUES = 2**22  # elements times variables, which bounds the time and the memory

_STAIRS = (sympy.floor, sympy.ceiling, sympy.sign)
_TESTS = (sympy.Rel, sympy.And, sympy.Or, sympy.Not, sympy.ITE)


class TooLarge(Exception):
    """A tangent would hold more than `MOST_VALUES`."""


class _Remembering(Evaluator):
    """The chain rule asks for the value of each part again."""

    def __init__(self, named: Mapping[str, Array], steps: Mapping[str, Any]) -> None:
        self._values: dict[Any, Array] = {}
        super().__init__(named, steps)

    def __call__(self, expression: Any) -> Array:
        if expression not in self._values:
            self._values[expression] = super().__call__(expression)
        return self._values[expression]


@cache
def _partial(kind: Any, count: int, position: int) -> Callable[..., Any]:
    arguments = sympy.symbols(f"v:{count}", real=True)
    partial = kind(*arguments).diff(arguments[position])
    if partial.has(sympy.Derivative, sympy.DiracDelta):
        return lambda *_: np.nan
    modules = ["scipy", "numpy"] if "special" in kind.__module__ else ["numpy"]
    return sympy.lambdify(arguments, partial, modules)


def _times(partial: Any, tangent: Array) -> Array:
    """An infinite partial derivative does not spoil the variables that the part is free of."""
    return np.where(tangent == 0, 0.0, partial * tangent)


class Tangents:
    """Differentiates expressions. Call it with NumPy's warnings off.

    At a kink it gives the slope on one side. A staircase, such as `floor`, has no slope that says
    where it leads, so its derivative is unknown. So is that by a stepped variable which a test
    looks at.

    Parameters
    ----------
    named : dict of name to ndarray of shape (1,)
    steps : dict of name to expression
    variables : list of str
    is_stepped : ndarray of bool, one per variable
    """

    def __init__(
        self,
        named: Mapping[str, Array],
        steps: Mapping[str, Any],
        variables: Sequence[str],
        is_stepped: Array,
    ) -> None:
        self.value = _Remembering(named, steps)
        self._width, self._is_stepped = len(variables), is_stepped
        self._named: dict[str, Any] = dict(zip(variables, np.eye(self._width), strict=True))
        self._found: dict[Any, Array | None] = {}
        for name, step in steps.items():
            self._named[name] = self._tangent(step)

    def __call__(self, expression: Any) -> Array:
        """The tangent, with zeros for a constant."""
        tangent = self._tangent(expression)
        return self._shaped(0.0, expression) if tangent is None else tangent

    def _shaped(self, tangent: Any, expression: Any) -> Array:
        return np.broadcast_to(tangent, (*self.value(expression).shape[:-1], self._width))

    def _tangent(self, expression: Any) -> Array | None:
        if expression.is_Symbol:
            return self._named.get(expression.name)
        if expression not in self._found:
            self._found[expression] = self._of_compound(expression)
        return self._found[expression]

    def _of_compound(self, expression: Any) -> Array | None:
        parts = _parts(expression)
        if all(self._tangent(part) is None for part in parts):
            return None
        value = self.value(expression)
        if value.size * self._width > MOST_VALUES:
            raise TooLarge
        if np.isnan(value).all():
            return self._shaped(np.nan, expression)
        return self._shaped(self._by_rule(expression, parts), expression)

    def _by_rule(self, expression: Any, parts: Sequence[Any]) -> Array:
        match expression:
            case vectors.Reduction():
                return self._reduced(expression)
            case vectors.Join():
                return np.vstack([self(part) for part in parts])
            case vectors.Diff():
                return np.diff(self(parts[0]), axis=0)
            case vectors.Trapz():
                return self._integral(parts)
            case vectors.Interp():
                return self._interpolated(*parts)
            case vectors.Element():
                index = int(self.value(parts[1]).item())
                return np.atleast_2d(self(parts[0]))[index - (index > 0)] + self._unknown(parts[1:])
            case vectors.Select():
                is_kept = self.value(parts[1]).ravel() == 1
                return np.atleast_2d(self(parts[0]))[is_kept] + self(parts[1]).sum(axis=0)
            case vectors.Choose():
                return self._chosen(parts[0], self(parts[1]), self(parts[2]))
            case sympy.Piecewise():
                tangent = np.array(np.nan)
                for then, test in reversed(expression.args):
                    tangent = self._chosen(test, self(then), tangent)
                return tangent
        if isinstance(expression, _TESTS):
            return np.where(self._is_stepped, self._unknown(parts), 0.0)
        if isinstance(expression, _STAIRS):
            return self._unknown(parts)
        return self._chained(expression)

    def _unknown(self, parts: Sequence[Any]) -> Array:
        """NaN for each variable that moves any of the parts, and zero for the others."""
        moves = [np.atleast_2d(self(part)).any(axis=0) for part in parts]
        return np.where(np.any(moves, axis=0), np.nan, 0.0)

    def _chosen(self, test: Any, then: Array, otherwise: Array) -> Array:
        return np.where(self.value(test) == 1, then, otherwise) + self(test)

    def _chained(self, call: Any) -> Array:
        """Of a function that works element by element."""
        values, total = [self.value(part) for part in call.args], np.zeros(1)
        if isinstance(call, sympy.Min | sympy.Max):
            for part, value in zip(call.args, values, strict=True):
                total = np.where(value == self.value(call), self(part), total)
            return total
        for i, part in enumerate(call.args):
            if (tangent := self._tangent(part)) is None:
                continue
            if call.is_Add:
                total = total + tangent
            else:
                total = total + _times(self._partial(call, values, i), tangent)
        return total

    def _partial(self, call: Any, values: list[Array], i: int) -> Any:
        if call.is_Mul:
            product = np.ones(1)
            for value in values[:i] + values[i + 1 :]:
                product = product * value
            return product
        if call.is_Pow:
            base, exponent = values
            if i == 0:
                return _times(base ** (exponent - 1), exponent)
            return _times(np.log(base), self.value(call))
        return _partial(call.func, len(values), i)(*values)

    def _reduced(self, call: Any) -> Array:
        vector = self.value(call.args[0]).reshape(-1, 1)
        tangent = np.atleast_2d(self(call.args[0]))
        match call:
            case vectors.Total():
                return tangent.sum(axis=0)
            case vectors.Mean():
                return tangent.mean(axis=0)
            case vectors.Largest():
                return tangent[vector.argmax()]
            case vectors.Smallest():
                return tangent[vector.argmin()]
            case vectors.Length():
                return 0 * tangent.sum(axis=0)
        count = len(vector) if isinstance(call, vectors.Rms) else 1
        return _times(vector / (count * self.value(call)), tangent).sum(axis=0)

    def _integral(self, parts: Sequence[Any]) -> Array:
        heights, rises = self.value(parts[0]), self(parts[0])
        if len(parts) == 1:
            return (rises[1:] + rises[:-1]).sum(axis=0) / 2
        widths, widenings = np.diff(self.value(parts[1]), axis=0), np.diff(self(parts[1]), axis=0)
        strips = widths * (rises[1:] + rises[:-1]) + widenings * (heights[1:] + heights[:-1])
        return strips.sum(axis=0) / 2

    def _interpolated(self, wanted: Any, along: Any, curve: Any) -> Array:
        at, places, heights = self.value(wanted).reshape(-1, 1), *map(self.value, (along, curve))
        way = 1 if places[0] <= places[-1] else -1
        after = np.clip(np.searchsorted(way * places[:, 0], way * at[:, 0]), 1, len(places) - 1)
        before = after - 1
        width = places[after] - places[before]
        slope, share = (heights[after] - heights[before]) / width, (at - places[before]) / width
        tangent = _times(slope, np.atleast_2d(self(wanted)))
        for end, weight in ((before, 1 - share), (after, share)):
            tangent = tangent + weight * (self(curve)[end] - slope * self(along)[end])
        return tangent if self.value(wanted).ndim == 2 else tangent[0]


def _parts(expression: Any) -> Sequence[Any]:
    if isinstance(expression, sympy.Piecewise):
        return [part for pair in expression.args for part in pair.args]
    return expression.args
