"""Which pieces the formulas show behind an objective and its limits."""

import numpy as np
import pytest

from asktell.core.protocol.branches import Brancher
from asktell.core.protocol.graph import KNOWN, SOURCE, in_order
from asktell.core.protocol.pieces import Combine
from asktell.formulas.lengths import NUMBER
from asktell.problems.limits import Limit
from asktell.problems.pieces import FormulaSplitter
from asktell.problems.problem import Problem

V, W, AT = np.array([3.0, -5.0, 4.0]), np.array([2.0, 8.0, 4.0]), np.array([1.0, 2.0, 3.0])
OUTPUTS = {"v": V, "w": W, "a": 6.0, "b": 7.0}
X = 2.0


def problem_of(objective="x", constraint=None, **arguments):
    return Problem(
        {"x": (1.0, 3.0)},
        objective,
        {"limit": constraint} if constraint else None,
        outputs=list(OUTPUTS),
        data={"at": AT},
        formulas={"peak": "max(w)", "size": "abs(v)", "error": "v - at"},
        **arguments,
    )


def split(problem, outputs=OUTPUTS):
    f, g = problem.evaluate([X], outputs)
    scores = np.append(-f if problem.maximize else f, g)
    parts = FormulaSplitter(problem).split(np.array([X]), outputs, scores)
    return [np.sort(np.concatenate(each)) if each else None for each in parts]


@pytest.mark.parametrize(
    ("constraint", "pieces"),
    [
        ("v <= at", V - AT),
        ("max(v) <= 250", V - 250),
        ("250 >= max(v)", V - 250),
        ("peak / x <= 0.6", W / X - 0.6),
        ("min(v) >= -1", -1 - V),
        ("-x * min(v) <= 1", -X * V - 1),
        ("abs(v) <= at", [V - AT, -V - AT]),
        ("max(size[at >= 2]) <= 1", [V[1:] - 1, -V[1:] - 1]),
        ("max(a, b) <= x", [6 - X, 7 - X]),
        ("max(a, max(v)) <= 0", [6, *V]),
        ("a <= min(w)", 6 - W),
        ("355 / peak >= 1.5", 1.5 - 355 / W),
        ("20 * log10(peak) <= 3", 20 * np.log10(W) - 3),
        ("10 ^ (peak / 20) <= 3", 10 ** (W / 20) - 3),
        ("sqrt(max(v^2)) <= 3", abs(V) - 3),
        ("where(at[2] > 1, peak, a) <= 0", W),
        (Limit("w <= 4", scale=2), (W - 4) / 2),
        ("min(v) <= 0", None),  # one element is enough, so the others are no limits
        ("abs(a) >= 1", None),
        ("mean(v) <= 0", None),
        ("sin(peak) <= 0", None),
        ("x <= 2.5", None),
    ],
)
def test_the_pieces_of_a_limit(constraint, pieces):
    found = split(problem_of(constraint=constraint))[1]
    assert found is None if pieces is None else found == pytest.approx(np.sort(np.ravel(pieces)))


def test_an_element_of_another_sign_does_not_spoil_a_safety_factor():
    pieces = split(problem_of(constraint="355 / max(abs(v)) >= 100"))[1]
    assert pieces[-3:] == pytest.approx(100 - 355 / np.array([3, 4, 5]))


def test_the_pieces_of_an_objective_are_to_be_minimised():
    assert split(problem_of("x + max(abs(v))"))[0] == pytest.approx(np.sort([*X + V, *X - V]))
    assert split(problem_of("min(w)", maximize=True))[0] == pytest.approx(np.sort(-W))
    assert split(problem_of("max(w)", maximize=True))[0] is None


def test_the_worst_case_has_the_pieces_of_all_cases():
    problem = Problem({"x": (1.0, 3.0)}, "max(v)", outputs=["v"], cases={"hot": {}, "cold": {}})
    assert split(problem, {"hot.v": V, "cold.v": W})[0] == pytest.approx(np.sort([*V, *W]))


@pytest.mark.parametrize(
    ("objective", "combine", "residuals"),
    [
        ("sum(error^2)", Combine.SUM_OF_SQUARES, V - AT),
        ("mean((error / w)^2) / 2", Combine.SUM_OF_SQUARES, (V - AT) / W / np.sqrt(6)),
        ("rms(error)", Combine.NORM, (V - AT) / np.sqrt(3)),
        ("sqrt(sum(error^2))", Combine.NORM, V - AT),
    ],
)
def test_a_fit_is_recognised_however_it_is_written(objective, combine, residuals):
    problem = problem_of(objective)
    assert FormulaSplitter(problem).combine is combine
    assert split(problem)[0] == pytest.approx(np.sort(residuals))


@pytest.mark.parametrize("objective", ["sum(error^2) + x", "-sum(error^2)", "sum(error^3)"])
def test_other_sums_are_no_fit(objective):
    assert split(problem_of(objective))[0] is None


def kinds(problem):
    """The expressions that get a model, and those that are applied exactly, as texts."""
    given = FormulaSplitter(problem)._plan.given
    return [{str(e) for node, e in given.items() if node.kind == kind} for kind in (SOURCE, KNOWN)]


@pytest.mark.parametrize(
    ("objective", "modelled", "known"),
    [
        ("(a - 50)^2 + (b - 120)^2", {"a", "b"}, set()),
        ("a / b + 3 * x^2", {"a", "b"}, {"3*x**2"}),
        ("sum(abs(error))", {"v"}, set()),
        ("where(a > b, a * x, b)", {"a", "b"}, {"x"}),
        ("mean(v) * interp(1.5, at, w)", {"mean(v)", "interp(1.5, at, w)"}, set()),
        ("a * ceil(x)", {"a", "ceiling(x)"}, set()),  # a model sees the trend of its stairs
        ("where(a == 6, b, x)", {"Piecewise((b, Eq(a, 6)), (x, True))"}, set()),
    ],
)
def test_outputs_are_modelled_and_the_rest_is_exact(objective, modelled, known):
    assert kinds(problem_of(objective)) == [modelled, known]


def test_formulas_alone_are_never_solved_without_evaluations():
    box = {"x": (1.0, 3.0), "y": (1.0, 3.0)}
    problem = Problem(box, "max(x * y, 4 / x) + sin(y) + x", {"limit": "x^2 + y == 3 * x * y"})
    assert kinds(problem) == [{"x*y", "4/x", "x + sin(y)"}, set()]
    assert list(FormulaSplitter(problem).outline.roots) == [0]
    assert FormulaSplitter.of(Problem(box, "(x - 2)^2 + (y - x^2)^2", ["x * y <= 4"])) is None


def test_a_study_of_plain_numbers_is_left_to_them():
    arguments = {"outputs": ["a", "b"], "lengths": dict.fromkeys("ab", NUMBER)}
    plain = Problem({"x": (1.0, 3.0)}, "2 * a", ["b / 3 <= 250", "x^2 <= 5"], **arguments)
    assert FormulaSplitter.of(plain) is None
    assert FormulaSplitter.of(Problem({"x": (1.0, 3.0)}, "a", ["max(a, b) <= 1"], **arguments))


def test_kinks_that_add_up_are_marked_only_where_a_bound_can_stand_for_them():
    def marked(objective):
        splitter = FormulaSplitter(problem_of(objective))
        graph, roots = splitter.outline
        (part,) = Brancher(graph, [splitter.trace(np.array([X]), OUTPUTS)])(roots[0]).parts
        return sum(node.has_kinks and node.detail is True for node in in_order([part]))

    assert marked("max(v) - min(w)") == marked("abs(a) + x * abs(b)") == 2
    assert marked("sum(abs(v))") == 1
    assert marked("min(v) - max(w)") == marked("(peak - 5)^2") == 0


def test_the_start_of_a_long_chain_of_names_is_modelled_whole():
    formulas = {"s0": "a"} | {f"s{i + 1}": f"abs(s{i} - b) / 2 + x" for i in range(34)}
    problem = Problem({"x": (1.0, 3.0)}, "s34", outputs=["a", "b"], formulas=formulas)
    assert FormulaSplitter(problem).outline.roots[0].depth <= 50
    assert max(split(problem)[0]) == pytest.approx(problem.evaluate([X], OUTPUTS)[0])


NUMBERS = ["a", "b", "x", "x^2", "1.5", "peak", "v[2]", "mean(w)", "interp(x, at, v)"]
VECTORS = ["v", "w", "error", "size", "at * x", "[a, x, b]"]
ELEMENTWISE = ["max({}, {})", "min({}, {})", "abs({} - {})", "{} + {}", "{} - {}", "{} * {}"]
ELEMENTWISE += ["{} / (1 + abs({}))", "tanh({} / 9) * {}", "hypot({}, {})", "atan2({}, {})"]
ELEMENTWISE += ["log(2 + abs({})) - {}", "max(0, {})^2 + cos({})", "0.5^atan({}) + {}"]
ELEMENTWISE += ["where(a < x + b, {}, {})", "where(x > 2, {}, {})"]
REDUCTIONS = ["max({})", "min({})", "sum({})", "mean(({})^2)", "rms({})", "norm({})"]
REDUCTIONS += ["max(({})[at >= 2])", "sum(at * ({})^2)"]


def random_formula(rng, depth, is_vector=False):
    if not depth:
        return rng.choice(VECTORS if is_vector else NUMBERS)
    if not is_vector and rng.random() < 0.4:
        return rng.choice(REDUCTIONS).format(random_formula(rng, depth - 1, True))
    first = random_formula(rng, depth - 1, is_vector)
    second = random_formula(rng, int(rng.integers(depth)), is_vector and rng.random() < 0.5)
    second = "b / 2" if second == first else second  # SymPy would cancel them
    return rng.choice(ELEMENTWISE).format(f"({first})", f"({second})")


def test_the_outline_and_its_branches_give_the_recorded_scores():
    rng, split_count = np.random.default_rng(0), 0
    for _ in range(40):
        objective, value = random_formula(rng, 3), random_formula(rng, 2, rng.random() < 0.5)
        relation = f"{value} {rng.choice(['<=', '>=', '=='])} a"
        limit = Limit(relation, scale=rng.choice(["1", "4", "x", "b"]))
        problem = problem_of(objective, limit, maximize=rng.random() < 0.3)
        splitter = FormulaSplitter(problem)
        graph, roots = splitter.outline
        x = rng.uniform(1, 3, 1)
        outputs = {
            name: value + rng.normal(size=np.shape(value)) for name, value in OUTPUTS.items()
        }
        f, g = problem.evaluate(x, outputs)
        trace, scores = splitter.trace(x, outputs), np.append(-f if problem.maximize else f, g)
        assert len(roots) == len(scores)
        for score, root in roots.items():
            parts = Brancher(graph, [trace])(root).parts
            split_count += len(parts) > 1
            assert trace(root) == pytest.approx([scores[score]]), (objective, relation)
            assert max(trace(part).max() for part in parts) == pytest.approx(scores[score])
        known = splitter.known(np.array([x + 0.1, x]))
        for node in (node for node in in_order(roots.values()) if node.kind == KNOWN):
            assert known[node.detail][1] == pytest.approx(trace(node))
    assert split_count > 15
