"""What the four reproductions share: the command line, the runs and the table."""

import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import asktell
from asktell.text import FORMATS, Table


@dataclass
class Experiment:
    """One line of a paper's table: a problem, a budget, and the paper's mean per algorithm."""

    group: str
    problem: str | object  # a test function's name, or a design problem
    budget: int
    means: dict  # by the algorithm's label; None where the paper gives no figure
    runs: int
    form: dict | None = None  # arguments of asktell.Function
    quick: bool = False

    def build(self):
        if isinstance(self.problem, str):
            return asktell.Function(self.problem, **self.form or {})
        return self.problem

    def label(self):
        if not isinstance(self.problem, str):
            return self.problem.name
        form = self.form or {}
        size = f", D = {form['dimension']}" if "dimension" in form else ""
        return "shifted " * bool(form.get("shift")) + self.problem + size


def reproduce(description, algorithms, experiments):
    groups = list(dict.fromkeys(experiment.group for experiment in experiments))
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--full", action="store_true", help="the paper's whole protocol")
    parser.add_argument("--group", action="append", choices=groups, help="all of these tables")
    parser.add_argument("--only", nargs="+", metavar="PROBLEM", help="just these problems")
    parser.add_argument("--algorithm", action="append", choices=algorithms, help="just these")
    parser.add_argument("--seeds", type=int, help="runs; by default 3, or the paper's with --full")
    parser.add_argument("--workers", type=int, default=-1, help="processes; by default every core")
    parser.add_argument("--resume", type=Path, help="a file that keeps finished runs")
    parser.add_argument("--format", choices=FORMATS, default="text")
    arguments = parser.parse_args()

    rows = []
    for experiment in experiments:
        name = getattr(experiment.problem, "name", experiment.problem)
        is_wanted = experiment.quick or arguments.full or arguments.group or arguments.only
        in_group = experiment.group in (arguments.group or groups)
        labels = [a for a in experiment.means if a in (arguments.algorithm or algorithms)]
        if not (is_wanted and in_group and labels and name in (arguments.only or [name])):
            continue
        print(f"{experiment.label()} ...", file=sys.stderr)
        runs = arguments.seeds or (experiment.runs if arguments.full else 3)
        for label in labels:
            algorithm, options, cost = algorithms[label]
            budget = round(experiment.budget * cost)
            comparison = asktell.compare(
                {label: (algorithm, options)},
                {name: experiment.build()},
                budget=budget,
                seeds=runs,
                n_jobs=arguments.workers if budget * runs > 300_000 else 1,
                resume=arguments.resume,
            )
            values = comparison.values(label, name)
            if name.startswith("cec"):
                values = values - comparison.optimum(name)
            figures = experiment.means[label], np.mean(values), values.min(), values.max()
            shown = ["" if value is None else f"{value:.9g}" for value in figures]
            rows.append([experiment.group, experiment.label(), label, budget, runs, *shown])
    header = [
        "table",
        "problem",
        "algorithm",
        "evaluations",
        "seeds",
        "paper",
        "mean",
        "best",
        "worst",
    ]
    table = Table(header, rows, "Objective values; for CEC functions, errors")
    print(table.render(arguments.format).rstrip())
