"""Deciding what each told result is: a pending design's, a new design's, or a repeat."""

import numpy as np

from asktell.core.record.fingerprints import fingerprints
from asktell.core.record.history import Evaluations
from asktell.core.record.ledger import Ledger
from asktell.core.record.tell_input import Told
from asktell.core.space.digits import rounding_reach
from asktell.core.space.dimensions import Real
from asktell.support.arrays import Array


def match(ledger: Ledger, told: Told, repeats: bool) -> Evaluations:
    """The evaluations to record. Changes nothing; may refuse."""
    lot, results = ledger.pending.lot, (told.designs, told.results)
    # With repeats or rounding, a design told as asked may still be one that was told before.
    is_simple = not (repeats or ledger.history.altered or ledger.has_odd_pending)
    if is_simple and lot and told.designs is lot.designs and told.ids is None:
        return Evaluations(lot.ids, *results, lot.keys, lot.keys, True)
    keys: list[int] = fingerprints(told.designs).tolist()
    by_key = ledger.pending.by_key
    ids = [by_key.get(key, -1) for key in keys]
    if is_simple and -1 not in ids and len(set(ids)) == len(ids) and told.ids in (None, ids):
        return Evaluations(ids, *results, keys, keys, True)
    return _Matcher(ledger, told, keys, repeats).block()


class _Matcher:
    def __init__(self, ledger: Ledger, told: Told, keys: list[int], repeats: bool) -> None:
        self.ledger, self.told, self.keys, self.repeats = ledger, told, keys, repeats
        self.space = ledger.space
        self.designs = told.designs.copy()
        self.open = dict(ledger.pending.by_id)
        self.closes: dict[int, int] = {}  # position -> pending id
        self.accepted: dict[int, list[int]] = {}  # fingerprint -> positions
        self._pending_table: Array | None = None

    def block(self) -> Evaluations:
        positions = range(len(self.keys))
        # Certain matches go first, so that a guess never takes another result's entry.
        unnamed = [i for i in positions if not self._close_named(i)]
        inexact = [i for i in unnamed if not self._close_exact(i)]
        foreign = [i for i in inexact if self._is_retold(i) or not self._close_rounded(i)]
        for i in self.closes:
            self._settle(i)
        for i in foreign:
            if not (self._is_recorded(i) or self._repeats_its_id(i)):
                design = self.designs[i : i + 1]
                if not self.told.may_be_outside or self.space.contains(design)[0]:
                    self._replace(i, self.space.allowed(design)[0])
                if not self._is_recorded(i):
                    self.accepted.setdefault(self.keys[i], []).append(i)

        kept = sorted(i for group in self.accepted.values() for i in group)
        fresh = iter(range(self.ledger.next_id, self.ledger.next_id + len(kept)))
        ids = [self.closes[i] if i in self.closes else next(fresh) for i in kept]
        keys = [self.keys[i] for i in kept]
        pending = self.ledger.pending.by_id
        asked = [pending[id][0] if id in pending else k for id, k in zip(ids, keys, strict=True)]
        return Evaluations(ids, self.designs[kept], self.told.results.take(kept), keys, asked)

    def _repeats_its_id(self, i: int) -> bool:
        """Whether the stated id has this result already. A second, different one is refused.

        It would count as a new evaluation, and the stale one could stay the best.
        """
        id, history, told = self._stated(i), self.ledger.history, self.told.results
        if id is None or self.repeats:
            return False
        first = [
            (told.objectives[k], told.responses[k])
            for k, closed in self.closes.items()
            if closed == id and not told.failed[k]
        ]
        for row in np.flatnonzero((history.ids.values == id) & ~history.failed.values).tolist():
            first.append(
                (history.objectives.values[row], history.responses.take(np.array([row]))[0])
            )
        for objectives, responses in first:
            is_same = np.array_equal(objectives, told.objectives[i])
            if not (is_same and np.array_equal(responses, told.responses[i])):
                raise ValueError(
                    f"id {id} already has another result; to correct it, tell with replace=True"
                )
        return bool(first)

    def _close(self, i: int, id: int) -> bool:
        self.closes[i] = id
        del self.open[id]
        return True

    def _stated(self, i: int) -> int | None:
        return self.told.ids[i] if self.told.ids else None

    def _hinted(self, i: int) -> int | None:
        hint = self.told.hints[i] if self.told.hints else None
        return hint if isinstance(hint, int) and 0 <= hint < self.ledger.next_id else None

    def _close_named(self, i: int) -> bool:
        stated, hint = self._stated(i), self._hinted(i)
        if stated is not None:
            if stated >= self.ledger.next_id:
                raise ValueError(f"id {stated} was never handed out")
            return stated in self.open and self._close(i, stated)
        if hint is None or hint not in self.open:
            return False
        key, asked = self.open[hint]
        is_same = key == self.keys[i] or self._could_be(i, asked[None])[0]
        return bool(is_same) and self._close(i, hint)

    def _is_retold(self, i: int) -> bool:
        """Whether the design's own id shows that it does not belong to a pending entry."""
        if self._stated(i) is not None:
            return True
        hint = self._hinted(i)
        return hint is not None and hint not in self.open and self._is_recorded(i)

    def _close_exact(self, i: int) -> bool:
        if self.keys[i] not in self.ledger.pending.by_key or self._is_retold(i):
            return False
        id = self.ledger.pending.by_key[self.keys[i]]
        if len(self.ledger.pending.by_key) < len(self.ledger.pending):
            id = next((id for id, (key, _) in self.open.items() if key == self.keys[i]), -1)
        return id in self.open and self._close(i, id)

    def _could_be(self, i: int, asked: Array) -> Array:
        """Which of the asked designs round to the told one."""
        design = self.designs[i]
        reach = rounding_reach(design, self.space.most - self.space.least)
        # A value that is on its grid is that value, not a rounding of its neighbour.
        reach[~self.space.continuous & (self.space.snap(design[None])[0] == design)] = 0
        return np.asarray((abs(asked - design) <= reach).all(axis=1))

    def _close_rounded(self, i: int) -> bool:
        if not self.open:
            return False
        if self._pending_table is None:
            self._pending_table = self.ledger.pending.designs()
            self._pending_ids = np.array(list(self.ledger.pending.by_id))
        near = np.flatnonzero(self._could_be(i, self._pending_table))
        span = np.maximum(self.space.most - self.space.least, 1e-300)
        distance = (abs(self._pending_table[near] - self.designs[i]) / span).max(axis=1)
        for id in self._pending_ids[near[np.argsort(distance, kind="stable")]].tolist():
            if id in self.open:
                return self._close(i, id)
        return False

    def _settle(self, i: int) -> None:
        """Accept a result that closes a pending entry, at the values told."""
        key, asked = self.ledger.pending.by_id[self.closes[i]]
        if key != self.keys[i]:
            design = self.designs[i]
            if self._could_be(i, asked[None])[0]:
                is_real = [isinstance(d, Real) for d in self.space.dimensions]
                self._replace(i, np.where(is_real, design, asked))
            else:
                reach = rounding_reach(design, self.space.most - self.space.least)
                self.space.allowed(np.where(abs(design - asked) <= reach, asked, design)[None])
        self.accepted.setdefault(self.keys[i], []).append(i)

    def _replace(self, i: int, design: Array) -> None:
        self.designs[i] = design
        self.keys[i] = int(fingerprints(self.designs[i : i + 1])[0])

    def _is_recorded(self, i: int) -> bool:
        """Whether this design is already known with this result."""
        history, told = self.ledger.history, self.told.results
        known = [
            (told.failed[k], told.objectives[k], told.responses[k])
            for k in self.accepted.get(self.keys[i], ())
        ]
        for row in history.rows_of(self.keys[i]):
            row -= history.first
            responses = history.responses[row] if history.responses.width else np.zeros(0)
            known.append((history.failed.values[row], history.objectives.values[row], responses))
        if told.failed[i]:
            return any(failed for failed, _, _ in known)
        return any(
            np.array_equal(objectives, told.objectives[i])
            and np.array_equal(responses, told.responses[i])
            for _, objectives, responses in known
        )
