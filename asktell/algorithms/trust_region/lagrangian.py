"""Predicting the objective through the Lagrangian.

In a narrow valley the objective and the limits nearly cancel. The errors of separate models do not,
and hide the slope along the valley; a model of their weighted sum shows it.
"""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.models.settings import TINY
from asktell.models.surrogate import Surrogate
from asktell.models.warp import Warp, unwarped
from asktell.support.arrays import Array


class WithLagrangian:
    """The objective and the limits, from a surrogate whose last response is their Lagrangian.

    `prices` are the multipliers of the responses between, in their own units.
    """

    def __init__(self, surrogate: Surrogate, prices: Array) -> None:
        self.frame, self.centre = surrogate.frame, surrogate.centre
        self._surrogate = surrogate
        self._weights = np.concatenate([[0], -prices, [1]])
        self.is_used = _predicts_better(surrogate, prices)
        k = surrogate.warp.k[:-1].copy()
        k[0] *= not self.is_used
        self.warp = Warp(surrogate.warp.centre[:-1], k)

    def __call__(self, place: Array) -> tuple[Array, Array]:
        values, gradients = self._surrogate(place)
        if self.is_used:
            changes, slopes = unwarped(values, self._surrogate.warp.k)
            values[0] = self._weights @ changes
            gradients[0] = (self._weights * slopes) @ gradients
        return values[:-1], gradients[:-1]

    def deviations(self, place: Array) -> Array:
        """If the Lagrangian is used, the objective's stands for that of the whole."""
        deviations = self._surrogate.deviations(place)
        deviations[0] = deviations[-1 if self.is_used else 0]
        return deviations[:-1]


def _predicts_better(surrogate: Surrogate, prices: Array) -> bool:
    near = settings.JUDGING_POINTS_PER_VARIABLE * (len(surrogate.centre) + 1)
    errors = surrogate.left_out_errors()[:near]
    separate = errors[:, :-1] @ np.append(1, prices)
    return bool(np.log((abs(errors[:, -1]) + TINY) / (abs(separate) + TINY)).mean() < 0)
