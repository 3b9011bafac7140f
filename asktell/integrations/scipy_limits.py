"""SciPy's forms of a constraint, with their derivatives."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from asktell.core.space.rule import KnownConstraints
from asktell.support.arrays import Array


class Limit(NamedTuple):
    """Any of SciPy's forms of a constraint."""

    function: Callable[[Array], Any]
    lower: Any
    upper: Any
    jacobian: Callable[[Array], Any] | None
    is_linear: bool = False


def limit_of(constraint: Any) -> Limit:
    if isinstance(constraint, optimize.LinearConstraint):
        matrix = constraint.A
        return Limit(lambda x: matrix @ x, constraint.lb, constraint.ub, lambda _: matrix, True)
    if isinstance(constraint, optimize.NonlinearConstraint):
        # A text, such as "2-point", asks for differences, which cost runs.
        jacobian = constraint.jac if callable(constraint.jac) else None
        return Limit(constraint.fun, constraint.lb, constraint.ub, jacobian)
    kind = str(constraint.get("type")).lower() if isinstance(constraint, Mapping) else None
    if kind not in ("eq", "ineq") or "fun" not in constraint:
        raise ValueError(
            "a constraint must be one of SciPy's classes, or a dict with type 'eq' or "
            f"'ineq' and fun, not {constraint!r}"
        )
    args, jacobian = constraint.get("args", ()), constraint.get("jac")
    return Limit(
        lambda x: constraint["fun"](x, *args),
        0,
        0 if kind == "eq" else None,
        (lambda x: jacobian(x, *args)) if callable(jacobian) else None,
    )


def jacobian_at(limit: Limit, x: Array, count: int) -> Array:
    """A row for each of the constraint's `count` values; NaN if it has no derivatives."""
    if limit.jacobian is None:
        return np.full((count, len(x)), np.nan)
    given = limit.jacobian(x.copy())
    is_operator = hasattr(given, "toarray") or hasattr(given, "matvec")
    rows = np.asarray(given @ np.eye(given.shape[1]) if is_operator else given, float)
    if rows.size != count * len(x) or (count > 1 < len(x) and rows.shape != (count, len(x))):
        raise ValueError(
            f"a constraint's jac must return {count} by {len(x)} values, one row for each of its "
            f"own, not {rows.shape}"
        )
    return rows.reshape(count, len(x))


class _KeptFeasible(KnownConstraints):
    """The rows of linear constraints that no evaluated design may break."""

    def __init__(self, rows: Array, most: Array) -> None:
        self._rows, self._most = rows, most
        self.names, self.columns = ["keep_feasible"] * len(most), []

    def excess(self, designs: Array) -> Array:
        return designs @ self._rows.T - self._most


def listed(constraints: Any) -> list[Any]:
    if isinstance(constraints, Iterable) and not isinstance(constraints, Mapping | str):
        return list(constraints)
    return [constraints] if constraints else []


def kept_feasible(constraints: list[Any]) -> _KeptFeasible | None:
    rows, most = [], []
    for each in constraints:
        if not np.any(getattr(each, "keep_feasible", False)):
            continue
        if not isinstance(each, optimize.LinearConstraint):
            message = (
                "keep_feasible holds for linear constraints only: "
                "the objective may be called where a nonlinear one is broken"
            )
            warnings.warn(message, optimize.OptimizeWarning, stacklevel=4)
            continue
        matrix = each.A @ np.eye(each.A.shape[1])  # it may be sparse
        is_kept = each.keep_feasible & (each.lb != each.ub)  # as in SciPy, not for equalities
        for sign, ends in ((-1, each.lb), (1, each.ub)):
            rows.extend(sign * matrix[is_kept & np.isfinite(ends)])
            most.extend(sign * ends[is_kept & np.isfinite(ends)])
    return _KeptFeasible(np.array(rows), np.array(most)) if rows else None
