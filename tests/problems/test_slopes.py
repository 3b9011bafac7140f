import numpy as np
import pytest

import engineering
from asktell import Integer
from asktell.formulas import tangents
from asktell.problems.limits import Limit
from asktell.problems.problem import Problem
from asktell.problems.slopes import SlopedSplitter

BOX = dict.fromkeys(("x", "y", "v[1]", "v[2]", "v[3]"), (0.1, 4.0))
AT = np.array([0.7, 1.9, 0.4, 1.3, 2.2])
DATA = {"lab.t": [0.0, 1.0, 3.0], "lab.u": [2.0, -1.0, 5.0], "lab.back": [3.0, 1.0, 0.0]}


def derivatives(problem, design):
    found = SlopedSplitter(problem).derivatives(np.array(design, float))
    return np.vstack([each for each in found[:2] if each is not None])


def differences(problem, design):
    steps = np.diag(1e-6 * design)
    above, below = (np.column_stack(problem.relaxed(design + way * steps)) for way in (1, -1))
    return (above - below).T / (2e-6 * design)


@pytest.mark.parametrize(
    "formula",
    [
        "x^y / (1 + x * y) - 3 * sqrt(x)",
        "sin(x) * tanh(y) + atan2(x, y) + log10(x) + abs(x - y) + hypot(x, y) + asin(x)",
        "max(x, y^2, 1) * min(x, y)",
        "where(x < y and y > 1, x^2, y) + where(x > y, sqrt(-x), y^3)",
        "sum(x + lab.u) + mean(v^2) + rms(v * y) + norm(v - x) + len(v)",
        "max(v * lab.u) + min(v / y) + v[2] * v[-1] + sum(diff(v)^2)",
        "sum(v[lab.t >= 1]) + sum(where(v > 1, v^2, x))",
        "trapz(v^2) + trapz(lab.u * x, v)",
        "interp(x, lab.t, lab.u) + interp(y, v, v^2) + sum(interp(v, lab.back, v * x))",
    ],
)
def test_derivatives_agree_with_differences(formula):
    problem = Problem(BOX, "2 * part", formulas={"part": formula}, data=DATA)
    assert derivatives(problem, AT) == pytest.approx(differences(problem, AT), abs=1e-7)


def test_limits_with_two_sides_scales_vectors_and_cases():
    limits = {
        "range": "1 <= x * y <= load",
        "equal": "x^2 == y",
        "scaled": Limit("x <= y", scale="-x * y"),
        "each": "v * lab.u <= load * x",
    }
    cases = {"light": {"load": 2}, "heavy": {"load": 3}}
    problem = Problem(BOX, "x * load", limits, parameters={"load": 1}, data=DATA, cases=cases)
    assert derivatives(problem, AT) == pytest.approx(differences(problem, AT), abs=1e-7)


def test_a_built_in_problem():
    problem = engineering.get("welded-beam")
    design = np.array([0.3, 3.0, 8.0, 0.4])
    assert derivatives(problem, design) == pytest.approx(differences(problem, design), rel=1e-6)


@pytest.mark.parametrize(
    "formula", ["sqrt(n - 2)", "floor(n / 3)", "where(n == 2, 1, 5)", "lab.u[n]"]
)
def test_only_the_undefined_derivative_is_unknown(formula):
    problem = Problem({"x": (0.0, 3.0), "n": Integer(1, 3)}, f"x^2 + {formula}", data=DATA)
    by_x, by_n = derivatives(problem, [1.5, 2])[0]
    assert by_x == 3 and not np.isfinite(by_n)


def test_vectors_too_long_to_differentiate_give_none(monkeypatch):
    monkeypatch.setattr(tangents, "MOST_VALUES", 14)
    assert SlopedSplitter(Problem(BOX, "sum(v)")).derivatives(AT).gradient is None
