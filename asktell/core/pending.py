"""The designs handed out and not yet told."""

from collections.abc import Iterable, Sequence

import numpy as np

from asktell.core.arrays import Array


class Pending:
    """Pending designs by id, oldest first, and the newest id of each fingerprint."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self.by_id: dict[int, tuple[int, Array]] = {}
        self.by_key: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self.by_id)

    def add(self, ids: Sequence[int], keys: list[int], designs: Array) -> None:
        self.by_id.update(zip(ids, zip(keys, designs, strict=True), strict=True))
        self.by_key.update(zip(keys, ids, strict=True))

    def remove(self, ids: Iterable[int]) -> None:
        has_twins = len(self.by_key) != len(self.by_id)
        for id in ids:
            if entry := self.by_id.pop(id, None):
                self.by_key.pop(entry[0], None)
        if has_twins:
            self.by_key = {key: id for id, (key, _) in self.by_id.items()}

    def designs(self) -> Array:
        return np.array([design for _, design in self.by_id.values()]).reshape(-1, self._dimension)
