"""Noticing derivatives that the values contradict, as after a slip of sign or a stale adjoint."""

import logging

import numpy as np

from asktell.algorithms.trust_region import slope_settings as settings
from asktell.core.protocol.slopes import Slopes
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame
from asktell.support.arrays import Array

logger = logging.getLogger(__name__)


def contradicted(task: Task, frame: Frame) -> Array:
    """For each score, whether its latest changes disagree with its derivatives.

    It follows from the results alone, so a resumed search finds the same. Those of formulas are
    exact, and are not checked.
    """
    designs, scores = task.slopes.latest(settings.CHECKED_RESULTS if task.slopes.are_told else 0)
    places = frame.places_beyond(designs)
    spread = np.nanmax(abs(places - places[-1:]), initial=0)
    misses, gross = np.zeros((2, scores.shape[1]), int)
    for pair in _pairs(places):
        first, second = (task.slopes.of(designs[i], scores[i, 0]) for i in pair)
        if first and second:
            disagrees, is_gross = _judged(
                frame, places[pair], scores[pair], [first, second], spread
            )
            misses += disagrees
            gross += is_gross
    is_contradicted = misses >= settings.DISAGREEMENTS
    for score in np.flatnonzero(is_contradicted).tolist():
        _report(task, score, bool(gross[score] >= settings.DISAGREEMENTS and not task.noisy))
    return is_contradicted


def left_at_zero(task: Task, frame: Frame, slopes: Array) -> Array:
    """The stepped variables with nothing but zeros in these slopes and in the latest ones.

    That is what people write for an integer that they did not differentiate by.
    """
    is_zero = ~frame.continuous & frame.ordered & ~np.nan_to_num(slopes).any(axis=0)
    if is_zero.any():
        for design, scores in zip(*task.slopes.latest(settings.CHECKED_RESULTS), strict=True):
            if found := task.slopes.of(design, scores[0]):
                is_zero &= ~np.nan_to_num(found.scores).any(axis=0)
    return is_zero


def _pairs(places: Array) -> list[list[int]]:
    """The latest few results, each after the nearest of those before it."""
    pairs: list[list[int]] = []
    shortest = None
    for later in range(len(places) - 1, 0, -1):
        gaps = abs(places[:later] - places[later]).max(axis=1)
        gaps = np.where(gaps > 0, gaps, np.inf)
        earlier = int(gaps.argmin())
        if shortest is None:
            shortest = settings.SHORTEST_PAIR_SHARE * min(gaps[earlier], settings.LONGEST_PAIR)
        if shortest <= gaps[earlier] < np.inf:
            pairs.append([earlier, later])
        if len(pairs) == settings.PAIRS:
            break
    return pairs


def _judged(frame: Frame, places: Array, scores: Array, ends: list[Slopes], spread: float) -> Array:
    """The rows of `_compared` for two results. A vector is judged in its objective's stead."""
    first, second = ends
    step, stretch = places[1] - places[0], frame.stretch(places)[:, None]
    verdicts = _compared(step, scores, np.array([first.scores, second.scores]) / stretch, spread)
    if len(first.sources) == len(second.sources) > 0:
        slopes = np.array([first.of_sources, second.of_sources]) / stretch
        by_element = _compared(step, np.array([first.sources, second.sources]), slopes, spread)
        verdicts[:, 0] = by_element.mean(axis=1) > settings.WRONG_ELEMENTS
    return verdicts


def _compared(step: Array, values: Array, slopes: Array, spread: float) -> Array:
    """Two rows: whether the trapezoid rule misses each response by too much, and whether grossly.

    `values` and `slopes` have a first axis for the two ends. Unknown slopes miss nothing.
    `spread` is that of the latest results, which shows the problem's scale better than its box.
    """
    slopes, length = np.where(np.isnan(slopes) & (step == 0), 0, slopes), np.linalg.norm(step)
    miss = abs(values[1] - values[0] - slopes.mean(axis=0) @ step)
    steepness = np.linalg.norm(slopes, axis=2).max(axis=0)
    change = slopes[1] - slopes[0]
    turn = np.linalg.norm(change, axis=1)
    turning = turn * length * min(length / (settings.TURNING_SHARE * spread), 1)
    by_bending = np.maximum(abs(change @ step), turning) / 2
    allowed = (
        by_bending * min(length / settings.SMOOTH_LENGTH, 1)
        + settings.HARMLESS_SHARE * steepness * length
        + settings.VALUE_ROUNDING * (abs(values[0]) + steepness)
    )
    is_long = length >= settings.GROSS_LENGTH
    gross = np.maximum(turn, settings.GROSS_SHARE * steepness) * length
    # Over a long step anything may happen, except to what claims to be straight.
    is_straight = turn <= settings.HARMLESS_SHARE * steepness
    counts = is_straight | (abs(step).max() <= settings.LONGEST_PAIR)
    return counts & (miss > allowed) & np.array([np.ones_like(counts), is_long & (miss > gross)])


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
