"""asktell and its peers behind one interface. A peer is a function of a `Trial` and a seed."""

import warnings
from contextlib import suppress
from functools import partial

import global_peers
import local_peers
import numpy as np
from trial import Finished

import asktell

PEERS = {
    "SLSQP-log": local_peers.slsqp_in_logarithms,
    "SLSQP": partial(local_peers.restarted, "SLSQP"),
    "SLSQP-plain": partial(local_peers.restarted, "SLSQP", is_scaled=False, has_equalities=True),
    "COBYLA": partial(local_peers.restarted, "COBYLA"),
    "COBYQA": partial(local_peers.restarted, "COBYQA", has_equalities=True),
    "least_squares": local_peers.least_squares,
    "DFO-LS": local_peers.dfo_ls,
    "NOMAD": global_peers.nomad,
    "pycma": global_peers.pycma,
    "pymoo-DE": global_peers.pymoo_de,
    "egobox": global_peers.egobox,
}


def contest(name, trial, seed, x0=None, has_gradients=False):
    """Let a peer or one of asktell's algorithms search, and return the trial.

    `x0` is for asktell. Of the peers, only plain and scaled SLSQP take gradients.
    """

    def func(x):
        design = np.array(x, float)
        result = trial.evaluate(design)
        return (*result, *trial.case.derivatives(design)) if has_gradients else result

    with suppress(Finished), warnings.catch_warnings(action="ignore"):
        if name not in PEERS:
            asktell.minimize(
                func,
                trial.case.dimensions,
                name,
                budget=trial.budget,
                x0=trial.start if x0 is None else x0,
                jac=has_gradients,
                random_state=seed,
            )
        elif has_gradients:
            PEERS[name](trial, seed, has_gradients=True)
        else:
            PEERS[name](trial, seed)
    return trial
