"""Whether the search as a whole has converged."""

import logging
from enum import Enum

from asktell.algorithms.trust_region import restart_settings as settings
from asktell.algorithms.trust_region.state import TrustState
from asktell.algorithms.trust_region.tally import Tally
from asktell.core.protocol.task import Task

logger = logging.getLogger(__name__)


class Verdict(Enum):
    """Why more runs are unlikely to pay. The log record carries one as its `reason`."""

    ONE_BASIN = "the ground falls towards the best design from every far design tried"
    NO_BETTER_BASIN = "{descents} descents in a row have found no better minimum"


def review(task: Task, state: TrustState) -> None:
    """Settle if the evidence allows it. No descent may be under way."""
    tally = state.atlas.tally
    if not tally.has_settled and (verdict := _verdict(tally, task.dimension, state.seen)):
        tally.has_settled = True
        why = verdict.value.format(descents=tally.descents_since - 1)
        message = "After %d evaluations: more runs are unlikely to pay, because %s."
        logger.info(message, task.spent, why, extra={"reason": verdict})


def _verdict(tally: Tally, dimension: int, seen: int) -> Verdict | None:
    if tally.level is None:
        return None
    if not tally.is_rugged and tally.slopes > tally.doubts:
        fewest = max(settings.FEWEST_SLOPES, settings.SLOPES_PER_RUN * tally.gained_at)
        is_due = tally.slopes >= fewest and seen >= settings.CHECKED_BY * tally.gained_at
        if is_due or tally.slopes >= settings.SLOPES_PER_VARIABLE * (dimension + 1):
            return Verdict.ONE_BASIN
    is_unlikely = chance_of_better(tally.descents_since, tally.minima) < settings.SLIM_CHANCE
    return Verdict.NO_BETTER_BASIN if is_unlikely else None


def chance_of_better(descents: int, minima: int) -> float:
    """The chance that one more descent ends lower than so many that found so many minima.

    After n descents to w minima, the basins not found are expected to fill w (w + 1) / (n (n - 1))
    of the box (Boender and Rinnooy Kan, 1987). A new minimum is the lowest one time in w + 1.
    """
    if descents <= 1:
        return 1.0
    return min(minima, descents) / (descents * (descents - 1))
