"""`stop="converged"`, and the guarantees under it."""

import logging
import pickle
import random
from dataclasses import dataclass

import numpy as np
import pytest

from asktell import Algorithm, ExhaustedError, Optimizer, Proposal, State, minimize
from tests.helpers import BOX, bowl, bowls, drive, small

PATIENCE = 8


@dataclass
class Lull(State):
    best: float = np.inf
    misses: int = 0
    is_tired: bool = False


class Tiring(Algorithm):
    """As the trust region does, it finds out that it has converged only while it proposes."""

    proposals = 0

    def start(self):
        return Lull()

    def propose(self, state):
        self.proposals += 1
        state.is_tired = state.misses >= PATIENCE
        logging.getLogger("asktell.tiring").info("proposal after %d", self.task.spent)
        return Proposal(self.task.uniform(1) / (1 + state.misses))  # so that order would show

    def update(self, state, results, notes):
        self.inject(state, results)

    def inject(self, state, results):
        for f in results.f.tolist():
            state.best, state.misses = min(f, state.best), 0 if f < state.best else state.misses + 1

    def has_converged(self, state):
        return state.is_tired


def tiring(**arguments):
    return Optimizer(BOX, Tiring, **{"stop": "converged", "random_state": 1, **arguments})


def finish(opt, func=bowl):
    while not opt.done:
        x = opt.ask()
        result = opt.tell(x, func(x))
    return result


def test_done_comes_in_time_and_takes_no_second_proposal():
    opt = tiring(budget=500)
    result = finish(opt)
    assert result.nfev == result.converged_at == result.x.id + 1 + PATIENCE
    assert result.converged and opt.stop_reason == "the search has converged"
    assert f"converged after {result.nfev} evaluations" in opt.get_result().message
    with pytest.raises(ExhaustedError, match="has converged"):
        opt.ask()
    assert opt._search.algorithm.proposals == result.nfev + 1 and not opt.pending


def test_without_stop_the_same_designs_go_on_to_the_budget():
    stopped, opt = finish(tiring()), tiring(stop=None, budget=60)
    assert not opt.run(lambda x: bowl(x), 3).converged
    finish(opt, lambda x: bowl(x) + 1000 * (x.id >= stopped.nfev))
    result = opt.get_result()
    assert result.nfev == 60 and result.x_iters[: stopped.nfev] == stopped.x_iters
    assert result.converged and result.converged_at == stopped.nfev
    assert f"would have saved the other {60 - stopped.nfev}" in result.convergence


def test_no_saving_is_claimed_if_stopping_would_have_missed_a_gain():
    opt = tiring(stop=None, budget=60)
    finish(opt, lambda x: 1.0 if x.id == 30 else 2.0)
    result = opt.get_result()
    assert result.converged_at == 31 + PATIENCE and "saved" not in result.convergence


def test_looking_between_tells_lets_no_order_show():
    def search(shuffler, looks):
        opt, asked = tiring(budget=99), []
        while not opt.done:
            asked += (points := opt.ask(3))
            shuffler.shuffle(points)
            for x in points:
                opt.tell(x, bowl(x))
                looks and opt.done and opt.get_result()
        return asked

    plain = search(random.Random(1), False)
    assert len(plain) < 99 and plain == search(random.Random(2), True)


@pytest.mark.parametrize(("late", "is_undone"), [(0.5, True), (5.0, False)])
def test_a_pending_result_can_undo_convergence(late, is_undone):
    opt = tiring()
    slow = opt.ask()
    finish(opt, lambda x: 1.0)
    assert opt.tell(slow, late).converged == opt.done == (not is_undone)


def test_copies_continue_identically_after_looking_ahead():
    opt = tiring()
    drive(opt, bowl, 3)
    twins = [opt.copy(), pickle.loads(pickle.dumps(opt)), opt, opt.copy(random_state=5)]
    first, second, third, reseeded = (finish(each).x_iters for each in twins)
    assert first == second == third and first[3] != reseeded[3]


def test_looking_ahead_logs_each_step_once(caplog):
    with caplog.at_level("INFO", "asktell"):
        count = finish(tiring()).nfev
    assert caplog.messages == [f"proposal after {told}" for told in range(count + 1)]


def test_two_optimizers_on_one_database_end_as_one_alone_does(tmp_path):
    path, alone = tmp_path / "a.db", finish(tiring())
    pair = [tiring(storage=path, budget=99) for _ in range(2)]
    while not any(each.done for each in pair):
        x = pair[0].ask()
        pair.reverse()
        pair[0].tell(x, bowl(x))
    assert pair[0].get_result().x_iters == alone.x_iters
    larger = tiring(storage=path, budget=999)
    assert larger.done
    with pytest.raises(ExhaustedError, match="has converged"):
        larger.ask()
    resumed, unbroken = (tiring(stop=None, budget=50, **k) for k in ({"storage": path}, {}))
    assert resumed.get_result().converged_at == alone.nfev
    assert finish(resumed).x_iters == finish(unbroken).x_iters


def test_a_proposal_can_neither_fail_a_tell_nor_delay_its_commit(tmp_path):
    is_broken = False
    opt = tiring(storage=tmp_path / "a.db", space_constraint=lambda x: 1 / (not is_broken) > 0)
    with opt.transaction():
        opt.tell(opt.ask(), 1.0)
    assert opt._search.algorithm.proposals == 1
    x, is_broken = opt.ask(), True
    assert opt.tell(x, 2.0).nfev == 2
    with pytest.raises(ZeroDivisionError):
        opt.ask()


def test_a_corrected_result_withdraws_a_stored_verdict(tmp_path):
    opt = tiring(storage=tmp_path / "a.db")
    opt.reopen([finish(opt).x.id])
    assert not tiring(stop=None, storage=tmp_path / "a.db").get_result().converged


def test_a_new_start_is_run_although_the_search_has_converged(tmp_path):
    finish(tiring(storage=tmp_path / "a.db"))
    opt = tiring(storage=tmp_path / "a.db", x0=[1.0, 1.0, 1.0])
    assert not opt.done and opt.ask() == [1.0, 1.0, 1.0]


def test_the_default_stops_at_the_optimum_and_resumes_alike(tmp_path):
    def search(**arguments):
        def fence(x):
            return 2 * x[0] + x[1], [8 - x[0] * x[1]]

        return minimize(fence, [(0.1, 9.0)] * 2, **{"budget": 90, "random_state": 1, **arguments})

    def breaks_off(result):
        return result.nfev == 7

    stopped = search(stop="converged")
    assert stopped.converged and stopped.nfev < 90 and stopped.fun == pytest.approx(8, rel=1e-5)
    search(stop="converged", storage=tmp_path / "a.db", callback=breaks_off)
    assert search(stop="converged", storage=tmp_path / "a.db").x_iters == stopped.x_iters
    assert search(callback=lambda result: result.converged).converged_at < 90


@pytest.mark.parametrize("algorithm", ["de", "cma-es", "pso"])
@pytest.mark.parametrize("offset", [0, 1e6])
def test_the_record_decides_for_an_algorithm_without_a_verdict(algorithm, offset):
    result = minimize(
        lambda x: bowls(x) + offset,
        BOX[:2],
        algorithm,
        budget=50_000,
        stop="converged",
        vectorized=True,
        random_state=1,
    )
    assert result.converged and result.nfev < 25_000 and bowl(result.x) < 1e-6


def test_the_record_never_shows_convergence_without_a_feasible_design():
    opt = small(BOX[:1], "de", budget=800, stop="converged")
    result = opt.run(lambda x: (0.0, [1.0]), 800)
    assert result.nfev == 800 and not result.converged


def test_a_space_that_is_used_up_has_converged():
    assert small([(1, 5)], "de").run(bowl, 99).converged_at == 5


def test_workers_are_waited_for():
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(3) as pool:
        result = minimize(bowl, BOX, Tiring, stop="converged", executor=pool, random_state=1)
    assert result.converged and not result.pending and result.nfev < 200


def test_bad_settings_are_named():
    with pytest.raises(ValueError, match='stop must be "converged" or "budget", not True'):
        tiring(stop=True)
    with pytest.raises(TypeError, match="noisy must be True or False, not 'no'"):
        tiring(noisy="no")
    with pytest.raises(TypeError, match="needs a budget"):
        minimize(bowl, BOX)
