"""Runs an algorithm, which thinks in whole batches, against results that come in any order.

Results are only read at the next `ask`, in order of id, so the order of telling cannot matter.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from asktell.core.algorithm import Algorithm
from asktell.core.arrays import Array
from asktell.core.generation import OPEN, REFUSED, Generation
from asktell.core.handlers import Steering
from asktell.core.index import fingerprints
from asktell.core.ledger import Ledger
from asktell.core.scored import Scored
from asktell.core.state import State
from asktell.core.supply import Supply

_BARREN_BATCHES = 12  # in a row with almost nothing new: the search has collapsed
_IDLE_PROPOSALS = 2 * _BARREN_BATCHES + 2  # without a new point, before the supply steps in
_RULE_RETRIES = 20


@dataclass
class SearchState(State):
    """All that the search has made of the results so far."""

    algorithm: Any
    generation: Generation | None = None
    digested: int = 0  # history rows already read
    width: int = 0  # constraint values per result, when they were read
    fed: bool = False
    barren: int = 0
    restarts: int = 0


@dataclass
class Snapshot(State):
    """A search, complete enough to continue identically."""

    search: SearchState
    steering: Steering
    rng: dict[str, Any]


class Search:
    """Hands out an algorithm's points and feeds it their results."""

    def __init__(self, algorithm: Algorithm[Any, Any], ledger: Ledger, repeats: bool) -> None:
        self.algorithm, self.ledger, self.repeats = algorithm, ledger, repeats
        self.task = algorithm.task
        self.supply = Supply(self.task, repeats)
        self.state = SearchState(algorithm.start() if self.task.dimension else None)
        self._surprises = 0

    def snapshot(self) -> Snapshot:
        return Snapshot(self.state, self.task.steering, dict(self.task.rng.bit_generator.state))

    def restore(self, snapshot: Snapshot) -> None:
        self.state, self.task.steering = snapshot.search, snapshot.steering
        self.task.rng.bit_generator.state = snapshot.rng
        self._surprises = -1

    def take(self, most: int) -> tuple[Array, range]:
        """Hand out between one and `most` designs, from one batch, with their ids."""
        generation = self.state.generation
        undisturbed = self._surprises == self.ledger.surprises
        if not (generation and generation.queue and not generation.has_spares and undisturbed):
            with np.errstate(all="ignore"):
                generation = self._refill() if self.task.dimension else None
        if generation is None:
            designs = self.supply.draw()
            return designs, self.ledger.hand_out(designs, fingerprints(designs).tolist())
        offers = np.array(generation.queue[:most])
        del generation.queue[:most]
        designs = generation.designs[offers]
        ids = self.ledger.hand_out(designs, generation.keys[offers].tolist())
        generation.ids[offers] = np.arange(ids.start, ids.stop)
        return designs, ids

    def _refill(self) -> Generation | None:
        """The generation with something in its queue, or None if the algorithm has nothing new."""
        for _ in range(_IDLE_PROPOSALS):
            self.digest()
            generation = self.state.generation
            if generation is None:
                generation = self.state.generation = self._propose(None)
                is_barren = len(generation.queue) <= generation.size // 20
                self.state.barren = self.state.barren + 1 if is_barren else 0
            elif not generation.queue:
                spares = self._propose(np.flatnonzero(generation.open_slots()))
                if spares.queue or (spares.rows != OPEN).any():
                    generation.add(spares)
            if generation.queue:
                return generation
        return None

    def _propose(self, slots: Array | None) -> Generation:
        x, notes = self._proposal(slots)
        slots = np.arange(len(x)) if slots is None else slots
        designs = self.task.space.decode(x)
        rows = np.full(len(x), OPEN)
        if self.task.rule:
            refused = np.flatnonzero(~self.task.rule.admits(designs))
            for _ in range(_RULE_RETRIES):
                if not len(refused):
                    break
                x[refused], notes[refused] = self._proposal(slots[refused])
                designs[refused] = self.task.space.decode(x[refused])
                refused = refused[~self.task.rule.admits(designs[refused])]
            rows[refused] = REFUSED
        keys, twins, ids = fingerprints(designs), np.arange(len(x)), np.full(len(x), OPEN)
        queue = np.flatnonzero(rows == OPEN).tolist()
        generation = Generation(len(x), x, notes, designs, keys, slots, twins, ids, rows, queue)
        self._screen(generation)
        return generation

    def _proposal(self, slots: Array | None) -> tuple[Array, Array]:
        x, notes = self.algorithm.propose(self.state.algorithm)
        if x.ndim != 2 or x.shape[1] != self.task.dimension or not len(x):
            raise ValueError(
                f"{self.algorithm.label()} proposed an array of shape {x.shape}, "
                f"not (n, {self.task.dimension})"
            )
        x = np.maximum(x, self.task.low)
        np.minimum(x, self.task.high, out=x)
        if np.isnan(x.max()):
            x = np.where(np.isnan(x), self.task.uniform(len(x)), x)
        notes = np.zeros((len(x), 0)) if notes is None else notes
        return (x, notes) if slots is None else (x[slots], notes[slots])

    def _screen(self, generation: Generation) -> None:
        """Answer queued offers that are evaluated or pending already, at no cost in runs."""
        if self.repeats or not generation.queue:
            return
        offers = np.array(generation.queue)
        rows = self.ledger.history.index.find(generation.keys[offers])
        generation.rows[offers] = rows
        offers = offers[rows == OPEN]
        keys, pending = generation.keys[offers].tolist(), self.ledger.pending.by_key
        generation.queue = offers.tolist()
        if len(set(keys)) < len(keys) or not pending.keys().isdisjoint(keys):
            first: dict[int, int] = {}
            for offer, key in zip(generation.queue, keys, strict=True):
                if key in pending:
                    generation.ids[offer] = pending[key]
                else:
                    generation.twins[offer] = first.setdefault(key, offer)
            generation.queue = list(first.values())

    def digest(self) -> None:
        """Give the algorithm the results that came since the last time."""
        state, history = self.state, self.ledger.history
        if state.width != self.ledger.width:
            # Until the first success the number of constraints is unknown; only failures came.
            if state.fed:
                state = self.state = SearchState(self.algorithm.start(), digested=history.first)
            state.width = self.ledger.width
        generation = state.generation
        if state.digested < len(history):
            ids = history.ids.values[state.digested - history.first :]
            order = ids.argsort()
            rows = order + state.digested
            state.digested = len(history)
            self._inject(generation.answer(ids[order], rows) if generation else rows)
        if generation and self._surprises != self.ledger.surprises:
            self._screen(generation)
        self._surprises = self.ledger.surprises
        if generation and not generation.open_slots().any():
            self._finish(generation)

    def _finish(self, generation: Generation) -> None:
        state, history = self.state, self.ledger.history
        x, notes, rows, others = generation.x, generation.notes, generation.rows, np.zeros(0, int)
        if generation.has_spares:
            chosen, others = generation.chosen()
            x, notes, rows = x[chosen], notes[chosen], rows[chosen]
        if history.altered:
            altered = np.flatnonzero([row in history.altered for row in rows.tolist()])
            x[altered] = self._coordinates(rows[altered])
        results = Scored(x, *self.ledger.scores(rows))
        self.task.observe(results)
        self.algorithm.update(state.algorithm, results, notes)
        state.generation, state.fed = None, True
        self._inject(others)
        if state.barren >= _BARREN_BATCHES:
            state.algorithm = self.algorithm.restart(state.algorithm)
            state.barren = 0
            state.restarts += 1

    def _coordinates(self, rows: Array) -> Array:
        history = self.ledger.history
        return self.task.space.encode(history.designs.take(rows - history.first))

    def _inject(self, rows: Array) -> None:
        if len(rows):
            results = Scored(self._coordinates(rows), *self.ledger.scores(rows))
            self.task.observe(results)
            self.algorithm.inject(self.state.algorithm, results)
            self.state.fed = True

    def oldest_needed(self) -> int:
        """The first history row that the search has yet to read."""
        rows = self.state.generation.rows if self.state.generation else np.zeros(0, int)
        return int(rows[rows >= 0].min(initial=self.state.digested))
