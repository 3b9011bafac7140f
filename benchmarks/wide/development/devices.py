"""Optical, electrical and control models to develop on."""

import numpy as np
from case import NO_LIMITS, Case


def pid():
    """A PID controller with a filter, for a lag with dead time. Outputs have three digits.

    It minimises the error after a step in the load. The limits are the peak of the sensitivity,
    the gain at high frequencies, and the phase of the return difference, for stability.
    """
    omega = np.geomspace(0.005, 30, 300)
    s = 1j * omega
    plant = np.exp(-0.6 * s) / ((1 + 4 * s) * (1 + s) * (1 + 0.3 * s))

    def evaluate(x):
        gain, integral_time, derivative_time, filter_time = x
        control = gain * (1 + 1 / (integral_time * s) + derivative_time * s / (1 + filter_time * s))
        distance = 1 + plant * control
        error = np.sqrt(np.gradient(omega) @ abs(plant / distance / s) ** 2 / np.pi)
        lag = -np.unwrap(np.angle(distance)).min() / np.pi
        noise_gain = gain * (1 + derivative_time / filter_time)
        return error, np.array(
            [1.6 * (1 / 1.6 - abs(distance).min()), noise_gain / 20 - 1, lag - 1]
        )

    def disturb(f, g, rng):
        return float(f"{f:.3g}"), np.ceil(1000 * g) / 1000  # up, so that no breach is hidden

    bounds = np.array([(0.3, 5), (1, 10), (0.1, 3), (0.02, 1)])
    return Case(evaluate, bounds, disturb=disturb, difference_step=0.02, kind="rounded")


def coating():
    """Eight layers of two materials on glass: the mean reflectance in per cent, 420 to 720 nm."""
    wavelengths, indices, glass = np.linspace(420, 720, 31), [2.3, 1.38] * 4, 1.52

    def evaluate(thicknesses):
        electric, magnetic = 1, glass
        for index, thickness in zip(indices, thicknesses, strict=True):
            phase = 2 * np.pi * index * thickness / wavelengths
            cos, sin = np.cos(phase), 1j * np.sin(phase)
            electric, magnetic = (
                cos * electric + sin * magnetic / index,
                cos * magnetic + sin * electric * index,
            )
        return 100 * np.mean(abs((electric - magnetic) / (electric + magnetic)) ** 2), NO_LIMITS

    return Case(evaluate, np.array([(5.0, 150)] * 8), kind="many minima")


PROBLEMS = {"pid": pid, "coating": coating}
