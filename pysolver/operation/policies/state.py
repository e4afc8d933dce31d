"""What a step is given, and what it gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pysolver.operation.announcing.bulletin import Bulletin
from pysolver.operation.policies.conditions import Conditions
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.declaring.stocks import Stocks
from pysolver.water.model.answer import others_in
from pysolver.water.model.layout import Layout
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.metered_water import PURCHASED


@dataclass(frozen=True, eq=False)
class State:
    """The facts at the start of a period."""

    stocks: Stocks
    promises: Array  # NaN where it is not yet decided
    last_promises: Array  # those of the year before
    conditions: Conditions
    bulletin: Bulletin | None = None  # the latest, under an allocation rule


class Seasons(NamedTuple):
    """The years of a record, or the futures of a step."""

    flow: Array  # by season, period and river
    unit_demand: Array  # by season, period and crop

    @property
    def now(self) -> int:
        """The current period, of a year that is known up to now."""
        return int(self.flow.shape[1]) - 1

    def so_far(self, year: int, now: int) -> "Seasons":
        """Take one year, up to and with a period."""
        return Seasons(self.flow[year : year + 1, : now + 1], self.unit_demand[year : year + 1, : now + 1])


class Course(NamedTuple):
    """What is done in each of some seasons."""

    schedule: Array  # by season, period and canal
    storage: Array  # by season, period and river
    promises: Array  # by season and promise
    others: Mapping[str, Array]  # as in `Decision`
    bulletins: tuple[Bulletin, ...] = ()  # one for each period in turn, under an allocation rule

    def first_period_of(self, season: int) -> "Course":
        """What is done now, should that season come."""
        now = slice(season, season + 1), slice(1)
        others = {name: values[now] for name, values in self.others.items()}
        return Course(self.schedule[now], self.storage[now], self.promises[season], others)


class Done(NamedTuple):
    """One period with its facts, and what is done in it."""

    period: Side
    course: Course


def decision_of(side: Side, course: Course) -> Decision:
    """Write a course as a decision, from which the equations work out all that follows."""
    count, periods, _ = course.schedule.shape
    network = side.network
    if side.buys_by_period:
        purchased = np.maximum(course.others[PURCHASED.name], 0.0)
        bought = np.tile(network.metered, (count, 1))
        used = purchased.sum(axis=1)
        topped_up = network.alternatives_per_crop(purchased)
    else:
        bought = used = np.zeros((count, len(network.alternatives)))
        topped_up = np.zeros((count, periods, len(network.crops)))
    return Decision(course.promises, course.schedule, bought, used, topped_up, course.storage, course.others)


def course_in(layout: Layout, side: Side, values: Array) -> Course:
    """Read a course from the values of a model's variables, without the solver's rounding."""
    schedule = layout.values(values, ALLOCATION)
    storage = layout.values(values, STORAGE)
    promises = values[layout.promises_by_level]
    return Course(
        np.where(schedule < ROUNDING * side.volume_scale, 0.0, schedule),
        np.minimum(np.maximum(storage, side.floor), side.rules.most),
        np.minimum(np.maximum(promises, side.promise_low), side.promise_high),
        others_in(layout, values),
    )
