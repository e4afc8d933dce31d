"""The standard policy: meet demand until the water runs out."""

from collections.abc import Sequence

from pysolver.operation.policies.futures import Position
from pysolver.operation.policies.living import Operator
from pysolver.operation.policies.policy import Policy, Situation
from pysolver.operation.policies.seasons import for_one_period, present
from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side


def standard(side: Side) -> Operator:
    """Deliver what pays in this period alone, and keep the rest."""
    steps = [Step(for_one_period(side, t)) for t in side.calendar.periods]

    def decide(year: int, state: State, so_far: Seasons) -> Done:
        return steps[so_far.now].decide(state, present(so_far))

    return Operator("Standard", side, decide)


class Standard(Policy):
    """Looks no further than the current period."""

    name = "standard"
    turn = 1
    how = "The standard policy keeps the plan's {promises}, and meets demand until the water runs out."

    def operator(self, risk_weight: float, positions: Sequence[Position]) -> Operator:
        return standard(self.side.with_promises(self.planned))

    @classmethod
    def step_now(cls, situation: Situation, work: Work) -> tuple[Step, Seasons]:
        side = situation.side.with_promises(situation.state.promises)
        return Step(for_one_period(side, situation.so_far.now)), present(situation.so_far)
