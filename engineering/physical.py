"""What the built-in problems share: parameters that are physical quantities."""

from collections.abc import Mapping
from typing import Any, Self

from asktell.problems.problem import Problem


class PhysicalProblem(Problem):
    """A problem whose parameters are positive, and are given as (default value, unit)."""

    def __init__(
        self,
        *arguments: Any,
        quantities: Mapping[str, tuple[float, str]],
        units: Mapping[str, str],
        **keywords: Any,
    ) -> None:
        super().__init__(
            *arguments,
            parameters={name: value for name, (value, _) in quantities.items()},
            units={name: unit for name, (_, unit) in quantities.items()} | dict(units),
            **keywords,
        )

    def with_parameters(self, /, **changes: float) -> Self:
        changed = super().with_parameters(**changes)
        for name, value in changed.parameters.items():
            if value <= 0:
                raise ValueError(f"{self.name}: parameter {name!r} must be positive, not {value:g}")
        return changed
