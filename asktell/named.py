"""One optimizer class per algorithm."""

import inspect
from typing import Any, ClassVar

from asktell.algorithms.registry import AlgorithmType, resolve
from asktell.optimizer import Optimizer


class NamedOptimizer(Optimizer):
    """An `Optimizer` bound to one algorithm, whose options make up its docstring."""

    algorithm_type: ClassVar[AlgorithmType]

    def __init_subclass__(cls, algorithm: Any = None) -> None:
        if algorithm is None:
            return
        cls.algorithm_type = resolve(algorithm)
        options = "\n".join(
            f"{name} : default {option.default!r}\n    {option.description}"
            for name, option in cls.algorithm_type.options_type.model_fields.items()
        )
        cls.__doc__ = (
            f"{inspect.getdoc(cls.algorithm_type)}\n\nParameters\n----------\n"
            f"dimensions, budget, random_state, ...\n    As in `Optimizer`.\n{options}\n"
        )

    def __init__(self, dimensions: Any, **arguments: Any) -> None:
        super().__init__(dimensions, self.algorithm_type, **arguments)


class VCS(NamedOptimizer, algorithm="vcs"):
    pass


class CuckooSearch(NamedOptimizer, algorithm="cs"):
    pass


class CMAES(NamedOptimizer, algorithm="cma-es"):
    pass


class DE(NamedOptimizer, algorithm="de"):
    pass


class LSHADE(NamedOptimizer, algorithm="l-shade"):
    pass


class RandomSearch(NamedOptimizer, algorithm="random"):
    pass
