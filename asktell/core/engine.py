"""The ask/tell interface over any algorithm class."""

import copy
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, Self, overload

import numpy as np

from asktell.core.protocol.algorithm import Algorithm
from asktell.core.protocol.combining import ToldVector, as_splitter
from asktell.core.protocol.pieces import Splitter
from asktell.core.protocol.ranking import ConstraintHandler, as_handler
from asktell.core.protocol.task import Task
from asktell.core.record.evaluation import Evaluation
from asktell.core.record.fingerprints import fingerprints
from asktell.core.record.ledger import Ledger
from asktell.core.record.matching import match
from asktell.core.record.result import ResultBuilder
from asktell.core.record.tell_contents import Extras
from asktell.core.record.tell_input import read_told, split_outcome
from asktell.core.responses.constraints import Constraint, Limits
from asktell.core.search.convergence import Convergence, Milestone
from asktell.core.search.search import Search
from asktell.core.space.dimensions import Dimension
from asktell.core.space.point import Point
from asktell.core.space.rule import Rule, SpaceConstraint
from asktell.core.space.space import Space
from asktell.support.arrays import Array
from asktell.support.errors import ConvergedError, ExhaustedError, flag, whole_number
from asktell.support.logs import muted

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

RECENT_DESIGNS = 4000  # remembered when history=False, so that they are not handed out again
_ALL = 2**62


def as_seed(random_state: Any) -> int:
    """A seed from a number, a NumPy generator or seed sequence, or None for a fresh one."""
    if random_state is None:
        return secrets.randbits(48)
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**31))
    if isinstance(random_state, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(random_state).integers(2**48))
    return whole_number(random_state, "random_state", 0)


def stops_early(stop: Any) -> bool:
    if stop is not None and stop not in ("converged", "budget"):
        raise ValueError(f'stop must be "converged" or "budget", not {stop!r}')
    return stop == "converged"


class Recipe(NamedTuple):
    """The settings that a search is built from."""

    algorithm: type[Algorithm[Any, Any]]
    options: dict[str, Any]
    limits: Limits | None
    handler: ConstraintHandler
    rule: Rule
    maximize: bool
    repeats: bool
    history: bool
    splitter: Splitter | None = None
    noisy: bool = False
    stops: bool = False


class BaseOptimizer:
    """Owns the bookkeeping of a search; `asktell.Optimizer` documents the arguments."""

    _has_plain_results = False
    _starts: Array | None = None  # designs to hand out before any of the algorithm's

    def __init__(
        self,
        dimensions: Any,
        algorithm: type[Algorithm[Any, Any]],
        *,
        budget: int | None,
        random_state: Any,
        constraints: Iterable[Constraint] | None,
        constraint_handling: ConstraintHandler | str | None,
        maximize: bool,
        space_constraint: SpaceConstraint | None,
        repeats: bool,
        history: bool,
        options: Mapping[str, Any],
        x0: Any = None,
        combine: str | Splitter | None = None,
        noisy: bool = False,
        stop: str | None = None,
    ) -> None:
        self.space = space = Space(dimensions)
        if x0 is not None:
            self._starts = space.allowed(space.read([x0] if space.is_point(x0) else x0))
        self.seed = as_seed(random_state)
        if isinstance(constraints, Constraint):
            constraints = [constraints]
        limits = Limits(constraints or ())
        self._recipe = Recipe(
            algorithm,
            dict(options),
            limits or None,
            as_handler(constraint_handling),
            Rule(self.space, space_constraint),
            bool(maximize),
            bool(repeats),
            bool(history),
            as_splitter(combine, bool(maximize)),
            flag(noisy, "noisy"),
            stops_early(stop),
        )
        self._start(None if budget is None else whole_number(budget, "budget", 1))

    def _start(self, budget: int | None) -> None:
        """Begin with an empty record."""
        recipe = self._recipe
        self._ledger = Ledger(self.space, recipe.limits, [recipe.maximize])
        self._results = ResultBuilder(self._ledger, recipe.history, self._has_plain_results)
        self._start_search(budget)
        self._forgets = not recipe.history and not self._search.supply.countable

    def _start_search(self, budget: int | None) -> None:
        """Begin a search that has yet to read the record."""
        recipe = self._recipe
        # Several designs are a sample, of which the best will be the place to begin.
        start = self._starts[0] if self._starts is not None and len(self._starts) == 1 else None
        self._task = Task(
            self._ledger,
            recipe.handler,
            recipe.rule,
            budget,
            self.seed,
            recipe.splitter,
            start,
            noisy=recipe.noisy,
            stops=recipe.stops,
        )
        algorithm = recipe.algorithm(self._task, recipe.options)
        self._search = Search(algorithm, self._ledger, recipe.repeats)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        """The variables, each with a name."""
        return self.space.dimensions

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The declared constraints."""
        return self._recipe.limits.constraints if self._recipe.limits else ()

    @property
    def budget(self) -> int | None:
        """The most evaluations, told or pending, that `ask` will allow."""
        return self._task.budget

    @property
    def options(self) -> Any:
        """The algorithm's options, defaults included."""
        return self._search.algorithm.options

    @property
    def pending(self) -> list[Point]:
        """The designs handed out and not yet told, oldest first."""
        entries = self._ledger.pending.by_id.items()
        return [self._point(design, id) for id, (_, design) in entries]

    @property
    def done(self) -> bool:
        """Whether the budget or a finite space is used up. Some designs may still be pending."""
        return self._remaining() <= 0 or self._search.supply.is_empty() or self._stops_here()

    def _stops_here(self) -> bool:
        return self._recipe.stops and self._converged_at(self._foresee()) is not None

    def _foresee(self) -> Convergence:
        return self._search.foresee()

    def _converged_at(self, convergence: Convergence) -> int | None:
        return convergence.since(Milestone.of(self._ledger)) if convergence.reached else None

    @property
    def repeats(self) -> bool:
        """Whether a design may be handed out again."""
        return self._recipe.repeats

    @property
    def combine(self) -> str | None:
        """How a vector told for `y` becomes the objective; None if `y` is a number."""
        splitter = self._recipe.splitter
        return splitter.combine.value if isinstance(splitter, ToldVector) else None

    @property
    def next_id(self) -> int:
        """The id that the next design will get, unless another process asks first."""
        return self._ledger.next_id

    @property
    def told(self) -> int:
        """The number of evaluations that this optimizer has seen, failed ones included."""
        return self._ledger.history.count

    @property
    def failed_ids(self) -> list[int]:
        """The ids of the failed evaluations that this optimizer has seen, in the order told."""
        history = self._ledger.history
        return history.ids.values[history.failed.values].tolist()

    @property
    def stop_reason(self) -> str | None:
        """Why the search is `done`, in words; None until it is."""
        if not self.done:
            return None
        if self._remaining() <= 0:
            return f"the budget of {self.budget} evaluations is used up"
        return (
            str(self._search.supply.exhaustion())
            if self._search.supply.is_empty()
            else "it has converged"
        )

    @property
    def is_unused(self) -> bool:
        """Whether nothing is evaluated or pending."""
        return self._task.is_unused

    @property
    def state(self) -> Any:
        """A copy of the algorithm's state, up to date with every result told."""
        if not self._task.dimension:
            return None
        # The ledger is shared, not copied: digesting only reads it.
        parts = self._ledger, self.space, self._task.rule, self._task.pieces, self._task.slopes
        shared = {id(part): part for part in parts}
        search = copy.deepcopy(self._search, shared)
        # The next `ask` will log these changes, when they really happen.
        with np.errstate(all="ignore"), muted():
            search.digest()
        return search.state.algorithm

    def _point(self, design: Array, id: int) -> Point:
        return Point(self.space.values(design), id, self.space.names)

    def _remaining(self) -> int:
        budget = self._task.budget
        return _ALL if budget is None else budget - self._ledger.committed

    def _take(self, count: int | None) -> list[tuple[Array, range]]:
        """Hand out `count` designs, or one natural batch, in blocks with their ids."""
        wanted = min(count or _ALL, self._remaining())
        if wanted <= 0:
            waiting = len(self._ledger.pending)
            note = f" ({waiting} of them pending)" if waiting else ""
            raise ExhaustedError(f"the budget of {self.budget} evaluations is used up{note}")
        blocks = [] if self._starts is None else self._hand_out_new(self._starts, wanted)
        wanted -= sum(len(ids) for _, ids in blocks)
        try:
            while wanted and not (count is None and blocks):
                if self._search.supply.is_empty():
                    raise self._search.supply.exhaustion()
                if self._stops_here():
                    raise ConvergedError("it has converged")
                blocks.append(self._search.take(wanted))
                wanted -= len(blocks[-1][1])
        except ExhaustedError:
            if not blocks:
                raise
        except BaseException:
            self._release([id for _, ids in blocks for id in ids])
            raise
        if self._forgets and len(self._ledger.history.designs) > RECENT_DESIGNS * 1.25:
            self._forget()
        return blocks

    def _forget(self) -> None:
        history = self._ledger.history
        keep = max(RECENT_DESIGNS, len(history) - self._search.oldest_needed())
        if keep < 0.9 * len(history.designs):
            history.keep_last(keep)
            self._starts = None  # they would seem new again

    @overload
    def ask(self, n_points: None = None) -> Point: ...
    @overload
    def ask(self, n_points: int) -> list[Point]: ...
    def ask(self, n_points: int | None = None) -> Point | list[Point]:
        """One design to evaluate, or a list of `n_points` (fewer if no more are left).

        Raises
        ------
        ExhaustedError
            If the budget or the space has no design left.
        """
        if n_points is None:
            designs, ids = self._take(1)[0]
            return self._point(designs[0], ids[0])
        blocks = self._take(whole_number(n_points, "n_points", 1))
        return [self._point(*pair) for block in blocks for pair in zip(*block, strict=True)]

    def ask_batch(self) -> Array:
        """The algorithm's next natural batch, as one array with a row per design."""
        return self.space.table(self._take(None)[0][0])

    def reserve(self, points: Any, *, beyond_budget: bool = False) -> list[Point]:
        """Make designs of your own pending, as if asked, and return those that were new.

        Designs that are evaluated or pending already are left out. So are those that the budget
        has no room for, unless `beyond_budget` is true.
        """
        designs = self.space.allowed(self.space.read(points))
        blocks = self._hand_out_new(designs, _ALL if beyond_budget else max(self._remaining(), 0))
        return [self._point(*pair) for block in blocks for pair in zip(*block, strict=True)]

    def _hand_out_new(self, designs: Array, most: int) -> list[tuple[Array, range]]:
        """Those that are neither evaluated nor pending, as one block or none."""
        keys = fingerprints(designs)
        rows = np.sort(np.unique(keys, return_index=True)[1])
        rows = rows[self._ledger.is_new(keys[rows])][:most]
        if not len(rows):
            return []
        ids = self._ledger.hand_out(designs[rows], keys[rows].tolist())
        self._ledger.last_surprise = len(self._ledger.history) + 1  # one may be in the queue
        return [(designs[rows], ids)]

    def tell(
        self,
        x: Any,
        y: Any,
        constraints: Any = None,
        *,
        id: Any = None,
        details: Any = None,
        reason: Any = None,
        outputs: Any = None,
        gradient: Any = None,
        jacobian: Any = None,
        replace: bool = False,
        allow_outside: bool = False,
    ) -> "OptimizeResult":
        """Record the result of one design or of many, and return the result so far.

        Parameters
        ----------
        x : design, or list or array of designs
            A design is a list, an array, or a dict by name. It need not have been asked.
        y : float, or one per design
            The objective. None, NaN or infinity marks a failed evaluation. With `combine`, a
            vector in place of each float, which is kept as the output ``"y"``.
        constraints : list, array or dict by name; or one of these per design
            The raw responses of the declared constraints, or else values of ``g <= 0``.
        id : int, or one per design
            The pending entry to close. Without it, the entry is found from the values.
        details : dict, or one per design
            Anything that JSON can hold, kept with the evaluation.
        reason : str, or one per design
            Why it failed. An evaluation with a reason has failed, whatever `y` is.
        outputs : dict, or one per design
            The simulator's raw outputs by name, each a number or a vector, to be kept.
        gradient : array of shape (variables,), or one per design
        jacobian : array of shape (constraints, variables), or one per design
            The derivatives of `y` and of `constraints`, to be kept.
        replace : bool
            Correct the results that the ids already have. The search then goes on from the
            evaluations, as it does after `reopen`.
        allow_outside : bool
            Accept earlier results outside the bounds or off the grid. They inform the search,
            but are never the best.
        """
        if isinstance(splitter := self._recipe.splitter, ToldVector):
            count = None if self.space.is_point(x) else len(self.space.read(x))
            y, outputs = splitter.read(y, outputs, count)
        has_extras = not (details is reason is outputs is gradient is jacobian is None)
        extras = None
        if has_extras or allow_outside or replace:
            extras = Extras(details, reason, outputs, gradient, jacobian, allow_outside or replace)
        was_waiting = len(self._ledger.pending)
        if replace:
            self._replace(x, y, constraints, id, extras)
        else:
            self._record(x, y, constraints, id, extras)
        is_complete = self._recipe.stops and was_waiting and not len(self._ledger.pending)
        result = self._results.build()
        known = self._foresee() if is_complete else self._search.state.convergence
        result["converged"] = self._converged_at(known) is not None
        return result

    def _replace(self, x: Any, y: Any, constraints: Any, id: Any, extras: Extras | None) -> None:
        with self._undone_on_error():
            told = read_told(self._ledger, x, y, constraints, id, extras)
            ids = told.ids or [None if i is None or i < 0 else i for i in told.hints or ()]
            if not any(each is not None for each in ids):
                raise ValueError("replace needs the id of the result to correct")
            self.reopen(set(ids).intersection(self._ledger.history.ids.values.tolist()))
            self._record(x, y, constraints, ids[0] if self.space.is_point(x) else ids, extras)

    @contextmanager
    def _undone_on_error(self) -> Iterator[None]:
        """For a step that replaces the record and the search, and leaves the old ones alone."""
        before = dict(vars(self))
        try:
            yield
        except BaseException:
            vars(self).update(before)
            raise

    def reopen(self, ids: Iterable[Any]) -> list[Point]:
        """Take back the results of these ids, so that their designs are pending again.

        What the search had made of those results cannot be taken out of it, so it starts anew
        from the other evaluations.
        """
        ids, old = sorted({whole_number(id, "id") for id in ids}), self._ledger
        if not ids:
            return []
        if old.history.first:
            raise ValueError("with history=False, results can no longer be taken back")
        rows = [old.row_of(id) for id in ids]
        self._start(self.budget)
        self._ledger.take_over(old, rows)
        return [self._point(self._ledger.pending.by_id[id][1], id) for id in ids]

    def _record(self, x: Any, y: Any, constraints: Any, id: Any, extras: Extras | None) -> None:
        told = read_told(self._ledger, x, y, constraints, id, extras)
        self._ledger.record(match(self._ledger, told, self._recipe.repeats))

    def evaluations(self) -> list[Evaluation]:
        """Every evaluation in full, in the order told; with `history=False`, the latest only."""
        history = self._ledger.history
        return [self._ledger.evaluation(row) for row in range(history.first, history.count)]

    def evaluation(self, id: int) -> Evaluation:
        """The evaluation with this id, in full."""
        return self._ledger.evaluation(self._ledger.row_of(id))

    def evaluation_at(self, design: Any) -> Evaluation | None:
        """The latest evaluation of this very design that this optimizer has seen, if any."""
        history = self._ledger.history
        rows = history.rows_of(int(fingerprints(self.space.read([design]))[0]))
        return self.evaluation(int(history.ids.values[rows[-1] - history.first])) if rows else None

    def cancel(self, point: Point | int) -> None:
        """Withdraw a pending design, or id, that will never be told. Its budget is free again."""
        id = point.id if isinstance(point, Point) else whole_number(point, "id")
        if id not in self._ledger.pending.by_id:
            raise ValueError(f"id {id} is not pending")
        self._release([id])

    def _release(self, ids: list[int]) -> None:
        self._ledger.pending.remove(ids)
        self._search.supply.rewind()

    def get_result(self) -> "OptimizeResult":
        """The best feasible evaluation, or else the least violating one, with the history."""
        result, supply = self._results.final(), self._search.supply
        known = self._foresee() if self._recipe.stops else self._search.state.convergence
        result["converged"] = self._converged_at(known) is not None
        if self._remaining() > 0 and self.told and (supply.gave_up or supply.is_empty()):
            result["used_up"] = f"The search ended early, because {supply.exhaustion()}."
            if ranges := self.space.whole_ranges:
                low, high = ranges[0]
                result["used_up"] += (
                    f" Bounds such as ({low}, {high}) mean integers; write ({low}.0, {high}.0) "
                    "for a real variable."
                )
            result["message"] += f" {result['used_up']}"
        return result

    def run(self, func: Callable[[Any], Any], n_iter: int = 1) -> "OptimizeResult":
        """Ask, evaluate `func` and tell, `n_iter` times or until done."""
        for _ in range(whole_number(n_iter, "n_iter", 0)):
            if self.done:
                break
            x = self.ask()
            outcome = func(Point(x, x.id, x.names))
            self.tell(x, *split_outcome(outcome, bool(self.constraints), bool(self.combine)))
        return self.get_result()

    def copy(self, random_state: Any = None) -> Self:
        """An independent copy. It continues identically unless given another `random_state`."""
        twin = copy.deepcopy(self)
        if random_state is not None:
            twin._search.preview = None
            twin._task.rng.bit_generator.state = np.random.SFC64(as_seed(random_state)).state
        return twin

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self._search.algorithm.label()}: "
            f"{len(self._ledger.history)} told, {len(self._ledger.pending)} pending>"
        )
