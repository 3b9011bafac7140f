"""Solving a problem of formulas through the ordinary ask/tell loop."""

from typing import TYPE_CHECKING, Any

from asktell.loop import minimize
from asktell.problems.problem import Problem

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


def default_budget(problem: Problem) -> int:
    return 15_000 * len(problem.dimensions)


def solve(
    problem: Problem, algorithm: Any = "auto", *, budget: int | None = None, **arguments: Any
) -> "OptimizeResult":
    """Solve a problem. The algorithm sees only the numbers told, never the formulas.

    Parameters
    ----------
    problem : Problem
    algorithm : str
    budget : int, optional
        By default 15,000 evaluations per variable.
    **arguments
        As in `asktell.minimize`: `random_state`, `constraint_handling`, options, ...
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem, such as engineering.get('spring'), not {problem!r}")
    return minimize(
        problem.evaluate,
        problem.dimensions,
        algorithm,
        budget=default_budget(problem) if budget is None else budget,
        constraints=problem.constraints,
        maximize=problem.maximize,
        **{
            "vectorized": arguments.get("n_jobs", 1) == 1 and not arguments.get("executor"),
            **arguments,
        },
    )
