"""Models of flow and heat to develop on. Units are SI."""

import numpy as np
from case import Case

from asktell import Integer, Real


def exchanger():
    """The yearly cost of a shell-and-tube oil cooler, with the correlations of `ht` and `fluids`.

    The tubes and baffles are counted, and the tubes' diameter comes in steps of 2 mm.
    """
    import fluids
    import ht

    water_flow, oil_flow, passes = 25.0, 14.0, 2
    water_capacity, oil_capacity = 4180 * water_flow, 2200 * oil_flow

    def evaluate(x):
        tubes, baffles, millimetres, length, pitch_ratio = x
        outer = millimetres / 1000
        inner, pitch = outer - 0.003, pitch_ratio * outer
        shell, spacing = 1.15 * pitch * np.sqrt(tubes) + 0.03, length / (baffles + 1)

        speed = water_flow / 995 / (tubes / passes * np.pi / 4 * inner**2)
        reynolds = 995 * speed * inner / 8e-4
        friction = fluids.friction.Clamond(reynolds, 2e-5 / inner)
        inside = ht.turbulent_Gnielinski(reynolds, 5.4, friction) * 0.61 / inner
        water_drop = passes * (friction * length / inner + 2.5) * 995 * speed**2 / 2

        flux = oil_flow / (shell * spacing * (1 - 1 / pitch_ratio))
        wetted = 4 * pitch**2 / (np.pi * outer) - outer
        outside = 0.36 * (flux * wetted / 2e-3) ** 0.55 * 34 ** (1 / 3) * 0.13 / wetted
        oil_drop = ht.dP_Kern(oil_flow, 850, 2e-3, shell, spacing, pitch, outer, baffles)

        area = tubes * np.pi * outer * length
        units = area / (1 / outside + outer / inner / inside + 4e-4) / oil_capacity
        effectiveness = ht.effectiveness_from_NTU(units, oil_capacity / water_capacity, "S&T")
        pumping = (water_drop * water_flow / 995 + oil_drop * oil_flow / 850) / 0.7
        cost = 0.2 * (8000 + 260 * area**0.91 + 9000 * shell**2 * length) + 0.9 * pumping
        used = [0.7 / effectiveness, oil_drop / 6e4, 0.9 / speed, length / shell / 12]
        return cost / 1e4, np.array(used) - 1

    dimensions = [Integer(80, 600), Integer(4, 40), Real(14, 30, step=2), (1.5, 7.0), (1.25, 1.6)]
    steps = np.array([0.004, 0.03, 0.12, 1e-6, 1e-6])  # each reaches the next allowed value
    return Case(evaluate, dimensions, difference_step=steps, kind="mixed-integer")


def hydrofoil():
    """A section for take-off and cruise in NeuralFoil, whose suction peak must not cavitate.

    The variables are five camber weights, five thickness weights and the two angles of attack.
    """
    import neuralfoil

    eight, five = np.linspace(0, 1, 8), np.linspace(0, 1, 5)
    reynolds = np.array([8e5, 2e6])
    speeds = [f"upper_bl_ue/vinf_{i}" for i in range(0, 20, 4)]

    def evaluate(x):
        camber, thickness = np.interp(eight, five, x[:5]), np.interp(eight, five, x[5:10])
        shape = {
            "upper_weights": camber + thickness,
            "lower_weights": camber - thickness,
            "leading_edge_weight": 0.0,
            "TE_thickness": 0.002,
        }
        flow = neuralfoil.get_aero_from_kulfan_parameters(
            shape, x[10:], reynolds, n_crit=4, model_size="medium"
        )
        lift = 1 - flow["CL"] / [1.0, 0.35]
        cavitation = [flow[speed][1] / 1.27 - 1 for speed in speeds]
        strength = 1 - np.mean(thickness[1:5]) / 0.14
        return 100 * flow["CD"] @ [0.3, 0.7], np.array([*lift, *cavitation, strength])

    return Case(evaluate, np.array([(-0.05, 0.25)] * 5 + [(0.06, 0.25)] * 5 + [(2, 10), (-3, 4)]))


def wing():
    """The drag of a wing that carries its own spar, by Prandtl's lifting line.

    Each of 16 stations has a chord, a twist and the area of the spar's caps in square centimetres.
    The limits are the total lift, and each station's lift coefficient and stress.
    """
    stations, half_span, pressure = 16, 8.0, 900.0
    edges = np.linspace(np.pi / 2, 0, stations + 1)
    angles, widths = (edges[1:] + edges[:-1]) / 2, half_span * np.diff(np.cos(edges))
    orders, places = 2 * np.arange(stations) + 1, half_span * np.cos(angles)
    modes = np.sin(np.outer(angles, orders))
    downwash = modes * orders / np.sin(angles)[:, None]
    arms = np.maximum(places - places[:, None] + widths[:, None] / 2, 0)

    def evaluate(x):
        chords, twists, caps = x.reshape(3, stations)
        sections = 4 * half_span / np.pi * modes / chords[:, None]
        weights = np.linalg.solve(sections + downwash, twists * np.pi / 180)
        lift_coefficients = 8 * half_span * (modes @ weights) / chords
        lifts = pressure * lift_coefficients * chords * widths
        induced = pressure * np.pi * (2 * half_span) ** 2 * (orders @ weights**2)
        profile = 2 * pressure * (chords * widths) @ (0.008 + 0.004 * lift_coefficients**2)
        stress = 4 * (arms @ lifts) / (0.12 * chords * 1e-4 * caps)
        weight = 7000 + 2 * 9.81 * widths @ (2 * 0.27 * caps + 4 * chords)
        used = [[2 - 2 * lifts.sum() / weight], lift_coefficients / 0.9, stress / 3e8]
        return (induced + profile) / 200, np.concatenate(used) - 1

    bounds = np.repeat([(0.25, 1.6), (1, 12), (1, 40)], stations, axis=0)
    return Case(evaluate, bounds)


PROBLEMS = {"exchanger": exchanger, "hydrofoil": hydrofoil, "wing": wing}
