"""Choosing among a noisy study's runs by estimate, for a sweep or a rounding."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from asktell.core.space.rule import Rule
from asktell.design.round_design import exact_scores
from asktell.models.scaling import Frame
from asktell.optimize.estimating import Evidence, unsure_columns
from asktell.problems.known import FormulaRule
from asktell.problems.problem import Problem, known_sides
from asktell.study.what_if.samples import Judged, allowed
from asktell.support.arrays import Array

if TYPE_CHECKING:
    from asktell.models.estimates import Estimate

_MOST_CANDIDATES = 20  # each takes a fit of its own
_RUNS_PER_SLOPE = 5
_AIMED_ERRORS = 2.5  # more than confidence takes, since the next run moves the estimate


class Planes:
    """Stands in for `ResponseModels`, whose curves would follow the noise."""

    def __init__(self, problem: Problem, place: Array, estimate: "Estimate", slopes: Array) -> None:
        self._frame, self._place = Frame(problem.space), place
        self._estimate, self._slopes = estimate, slopes
        known = known_sides(problem)
        self._exact = exact_scores(problem, known)
        self._has_known_objective = problem.is_known(problem.objective)
        self._modelled = [1 + i for i, side in enumerate(problem.sides) if side not in known]

    def scores(self, designs: Array, caution: float = 0.0) -> tuple[Array, Array]:
        """f to minimise, and g raised by the errors that confidence takes, and `caution` more."""
        f, g = self._exact(designs)
        offsets = self._frame.places_of_designs(designs) - self._place
        values = self._estimate.values + offsets @ self._slopes
        raised = values + (_AIMED_ERRORS + caution) * self._estimate.errors
        f = f if self._has_known_objective else values[:, 0]
        return f, np.hstack([g, raised[:, self._modelled]])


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

    def rejudged(self, candidates: Sequence[Judged]) -> list[Judged]:
        """Each by its estimate, the best first. One that is not sure has a violation of 1."""
        found = []
        for each in candidates[:_MOST_CANDIDATES]:
            estimate = self._evidence.of(self._runs.index(each))
            f, g = self._sign * float(estimate.values[0]), estimate.values[1:]
            found.append(Judged(each.sample, f, g, float(not estimate.is_feasible)))
        return sorted(found, key=lambda each: (each.violation, self._sign * each.f))

    def planes_at(self, centre: Array) -> "Planes | None":
        """Through the estimate of the run nearest to this design. None with too few runs."""
        frame, evidence = Frame(self._problem.space), self._evidence
        count = max(_RUNS_PER_SLOPE * (len(frame.top) + 1), len(self._runs) // 2)
        if len(self._runs) <= len(frame.top) + 1:
            return None
        places = frame.places_of_designs(np.array([each.design for each in self._runs]))
        distances = frame.distances(places, frame.places_of_designs(centre[None])[0])
        near = distances.argsort(kind="stable")[:count]
        inputs = np.column_stack([np.ones(len(near)), places[near] - places[near[0]]])
        scores = np.column_stack([evidence.f, evidence.g])[near]
        slopes = np.linalg.lstsq(inputs, scores, rcond=None)[0][1:]
        return Planes(self._problem, places[near[0]], evidence.of(int(near[0])), slopes)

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
