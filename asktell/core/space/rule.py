"""The cheap rule that a design must pass before it is handed out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell.core.space.point import Point
from asktell.core.space.space import Space
from asktell.core.space.verdicts import checks_in
from asktell.support.arrays import Array
from asktell.support.errors import is_number
from asktell.support.threads import usual_threads

if TYPE_CHECKING:
    from asktell.core.space.linear.limits import LinearLimits
    from asktell.core.space.linear.region import Region

_REPAIR_STEPS = 30
_THIN = 0.1  # linear limits that leave less of the box are sampled directly, not by rejection
_SHARE_SAMPLE = 500
_PROBES = 64  # designs on which a rule that returns 0 or 1 must return nothing else


class KnownConstraints(ABC):
    """A `space_constraint` that also says by how much, so that a search can follow its edge."""

    names: list[str]
    columns: list[int]  # where they also stand among the told constraints, if they do

    @abstractmethod
    def excess(self, designs: Array) -> Array:
        """A column g per name, met where ``g <= 0``, for each row of designs."""

    def rough_excess(self, designs: Array) -> Array:
        """As `excess`, for slopes and models: its sign may be wrong within rounding of zero."""
        return self.excess(designs)

    def linear(self) -> "LinearLimits | None":
        """Those of them that are linear, if any are."""
        return None


SpaceConstraint = Callable[[Any], Any] | KnownConstraints


class Rule:
    """Applies a `space_constraint`, or none, to designs."""

    def __init__(self, space: Space, given: SpaceConstraint | None) -> None:
        if not (given is None or callable(given) or isinstance(given, KnownConstraints)):
            raise TypeError(f"space_constraint must be a function of a design, not {given!r}")
        self._space = space
        self._given = given
        self.known = given if isinstance(given, KnownConstraints) else None
        self._is_probed = False

    def __bool__(self) -> bool:
        return self._given is not None

    @cached_property
    def tied(self) -> list[int]:
        """The variables of the linear limits, if few designs meet those; else none."""
        limits = self.known.linear() if self.known and self._space.free else None
        if limits is None or limits.are_met(self._space.scattered(_SHARE_SAMPLE)).mean() >= _THIN:
            return []
        return [j for j in self._space.free if limits.matrix[:, j].any()]

    @cached_property
    def _thin_region(self) -> "Region | None":
        if not (self.tied and self.known and (limits := self.known.linear())):
            return None
        # Imported here, since it needs SciPy, which is slow to load.
        from asktell.core.space.linear.region import Region

        return Region(self._space, limits, self.tied)

    @cached_property
    def region(self) -> "Region | None":
        """What the linear limits allow, if that is something, but too little to hit by chance."""
        region = self._thin_region
        return region if region and region.has_designs else None

    def conflict(self) -> list[str]:
        """The names of linear limits that provably cannot be met together, if there are such."""
        return self._thin_region.conflict() if self._thin_region else []

    def admits(self, designs: Array) -> Array:
        if self._given is None:
            return np.ones(len(designs), bool)
        if isinstance(self._given, KnownConstraints):
            return np.asarray((self._given.excess(designs) <= 0).all(axis=1))
        with usual_threads():
            return np.array([self._passes(design) for design in designs], bool)

    def _passes(self, design: Array) -> bool:
        assert callable(self._given)
        answer = self._given(Point(self._space.values(design), names=self._space.names))
        if answer is True or answer is False:
            return answer
        checks = checks_in(answer)
        if not self._is_probed and any(map(is_number, checks)):
            # A 1 may be true, or a value g that is broken. Other designs will show which.
            self._is_probed = True
            try:
                self.admits(self._space.scattered(_PROBES))
            except BaseException:
                self._is_probed = False
                raise
        return all(checks)

    def repair(self, designs: Array) -> Array:
        """Move designs towards meeting known constraints.

        Sampling alone would never meet an equality, or find a very small region.
        """
        if not self.region:
            return self._by_newton_steps(designs)
        designs = designs.copy()
        for move in (self.region.nearest, self._by_newton_steps):
            if (refused := ~self.admits(designs)).any():
                designs[refused] = move(designs[refused])
        return designs

    def _by_newton_steps(self, designs: Array) -> Array:
        """Only the continuous variables move."""
        assert self.known
        space = self._space
        x, span = space.encode(designs), space.high - space.low
        movable = np.flatnonzero(space.continuous[space.free])
        for _ in range(_REPAIR_STEPS if len(movable) else 0):
            g = self.known.excess(space.decode(x, rounded=False))
            rows = np.flatnonzero((g > 0).any(axis=1) & np.isfinite(g).all(axis=1))
            if not len(rows):
                break
            g, slopes = g[rows], np.zeros((len(rows), g.shape[1], len(movable)))
            for k, j in enumerate(movable):
                nudged = x[rows]
                inward = np.where(nudged[:, j] > space.low[j] + span[j] / 2, -1e-7, 1e-7)
                nudged[:, j] += inward * span[j]
                change = self.known.excess(space.decode(nudged, rounded=False)) - g
                slopes[:, :, k] = (
                    np.where(np.isfinite(change) & (g > 0), change, 0) / inward[:, None]
                )
            size = np.linalg.norm(slopes, axis=2, keepdims=True) + 1e-300
            wanted = np.clip(g[:, :, None], 0, size) / size + 1e-10
            steps = (np.linalg.pinv(slopes / size) @ wanted)[:, :, 0]
            x[np.ix_(rows, movable)] -= steps * span[movable]
            x = np.clip(x, space.low, space.high)
        return space.decode(x)
