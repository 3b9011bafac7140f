"""Hock and Schittkowski's problems to develop on, by their numbers, each given a finite box."""

from case import analytic
from numpy import sin, sqrt


@analytic([(-3, 4)] * 2, best=0)
def hs6(x1, x2):
    return (1 - x1) ** 2, [], [10 * (x2 - x1**2)]


@analytic([(-3, 0.5), (-2, 5)], best=306.5)
def hs15(x1, x2):
    return 100 * (x2 - x1**2) ** 2 + (1 - x1) ** 2, [1 - x1 * x2, -x1 - x2**2], []


@analytic([(-3, 4)] * 3, best=0)
def hs26(x1, x2, x3):
    return (x1 - x2) ** 2 + (x2 - x3) ** 4, [], [(1 + x2**2) * x1 + x3**4 - 3]


@analytic([(-10, 10)] * 4, best=0)
def hs38(x1, x2, x3, x4):
    valleys = 100 * (x2 - x1**2) ** 2 + (1 - x1) ** 2 + 90 * (x4 - x3**2) ** 2 + (1 - x3) ** 2
    return valleys + 10.1 * ((x2 - 1) ** 2 + (x4 - 1) ** 2) + 19.8 * (x2 - 1) * (x4 - 1), [], []


@analytic([(-2, 3)] * 4, best=-1)
def hs39(x1, x2, x3, x4):
    return -x1, [], [x2 - x1**3 - x3**2, x1**2 - x2 - x4**2]


@analytic([(-1, 4)] * 5, best=0)
def hs46(x1, x2, x3, x4, x5):
    f = (x1 - x2) ** 2 + (x3 - 1) ** 2 + (x4 - 1) ** 4 + (x5 - 1) ** 6
    return f, [], [x1**2 * x4 + sin(x4 - x5) - 1, x2 + x3**4 * x4**2 - 2]


@analytic([(0, 5)] * 3 + [(0, 2)] * 4, best=-3.456)
def hs56(x1, x2, x3, x4, x5, x6, x7):
    sides = [x1 - 4.2 * sin(x4) ** 2, x2 - 4.2 * sin(x5) ** 2, x3 - 4.2 * sin(x6) ** 2]
    return -x1 * x2 * x3, [], [*sides, x1 + 2 * x2 + 2 * x3 - 7.2 * sin(x7) ** 2]


@analytic([(1, 5)] * 4, best=17.0140173)
def hs71(x1, x2, x3, x4):
    f = x1 * x4 * (x1 + x2 + x3) + x3
    return f, [25 - x1 * x2 * x3 * x4], [x1**2 + x2**2 + x3**2 + x4**2 - 40]


@analytic([(-1, 4)] * 5, best=0.24150513)
def hs77(x1, x2, x3, x4, x5):
    f = (x1 - 1) ** 2 + (x1 - x2) ** 2 + (x3 - 1) ** 2 + (x4 - 1) ** 4 + (x5 - 1) ** 6
    return f, [], [x1**2 * x4 + sin(x4 - x5) - 2 * sqrt(2), x2 + x3**4 * x4**2 - 8 - sqrt(2)]


@analytic([(1, 20)] * 4 + [(0.1, 2)] * 2, best=135.075961)
def hs93(x1, x2, x3, x4, x5, x6):
    core, winding = x1 * x4 * (x1 + x2 + x3), x2 * x3 * (x1 + 1.57 * x2 + x4)
    f = (0.0204 + 0.0607 * x5**2) * core + (0.0187 + 0.0437 * x6**2) * winding
    losses = 0.00062 * x5**2 * core + 0.00058 * x6**2 * winding
    return f, [2.07 - 0.001 * x1 * x2 * x3 * x4 * x5 * x6, losses - 1], []


@analytic([(0.1, 10)] * 8, best=3.9511634396)
def hs104(x1, x2, x3, x4, x5, x6, x7, x8):
    f = 0.4 * (x1 / x7) ** 0.67 + 0.4 * (x2 / x8) ** 0.67 + 10 - x1 - x2
    g = [
        0.0588 * x5 * x7 + 0.1 * x1 - 1,
        0.0588 * x6 * x8 + 0.1 * x1 + 0.1 * x2 - 1,
        4 * x3 / x5 + 2 / (x3**0.71 * x5) + 0.0588 * x7 / x3**1.3 - 1,
        4 * x4 / x6 + 2 / (x4**0.71 * x6) + 0.0588 * x8 / x4**1.3 - 1,
    ]
    return f, [*g, 1 - f, f - 4.2], []


PROBLEMS = {
    "hs6": hs6, "hs15": hs15, "hs26": hs26, "hs38": hs38, "hs39": hs39, "hs46": hs46,
    "hs56": hs56, "hs71": hs71, "hs77": hs77, "hs93": hs93, "hs104": hs104,
}  # fmt: skip
