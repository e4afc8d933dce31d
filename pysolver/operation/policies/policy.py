"""What every policy offers to the replay and to this month."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.operation.policies.futures import Past, Position
from pysolver.operation.policies.living import Operator
from pysolver.operation.policies.state import Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side


@dataclass(frozen=True, eq=False)
class Situation:
    """Today's facts, in the model's terms."""

    side: Side
    planned: Array
    past: Past
    position: Position
    so_far: Seasons
    levels: Seasons
    nearest_level: int
    state: State
    bands: Array | None  # for a past period: the values of carry-over that Replay used


def in_words(policy: str) -> str:
    """What a sentence calls a policy."""
    return f"the {policy}" if policy == ALLOCATION_RULE else f"the {policy} policy"


@dataclass(frozen=True, eq=False)
class Policy(ABC):
    """A way of operating. Each subclass in this folder is one, and each instance is ready for one district."""

    name: ClassVar[str]  # as it is typed in Settings
    turn: ClassVar[int]  # its place in the results
    how: ClassVar[str]  # a sentence for the Replay sheet, in which {promises} stands for "areas" or "targets"
    fewest_years: ClassVar[int] = 0  # of the record
    chooses_promises: ClassVar[bool] = False  # each year, in place of the plan's
    weighs_futures: ClassVar[bool] = False  # from the record, with a Forecast and the Risk weight
    plans_on_a_level: ClassVar[bool] = False
    announces: ClassVar[bool] = False  # by the curves of Allocation rule, without which it is left out

    side: Side
    planned: Array

    @classmethod
    def of(cls, side: Side, planned: Array, past: Past, work: Work) -> Self:
        """Do whatever the policy needs before it can be run."""
        return cls(side, planned)

    @abstractmethod
    def operator(self, risk_weight: float, positions: Sequence[Position]) -> Operator:
        """Set the policy up for some years: the first of the past, and then perhaps one that is not whole."""

    @classmethod
    @abstractmethod
    def step_now(cls, situation: Situation, work: Work) -> tuple[Step, Seasons]:
        """Make the step that decides the current period, and the futures that it weighs, the driest first."""

    def bands_in(self, year: int) -> Array | None:
        """The values that it gives to carry-over in one year, if it works out its own."""
        return None

    def carry_over_values(self) -> dict[str, list[float]]:
        """The same on average, by dam and band of storage."""
        return {}
