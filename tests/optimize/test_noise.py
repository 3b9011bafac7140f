"""`noisy=True`, and the warning without it."""

import pickle

import numpy as np
import pytest

from asktell import Constraint, Optimizer, minimize
from asktell.models import estimates

DESIGNS = [[t] for t in np.linspace(1.7, 2.3, 30).tolist()] + [[1.9]]
NOISE = 6.0


def told(limit=None, sign=1, order=slice(None), **arguments):
    """A plate that holds from t = 2, with a lucky last run at 1.9. The cost is noisy too."""
    rng, t = np.random.default_rng(0), np.array(DESIGNS)[:, 0]
    luck = rng.normal(size=(2, 31))
    luck -= luck.mean(axis=1, keepdims=True)
    cost, stress = 50 * t + 0.5 * luck[0], 400 - 100 * t + NOISE * luck[1]
    stress[-1] = 199.5
    limit = limit or Constraint("stress", upper=200)
    arguments = {"noisy": True, "constraints": [limit], "maximize": sign < 0, **arguments}
    opt = Optimizer([(1.0, 3.0)], "de", **arguments)
    rows = list(zip(opt.reserve(DESIGNS), sign * cost, stress[:, None], strict=True))
    return opt, [opt.tell(*row) for row in rows[order]]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("lower", [None, 100])
def test_the_best_is_chosen_by_estimate(sign, lower):
    opt, results = told(Constraint("stress", lower=lower, upper=200), sign)
    result = opt.get_result()
    (t,), (stress,), (error,) = result.x, result.constraints, result.constraint_errors
    assert result.feasible and 2 <= t < 2.15 and not result.warnings
    assert abs(result.fun - sign * 50 * t) < 3 * result.fun_error < 1.5
    assert abs(stress - (400 - 100 * t)) < 3 * error < 3 * NOISE
    assert (results[-1].x, results[-1].fun) == (result.x, result.fun)
    assert not opt.estimate(30)["feasible"] and opt.estimate(result.x.id)["fun"] == result.fun


@pytest.mark.parametrize(("tol", "is_feasible"), [(8, True), (0.3, False)])
def test_an_equality_needs_a_tolerance_wider_than_the_error(tol, is_feasible):
    result = told(Constraint("stress", equals=200, tol=tol))[0].get_result()
    assert result.feasible == result.success == is_feasible and abs(result.x[0] - 2) < 0.1
    assert ("No design meets every limit with 95%" in result.message) == (not is_feasible)
    assert list(result.limits_in_doubt) == ["stress"] * (not is_feasible)


def test_no_order_of_telling_shows_in_the_best():
    one, other = (told(order=slice(None, None, step))[1][-1] for step in (1, -1))
    assert (one.x, one.fun, one.constraints) == (other.x, other.fun, other.constraints)


def test_tell_estimates_nothing_until_its_result_is_read(monkeypatch):
    sizes, real = [], estimates.best_by_estimate
    monkeypatch.setattr(
        estimates, "best_by_estimate", lambda *given: sizes.append(len(given[1])) or real(*given)
    )
    opt, results = told()
    assert results[19].nfev == 20 and not sizes
    assert results[19].x.id < 20 and results[-1].x == opt.get_result().x
    assert sizes == [20, 31]
    assert pickle.loads(pickle.dumps(opt)).get_result().fun == results[-1].fun


def test_without_the_flag_noise_that_decides_is_named(caplog):
    result = told(noisy=False)[0].get_result()
    assert result.x == [1.9] and np.isnan(result.fun_error)
    assert result.limits_in_doubt == {"stress": pytest.approx(NOISE, rel=0.5)}
    assert "stress by about" in result.message and "Pass noisy=True" in result.warnings[0]
    assert not told(Constraint("stress", upper=300), noisy=False)[0].get_result().warnings

    for noise in (0, NOISE):
        rng = np.random.default_rng(0)
        minimize(
            lambda x, noise=noise, rng=rng: (x[0], [200 - 100 * x[0] + noise * rng.normal()]),
            [(1.7, 2.3)],
            "random",
            budget=80,
            random_state=1,
        )
        assert sum("only by luck" in text for text in caplog.messages) == bool(noise)


def test_a_grid_is_run_again_unless_repeats_are_refused(algorithm):
    rng = np.random.default_rng(0)
    arguments = {"budget": 20, "noisy": True, "random_state": 1}
    results = [
        minimize(lambda x: x[0] + 0.1 * rng.normal(), [(1, 4)], algorithm, **arguments, **more)
        for more in ({}, {"repeats": False})
    ]
    assert [(each.nfev, each.x) for each in results] == [(20, [1]), (4, [1])]


def test_a_fixed_design_is_averaged():
    opt = Optimizer([(2.0, 2.0)], noisy=True, budget=40)
    result = opt.run(lambda x: 5 + (-1) ** x.id, 40)
    assert abs(result.fun - 5) < 0.2 and 0.1 < result.fun_error < 0.3


def test_a_repeat_that_is_pending_survives_turning_noisy_off(tmp_path):
    arguments = {"storage": tmp_path / "a.db", "random_state": 1}
    opt = Optimizer([(1.0, 3.0)], noisy=True, **arguments)
    opt.tell(x := opt.ask(), 1.0)
    (again,) = opt.reserve([x], again=True)
    plain = Optimizer([(1.0, 3.0)], **arguments)
    assert plain.tell(again, 2.0).nfev == 2 and plain.tell(x, 1.0).nfev == 2
    assert plain.ask() != x
    with pytest.raises(ValueError, match="only with noisy=True"):
        plain.reserve([x], again=True)
