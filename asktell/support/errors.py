"""Errors, and the checks and hints that word them."""

import math
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

_LISTED = 12  # names in a sentence


class ExhaustedError(RuntimeError):
    """`ask` has no design left: the budget or the space is used up."""


class ConvergedError(ExhaustedError):
    """`ask` has no design to offer, because the search was to stop once it had converged."""


class StorageError(OSError):
    """The database cannot be read or written."""


class StudyWarning(UserWarning):
    """Something about a stored study that the user should know, though it goes on."""


class WorkerLostError(RuntimeError):
    """Stands in for the outcome of a design that kept killing its worker."""


class NotANumberError(TypeError, ValueError):
    """Something else was given where a number belongs."""


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, and which was probably meant."""
    by_folded = {option.casefold(): option for option in known}
    close = get_close_matches(str(name).casefold(), by_folded, n=1)
    message = f"unknown {kind} {name!r}"
    if close:
        message += f"; did you mean {by_folded[close[0]]!r}?"
    elif by_folded:
        message += "."
    else:
        return f"{message}: there are none"
    options = list(by_folded.values())
    return f"{message} Known: {', '.join(options[:30])}{', ...' * (len(options) > 30)}"


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    if len(names) > _LISTED:
        names = [*names[: _LISTED - 1], f"{len(names) - _LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def is_number(value: Any) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def flag(value: Any, what: str) -> bool:
    if value is not None and not (isinstance(value, Hashable) and value in (True, False)):
        raise TypeError(f"{what} must be True or False, not {value!r}")
    return bool(value)


def finite_number(value: Any, what: str) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    if not is_number(value):
        raise NotANumberError(f"{what} must be a number, not {value!r}")
    if not abs(value) < math.inf or abs(int(value)).bit_length() > 1024:
        raise ValueError(f"{what} must be finite, not {value!r}")
    return float(value)


def whole_number(value: Any, what: str, least: int | None = None) -> int:
    if not is_number(value):
        raise NotANumberError(f"{what} must be a whole number, not {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{what} must be a whole number, not {value!r}")
    if least is not None and value < least:
        raise ValueError(f"{what} must be at least {least}, not {value!r}")
    return int(value)
