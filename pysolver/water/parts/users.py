"""The users: what is promised to them, what they then ask for, and what it costs to fail them."""

from collections.abc import Iterator

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.tolerances import CHECK_TOLERANCE
from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import Decision, allowed_unmet, crop_benefits, unmet, worst_shortage
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, SideFormula, all_season
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Stock
from pysolver.water.declaring.tables import Rows, Variables

TARGET = Variables("target", "canals")  # q, by canal
AREA = Variables("area", "fields")  # by field
LAST_AREA = Variables("last_area", "fields")  # last year's, of a field that still stands
UNMET = Variables("unmet", "crops")  # U
WORST = Variables("worst", "crops")  # M
BELOW_MINIMUM = Variables("below_minimum", "crops")

DEMAND = Rows("demand", "crops")
NO_SURPLUS = Rows("no_surplus", "crops")
WORST_PERIOD = Rows("worst_period", "crops")
MINIMUM = Rows("minimum", "crops")
LAND = Rows("land")

WORST_SO_FAR = Stock(
    "worst so far",  # M, by crop
    opening=lambda side: np.zeros(len(side.network.crops)),
    carry=lambda side, before, decision: np.maximum(before, worst_shortage(side, unmet(side, decision))[0]),
    resets_each_year=True,
    is_used=lambda side: bool(side.calendar.timing_weight.any()),
)
STOCKS = [WORST_SO_FAR]


def declare(model: Declaration) -> None:
    _promises(model)
    _demand(model)
    _worst_period(model)
    _minimum(model)
    _land(model)


def _promises(model: Declaration) -> None:
    """A target for each canal and an area for each field, chosen before the level is known."""
    side = model.side
    network = model.network
    is_shared = np.ones(len(network.promise_crop), dtype=bool)
    is_shared[list(model.options.own_promises)] = False
    volume = model.calendar.promise_volume
    unit = np.divide(side.volume_scale / 4, volume, out=np.ones(len(volume)), where=volume > 0)
    canals = slice(len(network.canals))
    fields = slice(len(network.canals), None)

    def declare_promises(table: Variables, items: slice) -> None:
        model.variables(
            table,
            np.ones_like(is_shared[items]),
            low=lambda side: side.promise_low[items],
            high=lambda side: side.promise_high[items],
            earns=all_season(side.earnings[..., items]),
            unit=unit[items] if table is AREA else None,
            user=network.promise_crop[items],
            shared=is_shared[items],
        )

    def last_area(side: Side) -> Array:
        return np.asarray(np.atleast_2d(np.asarray(side.last_promises))[0, fields])

    declare_promises(TARGET, canals)
    declare_promises(AREA, fields)
    if side.knows_last_year:
        still_stands = np.asarray(network.is_last_years[:, network.field_crop].any(axis=0))
        model.variables(LAST_AREA, still_stands, low=last_area, high=last_area, unit=unit[fields])


def add_demanded(model: Declaration, rows: Rows, share: Array | float) -> None:
    """Add share × d D to the rows of each period and user, where D is the user's targets or its area."""
    network = model.network

    def of_users(users: Index, counts: Array | Mask | float = 1.0) -> SideFormula:
        return lambda side: (side.unit_demand * share)[..., users] * counts

    with_target = np.flatnonzero(network.has_target)
    users = network.canal_crop[with_target]
    model.add(rows.at(users), TARGET.at(with_target), of_users(users))
    fields = network.field_crop
    if not model.side.knows_last_year:
        model.add(rows.at(fields), AREA, of_users(fields))
        return
    is_last_years = model.side.is_last_years[:, fields]
    model.add(rows.at(fields), AREA, of_users(fields, ~is_last_years))
    model.add(rows.at(fields), AREA.earlier(1), of_users(fields, is_last_years))
    model.add(rows.at(fields), LAST_AREA, of_users(fields, is_last_years * model.has_no_year_before))


def _demand(model: Declaration) -> None:
    """Demand is delivered, bought or unmet: Σ_i A + B + U = d D.

    In a single period, purchases may cover more than is needed, but the rivers may not.
    """
    side = model.side
    calendar = model.calendar
    timing = np.where(calendar.in_one_period, 0.0, calendar.timing_weight)
    users = np.arange(len(timing))
    model.variables(UNMET, calendar.has_demand, earns=all_season(-side.shortage_cost * (1 - timing)), user=users)
    model.rows(DEMAND, calendar.has_demand, at_least=0.0, at_most=np.where(calendar.in_one_period, np.inf, 0.0))
    model.add(DEMAND, UNMET)
    add_demanded(model, DEMAND, -1.0)
    # Targets say as much of any other user.
    if (is_limited := (model.network.is_pooled | side.buys_by_period) & calendar.in_one_period).any():
        model.rows(NO_SURPLUS, calendar.has_demand & is_limited, at_most=0.0)
        add_demanded(model, NO_SURPLUS, -1.0)


def _worst_period(model: Declaration) -> None:
    """The worst period sets M, which bears the Timing weight's share of the loss: U ≤ max(d, 1 / T) M."""
    side = model.side
    calendar = model.calendar
    minds_timing = (calendar.timing_weight > 0) & ~calendar.in_one_period & calendar.has_demand.any(axis=0)
    if not minds_timing.any():
        return
    loss = all_season(side.shortage_cost * calendar.timing_weight)
    users = np.arange(len(minds_timing))
    model.variables(WORST, minds_timing, low=WORST_SO_FAR.at_start, earns=-loss, user=users)
    model.rows(WORST_PERIOD, calendar.has_demand & minds_timing, at_most=0.0)
    model.add(WORST_PERIOD, UNMET)
    model.add(WORST_PERIOD, WORST, -side.worst_share)


def _minimum(model: Declaration) -> None:
    """Each period gets its Minimum supply: U ≤ (1 − m) d D."""
    minimum = model.side.rules.minimum_supply
    if not (has_minimum := model.calendar.has_demand & model.at_any_level(minimum > 0)).any():
        return
    model.rows(MINIMUM, has_minimum, at_most=model.slack_in_a_period)
    model.add(MINIMUM, UNMET)
    add_demanded(model, MINIMUM, minimum - 1)
    if model.options.elastic:
        model.variables(BELOW_MINIMUM, has_minimum)
        model.add(MINIMUM, BELOW_MINIMUM, -1.0)


def _land(model: Declaration) -> None:
    """The fields that stand on the same day fit on the Land, of the district or of an intake: Σ area ≤ Land."""
    side = model.side
    network = model.network
    if side.promises_are_fixed or not network.land_limits:
        return
    limit, field = network.land_members
    land = np.array([land.area for land in network.land_limits])

    def most(side: Side) -> Array:
        if not model.options.under_way:
            return land
        # What was really planted may be more than there is land for.
        return np.asarray(np.maximum(land, np.bincount(limit, side.promise_low[len(network.canals) + field])))

    model.rows(LAND, np.ones(len(land), dtype=bool), at_most=most)
    model.add(LAND.at(limit), AREA.at(field))


def _minimum_link(side: Side, name: str, turn: int, weights: Array) -> Link:
    def score(decision: Decision) -> float:
        lacking = np.maximum(unmet(side, decision) - allowed_unmet(side, decision.promises), 0.0)
        return -float((lacking * weights).sum())

    return Link(name, Order.MINIMUM_SUPPLY, score, turn, missed=BELOW_MINIMUM, weights=weights, excuses="minimum")


def _priority_link(side: Side, rank: int, users: Mask) -> Link:
    def score(decision: Decision) -> float:
        return float(side.probability @ crop_benefits(side, decision) @ users)

    return Link(f"priority_{rank}", Order.PRIORITY, score, priority=side.network.priorities[rank], users=users)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    """List the users' links.

    Minimum supplies that may be missed go by Priority, and within one by Shortage cost. Then each Priority earns.
    """
    ranks = side.network.crop_rank if side.keeps_the_order else np.zeros_like(side.network.crop_rank)
    if options.elastic:
        has_minimum = side.rules.minimum_supply.any(axis=(0, 1))
        for rank in sorted(set(ranks[has_minimum].tolist())):
            users = (ranks == rank).astype(float)
            yield _minimum_link(side, f"minimum_supply_{rank}_by_cost", 2 * rank, users * side.shortage_cost[0])
            yield _minimum_link(side, f"minimum_supply_{rank}", 2 * rank + 1, users)
    for rank in range(ranks.max()):  # The last Priority earns with the whole benefit.
        yield _priority_link(side, rank, ranks == rank)


def excess(audit: Audit) -> Excess:
    side = audit.side
    decision = audit.decision
    short = unmet(side, decision)
    return {
        "demand": list(map(in_all_periods, (-short - audit.crop_noise, -decision.schedule, -decision.topped_up))),
        "minimum": [in_all_periods(short - allowed_unmet(side, decision.promises) - audit.crop_noise)],
        "land": [
            decision.areas[..., list(land.fields)].sum(axis=-1) > land.area * (1 + CHECK_TOLERANCE)
            for land in side.network.land_limits
        ],
    }
