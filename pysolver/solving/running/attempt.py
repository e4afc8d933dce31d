"""How hard to solve: the engine, the gap, and one deadline that all the solves of a plan share."""

import math
import time
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from pysolver.case.settings import Settings
from pysolver.solving.running.work import Work

GRACE_SECONDS = 5


@dataclass(frozen=True)
class Attempt:
    """One try at a plan: which engine, how near to the best, and by when."""

    solver: str
    gap: float
    deadline: float
    work: Work
    close_enough: float = 0.0  # In the model's units: this near to the best will do, whatever the relative gap.
    absolute_gap: float | None = None  # In the model's units too. It takes the place of both gaps.
    most_nodes: int = 2**31 - 1  # HiGHS stops there as it does at the deadline.
    is_careful: ClassVar[bool] = False  # With no presolve, and to more digits.

    @classmethod
    def starting_now(cls, settings: Settings, work: Work) -> Self:
        return cls(settings.solver, settings.gap, work.within(settings.time_limit).deadline, work)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def unhurried(self) -> Self:
        """Lift the deadline, for a single LP, which is no use half solved."""
        return replace(self, deadline=time.monotonic() + 3600)

    def with_grace(self) -> Self:
        """Allow a few more seconds for the small LP that finishes an answer, which must not be lost to a deadline just
        passed.
        """
        return replace(self, deadline=max(self.deadline, time.monotonic() + GRACE_SECONDS))

    def portion(self, share: float) -> Self:
        """A share of the time left, so that one hard solve cannot starve those after it."""
        return replace(self, deadline=time.monotonic() + share * max(0.0, self.seconds_left))


def relative_gap(value: float, bound: float) -> float:
    """How far `value` may be from the best, given a proven upper `bound`. At zero it is a share of the bound."""
    if bound <= value:
        return 0.0
    return (bound - value) / abs(value) if value else 1.0 if math.isfinite(bound) else math.inf
