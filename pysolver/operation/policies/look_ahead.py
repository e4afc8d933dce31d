"""A step of a replay, which joins its far periods. Otherwise a replay would grow as the square of the periods."""

from dataclasses import replace

import numpy as np

from pysolver.operation.policies.step import Course, Seasons, State, Step
from pysolver.water.data.joined import first_periods_of_runs, joined, summed
from pysolver.water.data.sides import Side


class LookAhead:
    """Decides one period as a `Step` does. Of the course that it returns, only that period is one of the case's."""

    def __init__(self, side: Side, later: tuple[int, ...] = ()) -> None:
        self.starts, self.periods = first_periods_of_runs(side), len(side.calendar.periods)
        self.is_joined = len(self.starts) < self.periods
        self.step = Step(joined(side, self.starts) if self.is_joined else side, later)

    def solve(self, state: State, futures: Seasons) -> Course:
        if not self.is_joined:
            return self.step.solve(state, futures)
        returning = np.pad(state.returning, [(0, self.periods), (0, 0)])[: self.periods]
        state = replace(state, returning=summed(returning, self.starts, axis=0))
        return self.step.solve(state, Seasons(*(summed(figures, self.starts) for figures in futures)))
