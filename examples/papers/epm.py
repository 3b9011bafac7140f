"""Rerun the experiments of the EPM paper (Li, Tang, Pan, Zhan and Lao, 2023).

The paper counts 500 D iterations. Budgets here are that many iterations at each algorithm's
usual evaluations per iteration, so EPM5 spends 6.6 million evaluations at D = 30.
"""

from protocol import Experiment, reproduce

import asktell
import engineering

MEMBERS = {"hho": 90, "soa": 70, "sma": 70, "ssa": 70, "mrfo": 140}  # evaluations per iteration
ALGORITHMS = {
    "EPM5": ("epm", {}, 440),
    "independent": ("epm", {"exchange": False}, 440),
    **{name.upper(): (name, {"population_size": 70}, cost) for name, cost in MEMBERS.items()},
    **{
        f"EPM{k}": ("epm", {"members": list(MEMBERS)[:k]}, sum(list(MEMBERS.values())[:k]))
        for k in (4, 3, 2)
    },
}
# fmt: off
CLASSIC = {  # table 4; Schwefel 2.26 is raised so that its optimum is 0
    "sphere": 0, "schwefel-2-22": 0, "schwefel-1-2": 0, "schwefel-2-21": 0, "rosenbrock": 4.07e-26,
    "offset-sphere": 4.44e-33, "noisy-quartic": 1.81e-6, "schwefel-2-26": 0, "rastrigin": 0,
    "ackley": 8.88e-16, "griewank": 0, "penalized-1": 1.59e-32, "penalized-2": 1.38e-32,
    "foxholes": 0.998004, "kowalik": 0.000307, "six-hump-camel": -1.03163, "branin": 0.397887,
    "goldstein-price": 3, "hartmann-3": -3.86278, "hartmann-6": -3.29346, "shekel-5": -10.1532,
    "shekel-7": -10.4029, "shekel-10": -10.5364,
}
CEC2017 = [  # table 5, which follows the numbering of the 30-function suite
    902.7646, 200, 300, 404.4552, 536.893, 600.8313, 766.9689, 836.8598, 900.3583, 2628.831,
    1126.983, 15027.23, 5477.185, 1567.886, 3623.123, 1801.661, 1832.242, 22870.17, 3824.338,
    2119.088, 2338.545, 2300.121, 2685.296, 2856.568, 2885.649, 3725.473, 3166.58, 3100, 3390.706,
]
COLUMNS = ["EPM5", "EPM4", "EPM3", "EPM2", "HHO", "SOA", "SMA", "SSA", "MRFO"]
F5 = [536.893, 531.9988, 559.8022, 730.6306, 746.4483, 880.6916, 575.2127, 609.7334, 649.9196]
DESIGN = {  # table 11
    "pressure-vessel": [6066.6913, 6085.2628, 6098.4798, 8074.508, 7964.7286, 13856.8187,
                        6216.5912, 6353.9354, 6271.0216],
    "three-bar-truss": [263.895861, 263.896028, 263.896757, 263.917593, 263.91444, 266.142034,
                        263.896307, 263.896183, 263.895862],
}
# fmt: on


def row(means=(), offset=0):
    """Every algorithm, with those of the paper's means that are listed here."""
    listed = {label: mean - offset for label, mean in zip(COLUMNS, means, strict=False)}
    return dict.fromkeys(ALGORITHMS) | listed


def experiments():
    for name, means in DESIGN.items():
        problem = engineering.get(name)
        iterations = 500 * len(problem.dimensions)
        yield Experiment("design", problem, iterations, row(means), 25, quick=True)
    for name, mean in CLASSIC.items():
        iterations = 500 * asktell.Function(name).dimension
        form = {"bounds": (-5, 5)} if name == "goldstein-price" else None
        yield Experiment("classic", name, iterations, row([mean]), 25, form)
    for k, mean in enumerate(CEC2017, 1):
        yield Experiment("cec", f"cec2017-f{k}", 15_000, row(F5 if k == 5 else [mean], 100 * k), 25)
        yield Experiment("cec-50", f"cec2017-f{k}", 25_000, row(), 25, {"dimension": 50})


if __name__ == "__main__":
    reproduce(__doc__, ALGORITHMS, list(experiments()))
