"""The limits of `auto`, found by asking it which stage it starts with."""

from bisect import bisect_left

from asktell import Optimizer

MOST_TRIED = 1000


def first_stage(variables, budget_per_variable=None, combine=None):
    budget = budget_per_variable and budget_per_variable * variables
    box = [(0.0, 1.0)] * variables
    return Optimizer(box, budget=budget, random_state=0, combine=combine).state.stage


def largest(holds):
    """The largest number from 1 up for which `holds` is true."""
    return bisect_left(range(1, MOST_TRIED), True, key=lambda number: not holds(number))


def figures():
    return {
        "model-variables": largest(lambda n: first_stage(n) == "trust-region"),
        "tight-variables": largest(lambda n: first_stage(n, 100) == "trust-region"),
        "piece-variables": largest(lambda n: first_stage(n, 100, "max") == "trust-region"),
        "covariance-variables": largest(lambda n: first_stage(n) != "l-shade"),
    }
