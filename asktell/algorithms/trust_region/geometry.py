"""Points that are evaluated to improve the models rather than the design.

They play the part of the model-improvement steps of Conn, Scheinberg and Vicente (2009), but are
chosen by the regression's own uncertainty about the gradient.
"""

from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.state import Flight
from asktell.models.regression import Regression
from asktell.models.settings import USUAL_LENGTH
from asktell.support.arrays import Array


class Probe(NamedTuple):
    place: Array
    ignorance: float  # of the gradient in its direction, over what points at the radius would leave


def probe(models: LocalModels, around: Array, radius: float) -> Probe | None:
    """A new place one radius from `around`, in the direction where the gradient is least known."""
    if models.knows_slopes:
        return None
    frame = models.frame
    spacing = frame.spacing(around)
    movable = frame.ordered
    if frame.continuous.any():
        movable = movable & (spacing <= settings.PROBE_SPACING * radius)
    if not movable.any():
        return None
    directions, uncertainties = _least_known(models, around, movable)
    for direction, uncertainty in zip(directions, uncertainties, strict=True):
        step = np.zeros(len(around))
        step[movable] = radius * direction
        # On a grid, the variable that moves most must get as far as its next level.
        lead = abs(step).argmax()
        step[lead] = np.sign(step[lead]) * max(abs(step[lead]), spacing[lead])
        place = _better_way(models, around, step)
        if place is not None:
            return Probe(place, float(uncertainty / max(radius, spacing[lead])))
    return None


def _least_known(models: LocalModels, around: Array, movable: Array) -> tuple[Array, Array]:
    """Rows of directions, the least known first, and the gradient's uncertainty along each.

    Pending points count as known, so that workers probe different directions.
    """
    ordered = models.frame.ordered
    pending = [flight.place for flight in models.state.flights]
    offsets = (np.array([models.place, *models.near.x, *pending]) - around)[:, ordered]
    spread = Regression(offsets[offsets.any(axis=1)], USUAL_LENGTH, 0.0).spread
    directions, uncertainties, _ = np.linalg.svd(spread[movable[ordered]], full_matrices=False)
    return directions.T, uncertainties


def _better_way(models: LocalModels, around: Array, step: Array) -> Array | None:
    """The new place a step forwards or backwards, whichever the bounds and walls hinder less."""
    frame, rule = models.frame, models.task.rule
    is_uphill = models.surrogate(around)[1][0] @ step[frame.ordered] > 0
    downhill = -step if is_uphill else step
    designs = frame.allowed_designs(np.clip([around + downhill, around - downhill], 0, frame.top))
    if rule.known:
        designs = rule.repair(designs)
    places = frame.places_of_designs(designs)
    shares = abs((places - around) @ downhill) / (downhill @ downhill)
    scores = np.where(rule.admits(designs), shares, 0)
    for way, place in enumerate(places):
        if models.failure_wall and not (models.failure_wall(place)[0] <= 0).all():
            scores[way] *= settings.PROBE_BEYOND_WALL
    scores[0] *= settings.PROBE_DOWNHILL
    for way in np.argsort(-scores):
        if scores[way] > settings.LEAST_PROBE and models.is_new(places[way]):
            return places[way]
    return None


def retreat(models: LocalModels, flight: Flight) -> Array | None:
    """A step moved well inside the wall of failures, where a success shows how the wall lies."""
    if models.failure_wall is None:
        return None
    frame, place = models.frame, flight.place.copy()
    outwards = models.failure_wall(place)[1][0]
    place[frame.ordered] -= settings.RETREAT_SHARE * flight.length * outwards
    designs = frame.allowed_designs(place[None])
    place = frame.places_of_designs(designs)[0]
    return place if models.task.rule.admits(designs)[0] and models.is_new(place) else None
