"""What is remembered of the whole box, across descents."""

from dataclasses import dataclass

from asktell.algorithms.trust_region.reasons import Ending
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.state import State
from asktell.models.scaling import Frame


@dataclass
class Atlas(State):
    def note_result(self, frame: Frame, result: Scored) -> None:
        """Take one row of places, failed or not."""

    def note_end(self, centre: Scored, reason: Ending, seen: int) -> None:
        """A descent has ended here, after so many results in all."""
