"""Rerun the experiments of the Virus Colony Search paper (Li, Zhao, Weng and Han, 2016)."""

from protocol import Experiment, reproduce

import engineering

ALGORITHMS = {
    "VCS": ("vcs", {"population_size": 50}, 1),
    "VCS, N = 20": ("vcs", {"population_size": 20}, 1),
}
# fmt: off
CLASSIC = [  # tables 1 to 3: evaluations and mean
    ("sphere", 75_000, 0), ("schwefel-2-21", 150_000, 0), ("rosenbrock", 450_000, 1.9816e-30),
    ("offset-sphere", 150_000, 0), ("rastrigin", 6000, 0), ("ackley", 12_000, 8.8818e-16),
    ("griewank", 6000, 0), ("penalized-1", 225_000, 1.5705e-32),
    ("six-hump-camel", 15_000, -1.0316), ("shekel-5", 15_000, -10.153),
]
CEC2014 = [  # tables 8 to 11: mean error of F1 to F30
    5.144e-10, 0, 1.3263e-14, 2.1655, 20.449, 7.5446, 0, 29.086, 132.93, 138.45,
    2070.7, 0.46944, 0.30058, 0.26678, 3.5165, 10.025, 990.98, 1885, 9.7539, 75.878,
    1322.3, 231.88, 200, 200, 200, 103.58, 200, 200, 979.43, 1859.8,
]
DESIGN = [  # tables 18, 20 and 22: evaluations, mean and runs
    ("pressure-vessel-continuous", 7980, 6122.332086, 100),
    ("pressure-vessel-continuous", 36_020, 5911.620313, 100),
    ("spring", 2000, 0.013249353, 30), ("spring", 11_720, 0.012720016, 30),
    ("welded-beam", 12_020, 1.724852838, 30), ("welded-beam", 36_020, 1.724852308597, 30),
]
# fmt: on
EXPERIMENTS = [
    *(Experiment("classic", f, n, {"VCS": mean}, 30, quick=True) for f, n, mean in CLASSIC),
    *(
        Experiment("design", engineering.get(name), n, {"VCS, N = 20": mean}, runs, quick=True)
        for name, n, mean, runs in DESIGN
    ),
    *(
        Experiment("cec", f"cec2014-f{k}", 300_000, {"VCS": mean}, 30)
        for k, mean in enumerate(CEC2014, 1)
    ),
]

if __name__ == "__main__":
    reproduce(__doc__, ALGORITHMS, EXPERIMENTS)
