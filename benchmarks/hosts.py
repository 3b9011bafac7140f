"""The welded beam in 150 evaluations through each host, beside that host's default. Seed 0."""

import sys
import tempfile
import warnings
from contextlib import chdir
from pathlib import Path

from asktell.text import Table

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from tests.integrations.hosts import HOSTS, Counter

rows = []
with (
    tempfile.TemporaryDirectory() as scratch,
    chdir(scratch),
    warnings.catch_warnings(action="ignore"),
):
    for host in HOSTS:
        rows.append([host.__name__])
        for ours in (True, False):
            host(counter := Counter(150), 150, 0, ours)
            rows[-1] += [counter.reached, f"{counter.gap:.1g}"]
header = [
    "host",
    "asktell: within 1e-4 after",
    "final gap",
    "default: within 1e-4 after",
    "final gap",
]
print(Table(header, rows, "Strictly feasible designs only").render("markdown"))
