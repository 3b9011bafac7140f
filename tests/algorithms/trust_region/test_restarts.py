"""Looking beyond the first minimum, and knowing when to stop."""

import logging

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import engineering
from asktell import Categorical, Integer, Optimizer, Real, minimize
from asktell.algorithms.trust_region import restart_settings
from asktell.algorithms.trust_region.atlas import Atlas, Crossing
from asktell.algorithms.trust_region.settling import Verdict, chance_of_better
from asktell.core.protocol.scored import Scored
from asktell.core.space.space import Space
from asktell.models.global_model import GlobalModel, distances_between
from asktell.models.scaling import Frame
from tests.algorithms.helpers import until

PLANE = [(-5.0, 5.0)] * 2


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2 + 1


def two_wells(x):
    """The well at (-3, -3) has a depth of 1, and that at (2.5, 3) of 2."""
    return -np.exp(-((x[0] + 3) ** 2 + (x[1] + 3) ** 2) / 4) - 2 * np.exp(
        -((x[0] - 2.5) ** 2 + (x[1] - 3) ** 2) / 4
    )


def row(place, f, *g):
    return Scored(np.array([place], float), np.array([f], float), np.array([g], float))


def surveying(func, dimensions=PLANE, **arguments):
    """A search that has just proposed the first run of its first survey."""
    opt = Optimizer(dimensions, "trust-region", random_state=0, **arguments)
    while not opt.state.atlas.survey:
        x = opt.ask()
        opt.tell(x, func(x))
    return opt


def verdicts(caplog):
    reasons = [getattr(record, "reason", None) for record in caplog.records]
    return [reason for reason in reasons if isinstance(reason, Verdict)]


def test_a_search_from_the_poorer_well_stops_in_the_better_one(caplog):
    caplog.set_level(logging.INFO, "asktell.algorithms")
    result = minimize(two_wells, PLANE, x0=[-2.5, -3], stop="converged", budget=500, random_state=0)
    assert result.converged and result.nfev < 400
    assert result.fun == pytest.approx(-2, abs=1e-5)
    assert verdicts(caplog)[-1] is Verdict.NO_BETTER_BASIN


def test_scouts_find_the_best_of_many_feasible_islands():
    def islands(x):  # 729 balls of radius 0.25
        x = np.array(x)
        return ((x - 5) ** 2).sum(), [((x - np.clip(np.rint(x), 1, 9)) ** 2).sum() - 0.25**2]

    is_central = until(1.4)  # which 19 of them allow
    for seed in range(2):
        arguments = {"x0": [8.1, 2, 8], "random_state": seed, "callback": is_central}
        assert is_central(minimize(islands, [(0.0, 10.0)] * 3, budget=130, **arguments))


@pytest.mark.parametrize("name", engineering.list_problems())
def test_a_design_problem_stops_soon_after_it_is_solved(name):
    problem = engineering.get(name)
    is_solved, solved = until(problem.best_known.fun * (1 + 1e-6)), []
    result = minimize(
        problem.evaluate,
        problem.dimensions,
        stop="converged",
        budget=150,
        random_state=0,
        callback=lambda result: solved.append(is_solved(result)),
    )
    assert result.converged and result.nfev <= 3 * (solved.index(True) + 1)


def test_the_verdict_is_the_same_without_stop():
    stopped = minimize(bowl, PLANE, stop="converged", budget=60, random_state=0)
    assert stopped.nfev < 50
    before, after = (
        minimize(bowl, PLANE, budget=stopped.nfev + n, random_state=0) for n in (-2, 9)
    )
    assert after.converged and not before.converged and after.nfev == stopped.nfev + 9


def test_there_is_no_verdict_without_a_feasible_design():
    result = minimize(lambda x: (bowl(x), [6 + x[0]]), PLANE, stop="converged", budget=80)
    assert result.nfev == 80 and not result.converged


def test_more_minima_ask_for_more_descents():
    def needed(minima):
        return next(
            n for n in range(99) if chance_of_better(n, minima) < restart_settings.SLIM_CHANCE
        )

    assert [needed(1), needed(2), needed(99)] == [4, 6, 13]


@pytest.mark.parametrize(
    ("between", "rises", "doubted"),
    [
        (row([0.3], 6, -1), [False, False], [False, False]),
        (row([0.3], 9.9, -1), [False, False], [True, False]),
        (row([0.3], 11, -1), [True, False], [True, False]),
        (row([0.3], 6, 0.05), [False, False], [False, False]),
        (row([0.3], 6, 1), [False, True], [False, True]),
    ],
    ids=["slope", "plateau", "ridge", "slight bulge of a limit", "limit in the way"],
)
def test_what_a_crossing_shows(between, rises, doubted):
    crossing = Crossing(row([0], 10, -1), row([1], 0, 0), between.x[0], between)
    assert [each.tolist() for each in crossing.judged(np.ones(1))] == [rises, doubted]


def test_the_objective_may_rise_on_the_way_back_within_the_limits():
    between = row([0.3], 11, 1)
    crossing = Crossing(row([0], 10, 2), row([1], 0, 0), between.x[0], between)
    assert not np.any(crossing.judged(np.ones(1)))


def test_several_workers_scout_in_several_places():
    opt = surveying(two_wells)
    assert pdist(opt.ask(6)).min() > 0.3


def test_scouts_keep_to_the_rule_and_to_every_kind_of_variable():
    def func(x):
        return bowl(x) + {"a": 0, "b": 1, "c": 2}[x[2]]

    def rule(x):
        return x[0] + x[1] > 0

    opt = surveying(
        func, [Real(-5, 5), Integer(-5, 5), Categorical(list("abc"))], space_constraint=rule
    )
    unused = opt.state.proposals - opt.get_result().nfev
    for _ in range(8):
        x = opt.ask()
        opt.tell(x, func(x))
    # The optimizer would screen out a bad proposal, and the method would then have made another.
    assert opt.state.proposals - opt.get_result().nfev == unused


def test_scouts_learn_where_runs_fail():
    opt = Optimizer(PLANE, "trust-region", random_state=0)
    failed = []
    while len(failed) < 30:
        x = opt.ask()
        fails = x[0] + x[1] > 0 or x[0] < -2  # three quarters of the box
        if opt.state.atlas.survey:
            failed.append(fails)
        opt.tell(x, None if fails else bowl(x))
    assert np.mean(failed) < 0.35


def test_the_starting_sample_stays_near_what_has_run():
    def sampled(seed):
        opt = Optimizer([(-1.0, 1.0)] * 4, "trust-region", initial_points=2, random_state=seed)
        opt.tell(
            [[0.0] * 4, [0.5, 0, 0, 0], [0, -0.5, 0, 0], [0, 0, 0.5, 0]], [1.0, None, None, None]
        )
        return np.array(opt.ask(2)[1])  # the first was planned before any result

    assert max(np.linalg.norm(sampled(seed)) for seed in range(5)) < 0.5


def test_a_survey_goes_on_alike_after_every_reopening(tmp_path):
    def opened(**storage):
        return Optimizer(PLANE, x0=[-2.5, -3], budget=99, random_state=0, **storage)

    unbroken, storage, surveyed = opened(), tmp_path / "wells.db", 0
    stored = opened(storage=storage)
    while surveyed < 8:
        if unbroken.state.inner.atlas.survey:
            stored, surveyed = opened(storage=storage), surveyed + 1
        x = unbroken.ask()
        assert stored.ask() == x
        for opt in (unbroken, stored):
            opt.tell(x, two_wells(x))


def test_a_state_without_an_atlas_gets_one_from_its_archive(monkeypatch):
    opt = Optimizer(PLANE, "trust-region", random_state=0)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(Atlas, "note_result", lambda *_: None)
        sample = opt.ask(4)
        opt.tell(sample, [bowl(x) for x in sample])
        x = opt.ask()
    while not opt.state.atlas.survey:
        opt.tell(x, bowl(x))
        x = opt.ask()
    assert max(map(bowl, sample)) in opt.state.atlas.points.f


def test_the_atlas_is_bounded_and_keeps_the_best_and_the_far():
    frame, atlas, rng = Frame(Space([(-1.0, 1.0)] * 3)), Atlas(), np.random.default_rng(0)
    atlas.note_result(frame, row([1, 1, 1], 5))
    places = rng.random((600, 3)) / 2
    for place in places:
        atlas.note_result(frame, row(place, place.sum()))
    assert len(atlas.points) == len(atlas.marks) <= restart_settings.ATLAS_SIZE
    assert atlas.points.f.min() == places.sum(axis=1).min() and atlas.points.f.max() == 5
    assert pdist(atlas.points.x).min() >= restart_settings.ATLAS_SPACING


def test_the_global_model_learns_a_sum_and_a_product():
    frame, rng = Frame(Space([(0.5, 10.0)] * 3)), np.random.default_rng(0)
    places = rng.random((80, 3)) * frame.top
    x = frame.designs(places)
    values = np.column_stack([x @ [1, -2, 3], x[:, 0] * x[:, 1] / x[:, 2]])
    model = GlobalModel(frame, places[:30], values[:30])
    errors = model.predict(places[30:])[0] - model.standardised(values[30:])
    assert (np.median(abs(errors), axis=0) < [0.01, 0.1]).all()


def test_distances_between_all_pairs_are_those_of_the_frame():
    frame = Frame(Space([Real(1, 100), Integer(-3, 3), Categorical(list("abcd"))]))
    places = frame.snapped(np.random.default_rng(0).random((20, 3)) * frame.top)
    expected = [frame.distances(places, place) for place in places]
    assert distances_between(frame, places, places) == pytest.approx(np.array(expected))
