"""BLAS has one thread while designs are proposed, and the user's setting everywhere else."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import scipy.linalg  # noqa: F401
from threadpoolctl import ThreadpoolController

from asktell import Optimizer, minimize
from asktell.algorithms.registry import resolve
from tests.helpers import BOX

BLAS = ThreadpoolController().select(user_api="blas")


def threads():
    return {library.num_threads for library in BLAS.lib_controllers}


@pytest.fixture(autouse=True)
def two_threads():
    with BLAS.limit(limits=2):
        if threads() != {2}:
            pytest.skip("this BLAS has no threads to set")
        yield
        assert threads() == {2}


def watching(look):
    class Watched(resolve("random")):
        _uses_matrices = True

        def propose(self, state):
            look(self.task.spent)
            return type(proposal := super().propose(state))(proposal.x[:1])

    return Watched


def test_only_the_proposal_is_limited():
    inside, outside = set(), set()
    minimize(
        lambda x: outside.update(threads()) or 0.0,
        BOX,
        watching(lambda _: inside.update(threads())),
        budget=3,
        space_constraint=lambda x: outside.update(threads()) or True,
    )
    assert (inside, outside) == ({1}, {2})


def test_an_error_gives_the_setting_back():
    with pytest.raises(ZeroDivisionError):
        Optimizer(BOX, watching(lambda _: 1 / 0)).ask()
    assert threads() == {2}


def test_a_function_on_a_thread_keeps_its_setting_during_a_proposal():
    proposing, looked, seen = threading.Event(), threading.Event(), set()

    def look(spent):
        if spent:
            proposing.set()
            assert looked.wait(60)

    def func(x):
        if x.id == 1:
            assert proposing.wait(60)
            seen.update(threads())
            looked.set()
        return 0.0

    with ThreadPoolExecutor(2) as pool:
        minimize(func, BOX, watching(look), budget=3, executor=pool, n_jobs=2)
    assert seen == {2}
