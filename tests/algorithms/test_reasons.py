"""The log of `auto` and the trust region says what happened, when and why."""

import logging
import re
from itertools import pairwise

import pytest

from asktell import Optimizer, minimize
from asktell.algorithms.ensembles.auto import StageReason
from asktell.algorithms.trust_region.reasons import Beginning, Ending
from asktell.algorithms.trust_region.settling import Verdict

PLANE = [(-5.0, 5.0)] * 2


def bowl(x):
    return sum((v - 1.3) ** 2 for v in x) + 1


def valley(x):
    return sum(100 * abs(b - a * a) ** 1.5 + (1 - a) ** 2 for a, b in pairwise(x))


@pytest.fixture
def search(caplog):
    """Runs a search, until a text is logged if one is given, and returns its reasons."""
    caplog.set_level(logging.INFO, "asktell.algorithms")

    def search(func, dimensions, budget, until=None, **arguments):
        def stop(_):
            return until is not None and until in caplog.text

        minimize(func, dimensions, budget=budget, random_state=0, callback=stop, **arguments)
        return [record.reason for record in caplog.records if hasattr(record, "reason")]

    return search


def count_in(message):
    return int(re.match(r"After (\d+) evaluations: ", message)[1])


@pytest.mark.parametrize(
    ("variables", "stage", "reason"),
    [
        (200, "trust-region", StageReason.FEW_VARIABLES),
        (201, "cma-es", StageReason.TOO_MANY_FOR_MODELS),
        (301, "l-shade", StageReason.TOO_MANY_FOR_COVARIANCE),
    ],
)
def test_auto_says_why_it_starts_as_it_does(caplog, variables, stage, reason):
    caplog.set_level(logging.INFO, "asktell.algorithms")
    Optimizer([(0.0, 1.0)] * variables).ask()
    assert [record.reason for record in caplog.records] == [reason]
    assert f"auto starts with {stage}, because {reason.value}." in caplog.text


def test_an_ample_budget_goes_through_every_stage(search, caplog):
    assert search(bowl, PLANE, 2000, until="starts l-shade") == [
        StageReason.FEW_VARIABLES,
        Beginning.FIRST,
        Ending.CONVERGED,
        Beginning.FRESH_START,
        Verdict.ONE_BASIN,
        StageReason.AT_REST,
        StageReason.CONVERGED,
    ]
    assert "ends trust-region and starts cma-es" in caplog.messages[5]
    assert "ends cma-es and starts l-shade" in caplog.messages[6]


def test_the_counts_are_true(search, caplog):
    logged_before = []

    def func(x):
        logged_before.append(len(caplog.records))
        return bowl(x)

    reasons = search(func, PLANE, 200, until="starts cma-es")
    for number, message in enumerate(caplog.messages):
        assert count_in(message) == sum(seen <= number for seen in logged_before), message
    assert reasons[-1] is StageReason.NO_GAIN
    assert "because 3 fresh starts in a row brought no gain" in caplog.messages[-1]
    ends = [reason for reason in reasons if isinstance(reason, Ending)]
    assert len(ends) == 1 + 3 and Ending.CANNOT_WIN in ends


def test_a_long_valley_uses_up_the_allowance(search, caplog):
    reasons = search(valley, [(-2.0, 2.0)] * 4, 2000, until="starts cma-es")
    assert reasons[-1] is StageReason.ALLOWANCE_USED
    assert count_in(caplog.messages[-1]) == 100 + 20 * 4 + 1
    assert "is slow, so it is taken to follow a narrow valley" in caplog.text


def test_a_round_of_l_shade_ends(search, caplog):
    search(bowl, PLANE, 2000, until="ends l-shade")
    assert caplog.records[-1].reason is StageReason.ROUND_FINISHED


def test_a_grid_is_hopped_over_and_then_runs_out(search):
    reasons = search(bowl, [(0, 30)] * 2, 700, until="tried before")
    assert reasons[2:4] == [Ending.GRID_SEARCHED, Beginning.HOP]
    assert reasons[-1] is StageReason.NOTHING_NEW


def test_an_infeasible_end_is_not_called_converged(search):
    reasons = search(lambda x: (bowl(x), [6 + x[0]]), PLANE, 25)
    assert Ending.INFEASIBLE in reasons and Ending.CONVERGED not in reasons


def test_each_proposal_is_a_debug_line_with_its_radius(search, caplog):
    caplog.set_level(logging.DEBUG, "asktell.algorithms")
    search(bowl, PLANE, 12, algorithm="trust-region", radius=0.25)
    proposals = [record for record in caplog.records if "proposing" in record.msg]
    assert [count_in(record.getMessage()) for record in proposals] == list(range(12))
    assert {record.levelno for record in proposals} == {logging.DEBUG}
    assert proposals[4].getMessage().endswith("proposing a step; the radius is 0.25.")
    assert "times the prediction" in caplog.text


def test_a_search_prints_nothing_unasked(capsys, caplog):
    minimize(bowl, PLANE, budget=30, random_state=0)
    assert capsys.readouterr() == ("", "") and not caplog.records
