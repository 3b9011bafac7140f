"""How reliably each algorithm solves the built-in problems with its default budget.

python benchmarks/design_problems.py [ALGORITHM ...]
"""

import sys

import numpy as np

import engineering
from asktell.text import text_table

SEEDS = range(30)


def evaluations_to_target(problem, algorithm, seed):
    target = problem.best_known.fun * (1 + 1e-6)
    result = engineering.solve(
        problem, algorithm, random_state=seed, callback=lambda r: r.feasible and r.fun <= target
    )
    hits = np.flatnonzero((result.violations == 0) & (result.func_vals <= target))
    return hits[0] + 1 if len(hits) else np.inf


rows = [["", *engineering.list_problems()]]
for algorithm in sys.argv[1:] or ["auto"]:
    rows.append([algorithm])
    for name in engineering.list_problems():
        counts = [evaluations_to_target(engineering.get(name), algorithm, s) for s in SEEDS]
        rows[-1].append(f"{np.median(counts):,.0f} ({np.isfinite(counts).sum()}/{len(SEEDS)})")
print(text_table(rows))
