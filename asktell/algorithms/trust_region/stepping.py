"""Turning the models around the centre into a step."""

from dataclasses import dataclass, replace

import numpy as np

from asktell.algorithms.trust_region import settings, walls
from asktell.algorithms.trust_region.balance import Balance
from asktell.algorithms.trust_region.grids import best_on_grid, other_choices
from asktell.algorithms.trust_region.local import LocalModels
from asktell.algorithms.trust_region.margins import Margins
from asktell.algorithms.trust_region.penalty import merit_for, prices_of
from asktell.algorithms.trust_region.rounding import best_by_rounding
from asktell.algorithms.trust_region.rows import promising_rows
from asktell.algorithms.trust_region.state import Flight, Merit
from asktell.algorithms.trust_region.subproblem import Solution, Subproblem
from asktell.support.arrays import Array


@dataclass
class Step:
    """A step with what the models promise for it."""

    flight: Flight
    objective: float  # as predicted
    meets_limits: bool  # whether the models allow a feasible place within the radius
    balance: Balance | None  # if they do
    prices: Array | None  # see `prices_of`
    hope: float  # the gain before any margin that may cost all of it


@dataclass
class _Trial:
    """A solution of the subproblem, before the rule has seen it."""

    place: Array
    merit: Merit
    meets_limits: bool
    low: Array  # with `high`, the cube in which only the continuous variables are free
    high: Array
    balance: Balance | None
    prices: Array | None
    hope: float | None


def best_step(
    models: LocalModels, radius: float, barred: list[Array], is_hop: bool = False
) -> Step | None:
    """The best place within the radius that the rule allows, outside the barred grid points.

    Each place that the rule refuses adds a tangent plane of its edge, or else bars a grid point.
    """
    frame, barred = models.frame, list(barred)
    problem = models.subproblem(radius)
    for attempt in range(settings.RULE_ATTEMPTS):
        trial = _trial(models, problem, barred, is_hop)
        if trial is None:
            return None
        trial = _repaired(models, trial)
        if models.is_allowed(trial.place):
            return _promised(models, trial, radius)
        edge = _edge(models, trial)
        if edge is None:
            if not frame.grids:
                return None
            barred.append(trial.place)
        elif attempt >= settings.RULE_PLANES or _is_near(edge.place, trial.place, models.place):
            on_edge = replace(trial, place=frame.snapped(edge.place[None])[0])
            return _promised(models, on_edge, radius)
        else:
            problem.walls.append(edge.tangent)
    return None


def _trial(
    models: LocalModels, problem: Subproblem, barred: list[Array], is_hop: bool
) -> _Trial | None:
    problem.clear_margins()
    solution = _solve(models, problem, barred, is_hop)
    if solution is None:
        return None
    frame = models.frame
    low, high = (np.where(frame.continuous, c, solution.place) for c in models.cube(problem.radius))
    multipliers = problem.multipliers(solution.place, low, high)
    merit, balance = merit_for(models, problem, solution, multipliers), None
    prices = models.state.prices
    if not solution.violation:
        balance = Balance(models, problem, solution.place, low, high)
        prices = prices_of(models, problem, multipliers)
    place, hope = Margins(models, problem, merit, low, high).applied(solution)
    place = frame.snapped(place[None])[0]
    return _Trial(place, merit, not solution.violation, low, high, balance, prices, hope)


def _solve(
    models: LocalModels, problem: Subproblem, barred: list[Array], is_hop: bool
) -> Solution | None:
    """The models' best place in the cube, with the centre's unordered choices or a few others."""
    frame, (low, high) = models.frame, models.cube(problem.radius)
    if not frame.grids:
        return problem.solve(models.place, low, high)
    starts = [models.place]
    if is_hop or problem.radius > settings.CHOICE_RADIUS or not frame.continuous.any():
        most = settings.CHOICES_PER_HOP if is_hop else settings.CHOICES_PER_STEP
        starts += other_choices(problem, models.task.rng, most)
        starts += promising_rows(models, problem.radius, lambda at: _is_barred(models, at, barred))
    solutions = [
        _on_grid(
            models,
            problem,
            start,
            np.where(frame.ordered, low, start),
            np.where(frame.ordered, high, start),
            barred,
        )
        for start in starts
    ]
    return min(filter(None, solutions), key=lambda each: each.rank, default=None)


def _on_grid(
    models: LocalModels,
    problem: Subproblem,
    start: Array,
    low: Array,
    high: Array,
    barred: list[Array],
) -> Solution | None:
    def is_barred(place: Array) -> bool:
        return _is_barred(models, place, barred)

    if models.task.rule.region and len(models.frame.stepped) > settings.MOST_TIED_TO_BRANCH:
        return best_by_rounding(problem, models.task, start, low, high, is_barred)
    return best_on_grid(problem, start, low, high, is_barred)


def _is_barred(models: LocalModels, place: Array, barred: list[Array]) -> bool:
    continuous = models.frame.continuous
    if not continuous.any():
        return not (models.is_new(place) and models.is_allowed(place))
    gaps = abs(np.array(barred).reshape(-1, len(place)) - place)[:, ~continuous]
    return bool((gaps < settings.SAME_LEVEL).all(axis=1).any())


def _repaired(models: LocalModels, trial: _Trial) -> _Trial:
    """The trial, moved towards meeting the known formulas if it does not."""
    frame, rule = models.frame, models.task.rule
    if not rule.known or models.is_allowed(trial.place):
        return trial
    designs = rule.repair(frame.allowed_designs(trial.place[None]))
    return replace(trial, place=frame.places_of_designs(designs)[0])


def _edge(models: LocalModels, refused: _Trial) -> walls.Edge | None:
    """The edge of a yes-or-no rule. Known formulas are walls of the subproblem already."""
    rule, rng = models.task.rule, models.task.rng
    if rule.known:
        return None
    return walls.rule_edge(rule, models.frame, rng, refused.place, refused.low, refused.high)


def _is_near(edge: Array, place: Array, centre: Array) -> bool:
    return bool(abs(edge - place).max() < settings.NEAR_EDGE * abs(place - centre).max())


def _promised(models: LocalModels, trial: _Trial, radius: float) -> Step:
    place, merit = trial.place, trial.merit
    origin = models.predicted(merit, models.place)
    gain = origin - models.predicted(merit, place)
    # A move to the next level or to another choice may be far, but counts as one radius at most.
    longest = np.where(models.frame.continuous, np.inf, radius)
    length = float(np.minimum(abs(place - models.place), longest).max())
    flight = Flight(place, "step", models.state.descent, length, merit, origin, gain)
    flight.is_walled, flight.is_outside = models.failure_wall is not None, not trial.meets_limits
    if trial.balance and models.lead:
        flight.noise = trial.balance.error_scale * np.sqrt(models.lead.shape.noise)
    hope = gain if trial.hope is None else trial.hope
    has_moved = trial.hope is not None and models.frame.continuous.any()
    if has_moved and gain < settings.LEAST_KEPT_HOPE * hope:
        flight.kind = "edge" if models.failure_wall else "safe"
    objective = float(merit.warp.inverse(models.scores(place))[0])
    return Step(flight, objective, trial.meets_limits, trial.balance, trial.prices, hope)
