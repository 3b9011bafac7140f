"""A search that is given one design begins around it."""

import numpy as np
import pytest

import engineering
from asktell import Categorical, Integer, Optimizer, Real, minimize
from tests.helpers import bowl


@pytest.mark.parametrize("name", ["spring", "welded-beam", "pressure-vessel-continuous"])
def test_a_start_near_the_optimum_is_followed_by_near_designs(name):
    problem = engineering.get(name)
    space, best = problem.space, np.array(problem.best_known.x)
    start = space.snap(1.05 * best[None])[0]
    result = minimize(problem.evaluate, problem.dimensions, x0=start, budget=12, random_state=0)
    assert (abs(np.array(result.x_iters) - start) < 0.2 * (space.most - space.least)).all()
    assert result.feasible and result.fun == pytest.approx(problem.best_known.fun, rel=1e-4)


def test_the_start_decides_which_minimum_is_found_first():
    def two_wells(x):
        return (x[0] ** 2 - 4) ** 2 + x[1] ** 2

    for side in (-1, 1):
        result = minimize(
            two_wells, [(-3.0, 3.0)] * 2, x0=[1.5 * side, 1], budget=15, random_state=0
        )
        assert result.x[0] == pytest.approx(2 * side, abs=0.05)


def test_each_variable_moves_from_a_start_at_its_bounds_or_on_a_coarse_grid():
    space, start = [Real(0, 1), Real(0, 1), Integer(1, 3), Categorical([8, 10, 16])], [0, 1, 3, 8]
    designs = Optimizer(space, x0=start, random_state=0).ask(5)
    assert (np.array(designs[1:]) != start).tolist() == np.eye(4, dtype=bool).tolist()


def test_a_start_that_fails_with_all_around_it_does_not_hold_the_search():
    def simulate(x):
        return None if x[0] < -2 else bowl(x)

    result = minimize(simulate, [(-5.0, 5.0)] * 2, x0=[-4, -4], budget=30, random_state=0)
    assert result.fun < 1e-6


@pytest.mark.parametrize(("algorithm", "size"), [("cma-es", 10), ("auto", 70)])
def test_a_population_is_centred_on_the_start(algorithm, size):
    optimizer = Optimizer([(0.0, 1.0)] * size, algorithm, x0=[0.2] * size, random_state=0)
    assert np.median(optimizer.ask(10)[1:]) == pytest.approx(0.2, abs=0.1)
