"""Noticing derivatives that the values contradict, as after a slip of sign or a stale adjoint."""

import logging

import numpy as np

from asktell.algorithms.trust_region import slope_settings as settings
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.support.arrays import Array

logger = logging.getLogger(__name__)


def contradicted(task: Task, frame: Frame) -> Array:
    """For each score, whether its latest changes disagree with its derivatives.

    It follows from the results alone, so a resumed search finds the same.
    """
    designs, scores = task.slopes.latest(settings.CHECKED_RESULTS)
    places = frame.places_beyond(designs)
    misses, gross = np.zeros((2, scores.shape[1]), int)
    for pair in _short_pairs(frame, places):
        ends = [task.slopes.of(designs[i], scores[i, 0]) for i in pair]
        if ends[0] and ends[1]:
            slopes = (
                np.array([ends[0].scores, ends[1].scores]) / frame.stretch(places[pair])[:, None]
            )
            disagrees, is_gross = _compared(places[pair[1]] - places[pair[0]], scores[pair], slopes)
            misses += disagrees
            gross += disagrees & is_gross
    is_contradicted = misses >= settings.DISAGREEMENTS
    for score in np.flatnonzero(is_contradicted).tolist():
        _report(task, score, task.slopes.are_told and gross[score] >= settings.DISAGREEMENTS)
    return is_contradicted


def _short_pairs(frame: Frame, places: Array) -> list[list[int]]:
    """The latest few results that lie close to an earlier one, each after that one."""
    pairs: list[list[int]] = []
    shortest = None
    for later in range(len(places) - 1, 0, -1):
        gaps = abs(places[:later] - places[later]).max(axis=1)
        gaps = np.where(gaps > 0, gaps, np.inf)
        earlier = int(gaps.argmin())
        if shortest is None:
            shortest = settings.SHORTEST_PAIR_SHARE * min(gaps[earlier], settings.LONGEST_PAIR)
        if shortest <= gaps[earlier] <= settings.LONGEST_PAIR:
            pairs.append([earlier, later])
        if len(pairs) == settings.PAIRS:
            break
    return pairs


def _compared(step: Array, values: Array, slopes: Array) -> tuple[Array, Array]:
    """Per score: whether the trapezoid rule misses by too much, and whether grossly.

    `values` and `slopes` have a first axis for the two ends. Unknown slopes miss nothing.
    """
    slopes, length = np.where(np.isnan(slopes) & (step == 0), 0, slopes), np.linalg.norm(step)
    miss = abs(values[1] - values[0] - slopes.mean(axis=0) @ step)
    steepness = np.linalg.norm(slopes, axis=2).max(axis=0)
    by_bending = np.linalg.norm(slopes[1] - slopes[0], axis=1) * length / 2
    allowed = (
        by_bending * min(length / settings.SMOOTH_LENGTH, 1)
        + settings.HARMLESS_SHARE * steepness * length
        + settings.VALUE_ROUNDING * (abs(values[0]) + steepness)
    )
    is_long = length >= settings.SMOOTH_LENGTH
    return miss > allowed, is_long & (miss > settings.GROSS_SHARE * steepness * length)


def _report(task: Task, score: int, is_gross: bool) -> None:
    """Once for each response and degree."""
    name = task.slopes.name_of(score)
    if (name, is_gross) in task.slopes.reported:
        return
    task.slopes.reported.add((name, is_gross))
    advice = "Check their signs, their units and the order of the variables, unless it is noisy."
    logger.log(
        logging.WARNING if is_gross else logging.INFO,
        "After %d evaluations: the derivatives of %s disagree with its values, so the search goes "
        "by the values while they do. %s",
        task.spent,
        name,
        advice if is_gross else "Noise, rounding or a kink can cause that over short steps.",
    )
