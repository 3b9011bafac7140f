"""Your own loop around a solver that runs as another process, and sometimes crashes."""

import json
import subprocess
import sys

from asktell import Constraint, Optimizer, Real

# Stands in for your solver: a steel box-section cantilever, 1 m long, with 2 kN at its tip.
SOLVER = """
import json, sys
width, height, wall = json.load(sys.stdin)
if height / wall > 70:
    sys.exit("mesh too distorted")
area = width * height - (width - 2 * wall) * (height - 2 * wall)
inertia = (width * height**3 - (width - 2 * wall) * (height - 2 * wall) ** 3) / 12
tip = 2e3 * 1e9 / (3 * 210e3 * inertia)
json.dump({"mass": 7.85e-3 * area, "stress": 1e6 * height / inertia, "tip": tip}, sys.stdout)
"""

opt = Optimizer(
    [Real(20, 80, name="width"), Real(20, 120, name="height"), Real(1, 6, step=0.5, name="wall")],
    constraints=[Constraint("stress", upper=160), Constraint("tip", upper=4)],
    budget=80,
    random_state=1,
)
while not opt.done:
    x = opt.ask()
    command = [sys.executable, "-S", "-c", SOLVER]
    run = subprocess.run(command, input=json.dumps(x), capture_output=True, text=True)
    if run.returncode:
        opt.tell(x, None)
    else:
        output = json.loads(run.stdout)
        opt.tell(x, output["mass"], constraints=[output["stress"], output["tip"]])

result = opt.get_result()
print(result.message, result.x.params)
print(f"{result.fun:.4f} kg after {result.nfev} runs, of which {result.failed} crashed")
