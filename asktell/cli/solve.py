"""`asktell solve`."""

import sys
from typing import Annotated

import typer

from asktell.algorithms.registry import resolve
from asktell.cli.options import Json, Settings, option_values, parameter_values
from asktell.core.handlers import HANDLERS
from asktell.core.optimizer import as_seed


def solve(
    name: Annotated[str, typer.Argument(help="A problem from `asktell list`.")],
    algorithm: Annotated[str, typer.Option(help="An algorithm from `asktell list`.")] = "auto",
    budget: Annotated[int | None, typer.Option(min=1, help="The most evaluations.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="Makes the run repeatable.")] = None,
    settings: Settings = None,
    constraint_handling: Annotated[str | None, typer.Option(help=f"{', '.join(HANDLERS)}.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="An option of the algorithm.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the best feasible design."""
    import engineering
    from asktell.cli.display import show_result
    from asktell.problems.margins import margins

    problem = engineering.get(name).with_parameters(**parameter_values(settings))
    options = option_values(option)
    resolve(algorithm).validate(options)
    seed = as_seed(seed)
    result = engineering.solve(
        problem,
        algorithm,
        budget=budget,
        random_state=seed,
        constraint_handling=constraint_handling,
        progress=sys.stderr.isatty(),
        **options,
    )
    found = [] if result.x is None else margins(problem, result.x)
    show_result(problem, result, found, as_json, algorithm=algorithm, seed=seed)
