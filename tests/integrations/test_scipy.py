import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeWarning, minimize

import engineering
from asktell.integrations.scipy import method, to_scipy

BOX = [(-3, 3)] * 2


def solve(fun=lambda x: x @ x, bounds=BOX, options=None, **keywords):
    options = {"budget": 40, "random_state": 0, **(options or {})}
    return minimize(fun, [2.5, 2], method=method, bounds=bounds, options=options, **keywords)


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x, total: x.sum() - total, "args": (2,)},
        [{"type": "eq", "fun": lambda x: x.sum() - 2}],
        LinearConstraint([[1, 1], [1, 0]], [2, -np.inf], [2, 9]),
        (NonlinearConstraint(lambda x: x, 1, [4, np.inf]),),
    ],
)
@pytest.mark.parametrize("bounds", [BOX, Bounds(-3, 3)])
def test_forms_of_constraints_and_bounds(constraints, bounds):
    result = solve(bounds=bounds, constraints=constraints)
    assert result.success and result.maxcv == 0 and result.x == pytest.approx([1, 1], abs=1e-4)


def test_each_function_is_called_once_per_design_from_x0_on():
    calls, checks = [], []
    limit = NonlinearConstraint(lambda x: checks.append(x.tolist()) or x[0], 0, 9)
    result = solve(
        lambda x, a: calls.append(x.tolist()) or (x[0] - a) ** 2 + x[1],
        args=(1.4,),
        constraints=limit,
        options={"integrality": [True, False]},
    )
    assert calls == checks and calls[0] == [2, 2] and len(calls) == result.nfev == 40
    assert result.x.tolist() == [1, -3]


def test_both_callbacks_and_stopping():
    seen = []

    def stop(intermediate_result):
        if intermediate_result.nfev == 5:
            raise StopIteration

    assert solve(callback=seen.append).x.tolist() == seen[-1].tolist()
    stopped = solve(callback=stop, tol=1e-3)
    assert (stopped.nfev, stopped.status, stopped.success) == (5, 99, False)


def test_missing_bounds_and_unknown_options_warn():
    with pytest.warns(OptimizeWarning, match="missing bound"):
        assert solve(bounds=[(1, None), (None, None)]).x == pytest.approx([1, 0], abs=1e-4)
    with pytest.warns(OptimizeWarning, match="xatol"):
        assert solve(options={"xatol": 1, "algorithm": "de", "population_size": 5}).nfev == 40


def test_a_problem_goes_to_scipy_in_one_call():
    truss = engineering.three_bar_truss()
    assert minimize(**to_scipy(truss)).fun == pytest.approx(truss.best_known.fun, rel=1e-5)
