"""Keeping steps on the side of an edge where runs succeed."""

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.state import TrustState
from asktell.models.failures import FailureEdge, chance_score
from asktell.models.scaling import Frame
from asktell.models.settings import TINY
from asktell.support.arrays import Array


class FailureWall:
    """As a `Wall` it is a hopeful guess at the edge; `cautious` lies `caution` deviations inside.

    Steps aim at the first and then back off to the second, even if no gain is left. Steps that
    aimed at the second would creep up to the edge, and never learn which way it runs.
    """

    def __init__(self, edge: FailureEdge, frame: Frame, centre: Array, caution: float) -> None:
        self._edge, self._ordered, self._centre = edge, frame.ordered, centre
        self._caution = caution
        self._steepness = np.linalg.norm(edge(0 * centre[frame.ordered])[1]) + TINY

    def __call__(self, place: Array) -> tuple[Array, Array]:
        return self._inside_by(min(self._caution, settings.HOPE), place)

    def cautious(self, place: Array) -> tuple[Array, Array]:
        return self._inside_by(self._caution, place)

    def _inside_by(self, deviations: float, place: Array) -> tuple[Array, Array]:
        height, slope, deviation, spreading = self._edge((place - self._centre)[self._ordered])
        distance, gradient = height + deviations * deviation, slope + deviations * spreading
        return np.array([distance / self._steepness]), gradient[None] / self._steepness


def failure_wall(
    frame: Frame, state: TrustState, succeeded: Array, failed: Array
) -> FailureWall | None:
    """None if the failures show no edge near by.

    Both lists of places are nearest first, and the centre is the first success.
    """
    centre, labelled = succeeded[0], frame.labelled
    if state.caution <= settings.CAUTIONS[0] or not frame.ordered.any():
        return None
    places = np.concatenate([succeeded, failed])
    has_failed = np.arange(len(places)) >= len(succeeded)
    offsets = (places - centre)[:, frame.ordered]
    distances = np.linalg.norm(offsets, axis=1)
    is_apart = (distances > 0) | ~has_failed
    alike = np.flatnonzero((places[:, labelled] == centre[labelled]).all(axis=1) & is_apart)
    most = min(settings.EDGE_POINTS_PER_VARIABLE * (offsets.shape[1] + 1), settings.EDGE_POINTS)
    near = alike[distances[alike].argsort(kind="stable")[:most]]
    offsets, has_failed = offsets[near], has_failed[near]
    if has_failed.sum() < settings.FAILURES_FOR_AN_EDGE:
        return None
    bends = {1.0, min(settings.CORNER_BEND * np.median(distances[near][has_failed]), 1.0)}
    edges = [FailureEdge(offsets, has_failed, bend) for bend in sorted(bends)]
    edge = max(edges, key=lambda each: each.score)
    if not edge.score > chance_score(has_failed) - settings.EDGE_BENEFIT:
        return None
    wall = FailureWall(edge, frame, centre, state.caution)
    return wall if wall(centre)[0][0] < 0 else None
