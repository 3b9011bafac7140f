"""Whether a search has converged, and since when."""

import math
from dataclasses import dataclass

import numpy as np

from asktell.core.protocol.scored import Scored
from asktell.core.protocol.state import State
from asktell.core.protocol.task import Task
from asktell.core.record.ledger import Ledger

# Where the algorithm gives no verdict, the search has converged if a window of evaluations brings
# no gain of this size. The window is the longest of the three below.
LEAST_GAIN = 1e-6
WINDOW_BATCHES = 30
WINDOW_PER_VARIABLE = 100
WINDOW_SHARE = 1 / 3  # of all evaluations: the longer gains took to come, the longer the wait
# A population that is still spread out may stall for long, and one that contracts on a schedule
# gains only late. So until it has gathered, the window is at least this share of the budget.
WINDOW_UNTIL_GATHERED = 1 / 2
# It has gathered if half of a batch is this close to the best objective, or lies within this share
# of each range, which noise does not hide.
GATHERED = 1e-4
FEWEST_TO_GATHER = 4  # designs in a batch, for their spread to mean anything
STALLED_BATCHES = 5  # without a gain, before it is worth looking
# A later gain of this size shows that the search had not converged. A smaller one is polish.
UNDOING_GAIN = 1e-4


@dataclass
class Milestone(State):
    """The best after so many evaluations. Its objective `f` is as algorithms see it."""

    count: int
    violation: float
    f: float

    @classmethod
    def of(cls, ledger: Ledger) -> "Milestone":
        violation, f, _ = ledger.best.rank if ledger.best else (math.inf, math.inf, 0)
        return cls(ledger.history.count, violation, f)


@dataclass
class Convergence(State):
    """It is brought up to date only when designs are proposed, so no order of telling shows."""

    reached: Milestone | None = None
    was_undone: bool = False  # an earlier verdict was followed by a real gain
    last_gain: Milestone | None = None
    first_f: float | None = None  # of the first feasible best
    gathered_at: int | None = None  # evaluations when a batch had, since the last gain

    def since(self, now: Milestone) -> int | None:
        """The evaluations after which it had converged, unless there has been a gain since."""
        if self.reached is None or self._has_gained(self.reached, now, UNDOING_GAIN):
            return None
        return self.reached.count

    def note(self, now: Milestone, verdict: bool | None, batch: int, task: Task) -> None:
        """Take in the algorithm's verdict. If it has none, the gains decide."""
        if self.first_f is None and not now.violation:
            self.first_f = now.f
        if self.last_gain is None or self._has_gained(self.last_gain, now, LEAST_GAIN):
            self.last_gain, self.gathered_at = now, None
        if self.reached and self.since(now) is None:
            self.reached, self.was_undone = None, True
            return  # the algorithm may not have looked again since that gain
        if verdict is None:
            window = self._window(now.count, batch, task)
            verdict = not now.violation and now.count - self.last_gain.count >= window
        if verdict and self.reached is None and math.isfinite(now.f):
            self.reached = now

    def note_batch(self, results: Scored, ledger: Ledger, task: Task) -> None:
        """Look whether a search that has stalled has also gathered."""
        count, gain = ledger.history.count, self.last_gain
        if self.gathered_at or not gain or count - gain.count < STALLED_BATCHES * len(results):
            return
        if gain.violation:
            return
        is_level = np.median(abs(results.f - gain.f)) <= self._real_gain(gain.f, GATHERED)
        offsets = abs(results.x - results.x[task.best(results)]) / task.span
        is_close = len(results) >= FEWEST_TO_GATHER and np.median(offsets.max(axis=1)) <= GATHERED
        if is_level or is_close:
            self.gathered_at = count

    def _window(self, count: int, batch: int, task: Task) -> float:
        lengths = [
            WINDOW_BATCHES * batch,
            WINDOW_PER_VARIABLE * task.dimension,
            WINDOW_SHARE * count,
        ]
        # The latest batch does not count, since `done` decides before the search has read it.
        if self.gathered_at is None or self.gathered_at == count:
            lengths.append(WINDOW_UNTIL_GATHERED * task.horizon())
        return max(lengths)

    def in_words(self, told: int, stops: bool) -> str:
        assert self.reached
        count = self.reached.count
        text = f"The search converged after {count:,} evaluations"
        # If it was undone, stopping would have ended the search at an earlier, worse design.
        if stops or self.was_undone or told == count:
            return f"{text}: more are unlikely to pay."
        return f'{text}: stop = "converged" would have saved the other {told - count:,}.'

    def _has_gained(self, then: Milestone, now: Milestone, share: float) -> bool:
        if then.violation or now.violation:
            return now.violation < (1 - share) * then.violation
        return then.f - now.f > self._real_gain(now.f, share)

    def _real_gain(self, f: float, share: float) -> float:
        # The objective's size is no measure if it is mostly an offset, nor if it falls to zero.
        fall = 0.0 if self.first_f is None else self.first_f - f
        return share * min(max(abs(f), share * fall), fall)
