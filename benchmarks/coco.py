"""Targets reached on the COCO suites: 51 per problem, from 100 down to 1e-8 above the optimum.

    python benchmarks/coco.py bbob-constrained --dimensions 2 5
    python benchmarks/coco.py bbob bbob-mixint

Only strictly feasible designs count. On bbob-constrained all start from the suite's own point.
A search that is in results/coco.csv already is skipped, unless --again is given.
"""

import argparse
import itertools
import tempfile
from contextlib import chdir
from typing import NamedTuple

import cocoex
import numpy as np
from case import Case
from contenders import contest
from raw import Results
from trial import Trial

TARGETS = np.logspace(2, -8, 51)
OUR_OTHERS = ["cma-es", "l-shade", "de", "vcs", "eoscs", "msacs", "epm"]


class Suite(NamedTuple):
    functions: int
    budget_per_variable: int
    contenders: list[str]


SUITES = {
    "bbob": Suite(24, 1000, ["auto", "pycma", *OUR_OTHERS]),
    "bbob-mixint": Suite(24, 1000, ["auto", "pycma"]),
    "bbob-constrained": Suite(54, 100, ["auto", "SLSQP", "COBYLA"]),
}


def search(suite, dimension, contender, function, instance):
    selection = f"function_indices:{function} dimensions:{dimension} instance_indices:{instance}"
    problems = cocoex.Suite(suite, "", selection)
    problem = problems[0]
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        problem._best_parameter("print")  # COCO gives the optimum only through this file
        optimum = problem(np.loadtxt("._bbob_problem_best_parameter.txt"))
    bounds = list(zip(problem.lower_bounds.tolist(), problem.upper_bounds.tolist(), strict=True))
    for j in range(problem.number_of_integer_variables):
        bounds[j] = tuple(map(int, bounds[j]))
    is_constrained = problem.number_of_constraints > 0

    def evaluate(x):
        return problem(x), problem.constraint(x) if is_constrained else []

    budget = SUITES[suite].budget_per_variable * dimension
    start = problem.initial_solution if is_constrained else None
    trial = Trial(Case(evaluate, bounds, optimum), optimum + TARGETS[-1], budget, start)
    violation, f = contest(contender, trial, 100 * instance + function).best
    reached = 0 if violation else int((f - optimum <= TARGETS).sum())
    return {"budget": budget, "reached": reached, "targets": len(TARGETS)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10])
    parser.add_argument("--instances", type=int, nargs="+", default=[1])
    parser.add_argument("--contenders", nargs="+", help="peers or asktell's algorithms")
    parser.add_argument("--again", action="store_true", help="replace stored results")
    arguments = parser.parse_args()
    results = Results("coco", key=("suite", "dimension", "contender", "function", "instance"))
    for suite, dimension in itertools.product(arguments.suites, arguments.dimensions):
        functions = range(1, SUITES[suite].functions + 1)
        for contender in arguments.contenders or SUITES[suite].contenders:
            for function, instance in itertools.product(functions, arguments.instances):
                values = (suite, dimension, contender, function, instance)
                key = dict(zip(results.key, values, strict=True))
                if arguments.again or not results.has(**key):
                    results.add(**key, **search(**key))
            print(f"{suite}, D = {dimension}, {contender}", flush=True)


if __name__ == "__main__":
    main()
