"""Random interleavings of calls, against a plain model of the bookkeeping."""

import pickle

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from asktell import ExhaustedError
from tests.helpers import small

BUDGET = 70


def simulate(x):
    return (x[0] - 2) ** 2 + x[1], [3 - x[0] - x[1]]


class Interleavings(RuleBasedStateMachine):
    def __init__(self, algorithm, dimensions):
        super().__init__()
        self.opt = small(dimensions, algorithm, budget=BUDGET)
        self.pending, self.told = [], {}

    @rule(count=st.integers(1, 12))
    def ask(self, count):
        if self.opt.done:
            with pytest.raises(ExhaustedError):
                self.opt.ask(count)
            return
        points = self.opt.ask(count)
        assert len(points) == count or self.opt.done
        for x in points:
            assert x not in self.pending and tuple(x) not in self.told
            self.pending.append(x)
        assert len(self.pending) + len(self.told) <= BUDGET

    @precondition(lambda self: self.pending)
    @rule(places=st.lists(st.integers(0, 99), min_size=1, max_size=9), fails=st.booleans())
    def tell(self, places, fails):
        for place in places[: len(self.pending)]:
            x = self.pending.pop(place % len(self.pending))
            self.told[tuple(x)] = (None, None) if fails and place % 2 else simulate(x)
            self.opt.tell(x.params, *self.told[tuple(x)])

    @rule(x=st.tuples(st.integers(0, 5), st.integers(0, 5)))
    def tell_foreign(self, x):
        if x not in self.told and not any(abs(p[0] - x[0]) < 0.1 for p in self.pending):
            self.told[x] = simulate(x)
            self.opt.tell(x, *self.told[x])

    @precondition(lambda self: self.pending)
    @rule()
    def cancel(self):
        self.opt.cancel(self.pending.pop(0))

    @precondition(lambda self: self.told and not self.pending)
    @rule()
    def tell_again(self):
        x, outcome = next(reversed(self.told.items()))
        self.opt.tell(x, *outcome)

    @rule()
    def travel(self):
        self.opt = pickle.loads(pickle.dumps(self.opt))

    @invariant()
    def books_agree(self):
        result = self.opt.get_result()
        assert self.opt.pending == self.pending
        assert result.x_iters == [list(x) for x in self.told]
        feasible = [f for f, g in self.told.values() if f is not None and g[0] <= 0]
        assert result.feasible == bool(feasible)
        assert not feasible or result.fun == min(feasible)


@pytest.mark.parametrize("first", [(0.0, 5.0), (0, 5)])
def test_interleavings(algorithm, first):
    run_state_machine_as_test(
        lambda: Interleavings(algorithm, [first, (0, 5)]),
        settings=settings(max_examples=8, stateful_step_count=30),
    )
