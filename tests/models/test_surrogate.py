import numpy as np
import pytest

from asktell.core.space.space import Space
from asktell.models.scaling import Frame
from asktell.models.surrogate import Surrogate


def test_models_find_the_transforms_and_have_true_gradients():
    frame, rng = Frame(Space([(0.5, 9.0)] * 3)), np.random.default_rng(0)

    def responses(places):
        x = frame.designs(places)
        return np.column_stack([x @ [1, 2, 3], x[:, 0] ** 3 / x[:, 1] - 7, (1 / x).sum(axis=1)])

    centre, *others, test = rng.uniform(0.2, 0.8, (14, 3))
    own, others = responses(centre[None])[0], np.array(others)
    model = Surrogate(frame, centre, own, others, responses(others), own[None])
    values, gradients = model(test)
    assert model.warp.inverse(values) == pytest.approx(responses(test[None])[0], rel=0.02)
    differences = [
        (model(test + step)[0] - model(test - step)[0]) / 2e-6 for step in 1e-6 * np.eye(3)
    ]
    assert gradients == pytest.approx(np.transpose(differences), rel=1e-5, abs=1e-6)
