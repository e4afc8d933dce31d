"""What stands in one period under an allocation rule."""

from dataclasses import dataclass
from typing import NamedTuple

from pysolver.solving.arrays import Array


class Available(NamedTuple):
    """The lines of Available water."""

    storage: float
    inflow: float
    to_come: float
    taken: float
    owed: float

    @property
    def total(self) -> float:
        return self.storage + self.inflow + self.to_come + self.taken - self.owed

    def to_dict(self) -> dict[str, float]:
        return self._asdict() | {"total": self.total}


@dataclass(frozen=True, eq=False)
class Bulletin:
    """The announcement in force, and what it allows. Each tuple runs over the rule's curves."""

    shares: tuple[float, ...]
    shares_before: tuple[float, ...]
    lowered: tuple[bool, ...]
    available: Available | None  # if the board announces in this period
    before_the_accounts: Array  # by canal: what it delivered this year before the first announcement
    limits: Array  # by user: the most that rivers may deliver in this period
    not_honoured: tuple[bool, ...] = ()  # This is known once the period is decided.
