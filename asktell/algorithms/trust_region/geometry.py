"""Points that are evaluated to improve the models rather than the design.

They play the part of the model-improvement steps of Conn, Scheinberg and Vicente (2009), but are
chosen by the regression's own uncertainty about the gradient, and only where that may hide a gain.
"""

from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.balance import Balance
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.radius import above_noise
from asktell.models.kernel import Shape
from asktell.models.regression import Regression
from asktell.models.settings import TINY
from asktell.models.surrogate import plain_inputs
from asktell.support.arrays import Array


class Probe(NamedTuple):
    place: Array
    ignorance: float = (
        0.0  # of the gradient in its direction, over what points at the radius would leave
    )
    worth: float = 0.0  # the gain that its result may be expected to reveal


def probe(models: LocalModels, around: Array, radius: float) -> Probe | None:
    """A new place one radius from `around`, in the direction where the gradient is least known."""
    movable = _movable(models, around, settings.PROBE_SPACING * radius)
    if models.knows_slopes or not movable.any():
        return None
    offsets = _with_pending(models, around)[:, : len(movable)]
    if not offsets.any():
        return None
    spread = Regression(offsets[offsets.any(axis=1)], Shape()).spread
    for direction, doubt in _least_known(spread, np.eye(len(movable))[:, movable]):
        if (place := _placed(models, around, radius * direction)) is not None:
            reach = max(radius, models.frame.spacing(around)[abs(place - around).argmax()])
            return Probe(place, doubt / reach)
    return None


def best_probe(models: LocalModels, balance: Balance, radius: float) -> Probe | None:
    """The probe along the limits that hold the step, if any direction is left free by them."""
    # A coarse grid holds a variable as a bound would. Steps and hops try its other levels.
    movable, regression = (
        _movable(models, models.place, settings.FINE_SPACING * radius),
        models.lead,
    )
    if models.knows_slopes or regression is None or not movable.any():
        return None
    scale = balance.error_scale
    if models.state.flights:
        regression = Regression(_with_pending(models, models.place), regression.shape)
    longest = max(radius, above_noise(regression.kernel)[1])
    spread = regression.spread[: len(movable)]
    padding = np.zeros(len(regression.spread) - len(movable))
    for direction, _ in _least_known(spread, balance.free(scale * spread, movable)):
        padded = np.append(direction, padding)
        lengths = longest / 2 ** np.arange(settings.PROBE_HALVINGS)
        revealed = regression.revealed(np.outer(lengths, padded), padded)
        chosen = int(np.argmax(revealed >= settings.PROBE_REVEALS * revealed.max()))
        place = _placed(models, models.place, lengths[chosen] * direction)
        if place is not None:
            slope, curvature = (
                scale * revealed[chosen],
                balance.curvature(direction, lengths[chosen]),
            )
            reach = min(longest, slope / max(curvature, TINY))
            return Probe(place, worth=slope * reach - max(curvature, 0) * reach**2 / 2)
    return None


def _movable(models: LocalModels, around: Array, spacing: float) -> Array:
    """Of the ordered variables, those whose levels are no farther apart than this."""
    frame = models.frame
    is_near = frame.spacing(around) <= spacing
    return (is_near | (not frame.continuous.any()))[frame.ordered]


def _with_pending(models: LocalModels, around: Array) -> Array:
    """The models' inputs. Pending points count as known, so that workers probe other directions."""
    pending = [flight.place for flight in models.state.flights]
    places = np.array([models.place, *models.near.x, *pending])
    return plain_inputs(models.frame, around, places[(places != around).any(axis=1)])


def _least_known(spread: Array, free: Array) -> list[tuple[Array, float]]:
    """Directions among the free ones, the least known first, with the gradient's doubt in each."""
    if not free.size:
        return []
    directions, doubts, _ = np.linalg.svd(free.T @ spread, full_matrices=False)
    return list(zip((free @ directions).T, doubts.tolist(), strict=True))


def _placed(models: LocalModels, around: Array, ordered_step: Array) -> Array | None:
    step = np.zeros(len(around))
    step[models.frame.ordered] = ordered_step
    # On a grid, the variable that moves most must get as far as its next level.
    lead = abs(step).argmax()
    step[lead] = np.sign(step[lead]) * max(abs(step[lead]), models.frame.spacing(around)[lead])
    return _better_way(models, around, step)


def _better_way(models: LocalModels, around: Array, step: Array) -> Array | None:
    """The new place a step forwards or backwards, whichever the bounds and walls hinder less."""
    frame, rule = models.frame, models.task.rule
    is_uphill = models.surrogate(around)[1][0] @ step[frame.ordered] > 0
    downhill = -step if is_uphill else step
    ways = np.clip([around + downhill, around - downhill], 0, frame.top)
    designs = frame.allowed_designs(np.array([_within_wall(models, way) for way in ways]))
    if rule.known:
        designs = rule.repair(designs)
    places = frame.places_of_designs(designs)
    shares = abs((places - around) @ downhill) / (downhill @ downhill)
    scores = np.where(rule.admits(designs), shares, 0)
    scores[0] *= settings.PROBE_DOWNHILL
    for way in np.argsort(-scores):
        if scores[way] > settings.LEAST_PROBE and models.is_new(places[way]):
            return places[way]
    return None


def _within_wall(models: LocalModels, place: Array) -> Array:
    """The place, moved by Newton's steps to where the run is likely to succeed."""
    for _ in range(settings.WALL_STEPS if models.failure_wall else 0):
        assert models.failure_wall
        (excess,), (normal,) = models.failure_wall.cautious(place)
        if excess <= 0:
            break
        place[models.frame.ordered] -= excess * normal / (normal @ normal + TINY)
        place = np.clip(place, 0, models.frame.top)
    return place
