"""Choosing, of all that lies behind the scores, what gets a model and what is applied exactly."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.algorithms.trust_region.pieces.checks import (
    are_rough,
    may_correspond,
    near_count,
    rough_formulas,
)
from asktell.algorithms.trust_region.pieces.formulas import SQUARES, Chosen, Narrower
from asktell.algorithms.trust_region.pieces.inputs import Known, Modelled
from asktell.algorithms.trust_region.pieces.screening import (
    Candidates,
    candidates_of,
    covering,
    most_candidates,
)
from asktell.core.protocol.branches import Brancher
from asktell.core.protocol.graph import LARGEST, SOURCE, Node, in_order
from asktell.core.protocol.pieces import PieceSource
from asktell.core.protocol.scored import Scored
from asktell.core.protocol.trace import Trace
from asktell.models.kernel import Shape
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.surrogate import plain_inputs
from asktell.support.arrays import Array


class WorkingSet(NamedTuple):
    """The objective and the limits' pieces, as formulas of `sources` and `knowns`.

    Tables have a row for the centre and for each of the nearest successes.
    """

    objective: Node
    formulas: list[Node]  # of the limits' pieces; the first is a source, of those modelled whole
    order: Array  # of their elements: each modelled column's largest piece, and then the others
    limits: Array  # the table of those, in that order
    owners: Array  # for each of those, the position of its column among the modelled ones
    sources: Mapping[Node, Modelled]
    knowns: Mapping[Node, Known]


class _Part(NamedTuple):
    """Pieces that belong together, such as the stresses of one load case."""

    owner: int  # a score; or, if negative, a largest value within a formula
    node: Node | None
    runs: list[Array]
    leaders: Array  # the position of the largest piece in each run

    def at(self, positions: Array) -> Chosen:
        return Chosen(self.node, positions, np.array([run[positions] for run in self.runs]))

    def as_one(self) -> "_Part":
        tops = [run[i] for run, i in zip(self.runs, self.leaders, strict=True)]
        return _one_piece(self.owner, np.array(tops))


def _one_piece(owner: int, values: Array) -> _Part:
    return _Part(owner, None, list(values[:, None]), np.zeros(len(values), int))


def working_set(
    source: PieceSource,
    frame: Frame,
    successes: Scored,
    columns: list[int],
    radius: float,
    most: int = piece_settings.MOST_PIECES,
) -> WorkingSet | None:
    """For the objective and these columns of g. None if models of the scores serve as well.

    `successes` are the centre and then the others, nearest first. Besides the largest piece of
    each score, `most` more may be chosen.
    """
    owners = [0, *(1 + column for column in columns)]
    if not source.splitter.outline.roots or not (
        found := _gathered(source, frame, successes, owners)
    ):
        return None
    traces, branches = found
    successes = successes[: len(traces)]
    scores, roots = np.column_stack([successes.f, successes.g]), source.splitter.outline.roots
    branches = {j: own for j, own in branches.items() if _agrees(traces, roots[j], scores[:, j])}
    inner = [n for n in in_order(n for own in branches.values() for n in own) if n.kind == LARGEST]
    parts = [
        part
        for j in owners
        for part in _parts(traces, j, branches.get(j, [])) or [_one_piece(j, scores[:, j])]
    ]
    if len(parts) == len(owners) and all(map(_is_one_model, parts)):
        return None
    parts += [p for i, node in enumerate(inner) for p in _parts(traces, -1 - i, node.arguments)]

    offsets = plain_inputs(frame, successes.x[0], successes.x[1:])
    regression = Regression(offsets, Shape())
    chosen: dict[int, list[Chosen]] = {}
    for part, pieces in zip(parts, _chosen(parts, regression, radius, most), strict=True):
        if len(pieces.positions):
            chosen.setdefault(part.owner, []).append(pieces)
    narrower = Narrower(traces, {inner[-1 - i]: own for i, own in chosen.items() if i < 0})
    return _assembled([chosen[j] for j in owners], narrower, regression)


def _gathered(
    source: PieceSource, frame: Frame, successes: Scored, scores: list[int]
) -> tuple[list[Trace], dict[int, list[Node]]] | None:
    """The traces of the nearest successes, as far as the cache holds them, and each score's parts.

    If only far ones lack their outputs or have other lengths, as with another mesh, those are left
    out.
    """
    designs, fewest = frame.designs(successes.x), 1 + near_count(len(frame.top))
    near = list(map(source.of, designs[:fewest], successes.f[:fewest]))
    if len(traces := [trace for trace in near if trace]) < len(near):
        return None
    graph, roots = source.splitter.outline
    brancher, own = Brancher(graph, traces), traces[0]
    branches = {score: brancher(roots[score]).parts for score in scores if score in roots}
    kept = [part for parts in branches.values() for part in parts]
    kept += [
        a for node in in_order(kept) if node.kind in (LARGEST, *SQUARES) for a in node.arguments
    ]
    size = own.given_size + sum(own.length(node) for node in dict.fromkeys(kept) if node.arguments)
    count = max(int(piece_settings.PIECE_CACHE_SHARE * source.room(size)), fewest)
    found = [*near, *map(source.of, designs[fewest:count], successes.f[fewest:count])]
    alike = next((i for i, t in enumerate(found) if not t or t.shape != own.shape), len(found))
    if alike >= max(fewest, piece_settings.LEAST_ALIKE_SHARE * len(found)):
        found = found[:alike]
    traces = [trace for trace in found if trace]
    for trace in traces:
        trace.keep(kept)
    source.tidy()
    return (traces, branches) if len(traces) == len(found) else None


def _agrees(traces: list[Trace], root: Node, told: Array) -> bool:
    """Whether the formula gives the numbers that were told."""
    if any(trace.length(root) != 1 for trace in traces):
        return False
    values = np.concatenate([trace(root) for trace in traces])
    return bool((abs(values - told) <= piece_settings.AGREEMENT * abs(told).max()).all())


def _parts(traces: list[Trace], owner: int, nodes: list[Node] | tuple[Node, ...]) -> list[_Part]:
    """None if one is undefined. One whose pieces do not correspond is given by its largest."""
    parts = [
        _Part(owner, node, [t(node) for t in traces], np.array([t.leader(node) for t in traces]))
        for node in nodes
    ]
    if any((part.leaders < 0).any() for part in parts):
        return []
    return [part if may_correspond(part.runs) else part.as_one() for part in parts]


def _is_one_model(part: _Part) -> bool:
    return len(part.runs[0]) == 1 and (part.node is None or part.node.is_plain)


def _chosen(parts: list[_Part], regression: Regression, radius: float, most: int) -> list[Chosen]:
    """For each part, the pieces that are worth a model."""
    for _ in range(piece_settings.PIECE_CHOICES):
        positions = _screened(parts, regression, radius, most)
        rough = [_is_rough(part, at, regression) for part, at in zip(parts, positions, strict=True)]
        if not any(rough):
            return [part.at(at) for part, at in zip(parts, positions, strict=True)]
        parts = [p.as_one() if is_rough else p for p, is_rough in zip(parts, rough, strict=True)]
    return [part.as_one().at(np.zeros(1, int)) for part in parts]


def _screened(parts: list[_Part], regression: Regression, radius: float, most: int) -> list[Array]:
    lengths = [len(part.runs[0]) for part in parts]
    if sum(lengths) - len({part.owner for part in parts}) <= min(piece_settings.FEW_PIECES, most):
        return list(map(np.arange, lengths))
    near, each = near_count(regression.offsets.shape[1]), most_candidates(lengths)
    nearby = Regression(regression.offsets[:near], Shape())

    def candidates(part: _Part) -> Candidates:
        return candidates_of(part.runs[: 1 + near], part.leaders, nearby, radius, part.owner, each)

    return covering(list(map(candidates, parts)), radius, most)


def _is_rough(part: _Part, chosen: Array, regression: Regression) -> bool:
    if len(part.runs[0]) == 1 or not len(chosen):
        return False
    return are_rough(part.at(np.union1d(chosen, part.leaders)).table, regression)


def _formulas(
    pieces: list[Chosen], narrower: Narrower, regression: Regression
) -> list[Node | None]:
    """For each, its formula if that is affordable and predicts well. The first are served first."""
    formulas: dict[int, Node] = {}
    used: dict[Node, int] = {}  # with the number of models that each takes
    for i, each in enumerate(pieces):
        if (formula := narrower.formula(each)) is None:
            continue
        more = {
            node: narrower.sources[node].table.shape[1] if node.kind == SOURCE else 0
            for node in in_order([formula])
            if not node.is_constant
        }
        both = used | more
        if (
            len(both) <= piece_settings.MOST_OPERATIONS
            and sum(both.values()) <= piece_settings.MOST_MODELS
        ):
            formulas[i], used = formula, both
    tables = [pieces[i].table for i in formulas]
    rough = rough_formulas(list(formulas.values()), tables, narrower, regression)
    sound = {
        i: node for (i, node), is_rough in zip(formulas.items(), rough, strict=True) if not is_rough
    }
    return [sound.get(i) for i in range(len(pieces))]


def _assembled(
    by_score: list[list[Chosen]], narrower: Narrower, regression: Regression
) -> WorkingSet | None:
    """The objective's pieces come first, and then those of each modelled column."""
    # If there are too many formulas, those of the limits that are nearest to binding are kept.
    listed = [(owner, pieces) for owner, own in enumerate(by_score) for pieces in own]
    listed.sort(key=lambda each: (each[0] > 0, -each[1].table[0].max()))
    formulas = _formulas([pieces for _, pieces in listed], narrower, regression)
    widths = [pieces.table.shape[1] for _, pieces in listed]
    if not any(formulas) and sum(widths) == len(by_score):
        return None

    terms = len(by_score[0])
    own = [formula for formula in formulas[:terms] if formula]
    whole = [listed[i][1] for i in range(terms) if not formulas[i]]
    if sum(widths[:terms]) > 1:
        objective = narrower.largest(own, whole, is_marked=True)
    else:
        objective = own[0] if own else narrower.modelled(narrower.whole(whole[0]))

    rest = sorted(range(terms, len(listed)), key=lambda i: formulas[i] is not None)
    table = np.hstack([listed[0][1].table[:, :0], *(listed[i][1].table for i in rest)])
    owners = np.repeat([listed[i][0] - 1 for i in rest], [widths[i] for i in rest]).astype(int)
    order = np.lexsort((-table[0], owners))
    is_lesser = np.diff(owners[order], prepend=-1) == 0
    order = order[is_lesser.argsort(kind="stable")]
    columns = [narrower.whole(listed[i][1]) for i in rest if not formulas[i]]
    direct = narrower.modelled(Modelled.whole(table[:, :0]), *columns)
    of_limits = [direct, *(formula for formula in formulas[terms:] if formula)]
    return WorkingSet(
        objective,
        of_limits,
        order,
        table[:, order],
        owners[order],
        narrower.sources,
        narrower.knowns,
    )
