"""The search on a study's raw outputs, with its formulas applied exactly."""

import numpy as np
import pytest
from scipy.optimize import linprog

from asktell import Categorical, Optimizer
from asktell.algorithms.trust_region.pieces.models import piece_models
from asktell.algorithms.trust_region.pieces.rows import bulk_pieces
from asktell.algorithms.trust_region.pieces.tape import Tape, side_by_side
from asktell.algorithms.trust_region.pieces.working_set import working_set
from asktell.core.protocol.scored import Scored
from asktell.models.scaling import Frame
from asktell.models.surrogate import Surrogate
from asktell.problems.known import FormulaRule
from asktell.problems.pieces import FormulaSplitter
from asktell.problems.problem import Problem
from tests.problems.test_pieces import AT, random_formula

BOX = {"x": (1.0, 3.0), "y": (1.0, 3.0)}


def optimizer_for(problem, budget, **arguments):
    return Optimizer(
        problem.dimensions,
        budget=budget,
        random_state=0,
        constraints=problem.constraints,
        maximize=problem.maximize,
        space_constraint=FormulaRule.of(problem),
        combine=FormulaSplitter.of(problem),
        **arguments,
    )


def run(optimizer, problem, simulate, x):
    outputs = simulate(*x)
    optimizer.tell(x, *problem.evaluate(x, outputs), outputs=outputs)


def search(problem, simulate, budget):
    optimizer = optimizer_for(problem, budget)
    while not optimizer.done:
        run(optimizer, problem, simulate, optimizer.ask())
    return optimizer.get_result()


def curves(x, y):
    return {"a": x * y, "b": np.exp(x - y) + y, "c": 4 / x}


# At (2, 2) the outputs are 4, 3 and 2.
@pytest.mark.parametrize(
    ("objective", "limit", "least"),
    [
        ("(a - 4)^2 + (b - 3)^2", None, 0),
        ("hypot(a - 4, c - 2)", None, 0),
        ("abs(a - 4) + abs(c - 2) + x / 10", None, 0.2),
        ("max(a / 2, c, 4 / y)", None, 2),
        ("a + 10 * max(0, c - 2)", None, 2),
        ("x + y", "abs(a - 5) <= 1", 4),
        ("x^2 + y^2", "max(c, 4 / y) <= 2", 8),
        ("y", "abs(a - 4) + abs(c - 2) <= 0.5", 1.5),
        ("x + 4 * y", "a / c == 1", 4 * 1 + 2),
    ],
)
def test_kinks_and_squares_are_solved_tightly_in_a_few_runs(objective, limit, least):
    problem = Problem(BOX, objective, [limit] if limit else None, outputs=["a", "b", "c"])
    result = search(problem, curves, budget=20)
    assert result.feasible
    assert result.fun == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("count", [9, 300])
def test_a_sum_of_absolute_errors_is_minimised_exactly(count):
    t = np.linspace(0, 1, count)
    measured = 2 + 1.5 * t + np.random.default_rng(0).laplace(0, 0.1, count)
    problem = Problem(BOX, "sum(abs(v - measured))", outputs=["v"], data={"measured": measured})
    # The dual of the linear program for the best line.
    least = -linprog(-measured, A_eq=[t**0, t], b_eq=[0, 0], bounds=(-1, 1)).fun
    result = search(problem, lambda x, y: {"v": x + y**2 * t}, budget=14)
    assert result.fun == pytest.approx(least, rel=1e-6)


def test_a_step_lands_on_many_kinks_at_once():
    rng = np.random.default_rng(0)
    rows, measured = rng.normal(size=(20, 8)), rng.normal(0, 0.1, 20)
    box = {f"x{i}": (-1.0, 1.0) for i in range(8)}
    problem = Problem(box, "sum(abs(v - measured))", outputs=["v"], data={"measured": measured})
    least = -linprog(-measured, A_eq=rows.T, b_eq=np.zeros(8), bounds=(-1, 1)).fun
    result = search(problem, lambda *x: {"v": rows @ x}, budget=16)
    assert result.fun == pytest.approx(least, rel=1e-10)


def told(problem, simulate, designs):
    """What the models are made from, with the first design as the centre."""
    optimizer = optimizer_for(problem, 1000)
    scores = []
    for x in designs:
        run(optimizer, problem, simulate, x)
        scores.append(np.append(*problem.evaluate(x, simulate(*x))))
    frame, scores = Frame(problem.space), np.array(scores)
    places = frame.places_of_designs(problem.space.read(designs))
    return optimizer._task, frame, Scored(places, scores[:, 0], scores[:, 1:])


def fitted(task, frame, successes):
    def fit(table, ends):
        return Surrogate(frame, successes.x[0], table[0], successes.x[1:], table[1:], ends)

    return piece_models(task, frame, successes, [], 0.3, fit)


def scattered(count, reach=1.0):
    return (2 + reach * np.random.default_rng(1).uniform(-1, 1, (count, 2))).tolist()


def test_random_formulas_give_the_recorded_scores_with_the_right_slopes():
    def simulate(x, y):
        return {"a": 2 * x + y, "b": 9 - y, "v": [3, -5, 4] + AT * x - y, "w": AT * y + 1 / x}

    rng, count = np.random.default_rng(0), 0
    for _ in range(15):
        objective, value = random_formula(rng, 3), random_formula(rng, 2, rng.random() < 0.5)
        formulas = {"peak": "max(w)", "size": "abs(v)", "error": "v - at"}
        arguments = {"outputs": ["a", "b", "v", "w"], "data": {"at": AT}, "formulas": formulas}
        problem = Problem(BOX, objective, [f"{value} <= a"], **arguments)
        task, frame, successes = told(problem, simulate, scattered(12, 0.1))
        if (models := fitted(task, frame, successes)) is None:
            continue
        count += 1
        pieces = working_set(task.pieces, frame, successes, [0], 0.3)
        inputs = {node: each.table for node, each in (pieces.sources | pieces.knowns).items()}
        values = Tape([pieces.objective, *pieces.formulas]).values(inputs)
        assert side_by_side(values, [pieces.objective], 12)[:, 0] == pytest.approx(successes.f)
        limits = side_by_side(values, pieces.formulas, 12)
        assert limits.max(axis=1) == pytest.approx(successes.g[:, 0])
        place = successes.x.mean(axis=0)
        differences = [models(place + h)[0] - models(place - h)[0] for h in 1e-6 * np.eye(2)]
        assert pytest.approx(np.array(differences) / 2e-6, rel=1e-3, abs=1e-4) == models(place)[1].T
    assert count > 12


def test_deviations_follow_the_chain_rule_and_known_terms_have_none():
    problem = Problem(BOX, "x^2 * y", ["b <= 3", "5 * b / y + x <= 9"], outputs=["b"])
    models = fitted(*told(problem, lambda x, y: {"b": np.exp(3 * x + np.sin(y))}, scattered(9)))
    place = models.frame.places_of_designs(np.array([[2.5, 1.25]]))[0]
    objective, of_b, of_formula = models.deviations(place)
    unwarped = of_b * np.exp(models.warp.k[1] * models(place)[0][1])
    assert objective == 0
    assert of_formula == pytest.approx(5 / 1.25 * unwarped)
    assert unwarped > 2 * of_b > 0 or of_b > 2 * unwarped > 0


@pytest.mark.parametrize(("noise", "is_applied"), [(0, True), (0.1, False)])
def test_rough_outputs_give_way_to_a_formula_that_is_smooth(noise, is_applied):
    def simulate(x, y):
        shared = noise * np.sin(1e4 * x * y)
        return {"a": x * x + shared, "b": y * y - shared}

    problem = Problem(BOX, "a + b", outputs=["a", "b"])
    assert bool(fitted(*told(problem, simulate, scattered(20, 0.3)))) is is_applied


def test_errors_from_elsewhere_count_for_little_where_the_residuals_are_small():
    models = fitted(*told(Problem(BOX, "(b - 3)^2", outputs=["b"]), curves, scattered(6)))
    far, near = models.frame.places_of_designs(np.array([[3.0, 1.0], [2.0, 2.0]]))
    assert 0 < models.deviations(far, felt_at=near)[0] < models.deviations(far)[0] / 10


def test_numbers_that_the_formula_does_not_give_are_modelled_themselves():
    problem = Problem(BOX, "max(a, b)", outputs=["a", "b", "c"])
    task, frame, successes = told(problem, curves, scattered(5))
    other = Problem(BOX, "max(a, b) + c / 1000", outputs=["a", "b", "c"])
    assert bulk_pieces(task, frame, successes, [], 0.3)
    task.pieces = optimizer_for(other, 9)._task.pieces
    task.pieces._ledger = task._ledger
    assert bulk_pieces(task, frame, successes, [], 0.3) is None


def test_a_formula_that_is_undefined_beyond_its_optimum_is_approached_from_within():
    problem = Problem(BOX, "x + y - log(a - 3) / 100", outputs=["a", "b", "c"])
    side = np.roots([1, -0.01, -3]).max()
    least = 2 * side - np.log(side**2 - 3) / 100
    assert search(problem, curves, budget=40).fun == pytest.approx(least, abs=1e-4)


def test_rows_that_were_never_run_have_their_known_terms_exactly():
    names, fees = list("pqrstu"), [3.0, 0.5, 7.0, 1.0, 40.0, 0.0]
    metal = Categorical(names, name="metal", properties=[[fee] for fee in fees])
    objective = "a + where(metal.fee > 5, 100, metal.fee^2)"
    problem = Problem(
        BOX | {"metal": metal}, objective, outputs=["a"], tables={"metal": {"fee": fees}}
    )
    designs = [[*x, names[i % 3]] for i, x in enumerate(scattered(12))]
    task, frame, successes = told(problem, lambda x, y, _: {"a": x + y}, designs)
    models = bulk_pieces(task, frame, successes, [], 0.3)
    places = frame.places_of_designs(problem.space.read([[2, 2, name] for name in names]))
    predicted = models.warp.inverse(models.many(places)[0])[:, 0]
    assert predicted == pytest.approx([13, 4.25, 104, 5, 104, 4], abs=0.02)
