"""The transform of a response: ``log(1 + k (y - centre)) / k``."""

from dataclasses import dataclass

import numpy as np

from asktell.core.protocol.state import State
from asktell.models import settings
from asktell.support.arrays import Array


@dataclass
class Warp(State):
    """One transform per response, each with slope 1 at the centre's value."""

    centre: Array
    k: Array

    def __call__(self, values: Array) -> Array:
        change = values - self.centre
        # Beyond the data a value may pass the pole, so the curve goes on as a line.
        bent = self.k * change
        inside = np.maximum(bent, -settings.POLE_APPROACH)
        curve = np.log1p(inside) + (bent - inside) * settings.SLOPE_PAST_POLE
        return np.where(self.k == 0, change, curve / np.where(self.k == 0, 1, self.k))

    def inverse(self, warped: Array) -> Array:
        return self.centre + unwarped(warped, self.k)[0]


def unwarped(warped: Array, k: Array) -> tuple[Array, Array]:
    """The changes from the centre's values that these stand for, and the slope of each."""
    growth = np.expm1(np.minimum(k * warped, settings.LARGEST_EXPONENT))
    return np.where(k == 0, warped, growth / np.where(k == 0, 1, k)), growth + 1
