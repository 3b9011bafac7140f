"""Narrowing the problem's graph to the chosen pieces, down to the raw values that get a model."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.inputs import Known, Modelled
from asktell.core.protocol.graph import KNOWN, LARGEST, SOURCE, Graph, Node
from asktell.core.protocol.trace import Trace
from asktell.models.settings import TINY
from asktell.support.arrays import Array

SQUARES = ("squares", "mean_square")


class Chosen(NamedTuple):
    """Some pieces of one part."""

    node: Node | None  # None for a largest value that is modelled itself
    positions: Array
    table: Array  # their values, with a row per run


class _Unlike(Exception):
    """The elements of a vector do not correspond between the runs, or are undefined in one."""


class Narrower:
    """Builds a small graph of its own. Its sources are the values to model.

    Parameters
    ----------
    traces : list of Trace
        The centre's, and then those of the other runs.
    inner : dict of Node to list of Chosen
        For each largest value within a formula, the pieces that stand for it.
    """

    def __init__(self, traces: Sequence[Trace], inner: Mapping[Node, list[Chosen]]) -> None:
        self.graph, self._traces, self._inner = Graph(), traces, inner
        self.sources: dict[Node, Modelled] = {}
        self.knowns: dict[Node, Known] = {}
        self._found: dict[tuple[Node, bytes | None], Node] = {}

    def modelled(self, *columns: Modelled) -> Node:
        if not all(np.isfinite(each.table).all() for each in columns):
            raise _Unlike
        node = self.graph(SOURCE, detail=len(self.sources))
        self.sources[node] = Modelled.side_by_side(columns)
        return node

    def whole(self, pieces: Chosen) -> Modelled:
        """The pieces without a formula. If they are a source's elements, they share its models."""
        if pieces.node and pieces.node.is_plain:
            with suppress(_Unlike):
                return self._plain(pieces.node, pieces.positions)._replace(table=pieces.table)
        return Modelled.whole(pieces.table)

    def _plain(self, node: Node, positions: Array) -> Modelled:
        """Those of a plain node, but with its source's values as their table."""
        factors = np.ones(len(positions))
        while True:
            positions = positions * (self._traces[0].length(node) > 1)
            if node.kind == SOURCE:
                raw = self._table(node, positions)
                return Modelled(
                    raw, raw, factors, np.array([0 * positions + node.detail, positions])
                )
            if node.kind == "select":
                node, positions = node.arguments[0], self._selected(node)[positions]
                continue
            for constant in (each for each in node.arguments if each.is_constant):
                if node.kind == "multiply":
                    factors = factors * constant.detail[positions * (len(constant.detail) > 1)]
            factors = -factors if node.kind == "negative" else factors
            (node,) = (each for each in node.arguments if not each.is_constant)

    def _selected(self, node: Node) -> Array:
        """The positions that a selection takes, if they are the same in every run."""
        if np.ptp(tests := self._table(node.arguments[1]), axis=0).any():
            raise _Unlike
        return np.flatnonzero(tests[0] == 1)

    def formula(self, pieces: Chosen) -> Node | None:
        """The pieces as a formula of what is modelled; None if they are as well modelled whole."""
        if pieces.node is None or pieces.node.is_plain:
            return None
        try:
            node = self._narrowed(pieces.node, pieces.positions)
        except _Unlike:
            return None
        return None if node.kind == SOURCE else node

    def largest(self, formulas: list[Node], others: list[Chosen], is_marked: bool) -> Node:
        """Of these formulas, and of pieces that have none."""
        nodes = [*formulas, self.modelled(*map(self.whole, others))] if others else formulas
        return self.graph(LARGEST, *nodes, detail=is_marked or None)

    def _narrowed(self, node: Node, positions: Array | None) -> Node:
        """The node's elements at these positions, or all of them."""
        is_number = self._traces[0].length(node) == 1
        positions = None if is_number else positions
        key = node, None if positions is None else positions.tobytes()
        if key not in self._found:
            try:
                self._found[key] = self._new(node, positions)
            except _Unlike:
                if not is_number:
                    raise
                self._found[key] = self.modelled(Modelled.whole(self._table(node)))
        return self._found[key]

    def _new(self, node: Node, positions: Array | None) -> Node:
        kind, arguments, at = node.kind, node.arguments, _index(positions)
        if node.is_constant:
            return self.graph.constant(node.detail[at])
        if kind == KNOWN:
            known = self.graph(KNOWN, detail=len(self.knowns))
            self.knowns[known] = Known(self._table(node, at), node.detail, at)
            return known
        if kind == SOURCE:
            return self._of_source(node, positions)
        if kind == LARGEST:
            return self._of_largest(node)
        if kind in SQUARES:
            return self._of_squares(node)
        if kind == "select":
            return self._narrowed(arguments[0], self._selected(node)[at])
        if kind == "join" and positions is not None:
            return self._of_join(node, positions)
        narrowed = [self._narrowed(argument, positions) for argument in arguments]
        return self.graph(kind, *narrowed, detail=node.detail)

    def _runs(self, node: Node) -> list[Array]:
        runs = [trace(node) for trace in self._traces]
        if not len(runs[0]) or any(len(run) != len(runs[0]) for run in runs):
            raise _Unlike
        return runs

    def _table(self, node: Node, at: Array | slice = slice(None)) -> Array:
        if node.is_constant:
            return node.detail[None, at]
        return np.array([run[at] for run in self._runs(node)])

    def _of_source(self, node: Node, positions: Array | None) -> Node:
        """Many elements are a blend of a few shapes, whose shares get the models."""
        positions = np.arange(self._traces[0].length(node)) if positions is None else positions
        if len(positions) > piece_settings.MOST_BLENDED:
            raise _Unlike
        elements, graph = self._plain(node, positions), self.graph
        table = elements.table
        if len(positions) <= piece_settings.MOST_PLAIN_ELEMENTS or not np.isfinite(table).all():
            return self.modelled(elements)
        changes = table - table[0]
        if not len(shapes := _directions(changes[1:])):
            return graph.constant(table[0])
        shares = self.modelled(Modelled.whole(changes @ shapes.T))
        blend = graph("blend", shares, graph.constant(shapes))
        return graph("add", blend, graph.constant(table[0]))

    def _of_largest(self, node: Node) -> Node:
        if node not in self._inner:
            raise _Unlike
        pairs = [(self.formula(each), each) for each in self._inner[node]]
        formulas = [formula for formula, _ in pairs if formula]
        others = [pieces for formula, pieces in pairs if not formula]
        return self.largest(formulas, others, bool(node.detail))

    def _of_squares(self, node: Node) -> Node:
        (residuals,), graph = node.arguments, self.graph
        count = self._traces[0].length(residuals)
        if count > piece_settings.MOST_PLAIN_ELEMENTS:
            runs = self._runs(residuals)
            if any(trace.leader(residuals) < 0 for trace in self._traces):
                raise _Unlike
            narrowed = self.modelled(Modelled.whole(compressed(runs)))
        elif residuals.is_plain:
            pieces = Chosen(residuals, np.arange(count), self._table(residuals))
            narrowed = self.modelled(self.whole(pieces))
        else:
            narrowed = self._narrowed(residuals, None)
        total = graph("squares", narrowed)
        return (
            total if node.kind == "squares" else graph("multiply", total, graph.constant(1 / count))
        )

    def _of_join(self, node: Node, positions: Array) -> Node:
        """The positions are in rising order."""
        start, narrowed = 0, []
        for argument in node.arguments:
            length = self._traces[0].length(argument)
            own = positions[(start <= positions) & (positions < start + length)] - start
            start += length
            if len(own):
                narrowed.append(self._narrowed(argument, own))
        return self.graph("join", *narrowed)


def _index(positions: Array | None) -> Array | slice:
    return slice(None) if positions is None else positions


def compressed(runs: list[Array]) -> Array:
    """A row per run: its residuals along the few directions in which the runs differ, and across.

    That keeps each run's sum of squares, and that of any model which is linear in the runs.
    """
    triangles = []
    for start in range(0, len(runs[0]), piece_settings.RESIDUALS_AT_A_TIME):
        block = np.array([run[start : start + piece_settings.RESIDUALS_AT_A_TIME] for run in runs])
        block[1:] -= block[0]
        triangles.append(_triangle(block.T))
    triangle = _triangle(np.concatenate(triangles))
    own, changes = triangle[:, 0], triangle[:, 1:].T
    directions = _directions(changes)
    along = directions @ own
    across = np.linalg.norm(own - along @ directions)
    rows = along + np.vstack([np.zeros_like(along), changes @ directions.T])
    return np.column_stack([rows, np.full(len(rows), across)])


def _directions(changes: Array) -> Array:
    """Orthonormal rows that span these."""
    # Near runs differ little, and must count as much as far ones.
    units = changes / (np.linalg.norm(changes, axis=1, keepdims=True) + TINY)
    _, sizes, directions = np.linalg.svd(units, full_matrices=False)
    return directions[sizes > piece_settings.LEAST_DIRECTION * sizes[0]]


def _triangle(matrix: Array) -> Array:
    """The R of a QR decomposition."""
    return qr(matrix, overwrite_a=True, mode="raw", check_finite=False)[1]
