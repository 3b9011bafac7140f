"""HELD OUT. Hock and Schittkowski's problems, by their numbers, each given a finite box."""

from case import analytic
from numpy import log, sqrt


@analytic([(-3, 4)] * 2, best=-sqrt(3))
def hs7(x1, x2):
    return log(1 + x1**2) - x2, [], [(1 + x1**2) ** 2 + x2**2 - 4]


@analytic([(2, 50), (0, 50)], best=5)
def hs18(x1, x2):
    return 0.01 * x1**2 + x2**2, [25 - x1 * x2, 25 - x1**2 - x2**2], []


@analytic([(-3, 4)] * 3, best=0.04)
def hs27(x1, x2, x3):
    return 0.01 * (x1 - 1) ** 2 + (x2 - x1**2) ** 2, [], [x1 + x3**2 + 1]


@analytic([(-1, 2)] * 4, best=-0.25)
def hs40(x1, x2, x3, x4):
    return -x1 * x2 * x3 * x4, [], [x1**3 + x2**2 - 1, x1**2 * x4 - x3, x4**2 - x2]


@analytic([(-4, 10)] * 5, best=0)
def hs49(x1, x2, x3, x4, x5):
    f = (x1 - x2) ** 2 + (x3 - 1) ** 2 + (x4 - 1) ** 4 + (x5 - 1) ** 6
    return f, [], [x1 + x2 + x3 + 4 * x4 - 7, x3 + 5 * x5 - 6]


@analytic([(-10, 10)] * 3, best=0.03256820025)
def hs60(x1, x2, x3):
    f = (x1 - 1) ** 2 + (x1 - x2) ** 2 + (x2 - x3) ** 4
    return f, [], [x1 * (1 + x2**2) + x3**4 - 4 - 3 * sqrt(2)]


@analytic([(1, 1000)] * 3, best=6299.842428)
def hs64(x1, x2, x3):
    f = 5 * x1 + 50_000 / x1 + 20 * x2 + 72_000 / x2 + 10 * x3 + 144_000 / x3
    return f, [4 / x1 + 32 / x2 + 120 / x3 - 1], []


@analytic([(-4.5, 4.5), (-4.5, 4.5), (-5, 5)], best=0.9535288567)
def hs65(x1, x2, x3):
    f = (x1 - x2) ** 2 + (x1 + x2 - 10) ** 2 / 9 + (x3 - 5) ** 2
    return f, [x1**2 + x2**2 + x3**2 - 48], []


@analytic([(1, 2000)] * 4, best=727.67937)
def hs72(x1, x2, x3, x4):
    first = 4 / x1 + 2.25 / x2 + 1 / x3 + 0.25 / x4
    second = 0.16 / x1 + 0.36 / x2 + 0.64 / x3 + 0.64 / x4
    return 1 + x1 + x2 + x3 + x4, [first - 0.0401, second - 0.010085], []


@analytic([(-2, 4)] * 5, best=0.0787768209)
def hs79(x1, x2, x3, x4, x5):
    f = (x1 - 1) ** 2 + (x1 - x2) ** 2 + (x2 - x3) ** 2 + (x3 - x4) ** 4 + (x4 - x5) ** 4
    h = [x1 + x2**2 + x3**3 - 2 - 3 * sqrt(2), x2 - x3**2 + x4 + 2 - 2 * sqrt(2), x1 * x5 - 2]
    return f, [], h


PROBLEMS = {
    "hs7": hs7, "hs18": hs18, "hs27": hs27, "hs40": hs40, "hs49": hs49, "hs60": hs60,
    "hs64": hs64, "hs65": hs65, "hs72": hs72, "hs79": hs79,
}  # fmt: skip
