"""Choosing among a noisy study's runs by estimate, for a sweep or a rounding."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell.core.space.rule import Rule
from asktell.optimize.estimating import Evidence, unsure_columns
from asktell.problems.known import FormulaRule
from asktell.problems.problem import Problem
from asktell.study.what_if.samples import Judged, allowed

if TYPE_CHECKING:
    from asktell.models.estimates import Estimate

_MOST_CANDIDATES = 20  # each takes a fit of its own


class NoisyRuns:
    """Each choice is the entries of a result, with the run's `outputs`; None if there is none."""

    def __init__(self, problem: Problem, judged: Sequence[Judged]) -> None:
        space = problem.space
        self._problem, self._sign = problem, -1 if problem.maximize else 1
        self._runs = runs = sorted(allowed(space, judged), key=lambda each: each.sample.id or 0)
        self._evidence = Evidence(
            space,
            Rule(space, FormulaRule.of(problem)),
            np.array([each.design for each in runs]).reshape(len(runs), len(space)),
            self._sign * np.array([each.f for each in runs]),
            np.array([each.g for each in runs]).reshape(len(runs), len(problem.sides)),
        )

    def best(self) -> dict[str, Any] | None:
        return self._entries(self._evidence.best()) if self._runs else None

    def best_of(self, candidates: Sequence[Judged]) -> dict[str, Any] | None:
        """The best of those that are confidently feasible. The likeliest must come first."""
        rows = [self._runs.index(each) for each in candidates[:_MOST_CANDIDATES]]
        sure = [each for each in map(self._evidence.of, rows) if each.is_feasible]
        return self._entries(min(sure, key=lambda each: each.values[0])) if sure else None

    def _entries(self, estimate: "Estimate") -> dict[str, Any]:
        problem, run, g = self._problem, self._runs[estimate.row], estimate.values[1:]
        is_exact, names = problem.is_known(problem.objective), problem.constraint_names
        return {
            "x": run.sample.point(problem.space),
            "fun": run.f if is_exact else self._sign * float(estimate.values[0]),
            "fun_error": 0.0 if is_exact else float(estimate.errors[0]),
            "constraints": g.tolist(),
            "constraint_errors": estimate.errors[1:].tolist(),
            "feasible": estimate.is_feasible,
            "success": estimate.is_feasible,
            "violation": float(np.maximum(g, 0).sum()),
            "limits_in_doubt": {
                names[column]: float(estimate.noise[1 + column])
                for column in unsure_columns(estimate)
            },
            "outputs": run.sample.outputs,
        }
