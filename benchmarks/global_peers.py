"""The peers that search the whole box: pycma, pymoo, NOMAD and egobox."""

import multiprocessing
import os
import time

import numpy as np
from trial import Finished, Lattice, sizes

EGOBOX_MARGIN = 1e-4  # it lets a limit be broken by this much, so it aims that far inside


def pycma(trial, seed):
    """Restarts with a doubling population; `fmin_con2` where there are constraints."""
    import cma

    lattice = Lattice(trial)
    half_step = 0.5 * lattice.is_integer
    low, high = -half_step, lattice.high + half_step
    first_size = 4 + int(3 * np.log(trial.size))  # pycma's default

    def objective(point):
        return float(lattice(point)[0])

    for restart, unit in enumerate(trial.starts(seed)):
        start = lattice.from_unit(unit)
        options = {
            "seed": 1000 * seed + restart + 1,
            "verbose": -9,
            "verb_log": 0,
            "popsize": first_size * 2**restart,
            "bounds": [low, high],
            "CMA_stds": high - low,
            "integer_variables": lattice.integers,
        }
        if len(lattice(start)[1]):
            cma.fmin_con2(objective, start, 0.25, lambda x: list(lattice(x)[1]), options=options)
        else:
            cma.fmin2(objective, start, 0.2, options)


def pymoo_de(trial, seed):
    """DE/rand/1/bin with settings that suit design problems; stepped variables are rounded."""
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination
    from pymoo.optimize import minimize as pymoo_minimize

    class Cube(Problem):
        def _evaluate(self, units, out):
            f, g = zip(*map(trial.at_unit, units), strict=True)
            out["F"], out["G"] = np.array(f), np.array(g)

    limits = len(trial.case.evaluate(trial.space.most)[1])
    cube = Cube(n_var=trial.size, n_ieq_constr=limits, xl=0.0, xu=1.0)
    algorithm = DE(pop_size=30, variant="DE/rand/1/bin", F=0.7, CR=0.9)
    pymoo_minimize(cube, algorithm, NoTermination(), seed=seed)


def nomad(trial, seed):
    """Restarts, with integers declared and a progressive barrier. It is told which runs fail.

    NOMAD swallows an exception from its black box, so it runs in a process that can be ended.
    """
    import PyNomad  # noqa: F401  (so that its absence is reported from this process)

    lattice = Lattice(trial)
    for restart, unit in enumerate(trial.starts(seed)):
        start = lattice.from_unit(unit)
        f_size, g_sizes = sizes(lattice(start))
        parameters = [
            "BB_OUTPUT_TYPE OBJ" + " PB" * len(g_sizes),
            f"BB_INPUT_TYPE ( {' '.join(np.where(lattice.is_integer, 'I', 'R'))} )",
            f"SEED {1000 * seed + restart + 1}",
            "DISPLAY_DEGREE 0",
        ]
        ours, theirs = multiprocessing.Pipe()
        arguments = (theirs, start.tolist(), lattice.high.tolist(), parameters)
        process = multiprocessing.Process(target=_nomad_process, args=arguments)
        process.start()
        theirs.close()
        try:
            while request := ours.recv():
                point, seconds = request
                trial.charge(seconds)
                if trial.fails(lattice.to_unit(point)):
                    ours.send(None)
                else:
                    f, g = lattice(point)
                    ours.send([float(f / f_size), *(g / g_sizes).tolist()])
        finally:
            process.kill()
            process.join()


def _nomad_process(pipe, start, high, parameters):
    import PyNomad

    clock = time.process_time()

    def black_box(x):
        nonlocal clock
        before, clock = clock, time.process_time()
        pipe.send(([x.get_coord(j) for j in range(x.size())], clock - before))
        if (values := pipe.recv()) is None:
            return 0
        x.setBBO(" ".join(map(repr, values)).encode())
        return 1

    PyNomad.optimize(black_box, start, [0.0] * len(start), high, parameters)
    pipe.send(None)


def egobox(trial, seed):
    """Bayesian optimisation with a trust region (TREGO), from the start and D + 1 spread designs.

    Where runs can fail, it models the chance of that instead: egobox 1.0 crashes with both.
    """
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    import egobox

    viability = {"failsafe_strategy": egobox.FailsafeStrategy.VIABILITY}
    is_finished = False

    def outputs(unit):
        nonlocal is_finished
        try:
            f, g = trial.at_unit(unit)
            return np.append(f, g + EGOBOX_MARGIN) * (np.nan if trial.fails(unit) else 1)
        except Finished:
            is_finished = True
            raise

    cube = np.array([[0.0, 1.0]] * trial.size)
    for restart, start in enumerate(trial.starts(seed)):
        own_seed = 1000 * seed + restart
        optimizer = egobox.Egor(
            cube,
            n_cstr=len(trial.at_unit(start)[1]),
            x_doe=np.vstack([start, egobox.lhs(cube, trial.size + 1, seed=own_seed)]),
            infill_n_start=5,
            gp_config=egobox.GpConfig(corr_spec=egobox.CorrelationSpec.MATERN52, theta_n_start=1),
            **(viability if trial.case.kind == "failure edge" else {"trego": True}),
        )
        try:
            optimizer.minimize(
                lambda units: np.array([outputs(unit) for unit in units]),
                max_iters=trial.budget,
                seed=own_seed,
                stop_on_error=True,
            )
        except Exception:  # egobox logs what its function raises, and wraps it
            if not is_finished:
                raise
        if is_finished:
            return
