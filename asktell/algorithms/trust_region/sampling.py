"""Points chosen without a model: the starting sample, and points far from all that were tried."""

import numpy as np

from asktell.algorithms.trust_region import restart_settings
from asktell.algorithms.trust_region.state import Flight, TrustState
from asktell.core.protocol.task import Task
from asktell.models.rows import Table
from asktell.models.scaling import Frame
from asktell.support.arrays import Array


class Sampler:
    def __init__(self, task: Task, frame: Frame) -> None:
        self._task, self._frame = task, frame

    def latin_hypercube(self, count: int) -> Array:
        """Places, shape (count, D), with one in each of `count` slices of every variable."""
        rng, shape = self._task.rng, (count, self._task.dimension)
        unit = (rng.random(shape).argsort(axis=0) + rng.random(shape)) / count
        narrowed = 1 / 2 + restart_settings.SAMPLE_WIDTH * (unit - 1 / 2)
        places = self._spread(np.where(self._frame.continuous | self._frame.series, narrowed, unit))
        for i, table in self._frame.tables.items():
            places[:, i] = _unlike_rows(table, count, rng)
        return places

    def around(self, start: Array, radius: float, count: int) -> Array:
        """Places near a start: a step along each variable, and then steps along all at once."""
        frame, rng, n = self._frame, self._task.rng, self._task.dimension
        centre = frame.places(start[None])[0]
        signs = rng.choice([-1.0, 1.0], n)
        others = rng.choice([-1.0, 1.0], (count, n)) / np.sqrt(n)
        others[0] = -signs / np.sqrt(n)
        directions = np.vstack([np.diag(signs)[frame.ordered], others])[:count] * frame.ordered
        steps = radius * directions
        is_alone = np.count_nonzero(steps, axis=1, keepdims=True) == 1
        # A lone step must get as far as its grid's next level.
        steps = np.sign(steps) * np.maximum(abs(steps), frame.spacing(centre) * is_alone)
        is_outside = (centre + steps < 0) | (centre + steps > frame.top)
        places = np.clip(centre + np.where(is_outside, -steps, steps), 0, frame.top)
        designs = frame.allowed_designs(places)
        rule = self._task.rule
        return frame.places_of_designs(rule.repair(designs) if rule.known else designs)

    def is_available(self, places: Array) -> Array:
        """Which places are new, and allowed by the rule."""
        designs = self._frame.allowed_designs(places)
        return self._task.is_new(designs) & self._task.rule.admits(designs)

    def remote(self, state: TrustState, kind: str = "sample") -> Flight:
        """Of some random places, the farthest from all tried, preferring those near a success."""
        places, archive = self._candidates(), state.archive
        tried = np.array([*archive.x, *(flight.place for flight in state.flights)])
        if not len(tried):
            return Flight(places[0], kind, state.descent)
        distances = np.array([self._frame.distances(tried, place) for place in places])
        failed = np.append(~np.isfinite(archive.f), np.zeros(len(state.flights), bool))
        promise = np.where(
            failed[distances.argmin(axis=1)], restart_settings.PROMISE_NEAR_FAILURE, 1
        )
        return Flight(places[(distances.min(axis=1) * promise).argmax()], kind, state.descent)

    def _candidates(self) -> Array:
        """A few random places that are available; failing that, one that is not."""
        task, rule = self._task, self._task.rule
        if rule.region:
            places = self._frame.places(task.sample(restart_settings.REMOTE_CANDIDATES))
        else:
            places = self._spread(
                task.rng.random((restart_settings.REMOTE_CANDIDATES, task.dimension))
            )
        if not self.is_available(places).any():
            is_mendable = rule.known and not self._frame.tables  # no repair changes a row
            count = (
                restart_settings.DRAWS_TO_REPAIR
                if is_mendable
                else restart_settings.DRAWS_TO_FILTER
            )
            designs = task.space.decode(task.sample(count))
            places = self._frame.places_of_designs(rule.repair(designs) if rule.known else designs)
        available = self.is_available(places)
        return (
            places[available][: restart_settings.REMOTE_CANDIDATES]
            if available.any()
            else places[:1]
        )

    def _spread(self, unit: Array) -> Array:
        """Places for points of the unit cube, between a linear and a logarithmic spread."""
        frame, task = self._frame, self._task
        linear = frame.places(task.low + unit * task.span)
        between = linear + restart_settings.LOGARITHMIC_SHARE * (unit * frame.top - linear)
        return frame.snapped(np.where(frame.ordered, between, linear))


def _unlike_rows(table: Table, count: int, rng: np.random.Generator) -> Array:
    """Rows that are each the farthest of a few random ones from those before.

    Every direction of the properties counts alike. Sections differ mostly in size, but it is the
    slight differences in shape that make one the best.
    """
    points = np.linalg.svd(table.points - table.points.mean(axis=0), full_matrices=False)[0]
    rows = [int(rng.integers(table.count))]
    gaps = np.full(table.count, np.inf)
    while len(rows) < min(count, table.count):
        gaps = np.minimum(gaps, np.linalg.norm(points - points[rows[-1]], axis=1))
        left = np.delete(np.arange(table.count), rows)
        few = rng.permutation(left)[: restart_settings.REMOTE_CANDIDATES]
        rows.append(int(few[gaps[few].argmax()]))
    return np.resize(rows, count)
