"""Recognising a number that was rounded on its way through a file."""

from decimal import Decimal

import numpy as np

from asktell.core.arrays import Array


def last_place(value: float) -> float:
    """One unit in the last digit of the shortest decimal that gives `value`."""
    return 10.0 ** int(Decimal(repr(value)).normalize().as_tuple().exponent)


def rounding_reach(told: Array, span: Array) -> Array:
    """How far each told value may lie from the one it was rounded or cut from.

    That is one unit in its last digit, but no more than 1% of the variable's range or 0.1% of
    the value: a round number such as 2.0 must not pass for everything near it.
    """
    places = np.array([last_place(value) for value in told.tolist()])
    with np.errstate(over="ignore"):
        single = told.astype(np.float32)
    places = np.where(single == told, np.maximum(places, np.spacing(abs(single))), places)
    reach: Array = np.minimum(places, np.maximum(0.01 * span, 0.001 * abs(told)))
    return reach + 4 * np.spacing(abs(told))
