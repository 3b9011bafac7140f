"""Structural models to develop on. Units are SI."""

import numpy as np
from case import NO_LIMITS, Case, kinked, with_failure_edge

from wide.trusses import analyse

STEEL_MODULUS, STEEL_DENSITY = 210e9, 7850


def absorbers():
    """Two tuned masses on a building of three storeys: the highest peak of the roof's response.

    Each has a frequency and a damping ratio. The masses share a limit.
    """
    frequencies = np.linspace(0.2, 2.0, 120)[:, None, None]
    storeys = np.zeros((5, 5))
    storeys[:3, :3] = [[2, -1, 0], [-1, 2, -1], [0, -1, 1]]
    links = np.array([[0, 0, -1, 1, 0], [0, 0, -1, 0, 1]])
    force = np.array([[0.0], [0], [1], [0], [0]])

    def response(x):
        masses, tunings, ratios = x.reshape(3, 2)
        stiffness = storeys + links.T * (masses * tunings**2) @ links
        damping = 0.02 * storeys + links.T * (2 * ratios * masses * tunings) @ links
        inertia = np.diag([1, 1, 1, *masses])
        dynamic = stiffness + 1j * frequencies * damping - frequencies**2 * inertia
        roof = abs(np.linalg.solve(dynamic, force)[:, 2, 0])
        return roof / 10, np.array([masses.sum() / 0.15 - 1])

    return kinked(response, [(0.01, 0.15)] * 2 + [(0.25, 1.6)] * 2 + [(0.02, 0.4)] * 2)


def column():
    """The lightest tapered column of eight round segments. The run fails if it buckles.

    The only limit that is told is the stress, so the optimum lies on the edge of failure.
    """
    length, load, points = 4.0, 2e5, 31
    spacing = length / (points + 1)
    curvature = (2 * np.eye(points) - np.eye(points, k=1) - np.eye(points, k=-1)) / spacing**2
    places, middles = np.arange(1, points + 1) / (points + 1), (np.arange(8) + 0.5) / 8

    def analysis(diameters):
        root = np.sqrt(STEEL_MODULUS * np.pi / 64) * np.interp(places, middles, diameters) ** 2
        critical = np.linalg.eigvalsh(root[:, None] * curvature * root)[0]
        areas = np.pi / 4 * diameters**2
        mass = STEEL_DENSITY * length * areas.mean()
        return mass / 100, np.append(load / areas / 1e8 - 1, 1 - critical / load)

    return with_failure_edge(analysis, [(0.04, 0.13)] * 8)


def girder_bars(bays):
    """Bottom nodes 0 to `bays`, then a top node over the middle of each bay: a Warren girder."""
    top = bays + 1
    bars = [(i, i + 1) for i in range(bays)] + [(top + i, top + i + 1) for i in range(bays - 1)]
    return np.array(bars + [(i + side, top + i) for i in range(bays) for side in (0, 1)])


def bridge():
    """A Warren girder of six bays: 23 areas and 6 heights, against yield, buckling and sag."""
    bays, bay = 6, 5.0
    bars = girder_bars(bays)
    along = bay * np.concatenate([np.arange(bays + 1), np.arange(bays) + 0.5])
    loads = np.zeros((2 * len(along), 1))
    loads[3 : 2 * bays : 2, 0] = -1e5 * np.array([1, 2.5, 1, 1, 1])

    def evaluate(x):
        areas, heights = 1e-4 * x[: len(bars)], x[len(bars) :]
        nodes = np.column_stack([along, np.concatenate([np.zeros(bays + 1), heights])])
        supports = [0, 1, 2 * bays + 1]
        lengths, stress, moved = analyse(nodes, bars, areas, STEEL_MODULUS, supports, loads)
        buckling = np.pi**2 * STEEL_MODULUS * 0.8 * areas / lengths**2  # of a tube: I = 0.8 A^2
        used = [stress[:, 0] / 2e8, -stress[:, 0] / buckling, -moved[[bays + 1], 0] / 0.04]
        return STEEL_DENSITY * (areas @ lengths) / 2500, np.concatenate(used) - 1

    return Case(evaluate, np.array([(2.0, 80)] * len(bars) + [(2, 8)] * bays))


def crane_jib():
    """A cross-braced jib of 20 bays: 100 areas, and each bar's stress in two load cases."""
    bays = 20
    nodes = np.array([(i, side * (3 - 0.1 * i)) for i in range(bays + 1) for side in (0, 1)])
    pattern = np.array([(0, 2), (1, 3), (0, 3), (1, 2), (2, 3)])
    bars = np.concatenate([pattern + 2 * i for i in range(bays)])
    loads = np.zeros((nodes.size, 2))
    loads[4 * bays + 1, 0] = -6e4  # at the tip
    loads[5::4, 1] = -8e3  # spread along the jib

    def evaluate(x):
        areas = 1e-4 * x
        lengths, stress, _ = analyse(nodes, bars, areas, STEEL_MODULUS, range(4), loads)
        return STEEL_DENSITY * (areas @ lengths) / 800, (stress.ravel() / 1.6e8) ** 2 - 1

    return Case(evaluate, np.array([(1.0, 50)] * len(bars)))


def suspension():
    """A half car on a rough road: the least discomfort, with a charge for travel and wheel load.

    The springs and dampers of both axles and the seat vary. The result has 1% noise, as if it
    came from a drive of finite length.
    """
    omega = 2 * np.pi * np.geomspace(0.3, 20, 60)
    road = 2e-2 * np.sqrt(np.gradient(omega)) / omega
    inertia = np.diag([700, 1100, 40, 45, 80])  # heave, pitch, two wheels and the seat
    links = np.array([[1, 1.1, -1, 0, 0], [1, -1.5, 0, -1, 0], [-1, -0.3, 0, 0, 1]])
    tyres = np.diag([0, 0, 2e5, 2e5, 0])
    bumps = np.zeros((len(omega), 5), complex)
    bumps[:, 2], bumps[:, 3] = road, road * np.exp(-0.13j * omega)
    s = 1j * omega[:, None, None]

    def evaluate(x):
        springs, dampers = (links.T * (1e3 * values) @ links for values in x.reshape(2, 3))
        dynamic = s**2 * inertia + s * dampers + springs + tyres
        moved = np.linalg.solve(dynamic, (bumps @ tyres)[:, :, None])[:, :, 0]
        discomfort = np.linalg.norm(omega**2 * moved[:, 4])
        travel = np.linalg.norm(moved @ links.T, axis=0) / [0.012, 0.012, 0.004]
        wheel_load = np.linalg.norm((moved - bumps)[:, 2:4]) / 0.005
        return discomfort + 0.2 * np.sum(travel**2) + 0.3 * wheel_load**2, NO_LIMITS

    def disturb(f, g, rng):
        return f * (1 + 0.01 * rng.normal()), g

    bounds = np.array([(5, 60), (5, 60), (2, 40), (0.3, 6), (0.3, 6), (0.1, 3)])
    return Case(evaluate, bounds, disturb=disturb, difference_step=0.05, kind="noisy")


PROBLEMS = {
    "absorbers": absorbers,
    "suspension": suspension,
    "column": column,
    "bridge": bridge,
    "crane-jib": crane_jib,
}
