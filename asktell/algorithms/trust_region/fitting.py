"""Fitting responses with the shapes that the search has learned, and learning those further."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.state import TrustState
from asktell.models.kernel import Shape
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.selection import rivals_of_learned
from asktell.models.settings import MANY_INPUTS
from asktell.models.shaping import reshaped
from asktell.models.surrogate import Surrogate
from asktell.support.arrays import Array


class Fitter:
    """Fits at one centre. The objective has one shape, and all other responses share another.

    `places` are those of the centre and then of the other successes, nearest first.
    """

    def __init__(self, frame: Frame, state: TrustState, places: Array) -> None:
        self._frame, self._state, self._places = frame, state, places
        self._shapes = state.objective_shape, state.shape
        self._last: Surrogate | None = None
        self._shares = np.zeros(0)

    def __call__(self, table: Array, limits: Array, objectives: tuple[int, ...] = ()) -> Surrogate:
        """A `Fit`, in which these columns take the objective's shape."""
        shapes = [self._shapes[j not in objectives] for j in range(table.shape[1])]
        centre, others = self._places[0], self._places[1 : len(table)]
        self._last = Surrogate(
            self._frame, centre, table[0], others, table[1:], limits, shapes, rivals_of_learned
        )
        self.weigh(1 / self._last.size)
        return self._last

    def weigh(self, importance: Array) -> None:
        """Say how much an error in each response of the last fit matters."""
        assert self._last
        near = settings.JUDGING_POINTS_PER_VARIABLE * (len(self._places[0]) + 1)
        errors = np.median(abs(self._last.left_out_errors()[:near]), axis=0)
        floor = settings.EXACT_MODEL * (abs(self._last.warp.centre) + self._last.size)
        self._shares = np.nan_to_num((importance * errors * (errors > floor)) ** 2, posinf=0)

    @property
    def lead(self) -> Regression | None:
        """The regression of the responses whose errors matter most."""
        if self._last is None:
            return None
        if not self._shares.any():
            return Regression(self._last.groups[0].regression.offsets, Shape())
        return max(self._last.groups, key=lambda g: self._shares[g.columns].sum()).regression

    def learn(self, reluctance: float) -> None:
        """With many variables, where that takes long, the two shapes take turns."""
        state, (of_objective, of_others) = self._state, self._shapes
        take_turns = self._places.shape[1] > MANY_INPUTS
        if not take_turns or state.seen % 2:
            state.objective_shape = self._learned(of_objective, reluctance)
        if not take_turns or not state.seen % 2:
            state.shape = self._learned(of_others, reluctance)

    def _learned(self, shape: Shape, reluctance: float) -> Shape:
        families = self._last.families if self._last else []
        own = [family for family in families if family.regression.shape is shape]
        if not own or not self._last:
            return shape
        regression, _, columns, _ = max(own, key=lambda each: self._shares[each.columns].sum())
        values, ordered = self._last.warped[:, columns], int(self._frame.ordered.sum())
        return reshaped(regression, values, self._shares[columns], ordered, reluctance)
