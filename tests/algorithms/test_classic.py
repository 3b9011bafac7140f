import numpy as np
import pytest
from scipy.stats import ortho_group

import asktell
import engineering
from tests.helpers import bowls


@pytest.mark.parametrize(
    ("name", "budget"), [("cma-es", 9000), ("vcs", 40_000), ("l-shade", 40_000)]
)
def test_a_rotated_ill_conditioned_ellipsoid(name, budget):
    shape = ortho_group.rvs(10, random_state=0) * np.logspace(0, 3, 10)
    result = asktell.minimize(
        lambda x: (((x - 1) @ shape) ** 2).sum(axis=1),
        [(-5.0, 5.0)] * 10,
        name,
        budget=budget,
        vectorized=True,
        random_state=0,
    )
    assert result.fun < 1e-8


def test_cma_es_restarts_with_a_larger_population():
    opt, sizes = asktell.CMAES([(-5.0, 5.0)] * 2, budget=4000, random_state=0), set()
    while not opt.done:
        x = opt.ask_batch()
        sizes.add(len(x))
        opt.tell(x, bowls(x))
    assert {6, 12, 24} <= sizes


def test_l_shade_shrinks_its_population():
    opt = asktell.LSHADE([(-5.0, 5.0)] * 20, budget=3000, random_state=0, population_size=60)
    while not opt.done:
        x = opt.ask_batch()
        opt.tell(x, bowls(x))
    assert len(opt.state.population) == 4


def test_vcs_matches_its_paper_on_the_welded_beam():
    result = engineering.solve(
        engineering.welded_beam(), "vcs", budget=36_020, population_size=20, random_state=0
    )
    assert result.fun == pytest.approx(1.7248523086, abs=1e-10)
