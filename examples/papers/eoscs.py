"""Rerun the experiments of the EOSCS paper (Huang, Zhou, Wu and Luo, 2015).

The paper counts iterations: 150 evaluations each for EOSCS, and 100 for plain cuckoo search.
"""

from protocol import Experiment, reproduce

ALGORITHMS = {"EOSCS": ("eoscs", {}, 150), "CS": ("cs", {}, 100)}
# fmt: off
CLASSIC = [  # tables 1 and 2: the means of EOSCS and CS; table 4: dimension and EOSCS's mean
    ("sphere", 2.7017e-242, 0.010066, 1000, 1e-240), ("rastrigin", 0, 86.438, 100, 0),
    ("step", 0, 0.066667, 300, 0), ("rosenbrock", 27.6, 25.355, 1000, 998.87),
    ("ackley", 8.8818e-16, 1.983, 500, 8.8818e-16), ("griewank", 0, 0.10726, 300, 0),
    ("salomon", 0, 1.4091, 100, 0), ("noisy-quartic", 6.7256e-5, 0.032167, 500, 6.2169e-5),
    ("alpine", 1.1993e-123, 6.4802, 1000, 3.7008e-122),
    ("six-hump-camel", -1.031628453, -1.031628453), ("branin", 0.397887363, 0.397887358),
    ("shubert", -186.7309088, -186.7309087), ("easom", -1, -1),
    ("shekel-10", -10.53640982, -10.53640982),
]
BOXES = {"rosenbrock": (-2, 2), "branin": (-5, 15)}
CEC2013 = [  # tables 6 to 8, as errors
    0, 5.0995e6, 7.2527e7, 25278, 0, 10.298, 115.95, 20.893, 24.954, 0.0028285, 0, 149.29, 186.66,
    0, 3537.2, 0, 154.23, 196.92, 4.6218, 11.633, 181.46, 2763.2, 4912.9, 276.25, 277.37, 235.45,
    1079.8, 300,
]
# fmt: on


def experiments():
    for name, eoscs, cuckoo, *large in CLASSIC:
        form = {"bounds": BOXES.get(name)}
        yield Experiment("classic", name, 1000, {"EOSCS": eoscs, "CS": cuckoo}, 30, form, True)
        if large:
            yield Experiment(
                "large", name, 1000, {"EOSCS": large[1]}, 30, form | {"dimension": large[0]}
            )
    for k, mean in enumerate(CEC2013, 1):
        yield Experiment("cec", f"cec2013-f{k}", 5000, {"EOSCS": mean}, 30)


if __name__ == "__main__":
    reproduce(__doc__, ALGORITHMS, list(experiments()))
