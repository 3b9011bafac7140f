"""The exact derivatives of a problem that needs no simulator, for the search to use."""

import numpy as np

from asktell.core.protocol.slopes import Differentiator
from asktell.formulas.tangents import Tangents, TooLarge
from asktell.problems.limits import Side
from asktell.problems.pieces import FormulaSplitter
from asktell.problems.problem import Problem
from asktell.support.arrays import Array


class SlopedSplitter(FormulaSplitter, Differentiator):
    """Works them out from the design when the search wants them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._differentiated = problem
        slacks = [side.slack for side in problem.sides]
        self._steps = problem.program([*problem.judged_terms, *slacks]).steps

    def derivatives(self, design: Array) -> tuple[Array | None, Array | None]:
        problem = self._differentiated
        named = dict(zip(problem.inputs, problem.input_table(design[None]).T, strict=True))
        try:
            with np.errstate(all="ignore"):
                space = problem.space
                tangents = Tangents(named, self._steps, space.names, ~space.continuous)
                rows = [_of_side(tangents, side) for side in problem.sides]
                return np.atleast_2d(tangents(problem.objective)), np.array(rows) if rows else None
        except TooLarge:
            return None, None


def splitter_of(problem: Problem) -> FormulaSplitter | None:
    """What the search may learn from a problem's formulas, beyond the numbers that it is told."""
    return FormulaSplitter.of(problem) if problem.outputs else SlopedSplitter(problem)


def _of_side(tangents: Tangents, side: Side) -> Array:
    """The derivatives of its g, which for a vector are those of the worst element."""
    terms = side.value, side.limit, side.slack, side.scale
    value, limit, slack, scale = map(tangents.value, terms)
    of_value, of_limit, of_slack, of_scale = map(tangents, terms)
    size = np.where(scale == 0, 1, abs(scale))
    g = (side.sign * (value - limit) - slack) / size
    of_g = (side.sign * (of_value - of_limit) - of_slack - g * np.sign(scale) * of_scale) / size
    return of_g[g.argmax()] if of_g.ndim == 2 else of_g
