"""HELD OUT. A design whose stresses are noisy."""

import numpy as np
from case import Case, with_noisy_stresses


def shaft():
    """The lightest hollow shaft of three steps, under bending and torsion, that twists little."""
    moments, torque, lengths = np.array([900, 2200, 1400]), 1500, np.array([0.2, 0.3, 0.25])

    def evaluate(x):
        outer, bore = 1e-3 * x[:3], 1e-3 * x[3]
        polar = np.pi / 32 * (outer**4 - bore**4)
        stress = outer / polar * np.sqrt(moments**2 + 0.75 * torque**2)
        twist = torque / 8e10 * np.sum(lengths / polar)
        mass = 7850 * np.pi / 4 * lengths @ (outer**2 - bore**2)
        return mass, np.append(stress / 1.4e8 - 1, twist / 0.02 - 1)

    case = Case(evaluate, np.array([(45.0, 90)] * 3 + [(10, 40)]))
    return with_noisy_stresses(case, [0, 1, 2], 1)


PROBLEMS = {"noisy-shaft": shaft}
