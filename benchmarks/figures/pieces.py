"""Figures from pieces.py and piece_costs.py."""

import math
from statistics import median

from figures.layout import DASH, column, count, distinct, results, table, two_digits, where

CONTENDERS = {
    "pieces": "`auto`",
    "numbers": "`auto`, told only f and g",
    "SLSQP": "SLSQP",
    "least_squares": "`least_squares`",
}
LARGE_JOBS = {
    "limit": "A limit on `max(vm)`",
    "cases": "A limit on `max(abs(stress))` in two cases",
    "fit": "A fit",
}


def cell(rows):
    """The median of the runs; or, where most searches fell short, of the gaps."""
    if not rows:
        return DASH
    runs = median(row["runs"] if row["solved"] else math.inf for row in rows)
    gap = median(column(rows, "gap"))
    shortfall = f"gap {gap:.0e}" if math.isfinite(gap) else "infeasible"
    text = count(runs) if math.isfinite(runs) else shortfall
    return f"{text} ({sum(column(rows, 'solved'))}/{len(rows)})"


def runs_table():
    rows, lines = results("pieces"), []
    for name in distinct(sorted(rows, key=lambda row: row["unseen"]), "problem"):
        own = where(rows, problem=name)
        label = name + " (held out)" * own[0]["unseen"]
        cells = [cell(where(own, contender=contender)) for contender in CONTENDERS]
        lines.append([label, own[0]["variables"], own[0]["budget"], *cells])
    return table(["Problem", "D", "Budget", *CONTENDERS.values()], lines)


def costs_table():
    lines = []
    for job, label in LARGE_JOBS.items():
        (own,), (plain,) = (results("piece_costs", job=job, pieces=each) for each in (1, 0))
        ratio = own["median_seconds"] / plain["median_seconds"]
        times = map(two_digits, (own["median_seconds"], own["longest_seconds"], ratio))
        lines.append([label, own["variables"], *times, *column([own, plain], "peak_megabytes")])
    header = ["Job", "D", "Seconds", "Longest", "Times that on f and g"]
    return table([*header, "Peak memory, MB", "On f and g"], lines)


def figures():
    return {"pieces": runs_table(), "piece-costs": costs_table()}
