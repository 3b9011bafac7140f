"""The peers that descend from a start, and start again at random when they stop."""

from functools import partial

import numpy as np
from scipy import optimize
from trial import defined, sizes

MARGIN = 1e-9  # local methods end on a limit, so without it they end just outside
SMALLEST_SHARE = 1e-3  # of the upper bound, in place of a lower bound of zero, which has no log
SMALLEST_USE = 0.05  # of a limit; below it, the logarithm goes on as a straight line
FIRST_RADIUS, LAST_RADIUS = 0.25, 1e-9
RADIUS_PER_DIFFERENCE = 0.1  # the last radius, where noise or steps call for wide differences


def _options(method, difference_step):
    is_rough = difference_step is not None
    if method == "SLSQP":
        return {"maxiter": 200, "ftol": 1e-12} | ({"eps": difference_step} if is_rough else {})
    last = RADIUS_PER_DIFFERENCE * np.min(difference_step) if is_rough else LAST_RADIUS
    if method == "COBYLA":
        return {"rhobeg": FIRST_RADIUS, "tol": last, "maxiter": 10**5, "catol": 0.0}
    return {"initial_tr_radius": FIRST_RADIUS, "final_tr_radius": last, "feasibility_tol": MARGIN}


def _descend(method, case, responses, start, slopes=None, equalities=0):
    """One descent in the unit cube. `responses` gives f and g, and `slopes` their derivatives."""
    inequalities = len(responses(start)[1]) - 2 * equalities

    def room(g):
        return -g[:inequalities]

    def mismatch(g):
        above, below = np.split(g[inequalities:], 2)
        return (above - below) / 2

    def constraint(kind, part, margin):
        told = {"type": kind, "fun": lambda unit: part(responses(unit)[1]) - margin}
        return told | ({"jac": lambda unit: part(slopes(unit)[1])} if slopes else {})

    constraints = [constraint("ineq", room, MARGIN)] if inequalities else []
    constraints += [constraint("eq", mismatch, 0)] if equalities else []
    optimize.minimize(
        lambda unit: responses(unit)[0],
        start,
        method=method,
        jac=slopes and (lambda unit: slopes(unit)[0]),
        bounds=[(0, 1)] * len(start),
        constraints=constraints,
        options=_options(method, case.difference_step),
    )


def _sizes_at(trial, start):
    """The sizes of f and g. Both sides of an equality get the same."""
    f_size, g_sizes = sizes(trial.at_unit(start))
    if count := trial.case.equalities:
        g_sizes[-count:] = g_sizes[-2 * count : -count]
    return f_size, g_sizes


def restarted(method, trial, seed, is_scaled=True, has_equalities=False, has_gradients=False):
    """A SciPy method. If it is scaled, f and g are divided by their sizes at each start.

    With `has_equalities` it is told an equality as such, and otherwise as two limits.
    """
    equalities = trial.case.equalities if has_equalities else 0
    widths = trial.space.high - trial.space.low
    known_slopes = {}

    def responses(f_size, g_sizes, unit):
        f, g = trial.at_unit(unit)
        return f / f_size, g / g_sizes

    def slopes(f_size, g_sizes, unit):
        trial.at_unit(unit)
        if (key := unit.tobytes()) not in known_slopes:
            known_slopes[key] = trial.case.derivatives(trial.design_at(unit))
        gradient, jacobian = known_slopes[key]
        return gradient * widths / f_size, jacobian * widths / np.reshape(g_sizes, (-1, 1))

    for start in trial.starts(seed):
        scales = _sizes_at(trial, start) if is_scaled else (1, 1)
        own_slopes = partial(slopes, *scales) if has_gradients else None
        _descend(method, trial.case, partial(responses, *scales), start, own_slopes, equalities)


def _log_of_use(g):
    """log(value / limit) for g = value / limit - 1; for any other g, a squeeze with its sign."""
    use = np.maximum(1 + g, SMALLEST_USE)
    return np.log(use) + (1 + g - use) / SMALLEST_USE


def slsqp_in_logarithms(trial, seed):
    """SLSQP on the logarithms of the limits, of a positive f, and of variables that have one."""
    space, case = trial.space, trial.case
    has_log = space.least >= 0
    least = np.where(space.least == 0, SMALLEST_SHARE * space.most, space.least)

    def logged(design):
        return np.log(np.maximum(design, least), out=np.array(design, float), where=has_log)

    low, high = logged(least), logged(space.most)

    def responses(start, first_design, unit):
        point = low + np.nan_to_num(unit, nan=0.5) * (high - low)
        design = space.snap(np.exp(point, out=point, where=has_log)[None])[0]
        if np.array_equal(unit, start):  # rounding must not make a second run of it
            design = first_design
        f, g = trial.at_design(design)
        limits = case.in_logarithms(design) if case.in_logarithms else _log_of_use(g)
        if count := 2 * case.equalities:
            limits[-count:] = g[-count:]
        return defined(np.log(f) if case.best > 0 else f), defined(limits)

    for unit in trial.starts(seed):
        design = trial.design_at(unit)
        start = (logged(design) - low) / (high - low)
        _descend("SLSQP", case, partial(responses, start, np.maximum(design, least)), start)


def _residuals(trial, unit):
    trial.at_unit(unit)
    return trial.case.residuals(trial.design_at(unit))


def least_squares(trial, seed):
    """SciPy's trust-region reflective method, with forward differences."""
    for start in trial.starts(seed):
        optimize.least_squares(
            partial(_residuals, trial), start, bounds=(0, 1), ftol=1e-10, xtol=1e-12, gtol=1e-12
        )


def dfo_ls(trial, seed):
    import dfols

    np.random.seed(seed)  # noqa: NPY002  (DFO-LS draws from NumPy's global generator)
    cube = np.zeros(trial.size), np.ones(trial.size)
    for start in trial.starts(seed):
        dfols.solve(
            partial(_residuals, trial), start, bounds=cube, maxfun=trial.budget, do_logging=False
        )
