"""Whether the search as a whole has converged."""

from asktell.algorithms.trust_region.state import TrustState
from asktell.core.protocol.task import Task
from asktell.models.scaling import Frame


def has_settled(task: Task, frame: Frame, state: TrustState) -> bool:
    return False
