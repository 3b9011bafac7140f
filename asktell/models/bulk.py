"""Predictions at thousands of places at once, to screen the rows of tables."""

import numpy as np

from asktell.models.surrogate import Surrogate, inputs_at
from asktell.support.arrays import Array


class BulkSurrogate(Surrogate):
    def many(self, places: Array) -> tuple[Array, Array]:
        """The predictions at rows of places and their deviations, each of shape (places, R)."""
        by_power = inputs_at(self.frame, self.centre, places, self._rates)
        values, deviations = np.zeros((2, len(places), len(self.size)))
        for regression, power, columns, curvature in self.groups:
            inputs, warped = by_power[power], self.warped[:, columns]
            covariances = regression.kernel.at(inputs)[0]
            values[:, columns] = inputs @ (regression.to_gradient @ warped)
            values[:, columns] += covariances @ (regression.to_weights @ warped)
            deviations[:, columns] = np.outer(regression.uncertainties(inputs), curvature)
        return values * self.size, deviations * self.size

    def choice_slopes(self) -> Array:
        """How steeply each response changes with the choices and their properties, shape (R,)."""
        by_input = self._polynomials.gradients[:, self.frame.ordered.sum() :]
        spans = abs(self._offsets[0]).max(axis=0)[self.frame.ordered.sum() :]
        return np.linalg.norm(by_input * spans, axis=1)
