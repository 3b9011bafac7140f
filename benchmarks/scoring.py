"""One search of a problem of the wide set, as a row of results. A function per family."""

import numpy as np
from case import complex_step
from contenders import PEERS, contest
from figures.standings import SMALLEST_GAP
from raw import rounded
from scipy.optimize import least_squares
from trial import Trial

import asktell

EARLY_RUNS, LAST_RUNS, MOST_MODEL_RUNS = 10, 30, 600  # the first two are per D + 1
TARGET_RUNS, MOST_TARGET_RUNS = 100, 1000  # likewise, where the runs to a target are counted
NOISY_RUNS = 150
BREACH_COST = 10  # times |best|, per unit of a broken limit; far above what a breach can gain
SMOOTH_TOLERANCE, FIT_TOLERANCE = 1e-4, 1e-6
WORST_CONDITION = 1e6  # of a fit's scaled Jacobian; beyond it there are no standard errors


def first_design(trial, seed):
    """Where every contender starts."""
    return trial.space.values(trial.design_at(next(trial.draws(seed))))


def common_columns(trial):
    return {
        "variables": trial.size,
        "budget": trial.budget,
        "evaluations": trial.count,
        "cut": int(trial.is_cut),
    }


def gap_after(trial, runs):
    """The true gap of the design that looks best, with a charge for broken limits."""
    case = trial.case

    def charged(result):
        f, g = result
        return f + BREACH_COST * abs(case.best) * np.maximum(g, 0).sum()

    ran = [(design, result) for design, result in trial.runs[:runs] if result]
    if not ran:
        return np.inf
    design, _ = min(ran, key=lambda run: charged(run[1]))
    return rounded(case.gap(charged(case.evaluate(design))))


def model(case, contender, seed, seconds):
    size = len(case.bounds)
    budget = min(LAST_RUNS * (size + 1), MOST_MODEL_RUNS)
    # A disturbed value can pass the target by luck.
    target = -np.inf if case.disturb else case.best + SMALLEST_GAP * (case.typical - case.best)
    trial = Trial(case, target, budget, seed=seed, seconds=seconds)
    contest(contender, trial, seed, first_design(trial, seed))
    early = min(EARLY_RUNS * (size + 1), budget)
    return common_columns(trial) | {
        "kind": case.kind,
        "early": early,
        "early_gap": gap_after(trial, early),
        "gap": gap_after(trial, budget),
        "failed": sum(result is None for _, result in trial.runs),
    }


def trial_to(tolerance, case, seconds):
    """The tolerance is relative, or absolute where the best value is zero."""
    budget = min(TARGET_RUNS * (len(case.bounds) + 1), MOST_TARGET_RUNS)
    return Trial(case, case.best + tolerance * (abs(case.best) or 1), budget, seconds=seconds)


def smooth(case, contender, seed, seconds, has_gradients=False):
    trial = trial_to(SMOOTH_TOLERANCE, case, seconds)
    contest(contender, trial, seed, first_design(trial, seed), has_gradients)
    return common_columns(trial) | {"solved": int(trial.is_solved)}


def with_gradients(case, contender, seed, seconds):
    return smooth(case, contender, seed, seconds, has_gradients=True)


def with_noise(case, contender, seed, seconds):
    """The answer of a search with `noisy=True`, judged without the noise. It is never cut."""
    simulate = case.simulator(seed)
    result = asktell.minimize(
        lambda x: simulate(np.array(x)),
        case.dimensions,
        contender,
        budget=NOISY_RUNS,
        noisy=True,
        random_state=seed,
    )
    f, g = case.evaluate(np.array(result.x))
    return {
        "variables": len(result.x),
        "budget": NOISY_RUNS,
        "said_feasible": int(result.feasible),
        "feasible": int((g <= 0).all()),
        "excess": rounded(f / case.best - 1),
    }


def fit(case, contender, seed, seconds):
    trial = trial_to(FIT_TOLERANCE, case, seconds)
    if contender in PEERS:
        contest(contender, trial, seed)
        return common_columns(trial) | {"solved": int(trial.is_solved), "error_mismatch": ""}

    def residuals(x):
        design = np.array(x)
        if not trial.is_solved:
            trial.run(design)
        return case.residuals(design)

    # Nobody can stop at the very run that reaches the target, so it goes on for as long again.
    result = asktell.minimize(
        residuals,
        case.dimensions,
        contender,
        budget=trial.budget,
        x0=first_design(trial, seed),
        combine="sum_of_squares",
        callback=lambda result: result.nfev >= 2 * trial.count,
        random_state=seed,
    )
    mismatch = error_mismatch(case, result) if trial.is_solved and case.best > 0 else ""
    return common_columns(trial) | {"solved": int(trial.is_solved), "error_mismatch": mismatch}


def error_mismatch(case, result):
    """How far, relatively, the worst standard error is from that of the exact Jacobian."""
    exact_fit = least_squares(
        case.residuals, result.x, "cs", case.bounds.T, x_scale="jac", ftol=1e-15, xtol=1e-15
    )
    jacobian = complex_step(case.residuals, exact_fit.x)
    lengths = np.linalg.norm(jacobian, axis=0)
    if np.linalg.cond(jacobian / lengths) > WORST_CONDITION:
        return ""
    if result.std_errors is None:
        return np.inf
    variance = case.best / (len(jacobian) - len(lengths))
    exact = np.sqrt(variance) * np.linalg.norm(np.linalg.pinv(jacobian / lengths), axis=1) / lengths
    return rounded(np.nan_to_num(abs(result.std_errors / exact - 1), nan=np.inf).max())
