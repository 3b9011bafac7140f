"""HELD OUT. Fits: problems of Moré, Garbow and Hillstrom, then curves on generated data."""

import numpy as np
from case import curve_fit, fit
from numpy import exp, sqrt


def powell_singular():
    def residuals(x):
        a, b, c, d = x
        return np.array([a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2])

    return fit(residuals, [(-4, 5)] * 4)


def brown_dennis():
    t = np.arange(1, 21) / 5

    def residuals(x):
        return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * np.sin(t) - np.cos(t)) ** 2

    return fit(residuals, [(-25, 25), (-5, 20), (-5, 5), (-5, 5)])


def watson():
    t, orders = np.arange(1, 30)[:, None] / 29, np.arange(6)
    powers, slopes = t**orders, orders * t ** (orders - 1.0)

    def residuals(x):
        return np.append(slopes @ x - (powers @ x) ** 2 - 1, [x[0], x[1] - x[0] ** 2 - 1])

    return fit(residuals, [(-2, 3)] * 6)


def growth():
    weeks = np.arange(1, 16)

    def mass(final, delay, rate, shape):
        return final / (1 + exp(delay - rate * weeks)) ** (1 / shape)

    return curve_fit(mass, (700, 5.3, 0.76, 1.3), 12.0, [(400, 1000), (1, 12), (0.2, 2), (0.3, 4)])


def resonance():
    hertz = np.linspace(20, 80, 61)

    def amplitude(static, natural, damping, floor, drift):
        ratio = hertz / natural
        peak = static / sqrt((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2)
        return peak + floor + drift * hertz

    bounds = [(0.2, 5), (35, 60), (0.01, 0.3), (-1, 2), (-0.03, 0.03)]
    return curve_fit(amplitude, (1.4, 47, 0.06, 0.5, -0.004), 0.08, bounds)


PROBLEMS = {
    "powell-singular": powell_singular,
    "brown-dennis": brown_dennis,
    "watson": watson,
    "growth": growth,
    "resonance": resonance,
}
