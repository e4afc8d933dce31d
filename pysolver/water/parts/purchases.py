"""Water that a plan buys.

Water in a block costs nothing more to use, so W and P need no variables of their own. A purchase y covers up to its
block, and X is what is metered beyond the block. `with_best_use` recovers W.
"""

from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.check import Audit, Excess
from pysolver.water.answers.decision import most_needed
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, all_season
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.users import DEMAND

BOUGHT = Variables("buy", "alternatives")  # y
METERED = Variables("metered", "alternatives")  # X
TOPPED_UP = Variables("topped_up", "crops")  # B, of users with several periods

PURCHASES = Rows("purchases", "crops")
SUPPLY = Rows("supply", "alternatives")


class Offers(NamedTuple):
    """What can be bought, by level and alternative. One that is held at 0 has only zeros."""

    block_cost: Array
    block_cover: Array  # the part of its block that its user could ever need
    most_metered: Array
    must_buy: Array  # 1 or 0
    may_buy: Array


def offers_in(side: Side, buys_everything: bool = False) -> Offers:
    """What each alternative costs and can cover. One that costs nothing until it is used counts as bought."""
    is_open = side.bought_high > 0
    usable = np.minimum(side.supply, most_needed(side)[:, side.network.alternative_crop]) * is_open
    cost = side.price * side.block * is_open
    cover = np.minimum(side.block, usable)
    must_buy = is_open & ((side.bought_low > 0) | (cost == 0) | buys_everything)
    return Offers(cost, cover, usable - cover, must_buy.astype(float), is_open.astype(float))


def declare(model: Declaration) -> None:
    """Declare what may be bought, and how it covers demand."""
    side = model.side
    network = model.network
    calendar = model.calendar
    buyer = network.alternative_crop
    # A policy buys by period or not at all. Any other model keeps its shape, whatever it may buy.
    is_offered = np.full(len(buyer), not (model.options.under_way or side.buys_by_period))
    is_spread = np.isin(np.arange(len(network.crops)), buyer[is_offered]) & ~calendar.in_one_period
    model.variables(TOPPED_UP, calendar.has_demand & is_spread)
    if not is_offered.any():
        model.variables(BOUGHT, is_offered)
        return
    cost, cover, most_metered, must_buy, may_buy = map(all_season, offers_in(side, model.options.elastic))
    model.variables(
        BOUGHT, is_offered, low=must_buy, high=may_buy, earns=-cost, unit=1.0, integer=must_buy < may_buy, user=buyer
    )
    price = np.where(most_metered > 0, all_season(side.price), 0.0)
    model.variables(METERED, is_offered, high=most_metered, earns=-price, user=buyer)

    # X ≤ (ΔT − block) y: beyond its block, a source is metered only once it is bought.
    model.rows(SUPPLY, is_offered, at_most=0.0)
    model.add(SUPPLY, METERED)
    model.add(SUPPLY, BOUGHT, -most_metered)

    # What is bought covers a single period's demand directly.
    at_once = np.flatnonzero(calendar.in_one_period[buyer])
    model.add(DEMAND.at(buyer[at_once]), BOUGHT.at(at_once), cover[..., at_once])
    model.add(DEMAND.at(buyer[at_once]), METERED.at(at_once))

    # Σ_t B ≤ what is bought, where it is spread over several.
    model.rows(PURCHASES, is_spread & calendar.has_demand.any(axis=0), at_most=0.0)
    model.add(PURCHASES, TOPPED_UP)
    model.add(PURCHASES.at(buyer), BOUGHT, -cover)
    model.add(PURCHASES.at(buyer), METERED, -1.0)
    model.add(DEMAND, TOPPED_UP)


def excess(audit: Audit) -> Excess:
    side = audit.side
    decision = audit.decision
    bought = decision.bought
    unaccounted = decision.topped_up.sum(axis=1) - side.network.alternatives_per_crop(decision.used)
    noise = audit.crop_noise[side.network.alternative_crop]
    return {
        "purchases": [np.abs(unaccounted) - audit.crop_noise],
        "supply": [decision.used - side.supply * bought - noise, -decision.used],
        "payment": [(bought != 0) & (bought != 1), bought < side.bought_low, bought > side.bought_high],
    }
