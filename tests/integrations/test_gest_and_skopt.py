import numpy as np
import pytest

import asktell
from asktell.integrations.skopt import Optimizer


def test_a_generator_follows_the_standard():
    vocs = pytest.importorskip("gest_api.vocs").VOCS(
        variables={"a": [0, 1], "n": {1, 2, 4}},
        objectives={"f": "MAXIMIZE"},
        constraints={"c": ["GREATER_THAN", 0], "d": ["BOUNDS", 0, 1]},
        constants={"k": 7},
    )
    from asktell.integrations.gest import AskTellGenerator

    generator = AskTellGenerator(vocs, budget=6, random_state=0)
    first, second, third = generator.suggest(3)
    assert set(first) == {"a", "n", "k", "_id"}
    with pytest.raises(ValueError, match="only 3"):
        generator.suggest(4)
    with pytest.raises(ValueError, match="_id 4"):
        generator.ingest([first | {"_id": 4}])
    foreign = {"a": 0.5, "n": 2, "f": 2, "c": 1, "d": 1}
    generator.ingest(
        [first | {"f": 9, "c": 0, "d": 0}, second, third | {"f": 1, "c": 1, "d": 0}, foreign]
    )
    result = generator.optimizer.get_result()
    assert (result.x, result.nfev, result.failed, len(generator.suggest(2))) == ([0.5, 2], 4, 1, 2)


def test_a_scikit_optimize_script_runs(tmp_path):
    skopt = pytest.importorskip("skopt")
    from matplotlib.figure import Figure
    from skopt.callbacks import CheckpointSaver, DeltaXStopper, ThresholdStopper
    from skopt.plots import plot_convergence
    from skopt.space import Categorical, Integer, Real

    space = [
        Real(1e-3, 1, prior="log-uniform", name="rate"),
        Integer(1, 5),
        Categorical(["a", "b"]),
        (0.0, 1.0),
    ]
    with pytest.warns(UserWarning, match="base_estimator, n_initial_points, acq_func") as caught:
        opt = Optimizer(
            space, "GP", n_initial_points=5, acq_func="EI", random_state=np.random.RandomState(0)
        )
    assert len(caught) == 1
    for _ in range(5):
        xs = opt.ask(n_points=3, strategy="cl_mean")
        result = opt.tell(xs, [x[0] + x[1] + x[3] for x in xs], fit=True)
    assert (
        len(opt.Xi) == len(opt.yi) == 15 and result.fun == min(opt.yi) and result.space.n_dims == 4
    )

    callbacks = [
        DeltaXStopper(1e-9),
        ThresholdStopper(0.01),
        CheckpointSaver(str(tmp_path / "r.pkl")),
    ]
    ours = asktell.minimize(
        lambda x: x[0] ** 2, [(-1.0, 2.0)], budget=99, callback=callbacks, random_state=0
    )
    assert ours.nfev < 20 and skopt.load(tmp_path / "r.pkl").fun == ours.fun
    ax = plot_convergence(result, ours, ax=Figure().subplots())
    assert [line.get_ydata()[-1] for line in ax.lines] == [result.fun, ours.fun]


def test_a_small_space_does_not_end_a_scikit_optimize_loop():
    opt = Optimizer([(1, 3)])
    for _ in range(6):
        result = opt.tell(x := opt.ask(), x[0])
    assert result.x == x == [1]
