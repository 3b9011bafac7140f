"""The search on the pieces behind its numbers: limits on vectors, minimax, and fits."""

import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares, linprog

from asktell import Optimizer, Real, minimize
from asktell.algorithms.trust_region import settings
from asktell.algorithms.trust_region.pieces.formulas import compressed
from asktell.algorithms.trust_region.pieces.screening import Candidates, covering
from asktell.core.protocol import pieces
from asktell.problems.pieces import FormulaSplitter
from asktell.problems.problem import Problem
from asktell.problems.solving import solve
from asktell.storage import codec

COEFFICIENTS = {f"c[{i}]": (-2.0, 2.0) for i in (1, 2, 3)}
PARABOLA = "c[1] + c[2] * t + c[3] * t^2"
T = np.linspace(0, 1, 300)


def closest_parabola():
    """Its largest distance from exp, by a linear program."""
    powers, ones = np.vander(T, 3), np.ones((len(T), 1))
    rows = np.block([[powers, -ones], [-powers, -ones]])
    return linprog([0, 0, 0, 1], rows, np.append(np.exp(T), -np.exp(T)), bounds=(None, None)).fun


def test_a_largest_error_is_minimised_exactly_in_a_few_runs():
    problem = Problem(COEFFICIENTS, f"max(abs({PARABOLA} - exp(t)))", data={"t": T})
    result = solve(problem, budget=16, random_state=0)
    assert result.fun == pytest.approx(closest_parabola(), rel=1e-6)


def test_a_mask_that_cannot_be_met_is_missed_by_the_least():
    limit = {"mask": f"abs({PARABOLA} - exp(t)) <= 0.001"}
    result = solve(Problem(COEFFICIENTS, "c[1]", limit, data={"t": T}), budget=18, random_state=0)
    assert result.violation == pytest.approx(closest_parabola() - 0.001, rel=1e-5)


def test_an_equality_holds_for_every_element():
    problem = Problem(COEFFICIENTS, "sum(c)", {"pair": "[c[1] * c[3], c[2] + c[3]^2] == [1, 2]"})
    assert solve(problem, budget=35, random_state=0).feasible


# A cantilever with four depths, whose lightest form is stressed to the limit at each of them.
BEAM = Problem(
    {f"depth[{i}]": (0.2, 3.0) for i in range(1, 5)},
    "sum(depth)",
    {"strength": "max(stress) <= 1"},
    outputs=["stress"],
)
LIGHTEST = np.sqrt([4, 3, 2, 1]).sum()


def stresses(x, each=500):
    return (np.linspace([4, 3, 2, 1], [3, 2, 1, 0], each) / np.square(x)).T.ravel()


def beam_search(budget, has_pieces=True, **arguments):
    combine = FormulaSplitter.of(BEAM) if has_pieces else None
    arguments |= {"constraints": BEAM.constraints, "combine": combine}
    return Optimizer(BEAM.dimensions, budget=budget, random_state=1, **arguments)


def finish(optimizer, simulate=stresses):
    while not optimizer.done:
        x = optimizer.ask()
        outputs = {"stress": simulate(np.array(x))}
        optimizer.tell(x, *BEAM.evaluate(x, outputs), outputs=outputs)
    return optimizer.get_result()


def test_each_peak_of_a_long_vector_is_brought_to_its_limit():
    result = finish(beam_search(22), lambda x: stresses(x, 25_000))
    assert result.feasible
    assert result.fun == pytest.approx(LIGHTEST, rel=1e-6)


def mesher(x):
    return np.random.default_rng(np.frombuffer(x.tobytes(), np.uint32))


@pytest.mark.parametrize(
    "simulate",
    [
        lambda x: stresses(x, mesher(x).integers(100, 900)),
        lambda x: mesher(x).permutation(stresses(x)),
    ],
    ids=["another length", "another order"],
)
def test_elements_that_do_not_correspond_leave_the_search_to_the_worst_one(simulate):
    def worst(x):
        return simulate(x).max(keepdims=True)

    assert finish(beam_search(14), simulate).x_iters == finish(beam_search(14), worst).x_iters


def test_a_few_elements_in_random_order_are_found_out_by_their_errors():
    def shuffled(x):
        smooth = (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + x[0] * x[1] / 2
        return mesher(np.array(x)).permutation(smooth - np.arange(6))

    result = minimize(shuffled, [(-4.0, 4.0)] * 2, budget=30, combine="max", random_state=0)
    assert result.fun == pytest.approx(11 / 15, abs=1e-6)


def test_a_resumed_search_reads_the_pieces_again_and_goes_on_alike(tmp_path):
    unbroken = finish(beam_search(14)).x_iters
    assert unbroken != finish(beam_search(14, has_pieces=False)).x_iters
    for budget in (8, 9, 12):
        optimizer = beam_search(budget, storage=tmp_path / "beam.db")
        finish(optimizer)
        optimizer.close()
    optimizer = beam_search(14, storage=tmp_path / "beam.db")
    twin = pickle.loads(pickle.dumps(optimizer))
    assert finish(optimizer).x_iters == finish(twin).x_iters == unbroken
    assert len(codec.encode(optimizer.state)) < stresses(np.ones(4)).nbytes / 2
    optimizer.close()


def test_a_small_cache_is_kept_to_and_spares_the_formulas(monkeypatch):
    monkeypatch.setattr(pieces, "CACHED_VALUES", 2 * 17 * len(stresses(np.ones(4))))
    calls, given = [], FormulaSplitter.given
    monkeypatch.setattr(FormulaSplitter, "given", lambda *all: calls.append(1) or given(*all))
    optimizer = beam_search(26, algorithm="trust-region", initial_points=18)
    assert finish(optimizer).fun == pytest.approx(LIGHTEST, rel=1e-5)
    assert len(optimizer._task.pieces._cache) == 16
    assert len(calls) < 30


def test_results_told_without_outputs_do_no_harm():
    optimizer = beam_search(45)
    for x in ([3.0, 2.9, 2.8, 2.7], [2.5, 3.0, 2.0, 2.9]):
        optimizer.tell(x, *BEAM.evaluate(x, {"stress": stresses(np.array(x))}))
    assert finish(optimizer).fun == pytest.approx(LIGHTEST, rel=1e-5)


def test_the_working_set_spreads_over_peaks_before_their_neighbours():
    at = np.linspace(0, 12, 1200, endpoint=False)
    # Twelve peaks, each moved by its own variable. Hundreds of the first outdo all the others.
    values = -0.01 * (at % 1 - 0.5) ** 2 - 0.005 * (at >= 1)
    slopes = np.eye(12)[at.astype(int)] * (1 + at[:, None] % 1 / 100)
    part = Candidates(1, np.arange(1200), values, slopes, np.zeros(1200, bool))
    (chosen,) = covering([part], radius=0.1)
    assert len(chosen) < 130
    assert set(range(50, 1200, 100)) <= set(chosen)


def test_pieces_far_from_their_limit_get_no_model():
    values = np.array([-0.1, -0.15, -5.0])
    part = Candidates(1, np.arange(3), values, np.eye(3), np.zeros(3, bool))
    assert covering([part], radius=0.1)[0].tolist() == [0, 1]


def test_compressed_residuals_keep_the_squares_of_runs_and_of_their_blends():
    rng = np.random.default_rng(0)
    runs = rng.normal(size=2500) + np.logspace(-9, 0, 6)[:, None] * rng.normal(size=(6, 2500))
    table, blend = compressed(list(runs)), np.array([0.5, 2, -1, 0.25, -1, 0.25])
    assert table.shape == (6, 6)
    assert (table**2).sum(axis=1) == pytest.approx((runs**2).sum(axis=1), rel=1e-12)
    assert ((blend @ table) ** 2).sum() == pytest.approx(((blend @ runs) ** 2).sum(), rel=1e-12)


def decay(count):
    time = np.linspace(0, 5, count)
    measured = 2 * np.exp(-time / 1.3) + 0.4 + np.random.default_rng(0).normal(0, 0.02, count)
    return time, measured, lambda x: x[0] * np.exp(-time / x[1]) + x[2] - measured


def decay_problem(count, tau=(0.2, 8.0), constraints=None):
    time, measured, _ = decay(count)
    variables = {"a": (0.1, 9.0), "tau": tau, "rest": (-1.0, 1.0)}
    formula, data = "a * exp(-time / tau) + rest - measured", {"time": time, "measured": measured}
    return Problem(variables, formula, constraints, data=data, fit=True)


def exact_fit(residuals, start):
    return least_squares(residuals, start, "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15).x


@pytest.mark.parametrize("count", [40, 3000])
def test_a_fit_converges_tightly(count):
    result = solve(decay_problem(count), budget=26, random_state=0)
    assert result.x == pytest.approx(exact_fit(decay(count)[2], [2, 1, 0]), rel=1e-6)


def test_a_fit_keeps_to_a_limit_and_to_a_step():
    problem = decay_problem(40, Real(0.25, 8, step=0.25), {"start": "a + rest <= 2.2"})
    result, residuals = solve(problem, budget=40, random_state=0), decay(40)[2]
    fits = []
    for tau in (1.25, 1.5, 1.75):
        (a,) = exact_fit(lambda x, tau=tau: residuals([x[0], tau, 2.2 - x[0]]), [2])
        fits.append([a, tau, 2.2 - a])
    assert result.feasible
    assert result.x == pytest.approx(min(fits, key=lambda x: sum(residuals(x) ** 2)), rel=1e-5)


def test_steps_go_on_although_the_points_never_seem_well_placed(monkeypatch):
    monkeypatch.setattr(settings, "STEP_OVER_PROBE_OF_PIECES", np.inf)

    def bends(x):
        return [10 * (x[1] - np.sin(3 * x[0])), 1 - x[0]]

    result = minimize(bends, [(-2.0, 2.0)] * 2, budget=90, combine="sum_of_squares", random_state=0)
    assert result.fun < 1e-6
