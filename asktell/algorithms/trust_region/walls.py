"""Limits that are not modelled: known formulas, and a yes-or-no rule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region import settings
from asktell.core.space.rule import KnownConstraints, Rule
from asktell.models.scaling import Frame
from asktell.models.settings import TINY
from asktell.support.arrays import Array

# Takes a place. Returns distances, met where <= 0, and their gradients in the ordered variables.
Wall = Callable[[Array], tuple[Array, Array]]


class Edge(NamedTuple):
    """A place just inside the rule, and the plane that touches the rule's edge there."""

    place: Array
    tangent: Wall


def plane(normal: Array, point: Array, frame: Frame) -> Wall:
    """The half-space behind `point`."""
    normal = np.where(frame.ordered, normal, 0)
    normal = normal / (np.linalg.norm(normal) + TINY)
    return lambda place: ((place - point) @ normal[:, None], normal[None, frame.ordered])


def known_formulas(known: KnownConstraints, frame: Frame, centre: Array) -> Wall:
    """Known constraints themselves, scaled to distances, with gradients by differences."""
    units = np.eye(len(centre))[frame.ordered]

    def unscaled(place: Array) -> tuple[Array, Array]:
        nudge = settings.FORMULA_NUDGE
        nudges = np.where(place + nudge < frame.top, nudge, -nudge)[frame.ordered, None]
        places = np.concatenate([place[None], place + units * nudges])
        g = known.rough_excess(frame.designs(places))
        gradients = np.nan_to_num((g[1:] - g[0]) / nudges, posinf=0, neginf=0).T
        return np.minimum(g[0], settings.LARGEST_EXCESS), gradients

    at_centre = unscaled(centre)[1]
    slopes = np.linalg.norm(at_centre, axis=1)
    scale = np.where(slopes > 0, slopes, 1)
    # A limit on grid variables alone can be met exactly, and a clearance would forbid that.
    is_continuous = at_centre[:, frame.continuous[frame.ordered]].any(axis=1)
    clearance = np.where(is_continuous, settings.FORMULA_CLEARANCE, 0)

    def wall(place: Array) -> tuple[Array, Array]:
        g, gradients = unscaled(place)
        return g / scale + clearance, gradients / scale[:, None]

    return wall


def rule_edge(
    rule: Rule, frame: Frame, rng: np.random.Generator, refused: Array, low: Array, high: Array
) -> Edge | None:
    """Where the rule's edge lies on the way to a refused place, and its tangent plane there.

    Both come from bisection. None if the continuous variables alone cannot satisfy the rule
    between `low` and `high`.
    """

    def admits(places: Array) -> Array:
        return rule.admits(frame.allowed_designs(places))

    sample = rng.uniform(low, high, (settings.EDGE_SAMPLES, len(low)))
    anchor = _anchor(admits, sample, refused, frame.continuous)
    if anchor is None:
        return None
    free, ray = np.flatnonzero(frame.continuous), refused - anchor
    tilt = settings.EDGE_TILT * np.linalg.norm(ray)
    tilts = np.eye(len(ray))[free] * np.where(ray > 0, -tilt, tilt)
    targets = anchor + settings.EDGE_OVERSHOOT * np.concatenate([ray[None], ray + tilts])
    shares = _crossings(admits, anchor, targets)
    edge = anchor + settings.EDGE_OVERSHOOT * shares[0] * ray
    normal = np.zeros(len(ray))
    normal[free] = (shares[0] - shares[1:]) / tilts.sum(axis=1)
    return Edge(edge, plane(normal if normal @ ray > 0 else ray, edge, frame))


def _anchor(
    admits: Callable[[Array], Array], sample: Array, refused: Array, continuous: Array
) -> Array | None:
    """An allowed place on the refused one's grid point: the middle of the sample's, if it can."""
    if not continuous.any():
        return None
    sample = np.where(continuous, sample, refused)
    allowed = sample[admits(sample)]
    if not len(allowed):
        return None
    middle = np.where(continuous, allowed.mean(axis=0), refused)
    return middle if admits(middle[None])[0] else allowed[0]


def _crossings(admits: Callable[[Array], Array], anchor: Array, targets: Array) -> Array:
    """The share of the way from the anchor to each target that is allowed, by bisection."""
    inside, outside = np.zeros(len(targets)), np.ones(len(targets))
    for _ in range(settings.EDGE_BISECTIONS):
        middle = (inside + outside) / 2
        is_in = admits(anchor + middle[:, None] * (targets - anchor))
        inside, outside = np.where(is_in, middle, inside), np.where(is_in, outside, middle)
    return inside
