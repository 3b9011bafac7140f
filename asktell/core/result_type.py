"""The result class, apart so that SciPy is imported only when a result is needed."""

from scipy.optimize import OptimizeResult


class Result(OptimizeResult):
    """A `scipy.optimize.OptimizeResult` that prints without its whole history."""

    def __repr__(self) -> str:
        keys = ("message", "success", "feasible", "fun", "x", "constraints", "violation", "nfev")
        return "\n".join(f"{key:>11}: {self[key]}" for key in keys if key in self)
