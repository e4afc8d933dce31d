"""Every bound, coefficient and cost of a sub-model that differs from one side to another.

Each array runs over the levels k first. All else in a model follows from the network and the calendar.
"""

from dataclasses import dataclass

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.check import TOLERANCE
from pysolver.water.answers.decision import demand, most_carried
from pysolver.water.data.sides import Side


@dataclass(frozen=True, eq=False)
class Form:
    """With `tight`, the flows fall towards its own as the satisfaction λ rises to `cap`.

    An `elastic` model minimises what is missed of the minimum supplies and final storages. In a `lenient` one, each
    bound that came from an earlier answer, and so carries its rounding, gives way by a hair. One that is `under_way`
    starts in the middle of a season, and has a variable for what each canal has carried so far. Its levels
    are futures, which share their first period. In a `consecutive` one they are years, each of which follows the last.
    Each level chooses the `own_promises` for itself.
    """

    tight: Side | None = None
    cap: float = 1.0
    elastic: bool = False
    lenient: bool = False
    under_way: bool = False
    consecutive: bool = False
    own_promises: tuple[int, ...] = ()


PLAIN = Form()


def water_at_hand(side: Side) -> Array:
    """The right side of `balance`, by level, period and river."""
    return np.asarray(side.flow + side.calendar.returning + side.calendar.evaporation * side.calendar.dead)


def demand_coefficients(side: Side) -> dict[str, Array]:
    """Of each promise, by level and period, in the rows of each kind."""
    crop = side.network.promise_crop
    demanded = -side.unit_demand[..., crop]
    return {
        "demand": demanded,
        "no_surplus": demanded,
        "minimum": demanded * (1 - side.calendar.minimum_supply[:, crop]),
    }


def most_needed(side: Side) -> Array:
    """By level and crop, over the periods that the side has."""
    return np.asarray(demand(side, side.promise_high).sum(axis=1))


def most_gained(side: Side) -> float:
    """In a season, no cost is negative, but water may be left in store, or pass a turbine."""
    calendar = side.calendar
    all_there_is = side.flow.sum(axis=(1, 2)).max() + calendar.capacity.sum()
    power = calendar.power_value * np.minimum(calendar.turbine_flow, all_there_is)
    return float(calendar.carry_over @ (calendar.capacity - calendar.initial) + power.sum())


def typical_money(side: Side) -> float:
    volumes = side.calendar.promise_volume
    benefits = np.abs(side.earnings)[volumes > 0] / volumes[volumes > 0]
    return (
        side.volume_scale * float(max(np.median(side.shortage_cost), np.median(benefits) if len(benefits) else 0)) / 4
    )


class Numbers:
    def __init__(self, side: Side, form: Form) -> None:
        self.side = side
        self.slack = 0.1 * TOLERANCE * side.volume_scale if form.lenient else 0.0
        self.slack_in_a_period = self.slack / len(side.calendar.periods)
        self._of_canals()
        self._of_shortages()
        self._of_purchases(form.elastic)
        self._of_rivers(form.tight or side)

    def _by_level(self, values: Array) -> Array:
        return np.broadcast_to(values, (len(self.side.levels), values.shape[-1]))

    def _of_canals(self) -> None:
        side, slack = self.side, self.slack
        # `demand` and `promise` imply these bounds. A canal by which nothing can arrive is closed.
        self.allocation_high = most_carried(side, side.promise_high) * (self._by_level(side.withdrawal) > 0)[:, None]
        self.delivery_cost, self.withdrawal = self._by_level(side.delivery_cost), self._by_level(side.withdrawal)
        self.canal_low, self.canal_high = side.allocation_low - slack, side.allocation_high + slack
        self.field_low, self.field_high = side.field_low - slack, side.field_high + slack

    def _of_shortages(self) -> None:
        side, calendar = self.side, self.side.calendar
        timing = np.where(calendar.in_one_period, 0.0, calendar.timing_weight)
        self.unmet_cost = side.shortage_cost * (1 - timing)
        self.worst_cost = side.shortage_cost * timing

    def _of_purchases(self, elastic: bool) -> None:
        """A purchase that is held at 0 has no other numbers."""
        side, is_open = self.side, self.side.bought_high > 0
        usable = np.minimum(side.supply, most_needed(side)[:, side.network.alternative_crop]) * is_open
        self.block_cost, self.block_cover = side.price * side.block * is_open, np.minimum(side.block, usable)
        self.metered_high = usable - self.block_cover
        self.metered_cost = side.price * (self.metered_high > 0)
        self.bought_low = 1.0 * (is_open & ((side.bought_low > 0) | (self.block_cost == 0) | elastic))
        self.bought_high = 1.0 * is_open

    def _of_rivers(self, tight: Side) -> None:
        side = self.side
        self.water, self.water_at_risk = water_at_hand(side), side.flow - tight.flow
        self.environment = side.environment - self.slack_in_a_period
        self.environment_at_risk = side.environment - tight.environment
