"""The order of things: what is made as good as it can be, before what."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto

from numpy.typing import ArrayLike

from pysolver.solving.arrays import Mask
from pysolver.water.answers.decision import Decision
from pysolver.water.declaring.tables import Variables


class Order(IntEnum):
    """The order of things. It is written here and nowhere else."""

    MINIMUM_SUPPLY = auto()
    REQUIRED_FLOW = auto()
    FINAL_STORAGE = auto()
    LEAST_STORAGE = auto()
    PRIORITY = auto()
    BENEFIT = auto()


@dataclass(frozen=True, eq=False)
class Link:
    """One step in the order of things. No later link may worsen it.

    It keeps the variables `missed` small, or lets the `users` earn the most. With neither, it is the whole benefit.
    """

    name: str
    place: Order
    # How a decision stands on this link, worked out with no solver. Higher is better.
    score: Callable[[Decision], float]
    # Its turn among the links of the same place.
    turn: int = 0
    missed: Variables | None = None
    # Of each variable that is `missed`.
    weights: ArrayLike = 1.0
    users: Mask | None = None
    # The family of the check that is no fault while this link stands for it.
    excuses: str = ""
    # There is no plan unless nothing need be missed of it, were the earlier links left out.
    must_be_possible: bool = False
