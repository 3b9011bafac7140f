import numpy as np
import pytest

from asktell.models.failures import FailureEdge, chance_score

NORMAL = np.array([0.6, 0.0, -0.8])


def runs(seed):
    return np.vstack([np.zeros(3), np.random.default_rng(seed).uniform(-0.1, 0.1, (60, 3))])


@pytest.mark.parametrize("seed", range(3))
def test_a_plane_edge_is_found(seed):
    offsets = runs(seed)
    failed = offsets @ NORMAL > 0.02
    edge = FailureEdge(offsets, failed, 1.0)
    height, slope, _, _ = edge(np.zeros(3))
    assert slope @ NORMAL / np.linalg.norm(slope) > 0.98
    assert -height / np.linalg.norm(slope) == pytest.approx(0.02, abs=0.008)
    assert edge.score > chance_score(failed) + 10


def test_crashes_at_random_seldom_show_an_edge():
    leads = []
    for seed in range(20):
        failed = np.append(False, np.random.default_rng(seed + 99).random(60) < 0.25)
        leads.append(FailureEdge(runs(seed), failed, 1.0).score - chance_score(failed))
    assert np.sort(leads)[-3] < -1


def test_a_success_among_many_failures_is_no_fluke():
    offsets = runs(0)
    assert FailureEdge(offsets, offsets.any(axis=1), 0.1)(np.zeros(3))[0] < 0


def test_the_gradients_are_true():
    offsets, at = runs(0), np.array([0.03, -0.02, 0.05])
    edge = FailureEdge(offsets, offsets @ NORMAL > 0.02, 0.2)
    for value in (0, 2):
        differences = [(edge(at + h)[value] - edge(at - h)[value]) / 2e-6 for h in 1e-6 * np.eye(3)]
        assert edge(at)[value + 1] == pytest.approx(differences, rel=1e-4, abs=1e-6)
