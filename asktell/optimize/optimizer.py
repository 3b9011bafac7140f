"""The public optimizer."""

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from asktell.algorithms.registry import resolve
from asktell.core.protocol.pieces import Combine, Splitter
from asktell.core.protocol.ranking import ConstraintHandler
from asktell.core.responses.constraints import Constraint
from asktell.core.space.rule import SpaceConstraint
from asktell.optimize.stored import StorableOptimizer, StudyLocation

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


class Optimizer(StorableOptimizer):
    """Any algorithm behind `ask` and `tell`, so that the simulator's loop stays in charge.

    Parameters
    ----------
    dimensions : list, dict or (n, 2) array
        `Real`, `Integer` and `Categorical` variables, or scikit-optimize's shorthands.
    algorithm : str or Algorithm subclass
        One of `list_algorithms()`.
    budget : int, optional
        The most evaluations, failed and pending ones included.
    random_state : int, optional
        The seed. The one in use is kept in `seed`.
    constraints : list of Constraint, optional
        Limits on raw responses. With none declared, told values mean ``g <= 0``.
    constraint_handling : handler or its name, optional
        Steers the search, never the reported best. By default `FeasibilityRules`.
    maximize : bool
    space_constraint : callable, optional
        A cheap rule; only designs for which it returns true are handed out.
    repeats : bool
        Allow a design to be handed out again, for a noisy simulator.
    history : bool
        False keeps memory flat: `x_iters` and `func_vals` stay empty, and only the last
        4,000 designs are guarded against repeats.
    storage : path, optional
        An SQLite file that records every ask and tell. An existing one is resumed, with its
        own seed and, if none is given, its own budget. Several processes may share it.
    x0 : design, or list of designs, optional
        Handed out first, unless evaluated already, and even if `space_constraint` is broken.
        Given one design, `auto`, `trust-region` and `cma-es` begin their search around it.
    combine : "sum_of_squares" or "max", optional
        `tell` takes a vector for `y`, and the objective is its sum of squares or its largest
        value. The default algorithm models the elements, which saves most of the runs.
    noisy : bool
        Results scatter from run to run. The best is then chosen by estimate, and is feasible only
        if it meets each limit with 95% confidence.
    stop : "converged", optional
        Be `done` once more evaluations are unlikely to pay, whatever budget is left.
    **options
        The algorithm's own, such as `population_size`.

    Examples
    --------
    >>> opt = Optimizer([(-2.0, 2.0), (1, 5)], budget=300, random_state=1)
    >>> while not opt.done:
    ...     x = opt.ask()
    ...     result = opt.tell(x, x[0] ** 2 + (x[1] - 3) ** 2)
    >>> result.x[1]
    3
    """

    def __init__(
        self,
        dimensions: Any,
        algorithm: Any = "auto",
        *,
        budget: int | None = None,
        random_state: Any = None,
        constraints: Iterable[Constraint] | None = None,
        constraint_handling: ConstraintHandler | str | None = None,
        maximize: bool = False,
        space_constraint: SpaceConstraint | None = None,
        repeats: bool = False,
        history: bool = True,
        storage: str | PathLike[str] | StudyLocation | None = None,
        x0: Any = None,
        combine: str | Splitter | None = None,
        noisy: bool = False,
        stop: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(
            dimensions,
            resolve(algorithm),
            budget=budget,
            random_state=random_state,
            constraints=constraints,
            constraint_handling=constraint_handling,
            maximize=maximize,
            space_constraint=space_constraint,
            repeats=repeats,
            history=history,
            options=options,
            x0=x0,
            combine=combine,
            noisy=noisy,
            stop=stop,
        )
        if storage is not None:
            self._open(storage)

    def get_result(self) -> "OptimizeResult":
        """The best feasible evaluation, or else the least violating one, with the history.

        With ``combine="sum_of_squares"`` it also has `std_errors` and `correlation`, in the order
        of the variables. They come from the evaluations near the best.
        """
        result = super().get_result()
        if self.combine == Combine.SUM_OF_SQUARES and result.x is not None:
            from asktell.optimize.told_fit import told_fit  # only a fit should wait for it to load

            result.update(told_fit(self, self._ledger, result.x.id))
        return result
