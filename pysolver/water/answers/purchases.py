"""Making a whole decision from part of one, with no solver: how purchases are used, and plans to fall back on."""

import numpy as np

from pysolver.solving.arrays import Array, filled_in_turn, look_up
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import (
    Decision,
    allowed_unmet,
    demand,
    evaporated,
    outflow,
    storage_before,
    unmet,
    withdrawn,
)
from pysolver.water.data.sides import Side


def _ratio(part: Array, whole: Array) -> Array:
    """At most 1."""
    return np.divide(part, whole, out=np.ones(np.broadcast_shapes(part.shape, whole.shape)), where=whole > part)


def _best_use(side: Side, bought: Array, most: Array, least: Array) -> Array:
    """W_kjl, given the most that each crop can use and the least that it needs."""
    offers = side.network.offers
    by_price = np.argsort(look_up(np.broadcast_to(side.price, bought.shape), offers, np.inf), axis=-1, kind="stable")

    def cheapest_first(values: Array) -> Array:
        return np.take_along_axis(look_up(np.broadcast_to(values, bought.shape), offers), by_price, axis=-1)

    most, least = most[..., None], least[..., None]
    available = np.minimum(cheapest_first(side.supply * bought), most)
    in_blocks = filled_in_turn(most, np.minimum(available, cheapest_first(side.block)))
    pays = cheapest_first(side.price) < side.shortage_cost[..., None]
    wanted = np.where(pays, most, least) - in_blocks.sum(axis=-1, keepdims=True)
    used = np.zeros(by_price.shape)
    np.put_along_axis(used, by_price, in_blocks + filled_in_turn(wanted, available - in_blocks), axis=-1)
    return used[:, offers >= 0]


def with_best_use(
    side: Side, promises: Array, schedule: Array, bought: Array, storage: Array, timed: Array | None = None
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
    most, least = short.sum(axis=1), needed.sum(axis=1)
    used = _best_use(side, bought, most, least)
    idle = used <= 1e-9 * side.volume_scale
    used = np.where(idle, 0.0, used)
    total = network.alternatives_per_crop(used)
    beyond_need = _ratio(np.maximum(total - least, 0.0), most - least)
    topped_up = needed * _ratio(total, least)[:, None] + (short - needed) * beyond_need[:, None]
    return Decision(promises, schedule, np.where(idle, side.bought_low, bought), used, topped_up, storage)


def _untouched_storage(side: Side) -> Array:
    calendar = side.calendar
    storage, stored = np.zeros_like(side.flow), calendar.initial
    for t, lost in enumerate(calendar.evaporation):
        storage[:, t] = stored = np.minimum(stored - lost * (stored - calendar.dead), calendar.capacity)
    return storage


def _cut_to_fit(side: Side, promises: Array, wanted: Array, storage: Array) -> Array:
    """Each river's canals give way in proportion, from the top of the valley down."""
    network, calendar = side.network, side.calendar
    most = np.minimum(side.allocation_high, network.canal_limits(promises))
    wanted = np.minimum(wanted, calendar.peak) * (side.withdrawal > 0)
    wanted = wanted * _ratio(most, wanted.sum(axis=1))[:, None]
    wanted = wanted * _ratio(demand(side, promises), network.per_crop(wanted))[..., network.canal_crop]
    wanted = wanted * _ratio(side.field_high, network.per_crop(wanted.sum(axis=1)))[:, None, network.canal_crop]
    owed = side.allocation_low[:, None] * calendar.share[:, network.canal_crop]
    extra = np.maximum(wanted - owed, 0.0)
    left = side.flow + storage_before(side, storage) - evaporated(side, storage) - storage - withdrawn(side, owed)
    asked, granted = withdrawn(side, extra), np.ones_like(left)
    for river in network.from_the_top:
        granted[..., river] = _ratio(np.maximum(left - side.environment, 0.0)[..., river], asked[..., river])
        if (below := network.downstream[river]) is not None:
            left[..., below] += (left - granted * asked)[..., river]
    return np.asarray(owed + extra * granted[..., network.canal_river])


def squeezed(side: Side, wish: Decision | None) -> Decision | None:
    """A plan to fall back on: `wish`, or else the lowest promises, cut down in proportion until it fits this side."""
    network = side.network
    if wish is None:
        promises, kept, storage = side.promise_low, side.bought_low, _untouched_storage(side)
        by_period = side.calendar.share[:, network.canal_crop] * network.canal_limits(promises)
        wanted = np.tile(by_period, (len(side.levels), 1, 1))
    else:
        promises = np.clip(wish.promises, side.promise_low, side.promise_high)
        kept, storage, wanted = np.clip(wish.bought, side.bought_low, side.bought_high), wish.storage, wish.schedule
        fits = (outflow(side, wish) >= side.environment - 1e-9 * side.volume_scale).all()
        if fits and not violations(side, same := with_best_use(side, promises, wanted, kept, storage, wish.topped_up)):
            return same
    schedule = _cut_to_fit(side, promises, wanted, storage)
    for bought in (kept, side.bought_high):
        decision = with_best_use(side, promises, schedule, bought, storage)
        if not violations(side, decision):
            return decision
    return None


def with_paying_purchases(side: Side, decision: Decision) -> Decision:
    """Greedily add the purchases that cost less than the shortage that they cover."""
    bought, left = decision.bought.copy(), np.maximum(unmet(side, decision).sum(axis=1), 0.0)
    levels = np.arange(len(left))
    for crop, offered in enumerate(side.network.alternatives_of_crop):
        for _ in offered:
            covers = np.minimum(
                left[:, [crop]], side.supply[offered] * (side.bought_high[:, offered] - bought[:, offered])
            )
            gains = side.shortage_cost[crop] * covers - side.price[offered] * np.maximum(covers, side.block[offered])
            best = gains.argmax(axis=1)
            pays = gains[levels, best] > 0
            bought[levels[pays], np.array(offered)[best[pays]]] = 1.0
            left[pays, crop] -= covers[levels, best][pays]
    return with_best_use(side, decision.promises, decision.schedule, bought, decision.storage)
