"""Rerun the experiments of the MSACS paper (Gao, Gao, Zhang and Xu, 2019).

Only the means of its table 7 were available, and not its ranges, so the usual ranges are used.
"""

from protocol import Experiment, reproduce

ALGORITHMS = {"MSACS": ("msacs", {"population_size": 50}, 1)}
# fmt: off
SCALABLE = [  # f1 to f10: shifted, and iterations and mean at D = 30
    ("sphere", True, 1000, 0), ("penalized-1", False, 1000, 0), ("penalized-2", False, 1000, 0),
    ("schwefel-1-2", True, 1000, 0), ("noisy-schwefel-1-2", True, 1000, 0),
    ("schwefel-2-22", False, 2000, 2.75e-22), ("schwefel-2-26", False, 2000, 4.09e-14),
    ("rastrigin", True, 2000, 0.895), ("griewank", True, 2000, 0),
    ("different-powers", True, 1000, 0),
]
TEN = {"dimension": 10}
OTHERS = {  # f11 to f24
    "noncontinuous-rastrigin": TEN | {"shift": True}, "ackley": TEN | {"shift": True},
    "weierstrass": TEN, "alpine": TEN, "beale": {}, "booth": {}, "schaffer-7": {},
    "bent-cigar": TEN, "goldstein-price": {}, "schaffer-6": {}, "bohachevsky-1": {},
    "bohachevsky-2": {}, "easom": {}, "rosenbrock": {"dimension": 2},
}
# fmt: on
EXPERIMENTS = [
    *(
        Experiment("30-d", f, 50 * (t + 1), {"MSACS": mean}, 100, {"shift": shift}, quick=True)
        for f, shift, t, mean in SCALABLE
    ),
    *(
        Experiment("small", f, 50_050, {"MSACS": None}, 100, TEN | {"shift": shift})
        for f, shift, _, _ in SCALABLE
    ),
    *(Experiment("small", f, 50_050, {"MSACS": None}, 100, form) for f, form in OTHERS.items()),
]

if __name__ == "__main__":
    reproduce(__doc__, ALGORITHMS, EXPERIMENTS)
