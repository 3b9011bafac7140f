"""One search of one problem, counted in the same way for every contender."""

from time import process_time

import numpy as np

from asktell.core.space.space import Space

UNDEFINED = 1e12  # what a peer is told in place of NaN or infinity
REPEATS_PER_EVALUATION = 200  # a peer that only repeats known designs is stopped


class Finished(Exception):
    """The target is reached, or the budget or the time is spent."""


class Trial:
    """Counts distinct designs: one gives f and every g, and asking for it again is free."""

    def __init__(self, case, target, budget, start=None, seed=0, seconds=np.inf):
        self.case, self.target, self.budget, self.start = case, target, budget, start
        self.space = Space(case.dimensions)
        self.size = len(self.space.low)
        self.runs = []  # each design, with the f and g that were told, or None if it failed
        self.best = (np.inf, np.inf)  # violation and objective
        self.is_cut = False  # by the limit on processor time
        self._simulate, self._deadline = case.simulator(seed), process_time() + seconds
        self._known, self._repeats = {}, 0

    @property
    def count(self):
        return len(self.runs)

    @property
    def is_solved(self):
        return bool(self.best <= (0, self.target))

    def charge(self, seconds):
        """Count processor time that another process has spent on this search."""
        self._deadline -= seconds

    def run(self, design):
        result = self._simulate(design)
        if result is not None:
            f, g = result = result[0], np.asarray(result[1], float)
            if np.isfinite(f) and np.isfinite(g).all():
                self.best = min(self.best, (np.maximum(g, 0).sum(), f))
        self.runs.append((design, result))
        return result

    def evaluate(self, design):
        """Run a design, and end the search if that was its last."""
        result = self.run(design)
        if self.is_solved or self.count >= self.budget:
            raise Finished
        if process_time() > self._deadline:
            self.is_cut = True
            raise Finished
        return result

    def at_design(self, design):
        key = design.tobytes()
        if key in self._known:
            self._repeats += 1
            if self._repeats > REPEATS_PER_EVALUATION * self.budget:
                raise Finished
        else:
            result = self.evaluate(design)
            self._known[key] = result and [defined(values) for values in result]
        return self._known[key] or self._worst_so_far()

    def _worst_so_far(self):
        """What a peer is told of a failed run. A huge number would wreck its models."""
        results = [result for result in self._known.values() if result]
        return [np.max(values, axis=0) for values in zip(*results, strict=True)]

    def fails(self, unit):
        design = self.design_at(unit)
        self.at_design(design)
        return self._known[design.tobytes()] is None

    def design_at(self, unit):
        """The design at a point of the unit cube. Stepped variables go to the nearest step."""
        low, high = self.space.low, self.space.high
        return self.space.decode((low + np.nan_to_num(unit, nan=0.5) * (high - low))[None])[0]

    def at_unit(self, unit):
        return self.at_design(self.design_at(unit))

    def starts(self, seed):
        """Points of the unit cube that run: the given start if there is one, then random ones."""
        return (unit for unit in self.draws(seed) if not self.fails(unit))

    def draws(self, seed):
        rng = np.random.default_rng(seed)
        if self.start is not None:
            yield (self.start - self.space.low) / (self.space.high - self.space.low)
        while True:
            yield rng.random(self.size)


def defined(values):
    if np.isfinite(values).all():
        return values
    return np.nan_to_num(values, nan=UNDEFINED, posinf=UNDEFINED, neginf=-UNDEFINED)


def sizes(responses):
    """What to divide f and g by, so that each is 1 in size."""
    return [np.where(values == 0, 1, abs(values)) for values in responses]


class Lattice:
    """The unit cube, except that a stepped variable counts its steps: 0, 1, 2 and so on.

    This is how a peer that handles integers is told about them.
    """

    def __init__(self, trial):
        self.trial = trial
        self.integers = list(trial.space.grids)
        self.is_integer = ~trial.space.continuous
        self.high = np.ones(trial.size)
        self.high[self.integers] = [grid.count - 1 for grid in trial.space.grids.values()]

    def from_unit(self, unit):
        step = np.minimum(np.floor(unit * (self.high + 1)), self.high)
        return np.where(self.is_integer, step, unit)

    def to_unit(self, point):
        middle_of_step = (np.rint(point) + 0.5) / (self.high + 1)
        return np.where(self.is_integer, middle_of_step, point)

    def __call__(self, point):
        return self.trial.at_unit(self.to_unit(point))
