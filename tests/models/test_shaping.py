import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asktell.core.space.space import Space
from asktell.models.bulk import BulkSurrogate
from asktell.models.kernel import TERMS, Kernel, Shape
from asktell.models.regression import Regression
from asktell.models.scaling import Frame
from asktell.models.shaping import reshaped


def random_shape(rng, width):
    root = rng.normal(size=(width, width))
    return Shape(*rng.uniform(0.1, 2, len(TERMS)), metric=root @ root.T + np.eye(width))


def learned(offsets, values, fits=25, reluctance=3):
    shape = Shape.open_minded()
    for _ in range(fits):
        regression = Regression(offsets, shape)
        shape = reshaped(regression, values[:, None], np.ones(1), offsets.shape[1], reluctance)
    return Regression(offsets, shape)


def left_out(regression, values):
    return np.median(abs(regression.left_out_errors(values[:, None])))


@given(st.integers(0, 1000), st.integers(1, 4))
@settings(max_examples=20, derandomize=True, deadline=None)
def test_the_traces_are_those_of_the_terms(seed, width):
    rng = np.random.default_rng(seed)
    offsets, other, shape = (
        rng.normal(size=(6, width)),
        rng.normal(size=(6, 6)),
        random_shape(rng, width),
    )
    kernel, other = Kernel(offsets, shape), other + other.T
    variances = np.array([getattr(shape, term) for term in TERMS])
    assert variances @ kernel.traces(other) == pytest.approx(np.vdot(kernel.matrix(), other))


@given(st.integers(0, 1000))
@settings(max_examples=15, derandomize=True, deadline=None)
def test_every_term_is_predicted_alike_in_bulk_and_has_its_true_gradient(seed):
    rng, frame = np.random.default_rng(seed), Frame(Space([(0.5, 9.0), (-1.0, 1.0), (1.0, 2.0)]))
    (centre, test, *places), values = rng.uniform(0.2, 0.8, (14, 3)), rng.normal(size=(12, 2))
    shapes, own = [random_shape(rng, 3), random_shape(rng, 3)], np.zeros(2)
    model = BulkSurrogate(
        frame, centre, own, np.array(places), values, own[None], shapes, lambda _: []
    )
    predicted, gradients = model(test)
    in_bulk, deviations = model.many(test[None])
    assert predicted == pytest.approx(in_bulk[0]) and model.deviations(test) == pytest.approx(
        deviations[0]
    )
    differences = [(model(test + h)[0] - model(test - h)[0]) / 2e-6 for h in 1e-6 * np.eye(3)]
    assert gradients == pytest.approx(np.transpose(differences), rel=1e-4, abs=1e-6)


def test_a_curvature_without_cross_terms_is_learned_from_few_points():
    rng = np.random.default_rng(0)
    offsets = rng.uniform(-0.3, 0.3, (40, 12))  # a full quadratic takes 90
    values = offsets**2 @ rng.uniform(1, 5, 12)
    plain = Regression(offsets, Shape())
    assert left_out(learned(offsets, values), values) < 0.01 * left_out(plain, values)


def test_the_metric_finds_a_valley_that_lies_aslant():
    rng, across = np.random.default_rng(0), np.ones(6) / np.sqrt(6)
    offsets = rng.uniform(-0.3, 0.3, (40, 6))
    values = np.cosh(6 * offsets @ across) - 1 + 0.1 * (offsets**2).sum(axis=1)
    sizes, axes = np.linalg.eigh(learned(offsets, values).shape.metric)
    assert abs(axes[:, -1] @ across) > 0.99 and sizes[-1] > 10 * sizes[-2]


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_noise_is_found_only_where_there_is_some(noise):
    rng = np.random.default_rng(0)
    offsets = rng.uniform(-0.2, 0.2, (60, 3))
    values = np.exp(offsets).sum(axis=1) - 3 + noise * rng.normal(size=60)
    regression = learned(offsets, values, reluctance=1)
    curvature = regression.errors(values[:, None], np.zeros(1), np.zeros(1))[0][0]
    assert curvature * np.sqrt(regression.shape.noise) == pytest.approx(noise, rel=0.3, abs=1e-5)
