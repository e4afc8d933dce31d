"""A step of a replay, which joins its far periods. Otherwise a replay would grow as the square of the periods."""

from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.water.data.joined import first_periods_of_runs, joined, summed
from pysolver.water.data.sides import Side


class LookAhead:
    """Decides one period as a `Step` does."""

    def __init__(self, side: Side, later: tuple[int, ...] = ()) -> None:
        self.starts = first_periods_of_runs(side)
        self.is_joined = len(self.starts) < len(side.calendar.periods)
        self.step = Step(joined(side, self.starts) if self.is_joined else side, later)

    def decide(self, state: State, futures: Seasons) -> Done:
        if self.is_joined:
            futures = Seasons(*(summed(figures, self.starts) for figures in futures))
        return self.step.decide(state, futures)
