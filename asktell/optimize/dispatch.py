"""Keeping workers busy with an optimizer's designs."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from asktell.core.space.point import Point
from asktell.optimize.optimizer import Optimizer
from asktell.optimize.pools import Workers
from asktell.support.errors import ExhaustedError, WorkerLostError
from asktell.support.logs import log_stop
from asktell.support.signals import received, stopping_on_signals, uninterrupted
from asktell.support.threads import running_workers

logger = logging.getLogger(__name__)

_LOOK_AGAIN = 1.0  # seconds, so that a growing cluster is noticed
_LOOK_FOR_SIGNALS = 0.05
_LOSSES_FORGIVEN = 2  # a design that takes more workers down than this is itself the cause


class Dispatcher:
    """Runs designs on workers until the optimizer is done.

    `launch` starts a design. `record` tells its outcome, and returns true to start no more.
    Asynchronously, a free worker gets a new design at once. In batches, all workers wait for
    the slowest, which makes the search independent of timing.

    A signal takes effect between steps, so that none is left half done.
    """

    def __init__(
        self,
        optimizer: Optimizer,
        workers: Workers,
        launch: Callable[[Point], Future[Any]],
        record: Callable[[Point, Any], bool],
        batch: bool = False,
    ) -> None:
        self._optimizer, self._workers = optimizer, workers
        self._launch, self._record, self._batch = launch, record, batch
        self._running: dict[Future[Any], Point] = {}
        self._waiting: list[Point] = []
        self._split: Callable[[Point], list[Point]] = lambda point: [point]
        self._calls_per_design = 1
        self._losses: Counter[int] = Counter()  # by identity, as a design's calls share its id
        self._resting: list[tuple[float, Point]] = []  # each with the time when it may run again
        self._suspects: list[Point] = []  # their last try is made with nothing else running
        self._alone: Future[Any] | None = None
        self._error: BaseException | None = None  # raised when the runs under way have ended
        self._stopping = False
        self.is_held = False  # while set, only designs given to `run_again` are launched

    def split_designs(self, split: Callable[[Point], list[Point]], count: int) -> None:
        """Make each design `count` calls, which `launch` and `record` then get in its place."""
        self._split, self._calls_per_design = split, count

    def run(self, first: list[Point], in_order: bool = False) -> None:
        """`first` go before any is asked. `in_order` records each batch in the order asked."""
        with self._guarded(), self._optimizer.running():
            self.add(self._optimizer.interrupted() + self._optimizer.reserve(first))
            self._work(in_order)

    def run_only(self, point: Point) -> None:
        """Run one pending design, and ask for no other. Call while the optimizer is `running`."""
        self.is_held = True
        for call in self._split(point):
            self.run_again(call)
        with self._guarded():
            self._work(in_order=False)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        are_apart = self._workers.are_apart
        with stopping_on_signals(then_die=True), uninterrupted(), running_workers(are_apart):
            yield

    def _work(self, in_order: bool) -> None:
        try:
            self._fill()
            while self._running or ((self._resting or self._suspects) and not self._stopping):
                self._wait(in_order)
                self._fill()
            if self._error:
                raise self._error
        except BaseException:
            self._abandon()
            raise
        self._workers.close(abandon=False)

    def add(self, points: list[Point]) -> None:
        """Pending designs to run before any more are asked for."""
        self._waiting += [call for point in points for call in self._split(point)]

    def run_again(self, point: Point, after: float = 0.0) -> None:
        """For `record` to call: launch this design next, or after so many seconds.

        Its worker waits with it, so that an outage does not draw out design after design.
        """
        self._resting.append((time.monotonic() + after, point))

    def stop(self) -> None:
        """Launch no more."""
        self._stopping = True

    def _wait(self, in_order: bool) -> None:
        pause = _LOOK_AGAIN
        may_launch = not (self._stopping or self._suspects or self._alone in self._running)
        if self._resting and may_launch and len(self._running) < self._workers.capacity():
            pause = max(min(pause, min(due for due, _ in self._resting) - time.monotonic()), 0)
        watched = list(self._running)[:1] if in_order else list(self._running)
        deadline = time.monotonic() + pause
        while not any(future.done() for future in watched):
            received().raise_if_any()
            self._workers.check()
            if (left := min(deadline - time.monotonic(), _LOOK_FOR_SIGNALS)) <= 0:
                return
            if watched:
                wait(watched, left, FIRST_COMPLETED)
            else:
                time.sleep(left)
        for future in [each for each in watched if each.done()]:
            received().raise_if_any()
            self._collect(future)

    def _start(self, point: Point) -> Future[Any]:
        received().raise_if_any()
        future = self._launch(point)
        self._running[future] = point
        return future

    def _fill(self) -> None:
        received().raise_if_any()
        if self._stopping:
            return
        if self._suspects and not self._running:
            self._alone = self._start(self._suspects.pop(0))
        if self._suspects or self._alone in self._running:
            return
        for entry in [each for each in self._resting if each[0] <= time.monotonic()]:
            if len(self._running) < self._workers.capacity():
                self._resting = [each for each in self._resting if each is not entry]
                self._start(entry[1])
        if self.is_held:
            return
        if not (self._waiting or (self._batch and self._busy)) and self._free > 0:
            self.add(self._ask(math.ceil(self._free / self._calls_per_design)))
            if not (self._waiting or self._busy):
                self.add(self._optimizer.interrupted())
        while self._waiting and self._free > 0:
            self._start(self._waiting.pop(0))

    @property
    def _busy(self) -> int:
        return len(self._running) + len(self._resting)

    @property
    def _free(self) -> int:
        return self._workers.capacity() - self._busy

    def _ask(self, count: int) -> list[Point]:
        try:
            return self._optimizer.ask(count)
        except ExhaustedError as error:
            if self._optimizer.is_unused:
                raise  # not one design passes the rule
            if not self._busy:
                log_stop(self._optimizer.told, error)
            return []

    def _collect(self, future: Future[Any]) -> None:
        point = self._running.pop(future)
        if future.cancelled():
            raise self._workers.cancellation()
        error = future.exception()
        if error is None:
            outcome = future.result()
        elif self._workers.is_blameless(error):
            logger.info("design %d is run again: %s", point.id, error)
            return self.run_again(point)
        elif self._workers.was_lost(error):
            if self._forgives_loss(point):
                return
            outcome = WorkerLostError(f"its worker died {self._losses[id(point)]} times")
        elif isinstance(error, self._workers.outlasts):
            return self._stop_for(error)
        else:
            raise error
        self._losses.pop(id(point), None)
        if self._record(point, outcome):
            self.stop()

    def _forgives_loss(self, point: Point) -> bool:
        """Another design may have taken the worker down, so only a loss when alone is charged."""
        self._losses[id(point)] += 1
        if self._losses[id(point)] > _LOSSES_FORGIVEN:
            return False
        logger.info("the worker of design %d died, so it is run again", point.id)
        if self._losses[id(point)] == _LOSSES_FORGIVEN:
            self._suspects.append(point)
        else:
            self.run_again(point)
        return True

    def _stop_for(self, error: BaseException) -> None:
        if self._error is None and self._running:
            cause = str(error).partition("\n")[0].rstrip(":")
            logger.warning("%s; the search stops when the runs under way have ended", cause)
        self._error = self._error or error
        self.stop()

    def _abandon(self) -> None:
        """On the way out, keep the runs that have finished, and end the rest."""
        try:
            self._salvage()
            for future in self._running:
                with suppress(Exception):  # its scheduler is gone
                    self._workers.cancel(future)
        finally:
            self._workers.close(abandon=True)
        if self._workers.knows_of_stops:
            self._salvage()  # those whose outputs were still being read

    def _salvage(self) -> None:
        for future in list(self._running):
            if future.done() and not future.cancelled() and future.exception() is None:
                with suppress(Exception):
                    self._collect(future)
