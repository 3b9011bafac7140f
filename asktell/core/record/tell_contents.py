"""Reading what `tell` keeps beside the objective and the limits, or refusing it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from asktell.core.record.evaluation import Contents, Values
from asktell.support.arrays import Array
from asktell.support.describe import describe
from asktell.support.errors import NotANumberError

MOST_OUTPUT_VALUES = 10_000_000  # per evaluation: 80 MB, well inside SQLite's limit on a row


class Extras(NamedTuple):
    """The optional arguments of `tell`, as given: each for one design, or a list for many."""

    details: Any = None
    reason: Any = None
    outputs: Any = None
    gradient: Any = None
    jacobian: Any = None
    allow_outside: bool = False
    vector: str | None = None  # the output that the objective combines


def read_reasons(given: Any, count: int) -> dict[int, str]:
    """The reasons for failure, by position."""
    reasons = _per_design(given, count, isinstance(given, str), "reason")
    for reason in reasons:
        if not isinstance(reason, str | None):
            raise TypeError(f"reason must be a text that says why it failed, not {reason!r}")
    # Text from a solver or a file name may hold what Unicode cannot store.
    return {i: r.encode("utf-8", "replace").decode() for i, r in enumerate(reasons) if r}


def read_contents(
    extras: Extras, single: bool, objectives: Array, responses: Array, variables: int
) -> dict[int, Contents]:
    """The contents by position, for the designs that have any."""
    count = len(objectives)
    columns = (
        _per_design(extras.outputs, count, single, "outputs"),
        _per_design(extras.gradient, count, single, "gradient"),
        _per_design(extras.jacobian, count, single, "jacobian"),
        _per_design(extras.details, count, isinstance(extras.details, Mapping), "details"),
    )
    contents = {}
    for i, (outputs, gradient, jacobian, details) in enumerate(zip(*columns, strict=True)):
        if outputs is None and gradient is None and jacobian is None and not details:
            continue
        contents[i] = Contents(_outputs(outputs), details=describe(details) if details else None)
        if not np.isnan(objectives[i]).any():  # a failed run's derivatives mean nothing
            rows = objectives.shape[1]
            if extras.vector and _has_several_rows(gradient):  # it is the vector's Jacobian
                rows = len(contents[i].outputs[extras.vector])
            contents[i].gradient = _slopes(gradient, "gradient", rows, variables)
            contents[i].jacobian = _slopes(jacobian, "jacobian", responses.shape[1], variables)
    return contents


def _has_several_rows(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return len(given) > 1 and any(hasattr(row, "__len__") for row in given)
    return getattr(given, "ndim", 0) == 2 and given.shape[0] > 1


def _per_design(given: Any, count: int, is_one: bool, what: str) -> list[Any]:
    if given is None or is_one:
        return [given] * count
    if isinstance(given, Mapping) or not hasattr(given, "__len__"):
        raise ValueError(f"{count} designs need a list with the {what} of each")
    if len(given) != count:
        raise ValueError(f"{count} designs need as many {what}, not {len(given)}")
    return list(given)


def _numbers(given: Any, what: str) -> Array:
    try:
        numbers = np.array(given)
    except ValueError:
        raise ValueError(f"{what} has rows of unequal length") from None
    if numbers.dtype.kind not in "fiu":
        raise NotANumberError(f"{what} must hold only numbers, not {str(given)[:60]}")
    return numbers.astype(float)


def _outputs(given: Any) -> Values:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise TypeError(f"outputs must be a dict by name, not {str(given)[:60]}")
    outputs: Values = {}
    for name, value in given.items():
        numbers = _numbers(np.nan if value is None else value, f"output {name!r}")
        if numbers.ndim > 1:
            raise ValueError(f"output {name!r} must be a number or a vector, not {numbers.shape}")
        outputs[name] = numbers if numbers.ndim else float(numbers)
    if (size := sum(map(np.size, outputs.values()))) > MOST_OUTPUT_VALUES:
        raise ValueError(f"outputs may hold {MOST_OUTPUT_VALUES:,} values in all, not {size:,}")
    return outputs


def _slopes(given: Any, what: str, rows: int, variables: int) -> Array | None:
    if given is None:
        return None
    given = given.toarray() if hasattr(given, "toarray") else given  # a sparse matrix
    slopes = np.atleast_2d(_numbers(_with_nan(given, rows, variables), what))
    if not (rows or slopes.size):
        return None
    if slopes.shape != (rows, variables):
        raise ValueError(f"{what} needs {rows} by {variables} values, not {slopes.shape}")
    return slopes


def _with_nan(given: Any, rows: int, variables: int) -> Any:
    """NaN in place of each None, which may stand for one derivative or for a row of them."""
    if not isinstance(given, list | tuple):
        return given
    is_table = any(hasattr(each, "__len__") for each in given) or (
        len(given) == rows and all(each is None for each in given)
    )
    unknown = [np.nan] * variables if is_table else np.nan
    return [unknown if each is None else _with_nan(each, 0, variables) for each in given]
