"""Choosing, of all the pieces behind the scores, the few that get a model."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from asktell.algorithms.trust_region import piece_settings
from asktell.algorithms.trust_region.screening import (
    Candidates,
    candidates_of,
    covering,
    most_candidates,
)
from asktell.core.protocol.pieces import Combine, Pieces, PieceSource
from asktell.core.protocol.scored import Scored
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.settings import TINY, USUAL_LENGTH
from asktell.models.surrogate import plain_inputs
from asktell.support.arrays import Array


class WorkingSet(NamedTuple):
    """Pieces as columns, with a row for the centre and for each of the nearest successes."""

    objective: Array
    combine: Combine
    limits: Array  # the largest piece of each modelled column of g, and then the others
    owners: Array  # for each of those, the position of its column among the modelled ones


class _Part(NamedTuple):
    """Pieces that belong together, in the runs in which their number is the same."""

    score: int
    runs: list[Array]
    leaders: Array  # the position of the largest piece in each run

    def at(self, positions: Array) -> Array:
        return np.array([run[positions] for run in self.runs])

    @property
    def tops(self) -> Array:
        return np.array([run[i] for run, i in zip(self.runs, self.leaders, strict=True)])

    def as_one(self) -> "_Part":
        return _one_piece(self.score, self.tops)


def _one_piece(score: int, values: Array) -> _Part:
    return _Part(score, list(values[:, None]), np.zeros(len(values), int))


def working_set(
    source: PieceSource, frame: Frame, successes: Scored, columns: list[int], radius: float
) -> WorkingSet | None:
    """The pieces of the objective and of these columns of g. None if the scores serve as well.

    `successes` are the centre and then the others, nearest first.
    """
    found = _gathered(source, frame, successes)
    if not found:
        return None
    successes = successes[: len(found)]
    offsets = plain_inputs(frame, successes.x[0], successes.x[1:])
    regression = Regression(offsets, USUAL_LENGTH, 0.0)
    scores = np.column_stack([successes.f, successes.g])
    residuals = None if source.combine is Combine.MAX else _residuals(found, regression)
    by_largest = [0] * (source.combine is Combine.MAX) + [1 + column for column in columns]
    parts = [part for score in by_largest for part in _parts(found, score, scores[:, score])]
    tables = _chosen(parts, regression, radius)

    def of(score: int) -> Array:
        own = [table for part, table in zip(parts, tables, strict=True) if part.score == score]
        table = np.hstack(own) if own else scores[:, [score]]
        return table[:, np.argsort(-table[0], kind="stable")]

    objective, limits = of(0), [of(1 + column) for column in columns]
    if residuals is None and all(table.shape[1] == 1 for table in (objective, *limits)):
        return None
    others = [table.shape[1] - 1 for table in limits]
    return WorkingSet(
        objective if residuals is None else residuals,
        Combine.MAX if residuals is None else source.combine,
        np.hstack([scores[:, :0], *(t[:, :1] for t in limits), *(t[:, 1:] for t in limits)]),
        np.append(np.arange(len(limits)), np.repeat(np.arange(len(limits)), others)).astype(int),
    )


def _near_count(dimension: int) -> int:
    return piece_settings.PIECE_POINTS_PER_VARIABLE * (dimension + 1)


def _gathered(source: PieceSource, frame: Frame, successes: Scored) -> list[Pieces]:
    """The pieces of the nearest successes, as far as the cache holds them; or none at all.

    If only far ones have other numbers of pieces, as with another mesh, those are left out.
    """
    designs, fewest = frame.designs(successes.x), 1 + _near_count(len(frame.top))
    own = source.of(designs[0], successes.f[0])
    if not own.size:
        return []
    count = int(piece_settings.PIECE_CACHE_SHARE * source.room(own.size))
    found = [own, *map(source.of, designs[1:count], successes.f[1:count])]
    alike = next((i for i, each in enumerate(found) if each.lengths != own.lengths), len(found))
    is_enough = alike >= max(fewest, piece_settings.LEAST_ALIKE_SHARE * len(found))
    return found[:alike] if is_enough else found


def _parts(found: list[Pieces], score: int, values: Array) -> list[_Part]:
    """A score's parts. One whose pieces do not correspond between runs is given by its largest."""
    count = len(found[0].parts[score])
    if not count or any(len(each.parts[score]) != count for each in found):
        return [_one_piece(score, values)]
    parts = [
        _Part(
            score,
            [each.parts[score][i] for each in found],
            np.array([each.leaders[score][i] for each in found]),
        )
        for i in range(count)
    ]
    return [part if _may_correspond(part.runs) else part.as_one() for part in parts]


def _may_correspond(runs: list[Array]) -> bool:
    """Whether they have one length, and some run has a pattern like the first's.

    That shows a new numbering of a mesh at once, when there are too few runs for `_is_rough`.
    """
    length = len(runs[0])
    if any(len(run) != length for run in runs):
        return False
    if length < piece_settings.SHORTEST_PATTERN:
        return True
    stride = max(length // piece_settings.PATTERN_SAMPLE, 1)
    patterns = np.array([run[::stride] for run in runs])
    patterns -= patterns.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(patterns, axis=1)
    return bool(
        (patterns[1:] @ patterns[0] >= piece_settings.LIKE_PATTERN * sizes[1:] * sizes[0]).any()
    )


def _chosen(parts: list[_Part], regression: Regression, radius: float) -> list[Array]:
    """For each part, a column per piece that is worth a model."""
    if all(len(part.runs[0]) == 1 for part in parts) and len({p.score for p in parts}) == len(
        parts
    ):
        return [part.at(np.zeros(1, int)) for part in parts]
    near = _near_count(regression.offsets.shape[1])
    nearby = Regression(regression.offsets[:near], USUAL_LENGTH, 0.0)
    most = most_candidates([len(part.runs[0]) for part in parts])

    def candidates(part: _Part) -> Candidates:
        return candidates_of(part.runs[: 1 + near], part.leaders, nearby, radius, part.score, most)

    screened = list(map(candidates, parts))
    for _ in range(piece_settings.PIECE_CHOICES):
        positions = covering(screened, radius)
        rough = [i for i, at in enumerate(positions) if _is_rough(parts[i], at, regression)]
        if not rough:
            return [part.at(at) for part, at in zip(parts, positions, strict=True)]
        parts = [part.as_one() if i in rough else part for i, part in enumerate(parts)]
        screened = [candidates(parts[i]) if i in rough else c for i, c in enumerate(screened)]
    return [part.tops[:, None] for part in parts]


def _is_rough(part: _Part, chosen: Array, regression: Regression) -> bool:
    """Whether the largest piece is better predicted directly than through the pieces.

    So it is where a position means another element in each run, as in a new mesh of equal size.
    """
    if len(part.runs[0]) == 1 or not len(chosen):
        return False
    table = part.at(np.union1d(chosen, part.leaders))
    return _predict_worse(table, Combine.MAX, regression)


def _predict_worse(table: Array, combine: Combine, regression: Regression) -> bool:
    """Compares the errors at the nearest points, each left out in turn, by their geometric mean."""
    whole, near = combine.of(table), _near_count(regression.offsets.shape[1])
    direct = regression.left_out_errors((whole[1:] - whole[0])[:, None])[:, 0]
    pieced = whole[1:] - combine.of(table[1:] - regression.left_out_errors(table[1:] - table[0]))
    floor = piece_settings.PIECE_ROUNDING * abs(table[:near]).max() + TINY
    ratios = (abs(pieced[:near]) + floor) / (abs(direct[:near]) + floor)
    return bool(np.log(ratios).mean() > np.log(piece_settings.ROUGH_PIECES))


def _residuals(found: list[Pieces], regression: Regression) -> Array | None:
    """A row of residuals per run; None if they do not correspond between the runs."""
    if not found[0].parts[0] or any(each.lengths[0] != found[0].lengths[0] for each in found):
        return None
    runs = [each.parts[0][0] for each in found]
    table = (
        np.array(runs) if len(runs[0]) <= piece_settings.MOST_PLAIN_RESIDUALS else compressed(runs)
    )
    return None if _predict_worse(table, Combine.NORM, regression) else table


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
    # Near runs differ little, and must count as much as far ones.
    units = changes / (np.linalg.norm(changes, axis=1, keepdims=True) + TINY)
    _, sizes, directions = np.linalg.svd(units, full_matrices=False)
    directions = directions[sizes > piece_settings.LEAST_DIRECTION * sizes[0]]
    along = directions @ own
    across = np.linalg.norm(own - along @ directions)
    rows = along + np.vstack([np.zeros_like(along), changes @ directions.T])
    return np.column_stack([rows, np.full(len(rows), across)])


def _triangle(matrix: Array) -> Array:
    """The R of a QR decomposition."""
    return qr(matrix, overwrite_a=True, mode="raw", check_finite=False)[1]
