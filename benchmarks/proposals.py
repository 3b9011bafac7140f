"""The time of a proposal, and the memory, at 100 variables and 200 limits as the history grows.

    python benchmarks/proposals.py

`auto` makes the first history itself. The longer ones are filled up with designs scattered about
its best, which is far quicker than a search of that length. It needs Linux.
"""

import argparse
import resource
from time import process_time

import numpy as np
import wide
from raw import Results, rounded

import asktell

PROBLEM = "crane-jib"
HISTORIES = (250, 1000, 4000)
TIMED = 40  # proposals at each length of history
SCATTER = 0.05  # of each variable of a filled-in design, in logarithms


def step(optimizer, case):
    """The processor time to ask for a design and to tell its result."""
    began = process_time()
    x = optimizer.ask()
    asking = process_time() - began
    f, g = case.evaluate(np.array(x))
    began = process_time()
    optimizer.tell(x, f, g)
    return asking + process_time() - began


def fill(optimizer, case, length, rng):
    result = optimizer.get_result()
    factors = np.exp(rng.normal(0, SCATTER, (length - result.nfev, len(result.x))))
    for design in np.clip(result.x * factors, *case.bounds.T):
        optimizer.tell(design.tolist(), *case.evaluate(design))
    step(optimizer, case)  # takes them all in, so it is not a usual proposal


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--histories", nargs="+", type=int, default=HISTORIES)
    first, *longer = histories = sorted(parser.parse_args().histories)
    case, rng = wide.get(PROBLEM), np.random.default_rng(0)
    optimizer = asktell.Optimizer(case.dimensions, budget=2 * histories[-1] + TIMED, random_state=0)
    results = Results("proposals", key=("history",))
    results.clear()
    for _ in range(first):
        step(optimizer, case)
    for length in histories:
        if length in longer:
            fill(optimizer, case, length, rng)
        seconds = [step(optimizer, case) for _ in range(TIMED)]
        results.add(
            history=length,
            median_seconds=rounded(np.median(seconds)),
            longest_seconds=rounded(max(seconds)),
            peak_megabytes=round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6),
        )


if __name__ == "__main__":
    main()
