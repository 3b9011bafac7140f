"""HELD OUT. Engineering models. Units are SI unless a name says otherwise."""

import numpy as np
from case import Case, kinked, with_failure_edge

from asktell import Integer, Real


def reformer():
    """The cost of synthesis gas from methane, steam, CO2 and oxygen, at equilibrium in Cantera.

    The run fails where carbon would deposit, and the optimum lies on that edge.
    """
    import cantera

    names = ("CH4", "H2O", "CO2", "O2", "H2", "CO")
    species = {each.name: each for each in cantera.Species.list_from_file("gri30.yaml")}
    gas = cantera.Solution(thermo="ideal-gas", species=[species[name] for name in names])
    graphite = cantera.Solution("graphite.yaml")

    def analysis(x):
        steam, dioxide, oxygen, kelvin, bar = x
        feed = np.array([1, steam, dioxide, oxygen, 0, 0])
        gas.TPX = 700, 1e5 * bar, feed
        mass, feed_enthalpy = feed @ gas.molecular_weights, gas.enthalpy_mass
        gas.TP = graphite.TP = kelvin, 1e5 * bar
        gas.equilibrate("TP", rtol=1e-12)
        methane, *_, hydrogen, monoxide = mass * gas.Y / gas.molecular_weights
        heat = mass * (gas.enthalpy_mass - feed_enthalpy) / 8e8  # in methane burnt
        carbon = gas["CH4"].chemical_potentials[0] - 2 * gas["H2"].chemical_potentials[0]
        log_activity = (carbon - graphite.gibbs_mole) / (cantera.gas_constant * kelvin)
        tubes = 0.004 * bar * np.exp((kelvin - 1000) / 80)
        supplies = 1 - 0.9 * methane + 0.45 * steam + 0.45 * dioxide + 0.9 * oxygen + 1.2 * heat
        cost = supplies / (hydrogen + monoxide) + 0.12 * np.log(40 / bar) + tubes
        return cost, np.array([hydrogen / monoxide / 3 - 1, methane / 0.4 - 1, log_activity])

    return with_failure_edge(analysis, [(0.1, 2), (0, 1.2), (0, 0.5), (900, 1200), (1.5, 20)])


def heat_sink():
    """The thermal resistance of a plate-fin heat sink in a duct, measured with 2% noise."""
    width, conductivity = 0.1, 200

    def evaluate(x):
        fin, gap, height, length, base = 1e-3 * x[:5]
        speed, channels = x[5], width / (fin + gap)
        reynolds = speed * gap / 1.6e-5 * gap / length
        developing = 0.664 * np.sqrt(reynolds) * 0.89 * np.sqrt(1 + 3.65 / np.sqrt(reynolds))
        film = ((0.35 * reynolds) ** -3 + developing**-3) ** (-1 / 3) * 0.026 / gap
        reach = height * np.sqrt(2 * film / (conductivity * fin))
        fins = 1 / (film * channels * 2 * height * length * np.tanh(reach) / reach)
        spreading = (0.012 * length / base + 100 * base) / conductivity / 0.1 * 0.25
        friction = np.hypot(3.44 * np.sqrt(reynolds), 12) / reynolds
        drop = 0.58 * speed**2 * (friction + 1.5 * fin / (fin + gap))
        fan_watts = drop * speed * channels * gap * height
        mass = 2700 * length * (width * base + channels * fin * height)
        return fins + spreading, np.array([fan_watts / 0.5 - 1, mass / 0.4 - 1])

    def disturb(f, g, rng):
        return f * (1 + 0.02 * rng.normal()), g

    bounds = np.array([(0.3, 2), (1, 6), (15, 70), (40, 160), (2, 12), (1, 8)])
    return Case(evaluate, bounds, disturb=disturb, difference_step=0.05, kind="noisy")


def choke():
    """The losses and mass of a gapped inductor. Turns and strands are counted; wire has gauges."""
    peak, ripple, frequency = 12.0, 3.0, 5e4

    def evaluate(x):
        turns, strands = x[:2]
        wire, leg, depth, window, gap = 1e-3 * x[2:]
        section, path = leg * depth, 8 * window + 2 * leg
        fringing = 1 + gap / np.sqrt(section) * np.log(6 * window / gap)
        inductance = 4e-7 * np.pi * turns**2 * section * fringing / (gap + path / 2000)
        flux_per_ampere = inductance / (turns * section)
        copper, turn = strands * np.pi / 4 * wire**2, 2 * (leg + depth) + np.pi * window
        resistance = 2.2e-8 * turns * turn / copper
        proximity = 1 + (wire / 3e-4) ** 4 * (turns * strands * wire / (3 * window)) ** 2 / 60
        core_loss = 3.2 * frequency**1.46 * (flux_per_ampere * ripple) ** 2.75 * section * path
        loss = resistance * ((peak - ripple) ** 2 + proximity * ripple**2 / 3) + core_loss
        mass = 4800 * section * path + 8900 * turns * turn * copper
        surface = 2 * (2 * leg + 2 * window) * (3 * window + leg) + path * depth
        used = [
            2e-4 / inductance,
            flux_per_ampere * peak / 0.32,
            turns * copper / (0.4 * 3 * window**2),
            loss / (14 * surface) / 50,
        ]
        return loss / 5 + mass / 0.3, np.array(used) - 1

    counted = [Integer(10, 70), Integer(2, 30), Real(0.2, 1.0, step=0.1)]
    dimensions = [*counted, (8.0, 25.0), (8.0, 35.0), (5.0, 18.0), (0.3, 4.0)]
    steps = np.array([0.017, 0.035, 0.12, 1e-6, 1e-6, 1e-6, 1e-6])
    return Case(evaluate, dimensions, difference_step=steps, kind="mixed-integer")


def antenna():
    """The highest side lobe of a symmetric line of 11 elements: five gaps and five amplitudes."""
    directions = np.sin(np.radians(np.linspace(11, 90, 160)))

    def side_lobes(x):
        places, amplitudes = np.cumsum(x[:5]), x[5:]
        field = 1 + 2 * np.cos(2 * np.pi * np.outer(directions, places)) @ amplitudes
        levels = field / (1 + 2 * amplitudes.sum())
        return 10 * np.concatenate([levels, -levels]), np.array([places[-1] / 3.2 - 1])

    return kinked(side_lobes, [(0.35, 0.9)] * 5 + [(0.1, 1.2)] * 5)


def water_network():
    """The cost of the 17 pipes of a looped grid, which must keep a head at each of 11 outlets."""
    grid = np.arange(12).reshape(3, 4)
    along, across = (grid[:, :-1], grid[:, 1:]), (grid[:-1], grid[1:])
    pipes = np.concatenate([np.reshape(ends, (2, -1)).T for ends in (along, across)])
    incidence = (np.eye(12)[pipes[:, 1]] - np.eye(12)[pipes[:, 0]])[:, 1:]  # node 0 is the source
    lengths = np.concatenate([np.full(9, 600.0), np.full(8, 450.0)])
    demands = 1e-3 * np.array([12, 20, 9, 15, 30, 11, 18, 8, 14, 25, 22])
    any_flow = np.linalg.lstsq(incidence.T, demands, rcond=None)[0]
    loops = np.linalg.svd(incidence)[0][:, len(demands) :]

    def evaluate(diameters):
        resistance, flows = 1.65e-3 * lengths / diameters**5, any_flow
        for _ in range(50):  # Newton's method on the loops
            slopes = 2 * resistance * abs(flows) + 1e-9
            unbalanced = loops.T @ (resistance * flows * abs(flows))
            if abs(unbalanced).max() < 1e-11:
                break
            flows = flows - loops @ np.linalg.solve(loops.T * slopes @ loops, unbalanced)
        drops = np.linalg.lstsq(incidence, resistance * flows * abs(flows), rcond=None)[0]
        return lengths @ diameters**1.5 / 600, drops / 25 - 1

    return Case(evaluate, np.array([(0.08, 0.45)] * len(pipes)), kind="many minima")


def disc():
    """The lightest turbine disc, as 36 rings of their own thickness, under a limit on stress."""
    rings, poisson, density, spin = 36, 0.3, 8000, 1100.0
    radii = np.linspace(0.04, 0.3, rings + 1)
    middles, width = (radii[1:] + radii[:-1]) / 2, radii[1] - radii[0]
    inner, outer = np.eye(rings, rings + 1), np.eye(rings, rings + 1, k=1)
    radial, hoop = (outer - inner) / width, (outer + inner) / 2 / middles[:, None]
    radial_stress, hoop_stress = radial + poisson * hoop, hoop + poisson * radial  # per modulus

    def evaluate(millimetres):
        volumes = 2 * np.pi * middles * width * 1e-3 * millimetres
        stiffness = radial.T * volumes @ radial_stress + hoop.T * volumes @ hoop_stress
        forces = (inner + outer).T @ (density * spin**2 * middles * volumes) / 2
        moved = np.linalg.solve(stiffness, forces + 4e6 * outer[-1])  # the blades pull on the rim
        first, second = radial_stress @ moved, hoop_stress @ moved
        von_mises = np.sqrt(first**2 - first * second + second**2)
        return density * volumes.sum() / 30, von_mises / 7e8 - 1

    return Case(evaluate, np.array([(4.0, 80)] * rings))


PROBLEMS = {
    "reformer": reformer,
    "heat-sink": heat_sink,
    "choke": choke,
    "antenna": antenna,
    "water-network": water_network,
    "disc": disc,
}
