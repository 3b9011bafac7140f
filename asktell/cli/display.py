"""Showing a design, as text or as JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

import typer

from asktell.problems.margins import Margin, shortest_faithful
from asktell.problems.problem import Problem
from asktell.text import text_table

NO_FEASIBLE_DESIGN = 1


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, Mapping):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(fields: Mapping[str, Any]) -> None:
    print(json.dumps(_strict(fields), indent=2, allow_nan=False))


def design_fields(
    problem: Problem, x: Any, fun: float, feasible: bool, margins: list[Margin]
) -> dict[str, Any]:
    keys = ("value", "sense", "limit", "margin", "active", "unit")
    return {
        "problem": problem.name,
        "x": None if x is None else dict(zip(problem.space.names, x, strict=True)),
        "fun": fun,
        "feasible": feasible,
        "constraints": {m.name: m.g for m in margins},
        "limits": {m.name: {key: getattr(m, key) for key in keys} for m in margins},
    }


def design_text(problem: Problem, x: Any, fun: float, margins: list[Margin]) -> str:
    name = problem.objective_name
    values = shortest_faithful(problem, x)
    variables = [
        [d.name, str(value), d.unit] for d, value in zip(problem.dimensions, values, strict=True)
    ]
    parts = [
        f"{name} = {fun:.10g} {problem.units.get(name, '')}".rstrip(),
        text_table([["variable", "value", "unit"], *variables]),
    ]
    if margins:
        rows = [
            [m.name, m.value, m.sense, m.limit, f"{m.margin:.4g}", m.unit, m.status]
            for m in margins
        ]
        header = ["constraint", "value", "", "limit", "margin", "unit", ""]
        parts.append(text_table([header, *rows], "<><>>"))
    return "\n\n".join(parts)


def show_result(
    problem: Problem, result: Any, margins: list[Margin], as_json: bool, **extra: Any
) -> None:
    """Print a run's best design, and end with the status that says whether it is feasible."""
    if as_json:
        fields = design_fields(problem, result.x, result.fun, result.feasible, margins)
        print_json(
            fields | {key: result[key] for key in ("nfev", "failed", "pending", "message")} | extra
        )
    else:
        verdict = "feasible design" if result.feasible else "NO FEASIBLE DESIGN"
        counts = [f"{result[key]:,} {key}" for key in ("failed", "pending") if result[key]]
        notes = ", ".join([*counts, *(f"{key} {value}" for key, value in extra.items())])
        print(f"{problem.name}: {verdict} after {result.nfev:,} evaluations ({notes})")
        if result.x is not None:
            print(f"\n{design_text(problem, result.x, result.fun, margins)}")
        if problem.best_known and result.feasible:
            print(f"\nbest known: {problem.best_known.fun:.10g}")
    if not result.feasible:
        raise typer.Exit(NO_FEASIBLE_DESIGN)
