"""Where evaluations run: worker processes, the user's executor, or a Dask cluster."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from asktell.support.errors import whole_number
from asktell.support.signals import received

logger = logging.getLogger(__name__)

_COUNT_AGAIN = 1.0  # seconds between questions to a Dask scheduler
_SILENT_WAIT = 1.0  # before the user is told that it has no worker
_LONGEST_SILENCE = 120.0  # after which it counts as gone
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def worker_count(n_jobs: int) -> int:
    """The number of workers that `n_jobs` stands for; -1 is one per core."""
    if n_jobs == -1:
        from loky import cpu_count

        return cpu_count()
    return whole_number(n_jobs, "n_jobs (or -1 for every core)", 1)


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Single-threaded workers that accept lambdas, and end with the block."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, env=dict.fromkeys(_THREAD_LIMITS, "1"))
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


class Workers:
    """An executor, and how many calls to keep in flight on it."""

    # After such an error of one call, the calls under way are finished before it is raised.
    outlasts: tuple[type[Exception], ...] = ()
    # Whether a call that a stop cut short always raises, and so cannot pass for a result.
    knows_of_stops = False
    # Whether the user's code runs in other processes, which do not share this one's BLAS setting.
    are_apart = True

    def __init__(self, executor: Any, count: int | None) -> None:
        self._executor = executor
        self._count = count or getattr(executor, "_max_workers", None) or worker_count(-1)

    def capacity(self) -> int:
        return self._count

    def check(self) -> None:
        """Raises if no call can ever finish."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._executor.submit(function, *arguments)

    def was_lost(self, error: BaseException) -> bool:
        """Whether the error means that a worker died, so that the call can be made again."""
        return False

    def is_blameless(self, error: BaseException) -> bool:
        """Whether the call was cut short by what cannot be its fault, and is simply made again."""
        return False

    def cancellation(self) -> Exception:
        """The error for a call that the executor gave up."""
        return CancelledError("the executor cancelled an evaluation")

    def cancel(self, future: Future[Any]) -> None:
        future.cancel()

    def close(self, abandon: bool) -> None:
        """Release what was started here."""


class _Slot:
    """One worker process, with whatever the function starts in it."""

    def __init__(self) -> None:
        from loky import ProcessPoolExecutor

        from asktell.support.families import Family, grace_period
        from asktell.support.watchdog import WATCHDOG

        self.family = Family()
        WATCHDOG.watch(self.family.token, grace_period())
        self.pool = ProcessPoolExecutor(1, env=self.family.environment)


def _close_slots(slots: list[_Slot], abandon: bool) -> None:
    from asktell.support.families import end_families, grace_period
    from asktell.support.watchdog import WATCHDOG

    if abandon:
        signals = received()
        end_families([slot.family for slot in slots], grace_period(), lambda: signals.is_urgent)
    for slot in slots:
        slot.pool.shutdown(kill_workers=abandon)
        WATCHDOG.forget(slot.family.token)


class ProcessWorkers(Workers):
    """A pool of one process per slot, so that a crash takes no other evaluation with it."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._slots: dict[Future[Any], _Slot] = {}

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        self.check()
        for finished in [future for future in self._slots if future.done()]:
            slot = self._slots.pop(finished)
            try:
                future = slot.pool.submit(function, *arguments)
                break
            except BrokenExecutor:
                _close_slots([slot], abandon=True)
        else:
            slot = _Slot()
            future = slot.pool.submit(function, *arguments)
        self._slots[future] = slot
        return future

    def check(self) -> None:
        """A dead worker's solver must not run on beside the design's next try."""
        for future in [each for each in self._slots if each.done() and not each.cancelled()]:
            if (error := future.exception()) and self.was_lost(error):
                _close_slots([self._slots.pop(future)], abandon=True)

    def was_lost(self, error: BaseException) -> bool:
        return type(error).__name__ == "TerminatedWorkerError"

    def cancel(self, future: Future[Any]) -> None:
        """Closing ends every call; loky stumbles over one that was cancelled before."""

    def close(self, abandon: bool) -> None:
        self.check()
        slots, self._slots = list(self._slots.values()), {}
        _close_slots(slots, abandon)


class DaskWorkers(Workers):
    """A Dask cluster, which may grow and shrink, and whose scheduler may go away."""

    def __init__(self, client: Any, count: int | None) -> None:
        self._client, self._fixed = client, count
        self._executor = client.get_executor(pure=False)
        self.are_apart = getattr(client.cluster, "processes", True) is not False
        self._address = client.scheduler.address if client.scheduler else "its address"
        self._threads: int | None = None
        self._asked = self._answered = time.monotonic()
        self._staffed = time.monotonic()  # when it last had a worker
        self._has_said_it_waits = False
        self._counting: threading.Thread | None = None

    def _count_threads(self) -> None:
        with suppress(Exception):  # `check` notices the silence
            self._threads = sum(self._client.nthreads().values())
            self._answered = time.monotonic()

    def _ask_the_scheduler(self) -> None:
        """In a thread, since one that has hung would hold up Ctrl-C."""
        if self._counting and self._counting.is_alive():
            return
        if self._threads is None or time.monotonic() > self._answered + _COUNT_AGAIN:
            self._asked = time.monotonic()
            self._counting = threading.Thread(target=self._count_threads, daemon=True)
            self._counting.start()
            self._counting.join(_COUNT_AGAIN if self._threads is None else 0)

    def capacity(self) -> int:
        self._ask_the_scheduler()
        return self._fixed or self._threads or 1

    def check(self) -> None:
        self._ask_the_scheduler()
        now = time.monotonic()
        is_silent = self._answered < self._asked < now - _LONGEST_SILENCE
        if self._client.status != "running" or is_silent:
            raise self.cancellation()
        if self._threads != 0:
            self._staffed, self._has_said_it_waits = now, False
        elif now > self._staffed + _SILENT_WAIT and not self._has_said_it_waits:
            self._has_said_it_waits = True
            logger.warning("the Dask scheduler at %s has no worker; waiting for one", self._address)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            return super().submit(function, *arguments)
        except Exception:
            self.check()
            raise

    def cancellation(self) -> Exception:
        return ConnectionError(
            f"the Dask scheduler at {self._address} has gone, or has dropped its tasks. "
            "What was recorded is safe, and the designs that were running stay pending"
        )

    def was_lost(self, error: BaseException) -> bool:
        return type(error).__name__ == "KilledWorker"


def workers_for(n_jobs: int, executor: Any) -> Workers:
    """The workers that the arguments of `minimize` name."""
    count = worker_count(n_jobs)
    if executor is None:
        return ProcessWorkers(count)
    if hasattr(executor, "get_executor"):
        return DaskWorkers(executor, count if count > 1 else None)
    if not hasattr(executor, "submit"):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}"
        )
    workers = Workers(executor, count if count > 1 else None)
    workers.are_apart = type(executor).__name__.endswith("ProcessPoolExecutor")
    return workers
