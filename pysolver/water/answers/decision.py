"""One side's answer, and what follows from it: shortages, outflows and earnings. No solver takes part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side

BY_LEVEL = ("schedule", "bought", "used", "topped_up", "storage")


@dataclass(frozen=True, eq=False)
class Decision:
    """All that is decided on one side: the promises, and what is done at each level."""

    promises: Array  # q_ij, then the areas; by level too, where each year of a record has its own
    schedule: Array  # A_ktij
    bought: Array  # y_kjl
    used: Array  # W_kjl
    topped_up: Array  # B_ktj
    storage: Array  # V_kti, at the period's end
    others: Mapping[str, Array] = field(default_factory=dict)  # each further variable that a part declares, by name

    @cached_property
    def allocation(self) -> Array:
        """What each canal delivers in a season, Σ_t A_ktij."""
        return np.asarray(self.schedule.sum(axis=1))

    @property
    def targets(self) -> Array:
        return self.promises[..., : self.schedule.shape[2]]

    @property
    def areas(self) -> Array:
        return self.promises[..., self.schedule.shape[2] :]

    def season(self, k: int) -> "Decision":
        """Take level k alone."""
        own = {name: getattr(self, name)[k : k + 1] for name in BY_LEVEL}
        return replace(self, others={name: values[k : k + 1] for name, values in self.others.items()}, **own)


def join(seasons: Sequence[Decision]) -> Decision:
    """Put decisions with the same promises together, as the levels of one."""
    own = {name: np.concatenate([getattr(season, name) for season in seasons]) for name in BY_LEVEL}
    others = {name: np.concatenate([season.others[name] for season in seasons]) for name in seasons[0].others}
    return replace(seasons[0], others=others, **own)


def demand(side: Side, promises: Array) -> Array:
    """Work out each user's demand d_ktj D_kj, by level and period. The promises may differ by level."""
    network = side.network
    promised = network.promises_per_crop(promises * network.is_promise)[..., None, :]
    if side.last_promises is not None:
        last = network.promises_per_crop(side.last_promises * network.is_promise)[..., None, :]
        promised = np.where(side.is_last_years, last, promised)
    return side.unit_demand * promised


def entitled_demand(side: Side, promises: Array) -> Array:
    """The demand of which cuts and equal shares are shares. For a field with an Entitled area, it is that area's."""
    network = side.network
    return np.where(network.is_entitled, side.unit_demand * network.entitled_area, demand(side, promises))


def most_under_cuts(side: Side, promises: Array) -> Array:
    """The most that rivers may deliver, by level, period and user. It is infinite where no cut holds."""
    supply = side.rules.supply
    return np.where(supply < 1, supply * entitled_demand(side, promises), np.inf)


def most_carried(side: Side, promises: Array) -> Array:
    """The most that each canal can carry, by level and period: its crop's demand, or its target if that is less."""
    return np.minimum(demand(side, promises)[..., side.network.canal_crop], side.network.target_limits(promises))


def most_needed(side: Side) -> Array:
    """The demand of each crop at its largest promise, by level, over the periods that the side has."""
    return np.asarray(demand(side, side.promise_high).sum(axis=1))


def unmet(side: Side, decision: Decision) -> Array:
    """The demand that nothing meets, U_ktj."""
    return demand(side, decision.promises) - side.network.per_crop(decision.schedule) - decision.topped_up


def undelivered(side: Side, decision: Decision) -> Array:
    """The entitled demand that rivers do not meet, by level, period and user. Wells and purchases may cover it."""
    return np.maximum(entitled_demand(side, decision.promises) - side.network.surface_per_crop(decision.schedule), 0.0)


def allowed_unmet(side: Side, promises: Array) -> Array:
    """The most that may stay unmet under a Minimum supply, (1 − m_j) d_ktj D_kj.

    A minimum that is above the limit of an announcement falls to it.
    """
    wanted = demand(side, promises)
    return np.maximum((1 - side.rules.minimum_supply) * wanted, wanted - side.limits)


def withdrawn(side: Side, schedule: Array) -> Array:
    """What the canals take from each river, Σ_j A_ktij / efficiency_i."""
    return side.network.per_river(schedule * side.withdrawal[..., None, :])


def taken(side: Side, schedule: Array) -> Array:
    """What each intake takes, Σ X."""
    return side.network.per_intake(schedule * side.withdrawal[..., None, :])


def returned(side: Side, schedule: Array) -> Array:
    """The returns and seepage of this schedule that reach each river within its periods."""
    network = side.network
    count = schedule.shape[1]
    arrives = np.zeros((*schedule.shape[:2], len(network.rivers)))
    lost = taken(side, schedule) - network.per_intake(schedule) if network.seepage else schedule
    for given_up, flows in ((schedule, network.returns), (lost, network.seepage)):
        for source, river, delay, share in flows:
            arrives[:, delay:, river] += share * given_up[:, : max(count - delay, 0), source]
    return arrives


def own_inflow(side: Side, decision: Decision) -> Array:
    """All that enters each river, other than from the rivers above it."""
    return np.asarray(sum((added(side, decision) for added in of_each_part("inflow")), side.flow))


def storage_before(side: Side, storage: Array) -> Array:
    start = np.broadcast_to(side.opening_storage, storage[:, :1].shape)
    return np.concatenate([start, storage[:, :-1]], axis=1)


def evaporated(side: Side, storage: Array) -> Array:
    return side.calendar.evaporation * storage_before(side, storage) + side.fixed_evaporation


def drained(side: Side, storage: Array) -> Array:
    """What drains from each aquifer, δ_ti (V_k,t−1,i − Dead storage)."""
    return np.asarray(side.calendar.drainage * (storage_before(side, storage) - side.calendar.dead))


def outflow(side: Side, decision: Decision) -> Array:
    """What leaves each river, O_kti. It is whatever closes the balance. For an aquifer, it is what does not fit."""
    stored = decision.storage - storage_before(side, decision.storage) + evaporated(side, decision.storage)
    taken_out = withdrawn(side, decision.schedule) + drained(side, decision.storage)
    return side.network.with_all_above(own_inflow(side, decision) - taken_out - stored)


def outflow_and_drainage(side: Side, decision: Decision) -> Array:
    """What the results show as outflow, so that an aquifer's balance closes as a river's does."""
    return outflow(side, decision) + drained(side, decision.storage)


def inflow(side: Side, decision: Decision) -> Array:
    """All that enters each river: its own, and what the rivers above let pass."""
    arrives = own_inflow(side, decision)
    leaving = np.maximum(outflow(side, decision), 0.0)
    for river, below in enumerate(side.network.downstream):
        if below is not None:
            arrives[..., below] += leaving[..., river]
    return arrives


def turbined(side: Side, decision: Decision) -> Array:
    """What passes each turbine, H_kti. It is all of the outflow that the turbine can take."""
    return np.asarray(np.clip(outflow(side, decision), 0.0, side.calendar.turbine_flow))


def worst_shortage(side: Side, left_unmet: Array) -> Array:
    """The season's shortage, were every period as short as the worst: M_kj."""
    return np.asarray(np.maximum((left_unmet / side.worst_share).max(axis=1), 0.0))


def shortage_loss(side: Side, left_unmet: Array) -> Array:
    """What each user loses by its shortage, SC_j ((1 − ρ_j) Σ_t U_ktj + ρ_j M_kj)."""
    calendar = side.calendar
    worst = worst_shortage(side, left_unmet)
    weighed = (1 - calendar.timing_weight) * left_unmet.sum(axis=1) + calendar.timing_weight * worst
    return np.asarray(weighed * side.shortage_cost)


def crop_benefits(side: Side, decision: Decision) -> Array:
    """What each crop's promise earns, less its water and its shortage, by level. These are its own terms of Z."""
    network = side.network
    paid_for = np.maximum(decision.used, side.block * decision.bought)
    costs = network.per_crop(decision.allocation * side.delivery_cost) + shortage_loss(side, unmet(side, decision))
    costs += network.alternatives_per_crop(paid_for * side.price)
    if side.lift_is_by_period:
        lift = side.calendar.lift_cost(storage_before(side, decision.storage))[..., network.canal_river]
        costs += network.per_crop((lift * decision.schedule * side.withdrawal).sum(axis=1))
    return np.asarray(network.promises_per_crop(side.earnings * decision.promises) - costs)


def season_benefits(side: Side, decision: Decision) -> Array:
    """What the decision earns at each level, should that level occur."""
    of_parts = sum(money(side, decision) for money in of_each_part("money"))
    return np.asarray(crop_benefits(side, decision).sum(axis=1) + of_parts)


def expected_benefit(side: Side, decision: Decision) -> float:
    return float(side.probability @ season_benefits(side, decision))


def tail_mean(side: Side, outcomes: Array) -> float:
    """The mean of the worst α share of outcomes (CVaR)."""
    order = np.argsort(outcomes)
    reached = np.minimum(np.cumsum(side.probability[order]), side.risk_tail)
    return float(np.diff(reached, prepend=0.0) @ outcomes[order] / side.risk_tail)


def weigh(side: Side, outcomes: Array) -> float:
    """Weigh the levels' outcomes into Z = (1 − w) × their expected value + w × the tail's mean."""
    counted = np.where(side.probability > 0, outcomes, 0.0)
    expected = float(side.probability @ counted)
    if not side.risk_weight or not np.isfinite(expected):
        return expected
    return (1 - side.risk_weight) * expected + side.risk_weight * tail_mean(side, counted)


def objective(side: Side, decision: Decision) -> float:
    return weigh(side, season_benefits(side, decision))
