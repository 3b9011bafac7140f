"""The derivatives of an evaluation's scores, which are its f and then each of its g."""

from asktell.core.protocol.pieces import Splitter
from asktell.core.record.ledger import Ledger
from asktell.support.arrays import Array


class SlopeSource:
    def __init__(self, ledger: Ledger, splitter: Splitter | None) -> None:
        self._ledger, self._splitter = ledger, splitter

    def of(self, design: Array, f: float) -> Array | None:
        """Those of the success with this f at this design: a row per score, NaN where unknown."""
        return None
