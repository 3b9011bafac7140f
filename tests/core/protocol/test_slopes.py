import numpy as np
from numpy.testing import assert_array_equal

from asktell import Categorical, Constraint, Integer, Optimizer, Real

NAN = np.nan


def found(opt, design, f):
    return opt._task.slopes.of(opt.space.read([design])[0], f)


def test_slopes_are_those_of_the_scores():
    limits = [
        Constraint("a", lower=1),
        Constraint("b", lower=0, upper=4),
        Constraint("c", equals=2),
    ]
    opt = Optimizer([(0.0, 1.0)] * 2, maximize=True, constraints=limits)
    opt.tell([0.5, 0.5], 7, [1, 2, 3], gradient=[1, 2], jacobian=[[3, 4], [5, 6], [7, np.inf]])
    expected = [[-1, -2], [-3, -4], [-5, -6], [5, 6], [-7, NAN], [7, NAN]]
    assert_array_equal(found(opt, [0.5, 0.5], -7).scores, expected)


def test_choices_and_fixed_variables_have_none():
    dimensions = [Categorical(["a", "b"]), Real(2, 2), Integer(0, 5), Integer(0, 5), Real(0, 1)]
    opt, design = Optimizer(dimensions), ["a", 2, 1, 1, 0.5]
    opt.tell(design, 7, [1], gradient=[1, 2, 0, 4, 0])
    assert_array_equal(found(opt, design, 7).scores, [[NAN, 0, 4, 0], [NAN] * 4])


def test_results_with_one_objective_value_are_told_apart():
    opt = Optimizer([(-1.0, 1.0)])
    opt.tell([[-0.5], [0.5], [0.1]], [1, 1, 1], gradient=[[-2], [2], None])
    assert [found(opt, [x], 1).scores[0, 0] for x in (-0.5, 0.5)] == [-2, 2]
    assert found(opt, [0.1], 1) is None
