"""The family of rules that is searched. Each has two numbers, and all of its points are round figures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pysolver.case.allocation_rule import Curve
from pysolver.case.water import Case
from pysolver.operation.announcing.accounts import Accounts
from pysolver.solving.arrays import Array
from pysolver.water.data.sides import Side

# A step is the largest round figure that goes into the announced users' need at least so many times.
FEWEST_STEPS = 25
SHARE_STEPS = 20


class Stretch(NamedTuple):
    """The Available water from where the first Priority gets nothing to where the last gets 100%.

    Whether a rule is honoured depends mostly on the stretch's middle, so that is one of its two numbers.
    """

    caution: float  # how much is kept back at the middle, as a share of the `reserve`
    width: float  # as a multiple of the announced users' `need`


def priorities_to_announce(case: Case) -> list[float]:
    """Those of the typed rule, or else the first Priority that shares equally and all that come after it."""
    if case.curves or not case.equal_priorities:
        return [curve.priority for curve in case.curves]
    return sorted({user.priority for user in case.users if user.priority and user.priority >= case.equal_priorities[0]})


def flat_curves(priorities: Sequence[float], share: float) -> tuple[Curve, ...]:
    return tuple(Curve(priority, ((0.0, share), (1.0, share))) for priority in priorities)


def _round_figure(at_most: float) -> float:
    power = 10.0 ** math.floor(math.log10(at_most))
    return next(factor * power for factor in (5, 2, 1, 0.5) if factor * power <= at_most)


class Family:
    """The Priorities divide a rule's stretch between them in order, in proportion to their entitlements."""

    def __init__(self, side: Side, planned: Array) -> None:
        network = side.network
        self.priorities = [curve.priority for curve in network.case.curves]
        accounts = Accounts(network, planned, self.priorities)
        canals = network.surface_per_crop(np.ones(len(network.canals)))
        at_the_river = accounts.entitlement * network.surface_per_crop(side.withdrawal) / np.maximum(canals, 1)
        self.need = float(at_the_river @ accounts.is_announced)
        self.need_of_others = float(at_the_river @ ~accounts.is_announced)
        storage = float((side.calendar.capacity - side.calendar.dead) @ ~network.is_aquifer)
        # The scale of what may be worth keeping back. A Capacity may mean "no limit", and there may be no dam.
        self.reserve = min(max(storage, self.need / 2), 2 * self.need)
        self.step = _round_figure(self.need / FEWEST_STEPS) if self.need else 1.0
        entitlements = np.cumsum(accounts.members @ accounts.entitlement)
        self._borders = entitlements / (entitlements[-1] or 1.0)

    def _curve(self, priority: float, empty: int, full: int) -> Curve:
        """Make a curve between two numbers of steps. One that would start below 0 starts at 0, with its share there."""
        share = 0.0
        if empty < 0:
            share = min(round(SHARE_STEPS * empty / (empty - full)) / SHARE_STEPS, 1.0)
        first, last = (float(f"{steps * self.step:.12g}") for steps in (max(empty, 0), max(full, 1)))
        return Curve(priority, ((first, share), (last, 1.0)))

    def curves(self, stretch: Stretch) -> tuple[Curve, ...]:
        middle = self.need_of_others + self.need / 2 + stretch.caution * self.reserve
        width = stretch.width * self.need
        start = middle - width / 2
        corners = [round(start / self.step)]
        for border in self._borders.tolist():
            corners.append(max(round((start + border * width) / self.step), corners[-1] + 1))
        return tuple(map(self._curve, self.priorities, corners, corners[1:]))
