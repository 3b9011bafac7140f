"""Running a command so that nothing of it outlives the run."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from asktell.simulation.readers import LOGS

_MARKER = "ASKTELL_RUN_FOLDER"  # inherited by descendants, even those that leave the group
_POLL = 0.1


class CancelledRunError(Exception):
    """The run was stopped from outside, and says nothing about its design."""


def run_command(
    command: list[str] | str, folder: Path, timeout: float | None, cancelled: threading.Event | None
) -> str | None:
    """Run in `folder`; a text goes through the shell. Returns why it failed, if it did."""
    with (folder / LOGS["stdout"]).open("wb") as out, (folder / LOGS["stderr"]).open("wb") as err:
        try:
            process = subprocess.Popen(
                command,
                shell=isinstance(command, str),
                cwd=folder,
                env=os.environ | {_MARKER: str(folder), "PWD": str(folder)},
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,  # a Ctrl-C must not look like the solver's own failure
            )
        except OSError as error:
            raise OSError(f"cannot start {command[0]!r}: {error.strerror}") from None
    # Popen.wait with a timeout sleeps between looks, which would leave workers idle.
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    deadline = time.monotonic() + (timeout or float("inf"))
    try:
        while waiter.is_alive():
            if cancelled and cancelled.is_set():
                raise CancelledRunError
            if time.monotonic() >= deadline:
                return f"timeout: stopped after {timeout:g} s"
            waiter.join(min(_POLL, deadline - time.monotonic()))
    finally:
        _end(process, folder, is_running=waiter.is_alive())
        waiter.join()
    if process.returncode < 0:
        return f"killed by signal {-process.returncode} ({signal.strsignal(-process.returncode)})"
    return f"exit status {process.returncode}" if process.returncode else None


def _end(process: subprocess.Popen[bytes], folder: Path, is_running: bool) -> None:
    family = []
    if is_running:
        with suppress(psutil.Error):
            family = [root := psutil.Process(process.pid), *root.children(recursive=True)]
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    if is_running:
        end_strays(folder)


def end_strays(folder: Path) -> None:
    """Kill the processes that were started for this run folder and are still there."""
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.pid != os.getpid() and process.environ().get(_MARKER) == str(folder):
                process.kill()
