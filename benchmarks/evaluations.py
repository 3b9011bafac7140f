"""Evaluations until a strictly feasible design is within 1e-6 (relative) of the best known.

    python benchmarks/evaluations.py built-in designs
    python benchmarks/evaluations.py designs --problems i-beam --contenders NOMAD --seeds 5

A search that is in results/evaluations.csv already is skipped, unless --again is given.
"""

import argparse
from math import inf
from time import process_time

import problems
from contenders import contest
from raw import Results, rounded
from trial import Trial

TOLERANCE = 1e-6
BUDGET = 1000
# These need far more evaluations, so a budget of 1,000 would show nothing.
LARGER_BUDGETS = {"NOMAD": 20_000, "pycma": 20_000, "pymoo-DE": 20_000}
NOMAD_SECONDS = 20  # of processor time per search
SLOW_PEERS = {"COBYLA": 5, "COBYQA": 3, "pycma": 3, "pymoo-DE": 3, "NOMAD": 1}
SEEDS = {
    "built-in": {"auto": 30, "SLSQP-log": 30, "SLSQP": 30} | SLOW_PEERS,
    "designs": {"auto": 10, "SLSQP-log": 10, "SLSQP": 10} | SLOW_PEERS,
}


def search(case, contender, seed):
    budget = LARGER_BUDGETS.get(contender, BUDGET)
    seconds = NOMAD_SECONDS if contender == "NOMAD" else inf
    target = case.best + TOLERANCE * abs(case.best)
    trial = contest(contender, Trial(case, target, budget, seconds=seconds), seed)
    violation, f = trial.best
    return {
        "variables": trial.size,
        "stepped": len(trial.space.grids),
        "budget": budget,
        "evaluations": trial.count,
        "solved": int(trial.is_solved),
        "violation": rounded(violation),
        "gap": rounded((f - case.best) / abs(case.best)),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sets", nargs="+", choices=SEEDS)
    parser.add_argument("--problems", nargs="+", help="only these")
    parser.add_argument("--contenders", nargs="+", help="peers or asktell's algorithms")
    parser.add_argument("--seeds", type=int, help="by default, fewer for the slow peers")
    parser.add_argument("--again", action="store_true", help="replace stored results")
    arguments = parser.parse_args()
    known = [name for each in arguments.sets for name in problems.SETS[each]]
    if unknown := set(arguments.problems or ()) - set(known):
        parser.error(f"not in these sets: {', '.join(sorted(unknown))}")

    results = Results("evaluations", key=("set", "problem", "contender", "seed"))
    for problem_set in arguments.sets:
        usual_seeds = SEEDS[problem_set]
        chosen = [p for p in problems.SETS[problem_set] if p in (arguments.problems or known)]
        for contender in arguments.contenders or usual_seeds:
            seeds = arguments.seeds or usual_seeds.get(contender, min(usual_seeds.values()))
            for name in chosen:
                began = process_time()
                for seed in range(seeds):
                    key = {
                        "set": problem_set,
                        "problem": name,
                        "contender": contender,
                        "seed": seed,
                    }
                    if arguments.again or not results.has(**key):
                        results.add(
                            **key, **search(problems.get(problem_set, name), contender, seed)
                        )
                print(f"{name}, {contender}: {process_time() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
