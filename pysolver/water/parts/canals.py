"""The canals, each of which brings water from one river to one user."""

from collections.abc import Iterator

import numpy as np

from pysolver.case.water import Canal
from pysolver.solving.arrays import Array, at_most_one, look_up
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import most_carried
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, all_season
from pysolver.water.declaring.stocks import Doubt, ReadingColumn, Stock, YearSoFar
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import BALANCE
from pysolver.water.parts.users import DEMAND, NO_SURPLUS, TARGET

ALLOCATION = Variables("allocation", "canals", is_decided_now=True)  # A

PROMISE = Rows("promise", "canals")
CANAL = Rows("canal", "canals")
NESTED_CANAL = Rows("nested_canal", "canals")
NESTED_FIELD = Rows("nested_field", "crops")


def _doubtful_reading(year: YearSoFar, canal: Canal) -> Iterator[Doubt]:
    side, planned = year.plan[0]
    (number,) = side.network.numbers_of([canal])
    limit = min(canal.capacity.high, side.network.target_limits(planned.promises)[number])
    if canal.delivered_so_far and not year.now:
        yield Doubt("Delivered so far, in the year's first period", "it counts for this year")
    if (canal.delivered_so_far or 0.0) > limit * (1 + ROUNDING):
        yield Doubt("more than the canal's Target or Capacity", "it brings no more this year")


def _delivered_by_today(year: YearSoFar, typed: Array) -> Array:
    """A blank is the canal's season total in the plan, times the share of its demand that is past."""
    side = year.plan[0][0]
    wanted = side.unit_demand[year.level][:, side.network.canal_crop]
    past = wanted[: year.now].sum(axis=0) / np.where(wanted.any(axis=0), wanted.sum(axis=0), 1.0)
    planned = np.mean([decision.allocation[year.level] for _, decision in year.plan], axis=0)
    return np.where(np.isnan(typed), past * planned, typed)


DELIVERED = Stock(
    "delivered so far",
    opening=lambda side: np.zeros(len(side.network.canals)),
    carry=lambda side, before, decision: before + decision.allocation[0],
    resets_each_year=True,
    reading=ReadingColumn("Canals", "Delivered so far", doubts=_doubtful_reading),
    today=_delivered_by_today,
)
STOCKS = [DELIVERED]


def yearly_limits(side: Side) -> Array:
    """The most that each canal may carry in a year, by its Target and its Capacity."""
    return np.asarray(np.minimum(side.capacity, side.network.target_limits(side.promise_high)))


def carried_so_far(side: Side) -> Array | float:
    """What each canal has carried. That is rounded or a guess, and must not by itself break a yearly limit."""
    if DELIVERED.name not in side.stocks:
        return 0.0
    network = side.network
    carried = np.minimum(DELIVERED.at_start(side), yearly_limits(side))
    if not network.intakes:
        return np.asarray(carried)
    at_intakes = network.per_intake(carried * side.withdrawal)
    most = np.array([intake.capacity for intake in network.intakes])
    return np.asarray(carried * look_up(at_most_one(most, at_intakes), network.canal_intake, 1))


def declare(model: Declaration) -> None:
    _allocation(model)
    _season_totals(model)


def add_surface_water(model: Declaration, rows: Rows) -> None:
    """Add what the canals bring to the rows of each period and user, apart from the wells."""
    canals = np.flatnonzero(~model.network.is_well)
    model.add(rows.at(model.network.canal_crop[canals]), ALLOCATION.at(canals))


def _allocation(model: Declaration) -> None:
    """A meets demand, and takes A ÷ efficiency from its river. Its Peak flow is a bound."""
    side = model.side
    network = model.network
    user = network.canal_crop
    withdrawal = all_season(side.withdrawal)

    def most(side: Side) -> Array:
        """Other rows imply the first bound. A canal by which nothing can arrive is closed."""
        return np.asarray(
            np.minimum(most_carried(side, side.promise_high), side.calendar.canal_peaks) * (withdrawal > 0)
        )

    def earns(side: Side) -> Array:
        return -all_season(side.delivery_cost)

    model.variables(ALLOCATION, model.calendar.has_demand[:, user], high=most, earns=earns, user=user)
    model.add(DEMAND.at(user), ALLOCATION)
    model.add(NO_SURPLUS.at(user), ALLOCATION)
    model.add(BALANCE.at(network.canal_river), ALLOCATION, withdrawal)


def _season_totals(model: Declaration) -> None:
    """A season keeps to the target and the Capacity, less what was carried already: Σ_t A ≤ q and Σ_t A ≤ c.

    On a side that is nested, the totals also stay on their own side of the first side's.
    """
    side = model.side
    network = model.network
    is_used = np.asarray(model.calendar.has_demand.any(axis=0))[network.canal_crop]
    model.rows(PROMISE, is_used & network.has_target, at_most=lambda side: -carried_so_far(side))
    model.add(PROMISE, ALLOCATION)
    model.add(PROMISE, TARGET, -1.0)
    if (has_capacity := is_used & np.isfinite(side.allocation_high).all(axis=0)).any():
        most = all_season(side.allocation_high) + model.slack
        model.rows(CANAL, has_capacity, at_most=lambda side: most - carried_so_far(side))
        model.add(CANAL, ALLOCATION)
    if side.is_nested_above:
        model.rows(NESTED_CANAL, is_used, at_least=all_season(side.allocation_low) - model.slack)
        model.add(NESTED_CANAL, ALLOCATION)
        _nested_fields(model, at_least=all_season(side.field_low) - model.slack)
    elif np.isfinite(side.field_high).any():
        _nested_fields(model, at_most=all_season(side.field_high) + model.slack)


def _nested_fields(model: Declaration, **bound: np.ndarray) -> None:
    network = model.network
    has_canal = np.isin(np.arange(len(network.crops)), network.canal_crop)
    model.rows(NESTED_FIELD, network.is_pooled & has_canal & model.calendar.has_demand.any(axis=0), **bound)
    model.add(NESTED_FIELD.at(network.canal_crop), ALLOCATION)


def excess(audit: Audit) -> Excess:
    side = audit.side
    decision = audit.decision
    carried = decision.allocation
    per_crop = side.network.per_crop(carried)
    peaks = side.calendar.volumes(canal.peak_flow for canal in side.network.canals)
    return {
        "promise": [
            np.maximum(side.promise_low - decision.promises, decision.promises - side.promise_high),
            (carried - decision.targets - audit.canal_noise)[:, side.network.has_target],
        ],
        "canal": [carried - side.allocation_high - audit.canal_noise, carried * (side.withdrawal == 0)],
        "peak flow": [in_all_periods(decision.schedule - peaks)],
        "nesting": [
            side.allocation_low - carried - audit.canal_noise,
            side.field_low - per_crop - audit.crop_noise,
            per_crop - side.field_high - audit.crop_noise,
        ],
    }
