"""The optimiser's own time per evaluation beside its peers, and how time and memory scale.

    pip install ".[bench]"
    python -m venv mealpy-env && mealpy-env/bin/pip install mealpy   # it pins an old NumPy
    OMP_NUM_THREADS=1 python benchmarks/overhead.py --mealpy mealpy-env/bin/python

Population 50 on a shifted sphere; the objective's own time is subtracted. Each figure is the
best of three runs of 15,000 evaluations (fewer for the slowest peers).
"""

import argparse
import subprocess
import sys
import tracemalloc
from functools import partial
from time import perf_counter

import numpy as np

SIZE = 50


class Objective:
    def __init__(self):
        self.calls, self.seconds = 0, 0.0

    def __call__(self, x):
        start = perf_counter()
        values = ((np.asarray(x) - 1.3) ** 2).sum(axis=-1)
        self.calls += values.size
        self.seconds += perf_counter() - start
        return values


def microseconds(run, dimension, evaluations):
    times = []
    for _ in range(3):
        objective, start = Objective(), perf_counter()
        run(objective, dimension, evaluations)
        times.append((perf_counter() - start - objective.seconds) / objective.calls)
    return 1e6 * min(times)


def ours(name, objective, dimension, evaluations, single=False, **arguments):
    from asktell import Optimizer

    box = [(-5.0, 5.0)] * dimension
    opt = Optimizer(
        box, name, budget=evaluations, population_size=SIZE, random_state=0, **arguments
    )
    while not opt.done:
        x = opt.ask() if single else opt.ask_batch()
        opt.tell(x, objective(x))
    return opt


def scipy_de(objective, dimension, evaluations):
    from scipy.optimize import differential_evolution

    first = np.random.default_rng(0).uniform(-5, 5, (SIZE, dimension))
    differential_evolution(
        lambda x: objective(x.T),
        [(-5, 5)] * dimension,
        init=first,
        maxiter=evaluations // SIZE,
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=0,
        atol=-1,
        seed=0,
    )


def pycma(objective, dimension, evaluations):
    import cma

    es = cma.CMAEvolutionStrategy(np.zeros(dimension), 2.5, {"popsize": SIZE, "verbose": -9})
    while objective.calls < (evaluations if dimension < 100 else 3000):
        x = es.ask()
        es.tell(x, objective(x).tolist())


def cmaes(objective, dimension, evaluations):
    from cmaes import CMA

    es = CMA(np.zeros(dimension), 2.5, population_size=SIZE, seed=0)
    while objective.calls < (evaluations if dimension < 100 else SIZE):
        x = [es.ask() for _ in range(SIZE)]
        es.tell(list(zip(x, objective(x), strict=True)))


def niapy(objective, dimension, evaluations):
    from niapy.algorithms.basic import CuckooSearch
    from niapy.problems import Problem
    from niapy.task import Task

    class Sphere(Problem):
        def _evaluate(self, x):
            return objective(x)

    CuckooSearch(SIZE, seed=0).run(Task(Sphere(dimension, -5, 5), max_evals=evaluations))


def nevergrad(objective, dimension, evaluations):
    import nevergrad as ng

    box = ng.p.Array(shape=(dimension,), lower=-5, upper=5)
    opt = ng.families.DifferentialEvolution(popsize=SIZE)(box, budget=evaluations)
    for _ in range(1000):
        candidate = opt.ask()
        opt.tell(candidate, float(objective(candidate.value)))


def mealpy(name, objective, dimension, evaluations):
    import mealpy

    model = getattr(getattr(mealpy, name), f"Original{name}")
    box = mealpy.FloatVar([-5.0] * dimension, [5.0] * dimension)
    problem = {"obj_func": objective, "bounds": box, "minmax": "min", "log_to": None}
    model(epoch=3 if name != "HHO" and dimension > 100 else 30, pop_size=SIZE).solve(
        problem, seed=0
    )


RUNNERS = {run.__name__: run for run in (ours, scipy_de, pycma, cmaes, niapy, nevergrad, mealpy)}
RUNNERS["single"] = partial(ours, single=True)


def timed(dimension, *runner, python=sys.executable):
    """In a process of its own, so that no run leaves the memory allocator warm for another."""
    command = [python, __file__, "--child", str(dimension), *runner]
    return float(subprocess.check_output(command).split()[-1])


def speed(mealpy_python):
    print(f"{'algorithm':22}{'D':>5}{'ours, us':>10}{'peer, us':>10}{'ratio':>7}  peer")
    for dimension in (30, 1000):
        time = partial(timed, dimension)
        rows = [
            ("ours", "de", "SciPy", time("scipy_de")),
            ("ours", "cma-es", "the faster of cmaes and pycma", min(time("cmaes"), time("pycma"))),
            ("ours", "cs", "NiaPy", time("niapy")),
            ("single", "de", "nevergrad", time("nevergrad")),
        ]
        for name in ("vcs", "hho", "sma") if mealpy_python else ():
            rows.append(
                ("ours", name, "mealpy", time("mealpy", name.upper(), python=mealpy_python))
            )
        for runner, name, peer, theirs in rows:
            own, label = time(runner, name), name + ", one at a time" * (runner == "single")
            print(f"{label:22}{dimension:5}{own:10.1f}{theirs:10.1f}{own / theirs:7.2f}  {peer}")


def scaling():
    short, long = (microseconds(partial(ours, "de"), 30, n) for n in (100_000, 1_000_000))
    print(f"time per evaluation, 1,000,000 against 100,000: {long / short:.2f}")

    def peak(evaluations, history):
        tracemalloc.start()
        ours("de", Objective(), 30, evaluations, history=history)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    print(f"peak memory against the raw numbers: {peak(200_000, True) / (200_000 * 31 * 8):.2f}")
    growth = peak(300_000, False) / peak(30_000, False)
    print(f"peak memory without history, 300,000 against 30,000: {growth:.2f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        dimension, runner, *name = sys.argv[2:]
        print(microseconds(partial(RUNNERS[runner], *name), int(dimension), 15_000))
    else:
        parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
        parser.add_argument("--mealpy", metavar="PYTHON", help="an interpreter that has mealpy")
        speed(parser.parse_args().mealpy)
        scaling()
