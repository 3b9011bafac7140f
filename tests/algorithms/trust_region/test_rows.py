"""Searches over the rows of tables."""

import numpy as np
import pytest

import asktell
from asktell import Categorical, Optimizer, Real
from asktell.core.space.series import preferred_values
from asktell.core.space.space import Space
from asktell.models.bulk import BulkSurrogate
from asktell.models.scaling import Frame
from asktell.problems.known import FormulaRule
from asktell.problems.problem import Problem


def metals(count):
    """Each one's stiffness, density and strength, in three families."""
    usual = np.resize([[200.0, 7.8, 400], [70, 2.7, 200], [20, 1.6, 90]], (count, 3))
    cells = usual * np.random.default_rng(0).lognormal(0, [0.1, 0.05, 0.3], (count, 3))
    return {f"metal {k}": row for k, row in enumerate(cells.tolist())}


def choice(table):
    return Categorical(list(table), properties=list(table.values()))


def plate(cells, t):
    """Its mass and its limits."""
    stiffness, density, strength = cells
    return density * t, [4000 / t**2 - strength, 9000 / t**3 - stiffness]


def thinnest(cells):
    return max((4000 / cells[2]) ** (1 / 2), (9000 / cells[0]) ** (1 / 3))


def runs_to(target, dimensions, simulate, most, **arguments):
    """The designs until a feasible one is within 0.1% of the target."""
    optimizer, designs = Optimizer(dimensions, random_state=0, budget=most, **arguments), []
    while not optimizer.done:
        designs.append(x := optimizer.ask())
        f, g = simulate(*x)
        optimizer.tell(x, f, constraints=g)
        if f <= 1.001 * target and max(g) <= 0:
            return designs
    pytest.fail(f"{target} was not reached in {most} runs")


@pytest.mark.parametrize("algorithm", asktell.list_algorithms())
def test_shuffling_the_rows_changes_no_search(algorithm):
    table = metals(30)
    table["twin"] = table["metal 4"]
    shuffled = {name: table[name] for name in np.random.default_rng(1).permutation(list(table))}
    budget = 25 if algorithm in ("auto", "trust-region") else 120

    def search(rows):
        dimensions = [choice(rows), Real(1, 20)]
        optimizer, designs = Optimizer(dimensions, algorithm, random_state=3, budget=budget), []
        while not optimizer.done:
            designs.append(x := optimizer.ask())
            f, g = plate(table[x[0]], x[1])
            optimizer.tell(x, f, constraints=g)
        return designs

    assert search(shuffled) == search(table)


def test_a_table_is_searched_with_a_series():
    table, sizes = metals(200), preferred_values("R20", 1, 20)
    best = min(c[1] * t for c in table.values() for t in sizes if t >= thinnest(c))
    dimensions = [choice(table), Categorical(sizes, log=True)]
    runs_to(best, dimensions, lambda row, t: plate(table[row], t), 50)


def test_two_tables_alone_make_up_for_each_other():
    table = metals(150)
    stiffness, density, _ = np.transpose(list(table.values()))
    masses, sags = density + 2 * density[:, None], 1 / stiffness + 3 / stiffness[:, None]

    def simulate(first, second):
        a, b = table[first], table[second]
        return a[1] + 2 * b[1], [1 / a[0] + 3 / b[0] - 0.04]

    runs_to(masses[sags <= 0.04].min(), [choice(table), choice(table)], simulate, 60)


def test_a_limit_on_cells_is_kept_without_a_run():
    table = metals(200)
    problem = Problem(
        {"metal": choice(table), "t": Real(1, 20)},
        "mass",
        {"fits": "t <= metal.E / 14", "ductile": "metal.strength <= 250"},
        outputs=["mass"],
        tables={"metal": dict(zip(["E", "rho", "strength"], zip(*table.values(), strict=True), strict=True))},
    )  # fmt: skip
    allowed = [c for c in table.values() if thinnest(c) <= c[0] / 14 and c[2] <= 250]

    def simulate(row, t):
        f, g = plate(table[row], t)
        return f, [t - table[row][0] / 14, table[row][2] - 250, *g]

    best, rule = min(c[1] * thinnest(c) for c in allowed), FormulaRule.of(problem)
    designs = runs_to(best, problem.dimensions, simulate, 40, space_constraint=rule)
    assert all(max(simulate(*x)[1][:2]) <= 0 for x in designs)


def test_a_family_whose_runs_fail_is_left_alone():
    table = metals(150)

    def simulate(row, t):
        return (np.nan, [np.nan] * 2) if table[row][0] < 40 else plate(table[row], t)

    best = min(c[1] * thinnest(c) for c in table.values() if c[0] >= 40)
    designs = runs_to(best, [choice(table), Real(1, 20)], simulate, 45)
    assert sum(table[row][0] < 40 for row, _ in designs) <= 8


def test_the_first_sample_has_each_family():
    table = metals(300)
    for seed in range(10):
        designs = Optimizer([choice(table), Real(1, 20)], random_state=seed).ask(4)
        assert len({int(row.split()[1]) % 3 for row, _ in designs}) == 3


def test_models_tell_apart_rows_with_equal_properties_and_agree_in_bulk():
    table = {"a": [1.0], "b": [2.0], "b too": [2.0], "c": [3.0], "untried": [2.5]}
    frame, rng = Frame(Space([choice(table), Real(1, 2)])), np.random.default_rng(0)
    designs = np.column_stack([np.resize([1, 0, 2, 3, 1], 20), rng.uniform(1, 2, 20)])

    def response(designs):
        size = np.array([1, 2, 2.4, 3, 2.5])[designs[:, 0].astype(int)]
        return (size * designs[:, 1])[:, None]

    places, values = frame.places_of_designs(designs), response(designs)
    fitted = frame.knowing(places)
    model = BulkSurrogate(fitted, places[0], values[0], places[1:], values[1:], values[:1])
    tests = np.array([[1, 1.5], [2, 1.5], [4, 1.5]])
    places = frame.places_of_designs(tests)
    predicted, deviations = model.many(places)
    assert model.warp.inverse(predicted)[:2] == pytest.approx(response(tests)[:2], rel=0.01)
    assert deviations[2] > 3 * deviations[1]
    assert predicted == pytest.approx(np.array([model(place)[0] for place in places]))
    assert deviations == pytest.approx(np.array([*map(model.deviations, places)]), rel=1e-4)


def test_a_series_is_placed_in_logarithms_over_its_whole_range():
    frame = Frame(Space([Categorical(preferred_values("E24", 1e-12, 1e-6), log=True)]))
    decades = frame.places_of_designs(np.array([[float(f"1e-{k}")] for k in range(12, 5, -1)]))
    assert decades[:, 0] == pytest.approx(np.linspace(0, frame.top[0], 7))


def test_the_best_of_2000_rows_is_found_with_a_wall_of_its_own():
    table = metals(2000)
    best = min(cells[1] * thinnest(cells) for cells in table.values())
    runs_to(best, [choice(table), Real(1, 20)], lambda row, t: plate(table[row], t), 40)


def test_shuffling_changes_no_search_that_uses_up_the_rows():
    def search(table):
        result = asktell.minimize(
            lambda x: table[x[0]][1], [choice(table)], "pso", budget=len(table), random_state=0
        )
        return [list(x) for x in result.x_iters]

    table = metals(200)
    assert search(dict(reversed(table.items()))) == search(table)


def test_a_rule_that_refuses_the_lightest_family_is_no_obstacle():
    table = metals(300)
    best = min(c[1] * thinnest(c) for c in table.values() if c[0] > 40)
    runs_to(
        best,
        [choice(table), Real(1, 20)],
        lambda row, t: plate(table[row], t),
        25,
        space_constraint=lambda x: table[x[0]][0] > 40,
    )


@pytest.mark.parametrize("seed", range(3))
def test_other_rows_are_tried_before_a_solvers_last_digits(seed):
    table = metals(9)

    def simulate(metal, *depths):
        """A beam of three lengths."""
        stiffness, density, _ = table[metal]
        sag = sum(moment / depth**3 for moment, depth in zip((19, 7, 1), depths, strict=True))
        return density * sum(depths), [float(f"{2e3 * sag / stiffness:.5e}") - 1]

    space = [choice(table), *[Real(1, 30)] * 3]
    optimizer, masses = Optimizer(space, budget=50, random_state=seed), []
    while not optimizer.done:
        f, g = simulate(*(x := optimizer.ask()))
        masses.append(f)
        best = optimizer.tell(x, f, g).fun
    first = next(i for i, mass in enumerate(masses) if mass == pytest.approx(best, rel=1e-3))
    assert masses[first : first + 7] != pytest.approx([best] * 7, rel=1e-3)
