"""What a benchmark knows of a problem."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from asktell.core.space.space import Space

EQUALITY_TOLERANCE = 1e-4  # as in the CEC2006 competition
IMAGINARY_STEP = 1e-30
STRESS_NOISE = 0.03  # standard deviation, as a share of the stress
NO_LIMITS = np.zeros(0)


class Case(NamedTuple):
    evaluate: Callable  # a design gives the true f and g, feasible where g <= 0; None if it fails
    dimensions: Any
    best: float = np.nan  # the best known f
    in_logarithms: Callable | None = None  # a design gives g as log(value / limit)
    typical: float = np.nan  # the f of a random design, with a charge for broken limits
    equalities: int = 0  # how many; `with_equalities` says where they stand in g
    residuals: Callable | None = None  # of a fit: f is the sum of their squares
    disturb: Callable | None = None  # f, g and a generator give the f and g that a search is told
    difference_step: Any = None  # as a share of each range, where the usual one is too small
    smooth_form: Callable | None = None  # gives values whose largest is f, and g; never fails
    kind: str = "smooth"

    @property
    def bounds(self):
        space = Space(self.dimensions)
        return np.column_stack([space.least, space.most])

    def gap(self, f):
        """0 at the best known design, and 1 at a typical one."""
        return (f - self.best) / (self.typical - self.best)

    def simulator(self, seed):
        """`evaluate` as a search sees it, with the problem's noise or rounding."""
        if self.disturb is None:
            return self.evaluate
        rng = np.random.default_rng([seed, 1])  # not the stream that draws the starts

        def simulate(design):
            result = self.evaluate(design)
            return None if result is None else self.disturb(*result, rng)

        return simulate

    def derivatives(self, design):
        """The gradient of f and the Jacobian of g, if `evaluate` takes complex numbers."""
        slopes = complex_step(lambda x: np.append(*self.evaluate(x)), design)
        return slopes[0], slopes[1:]


def complex_step(function, design):
    """The Jacobian of an analytic function, exact to rounding."""
    steps = 1j * IMAGINARY_STEP * np.eye(len(design))
    return np.transpose([function(design + step).imag for step in steps]) / IMAGINARY_STEP


def with_equalities(g, h):
    """Each equality becomes two limits, which follow the others."""
    h = np.asarray(h)
    return np.concatenate([g, h - EQUALITY_TOLERANCE, -h - EQUALITY_TOLERANCE])


def analytic(bounds, best):
    """Makes a problem's builder of a function of x1, x2, ... that gives f, g <= 0 and h = 0."""

    def builder(function):
        def evaluate(x):
            f, g, h = function(*x)
            return f, with_equalities(g, h)

        equalities = len(function(*np.mean(bounds, axis=1))[2])
        return lambda: Case(evaluate, np.array(bounds, float), best, equalities=equalities)

    return builder


def kinked(smooth_form, bounds, kind="kinked"):
    """A problem that tells only the largest of its values."""

    def evaluate(x):
        values, g = smooth_form(x)
        return values.max(), g

    return Case(evaluate, np.array(bounds, float), smooth_form=smooth_form, kind=kind)


def with_failure_edge(smooth_form, bounds, hidden=1):
    """A problem whose run fails where one of its last `hidden` limits is broken."""

    def evaluate(x):
        f, g = smooth_form(x)
        return None if (g[-hidden:] > 0).any() else (f, g[:-hidden])

    return Case(evaluate, np.array(bounds, float), smooth_form=smooth_form, kind="failure edge")


def with_noisy_stresses(case, stresses, allowed):
    """`stresses` are the places in g that hold a stress less its allowed value."""

    def disturb(f, g, rng):
        g = g.copy()
        g[stresses] += (g[stresses] + allowed) * rng.normal(0, STRESS_NOISE, len(stresses))
        return f, g

    return case._replace(disturb=disturb, kind="noisy")


def fit(residuals, bounds):
    def evaluate(x):
        return np.sum(residuals(x) ** 2), NO_LIMITS

    return Case(evaluate, np.array(bounds, float), residuals=residuals)


def curve_fit(curve, truth, scatter, bounds):
    """A fit to points that scatter normally about `curve(*truth)`."""
    exact = curve(*truth)
    measured = exact + np.random.default_rng(0).normal(0, scatter, exact.shape)
    return fit(lambda x: curve(*x) - measured, bounds)
