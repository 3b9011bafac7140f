"""What holds a step where it is: the active limits and bounds, and how hard each one pulls."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.lagrangian import WithLagrangian
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.pieces.models import PieceModels
from asktell.algorithms.trust_region.subproblem import Subproblem
from asktell.models.settings import TINY
from asktell.models.surrogate import plain_inputs
from asktell.support.arrays import Array


class Balance:
    """The Lagrangian at a solution that meets the limits, in the units of the objective.

    Attributes
    ----------
    multipliers : ndarray
        Of the subproblem's modelled limits, in its scaled units.
    error_scale : float
        The Lagrangian's error per unit of the leading regression's uncertainty.
    """

    def __init__(
        self, models: LocalModels, problem: Subproblem, place: Array, low: Array, high: Array
    ) -> None:
        self._models, self._problem, self._place = models, problem, place
        self._evaluate = problem.smooth_around(place)
        values, self._gradients = self._evaluate(place)
        pulls = problem.pulls(values, self._gradients, place, low, high)
        self.multipliers = pulls[: len(problem.margins)]
        self._weights = np.append(1, pulls) * problem.scales[0] / problem.radius
        self.error_scale = self._error_scale() if models.lead else 0.0

    def _error_scale(self) -> float:
        models, aside = self._models, self._problem.aside
        assert models.lead
        offset = plain_inputs(models.frame, models.place, aside[None])[0]
        return self.error_at(aside) / (models.lead.uncertainty(offset) + TINY)

    def error_at(self, place: Array) -> float:
        """How far off the Lagrangian may be at a place."""
        problem, surrogate = self._problem, self._models.surrogate
        if isinstance(surrogate, PieceModels):
            deviations = surrogate.deviations(place, felt_at=self._place)
        else:
            deviations = surrogate.deviations(place)
        if isinstance(surrogate, WithLagrangian) and surrogate.is_used:
            return float(deviations[0])
        of_limits = self.multipliers * problem.scaled_deviations(deviations) * problem.scales[0]
        return float(np.hypot.reduce(of_limits, initial=deviations[0]))

    def free(self, spread: Array, movable: Array) -> Array:
        """Columns of the directions along all that holds too firmly for an error to undo.

        They and `movable` are in the ordered variables. The gradient's error has the covariance
        ``spread @ spread.T``.
        """
        unit = np.eye(len(movable))[:, movable]
        normals, pulls = self._holding()
        # Further variables, such as a bound on the branches of a kink, move as they must.
        normals = np.hstack([normals[:, : len(movable)] @ unit, normals[:, len(movable) :]])
        if not normals.size:
            return unit
        count, tolerance = unit.shape[1], settings.PARALLEL_NORMALS
        shifts = np.linalg.pinv(normals.T, tolerance)[:, :count] @ spread[movable]
        firm = normals[pulls > settings.FIRM_PULL * np.linalg.norm(shifts, axis=1)]
        if not len(firm):
            return unit
        _, sizes, axes = np.linalg.svd(firm)
        along = axes[(sizes > tolerance).sum() :, :count]
        if not len(along):
            return unit[:, :0]
        _, sizes, axes = np.linalg.svd(along, full_matrices=False)
        return unit @ axes[sizes > tolerance].T

    def _holding(self) -> tuple[Array, Array]:
        """Unit normals, and the slope that each takes up; an equality's is infinite.

        The faces of the trust region are not among them, since they move.
        """
        frame, gradients = self._models.frame, np.nan_to_num(self._gradients)
        sizes = np.linalg.norm(gradients[1:], axis=1)
        pulls, is_tight = self._weights[1:] * sizes, self._problem.tight_rows
        pulls[: len(is_tight)][is_tight] = np.inf
        holds = (pulls > 0) & (sizes > 0)
        left = (self._weights @ gradients)[: frame.ordered.sum()]
        at_low, at_high = (
            (self._place <= 0)[frame.ordered],
            (self._place >= frame.top)[frame.ordered],
        )
        bounded = np.flatnonzero((at_low & (left > 0)) | (at_high & (left < 0)))
        normals = [gradients[1:][holds] / sizes[holds, None], np.eye(gradients.shape[1])[bounded]]
        return np.concatenate(normals), np.append(pulls[holds], abs(left[bounded]))

    def curvature(self, direction: Array, length: float) -> float:
        """Of the Lagrangian at the centre, along a unit direction and over this length."""
        centre = self._models.place
        step = np.zeros(len(centre))
        step[self._models.frame.ordered] = length * direction
        ahead, behind = (self._evaluate(centre + way * step)[1] for way in (1, -1))
        change = np.nan_to_num(ahead - behind)[:, : len(direction)] @ direction
        return float(self._weights @ change / (2 * length))
