"""The re-plan policy: plan the rest of the year again in each period."""

from collections.abc import Sequence

from pysolver.operation.policies.futures import Position
from pysolver.operation.policies.living import Operator
from pysolver.operation.policies.look_ahead import LookAhead
from pysolver.operation.policies.policy import Policy, Situation
from pysolver.operation.policies.seasons import forecast, levels_of, nearest_level
from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side


def re_plan(side: Side) -> Operator:
    """Plan the rest of the season on the nearest level, and carry out this period."""
    steps = [LookAhead(side.season(0).during(t)) for t in side.calendar.periods]
    levels = levels_of(side)

    def decide(year: int, state: State, so_far: Seasons) -> Done:
        futures = forecast(levels, nearest_level(side, so_far.flow[0]), so_far)
        return steps[so_far.now].decide(state, futures)

    return Operator("Re-plan", side, decide)


class RePlan(Policy):
    """Looks to the year's end, as if the year were like the nearest flow level."""

    name = "re-plan"
    turn = 2
    how = "The re-plan policy keeps the plan's {promises}, and plans the rest of the year again in each period."
    plans_on_a_level = True

    def operator(self, risk_weight: float, positions: Sequence[Position]) -> Operator:
        return re_plan(self.side.with_promises(self.planned))

    @classmethod
    def step_now(cls, situation: Situation, work: Work) -> tuple[Step, Seasons]:
        side = situation.side.with_promises(situation.state.promises)
        future = forecast(situation.levels, situation.nearest_level, situation.so_far)
        return Step(side.season(0).during(situation.so_far.now)), future
