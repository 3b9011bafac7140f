"""Reading what the user's function returns."""

from typing import Any


def split_outcome(outcome: Any, is_declared: bool = False) -> tuple[Any, Any]:
    """The objective and constraint values of ``f`` or ``(f, constraint values)``.

    A bare second number is a constraint value only if constraints are declared.
    """
    if isinstance(outcome, tuple | list) and len(outcome) == 2:
        constraints = outcome[1]
        if is_declared or constraints is None or hasattr(constraints, "__len__"):
            return outcome[0], constraints
        raise ValueError(
            "the function returned two numbers, but multiple objectives are not supported; "
            "for a constraint, return (f, [g])"
        )
    return outcome, None
