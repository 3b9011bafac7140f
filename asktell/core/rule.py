"""The cheap rule that a design must pass before it is handed out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from asktell.core.arrays import Array
from asktell.core.point import Point
from asktell.core.space import Space


class KnownConstraints(ABC):
    """A `space_constraint` that also says by how much, so that a search can follow its edge."""

    names: list[str]

    @abstractmethod
    def excess(self, designs: Array) -> Array:
        """A column g per name, met where ``g <= 0``, for each row of designs."""


SpaceConstraint = Callable[[Any], Any] | KnownConstraints


class Rule:
    """Applies a `space_constraint`, or none, to designs."""

    def __init__(self, space: Space, given: SpaceConstraint | None) -> None:
        if not (given is None or callable(given) or isinstance(given, KnownConstraints)):
            raise TypeError(f"space_constraint must be a function of a point, not {given!r}")
        self._space = space
        self._given = given
        self.known = given if isinstance(given, KnownConstraints) else None

    def __bool__(self) -> bool:
        return self._given is not None

    def admits(self, designs: Array) -> Array:
        if self._given is None:
            return np.ones(len(designs), bool)
        if isinstance(self._given, KnownConstraints):
            return np.asarray((self._given.excess(designs) <= 0).all(axis=1))
        points = (Point(self._space.values(design), names=self._space.names) for design in designs)
        return np.array([bool(self._given(point)) for point in points], bool)
