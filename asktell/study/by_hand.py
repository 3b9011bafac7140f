"""Single designs that the user adds to a study, or takes out of it."""

import warnings
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import numpy as np

from asktell.core.record.evaluation import Evaluation, Status
from asktell.core.space.digits import as_written
from asktell.core.space.point import Point
from asktell.core.space.space import Space
from asktell.optimize.optimizer import Optimizer
from asktell.study.definition import Definition
from asktell.study.solve import finish_search
from asktell.support.arrays import Array
from asktell.support.errors import StudyWarning, whole_number


def run_own_design(study: Definition, design: Array, dask: Any) -> Evaluation:
    """`design` is a table of one row."""
    values = _as_the_solver_reads_it(study.problem.space, design[0])
    with closing(study.optimizer(plain=True)) as optimizer, optimizer.running():
        with optimizer.transaction():
            point = _claim(optimizer, values)
        if any(point.id == each.id for each in optimizer.pending):
            finish_search(study, optimizer, 1, dask, batch=False, progress=False, only=point)
        return optimizer.evaluation(point.id)


def _as_the_solver_reads_it(space: Space, design: Array) -> list[Any]:
    rounded = design.copy()
    for j, (formats, least, most) in space.written.items():
        rounded[j] = min(max(as_written(float(design[j]), formats), least), most)
        if not np.isclose(rounded[j], design[j], rtol=1e-11, atol=0):
            note = (
                f"{space.names[j]} is run as {rounded[j]:g}, since its template has no more digits"
            )
            warnings.warn(note, StudyWarning, stacklevel=2)
    return space.values(rounded)


def _claim(optimizer: Optimizer, values: list[Any]) -> Point:
    """The design with its id. Unless it has an exact result already, it is now pending and ours."""
    database = optimizer.database
    assert database
    if new := optimizer.reserve([values], beyond_budget=True):
        return new[0]
    for point in optimizer.pending:
        if point == values:
            if database.is_being_run(point.id):
                raise ValueError(f"this design is being run now, as id {point.id}")
            optimizer.interrupted([point.id])
            return point
    # It may have been told rounded, so the nearest is the one.
    twins = sorted(
        optimizer.evaluations(),
        key=lambda each: (optimizer.space.distance(each.x, values), each.status is Status.FAILED),
    )
    if twins[0].status is Status.FAILED:
        optimizer.reopen([twins[0].id])
    elif optimizer.noisy:
        return optimizer.reserve([values], beyond_budget=True, again=True)[0]
    return twins[0].x


def cancel_designs(optimizer: Optimizer, designs: Iterable[Point | int]) -> None:
    ids = dict.fromkeys(d.id if isinstance(d, Point) else whole_number(d, "id") for d in designs)
    database = optimizer.database
    if database is None:
        raise ValueError("no design has been handed out yet")
    with optimizer.transaction():
        pending = {point.id for point in optimizer.pending}
        for id in ids:
            if id not in pending:
                raise ValueError(f"id {id} is not pending, so nothing was cancelled")
            if database.is_being_run(id):
                raise ValueError(f"a solve is running id {id} now, so nothing was cancelled")
            optimizer.cancel(id)
