import logging

import numpy as np
import pytest

import engineering
from asktell import Categorical, Constraint, Integer, Optimizer, Real

BOX = [(-2.0, 2.0)] * 4


def valley(x):
    """Least at 1, 1, 1, 1 but for the limit."""
    f = (10 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(axis=0)
    return f, (x * x).sum(axis=0) - 2


VALLEY_BEST = 0.1834125  # by SLSQP, rounded up


def with_slopes(function, x):
    """The values, and their derivatives by a complex step."""
    stepped = np.array(function(np.array(x, float)[:, None] + 1e-30j * np.eye(len(x))))
    return stepped[:, 0].real, stepped.imag * 1e30


def runs_to(target, function, dimensions, budget, spoil=lambda slopes: slopes, **arguments):
    opt = Optimizer(dimensions, "trust-region", budget=budget, random_state=0, **arguments)
    while not opt.done:
        x = opt.ask()
        values, slopes = with_slopes(function, x)
        gradient, *jacobian = spoil(slopes)
        result = opt.tell(x, values[0], values[1:], gradient=gradient, jacobian=jacobian or None)
        if result.feasible and result.fun <= target:
            return result.nfev
    return np.inf


def test_the_second_design_is_already_a_step_downhill():
    assert runs_to(-7.99, lambda x: [x.sum(axis=0)], BOX, 6, x0=[-1.0] * 4) == 2


def test_power_laws_are_solved_in_a_few_runs():
    def beam(x):
        width, height = x
        return width * height, 6e3 / (width * height**2) - 30, height / width - 5

    best = 5 * 8 ** (2 / 3)
    assert runs_to(best * (1 + 1e-9), beam, [(0.5, 30.0)] * 2, 20) <= 6


def test_a_narrow_quadratic_takes_little_more_than_a_run_per_variable():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(14, 14)))[0]
    root = np.logspace(0, 2, 14)[:, None] * turn

    def bowl(x):
        return [((root @ (x - 0.3)) ** 2).sum(axis=0)]

    assert runs_to(1e-7, bowl, [(-2.0, 2.0)] * 14, 40) <= 24


def test_a_box_that_is_far_too_wide_does_not_set_the_first_step():
    opt = Optimizer([(-100.0, 100.0)] * 2, x0=[2.0, 3.0])
    opt.tell(opt.ask(), 13, gradient=[4, 6])
    assert np.abs(opt.ask()).max() < 10


def test_a_step_far_up_a_wall_is_not_followed_by_tiny_ones():
    def walled(x):
        return [1e6 + ((x - [[1], [2], [-3], [1]]) ** 2).sum(axis=0) + x[0] ** 4 + x[2] ** 6]

    start = np.array([0.0, 0.0, 1.0, 0.0])
    opt = Optimizer([(-100.0, 100.0)] * 4, x0=start)
    for _ in range(2):
        values, slopes = with_slopes(walled, x := opt.ask())
        opt.tell(x, values[0], gradient=slopes[0])
    assert values[0] > 1e7 and abs(opt.ask() - start).max() > 0.01


def test_a_wavy_function_is_not_blamed_on_its_derivatives(caplog):
    runs_to(-np.inf, lambda x: [(x * x - 10 * np.cos(6 * x)).sum(axis=0)], [(-5.0, 5.0)] * 2, 40)
    assert not caplog.records


def test_an_equality_is_followed():
    def on_a_sphere(x):
        return np.arange(1, 5) @ x, (x * x).sum(axis=0)

    sphere = [Constraint("size", equals=2)]
    assert runs_to(-np.sqrt(60) + 1e-5, on_a_sphere, BOX, 20, constraints=sphere) <= 10


def test_a_valley_within_a_limit(caplog):
    assert runs_to(VALLEY_BEST, valley, BOX, 40) <= 25
    assert not caplog.records


@pytest.mark.parametrize(
    ("spoil", "name"),
    [
        (lambda slopes: slopes * [[-1], [1]], "the objective"),
        (lambda slopes: slopes * [[1], [10]], "constraint 'g1'"),
        (lambda slopes: [np.ones(4), slopes[1]], "the objective"),
        (lambda slopes: slopes * [[0], [1]], "the objective"),
    ],
    ids=["sign", "factor", "stale", "zero"],
)
def test_wrong_derivatives_are_named_and_set_aside(spoil, name, caplog):
    assert runs_to(VALLEY_BEST + 1e-4, valley, BOX, 120, spoil) < np.inf
    (warning,) = [each for each in caplog.records if each.levelno == logging.WARNING]
    assert f"the derivatives of {name} disagree with its values" in warning.getMessage()


@pytest.mark.parametrize(
    "unknown", [np.s_[0], np.s_[1], np.s_[:, 2]], ids=["objective", "limit", "variable"]
)
def test_unknown_derivatives_are_found_from_the_values(unknown):
    def spoil(slopes):
        slopes[unknown] = np.nan
        return slopes

    assert runs_to(VALLEY_BEST + 1e-4, valley, BOX, 120, spoil) < np.inf


def test_choices_integers_and_fixed_variables():
    dimensions = [Categorical(["a", "b", "c"]), Real(3, 3), Integer(0, 20), *BOX]
    opt = Optimizer(dimensions, "trust-region", budget=45, random_state=0)
    while not opt.done:
        choice, _, count, *x = design = opt.ask()
        offsets = np.array([count - 7, *(np.array(x) - 0.5)])
        f = offsets @ offsets + {"a": 4, "b": 0, "c": 9}[choice]
        result = opt.tell(design, f, gradient=[123, 456, *(2 * offsets)])
    assert result.x[:3] == ["b", 3, 7] and result.fun < 1e-12


def test_an_integer_that_is_told_only_zeros_is_searched_by_its_values():
    opt = Optimizer(
        [Integer(0, 50), Real(-1, 1)], "trust-region", budget=20, x0=[45, 0.9], random_state=0
    )
    while not opt.done:
        count, x = design = opt.ask()
        result = opt.tell(design, (count - 7) ** 2 + x**2, gradient=[0, 2 * x])
    assert result.x[0] == 7


def test_a_stored_search_resumes_with_its_derivatives(tmp_path):
    def designs(optimizers):
        asked = []
        for opt in optimizers:
            asked.append(x := opt.ask())
            values, slopes = with_slopes(valley, x)
            opt.tell(x, values[0], values[1:], gradient=slopes[0], jacobian=slopes[1:])
        return asked

    reopened = (Optimizer(BOX, random_state=0, storage=tmp_path / "s.db") for _ in range(6))
    assert designs(reopened) == designs([Optimizer(BOX, random_state=0, history=False)] * 6)


def test_formulas_give_their_derivatives_unasked():
    problem = engineering.get("welded-beam")
    result = engineering.solve(problem, budget=10, random_state=0)
    assert result.feasible and result.fun == pytest.approx(problem.best_known.fun, rel=1e-6)
