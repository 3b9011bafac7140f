"""Launching a study's simulator for one trial, and keeping a row for every launch."""

import json
import time
import warnings
from concurrent.futures import Future, InvalidStateError
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from asktell.core.record.evaluation import Run, RunStatus, Status, Values
from asktell.optimize.optimizer import Optimizer
from asktell.problems.cases import in_case
from asktell.simulation.inputs import input_digest
from asktell.simulation.jobs import Outcome, keep_returned_files, shelve_folder
from asktell.simulation.later_blocks import notes_on_later_blocks
from asktell.storage.database import Database
from asktell.study.definition import Definition, is_undefined
from asktell.study.schema import CHECK
from asktell.study.trials import Check, Trial, Unlaunched
from asktell.study.workers import SimulatorWorkers
from asktell.support.errors import StudyWarning


class TwinEnded:
    """The run that had this trial's input has ended, so the trial can be looked at again."""


class Launcher:
    """Starts runs, and never starts one whose input the solver has already been given."""

    def __init__(self, study: Definition, optimizer: Optimizer, workers: SimulatorWorkers) -> None:
        assert study.simulator and optimizer.database
        self._study, self._simulator, self._workers = study, study.simulator, workers
        self._optimizer, self._database = optimizer, optimizer.database
        constant: Any = study.context["simulator"]
        if study.problem.cases:
            # A case's run keeps its outputs, which hold only while they are read and judged alike.
            marker = study.simulator.settings.fail_on
            constant = [constant, study.context["outputs"], marker and marker.model_dump()]
        self._constant = json.dumps(constant, sort_keys=True)
        # With no placeholder, the solver must get its design in some way that cannot be seen here.
        self._can_share = bool(study.placeholders.written)
        # A copy of a noisy result would pass for a second run that agrees with it.
        self._can_share &= not (optimizer.repeats or optimizer.noisy)
        self._running: dict[tuple[int, str], tuple[Run, Future[Any]]] = {}  # by the trial's key
        self._looked_over: set[str] = set()  # cases
        self._noted: set[str] = set()
        self.shares_failures = True

    def launch(self, trial: Trial) -> Future[Any]:
        """The future gives an `Outcome`, an `Unlaunched` or a `TwinEnded`."""
        if trial.key in self._running:
            self.end(trial, Outcome(RunStatus.INTERRUPTED, "its worker died"))
        is_check, placeholders = isinstance(trial, Check), self._study.placeholders
        try:
            values = placeholders.values(trial, trial.case)
            # An outage may show in a solver's handling of new ids only, such as of scratch space.
            run_id = self._optimizer.next_id if is_check else trial.id
            job = self._simulator.job(values, run_id, remote=self._workers.is_remote)
        except ValueError as error:
            return finished(Unlaunched({}, str(error)))
        job.optional = self._study.problem.spare_in(trial.case)
        digest = input_digest(job, list(self._simulator.templates), self._constant)
        if not is_check and (shared := self._shared(trial, digest)):
            return shared
        runs, case = self._study.runs, CHECK if is_check else trial.case
        run = Run(trial.id, started=time.time(), folder=trial.folder, digest=digest, case=case)
        run.inputs = self._study.problem.overrides(trial.case)
        shelved = shelve_folder(runs / run.folder)
        with self._database.transaction():
            if shelved:
                self._database.move_runs(run.folder, shelved.relative_to(runs).as_posix())
            self._database.save_run(run)
        future = self._workers.launch(job, runs / run.folder)
        self._running[trial.key] = run, future
        return future

    def _shared(self, trial: Trial, digest: str) -> Future[Any] | None:
        """The result of an earlier run with the same input, as when a variable is switched off."""
        for run, running in self._running.values() if self._can_share else ():
            if run.digest == digest and run.case != CHECK:
                return _after(running)
        with self._database.transaction(write=False):
            runs = [run for run in self._database.runs_with(digest) if run.case != CHECK]
        own = [run for run in runs if (run.id, run.case) == trial.key]
        # Its own may have finished before a kill, or beside a failed case.
        candidates = own + runs if self._can_share else own
        if trial.case:
            return self._shared_case(trial.case, candidates, digest)
        for run in candidates:
            with suppress(ValueError):  # its design is pending, or set aside
                if found := self._result_of(run):
                    return finished(found)
        return None

    def _shared_case(self, case: str, runs: list[Run], digest: str) -> Future[Any] | None:
        for run in runs:
            if outputs := self._outputs_for(case, run, self._database):
                return finished(Unlaunched(outputs, twin=(run.id, run.case)))
        return self._borrowed(case, digest) if self._can_share else None

    def _borrowed(self, case: str, digest: str) -> Future[Any] | None:
        for path in self._study.lenders:
            with closing(Database(path, check=False)) as lender, lender.transaction(write=False):
                for run in lender.runs_with(digest):
                    if outputs := self._outputs_for(case, run, lender):
                        return finished(Unlaunched(outputs))
        return None

    def _result_of(self, run: Run) -> Unlaunched | None:
        twin = self._optimizer.evaluation(run.id)
        # A formula that is undefined for the twin may well be defined for this design.
        has_failed = twin.status is Status.FAILED and not is_undefined(twin.reason)
        if has_failed and not self.shares_failures:
            return None
        return Unlaunched(twin.outputs, twin.reason if has_failed else "", (run.id, ""))

    def _outputs_for(self, case: str, run: Run, database: Database) -> Values | None:
        """Those of a case's run, if it has all that this case needs. Another may need fewer."""
        if run.status is not RunStatus.OK or run.case == CHECK:
            return None
        problem, outputs = self._study.problem, run.outputs
        if not outputs:
            with database.transaction(write=False):
                told = database.outputs_of(run.id)
            outputs = {n: told.get(in_case(run.case, n), np.nan) for n in problem.run_outputs}
        needed = outputs.keys() - problem.spare_in(case)
        return outputs if all(np.isfinite(outputs[name]).all() for name in needed) else None

    def look_over(self, trial: Trial) -> None:
        """Say what the first run of a case that has worked shows about how its outputs are read."""
        if trial.case not in self._looked_over:
            self._looked_over.add(trial.case)
            folder, outputs = self._study.runs / trial.folder, self._study.file.outputs
            for note in notes_on_later_blocks(folder, outputs):
                if note not in self._noted:
                    self._noted.add(note)
                    warnings.warn(note, StudyWarning, stacklevel=1)

    def keep_files(self, trial: Trial, outcome: Outcome) -> None:
        """Put what came back from a remote run into its folder."""
        if outcome.files and trial.key in self._running:
            keep_returned_files(self._study.runs / trial.folder, outcome)
            outcome.files = {}

    def store(self, trial: Trial, outcome: Outcome) -> None:
        """Store how the trial's run ended. It may be part of a larger transaction."""
        self._store(trial.key, outcome)

    def _store(self, key: tuple[int, str], outcome: Outcome) -> None:
        if key not in self._running:
            return
        run = self._running[key][0]
        assert run.started is not None
        ended = replace(run, status=outcome.status, reason=outcome.reason, log=outcome.log)
        if outcome.started is None:
            ended.seconds = time.time() - run.started
        else:
            ended.started, ended.seconds = outcome.started, outcome.seconds
        if run.case not in ("", CHECK) and outcome.status is RunStatus.OK:
            ended.outputs = outcome.outputs  # until its design's evaluation has them
        with self._database.transaction():
            self._database.save_run(ended)

    def hand_over_outputs(self, id: int) -> None:
        """The design's evaluation holds them now. Call in the transaction that stores it."""
        for run in self._database.runs_of(id):
            if run.outputs:
                self._database.save_run(replace(run, outputs={}))

    def forget(self, trial: Trial) -> None:
        self._running.pop(trial.key, None)

    def end(self, trial: Trial, outcome: Outcome) -> None:
        self.store(trial, outcome)
        self.forget(trial)

    def end_all(self, reason: str) -> None:
        with suppress(OSError):  # if this fails, the next solve marks them
            for key in list(self._running):
                self._store(key, Outcome(RunStatus.INTERRUPTED, reason))
                del self._running[key]


def finished(result: Any) -> Future[Any]:
    future = Future[Any]()
    future.set_result(result)
    return future


def _after(running: Future[Any]) -> Future[Any]:
    future = Future[Any]()

    def wake(_: Future[Any]) -> None:
        with suppress(InvalidStateError):  # it was cancelled
            future.set_result(TwinEnded())

    running.add_done_callback(wake)
    return future
