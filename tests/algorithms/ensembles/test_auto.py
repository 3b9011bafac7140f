import numpy as np
import pytest

import asktell
import engineering
from asktell.algorithms.ensembles import auto_settings
from tests.algorithms.helpers import until

# A fifth or so above the documented medians of 10 to 21. Another BLAS rounds otherwise, which acts
# like other seeds; the median of 15 stays within these for about 99 sets of seeds in 100.
MOST_EVALUATIONS = {
    "pressure-vessel-continuous": 26,
    "pressure-vessel": 25,
    "spring": 23,
    "welded-beam": 21,
    "three-bar-truss": 12,
}


@pytest.mark.parametrize("name", MOST_EVALUATIONS)
def test_the_design_problems_take_about_twenty_evaluations(name):
    problem = engineering.get(name)
    stop = until(problem.best_known.fun * (1 + 1e-6))
    results = [
        engineering.solve(problem, budget=400, random_state=s, callback=stop) for s in range(15)
    ]
    assert all(map(stop, results))
    assert np.median([result.nfev for result in results]) <= MOST_EVALUATIONS[name]


def test_auto_hands_a_rugged_problem_to_the_populations():
    function = asktell.Function("rastrigin", 4, shift=True)
    opt, stages = asktell.Optimizer(function.dimensions, budget=12_000, random_state=0), []
    while not opt.done:
        x = opt.ask_batch()
        result = opt.tell(x, function(x))
        stages.append(opt.state.stage)
    assert list(dict.fromkeys(stages)) == ["trust-region", "cma-es", "l-shade"]
    assert stages.count("trust-region") <= 200 and result.fun < 1e-6


@pytest.mark.parametrize("budget", [None, 1000, 10**7])
def test_the_first_stage_depends_only_on_the_number_of_variables(budget):
    boxes = [[(0.0, 1.0)] * n for n in (30, 200, 201, 301)]
    stages = [asktell.Optimizer(box, budget=budget).state.stage for box in boxes]
    assert stages == ["trust-region", "trust-region", "cma-es", "l-shade"]


@pytest.fixture
def stage_after(monkeypatch):
    """The stage after so many designs. The allowances are cut, to end within the first sample."""
    allowances = {"ALLOWANCE": 8, "LONG_ALLOWANCE": 12, "MOST_WORK": 400}
    allowances |= {"ALLOWANCE_PER_VARIABLE": 0, "LONG_ALLOWANCE_PER_VARIABLE": 0}
    for name, value in allowances.items():
        monkeypatch.setattr(auto_settings, name, value)

    def stage_after(designs, variables, budget, told=None, **arguments):
        opt = asktell.Optimizer(
            [(0.0, 1.0)] * variables, budget=budget, random_state=0, **arguments
        )
        for _ in range(designs):
            x = opt.ask()
            opt.tell(x, sum(x), **told or {})
        return opt.state.stage

    return stage_after


def test_an_ample_budget_caps_the_models_time_among_many_variables(stage_after):
    assert stage_after(4, 100, 10**6) == "trust-region"
    assert stage_after(5, 100, 10**6) == "cma-es"
    assert stage_after(5, 100, None) == "trust-region"
    assert stage_after(20, 100, 150 * 100) == "trust-region"


def test_the_models_get_longer_where_populations_do_poorly(stage_after):
    limits, slopes = {"constraints": [-1.0]}, {"gradient": np.ones(20)}
    assert stage_after(9, 20, 10**6) == "cma-es"
    assert stage_after(9, 20, 10**6, limits) == "trust-region"
    assert stage_after(9, 20, 10**6, slopes) == "trust-region"
    assert stage_after(9, 20, 10**6, stop="converged") == "trust-region"
    assert stage_after(13, 20, 10**6, limits) == "cma-es"
    assert stage_after(13, 20, 10**6, noisy=True) == "trust-region"
