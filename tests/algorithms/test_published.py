from dataclasses import dataclass

import numpy as np
import pytest

import asktell
from asktell import Function


def run(opt, function):
    while not opt.done:
        x = opt.ask_batch()
        opt.tell(x, function(x))
    return opt.get_result()


def solve(name, function, budget, **options):
    return run(
        asktell.Optimizer(function.dimensions, name, budget=budget, random_state=0, **options),
        function,
    )


def test_eoscs_starts_from_mirror_images():
    x = asktell.EOSCS([(1.0, 5.0)] * 3, population_size=6).ask_batch()
    assert x[:6] + x[6:] == pytest.approx(np.full((6, 3), 6))


def test_eoscs_and_cuckoo_search_on_the_sphere():
    assert solve("eoscs", Function("sphere"), 150_000).fun < 1e-200
    assert 0.002 < solve("cs", Function("sphere"), 100_000).fun < 0.03


@pytest.mark.parametrize("name", ["vcs", "eoscs", "msacs"])
def test_the_invariant_option_ignores_where_the_origin_is(name):
    def points(offset, invariant):
        function = Function("sphere", 4, shift=offset + 1, bounds=(offset - 8, offset + 8))
        return (
            np.array(solve(name, function, 400, translation_invariant=invariant).x_iters) - offset
        )

    assert np.allclose(points(0, True), points(3, True))
    assert not np.allclose(points(0, False), points(3, False))


def test_msacs_solves_shifted_rastrigin_and_learns_its_strategies():
    function = Function("rastrigin", 10, shift=True)
    opt = asktell.MSACS(function.dimensions, budget=50_000, random_state=0)
    assert list(opt.strategy_probabilities.values()) == [0.2] * 5
    assert run(opt, function).fun < 1e-5
    evaluations, probabilities = opt.strategy_history
    assert (np.diff(evaluations) >= 0).all() and np.allclose(probabilities.sum(axis=1), 1)
    assert probabilities[50:200, 3].mean() < 0.1  # strategy 4 samples near the origin, in vain


@pytest.mark.parametrize("name", ["hho", "soa", "sma", "ssa", "mrfo", "pso"])
def test_members_converge_on_the_sphere(name):
    # As published, most of a seagull's spirals leave the box, so it converges slowly.
    assert solve(name, Function("sphere", 5), 15_000).fun < (0.1 if name == "soa" else 1e-6)


def test_hawks_dive_again_only_after_a_failed_dive():
    opt, sizes = asktell.HHO([(-5.0, 5.0)] * 9, budget=3000, random_state=0, repeats=True), []
    while not opt.done:
        x = opt.ask_batch()
        opt.tell(x, Function("rastrigin", 9, shift=True)(x))
        sizes.append(len(x))
    assert 50 in sizes and sum(size < 40 for size in sizes) > 20


def test_each_salp_follows_its_predecessors_new_position():
    opt = asktell.SSA([(-5.0, 5.0)] * 2, population_size=90, leader_share=0, random_state=0)
    opt.tell(old := opt.ask_batch(), np.arange(90.0))
    new = opt.ask_batch()
    assert new[2:] == pytest.approx((old[2:] + new[1:-1]) / 2)


@dataclass
class JitterState(asktell.PopulationState):
    width: float = 1.0


class Jitter(asktell.PopulationAlgorithm):
    state_type = JitterState

    def propose_move(self, state):
        return self.best(state) + state.width * self.rng.normal(size=state.population.x.shape)

    def update_move(self, state, results, notes):
        self.select(state, results)
        state.width *= 0.7


def test_epm_takes_any_members_and_credits_them():
    function = Function("sphere", 4, shift=True)
    members = [Jitter, asktell.DE, ("l-shade", {"memory_size": 3}), "cma-es", "vcs"]
    opt = asktell.EPM(
        function.dimensions, members=members, population_size=12, budget=4000, random_state=0
    )
    assert run(opt, function).fun < 1e-6
    gains = opt.improvements
    assert (
        {"Jitter"} < {gain.member for gain in gains} <= {"Jitter", "de", "l-shade", "cma-es", "vcs"}
    )
    assert (np.diff([gain.objective for gain in gains]) < 0).all()


@pytest.mark.parametrize(
    ("record", "new", "exchange", "shared"),
    [
        (10, 11, True, 0),
        (10, 5, True, 1),
        (10, 0, True, 1),
        (10, 1, True, 6),
        (10, -1, True, 6),
        (-1, -5, True, 1),
        (-1, -10, True, 6),
        (10, 1, False, 0),
    ],
)
def test_epm_exchange_rules(record, new, exchange, shared):
    opt = asktell.EPM(
        [(0.0, 1.0)] * 3, members=["de", "de"], population_size=6, exchange=exchange, random_state=0
    )
    opt.tell(opt.ask_batch(), [record] + [99] * 5)
    opt.tell(opt.ask_batch(), [new + i / 1000 for i in range(6)] + [999] * 6)
    winner, other = (member.population for member in opt.state.members)
    assert np.isin(other.f, [new + i / 1000 for i in range(6)]).sum() == shared
    assert winner.f.min() == min(record, new)
