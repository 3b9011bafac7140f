"""The limits of `auto`, found by asking it which stage it starts with."""

from bisect import bisect_left

from asktell import Optimizer

MOST_TRIED = 1000


def first_stage(variables):
    return Optimizer([(0.0, 1.0)] * variables, random_state=0).state.stage


def largest(holds):
    """The largest number from 1 up for which `holds` is true."""
    return bisect_left(range(1, MOST_TRIED), True, key=lambda number: not holds(number))


def figures():
    return {
        "model-variables": largest(lambda n: first_stage(n) == "trust-region"),
        "covariance-variables": largest(lambda n: first_stage(n) != "l-shade"),
    }
