"""The solver for subproblems with many variables and limits."""

import numpy as np
import pytest

from asktell.algorithms.trust_region.box import Box
from asktell.algorithms.trust_region.interior import InteriorBox, interior_minimum

COUNT = 40
ENDS = -np.ones(COUNT), np.ones(COUNT)


def curved(seed):
    """A convex problem whose solution lies on some of its limits and some bounds."""
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(1 + 2 * COUNT, COUNT)) / np.sqrt(COUNT)
    rooms = np.append(0, rng.uniform(-0.1, 1, 2 * COUNT))

    def evaluate(z):
        along = rows @ z
        return along + along**2 / 10 - rooms, rows * (1 + along[:, None] / 5)

    return evaluate


def box(kind, evaluate):
    return kind(evaluate, 2 * COUNT, np.ones(COUNT, bool), 1.0, np.zeros(COUNT), *ENDS)


@pytest.mark.parametrize("seed", range(3))
def test_it_does_as_well_as_slsqp(seed):
    evaluate = curved(seed)
    found = interior_minimum(evaluate, np.zeros(COUNT), *ENDS)
    exact = box(Box, evaluate).lowest(np.zeros(COUNT))
    assert evaluate(found)[0][0] < evaluate(exact)[0][0] + 1e-4
    assert evaluate(found)[0][1:].max() < 1e-4
    assert (abs(found) == 1).any()


def test_limits_that_cannot_be_met_are_left_to_slsqp():
    def evaluate(z):
        values, gradients = curved(0)(z)
        return values + 10, gradients

    assert interior_minimum(evaluate, np.zeros(COUNT), *ENDS) is None
    assert (abs(box(InteriorBox, evaluate).lowest(np.zeros(COUNT))) <= 1).all()
