"""The algorithms: arrays in, arrays out. Importing this package registers them by name."""

from asktell.algorithms.auto import Portfolio
from asktell.algorithms.cmaes import CovarianceMatrixAdaptation
from asktell.algorithms.cuckoo import CuckooAlgorithm
from asktell.algorithms.de import DifferentialEvolution
from asktell.algorithms.eoscs import EliteOppositionCuckoo
from asktell.algorithms.epm import Ensemble
from asktell.algorithms.hho import HarrisHawks
from asktell.algorithms.lshade import SuccessHistoryDE
from asktell.algorithms.mrfo import MantaRays
from asktell.algorithms.msacs import MultiStrategyCuckoo
from asktell.algorithms.pso import ParticleSwarm
from asktell.algorithms.random_search import UniformSampling
from asktell.algorithms.registry import register
from asktell.algorithms.sma import SlimeMould
from asktell.algorithms.soa import Seagulls
from asktell.algorithms.ssa import SalpSwarm
from asktell.algorithms.trust_region.method import ModelTrustRegion
from asktell.algorithms.vcs import VirusColonySearch

register(
    Portfolio,
    VirusColonySearch,
    EliteOppositionCuckoo,
    MultiStrategyCuckoo,
    Ensemble,
    CuckooAlgorithm,
    CovarianceMatrixAdaptation,
    DifferentialEvolution,
    SuccessHistoryDE,
    ParticleSwarm,
    HarrisHawks,
    Seagulls,
    SlimeMould,
    SalpSwarm,
    MantaRays,
    ModelTrustRegion,
    UniformSampling,
)
