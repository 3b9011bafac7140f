"""Keeping BLAS to one thread while designs are proposed.

The matrices are small, so more threads only wait for each other, and for much longer when solvers
fill the cores. The setting belongs to the whole process, so it is left alone whenever another
thread may be running a function of the user's.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any


class _ThisThread(threading.local):
    def __init__(self) -> None:
        self.limits: list[ExitStack] = []  # one for each `one_thread` that it is within
        self.are_workers_apart: bool | None = None  # None if it runs no workers


_HERE = _ThisThread()
_LOCK = threading.Lock()  # so that no thread takes another's limit for the user's setting


@cache
def _libraries(has_scipy: bool) -> Any:
    """Finding them takes milliseconds, so it is done again only once SciPy has brought its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _is_alone() -> bool:
    if _HERE.are_workers_apart is not None:
        return _HERE.are_workers_apart
    # Those of a notebook or a progress bar are daemons, and those of a pool are not.
    here = threading.current_thread()
    return all(each.daemon or each is here for each in threading.enumerate())


def _limit(stack: ExitStack) -> None:
    libraries = _libraries("scipy.linalg" in sys.modules)
    with _LOCK:
        if any((each.num_threads or 1) > 1 for each in libraries.lib_controllers) and _is_alone():
            stack.enter_context(libraries.limit(limits=1))


@contextmanager
def one_thread() -> Iterator[None]:
    """Enter it again after importing SciPy, to take in its BLAS too."""
    with ExitStack() as stack:
        _limit(stack)
        _HERE.limits.append(stack)
        try:
            yield
        finally:
            _HERE.limits.pop()


@contextmanager
def usual_threads() -> Iterator[None]:
    """For a function of the user's that is called within `one_thread`."""
    for stack in reversed(_HERE.limits):
        stack.close()
    try:
        yield
    finally:
        if _HERE.limits:
            _limit(_HERE.limits[0])


@contextmanager
def running_workers(are_apart: bool) -> Iterator[None]:
    """Says whether they are other processes, which is surer than a look at the threads."""
    before, _HERE.are_workers_apart = _HERE.are_workers_apart, are_apart
    try:
        yield
    finally:
        _HERE.are_workers_apart = before
