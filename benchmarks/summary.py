"""Print each goal beside what the stored results show. It runs no search.

    python benchmarks/summary.py
    python benchmarks/summary.py --tables --against OTHER_CHECKOUT

With --against it also compares `auto` with the stored results of another checkout, on the built-in
problems and on COCO. Measure those again first, with evaluations.py and coco.py.
"""

import argparse
from pathlib import Path

import raw
from figures import goals, wide
from figures.layout import column, count, distinct, table, two_digits, where
from figures.standings import OURS, median_runs

ALLOWED_LOSS = 0.1


def built_in_medians(folder):
    rows = where(raw.read("evaluations", folder), set="built-in", contender=OURS)
    return {name: median_runs(where(rows, problem=name)) for name in distinct(rows, "problem")}


def coco_targets(folder):
    rows = where(raw.read("coco", folder), contender=OURS, instance=1)
    return {
        f"{suite}, D = {size}": sum(column(where(rows, suite=suite, dimension=size), "reached"))
        for suite, size in dict.fromkeys((row["suite"], row["dimension"]) for row in rows)
    }


def comparison(other):
    lines = []
    for unit, measure, worse in (("runs", built_in_medians, 1), ("targets", coco_targets, -1)):
        ours, theirs = measure(raw.FOLDER), measure(other)
        for name in (name for name in ours if name in theirs):
            ratio = ours[name] / theirs[name]
            verdict = "**worse by over a tenth**" if worse * (ratio - 1) > ALLOWED_LOSS else ""
            values = count(ours[name]), count(theirs[name]), two_digits(ratio)
            lines.append([f"{name}: {unit}", *values, verdict])
    return table(["Figure", "Here", "There", "Ratio", ""], lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--tables", action="store_true", help="also print the tables by problem")
    parser.add_argument("--against", type=Path, metavar="OTHER_CHECKOUT")
    arguments = parser.parse_args()
    texts = (wide.figures() if arguments.tables else {}) | goals.figures()
    if arguments.against:
        other = arguments.against / raw.FOLDER.relative_to(raw.ROOT)
        if not other.is_dir():
            parser.error(f"there are no stored results in {other}")
        texts["against the other checkout"] = comparison(other)
    for name, text in texts.items():
        print(f"{name}:\n{text}\n")


if __name__ == "__main__":
    main()
