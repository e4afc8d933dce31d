"""The order of things: what is made as good as it can be, before what."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array, Mask
from pysolver.water.answers.decision import Decision
from pysolver.water.answers.missed import missed_in_all
from pysolver.water.data.rulebook import NO_PRIORITY
from pysolver.water.data.sides import Side
from pysolver.water.declaring.tables import Rows, Selection, Variables


class Order(IntEnum):
    """The order of things. It is written here and nowhere else.

    The links that have no Priority come first. Then each Priority has its own, in this same order.
    """

    MINIMUM_SUPPLY = auto()
    REQUIRED_FLOW = auto()
    AWARD = auto()
    FINAL_STORAGE = auto()
    LEAST_STORAGE = auto()
    EQUAL_SHARES = auto()
    PRIORITY = auto()
    BENEFIT = auto()


class Evenly(NamedTuple):
    """Shortfalls whose largest share is made as small as it can be, then the next largest, and so on.

    Each of `rows` keeps one of `shortfalls` below its `whole` times the variable `largest`.
    """

    shortfalls: Variables
    rows: Rows
    largest: Selection
    whole: Array  # by level, period and item. One of 0 takes no part
    amounts: Callable[[Decision], Array]  # the shortfalls of a decision, worked out with no solver

    def shares_met(self, decision: Decision) -> Array:
        """The share of each whole that is met, the least first."""
        takes_part = self.whole > 0
        return np.sort(1 - self.amounts(decision)[takes_part] / self.whole[takes_part])


@dataclass(frozen=True, eq=False)
class Link:
    """One step in the order of things. No later link may worsen it.

    It keeps the variables `missed` small, shares `evenly`, or lets the `users` earn the most. With none of those, it is
    the whole benefit.
    """

    name: str
    place: Order
    # How a decision stands on this link, worked out with no solver. Higher is better, figure by figure.
    score: Callable[[Decision], float | Array]
    # Its turn among the links of the same place.
    turn: int = 0
    priority: float = NO_PRIORITY
    missed: Variables | None = None
    # Of each variable that is `missed`.
    weights: ArrayLike = 1.0
    evenly: Evenly | None = None
    users: Mask | None = None
    # The family of the check that is no fault while this link stands for it.
    excuses: str = ""
    # There is no plan unless nothing need be missed of it, were the earlier links left out.
    must_be_possible: bool = False


def by_priority(
    side: Side,
    rule: str,
    place: Order,
    missed: Variables,
    figures: Array,
    priorities: Array,
    weights: Array | float = 1.0,
) -> list[Link]:
    """Make a link for each Priority that a rule has. Each keeps small what is missed where that Priority holds."""

    def link(priority: float) -> Link:
        name = rule.lower().replace(" ", "_")
        counts = priorities == priority
        if priority != NO_PRIORITY:
            name = f"{name}_{priority:.12g}"
            counts = counts & side.is_likely
        return Link(
            name,
            place,
            lambda decision: -missed_in_all(side, decision, rule, counts * weights),
            priority=priority,
            missed=missed,
            weights=counts * weights,
        )

    return [link(priority) for priority in set(priorities[figures > 0].tolist())]
