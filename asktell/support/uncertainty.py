"""Writing a number that is only estimated."""

import math


def two_digits(size: float) -> str:
    return f"{float(f'{size:.2g}'):g}"


def with_error(value: float, error: float) -> str:
    """Such as "248.1 +/- 1.2", to the second digit of the error."""
    if not (error and math.isfinite(error) and math.isfinite(value)):
        return f"{value:.9g}" + " +/- an unknown error" * bool(error)
    digits = math.floor(math.log10(abs(value) or error)) - math.floor(math.log10(error)) + 2
    return f"{float(f'{value:.{min(max(digits, 1), 10)}g}'):.10g} +/- {two_digits(error)}"
