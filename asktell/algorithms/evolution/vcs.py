"""Virus Colony Search. Equation numbers are the paper's."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from asktell.algorithms.shared.gaussian import Gaussian, Rates
from asktell.algorithms.shared.moves import chance, others, redraw_outside
from asktell.algorithms.shared.population import (
    PopulationAlgorithm,
    PopulationOptions,
    PopulationState,
)
from asktell.core.protocol.scored import Scored
from asktell.support.arrays import Array


class VCSOptions(PopulationOptions):
    sigma: float = Field(0.3, gt=0, description="First step size of the infection phase.")
    sigma_units: Literal["range", "absolute"] = Field(
        "range", description="Whether `sigma` is a share of each range, or literal as in the paper."
    )
    translation_invariant: bool = Field(
        False, description="Diffuse along r (best - x), which has no pull towards the origin."
    )


@dataclass
class VCSState(PopulationState):
    gaussian: Gaussian | None = None
    rates: Rates | None = None


def paper_rates(n: int, size: int) -> Rates:
    """Eqs 4, 9 and 10. The paper drops "- ln i" from the weights, and prints N for D."""
    parents = size // 2
    weights = math.log(parents + 1) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    mu = float(1 / (weights @ weights))
    c_sigma = (mu + 2) / (n + mu + 3)
    d_sigma = 1 + c_sigma + 2 * max(0, math.sqrt((mu - 1) / (n + 1)) - 1)
    rank_mu = min(1, (2 * mu - 1) / ((n + 2) ** 2 + mu))
    c_1 = ((1 - 1 / mu) * rank_mu + 2 / (mu * (n + math.sqrt(2)) ** 2)) / mu
    return Rates(weights, mu, c_sigma, d_sigma, 4 / (n + 4), c_1, (mu - 1) * c_1)


class VirusColonySearch(PopulationAlgorithm[VCSState, VCSOptions]):
    """Virus Colony Search: a Gaussian walk, a CMA-ES step and a rank-based mutation in turn.

    References
    ----------
    M. D. Li, H. Zhao, X. W. Weng and T. Han, "A novel nature-inspired algorithm for
    optimization: Virus colony search", Advances in Engineering Software 92, 2016.
    """

    name = "vcs"
    options_type = VCSOptions
    state_type = VCSState
    phases = ("diffusion", "infection", "immune_response")
    _uses_matrices = True

    @property
    def _unit(self) -> Array | float:
        return self.task.span if self.options.sigma_units == "range" else 1.0

    def prepare(self, state: VCSState) -> None:
        mean = state.population.x.mean(axis=0) / self._unit  # eq 3
        state.gaussian = Gaussian.round(mean, self.options.sigma)
        state.rates = paper_rates(self.task.dimension, len(state.population))

    def propose_diffusion(self, state: VCSState) -> Array:
        """Eq 1, with one r1 and one r2 per individual. Generations count from 1."""
        x, best, g = state.population.x, self.best(state), state.iteration
        r1, r2 = self.rng.random((2, len(x), 1))
        drift = r1 * (best - x) if self.options.translation_invariant else r1 * best - r2 * x
        walk = math.log(g) / g * (x - best) * self.rng.standard_normal(x.shape)
        return redraw_outside(self.task, best + walk + drift)

    def propose_infection(self, state: VCSState) -> Array:
        """Eq 2."""
        assert state.gaussian
        hosts = state.gaussian.sample(self.rng, len(state.population)) * self._unit
        return redraw_outside(self.task, hosts)

    def update_infection(self, state: VCSState, results: Scored, notes: Array) -> None:
        """Eqs 4 to 8, from the best half of the population after selection."""
        assert state.gaussian and state.rates
        self.select(state, results)
        parents = self.task.order(state.population)[: len(state.rates.weights)]
        state.gaussian.adapt(state.population.x[parents] / self._unit, state.rates)
        # Not in the paper: parents that are no sample of the Gaussian can make it degenerate.
        widest = np.max(self.task.span / self._unit)
        if not 1e-200 * widest < state.gaussian.reach < 1e6 * max(widest, self.options.sigma):
            self.prepare(state)

    def propose_immune_response(self, state: VCSState) -> Array:
        """Eqs 11 and 12: the worse the rank, the more coordinates change."""
        x = state.population.x
        rank = self.task.order(state.population).argsort()
        k, h = others(self.rng, len(x), 2)
        evolved = x[k] - self.rng.random(x.shape) * (x[h] - x)
        changes = chance(self.rng, x.shape, rank[:, None] / len(x))
        return redraw_outside(self.task, np.where(changes, evolved, x))
