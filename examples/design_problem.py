"""Solve the welded beam for the usual load and for a heavier one."""

import engineering

for load in (6000, 8000):
    result = engineering.solve(engineering.welded_beam(load=load), random_state=1)
    print(f"{load} lb: cost {result.fun:.6f}, feasible: {result.feasible}, {result.x.params}")
