"""The dams: what they store, what evaporates, what must be left in them, and what that is worth."""

from collections.abc import Iterator

import numpy as np

from pysolver.case.rules import FINAL_STORAGE, LEAST_STORAGE
from pysolver.case.units import exceeds
from pysolver.case.water import Case, Reservoir
from pysolver.solving.arrays import Array
from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import Decision, evaporated, storage_before
from pysolver.water.answers.missed import missed_in_all
from pysolver.water.data.rulebook import NO_PRIORITY
from pysolver.water.data.sides import STORED, Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order, by_priority
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Doubt, ReadingColumn, Stock, YearSoFar
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import BALANCE

STORAGE = Variables("storage", "rivers", is_decided_now=True)  # V, at the period's end
START = Variables("start", "rivers")  # V before the first period
BELOW_FINAL = Variables("below_final", "rivers")
BELOW_CURVE = Variables("below_curve", "rivers")
# Of the last storage. In place of the periods it runs over the dam's bands, from the bottom up.
KEPT = Variables("kept", "rivers")

FINAL = Rows("final", "rivers")
CURVE = Rows("curve", "rivers")
CARRY_OVER = Rows("carry_over", "rivers")


def _impossible_reading(case: Case, dam: Reservoir) -> str:
    if not exceeds(dam.storage_now or 0.0, dam.capacity):
        return ""
    return f"Storage now of at most the Capacity, {dam.capacity:.12g} {case.settings.units.volume.after_a_number}"


def _doubtful_reading(year: YearSoFar, dam: Reservoir) -> Iterator[Doubt]:
    has_lake = any(lake.river == dam.river for lake in year.side.network.case.lakes)
    if exceeds(dam.dead_storage, dam.storage_now or 0.0) and not has_lake:
        yield Doubt("{typed}, below the Dead storage", "it counts as the Dead storage")


def _stored_today(year: YearSoFar, typed: Array) -> Array:
    """Only a lake with a curve can be below its Dead storage."""
    return np.asarray(np.fmax(typed, np.where(year.side.network.has_lake, 0.0, year.side.calendar.dead)))


IN_STORE = Stock(
    STORED,
    opening=lambda side: side.calendar.initial,
    carry=lambda side, before, decision: decision.storage[0, -1],
    reading=ReadingColumn("Reservoirs", "Storage now", lambda dam: dam.river, _impossible_reading, _doubtful_reading),
    today=_stored_today,
)
STOCKS = [IN_STORE]


def _may_miss_the_final_storage(side: Side, options: ModelOptions) -> bool:
    """Whether the Final storage is a link, and not a bound.

    In a plan it gives way to a Required flow or an Award that comes before it, or where it is out of reach.
    """
    calendar = side.calendar
    rules = side.rules
    if not (calendar.final > calendar.dead).any():
        return False
    is_outranked = bool(rules.required_flow[rules.required_priority == NO_PRIORITY].any())
    is_outranked |= bool(rules.keeps_account[rules.award_priority == NO_PRIORITY].any())
    return options.elastic or (side.keeps_the_order and (is_outranked or side.network.final_gives_way))


def _has_a_curve(side: Side) -> bool:
    return side.keeps_the_order and bool(side.rules.least.any())


def declare(model: Declaration) -> None:
    _storage(model)
    if _may_miss_the_final_storage(model.side, model.options):
        _final_storage(model)
    if _has_a_curve(model.side):
        _curve(model)
    if model.calendar.carry_over_bands.any():
        _carry_over_bands(model)


def _storage(model: Declaration) -> None:
    """What is stored or evaporates leaves the river: V_t − V_t−1 + e V_t−1 + the fixed evaporation.

    Dead, Most and Final storage are bounds.
    """
    calendar = model.calendar
    has_dam = model.network.has_dam
    final_is_a_bound = not _may_miss_the_final_storage(model.side, model.options)

    def least(side: Side) -> Array:
        floor = side.floor.copy()
        if final_is_a_bound:
            has_final = calendar.final > calendar.dead
            floor[:, -1, has_final] = np.maximum(calendar.dead, calendar.final - model.slack)[has_final]
        return floor

    def opening(side: Side) -> Array:
        return side.opening_storage

    earns = np.zeros_like(calendar.evaporation)
    if not model.options.consecutive:  # There the next year shows what is left to be worth.
        earns[-1] = calendar.carry_over
    model.variables(STORAGE, model.in_each_period(has_dam), low=least, high=model.side.rules.most, earns=earns)
    model.variables(START, has_dam, low=opening, high=opening, earns=-earns[-1])
    kept = 1 - calendar.evaporation
    model.add(BALANCE, STORAGE)
    model.add(BALANCE, STORAGE.earlier(1), -kept)
    model.add(BALANCE.in_period(0), START, -kept[0] * model.has_no_year_before)
    model.supply(BALANCE, lambda side: -side.fixed_evaporation)


def _final_storage(model: Declaration) -> None:
    """The dam ends at its Final storage, or misses it: V_T + missed ≥ Final storage."""
    has_final = model.calendar.final > model.calendar.dead
    model.variables(BELOW_FINAL, has_final)
    model.rows(FINAL, has_final, at_least=model.calendar.final)
    model.add(FINAL, STORAGE.in_period(-1))
    model.add(FINAL, BELOW_FINAL)


def _curve(model: Declaration) -> None:
    """The dam stays above its Least storage, or misses it: V + missed ≥ Least storage."""
    least = model.side.rules.least
    model.variables(BELOW_CURVE, model.at_any_level(least > 0))
    model.rows(CURVE, model.at_any_level(least > 0), at_least=least)
    model.add(CURVE, STORAGE)
    model.add(CURVE, BELOW_CURVE)


def _carry_over_bands(model: Declaration) -> None:
    """What is kept in the bands of a dam adds up to no more than what is above the floor at the end."""
    calendar = model.calendar
    values = model.calendar.carry_over_bands.T
    has_bands = np.asarray(values.any(axis=0))
    width = (calendar.capacity - calendar.dead) / len(values)
    model.variables(KEPT, np.tile(has_bands, (len(values), 1)), high=width, earns=values)
    model.rows(CARRY_OVER, has_bands, at_most=lambda side: -side.floor[:, -1:])
    model.add(CARRY_OVER, KEPT)
    model.add(CARRY_OVER, STORAGE.in_period(-1), -1.0)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    """Keep the Final storage, and then the Least storage, where they may be missed."""
    if _may_miss_the_final_storage(side, options):
        yield Link(
            "final_storage",
            Order.FINAL_STORAGE,
            lambda decision: -missed_in_all(side, decision, FINAL_STORAGE),
            missed=BELOW_FINAL,
            excuses="final storage",
            must_be_possible=not (options.elastic or side.network.final_gives_way),
        )
    if _has_a_curve(side):
        rules = side.rules
        yield from by_priority(side, LEAST_STORAGE, Order.LEAST_STORAGE, BELOW_CURVE, rules.least, rules.least_priority)


def money(side: Side, decision: Decision) -> Array:
    """What the change in storage is worth, Σ_i CV_i (V_kTi − V_0i)."""
    return (decision.storage[:, -1] - storage_before(side, decision.storage)[:, 0]) @ side.calendar.carry_over


def most_earned(side: Side) -> float:
    return float(side.calendar.carry_over @ (side.calendar.capacity - side.opening_storage))


def excess(audit: Audit) -> Excess:
    side = audit.side
    storage = audit.decision.storage
    has_final = side.calendar.final > side.calendar.dead
    # From the typed depths: 1 where a lake can only lose water, and −1 where it can only gain.
    direction = np.sign([[side.network.periods[t].evaporation] for t in side.calendar.periods])
    return {
        "evaporation": [in_all_periods(-evaporated(side, storage) * direction - audit.river_noise)],
        "storage": [side.floor - storage, storage - side.rules.most],
        "final storage": [(side.calendar.final - storage[:, -1])[:, has_final]],
    }
