"""How what is bought is used, which follows from the rest of a decision."""

from collections.abc import Mapping

import numpy as np

from pysolver.solving.arrays import Array, at_most_one, filled_in_turn, look_up
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision, allowed_unmet, demand
from pysolver.water.data.sides import Side


def _best_use(side: Side, bought: Array, most: Array, least: Array) -> Array:
    """Work out W_kjl, from the most that each crop can use and the least that it needs."""
    offers = side.network.offers
    by_price = np.argsort(look_up(np.broadcast_to(side.price, bought.shape), offers, np.inf), axis=-1, kind="stable")

    def cheapest_first(values: Array) -> Array:
        return np.take_along_axis(look_up(np.broadcast_to(values, bought.shape), offers), by_price, axis=-1)

    most = most[..., None]
    least = least[..., None]
    available = np.minimum(cheapest_first(side.supply * bought), most)
    in_blocks = filled_in_turn(most, np.minimum(available, cheapest_first(side.block)))
    pays = cheapest_first(side.price) < side.shortage_cost[..., None]
    wanted = np.where(pays, most, least) - in_blocks.sum(axis=-1, keepdims=True)
    used = np.zeros(by_price.shape)
    np.put_along_axis(used, by_price, in_blocks + filled_in_turn(wanted, available - in_blocks), axis=-1)
    return used[:, offers >= 0]


def with_best_use(
    side: Side,
    promises: Array,
    schedule: Array,
    bought: Array,
    storage: Array,
    timed: Array | None,
    others: Mapping[str, Array],
) -> Decision:
    """Fill each crop's shortage from what is bought: first what is paid for anyway, then by the meter, cheapest first.

    Metered water is taken while it is cheaper than the shortage, or while the minimum supply needs it. `timed` is the
    solver's choice of B, which stands for crops that have several periods. A purchase that ends up unused is dropped.
    """
    network = side.network
    short = np.maximum(demand(side, promises) - network.per_crop(schedule), 0.0)
    needed = np.maximum(short - allowed_unmet(side, promises), 0.0)
    if timed is not None:
        chosen = np.clip(timed, 0.0, short)
        short, needed = (np.where(side.calendar.in_one_period, own, chosen) for own in (short, needed))
    most = short.sum(axis=1)
    least = needed.sum(axis=1)
    used = _best_use(side, bought, most, least)
    idle = used <= ROUNDING * side.volume_scale
    used = np.where(idle, 0.0, used)
    total = network.alternatives_per_crop(used)
    beyond_need = at_most_one(np.maximum(total - least, 0.0), most - least)
    topped_up = needed * at_most_one(total, least)[:, None] + (short - needed) * beyond_need[:, None]
    return Decision(promises, schedule, np.where(idle, side.bought_low, bought), used, topped_up, storage, others)
