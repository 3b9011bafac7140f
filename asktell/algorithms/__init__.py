"""The algorithms: arrays in, arrays out. Importing this package registers them by name."""

from asktell.algorithms.auto import Portfolio
from asktell.algorithms.cmaes import CovarianceMatrixAdaptation
from asktell.algorithms.cuckoo import CuckooAlgorithm
from asktell.algorithms.de import DifferentialEvolution
from asktell.algorithms.lshade import SuccessHistoryDE
from asktell.algorithms.random_search import UniformSampling
from asktell.algorithms.registry import register
from asktell.algorithms.vcs import VirusColonySearch

register(
    Portfolio,
    VirusColonySearch,
    CuckooAlgorithm,
    CovarianceMatrixAdaptation,
    DifferentialEvolution,
    SuccessHistoryDE,
    UniformSampling,
)
