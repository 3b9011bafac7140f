import numpy as np
import pytest

from asktell.algorithms.trust_region.subproblem import Subproblem, inequalities_of
from asktell.core.space.space import Space
from asktell.models.scaling import Frame
from asktell.models.surrogate import Surrogate


def test_a_thorough_step_follows_a_faint_slope_along_a_steep_limit():
    frame, centre = Frame(Space([(-1.0, 1.0)] * 2)), np.full(2, 0.5)
    slopes = np.array([[1, -1], [1e-6, 0]])  # of the objective and the limit, by variable
    steps = np.random.default_rng(0).uniform(-0.1, 0.1, (8, 2))
    model = Surrogate(frame, centre, np.zeros(2), centre + steps, steps @ slopes, np.zeros((1, 2)))
    sides = inequalities_of(steps @ slopes[:, 1:], [])[1]
    problem = Subproblem(model, sides, 0.1, [])
    assert problem.solve(centre, centre - 0.1, centre + 0.1).place == pytest.approx([0.5, 0.4])
