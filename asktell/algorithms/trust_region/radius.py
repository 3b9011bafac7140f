"""How the radius follows a step of some `length`, its largest change in any one variable.

The rule has the form of Powell's, as PRIMA gives it in `trrad`: the new radius is a multiple of
the step, and not of the old radius. The floors and caps, and the rule for failures, are our own.
"""

import math

from asktell.algorithms.trust_region import settings
from asktell.models.kernel import Kernel


def after_good_step(radius: float, length: float, ratio: float, is_walled: bool) -> float:
    """`ratio` is the gain over the predicted gain."""
    wanted = settings.GROWTH * length if ratio > settings.GOOD_RATIO else length
    least = min(settings.KEPT_AFTER_GOOD_STEP * radius, settings.MOST_LENGTHS_KEPT * length)
    if is_walled:
        least = settings.KEPT_AT_AN_EDGE * radius
    return min(max(wanted, least), settings.LARGEST_RADIUS)


def after_poor_step(radius: float, length: float) -> float:
    return max(settings.SHRINKAGE * min(length, radius), settings.KEPT_AFTER_POOR_STEP * radius)


def after_failed_step(radius: float, length: float, is_walled: bool) -> float:
    if is_walled:
        return settings.WALLED_SHRINKAGE * radius
    wanted = settings.FAILURE_SHRINKAGE * min(radius, settings.FAILURE_LENGTHS * length)
    return max(wanted, settings.KEPT_AFTER_FAILURE * radius)


def after_hop(radius: float, length: float) -> float:
    return max(settings.HOP_RADIUS_SHARE * min(length, radius), settings.LEAST_HOP_RADIUS)


def above_noise(kernel: Kernel) -> tuple[float, float]:
    """The least radius at which the curvature shows through the noise, and the like distance.

    A step changes many variables at once, so it is longer than its radius.
    """
    distance = settings.NOISE_RADII * math.sqrt(math.sqrt(kernel.shape.noise))
    distance = min(distance, settings.MOST_NOISE_DISTANCE)
    return distance / math.sqrt(max(settings.STEP_FULLNESS * kernel.metric.trace(), 1)), distance
