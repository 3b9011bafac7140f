"""The default algorithm."""

from asktell.algorithms.de import DifferentialEvolution


class Portfolio(DifferentialEvolution):
    """Differential evolution, the most reliable of the algorithms on the design problems."""

    name = "auto"
