"""What `minimize(jac=True)` takes from the function, and keeps."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csr_array

from asktell import Constraint, Follower, minimize

BOX = [(0.0, 1.0)] * 2
LIMITS = [Constraint("a", upper=1), Constraint("b", lower=-1)]
ROWS = [[1, 2], [3, 4]]


def kept(func, path, **arguments):
    minimize(func, BOX, "de", **{"budget": 3, "jac": True, "storage": path / "a.db", **arguments})
    return Follower(path / "a.db").evaluations


@pytest.mark.parametrize(
    ("outcome", "gradient", "jacobian"),
    [
        ((1, [5, 6]), [[5, 6]], None),
        ((1, None), None, None),
        ((1, [], [5, 6], []), [[5, 6]], None),
        ((1, None, [5, None], None), [[5, np.nan]], None),
        ((1, [0, 0], [5, 6]), [[5, 6]], None),
        ([1, [0, 0], None, ROWS], None, ROWS),
        ((1, [0, 0], [5, 6], csr_array(ROWS)), [[5, 6]], ROWS),
        ((1, [0, 0], None, [None, [3, None]]), None, [[np.nan, np.nan], [3, np.nan]]),
        ((1, 0, [5, 6], [1, 2]), [[5, 6]], [[1, 2]]),
    ],
)
def test_each_form_is_kept(outcome, gradient, jacobian, tmp_path):
    last = kept(lambda x: outcome, tmp_path)[-1]
    assert last.objectives == [1]
    np.testing.assert_equal([last.gradient, last.jacobian], [gradient, jacobian])


@pytest.mark.parametrize("outcome", [None, np.nan, (None, None), (np.inf, None, "?", None)])
def test_a_failure_needs_no_derivatives(outcome, tmp_path):
    assert {each.status for each in kept(lambda x: outcome, tmp_path, constraints=LIMITS)} == {
        "failed"
    }


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (1.0, r"returns \(f, g, gradient, jacobian\), or \(f, gradient\)"),
        ((1, [0, 0]), "not 2 values; give None"),
        ((1, [0, 0], [5, 6], ROWS, 7), "not 5 values"),
        ((1, [0, 0], [5, 6, 7], ROWS), r"gradient needs 1 by 2 values, not \(1, 3\)"),
        ((1, [0, 0], [5, 6], [1, 2]), r"jacobian needs 2 by 2 values, not \(1, 2\)"),
    ],
)
def test_a_wrong_form_is_named(outcome, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        kept(lambda x: outcome, tmp_path, constraints=LIMITS)


def slopes_by_design(x):
    x = np.asarray(x)
    return x.sum(axis=-1), x, 2 * x, np.stack([3 * x, 4 * x], axis=-2)


@pytest.mark.parametrize("way", ["vectorized", "executor"])
def test_each_design_gets_its_own(way, tmp_path):
    with ThreadPoolExecutor(2) as pool:
        arguments = {"vectorized": True} if way == "vectorized" else {"executor": pool}
        found = kept(slopes_by_design, tmp_path, constraints=LIMITS, **arguments)
    assert len(found) == 3
    for each in found:
        np.testing.assert_equal((each.gradient[0], each.jacobian), slopes_by_design(each.x)[2:])


def test_earlier_results_may_lack_derivatives(tmp_path):
    earlier = {"x0": [[0.1, 0.1], [0.2, 0.2]], "y0": [(1, [0, 0]), (1, [0, 0], [5, 6], ROWS)]}
    first, second, *_ = kept(slopes_by_design, tmp_path, constraints=LIMITS, **earlier)
    assert first.gradient is None and second.jacobian.tolist() == ROWS


@pytest.mark.parametrize("given", [ROWS, csr_array(ROWS), [1, 2], [[1, 2]]])
def test_a_combined_objective_has_its_gradient_or_its_vectors_jacobian(given, tmp_path):
    last = kept(lambda x: ([1.0, 2.0], given), tmp_path, combine="sum_of_squares")[-1]
    assert last.gradient.tolist() == ROWS[: len(last.gradient)]
    assert last.gradient.size == np.prod(np.shape(given))


def test_a_stored_search_uses_them_as_one_in_memory_does(tmp_path):
    def search(budget, jac=True, **arguments):
        def bowl(x):
            offset = np.array(x) - 0.3
            return (offset @ offset, 2 * offset) if jac else offset @ offset

        return minimize(bowl, BOX, budget=budget, jac=jac, random_state=1, **arguments).x_iters

    search(2, storage=tmp_path / "a.db")
    assert search(5, storage=tmp_path / "a.db") == search(5) != search(5, jac=False)
