"""The fitted models of all responses, laid out to be evaluated in a few array operations."""

import numpy as np

from asktell.models.selection import Group
from asktell.support.arrays import Array


class Polynomials:
    """`warped` has the values that were fitted, shape (points, responses).

    Attributes
    ----------
    gradients : ndarray, shape (responses, inputs)
        At the centre.
    """

    def __init__(self, groups: list[Group], warped: Array) -> None:
        kernels = [group.regression.kernel for group in groups]
        width, responses = kernels[0].offsets.shape[1], warped.shape[1]
        # These have a layer per group.
        self._bases = np.array([kernel.basis for kernel in kernels])
        self._metrics = np.array([kernel.metric for kernel in kernels])
        shapes = [kernel.shape for kernel in kernels]
        variances = np.array([[each.quadratic, each.cubic, each.quartic] for each in shapes])
        self._quadratic, self._cubic, self._quartic = variances.T[:, :, None]
        # These have a row per response.
        self._layers, self._constant = np.zeros(responses, int), np.zeros(responses)
        self._bowl = np.zeros((responses, 1))
        self.gradients, self._diagonal = np.zeros((2, responses, width))
        self._weights: list[tuple[Array, Array]] = []  # each group's columns, and theirs
        for layer, (regression, _, columns, _) in enumerate(groups):
            self._layers[columns] = layer
            weights = warped[:, columns].T @ regression.to_weights
            self._weights.append((columns, weights))
            self.gradients[columns] = (regression.to_gradient @ warped[:, columns]).T
            self._constant[columns] = regression.shape.noise * weights.sum(axis=1)
            self._bowl[columns, 0], self._diagonal[columns] = regression.kernel.bowls(weights)

    def __call__(self, inputs: Array, slopes: Array) -> tuple[Array, Array]:
        """The values and gradients, from a row of inputs per group and the first ones' slopes."""
        layers, columns = self._layers, inputs[:, :, None]
        products = (self._bases @ columns)[:, :, 0]
        cubic, quartic = self._cubic * products, self._quartic * products * products
        series = (self._quadratic + cubic + quartic) * products * products
        series_slopes = (2 * self._quadratic + 3 * cubic + 4 * quartic) * products
        own = inputs[layers]
        bowls = self._bowl * (self._metrics @ columns)[layers, :, 0] + self._diagonal * own
        linear = self.gradients + bowls
        values, gradients = self._constant + (linear * own).sum(axis=1), linear + bowls
        for layer, (members, weights) in enumerate(self._weights):
            values[members] += weights @ series[layer]
            gradients[members] += (weights * series_slopes[layer]) @ self._bases[layer]
        return values, gradients[:, : slopes.shape[1]] * slopes[layers]
