"""The package's logging, which goes through the standard logger "asktell"."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

PACKAGE_LOGGER = logging.getLogger("asktell")
_LEVEL_LOCK = threading.RLock()  # so that no thread restores another's muted level


def log_stop(told: int, reason: object) -> None:
    PACKAGE_LOGGER.info("After %d evaluations: the search stops, because %s.", told, reason)


class _Holder(logging.Handler):
    """Stands in for the package's handlers, and keeps this thread's records from them."""

    def __init__(self) -> None:
        super().__init__()
        self.records: list[logging.LogRecord] = []
        self._thread = threading.get_ident()
        self._usual = logging.Logger(PACKAGE_LOGGER.name)
        self._usual.parent, self._usual.handlers = PACKAGE_LOGGER.parent, PACKAGE_LOGGER.handlers
        self._usual.propagate = PACKAGE_LOGGER.propagate

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread:
            self.records.append(record)
        else:
            self._usual.callHandlers(record)


@contextmanager
def held_back() -> Iterator[list[logging.LogRecord]]:
    """Collect what would be logged, for `release` to log if it turns out to have happened."""
    if not PACKAGE_LOGGER.isEnabledFor(logging.INFO):
        yield []
        return
    with _LEVEL_LOCK:
        holder, usual = _Holder(), (PACKAGE_LOGGER.handlers, PACKAGE_LOGGER.propagate)
        PACKAGE_LOGGER.handlers, PACKAGE_LOGGER.propagate = [holder], False
        try:
            yield holder.records
        finally:
            PACKAGE_LOGGER.handlers, PACKAGE_LOGGER.propagate = usual


def release(records: list[logging.LogRecord]) -> None:
    for record in records:
        PACKAGE_LOGGER.callHandlers(record)


@contextmanager
def muted() -> Iterator[None]:
    """Log nothing below a warning."""
    with _LEVEL_LOCK:
        level = PACKAGE_LOGGER.level
        PACKAGE_LOGGER.setLevel(max(level, logging.WARNING))
        try:
            yield
        finally:
            PACKAGE_LOGGER.setLevel(level)
