"""Mean error on centred and on shifted functions: D = 30, 50,000 evaluations, seeds 0 to 4."""

import asktell
from asktell.text import Table

INVARIANT = {"translation_invariant": True}
algorithms = {}
for name in ("vcs", "eoscs", "msacs"):
    algorithms |= {name: name, f"{name}, invariant": (name, INVARIANT)}
for name in (
    "epm",
    "hho",
    "soa",
    "sma",
    "ssa",
    "mrfo",
    "cs",
    "pso",
    "de",
    "l-shade",
    "cma-es",
    "auto",
):
    algorithms[name] = name
functions = [asktell.Function(f, shift=s) for f in ("sphere", "rastrigin") for s in (False, True)]

if __name__ == "__main__":
    outcome = asktell.compare(algorithms, functions, budget=50_000, seeds=5, n_jobs=-1)
    rows = [
        [a, *(f"{outcome.values(a, f.name).mean():.2g}" for f in functions)] for a in algorithms
    ]
    print(Table(["algorithm", *(f.name for f in functions)], rows).render("markdown"))
