import numpy as np
import pytest

from asktell.core.space.space import Space
from asktell.models.estimates import best_by_estimate, estimate_of, limits_in_doubt
from asktell.models.scaling import Frame

FRAME = Frame(Space([(1.0, 4.0)] * 2))


def beams(seed, noise=0.03):
    """Runs scattered about the limit: places, the mass, and the limit as told and in truth."""
    rng = np.random.default_rng(seed)
    designs = 2 * np.exp(np.vstack([rng.normal(0, 0.02, (50, 2)), rng.uniform(-0.5, 0.5, (8, 2))]))
    stress = 8 / (designs[:, 0] * designs[:, 1] ** 2)
    told = stress * rng.normal(1, noise, len(designs))
    return FRAME.places_of_designs(designs), designs.prod(axis=1), told[:, None] - 1, stress - 1


def test_the_best_by_estimate_is_truly_feasible_where_the_luckiest_is_not():
    chosen, luckiest, misses = [], [], []
    for seed in range(20):
        places, f, g, truth = beams(seed)
        best = best_by_estimate(FRAME, places[:50], f[:50], g[:50])
        assert best.is_feasible and best.values[0] == f[best.row] and best.errors[0] == 0
        chosen.append(truth[best.row] <= 0)
        luckiest.append(truth[np.where(g[:50, 0] <= 0, f[:50], np.inf).argmin()] <= 0)
        misses.append((best.values[1] - truth[best.row]) / best.errors[1])
    assert sum(chosen) >= 19 and sum(luckiest) <= 10
    assert 0.5 < np.sqrt(np.mean(np.square(misses))) < 1.6


def test_the_noise_is_that_of_one_run_and_the_error_far_less():
    places, f, g, _ = beams(0)
    estimate = estimate_of(FRAME, places, f, g, 0)
    assert estimate.noise[1] == pytest.approx(0.03, rel=0.3) and estimate.errors[1] < 0.01


@pytest.mark.parametrize("count", [1, 2, 4])
def test_a_few_runs_just_inside_a_limit_give_no_confidence(count):
    places, f, _, _ = beams(0)
    g = np.array([[-0.01], [0.03], [-0.02], [0.02]])
    assert not best_by_estimate(FRAME, places[:count], f[:count], g[:count]).is_feasible


def test_only_real_noise_puts_a_limit_in_doubt():
    places, f, g, truth = beams(0)
    row = int(np.where(g[:, 0] <= 0, truth, -np.inf).argmax())
    assert limits_in_doubt(FRAME, places, f, g, row) == {0: pytest.approx(0.03, rel=0.3)}
    kinked = truth + 2 * abs(places[:, 0] - places[:, 1])
    for exact in (truth, kinked, np.round(truth, 4)):
        row = int(np.where(exact <= 0, exact, -np.inf).argmax())
        assert not limits_in_doubt(FRAME, places, f, exact[:, None], row)


@pytest.mark.parametrize(("variables", "choices", "runs"), [(5, 1, 10), (10, 1, 20), (1, 12, 18)])
def test_scattered_runs_that_all_break_a_limit_are_seldom_believed(variables, choices, runs):
    frame = Frame(Space([(-1.0, 1.0)] * variables + [list("abcdefghijkl")] * (choices > 1)))
    believed = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        places = np.column_stack([rng.random((runs, variables)), np.arange(runs) % choices])
        places, g = places[:, : len(frame.top)], rng.normal(0.015, 0.03, (runs, 1))
        believed += best_by_estimate(frame, places, places[:, 0], g).is_feasible
    assert believed <= 4
