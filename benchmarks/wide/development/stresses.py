"""Built-in designs whose stresses are noisy, to develop on."""

from functools import partial

from case import with_noisy_stresses
from problems import built_in

import engineering
from asktell.problems.problem import side_terms


def noisy(name):
    problem, case = engineering.get(name), built_in(name)
    any_design = problem.input_table(case.bounds.T[1:])
    _, limits, scales = problem.program(side_terms(problem.sides))(any_design).reshape(-1, 3).T
    stresses = [i for i, side in enumerate(problem.sides) if "stress" in side.constraint]
    return with_noisy_stresses(case, stresses, (limits / scales)[stresses])


PROBLEMS = {
    f"noisy-{name}": partial(noisy, name) for name in ("three-bar-truss", "spring", "welded-beam")
}
