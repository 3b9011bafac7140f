import pickle

import pytest

optuna = pytest.importorskip("optuna")

from asktell.integrations.optuna import AskTellSampler  # noqa: E402


def objective(trial):
    rate = trial.suggest_float("rate", 1e-4, 1, log=True)
    plate = trial.suggest_float("plate", 0.1, 1, step=0.1)
    count = trial.suggest_int("count", 1, 9, step=2)
    kind = trial.suggest_categorical("kind", ["a", None, "c"])
    if trial.number == 7:
        raise optuna.TrialPruned
    if trial.number == 9:
        raise RuntimeError
    trial.set_constraint("cap", rate - 0.01)
    return rate - (plate - 0.3) ** 2 - (count - 5) ** 2 / 10 + (kind is None)


def test_every_kind_of_parameter_and_trial():
    study = optuna.create_study(direction="maximize", sampler=AskTellSampler(random_state=0))
    study.enqueue_trial({"rate": 0.5, "plate": 0.5, "count": 1, "kind": "a"})
    study.optimize(objective, n_trials=12, catch=RuntimeError)
    study.enqueue_trial({"count": 9})
    study.sampler = pickle.loads(pickle.dumps(study.sampler))
    study.optimize(objective, n_trials=40, n_jobs=2)
    assert study.best_value == pytest.approx(1.01, abs=1e-4)
    assert len({tuple(trial.params.values()) for trial in study.trials}) == 52


def test_a_reloaded_study_goes_on_from_what_it_knows(tmp_path):
    def bowl(trial):
        return sum((trial.suggest_float(name, -5, 5) - 1) ** 2 for name in "abc")

    def storage():
        return optuna.storages.JournalStorage(
            optuna.storages.journal.JournalFileBackend(str(tmp_path / "log"))
        )

    optuna.create_study(
        study_name="s", storage=storage(), sampler=optuna.samplers.RandomSampler(0)
    ).optimize(bowl, n_trials=15)
    study = optuna.load_study(
        study_name="s", storage=storage(), sampler=AskTellSampler(random_state=0)
    )
    study.optimize(bowl, n_trials=4)
    assert study.best_value < 1e-3
