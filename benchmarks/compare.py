"""Searches of the wide set of problems, by `auto` or by peers. Each family has its own file.

    python benchmarks/compare.py models
    python benchmarks/compare.py smooth fits --part held-out --seeds 3
    python benchmarks/compare.py models --contenders NOMAD --problems pid --seconds 30

A search that is in results/ already is skipped, unless --again is given.
"""

import argparse
from time import perf_counter

import numpy as np
import scoring
import wide
from contenders import PEERS
from raw import Results

FAMILIES = {
    "models": scoring.model,
    "smooth": scoring.smooth,
    "fits": scoring.fit,
    "gradients": scoring.with_gradients,
    "noise": scoring.with_noise,
}
SEEDS, NOISE_SEEDS = 10, 20


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("families", nargs="+", choices=FAMILIES)
    parser.add_argument("--part", choices=wide.PARTS, default="development")
    parser.add_argument("--problems", nargs="+", help="only these")
    parser.add_argument("--most-variables", type=int, default=np.inf, help="skip larger problems")
    parser.add_argument("--contenders", nargs="+", default=["auto"], help="peers or algorithms")
    parser.add_argument("--seeds", type=int, help=f"{SEEDS}, or {NOISE_SEEDS} for noise")
    parser.add_argument("--seconds", type=float, default=np.inf, help="cut a search at this time")
    parser.add_argument("--again", action="store_true", help="replace stored results")
    arguments = parser.parse_args()
    known = [name for family in arguments.families for name in wide.names(family, arguments.part)]
    if unknown := set(arguments.problems or ()) - set(known):
        parser.error(f"not in this part of these families: {', '.join(sorted(unknown))}")
    if "noise" in arguments.families and PEERS.keys() & set(arguments.contenders):
        parser.error("the family noise is for asktell's algorithms: no peer takes noisy=True")
    return arguments


def measure(family, arguments):
    results = Results(family, key=("problem", "contender", "seed"))
    seeds = arguments.seeds or (NOISE_SEEDS if family == "noise" else SEEDS)
    for name in wide.names(family, arguments.part):
        if arguments.problems and name not in arguments.problems:
            continue
        case = wide.get(name)
        if len(case.bounds) > arguments.most_variables:
            continue
        for contender in arguments.contenders:
            began = perf_counter()
            for seed in range(seeds):
                key = {"problem": name, "contender": contender, "seed": seed}
                if arguments.again or not results.has(**key):
                    row = FAMILIES[family](case, contender, seed, arguments.seconds)
                    results.add(**key, part=arguments.part, **row)
            print(f"{name}, {contender}: {perf_counter() - began:.0f} s", flush=True)


def main():
    arguments = parse_arguments()
    for family in arguments.families:
        measure(family, arguments)


if __name__ == "__main__":
    main()
