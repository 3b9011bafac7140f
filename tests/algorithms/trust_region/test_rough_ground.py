"""Noise, kinks and failures must not make a descent collapse."""

import numpy as np
import pytest

from asktell import Optimizer, minimize
from tests.algorithms.helpers import until

BOX = [(-1.0, 1.0)] * 4
BOTTOM = np.array([0.3, -0.2, 0.1, 0.4])


def valley(x):
    return np.cumsum(np.array(x) - BOTTOM) ** 2 @ [1, 2, 3, 4]


def test_the_steps_stay_long_enough_to_see_through_noise():
    gaps = []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        optimizer = Optimizer(BOX, "trust-region", budget=60, random_state=seed)
        result = optimizer.run(lambda x, rng=rng: valley(x) + 0.02 * rng.normal(), 60)
        assert np.median(abs(np.diff(result.x_iters[-25:], axis=0)).max(axis=1)) > 0.01
        gaps.append(valley(result.x))
    assert np.median(gaps) < 0.02


def test_an_edge_of_failures_is_followed_with_few_of_them():
    def simulate(x):  # the best design is on the edge, at 0.25 in each variable
        return None if np.dot(x, x) > 0.25 else np.sum((np.array(x) - 1) ** 2)

    results = [
        minimize(
            simulate, BOX, "trust-region", budget=90, x0=[-0.2, 0.1, 0, -0.3], random_state=seed
        )
        for seed in range(2)
    ]
    for result in results:
        assert result.fun < 4 * 0.75**2 + 0.02
        assert np.isnan(result.func_vals).mean() < 0.33


def test_a_start_on_a_rough_ledge_is_left_for_the_wide_sample():
    def ledge(x):
        x = np.array(x)
        ripple = 0.05 * np.sin(300 * x @ [1, 2, 3, 5])
        return valley(x) if x[0] > -0.6 else 40 + 20 * np.sum((x + 0.9) ** 2) + ripple

    optimizer = Optimizer(BOX, "trust-region", x0=[-0.85] * 4, random_state=0)
    while optimizer.told < 50 and optimizer.state.detour is None:
        optimizer.run(ledge)
    assert optimizer.run(ledge, 6).fun < 30 and optimizer.state.descent == 0


def test_a_vertex_needs_no_geometry_point(caplog):
    def simulate(x):
        return -np.sum(x), np.array(x) + 0.1 * np.roll(x, 1) - 0.55

    caplog.set_level("DEBUG", "asktell.algorithms")
    stop = lambda _: "descent 1 ends" in caplog.text  # noqa: E731
    result = minimize(simulate, BOX, "trust-region", budget=40, random_state=0, callback=stop)
    assert result.x == pytest.approx([0.5] * 4) and result.nfev < 16
    assert "a point to improve the models" not in caplog.text


def test_forty_variables_take_a_few_runs_each():
    weights = np.linspace(1, 5, 40)

    def beam(x):
        return np.mean(x), [np.mean(weights / np.array(x) ** 3) - 1]

    stop = until(np.mean(weights**0.25) ** (4 / 3) * 1.002)
    assert stop(minimize(beam, [(0.5, 4.0)] * 40, budget=160, random_state=0, callback=stop))


def test_a_descent_under_declared_noise_ends(caplog):
    rng = np.random.default_rng(0)
    caplog.set_level("INFO", "asktell.algorithms")
    result = minimize(
        lambda x: (sum(x), [1 - x[0] * x[1] + 0.03 * rng.normal()]),
        [(0.2, 4.0)] * 2,
        budget=200,
        noisy=True,
        random_state=0,
        callback=lambda _: "descent 1 ends" in caplog.text,
    )
    assert "descent 1 ends" in caplog.text
    assert result.feasible and np.prod(result.x) >= 1 and result.fun < 2.04


@pytest.mark.parametrize("unit", [1e-200, 1e160])
def test_the_units_of_the_objective_do_not_matter(unit):
    result = minimize(lambda x: unit * (1 + valley(x)), BOX, budget=45, random_state=0)
    assert result.x == pytest.approx(BOTTOM, abs=1e-3)


def test_a_descent_that_mends_nothing_gives_way_soon(caplog):
    def simulate(x):  # the violation is rough, and nowhere near zero
        return 0.0, [500 + abs(x[0] - 0.1) + abs(x[1] + x[2]) + abs(x[3])]

    caplog.set_level("INFO", "asktell.algorithms")
    minimize(simulate, BOX, "trust-region", budget=32, random_state=0)
    assert "descent 1 ends, because it is stuck outside the limits" in caplog.text
