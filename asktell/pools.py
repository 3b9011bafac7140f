"""Pools of worker processes."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from asktell.core.errors import whole_number

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def worker_count(n_jobs: int) -> int:
    """The number of workers that `n_jobs` stands for; -1 is one per core."""
    if n_jobs == -1:
        from loky import cpu_count

        return cpu_count()
    return whole_number(n_jobs, "n_jobs (or -1 for every core)", 1)


@contextmanager
def process_pool(workers: int, single_threaded: bool = False) -> Iterator[Executor]:
    """A pool that accepts lambdas and notebook functions, and leaves no process behind."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, env=dict.fromkeys(_THREAD_LIMITS, "1") if single_threaded else None
    )
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()
