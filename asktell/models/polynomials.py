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
        (count, width), responses = kernels[0].offsets.shape, warped.shape[1]
        # These have a layer per group.
        self._bases = np.array([kernel.basis for kernel in kernels])
        self._metrics = np.array([kernel.metric for kernel in kernels])
        shapes = [kernel.shape for kernel in kernels]
        variances = np.array([[each.quadratic, each.cubic, each.quartic] for each in shapes])
        self._quadratic, self._cubic, self._quartic = variances.T[:, :, None]
        # These have a row per response.
        self._layers, self._constant = np.zeros(responses, int), np.zeros(responses)
        self._weights, self._bowl = np.zeros((responses, count)), np.zeros((responses, 1))
        self.gradients, self._diagonal = np.zeros((2, responses, width))
        self._members = [group.columns for group in groups]
        for layer, (regression, _, columns, _) in enumerate(groups):
            self._layers[columns] = layer
            self._weights[columns] = weights = (regression.to_weights @ warped[:, columns]).T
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
        values = (linear * own).sum(axis=1) + (self._weights * series[layers]).sum(axis=1)
        gradients, by_point = linear + bowls, self._weights * series_slopes[layers]
        for members, basis in zip(self._members, self._bases, strict=True):
            gradients[members] += by_point[members] @ basis
        return values + self._constant, gradients[:, : slopes.shape[1]] * slopes[layers]
