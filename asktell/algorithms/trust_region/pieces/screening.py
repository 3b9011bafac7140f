"""Which pieces may come to matter within the trust region, going by their slopes."""

import math
from typing import NamedTuple

import numpy as np

from asktell.algorithms.trust_region.pieces import settings as piece_settings
from asktell.models.regression import Regression
from asktell.models.settings import TINY
from asktell.support.arrays import Array


class Candidates(NamedTuple):
    """Some pieces of one part, as planes through their values at the centre."""

    score: int  # 0 is the objective, and a negative one a largest value within a formula
    positions: Array
    values: Array
    slopes: Array  # a row each
    has_led: Array  # whether it was the part's largest in one of the nearest runs


def most_candidates(lengths: list[int]) -> int:
    """For each of some parts with these lengths."""
    long = sum(length > piece_settings.FEWEST_CANDIDATES for length in lengths)
    share = piece_settings.CANDIDATES_IN_ALL // max(long, 1)
    return min(max(share, piece_settings.FEWEST_CANDIDATES), piece_settings.MOST_CANDIDATES)


def candidates_of(
    runs: list[Array], leaders: Array, regression: Regression, radius: float, score: int, most: int
) -> Candidates:
    """`runs` hold a part at the centre, and then at each of the regression's points.

    A long part is cut into blocks. Each gives its largest piece, and the one that may rise highest.
    """
    own, leaders = runs[0], leaders[: len(runs)]
    positions = np.arange(len(own))
    if len(own) > most:
        highest = own.copy()
        for run, offset in zip(runs[1:], regression.offsets, strict=True):
            share = min(radius / (abs(offset).max() + TINY), piece_settings.FARTHEST_EXTRAPOLATION)
            np.maximum(highest, own + share * abs(run - own), out=highest)
        peaks = [_peaks(values, blocks=most // 2) for values in (own, highest)]
        positions = np.unique(np.concatenate([*peaks, leaders]))
    values = own[positions]
    changes = np.array([run[positions] for run in runs[1:]]) - values
    slopes = (regression.to_gradient @ changes).T
    return Candidates(score, positions, values, slopes, np.isin(positions, leaders))


def _peaks(values: Array, blocks: int) -> Array:
    """The position of the largest value in each block."""
    width = math.ceil(len(values) / blocks)
    padded = np.append(values, np.full(-len(values) % width, -np.inf))
    return padded.reshape(-1, width).argmax(axis=1) + np.arange(0, len(values), width)


def covering(
    parts: list[Candidates], radius: float, most: int = piece_settings.MOST_PIECES
) -> list[Array]:
    """For each part, the positions of the pieces to model.

    Each score has its largest piece. The next is always the one that could rise farthest above
    both its limit and the chosen piece most like it, so neighbours on one peak come last. That is
    done for a tiny region first, since the last steps are far shorter than the radius.
    """
    owners = np.concatenate([np.full(len(part.values), part.score) for part in parts])
    values = np.concatenate([part.values for part in parts])
    slopes = np.concatenate([part.slopes for part in parts])
    steepness = abs(slopes).sum(axis=1)
    members = {score: np.flatnonzero(owners == score) for score in np.unique(owners).tolist()}
    chosen = [int(rows[values[rows].argmax()]) for rows in members.values()]
    units = np.ones(len(values))
    for rows, leader in zip(members.values(), chosen, strict=True):
        units[rows] = max(steepness[leader], np.median(steepness[rows])) + TINY
    allowance = min(
        piece_settings.PIECES + piece_settings.PIECES_PER_VARIABLE * slopes.shape[1], most
    )
    unlikeness: dict[int, Array] = {}

    def lower_rises(rises: Array, piece: int, reach: float) -> None:
        rows = members[owners[piece]]
        if piece not in unlikeness:
            unlikeness[piece] = abs(slopes[rows] - slopes[piece]).sum(axis=1)
        above = values[rows] - values[piece] + reach * unlikeness[piece]
        rises[rows] = np.minimum(rises[rows], above / units[rows])

    for radii, share in piece_settings.PIECE_REACHES:
        reach = radii * radius
        rises = np.where(owners > 0, (values + reach * steepness) / units, np.inf)
        for piece in chosen:
            lower_rises(rises, piece, reach)
        while len(chosen) - len(members) < share * allowance:
            piece = int(rises.argmax())
            if not rises[piece] > piece_settings.LEAST_RISE * reach:
                break
            chosen.append(piece)
            lower_rises(rises, piece, reach)

    is_chosen = np.isin(np.arange(len(values)), chosen)
    # Slopes can miss what a run has shown: that a piece does come out on top close by.
    has_led = np.flatnonzero(np.concatenate([part.has_led for part in parts]) & ~is_chosen)
    room = allowance + len(members) - len(chosen)
    is_chosen[has_led[np.argsort(-rises[has_led], kind="stable")][: max(room, 0)]] = True
    by_part = np.split(is_chosen, np.cumsum([len(part.values) for part in parts])[:-1])
    return [part.positions[mask] for part, mask in zip(parts, by_part, strict=True)]
