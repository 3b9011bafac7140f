"""Minimising the models within the trust region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from asktell.algorithms.trust_region import interior_settings, settings
from asktell.algorithms.trust_region.box import Box
from asktell.algorithms.trust_region.interior import InteriorBox
from asktell.algorithms.trust_region.walls import Wall
from asktell.models.least_squares import non_negative_fit
from asktell.models.scaling import Frame
from asktell.models.warp import Warp
from asktell.support.arrays import Array


class Models(Protocol):
    """Predictions of the objective and of further responses, as `Surrogate` documents them."""

    frame: Frame
    centre: Array
    warp: Warp

    def __call__(self, place: Array) -> tuple[Array, Array]: ...

    def deviations(self, place: Array) -> Array: ...


@dataclass
class Inequalities:
    """The modelled limits, one entry each: ``sign * (response - limit) <= 0``."""

    response: Array  # which model; 0 is the objective's
    sign: Array
    limit: Array
    room: Array  # to the opposite side of a two-sided limit; else infinite


def inequalities_of(g: Array, skipped: list[int]) -> tuple[list[int], Inequalities]:
    """The columns of g, shape (points, limits), that need a model, and the limits on those.

    Two columns with a constant sum are the sides of one response, as in an equality. They share a
    model, since two models of them would contradict each other.
    """
    columns: list[int] = []
    rows: list[tuple[int, float, float]] = []  # response, sign, limit
    room: dict[int, float] = {}  # by response
    few = g[: settings.MIRROR_SCREEN]
    variation = np.ptp(few[:, :, None] + few[:, None, :], axis=0)
    may_mirror = variation < settings.MIRROR_TOLERANCE * np.ptp(few, axis=0)
    for j in range(g.shape[1]):
        if j in skipped:
            continue
        suspects = np.flatnonzero(may_mirror[j, :j]).tolist()
        i = next((i for i in suspects if i in columns and _are_mirrors(g[:, i], g[:, j])), None)
        if i is None:
            columns.append(j)
            rows.append((len(columns), 1.0, 0.0))
        else:
            nearest = abs(g[:, j]).argmin()  # where the sum has the least rounding
            response, limit = 1 + columns.index(i), float(g[nearest, i] + g[nearest, j])
            rows.append((response, -1.0, limit))
            room[response] = -limit
    return columns, Inequalities(
        response=np.array([response for response, _, _ in rows], int),
        sign=np.array([sign for _, sign, _ in rows]),
        limit=np.array([limit for _, _, limit in rows]),
        room=np.array([room.get(response, np.inf) for response, _, _ in rows]),
    )


def _are_mirrors(first: Array, second: Array) -> bool:
    return bool(np.ptp(first + second) <= settings.MIRROR_TOLERANCE * np.ptp(second))


@dataclass
class Solution:
    """A place with its predicted objective and its sum of squared violations, both scaled."""

    place: Array
    violation: float
    objective: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


class Subproblem:
    """The models scaled so that each changes by about 1 over the radius.

    Parameters
    ----------
    surrogate : Models
        The models of the objective and of the responses that `inequalities` limit.
    walls : list of Wall
        Further limits, which need no model and get no margin.
    """

    def __init__(
        self,
        surrogate: Models,
        inequalities: Inequalities,
        radius: float,
        walls: list[Wall],
    ) -> None:
        self.surrogate, self.radius, self.walls = surrogate, radius, list(walls)
        self._ordered = surrogate.frame.ordered
        self._rows = rows = inequalities.response
        warp = surrogate.warp
        self.thresholds = _warped_limits(warp, inequalities)
        slopes = _lengths(surrogate(surrogate.centre)[1])
        self.scales = self._scales(slopes)
        self._factors = inequalities.sign / self.scales[rows]
        warped_room = inequalities.room / (1 - warp.k[rows] * warp.centre[rows])
        self._most_margin = settings.MARGIN_SHARE_OF_ROOM * abs(warped_room * self._factors)
        least = min(settings.LEAST_MARGIN / radius, settings.LEAST_MARGIN_CAP)
        self._least_margin = np.where(slopes[rows] > 0, least, 0)
        self.clear_margins()

    @property
    def aside(self) -> Array:
        """A place within the radius that differs from the centre in every ordered variable."""
        centre = self.surrogate.centre
        inwards = np.where(centre > settings.MIDDLE_PLACE, -1, 1) * settings.ASIDE_RADII
        return np.where(self._ordered, centre + self.radius * inwards, centre)

    @property
    def tight_rows(self) -> Array:
        """Which modelled limits have another side so close that they act as equalities."""
        return self._most_margin < settings.TIGHT_ROOM

    def scaled_deviations(self, deviations: Array) -> Array:
        """Those of the modelled limits, from those of the responses."""
        return deviations[self._rows] * abs(self._factors)

    def _scales(self, slopes: Array) -> Array:
        """About how much each response changes over the radius, and never zero."""
        radius, rows = self.radius, self._rows
        slopes_aside = _lengths(self.surrogate(self.aside)[1])
        scales = np.maximum(slopes, settings.ASIDE_SLOPE_SHARE * slopes_aside) * radius
        scales[rows] = np.maximum(scales[rows], settings.LEAST_SCALE * abs(self.thresholds))
        return np.where(scales > 0, scales, 1)

    def set_margins(self, deviations: Array) -> None:
        """Keep clear of each limit by its response's deviation, within a two-sided one's room."""
        wanted = self.scaled_deviations(deviations) + self._least_margin
        self.margins = np.minimum(wanted, self._most_margin)

    def clear_margins(self) -> None:
        """Leave only the margin against rounding."""
        self.set_margins(np.zeros(len(self.scales)))

    def evaluate(self, place: Array) -> tuple[Array, Array]:
        """The objective, the modelled limits and then the walls, with gradients per radius."""
        values, gradients = self.surrogate(place)
        limits, slopes = self._limits(place, values[self._rows], gradients[self._rows])
        return (
            np.concatenate([values[:1] / self.scales[0], limits]),
            np.concatenate([gradients[:1] / self.scales[0], slopes]) * self.radius,
        )

    def _limits(self, place: Array, values: Array, gradients: Array) -> tuple[Array, Array]:
        """From each limit's response: the scaled limits and then the walls, with gradients."""
        parts = [(values - self.thresholds) * self._factors + self.margins]
        slopes = [gradients * self._factors[:, None]]
        for wall in self.walls:
            value, gradient = wall(place)
            parts.append(value / self.radius)
            slopes.append(gradient / self.radius)
        return np.concatenate(parts), np.concatenate(slopes)

    def objective_and_excess(self, place: Array) -> tuple[float, Array]:
        """The objective, and by how much each modelled limit itself is passed."""
        values = self.evaluate(place)[0]
        return values[0], np.maximum(values[1 : 1 + len(self.margins)] - self.margins, 0)

    def solution_at(self, place: Array) -> Solution:
        values = self.evaluate(place)[0]
        if not np.isfinite(values).all():
            return Solution(place, np.inf, np.inf)
        excess = np.maximum(values[1:] - settings.MET, 0)
        excess[len(self.margins) :] *= settings.WALL_WEIGHT
        excess = self._counted(excess)
        return Solution(place, float(excess @ excess), float(values[0]))

    def _counted(self, excess: Array) -> Array:
        """The excesses whose squares make up the violation."""
        return excess

    def solve(self, start: Array, low: Array, high: Array) -> Solution:
        """The best place in a box; if the models allow none, the least violating."""
        start = np.clip(start, low, high)
        best = self.solution_at(start)
        if not (high > low).any():
            return best
        box = self._box(start, low, high)
        z = box.origin()
        if best.violation:
            z = self._least_violating(box, z, low, high)
            best = _better(best, self.solution_at(box.place(z)))
            if best.violation > settings.NEGLIGIBLE_VIOLATION:
                return best
            best.violation = 0.0
        for lowest in self._lowest(box, z, low, high):
            best = _better(best, self._settled(box, lowest))
        return best

    def _least_violating(self, box: Box, z: Array, low: Array, high: Array) -> Array:
        return box.least_violating(z)

    def _lowest(self, box: Box, z: Array, low: Array, high: Array) -> list[Array]:
        """Where the solvers stop, starting from a z that meets the limits."""
        if (curvature := getattr(self.surrogate, "curvature", None)) is not None:  # from slopes
            return [box.lowest_given(curvature * self.radius**2 / self.scales[0], z)]
        z = box.lowest(z)
        further = box.along_limits(z)
        return [z] if further is None else [z, further]

    def _settled(self, box: Box, z: Array) -> Solution:
        """The solution where SLSQP stopped, mended if that is slightly outside the limits."""
        found = self.solution_at(box.place(z))
        if found.violation > settings.VIOLATION_TO_MEND:
            found = self.solution_at(box.place(box.least_violating(z)))
        if found.violation <= settings.NEGLIGIBLE_VIOLATION:
            found.violation = 0.0
        return found

    def mend(self, start: Array, low: Array, high: Array) -> Array:
        """The nearest place that meets the models, or the least violating."""
        if not (high > low).any():
            return start
        box = self._box(start, low, high)
        return box.place(box.least_violating(box.origin()))

    @property
    def _box_type(self) -> type[Box]:
        return InteriorBox if (self._most_margin > interior_settings.LEAST_ROOM).all() else Box

    def _box(self, start: Array, low: Array, high: Array) -> Box:
        count = len(self.margins)
        return self._box_type(self.evaluate, count, self._ordered, self.radius, start, low, high)

    def multipliers(self, place: Array, low: Array, high: Array) -> Array:
        """The Lagrange multiplier of each modelled limit at a solution, in the scaled units."""
        return self.pulls(*self.evaluate(place), place, low, high)[: len(self.margins)]

    def smooth_around(self, place: Array) -> Callable[[Array], tuple[Array, Array]]:
        """As `evaluate`, with further rows and variables in the stead of any kinks at a place."""
        return self.evaluate

    def pulls(
        self, values: Array, gradients: Array, place: Array, low: Array, high: Array
    ) -> Array:
        """The multiplier of each row after the first, which is the objective."""
        active = np.flatnonzero(values[1:] > -settings.ACTIVE_LIMIT)
        multipliers, unit = np.zeros(len(values) - 1), np.eye(gradients.shape[1])
        near = settings.ACTIVE_BOUND * self.radius
        at_high, at_low = (
            (place >= high - near)[self._ordered],
            (place <= low + near)[self._ordered],
        )
        unit = unit[: len(at_high)]  # any further variables have no bounds
        normals = np.concatenate([gradients[1:][active], unit[at_high], -unit[at_low]])
        if len(active) and normals.size and np.isfinite(gradients).all():
            pulls = non_negative_fit(normals.T, -gradients[0], settings.MULTIPLIER_RIDGE)
            multipliers[active] = pulls[: len(active)]
        return multipliers


def _lengths(rows: Array) -> Array:
    """Without squares, which huge or tiny units would take beyond a float's range."""
    return np.hypot.reduce(rows, axis=1, initial=0)


def _better(first: Solution, second: Solution) -> Solution:
    return second if second.rank < first.rank else first


def _warped_limits(warp: Warp, inequalities: Inequalities) -> Array:
    """Each limit under the warp of its response."""
    rows = inequalities.response
    return Warp(warp.centre[rows], warp.k[rows])(inequalities.limit)
