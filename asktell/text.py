"""Plain-text tables."""

from collections.abc import Sequence
from typing import Any


def figure(value: Any, digits: int = 7) -> str:
    return (
        f"{value:.{digits}g}" if isinstance(value, float) else "" if value is None else str(value)
    )


def text_table(rows: Sequence[Sequence[Any]], align: str = "") -> str:
    """Columns padded to fit; `align` has "<" or ">" per column, and "<" is assumed."""
    cells = [[figure(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    forms = [
        f"{side}{width}" for side, width in zip(align.ljust(len(widths), "<"), widths, strict=True)
    ]
    return "\n".join("  ".join(map(format, row, forms)).rstrip() for row in cells)
