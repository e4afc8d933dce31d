"""From uncertain data to one crisp side: all the numbers and bounds of one sub-model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.water import Crop
from pysolver.solving.arrays import Array, Mask, at_most_one
from pysolver.water.data.calendar import Calendar, calendar_of
from pysolver.water.data.demands import Demands, demands_under, rain_by_level
from pysolver.water.data.lakes import LakeBalance, LowWater
from pysolver.water.data.network import Network
from pysolver.water.data.rulebook import InForce, stacked_rules

Which = Literal["upper", "lower"]
Pick = Callable[[Fuzzy], float]


BY_PERIOD = ("flow", "environment", "floor", "fixed_evaporation", "unit_demand", "worst_share")
BY_LEVEL = (
    *BY_PERIOD,
    "shortage_cost",
    *(f"{what}_{end}" for what in ("allocation", "field", "bought") for end in ("low", "high")),
)
DRAWN = ("earnings", "delivery_cost", "lift_cost", "efficiency", "capacity", "price", "supply", "block")
# The stocks from which some of a side's own figures follow. Their parts declare them.
STORED = "stored"
RETURNING = "returning"
FLOW_SO_FAR = "flow so far"
AWARDED_SO_FAR = "awarded so far"
PAID_SO_FAR = "paid so far"


@dataclass(frozen=True, eq=False)
class Side:
    """All the numbers and bounds of one crisp sub-model.

    Arrays run over levels k, periods t, crops j, rivers i, canals ij and alternatives jl, as the comments say.

    In a side from `side_by_side`, those in `DRAWN` run over the levels too.
    """

    network: Network
    calendar: Calendar
    levels: tuple[int, ...]  # the network's number of each level k
    probability: Array  # p_k
    flow: Array  # Q_kti
    environment: Array  # what must be left in the river, by k, t and i
    rules: InForce
    floor: Array  # the least that a dam may hold, by k, t and i: its Dead storage, unless it has a lake's curve
    fixed_evaporation: Array  # what evaporates beside the share e_ti of the opening storage, by k, t and i
    earnings: Array  # by promise: NB_j for a target, and (Revenue_j − Cost_j) over the volume unit for an area
    unit_demand: Array  # d_ktj D_kj, for one unit of a crop's promises: a target, or a hectare
    worst_share: Array  # max(d_ktj, 1 / T_kj)
    shortage_cost: Array  # SC_kj
    delivery_cost: Array  # AC_ij + TC_i, and for a well the `lift_cost`
    lift_cost: Array  # by canal: what the aquifer's depth adds to the cost of a unit that is delivered
    efficiency: Array  # per canal: its intake's, or else its river's
    capacity: Array  # c_ij
    price: Array  # E_jl
    supply: Array  # ΔT_jl in `supply`
    block: Array  # θ_jl × ΔT_jl in `payment`
    promise_low: Array  # each target q_ij and area from here
    promise_high: Array  # to here
    allocation_low: Array  # Σ_t A_ktij from here
    allocation_high: Array  # to here: the canal's capacity, or less when nested
    field_low: Array  # Σ_i Σ_t A_ktij of a nested field from here
    field_high: Array  # to here
    bought_low: Array  # y_kjl from here
    bought_high: Array  # to here
    risk_weight: float = 0.0
    risk_tail: float = 1.0
    is_nested_above: bool = False
    keeps_the_order: bool = True  # if not, every link but the whole benefit Z is left out
    # By name: each stock's value before the first period. Where the levels are years, it has an axis of levels too.
    stocks: Mapping[str, Array] = field(default_factory=dict)
    lifted: tuple[tuple[str, int | None], ...] = ()  # the rules that are left out, whatever is in force
    buys_by_period: bool = False  # as a policy does: metered water alone, with no thought of whole blocks
    lift_is_by_period: bool = False  # if so, each period's opening storage adds its own cost to `delivery_cost`
    last_promises: Array | None = None  # those of the year before, perhaps by level. None if all years are alike
    is_limited: Mask | bool = False  # by user: whether an allocation rule limits what rivers deliver to it
    limits: Array | float = np.inf  # those limits, by k, t and j. Such a side is not cut into levels or periods

    def changed(self, **figures: Any) -> "Side":
        """Do as `dataclasses.replace` does, at a fraction of the cost. A replay does this in every period."""
        side = object.__new__(Side)
        vars(side).update(vars(self), **figures)
        for name in _CACHED:
            vars(side).pop(name, None)
        return side

    @property
    def volume_scale(self) -> float:
        return self.calendar.volume_scale

    @property
    def opening_storage(self) -> Array:
        return self.stocks.get(STORED, self.calendar.initial)

    @cached_property
    def returning(self) -> Array | float:
        """The returns of what was delivered before the first period, by period and river."""
        if (on_the_way := self.stocks.get(RETURNING)) is None:
            return 0.0
        lengths = self.calendar.lengths
        ends = np.cumsum(lengths)
        arriving = np.zeros((*on_the_way.shape[:-2], ends[-1], on_the_way.shape[-1]))
        arriving[..., : on_the_way.shape[-2], :] = on_the_way[..., : ends[-1], :]
        return np.add.reduceat(arriving, ends - lengths, axis=-2)

    @property
    def knows_last_year(self) -> bool:
        return self.last_promises is not None

    @cached_property
    def is_last_years(self) -> Mask:
        """Whether a crop's demand in a period follows `last_promises`."""
        return self.network.is_last_years[list(self.calendar.periods)] & self.knows_last_year

    @property
    def is_likely(self) -> Mask:
        """Whether each level counts for a Priority, as an array over levels, periods and items.

        One of probability 0 follows the order of things afterwards, by itself.
        """
        return (self.probability > 0)[:, None, None]

    def after(self, last_promises: Array) -> "Side":
        return self.changed(last_promises=last_promises) if self.network.is_last_years.any() else self

    @cached_property
    def promises_are_fixed(self) -> bool:
        return bool((self.promise_low == self.promise_high).all())

    @cached_property
    def withdrawal(self) -> Array:
        """What is taken from the river for each unit that a canal delivers. 0 where nothing can arrive."""
        return np.divide(1.0, self.efficiency, out=np.zeros_like(self.efficiency), where=self.efficiency > 0)

    def share_of_normal(self) -> Array:
        """The natural flow so far as a share of the Normal flow so far, up to 1. It runs by k, t and i."""
        normal = self.rules.normal_flow
        natural, usual = self.stocks.get(FLOW_SO_FAR, np.zeros(2))
        natural = natural + np.cumsum(self.network.with_all_above(self.flow) * ~np.isnan(normal), axis=1)
        return at_most_one(natural, usual + np.cumsum(np.nan_to_num(normal), axis=1))

    @cached_property
    def owed(self) -> Array:
        """The Required flow, which falls while the natural flow runs below its Normal flow. It runs by k, t and i."""
        required = self.rules.required_flow
        if not (has_normal := ~np.isnan(self.rules.normal_flow)).any():
            return required
        return np.where(has_normal, required * self.share_of_normal(), required)

    @property
    def awards(self) -> Array:
        """Two arrays by k, t and i: the Awards that are owed in full, and those that follow the Normal flow."""
        in_full = np.isnan(self.rules.normal_flow)
        return np.array([self.rules.award * in_full, self.rules.award * ~in_full])

    @cached_property
    def award_owed(self) -> Array:
        """What each Award has come to this year, by the end of each period. It runs by k, t and i."""
        earlier = self.stocks.get(AWARDED_SO_FAR, np.zeros((2, 1)))
        in_full, shared = earlier[:, None, None] + np.cumsum(self.awards, axis=2)
        if shared.any():
            shared = shared * self.share_of_normal()
        return np.asarray((in_full + shared) * self.rules.keeps_account)

    def with_promises(self, promises: Array) -> "Side":
        return self.changed(promise_low=promises, promise_high=promises)

    def with_ranks(self, are_kept: bool) -> "Side":
        return self.changed(keeps_the_order=are_kept)

    def with_lift_at(self, storage: Array) -> "Side":
        """Price the pumping as if each aquifer held this storage."""
        if not self.calendar.cost_when_empty.any():
            return self
        lift = self.calendar.lift_cost(storage)[self.network.canal_river] * self.withdrawal
        return self.changed(delivery_cost=self.delivery_cost - self.lift_cost + lift, lift_cost=lift)

    def without_lift(self) -> "Side":
        return self.with_lift_at(self.calendar.capacity)

    def with_purchases(self, bought: Array) -> "Side":
        return self.changed(bought_low=bought, bought_high=bought)

    def buying_nothing(self) -> "Side":
        return self.with_purchases(0 * self.bought_low).changed(buys_by_period=False)

    def buying_by_period(self) -> "Side":
        return self.with_purchases(0 * self.bought_low + self.network.metered).changed(buys_by_period=True)

    def holding(self, promises: Array) -> "Side":
        """Hold those promises that are not NaN."""
        is_open = np.isnan(promises)
        low = np.where(is_open, self.promise_low, promises)
        high = np.where(is_open, self.promise_high, promises)
        return self.changed(promise_low=low, promise_high=high)

    def with_flow(self, flow: Array) -> "Side":
        """Take other flows, and what follows from them.

        A dam never raises a river above its natural flow for the environment.
        """
        calendar = self.calendar
        environment = np.minimum(self.rules.environmental_flow, self.network.with_all_above(flow))
        if self.network.case.lakes:
            low = LakeBalance(self.network, calendar, flow, environment, self.opening_storage).ahead(self.rules.most)
        else:
            low = LowWater(np.full(flow.shape, calendar.dead), np.full(flow.shape, calendar.evaporation_when_empty))
        return self.changed(
            flow=flow, environment=environment, floor=low.floor, fixed_evaporation=low.fixed_evaporation
        )

    @property
    def lake_balance(self) -> LakeBalance:
        return LakeBalance(self.network, self.calendar, self.flow, self.environment, self.opening_storage)

    def with_low_water(self, low: "LowWater | Side") -> "Side":
        """Take another floor and fixed evaporation."""
        return self.changed(floor=low.floor, fixed_evaporation=low.fixed_evaporation)

    def under(self, rules: InForce, flow: Array | None = None) -> "Side":
        """Take other rules, but for those that were lifted, and perhaps other flows. One level's may serve all."""
        return self.changed(rules=self.in_force(rules)).with_flow(self.flow if flow is None else flow)

    def in_force(self, rules: InForce) -> InForce:
        """Leave out the rules that were lifted, and give the rest to every level."""
        for name, item in self.lifted:
            rules = rules.without(name, item)
        if (count := len(self.levels)) > len(rules.most):
            rules = rules.each(lambda values: values.repeat(count, axis=0))
        return rules

    def lifting(self, *names: str, item: int | None = None) -> "Side":
        """Leave out some of `InForce` from now on, for one river or user or for all."""
        return self.changed(lifted=(*self.lifted, *((name, item) for name in names))).under(self.rules)

    def without_final_storage(self) -> "Side":
        return self.changed(calendar=replace(self.calendar, final=self.calendar.dead))

    def during(self, first: int, end: int | None = None) -> "Side":
        """Take only some of its periods."""
        arrays: dict[str, Any] = {name: getattr(self, name)[:, first:end] for name in BY_PERIOD}
        rules = self.rules.each(lambda values: values[:, first:end])
        return self.changed(calendar=self.calendar.part(first, end), rules=rules, **arrays)

    def towards(self, tight: "Side", degree: float) -> "Side":
        """Move the flows a share λ of the way to those of `tight`."""
        flow, environment = (
            mine + degree * (theirs - mine)
            for mine, theirs in ((self.flow, tight.flow), (self.environment, tight.environment))
        )
        return self.changed(flow=flow, environment=environment)

    @property
    def _own_to_each_level(self) -> tuple[str, ...]:
        return DRAWN if self.earnings.ndim > 1 else ()

    def at_levels(self, chosen: list[int]) -> "Side":
        names = ("probability", *BY_LEVEL, *self._own_to_each_level)
        arrays: dict[str, Any] = {name: getattr(self, name)[chosen] for name in names}
        arrays["rules"] = self.rules.each(lambda values: values[chosen])
        return self.changed(levels=tuple(self.levels[k] for k in chosen), **arrays)

    def with_unlikely_level(self, season: "Side") -> "Side":
        """One more level, last, which weighs nothing in Z."""
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(side, name) for side in (self, season)]) for name in BY_LEVEL
        }
        arrays["rules"] = stacked_rules([self.rules, season.rules])
        return self.changed(
            levels=(*self.levels, len(self.levels)), probability=np.append(self.probability, 0), **arrays
        )

    def season(self, k: int) -> "Side":
        """Take level k alone, as if it were certain."""
        arrays: dict[str, Any] = {name: getattr(self, name)[k : k + 1] for name in BY_LEVEL}
        arrays |= {name: getattr(self, name)[k] for name in self._own_to_each_level}
        arrays["rules"] = self.rules.each(lambda values: values[k : k + 1])
        return self.changed(levels=(self.levels[k],), probability=np.ones(1), risk_weight=0.0, **arrays)


_CACHED = [name for name, member in vars(Side).items() if isinstance(member, cached_property)]


def side_by_side(seasons: Sequence[Side]) -> Side:
    """Make seasons with prices and capacities of their own the levels of one side, whose promises will be held."""
    arrays: dict[str, Any] = {name: np.concatenate([getattr(season, name) for season in seasons]) for name in BY_LEVEL}
    arrays |= {name: np.stack([getattr(season, name) for season in seasons]) for name in DRAWN}
    arrays["rules"] = stacked_rules(season.rules for season in seasons)
    levels = tuple(season.levels[0] for season in seasons)
    return replace(seasons[0], levels=levels, probability=np.full(len(seasons), 1 / len(seasons)), **arrays)


@dataclass(frozen=True)
class Picks:
    """Which crisp number stands for an uncertain value, by the part that it plays."""

    gain: Pick  # in the objective, more is better
    cost: Pick  # in the objective, less is better
    resource: Pick  # in a constraint, more is better
    flow: Pick


def low_end(value: Fuzzy) -> float:
    return value.low


def high_end(value: Fuzzy) -> float:
    return value.high


def core_picks(which: Which) -> Picks:
    """The favourable end of every core on the upper side, and the unfavourable end on the lower."""
    more, less = (high_end, low_end) if which == "upper" else (low_end, high_end)
    return Picks(gain=more, cost=less, resource=more, flow=more)


def fuzzy_picks(network: Network, which: Which) -> Picks:
    """Pick values by Theorem A.1, with the lesser confidence on the upper side and the greater on the lower."""
    settings = network.case.settings
    upper = which == "upper"
    eta = settings.objective_level_low if upper else settings.objective_level_high
    h = settings.constraint_level_low if upper else settings.constraint_level_high
    return Picks(
        gain=lambda value: value.largest(eta, settings.measure, settings.shape),
        cost=lambda value: value.smallest(eta, settings.measure, settings.shape),
        resource=lambda value: value.largest(h, settings.measure, settings.shape),
        flow=high_end if upper else low_end,
    )


def midpoint(value: Fuzzy) -> float:
    return (value.low + value.high) / 2


def uniform_picks(pick: Pick) -> Picks:
    return Picks(pick, pick, pick, pick)


@lru_cache(4)
def _whatever_the_picks(network: Network) -> tuple[Demands, Calendar]:
    demands = demands_under(network, rain_by_level(network))
    return demands, calendar_of(network, demands)


def crisp_side(network: Network, picks: Picks, demands: Demands | None = None) -> Side:
    """Make one side, by taking each uncertain value as the picks say.

    `demands`, of one kind of season or one for each level, take the place of those under the levels' rain.
    """
    demands, calendar = (demands, calendar_of(network, demands)) if demands else _whatever_the_picks(network)

    def cut_off(pick: Pick, values: Iterable[Fuzzy]) -> Array:
        return np.array([max(pick(value), 0.0) for value in values], dtype=float)

    rivers = network.rivers
    canals = network.canals
    fields = network.fields
    alternatives = network.alternatives
    count = len(network.levels)
    settings = network.case.settings
    # The stress test draws in this order, so changing it would change what a seed gives.
    transport_cost = cut_off(picks.cost, (row.transport_cost for row in rivers))[network.canal_river]
    capacity = cut_off(picks.resource, (row.capacity for row in canals))
    flow = cut_off(picks.flow, (row.flow for row in network.flows)).reshape(count, -1, len(rivers))
    priced = [row for row in network.crops if isinstance(row, Crop)]
    benefit = np.zeros(len(network.crops))
    shortage_cost = np.zeros((count, len(network.crops)))
    benefit[~network.is_field] = [picks.gain(row.benefit) for row in priced]
    shortage_cost[:, ~network.is_field] = cut_off(picks.cost, (row.shortage_cost for row in priced))
    revenue = cut_off(picks.gain, (row.revenue for row in fields))
    shortage_cost[:, network.is_field] = revenue * demands.revenue_lost
    margin = (revenue - cut_off(picks.cost, (row.cost for row in fields))) / settings.volume_unit
    take_or_pay = np.array([row.take_or_pay for row in alternatives], dtype=float)
    highest = np.array([min(row.target.high, row.max_allocation) for row in canals] + [row.area.high for row in fields])
    delivery_cost = cut_off(picks.cost, (row.allocation_cost for row in canals)) + transport_cost
    efficiency = cut_off(picks.resource, (row.efficiency for row in rivers))[network.canal_river]
    for intake, served in zip(network.intakes, network.canals_of_intake, strict=True):
        if intake.efficiency:
            efficiency[served] = cut_off(picks.resource, [intake.efficiency])
    side = Side(
        network=network,
        calendar=calendar,
        levels=tuple(range(count)),
        probability=np.array([row.probability for row in network.levels]),
        flow=flow,
        environment=flow,
        rules=stacked_rules(calendar.rulebook.when(level.name) for level in network.levels),
        floor=flow,
        fixed_evaporation=flow,
        earnings=np.concatenate([benefit[network.canal_crop], margin]),
        unit_demand=np.broadcast_to(demands.unit_demand, (count, *calendar.has_demand.shape)),
        worst_share=np.broadcast_to(demands.worst_share, (count, *calendar.has_demand.shape)),
        shortage_cost=shortage_cost,
        delivery_cost=delivery_cost,
        lift_cost=np.zeros(len(canals)),
        efficiency=np.minimum(efficiency, 1.0),
        capacity=capacity,
        price=cut_off(picks.cost, (row.cost for row in alternatives)),
        supply=cut_off(picks.resource, (row.volume for row in alternatives)),
        block=take_or_pay * cut_off(picks.cost, (row.volume for row in alternatives)),
        promise_low=np.array([row.target.low for row in canals] + [row.area.low for row in fields]),
        promise_high=highest,
        allocation_low=np.zeros((count, len(canals))),
        allocation_high=np.tile(capacity, (count, 1)),
        field_low=np.zeros((count, len(network.crops))),
        field_high=np.full((count, len(network.crops)), np.inf),
        bought_low=np.zeros((count, len(alternatives))),
        bought_high=np.ones((count, len(alternatives))),
        risk_weight=settings.risk_weight,
        risk_tail=settings.risk_tail,
    )
    return side.with_flow(flow).with_lift_at(calendar.initial)


def case_side(network: Network, which: Which) -> Side:
    """The bad or the good case, whose Z is always the expected benefit."""
    return replace(crisp_side(network, core_picks(which)), risk_weight=0.0)
