"""Linear analysis of pin-jointed trusses, in two or three dimensions."""

import numpy as np


def lengths_and_strains(nodes, bars):
    """Each bar's length, and the matrix from the nodes' displacements to the bars' strains."""
    vectors = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths = np.sqrt(np.sum(vectors**2, axis=1))
    strains, each = np.zeros((len(bars), *nodes.shape), nodes.dtype), np.arange(len(bars))
    strains[each, bars[:, 1]], strains[each, bars[:, 0]] = vectors, -vectors
    return lengths, strains.reshape(len(bars), -1) / lengths[:, None] ** 2


def analyse(nodes, bars, areas, modulus, fixed, loads):
    """Lengths, stresses and displacements. `loads` has a row per freedom and a column per case."""
    lengths, strains = lengths_and_strains(nodes, bars)
    free = np.delete(np.arange(nodes.size), fixed)
    stiffness = modulus * strains[:, free].T * (areas * lengths) @ strains[:, free]
    moved = np.zeros(loads.shape, stiffness.dtype)
    moved[free] = np.linalg.solve(stiffness, loads[free])
    return lengths, modulus * strains @ moved, moved
