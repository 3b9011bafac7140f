"""Ask/tell optimisation for designs that are judged by a simulator."""

from asktell.algorithms.population import PopulationAlgorithm, PopulationOptions, PopulationState
from asktell.algorithms.registry import list_algorithms
from asktell.core.algorithm import Algorithm, Options, Proposal
from asktell.core.constraints import Constraint
from asktell.core.dimensions import Categorical, Integer, Real
from asktell.core.errors import ExhaustedError
from asktell.core.handlers import AdaptivePenalty, EpsilonLevel, FeasibilityRules, Penalty
from asktell.core.point import Point
from asktell.core.scored import Scored
from asktell.core.state import State
from asktell.loop import minimize
from asktell.named import CMAES, DE, LSHADE, VCS, CuckooSearch, RandomSearch
from asktell.optimizer import Optimizer

__version__ = "0.1.0"

__all__ = [
    "CMAES",
    "DE",
    "LSHADE",
    "VCS",
    "AdaptivePenalty",
    "Algorithm",
    "Categorical",
    "Constraint",
    "CuckooSearch",
    "EpsilonLevel",
    "ExhaustedError",
    "FeasibilityRules",
    "Integer",
    "Optimizer",
    "Options",
    "Penalty",
    "Point",
    "PopulationAlgorithm",
    "PopulationOptions",
    "PopulationState",
    "Proposal",
    "RandomSearch",
    "Real",
    "Scored",
    "State",
    "list_algorithms",
    "minimize",
]
