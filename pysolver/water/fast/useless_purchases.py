"""What makes the model smaller and tighter without changing its optimum: bounds, and purchases that cannot pay."""

from dataclasses import replace

import numpy as np

from pysolver.solving.arrays import Array, Mask, look_up
from pysolver.water.answers.decision import most_needed
from pysolver.water.data.inputs import OF_GROUNDWATER
from pysolver.water.data.sides import Side

UNDERSTANDS = OF_GROUNDWATER


def most_short(side: Side) -> Array:
    """The most that each alternative can have to cover, by level. Blocks that must be bought anyway come first."""
    network = side.network
    crop = side.network.alternative_crop
    surely_brought = np.maximum(network.per_crop(side.allocation_low), side.field_low)
    paid_for = network.alternatives_per_crop(side.bought_low * np.minimum(side.block, side.supply))
    short = (most_needed(side) - surely_brought)[:, crop] - (1 - side.bought_low) * paid_for[:, crop]
    return np.asarray(np.maximum(short, 0.0))


def worth_considering(side: Side, short: Array) -> Mask:
    """Mark the alternatives that an optimum may need at each level, given `most_short`. No optimum needs the others.

    One goes if it costs more than the shortage that it could cover, or than another that covers everything.
    """
    network = side.network
    calendar = side.calendar
    crop = side.network.alternative_crop
    if not len(crop):
        return side.bought_low > 0
    allowed = side.bought_high > 0
    least_cost = side.price * side.block
    to_cover_all = np.where(allowed & (side.supply >= short), side.price * np.maximum(side.block, short), np.inf)
    by_crop = look_up(to_cover_all, network.offers, np.inf)
    is_cheapest = network.offers[crop, by_crop.argmin(axis=-1)[:, crop]] == np.arange(len(crop))
    is_unbeaten = (least_cost < by_crop.min(axis=-1)[:, crop]) | is_cheapest
    # A m³ in the worst period saves more than its own shortage cost.
    leverage = 1 + calendar.timing_weight * (1 / side.worst_share.min(axis=1) - 1)
    may_pay = least_cost < (leverage * side.shortage_cost)[..., crop] * np.minimum(side.supply, short)
    may_be_needed = (side.rules.minimum_supply.max(axis=1)[:, crop] > 0) & (np.minimum(side.supply, short) > 0)
    return np.asarray(allowed & ((side.bought_low > 0) | ((may_pay | may_be_needed) & is_unbeaten)))


def narrowed(side: Side) -> Side:
    """Close the purchases that cannot pay. The result is only for building: its `supply` runs over the levels."""
    if not side.network.inputs <= UNDERSTANDS:
        return side
    short = most_short(side)
    is_open = worth_considering(side, short)
    return replace(side, supply=np.minimum(side.supply, short), bought_high=np.where(is_open, 1.0, 0.0))
