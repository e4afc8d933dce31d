"""What keeps water from a user, shown by solving again without it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pysolver.case.rules import AWARD, ENVIRONMENTAL_FLOW, FINAL_STORAGE, LEAST_STORAGE, POWER_PRICE, REQUIRED_FLOW
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import Decision, allowed_unmet, outflow, turbined, unmet
from pysolver.water.answers.missed import paid
from pysolver.water.answers.withheld import dust_of
from pysolver.water.data.sides import Side
from pysolver.water.model.order import is_ranked

CARRY_OVER = "Carry-over value"
PRIORITY = "Priority"
MINIMUM_SUPPLY = "Minimum supply"
SHARING = "Sharing"
# The arrays of `InForce` that hold each cause.
HELD_IN = {
    REQUIRED_FLOW: "required_flow",
    AWARD: "keeps_account",
    ENVIRONMENTAL_FLOW: "environmental_flow",
    LEAST_STORAGE: "least",
    POWER_PRICE: "power_value",
    MINIMUM_SUPPLY: "minimum_supply",
}
# With more causes than this, it takes too many solves to find those that act only together.
MOST_TO_COMBINE = 12


class Cause(NamedTuple):
    """An input that may come before a user. All priorities count as one, as do all minimums and all equal shares."""

    name: str
    river: int | None = None


Causes = tuple[Cause, ...]


def causes_in(side: Side, decision: Decision) -> dict[Cause, bool]:
    """List each cause that the side has, and whether the decision presses against it.

    If not, it alone withholds nothing.
    """
    calendar = side.calendar
    rules = side.rules
    dust = dust_of(side)
    storage = decision.storage
    leaving = outflow(side, decision)
    is_valued = (calendar.carry_over > 0) | calendar.carry_over_bands.any(axis=1)
    by_river = {
        FINAL_STORAGE: (calendar.final > calendar.dead, storage[:, -1:] <= calendar.final + dust),
        REQUIRED_FLOW: (side.owed > 0, leaving <= side.owed + dust),
        AWARD: (side.award_owed > 0, paid(side, decision) <= side.award_owed + dust),
        ENVIRONMENTAL_FLOW: (side.environment > 0, leaving <= side.environment + dust),
        LEAST_STORAGE: (rules.least > calendar.dead, storage <= rules.least + dust),
        CARRY_OVER: (is_valued, storage[:, -1:] > calendar.dead + dust),
        POWER_PRICE: (rules.power_value > 0, turbined(side, decision) > dust),
    }
    found = {}
    for name, (is_set, is_pressed) in by_river.items():
        is_set = np.broadcast_to(is_set, is_pressed.shape)
        for river in side.network.numbers_of(side.network.case.rivers):
            if is_set[..., river].any():
                found[Cause(name, river)] = bool((is_set & is_pressed)[..., river].any())
    if is_ranked(side) and side.network.crop_rank.any():
        found[Cause(PRIORITY)] = True
    if side.keeps_the_order and side.network.equal_users:
        found[Cause(SHARING)] = True
    if rules.minimum_supply.any():
        is_at_its_least = unmet(side, decision) >= allowed_unmet(side, decision.promises) - dust
        found[Cause(MINIMUM_SUPPLY)] = bool((is_at_its_least & (rules.minimum_supply > 0)).any())
    return found


def without(side: Side, causes: Iterable[Cause]) -> Side:
    """Take some causes out of a side."""
    for name, river in causes:
        if name == PRIORITY:
            side = replace(side, network=side.network.without_priorities())
        elif name == SHARING:
            side = replace(side, network=side.network.without_equal_shares())
        elif name in HELD_IN:
            side = side.lifting(HELD_IN[name], item=river)
        else:
            arrays = ("final",) if name == FINAL_STORAGE else ("carry_over", "carry_over_bands")
            changed = {array: getattr(side.calendar, array).copy() for array in arrays}
            for values in changed.values():
                values[river] = 0.0
            side = replace(side, calendar=replace(side.calendar, **changed))
    return side


class Trials:
    """Solves a side again without some causes, once for each set of them that is asked about."""

    def __init__(self, side: Side, causes: dict[Cause, bool], solve: Callable[[Side], Decision]) -> None:
        self.side = side
        self.causes = causes
        self.solve = solve
        self.alone: list[Causes] = [(cause,) for cause, is_pressed in causes.items() if is_pressed]
        self._found: dict[Causes, Decision] = {}

    def of_final_storages_together(self) -> "Trials":
        """Just one trial, without every Final storage that the decision presses against."""
        trials = Trials(self.side, {}, self.solve)
        if finals := tuple(
            cause for cause, is_pressed in self.causes.items() if is_pressed and cause.name == FINAL_STORAGE
        ):
            trials.alone = [finals]
        return trials

    def without(self, causes: Causes) -> Decision:
        if causes not in self._found:
            self._found[causes] = self.solve(without(self.side, causes))
        return self._found[causes]

    def try_each_alone(self, work: Work) -> None:
        """Solve without each cause that the decision presses against, on as many cores as there are."""
        work.map(self.without, self.alone)

    def to_blame(self, is_better: Callable[[Decision], bool]) -> list[Causes]:
        """Find each cause without which the decision is better. If there is none, the fewest that must go together."""
        if found := [causes for causes in self.alone if is_better(self.without(causes))]:
            return found
        needed = tuple(self.causes)
        if not self.alone or not 1 < len(needed) <= MOST_TO_COMBINE or not is_better(self.without(needed)):
            return []
        for cause in reversed(self.causes):
            rest = tuple(other for other in needed if other != cause)
            if rest and is_better(self.without(rest)):
                needed = rest
        return [needed]


def losers(side: Side, before: Decision, after: Decision) -> Array:
    """How much less the rivers bring each user in a season, by level. 0 where that is only rounding.

    At a level at which nobody gets less, it is what each user gives up on one canal and takes from another instead.
    """
    change = before.allocation - after.allocation
    loss = side.network.per_crop(change)
    nobody_loses = (loss <= dust_of(side)).all(axis=-1, keepdims=True)
    loss = np.where(nobody_loses, side.network.per_crop(np.maximum(change, 0.0)), loss)
    return np.where(loss > dust_of(side), loss, 0.0)
