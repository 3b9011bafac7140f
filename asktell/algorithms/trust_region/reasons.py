"""Why a descent begins and ends. Each log record of such an event carries one as its `reason`."""

import logging
from enum import Enum

logger = logging.getLogger(__name__)


class Beginning(Enum):
    """Where a descent begins."""

    FIRST = "from the best of the starting points"
    POLISH = "as a polish of the best design, which has yet to be refined"
    HOP = "with a hop to a grid point next to the best design"
    FRESH_START = "as a fresh start, once a survey of the whole box has found where"


class Ending(Enum):
    """Why a descent ends."""

    CONVERGED = "it has converged: the models see nothing more to gain close by"
    INFEASIBLE = "it is stuck outside the limits: no step close by comes nearer to meeting them"
    GRID_SEARCHED = "no better grid point was found close by"
    CANNOT_WIN = "it is settling where it cannot beat the best design"
    NO_PROGRESS = "its latest evaluations brought no progress"
    RADIUS_COLLAPSED = "its steps have become too short to change the design"


def log_beginning(evaluations: int, descent: int, reason: Beginning) -> None:
    """`descent` counts from 0, as in the state, and is shown counting from 1."""
    message = "After %d evaluations: descent %d begins %s."
    logger.info(message, evaluations, descent + 1, reason.value, extra={"reason": reason})


def log_ending(evaluations: int, descent: int, reason: Ending) -> None:
    message = "After %d evaluations: descent %d ends, because %s."
    logger.info(message, evaluations, descent + 1, reason.value, extra={"reason": reason})


def log_valley(evaluations: int, descent: int) -> None:
    message = "After %d evaluations: descent %d is slow, so it is taken to follow a narrow valley."
    logger.info(message, evaluations, descent + 1)
