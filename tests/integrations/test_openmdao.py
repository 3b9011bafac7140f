import numpy as np
import pytest

om = pytest.importorskip("openmdao.api")

from openmdao.test_suite.components.sellar_feature import SellarMDA  # noqa: E402

from asktell.integrations.openmdao import AskTellDriver  # noqa: E402


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_sellar_with_scaling_and_a_recorder(tmp_path):
    problem = om.Problem(SellarMDA(), AskTellDriver(budget=100, random_state=0), reports=False)
    model = problem.model
    model.add_design_var("x", lower=0, upper=10, ref=-4, ref0=1)
    model.add_design_var("z", lower=np.array([-10, 0]), upper=10, scaler=np.array([100, 0.1]))
    model.add_objective("obj", ref=30)
    model.add_constraint("con1", upper=0, scaler=-5, adder=2)
    model.add_constraint("con2", lower=-99, upper=0)
    problem.driver.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    problem.setup()
    problem.set_solver_print(-1)
    assert problem.run_driver().success
    problem.cleanup()
    assert problem.get_val("obj") == pytest.approx(3.18339, rel=1e-4)
    assert problem.get_val("z") == pytest.approx([1.9776, 0], abs=1e-3)
    cases = om.CaseReader(tmp_path / "cases.sql").get_cases("driver")
    assert len(cases) in (100, 101) and cases[-1]["obj"] == problem.get_val("obj")


class Plate(om.ExplicitComponent):
    def setup(self):
        self.add_input("width", 1.0, units="m")
        self.add_discrete_input("count", 2)
        self.add_output("value")
        self.add_output("total", units="m")

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        count = discrete_inputs["count"]
        if count > 7:
            raise om.AnalysisError("too many")
        outputs["total"], outputs["value"] = (
            count * inputs["width"],
            -((count - 4) ** 2) + inputs["width"],
        )


@pytest.mark.parametrize(("total", "success"), [(200, True), (99_999, False)])
def test_units_integers_equalities_maximising_and_failures(total, success):
    problem = om.Problem(driver=AskTellDriver(budget=40, random_state=0), reports=False)
    problem.model.add_subsystem("plate", Plate(), promotes=["*"])
    problem.model.add_design_var("width", lower=10, upper=300, units="cm")
    problem.model.add_design_var("count", lower=1, upper=9)
    problem.model.add_objective("value", scaler=-1)
    problem.model.add_constraint("total", equals=total, units="cm")
    problem.setup()
    assert problem.run_driver().success == success
    assert not success or (problem.get_val("count"), problem.get_val("width")[0]) == pytest.approx(
        (4, 0.5)
    )
