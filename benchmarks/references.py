"""The best known and the typical value of each model and fit, for results/references.csv.

    python benchmarks/references.py models fits --part development
    python benchmarks/references.py smooth

The searches here see what a contender does not: no noise, the values behind a kink, and the
limit behind a failure. The smooth problems have published optima, which are only checked.
"""

import argparse
import warnings
from functools import lru_cache
from itertools import product

import numpy as np
import wide
from raw import Results, rounded
from scipy.optimize import differential_evolution, least_squares, minimize

from asktell.core.space.space import Space

RANDOM_DESIGNS = 200
MARGIN = 1e-10
BREACH_COST = 100  # per unit of a broken limit, in the search of a problem with steps


def value_of(case, design):
    """f, or infinity if the run fails or breaks a limit."""
    result = case.evaluate(design)
    return np.inf if result is None or (result[1] > 0).any() else result[0]


def descend(case, low, high, start):
    """SLSQP on a ceiling over the values of the smooth form. The ceiling is the last variable."""

    @lru_cache(4 * len(start))
    def responses(*unit):
        values, g = (case.smooth_form or case.evaluate)(low + np.array(unit) * (high - low))
        return np.atleast_1d(values), g

    def slack(point):
        values, g = responses(*point[:-1])
        return np.concatenate([point[-1] - values / size, -g - MARGIN])

    size = abs(responses(*start)[0].max())
    found = minimize(
        lambda point: point[-1],
        [*start, responses(*start)[0].max() / size],
        method="SLSQP",
        bounds=[(0, 1)] * len(start) + [(None, None)],
        constraints={"type": "ineq", "fun": slack},
        options={"maxiter": 300, "ftol": 1e-13},
    )
    return value_of(case, low + found.x[:-1] * (high - low))


def evolve_and_polish(case, space, rng):
    """Differential evolution, then SLSQP at its steps and at each neighbour of them."""

    def penalised(coordinates):
        f, g = case.evaluate(space.decode(coordinates[None])[0])
        return f + BREACH_COST * np.maximum(g, 0).sum()

    box = np.column_stack([space.low, space.high])
    found = differential_evolution(penalised, box, maxiter=150, tol=0, polish=False, seed=rng)
    steps = np.array(list(product(*([0] if free else [-1, 0, 1] for free in space.continuous))))
    widths = np.zeros(len(box))
    for j, grid in space.grids.items():
        widths[j] = (space.high[j] - space.low[j]) / grid.count
    values = []
    for design in space.decode(np.clip(found.x + steps * widths, space.low, space.high)):
        low, high = (np.where(space.continuous, end, design) for end in (space.least, space.most))
        values.append(descend(case, low, high, (design - space.least) / (space.most - space.least)))
    return min(values)


def one_search(case, rng):
    space = Space(case.dimensions)
    low, high, start = space.least, space.most, rng.random(len(space.low))
    if space.grids:
        return evolve_and_polish(case, space, rng)
    if case.residuals is None:
        return descend(case, low, high, start)
    found = least_squares(
        lambda unit: case.residuals(low + unit * (high - low)),
        start, "cs", (0, 1), ftol=1e-15, xtol=1e-15, gtol=1e-15,
    )  # fmt: skip
    return 0.0 if found.cost < 1e-18 else 2 * found.cost


def typical(case, best, rng):
    """The median over random designs that run, with up to |best| added per broken limit."""
    space = Space(case.dimensions)
    designs = space.decode(rng.uniform(space.low, space.high, (RANDOM_DESIGNS, len(space.low))))
    results = filter(None, map(case.evaluate, designs))
    return np.median([f + abs(best) * np.clip(g, 0, 1).sum() for f, g in results])


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("families", nargs="+", choices=["models", "smooth", "fits", "noise"])
    parser.add_argument("--part", choices=wide.PARTS, default="development")
    parser.add_argument("--problems", nargs="+", help="only these")
    parser.add_argument("--starts", type=int, default=10)
    arguments = parser.parse_args()
    results = Results("references", key=("problem",))
    warnings.simplefilter("ignore")
    for family in arguments.families:
        for name in wide.names(family, arguments.part):
            if name not in (arguments.problems or [name]):
                continue
            case, rng = wide.get(name), np.random.default_rng(0)
            found = np.sort([one_search(case, rng) for _ in range(arguments.starts)])
            print(f"{name}: known {case.best:.10g}, found", *(f"{f:.10g}" for f in found[:4]))
            if family != "smooth":
                best = float(np.fmin(case.best, found[0]))
                usual = typical(case, best, np.random.default_rng(0))
                results.add(problem=name, best=rounded(best, 12), typical=rounded(usual, 5))


if __name__ == "__main__":
    main()
