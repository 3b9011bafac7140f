"""A penalty beside feasibility rules, on the spring.

A weak penalty leads the search into infeasible designs. The reported best is still the best
feasible evaluation, only a poorer one.
"""

import engineering
from engineering import AdaptivePenalty, EpsilonLevel, FeasibilityRules, Penalty

problem = engineering.spring()
for handler in (FeasibilityRules(), Penalty(1e6), Penalty(0.01), AdaptivePenalty(), EpsilonLevel()):
    result = engineering.solve(
        problem, "de", budget=10_000, constraint_handling=handler, random_state=1
    )
    share = (result.violations == 0).mean()
    print(f"weight {result.fun:.7f}, {share:4.0%} of evaluations feasible: {handler}")
