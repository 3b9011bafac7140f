"""Further variables that stand for kinks, each bounded from below by the kink's branches.

So ``abs(a) + abs(b)`` is minimised as ``s + t`` with ``s >= a``, ``s >= -a`` and so on, which is a
smooth problem.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.models import PieceModels, defined
from asktell.algorithms.trust_region.pieces.tape import StandIn
from asktell.core.protocol.graph import Node
from asktell.support.arrays import Array


def usual_slopes(values: Array, slopes: Array) -> Array:
    """For each element of a kink: that of its largest branch, unless that is unusually flat."""
    lengths = np.linalg.norm(slopes, axis=-1)
    leading = lengths[np.arange(len(values)), values.argmax(axis=1)]
    usual = np.maximum(leading, np.median(lengths, axis=1))
    return np.where(usual > 0, usual, lengths.max(axis=1))


class _Bound(NamedTuple):
    kink: Node
    positions: Array  # of the elements that have a variable
    columns: Array  # of those, among the further variables
    levels: Array  # at the start
    units: Array  # their change per unit of place


class Bounds:
    """Those for the elements of `kinks` that are nearest to changing their branch at `start`.

    Each variable is zero at the start, and moves about as much as the places do.
    """

    def __init__(self, models: PieceModels, kinks: Sequence[Node], start: Array) -> None:
        self._models, self._bounds, self.count = models, list[_Bound](), 0
        found = models.linearised(start)
        branches = [defined(*found.branches(kink)) for kink in kinks]
        units = [usual_slopes(*each) for each in branches]
        each = [_distances(values, unit) for (values, _), unit in zip(branches, units, strict=True)]
        distances = np.concatenate([np.zeros(0), *each])
        most = piece_settings.BOUNDS + piece_settings.BOUNDS_PER_VARIABLE * found.width
        is_chosen = np.isfinite(distances)
        self.are_all = bool(is_chosen.sum() <= most)
        is_chosen[distances.argsort(kind="stable")[most:]] = False
        masks = np.split(is_chosen, np.cumsum(list(map(len, units)), dtype=int))[:-1]
        for kink, (values, _), unit, mask in zip(kinks, branches, units, masks, strict=True):
            if len(at := np.flatnonzero(mask)):
                columns = self.count + np.arange(len(at))
                self._bounds.append(_Bound(kink, at, columns, values[at].max(axis=1), unit[at]))
                self.count += len(at)
        self._directions = np.eye(self.count, found.width + self.count, found.width)

    def __call__(self, place: Array, further: Array) -> tuple[Array, Array, Array, Array]:
        """The predictions, and by how far each branch is above its bound; each with slopes."""
        stand_ins = {
            kink: StandIn(at, levels + units * further[own], units[:, None] * self._directions[own])
            for kink, at, own, levels, units in self._bounds
        }
        found = self._models.linearised(place, stand_ins, self.count)
        excesses, rows = [np.zeros(0)], [np.zeros((0, found.width))]
        for kink, at, _, _, units in self._bounds:
            (values, slopes), own = found.branches(kink), stand_ins[kink]
            excesses.append(((values[at] - own.values[:, None]) / units[:, None]).ravel())
            slopes = (slopes[at] - own.slopes[:, None]) / units[:, None, None]
            rows.append(slopes.reshape(-1, found.width))
        return (
            *self._models.predictions(found),
            *defined(np.concatenate(excesses), np.concatenate(rows)),
        )


def _distances(values: Array, units: Array) -> Array:
    """About how far away each element changes its branch; infinite if it never does."""
    if values.shape[1] == 1:
        return np.full(len(values), np.inf)
    second, first = np.sort(values, axis=1)[:, -2:].T
    return np.where(units > 0, (first - second) / np.where(units > 0, units, 1), np.inf)
