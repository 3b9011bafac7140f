"""Turning an algorithm's proposals into offers that are allowed and new."""

from collections.abc import Callable
from typing import Any

import numpy as np

from asktell.core.protocol.algorithm import Algorithm
from asktell.core.record.fingerprints import fingerprints
from asktell.core.record.ledger import Ledger
from asktell.core.search.batch import OPEN, REFUSED, Generation
from asktell.support.arrays import Array

_RULE_RETRIES = 20


class Proposer:
    def __init__(self, algorithm: Algorithm[Any, Any], ledger: Ledger, repeats: bool) -> None:
        self.algorithm, self.task = algorithm, algorithm.task
        self.ledger, self.repeats = ledger, repeats

    def offers(self, state: Any, slots: Array | None) -> Generation:
        """Offers for the given slots, or for a new batch."""
        x, notes = self._proposal(state, slots)
        designs = x if self.task.space.is_plain else self.task.space.decode(x)
        refused = self._retry_refused(state, x, notes, designs, slots) if self.task.rule else None
        generation = Generation.of(x, notes, designs, fingerprints(designs))
        if slots is not None:
            generation.slots = slots
        if refused is not None:
            generation.rows[refused] = REFUSED
            generation.queue = np.flatnonzero(generation.rows == OPEN).tolist()
        self.screen(generation)
        return generation

    def _retry_refused(
        self, state: Any, x: Array, notes: Array, designs: Array, slots: Array | None
    ) -> Array:
        """Propose again, in place, where the rule refuses. Returns the offers still refused."""
        rule = self.task.rule

        def still_refused(move: Callable[[Array], Array]) -> Array:
            designs[refused] = move(designs[refused])
            x[refused] = self.task.space.encode(designs[refused])
            return refused[~rule.admits(designs[refused])]

        refused = np.flatnonzero(~rule.admits(designs))
        for _ in range(_RULE_RETRIES):
            if len(refused) and rule.region:
                refused = still_refused(rule.region.nearest)
            if not len(refused):
                break
            x[refused], notes[refused] = self._proposal(
                state, refused if slots is None else slots[refused]
            )
            designs[refused] = self.task.space.decode(x[refused])
            refused = refused[~rule.admits(designs[refused])]
        return still_refused(rule.repair) if len(refused) and rule.known else refused

    def _proposal(self, state: Any, slots: Array | None) -> tuple[Array, Array]:
        x, notes = self.algorithm.propose(state)
        if x.ndim != 2 or x.shape[1] != self.task.dimension or not len(x):
            raise ValueError(
                f"{self.algorithm.label()} proposed an array of shape {x.shape}, "
                f"not (n, {self.task.dimension})"
            )
        x = self.task.confine(x)
        notes = np.zeros((len(x), 0)) if notes is None else notes
        return (x, notes) if slots is None else (x[slots], notes[slots])

    def screen(self, generation: Generation) -> None:
        """Answer queued offers that are evaluated or pending already, at no cost in runs."""
        if self.repeats or not generation.queue:
            return
        index, pending = self.ledger.history.index, self.ledger.pending.by_key
        is_whole = len(generation.queue) == len(generation.keys)
        queued = generation.keys if is_whole else generation.keys[generation.queue]
        keys = queued.tolist()
        if index.has_any(queued, keys):
            offers = np.arange(len(keys)) if is_whole else np.array(generation.queue)
            generation.rows[offers] = rows = index.find(queued)
            is_new = rows == OPEN
            generation.queue, keys = offers[is_new].tolist(), queued[is_new].tolist()
        if len(set(keys)) < len(keys) or (pending and not pending.keys().isdisjoint(keys)):
            first: dict[int, int] = {}
            for offer, key in zip(generation.queue, keys, strict=True):
                if key in pending:
                    generation.ids[offer] = pending[key]
                else:
                    generation.twins[offer] = first.setdefault(key, offer)
            generation.queue = list(first.values())
