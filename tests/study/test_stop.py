import json

import pytest

from asktell import ExhaustedError, Study
from tests.helpers import rewrite

STUDY = """
[study]
algorithm = "cma-es"
budget = 1500
seed = 1
[variables]
a = { low = 0, high = 4 }
[objective]
minimize = "1 + (a - 1)^2"
"""


@pytest.fixture
def study(tmp_path):
    (tmp_path / "bowl.toml").write_text(STUDY)
    return tmp_path / "bowl.toml"


def test_a_study_stops_stays_stopped_and_goes_on_without_the_key(study, cli):
    rewrite(study, "seed = 1", 'seed = 1\nstop = "converged"')
    solved = json.loads(cli("solve", study, "--json")[1])
    count, shown = solved["nfev"], json.loads(cli("status", study, "--json")[1])
    assert solved["converged"] and solved["converged_at"] == count < 1500
    assert all(shown[key] == solved[key] for key in ("converged", "converged_at", "message"))
    status, text, notes = cli("solve", study, "--budget", 9000)
    assert status == 0 and f"converged after {count} evaluations" in text
    assert "nothing was run; --stop budget" in notes
    with pytest.raises(ExhaustedError, match="has converged"):
        Study(study).ask()

    rewrite(study, 'stop = "converged"', "")
    _, text, notes = cli("solve", study, "--budget", count + 20)
    assert 'stop = "converged" would have saved the other 20' in text and not notes


def test_status_agrees_with_a_solve_that_had_flags(study, cli):
    flags = "--stop", "converged", "--algorithm", "de", "--option", "population_size=5"
    solved = json.loads(cli("solve", study, *flags, "--json")[1])
    _, text, notes = cli("status", study, "--json")
    assert solved["converged"] and json.loads(text)["message"] == solved["message"] and not notes


def test_a_wrong_value_is_named(study, cli):
    assert 'stop must be "converged" or "budget"' in cli("solve", study, "--stop", "soon")[2]
    assert not study.with_suffix(".db").exists()
    rewrite(study, "seed = 1", "stop = true")
    assert "'converged' or 'budget'" in cli("solve", study)[2]
