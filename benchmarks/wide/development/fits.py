"""Fits to develop on: problems of Moré, Garbow and Hillstrom, then curves on generated data."""

import numpy as np
from case import curve_fit, fit
from numpy import exp


def rosenbrock():
    return fit(lambda x: np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]]), [(-3, 4)] * 2)


def box_3d():
    t = 0.1 * np.arange(1, 11)

    def residuals(x):
        return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-10 * t))

    return fit(residuals, [(0, 4), (5, 20), (0, 20)])


def bard():
    measured = [14, 18, 22, 25, 29, 32, 35, 39, 37, 58, 73, 96, 134, 210, 439]
    y, u = np.array(measured) / 100, np.arange(1, 16)
    v, w = 16 - u, np.minimum(u, 16 - u)
    return fit(lambda x: x[0] + u / (v * x[1] + w * x[2]) - y, [(0, 2), (0.1, 5), (0.1, 5)])


def kowalik_osborne():
    y = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
    u = np.array([4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625])
    return fit(lambda x: x[0] * (u**2 + u * x[1]) / (u**2 + u * x[2] + x[3]) - y, [(0, 1)] * 4)


def jennrich_sampson():
    i = np.arange(1, 11)
    return fit(lambda x: exp(i * x[0]) + exp(i * x[1]) - 2 - 2 * i, [(-0.5, 0.5)] * 2)


def osborne_1():
    measured = [
        844, 908, 932, 936, 925, 908, 881, 850, 818, 784, 751, 718, 685, 658, 628, 603, 580,
        558, 538, 522, 506, 490, 478, 467, 457, 448, 438, 431, 424, 420, 414, 411, 406,
    ]  # fmt: skip
    y, t = np.array(measured) / 1000, 10 * np.arange(33)

    def residuals(x):
        return x[0] + x[1] * exp(-t * x[3]) + x[2] * exp(-t * x[4]) - y

    return fit(residuals, [(0, 1), (0.5, 3), (-3, -0.5), (0.005, 0.016), (0.016, 0.05)])


def adsorption():
    pressure = np.linspace(80, 760, 14)

    def volume(capacity, rate):
        return capacity * (1 - exp(-rate * pressure))

    return curve_fit(volume, (240, 5.5e-4), 0.1, [(100, 600), (1e-4, 2e-3)])


def two_peaks():
    channel = np.linspace(1, 250, 100)

    def counts(background, decay, height_1, place_1, width_1, height_2, place_2, width_2):
        first = height_1 * exp(-(((channel - place_1) / width_1) ** 2))
        second = height_2 * exp(-(((channel - place_2) / width_2) ** 2))
        return background * exp(-decay * channel) + first + second

    bounds = [(50, 150), (0.002, 0.03), (30, 150), (80, 125), (8, 40)]
    bounds += [(30, 150), (130, 180), (8, 40)]
    return curve_fit(counts, (99, 0.011, 101, 107, 23, 72, 153, 19), 2.5, bounds)


def thermistor():
    """Meyer's model, whose three constants trade against each other along a narrow valley."""
    celsius = np.linspace(50, 125, 16)

    def resistance(scale, activation, offset):
        return scale * exp(activation / (celsius + offset))

    bounds = [(0.002, 0.02), (5000, 7000), (300, 400)]
    return curve_fit(resistance, (0.0056, 6180, 345), 3.0, bounds)


def rational():
    x = np.linspace(-3, 2.2, 37)

    def mobility(a0, a1, a2, a3, b1, b2, b3):
        return np.polyval([a3, a2, a1, a0], x) / np.polyval([b3, b2, b1, 1], x)

    bounds = [(1000, 1500), (1000, 2000), (300, 800), (30, 120), (0.7, 1), (0.35, 0.5), (0, 0.06)]
    return curve_fit(mobility, (1290, 1490, 583, 75, 0.966, 0.398, 0.0497), 10.0, bounds)


PROBLEMS = {
    "rosenbrock": rosenbrock,
    "box-3d": box_3d,
    "bard": bard,
    "kowalik-osborne": kowalik_osborne,
    "jennrich-sampson": jennrich_sampson,
    "osborne-1": osborne_1,
    "adsorption": adsorption,
    "two-peaks": two_peaks,
    "thermistor": thermistor,
    "rational": rational,
}
