import numpy as np
import pytest

from asktell.algorithms.trust_region.slope_box import lowest_with_curvature


def test_a_narrow_bowl_within_bounds_and_a_limit_that_seemed_far():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(40, 40)))[0]
    hessian = turn * np.logspace(-1, 4, 40) @ turn.T
    best, unit = np.append([1.0, 0.9], np.full(38, 0.2)), np.eye(40)

    def evaluate(z):
        """At `best`, the first variable presses on its bound and the second on the limit."""
        slope = hessian @ (z - best) - unit[0] - unit[1]
        value = (z - best) @ (slope - unit[0] - unit[1]) / 2
        return np.array([value, z[1] - 0.9]), np.array([slope, unit[1]])

    ends = np.outer([-1, 1], np.ones(40))
    found = lowest_with_curvature(evaluate, hessian, np.zeros(40), ends)
    assert found == pytest.approx(best, abs=1e-6)
