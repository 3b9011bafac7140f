"""Steps that several algorithms share. Each moves a whole population at once."""

import math

import numpy as np

from asktell.core.arrays import Array
from asktell.core.task import Task


def others(rng: np.random.Generator, size: int, count: int) -> Array:
    """`count` rows of indices; in column i they differ from each other and from i."""
    picks = distinct(rng, size - 1, count, size)
    picks += np.arange(1, size + 1)
    picks %= size
    return picks


def distinct(rng: np.random.Generator, choices: int, count: int, columns: int) -> Array:
    """`count` rows of integers below `choices`, different within each column."""
    picks = (rng.random((count, columns)) * (choices - np.arange(count))[:, None]).astype(int)
    # Each pick counts among the values that earlier picks left, so it steps over those.
    for row in range(count - 2, -1, -1):
        picks[row + 1 :] += picks[row + 1 :] >= picks[row]
    return picks


def levy(rng: np.random.Generator, shape: tuple[int, ...], beta: float = 1.5) -> Array:
    """Lévy-stable steps by Mantegna's method."""
    numerator = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    denominator = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    # Single precision is ample for a random step length, and its power is far quicker.
    u, v = rng.standard_normal((2, *shape), np.float32)
    np.maximum(np.abs(v, out=v), 1e-9, out=v)
    v **= np.float32(-1 / beta)
    v *= u
    steps: Array = v.astype(float)
    steps *= (numerator / denominator) ** (1 / beta)
    return steps


def chance(rng: np.random.Generator, shape: tuple[int, ...], probability: float | Array) -> Array:
    """True with the given probability, which broadcasts to `shape`."""
    return rng.random(shape, np.float32) < np.asarray(probability, np.float32)


def crossover(rng: np.random.Generator, x: Array, donors: Array, rate: float | Array) -> Array:
    """Binomial crossover: each coordinate from the donor with probability `rate`, one always."""
    size, dimension = x.shape
    taken = chance(rng, x.shape, rate)
    taken[np.arange(size), (rng.random(size) * dimension).astype(int)] = True
    return np.where(taken, donors, x)


def redraw_outside(task: Task, x: Array) -> Array:
    """Replace, in place, coordinates outside the box by uniform ones."""
    places = np.flatnonzero((x < task.low) | (x > task.high))
    if len(places):
        columns = places % task.dimension
        x.put(places, task.low[columns] + task.span[columns] * task.rng.random(len(places)))
    return x


def halfway_back(task: Task, x: Array, parents: Array) -> Array:
    """Put coordinates outside the box halfway between the parent and the bound they broke."""
    inside = np.minimum(np.maximum(x, task.low), task.high)
    return np.where(inside == x, x, (inside + parents) / 2)
