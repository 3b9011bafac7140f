"""Finding a design again by its 64-bit fingerprint."""

from functools import cache
from itertools import repeat

import numpy as np

from asktell.core.arrays import Array

ABSENT = -1
_FOLD = np.uint64(31)


@cache
def _multipliers(width: int) -> Array:
    return np.random.PCG64(0).random_raw(width) | np.uint64(1)


def fingerprints(designs: Array) -> Array:
    """A hash of each row. Among a million designs, two collide about once in 10**7 runs."""
    bits = np.ascontiguousarray(designs).view(np.uint64)
    # Round numbers differ only in their top bits, which a product alone would overflow away.
    mixed = bits >> _FOLD
    mixed ^= bits
    keys: Array = mixed.dot(_multipliers(designs.shape[1]))
    return keys


class Index:
    """Maps fingerprints to rows.

    Recent entries sit in a dict and are merged into sorted arrays whenever they reach a fixed
    share of them, which keeps both the time and the memory per entry constant.
    """

    def __init__(self) -> None:
        self._recent: dict[int, int] = {}
        self._keys: Array = np.zeros(0, np.uint64)
        self._rows: Array = np.zeros(0, np.int64)

    def __len__(self) -> int:
        return len(self._recent) + len(self._keys)

    def find(self, keys: Array) -> Array:
        """The row of each key, or ABSENT."""
        rows = np.fromiter(map(self._recent.get, keys.tolist(), repeat(ABSENT)), int, len(keys))
        if len(self._keys):
            places = self._keys.searchsorted(keys)
            found = self._keys.take(places, mode="clip") == keys
            if found.any():
                rows[found] = self._rows[places[found]]
        return rows

    def add(self, keys: list[int], rows: "range | list[int]") -> None:
        """Add keys that are not there yet."""
        self._recent.update(zip(keys, rows, strict=True))
        if len(self._recent) > 512 + len(self._keys) // 32:
            self._merge()

    def forget_before(self, row: int) -> None:
        self._merge()
        kept = self._rows >= row
        self._keys, self._rows = self._keys[kept], self._rows[kept]

    def _merge(self) -> None:
        keys = np.fromiter(self._recent, np.uint64, len(self._recent))
        rows = np.fromiter(self._recent.values(), np.int64, len(keys))
        order = keys.argsort()
        places = self._keys.searchsorted(keys[order])
        self._keys = np.insert(self._keys, places, keys[order])
        self._rows = np.insert(self._rows, places, rows[order])
        self._recent = {}
