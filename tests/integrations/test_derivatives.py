"""The hosts' derivatives reach the search, as those of the values that it is told."""

import logging

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize

from asktell import Optimizer
from asktell.integrations.scipy import method


@pytest.fixture
def told(monkeypatch, tmp_path):
    """For each tell: the design, the values, and the derivatives or None."""
    monkeypatch.chdir(tmp_path)
    calls, tell = [], Optimizer.tell

    def noting(self, x, y, constraints=None, gradient=None, jacobian=None, **others):
        given = [each for each in (gradient, jacobian) if each is not None]
        calls.append((np.array(x), np.append(y, constraints), np.vstack(given) if given else None))
        return tell(self, x, y, constraints, gradient=gradient, jacobian=jacobian, **others)

    monkeypatch.setattr(Optimizer, "tell", noting)
    return calls


def assert_quadratics_have_their_slopes(told):
    """The trapezoid rule is exact for them."""
    (x, values, slopes), (other_x, other_values, other_slopes) = told[:2]
    assert other_values - values == pytest.approx((slopes + other_slopes) @ (other_x - x) / 2)


def solve(fun, budget=10, algorithm="auto", **arguments):
    options = {"budget": budget, "random_state": 0, "algorithm": algorithm}
    return minimize(
        fun, [2, 1, -1], bounds=[(-3, 3)] * 3, method=method, options=options, **arguments
    )


def test_scipy_s_derivatives_in_every_form(told):
    constraints = [
        {"type": "ineq", "fun": lambda x, a: x[0] - a, "jac": lambda x, a: [1, 0, 0], "args": (1,)},
        NonlinearConstraint(
            np.square, [0, -np.inf, 0], [4, 5, np.inf], lambda x: sparse.diags(2 * x)
        ),
        LinearConstraint(sparse.csr_array([[0, 1.0, 1]]), 1, 1),
    ]
    result = solve(
        lambda x, a: a * x @ x, args=(2,), jac=lambda x, a: 2 * a * x, constraints=constraints
    )
    assert_quadratics_have_their_slopes(told)
    assert result.success and result.fun == pytest.approx(3, abs=1e-5) and result.njev == 10


def test_scipy_s_function_that_gives_both_is_called_once():
    calls = []
    result = solve(lambda x: calls.append(x) or (x @ x, 2 * x), budget=4, jac=True)
    assert len(calls) == 4 and result.fun < 1e-12


def test_a_constraint_without_derivatives_is_not_differenced(told):
    calls = []
    limit = NonlinearConstraint(lambda x: calls.append(x) or x.sum(), 3, 9, jac="2-point")
    result = solve(lambda x: x @ x, budget=20, jac=lambda x: 2 * x, constraints=limit)
    assert np.isnan(told[0][2][1:]).all() and len(calls) == 20
    assert result.fun == pytest.approx(3, abs=1e-4)


def test_no_derivative_is_computed_for_nothing():
    with pytest.warns(RuntimeWarning, match="de does not use jac"):
        assert solve(lambda x: x @ x, algorithm="de", jac=pytest.fail).njev == 0
    assert solve(lambda x: np.nan, budget=2, jac=pytest.fail).njev == 0


def test_a_transposed_jacobian_is_refused():
    limit = NonlinearConstraint(lambda x: x[:2], 0, 1, lambda x: np.eye(3, 2))
    with pytest.raises(ValueError, match=r"jac must return 2 by 3 values.*not \(3, 2\)"):
        solve(lambda x: x @ x, constraints=limit)


def driven(model, **options):
    om = pytest.importorskip("openmdao.api")
    from asktell.integrations.openmdao import AskTellDriver

    problem = om.Problem(model, AskTellDriver(random_state=0, **options), reports=False)
    problem.setup()
    problem.set_solver_print(-1)
    problem.run_driver()
    return problem


def test_openmdao_s_totals_with_scaling_units_and_indices(told):
    om = pytest.importorskip("openmdao.api")
    metres = {"val": np.ones(3), "units": "m"}
    formulas = om.ExecComp(
        ["f = -sum((x - 2)**2)", "c = x**2 + x[0]"], x=metres, c=metres, do_coloring=False
    )
    model = om.Group()
    model.add_subsystem("formulas", formulas, promotes=["*"])
    model.add_design_var("x", lower=-300, upper=300, units="cm", indices=[0, 2], ref=7)
    model.add_objective("f", scaler=-3, adder=1)
    model.add_constraint("c", lower=-5e3, upper=2e3, units="mm", indices=[0], scaler=-2)
    model.add_constraint("c", equals=3.25, indices=[2], alias="last")
    problem = driven(model, budget=10)
    assert_quadratics_have_their_slopes(told)
    assert problem.get_val("x") == pytest.approx([1, 1, 1.5], abs=1e-5)


def sellar(kind, **arguments):
    pytest.importorskip("openmdao.api")
    from openmdao.test_suite.components import sellar, sellar_feature

    model = (getattr(sellar, kind, None) or getattr(sellar_feature, kind))(**arguments)
    model.add_design_var("x", lower=0, upper=10)
    model.add_design_var("z", lower=np.array([-10, 0]), upper=10)
    model.add_objective("obj")
    model.add_constraint("con1", upper=0)
    model.add_constraint("con2", upper=0)
    return model


@pytest.mark.filterwarnings("ignore:The top level group")
def test_a_coupled_model_needs_a_linear_solver(told, caplog):
    om = pytest.importorskip("openmdao.api")
    caplog.set_level(logging.INFO, "asktell")
    model = sellar("SellarDerivatives")
    model.nonlinear_solver = om.NonlinearBlockGS()
    driven(model, budget=2)
    assert told[0][2] is None and "the model is coupled but has no linear solver" in caplog.text
    model = sellar("SellarDerivatives")
    model.nonlinear_solver, model.linear_solver = om.NonlinearBlockGS(), om.DirectSolver()
    assert driven(model, budget=10).get_val("obj") == pytest.approx(3.18339, rel=1e-5)


@pytest.mark.parametrize(("option", "are_used"), [("auto", False), (True, True)])
def test_differences_are_taken_only_if_asked_for(option, are_used, told):
    model = sellar("SellarMDA")
    model.approx_totals()
    driven(model, budget=2, derivatives=option)
    assert (told[0][2] is not None) == are_used


@pytest.mark.filterwarnings("ignore:Constraints or objectives")
@pytest.mark.parametrize(("method", "reason"), [("fd", "approximates"), (None, "computes no")])
def test_a_component_without_analytic_partials_is_named(method, reason, told, caplog):
    om = pytest.importorskip("openmdao.api")

    class Square(om.ExplicitComponent):
        def setup(self):
            self.add_input("x")
            self.add_output("f")
            if method:
                self.declare_partials("f", "x", method=method)

        def compute(self, inputs, outputs):
            outputs["f"] = inputs["x"] ** 2

    caplog.set_level(logging.INFO, "asktell")
    model = om.Group()
    model.add_subsystem("square", Square(), promotes=["*"])
    model.add_design_var("x", lower=-1, upper=2)
    model.add_objective("f")
    driven(model, budget=2)
    assert told[0][2] is None and f"because 'square' {reason}" in caplog.text
