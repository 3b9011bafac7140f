import os

# Small matrices gain nothing from BLAS threads, and parallel test workers fight over them.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

import asktell

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(params=asktell.list_algorithms())
def algorithm(request):
    return request.param


@pytest.fixture
def cli(capsys):
    """Runs the command in this process; returns its status, output and messages."""
    from asktell.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code or 0, *capsys.readouterr())

    return run
