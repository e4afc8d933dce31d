"""A water allocation case. Rows are in the user's order, and names are as first declared."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pysolver.case.allocation_rule import ALLOCATION_RULE, Curve, Timetable
from pysolver.case.calendar import WHOLE_SEASON, Period
from pysolver.case.crop_water import Need, net_need
from pysolver.case.drought import EQUAL, DroughtStage, Lake, Priority, SupplyCut
from pysolver.case.fuzzy import Fuzzy
from pysolver.case.rules import AWARD, MAY_BE_MISSED, NORMAL_FLOW, Intake, Rule
from pysolver.case.settings import Settings
from pysolver.errors import Finding, InputError, first_few, with_a_capital

DAM = "dam"
AQUIFER = "aquifer"


@dataclass(frozen=True, kw_only=True)
class Rights:
    """The Priority and the returns of a crop or a field.

    `return_delay` holds the shares that arrive in this period, the next and so on.
    """

    priority: float | None = None
    returns_to: str = ""
    return_share: float | None = None
    return_delay: tuple[float, ...] = ()
    decide_by: str = ""


@dataclass(frozen=True)
class Crop(Rights):
    """Any user that is priced per m³. `pattern` is in proportion to its demand by period; if empty, the days are."""

    name: str
    benefit: Fuzzy
    shortage_cost: Fuzzy
    minimum_supply: float
    timing_weight: float = 0.5
    pattern: tuple[float, ...] = ()

    @property
    def first_period(self) -> int:
        """The first period in which it takes water."""
        return next((t for t, share in enumerate(self.pattern) if share), 0)


@dataclass(frozen=True)
class Field(Rights):
    """A crop that is priced per hectare. `needs` runs over the periods, with None where it is not in the field."""

    name: str
    area: Fuzzy
    revenue: Fuzzy
    cost: Fuzzy
    efficiency: float
    minimum_supply: float
    timing_weight: float
    ky: float
    needs: tuple[Need | None, ...]
    is_perennial: bool = False
    planted: float | None = None
    entitled_area: float | None = None

    @property
    def first_period(self) -> int:
        """The first period in which it holds land."""
        return next((t for t, need in enumerate(self.needs) if need or self.is_perennial), 0)

    def plantings_on(self, period: int, day: int) -> int:
        """How many times over it holds its area on that day of that period."""
        need = self.needs[period]
        return max(need.plantings_on(day) if need else 0, self.is_perennial)

    @property
    def net_need(self) -> float:
        """N, in mm."""
        return sum(need.net for need in self.needs if need)

    @property
    def etc(self) -> float:
        """The season's ETc in mm, with a paddy's preparation and percolation."""
        return sum(need.use for need in self.needs if need)

    @property
    def volume(self) -> float:
        """I, in m³ per ha."""
        return 10 * self.net_need / self.efficiency

    @property
    def use_and_days(self) -> tuple[list[float], list[int]]:
        """Its use before any rain and its days in the rain, each by period. A need that was typed gets no rain."""
        return [need.use if need else 0 for need in self.needs], [need.days or 0 if need else 0 for need in self.needs]

    def net_needs(self, periods: tuple[Period, ...], rain: ArrayLike) -> NDArray[np.float64]:
        """Work out the net need n under other rain, whose last axis runs over the periods."""
        use, days = self.use_and_days
        return net_need(use, rain, [period.days or 30 for period in periods], days)

    def revenue_lost(self, season_need: ArrayLike) -> NDArray[np.float64]:
        """The share of a hectare's revenue that each missing m³ costs (FAO-33). At worst, a hectare goes unwatered.

        This is min(1, Ky N / ETc) / I, written so that it holds at N = 0 too.
        """
        spread_over = np.maximum(self.ky * np.asarray(season_need), self.etc or np.inf)
        return np.asarray(self.ky * self.efficiency / (10 * spread_over))


@dataclass(frozen=True)
class River:
    """A source of water, which may flow into another."""

    name: str
    transport_cost: Fuzzy
    efficiency: Fuzzy
    flows_into: str = ""
    environmental_flow: float = 0.0
    forecast: Fuzzy | None = None
    own_flow: float | None = None  # The case's flows hold it too, spread over the periods.
    paid_so_far: float | None = None


@dataclass(frozen=True)
class Reservoir:
    """The reservoir on a river: a dam, or an aquifer whose recharge is that river's flow."""

    river: str
    capacity: float
    initial_storage: float
    dead_storage: float
    final_storage: float
    carry_over_value: float
    surface_area: float
    storage_now: float | None = None
    head: float = 0.0
    turbine_flow: float = math.inf
    turbine_efficiency: float = 0.85
    power_price: float = 0.0
    carry_over_is_blank: bool = False
    kind: str = DAM
    drainage: float = 0.0
    cost_when_empty: float = 0.0

    @property
    def is_aquifer(self) -> bool:
        return self.kind == AQUIFER

    @property
    def label(self) -> str:
        """Its name in a table, which says that an aquifer is one."""
        return f"{self.river} aquifer" if self.is_aquifer and AQUIFER not in self.river.lower() else self.river


@dataclass(frozen=True)
class Canal:
    """The way from one river to one user. One from an aquifer is a well.

    A field's canal has no target, and holds 0 there. So does a well that only `covers_shortage`.
    """

    river: str
    crop: str
    target: Fuzzy
    max_allocation: float
    allocation_cost: Fuzzy
    capacity: Fuzzy
    peak_flow: float = math.inf
    intake: str = ""
    delivered_so_far: float | None = None
    covers_shortage: bool = False


@dataclass(frozen=True)
class Alternative:
    """Water that one user can buy."""

    crop: str
    name: str
    cost: Fuzzy
    volume: Fuzzy
    take_or_pay: float


@dataclass(frozen=True)
class Level:
    """A flow level: one way that the season may turn out. `rain` runs over the periods. If empty, it is theirs."""

    name: str
    probability: float
    rain: tuple[float, ...] = ()
    up_to: float | None = None


@dataclass(frozen=True)
class Flow:
    """What one river brings in one period at one flow level."""

    river: str
    level: str
    flow: Fuzzy
    period: str = WHOLE_SEASON.name


@dataclass(frozen=True)
class Case:
    """A checked water case, as `pysolver.read` returns it. Two cases with the same data are equal."""

    crops: tuple[Crop, ...]
    rivers: tuple[River, ...]
    canals: tuple[Canal, ...]
    alternatives: tuple[Alternative, ...]
    levels: tuple[Level, ...]
    flows: tuple[Flow, ...]
    settings: Settings
    warnings: tuple[Finding, ...] = field(default=(), compare=False)
    periods: tuple[Period, ...] = (WHOLE_SEASON,)
    reservoirs: tuple[Reservoir, ...] = ()
    fields: tuple[Field, ...] = ()
    intakes: tuple[Intake, ...] = ()
    rules: tuple[Rule, ...] = ()
    priorities: tuple[Priority, ...] = ()
    cuts: tuple[SupplyCut, ...] = ()
    stages: tuple[DroughtStage, ...] = ()
    lakes: tuple[Lake, ...] = ()
    refusals: tuple[Finding, ...] = field(default=(), compare=False)  # faults that forbid solving, though not reading
    timetable: Timetable = Timetable()  # noqa: RUF009 - it is frozen
    curves: tuple[Curve, ...] = ()  # of the allocation rule, the first Priority first

    def raise_refusals(self) -> None:
        if self.refusals:
            raise InputError(self.refusals)

    @property
    def users(self) -> tuple[Crop | Field, ...]:
        return (*self.fields, *self.crops)

    @property
    def aquifers(self) -> list[str]:
        return [row.river for row in self.reservoirs if row.is_aquifer]

    def reservoirs_in_words(self, rivers: Iterable[str]) -> str:
        """Name the reservoirs of some rivers for a sentence, and call an aquifer an aquifer."""
        aquifers = {row.river: row.label for row in self.reservoirs if row.is_aquifer}
        rivers = list(rivers)
        dams = first_few(river for river in rivers if river not in aquifers)
        names = [f"the reservoir on {dams}"] if dams else []
        return " and ".join(names + [f"the {aquifers[river]}" for river in rivers if river in aquifers])

    @property
    def wells(self) -> list[Canal]:
        aquifers = self.aquifers
        return [canal for canal in self.canals if canal.river in aquifers]

    @property
    def surface_flows(self) -> list[Flow]:
        """The flows that decide a flow level, which are all but the aquifers' recharge."""
        aquifers = self.aquifers
        return [row for row in self.flows if row.river not in aquifers]

    @property
    def is_district(self) -> bool:
        """Whether there is more to it than the paper's one season."""
        links = any(river.flows_into or river.environmental_flow for river in self.rivers)
        rules = self.intakes or self.rules or any(user.returns_to for user in self.users)
        return bool(len(self.periods) > 1 or self.reservoirs or self.fields or links or rules)

    @property
    def user_word(self) -> str:
        """What the sheets call whoever takes water. In a district that may be a town."""
        return "user" if self.is_district else "crop"

    @property
    def is_ranked(self) -> bool:
        """Whether anything comes before the benefit of all."""
        soft = (rule for rule in self.rules if rule.name in MAY_BE_MISSED)
        has_seniors = len({user.priority for user in self.users}) > 1
        return has_seniors or bool(self.equal_priorities) or any(any(rule.values) for rule in soft)

    @property
    def equal_priorities(self) -> list[float]:
        """The numbers of the Priorities whose users share equally."""
        in_use = {user.priority for user in self.users}
        return sorted(row.number for row in self.priorities if row.sharing == EQUAL and row.number in in_use)

    def name_of(self, priority: float | None) -> str:
        """The Name of a Priority. It is empty if it has none."""
        return next((row.name for row in self.priorities if row.number == priority), "")

    def title_of(self, priority: float | None) -> str:
        """What a sentence calls a Priority."""
        return self.name_of(priority) or ("the last Priority" if priority is None else f"Priority {priority:.12g}")

    def heading_of(self, priority: float | None) -> str:
        """What a table calls a Priority."""
        return self.name_of(priority) or with_a_capital(self.title_of(priority))

    @property
    def conditions(self) -> frozenset[str]:
        """The flow levels and stages that some When names."""
        return frozenset([*(rule.when for rule in self.rules), *(cut.when for cut in self.cuts)]) - {""}

    @property
    def has_rules_by_level(self) -> bool:
        """Whether a rule or a cut names a flow level."""
        return any(level.name in self.conditions for level in self.levels)

    @property
    def awarded_rivers(self) -> list[str]:
        """The rivers that owe an Award at some flow level or stage."""
        awarded = {rule.river for rule in self.rules if rule.name == AWARD and any(rule.values)}
        return [river.name for river in self.rivers if river.name in awarded]

    @property
    def bought_in_a_replay(self) -> list[Alternative]:
        """The alternatives that a policy may buy. It never buys a whole block."""
        return [row for row in self.alternatives if self.settings.replay_buys == "yes" and not row.take_or_pay]

    @property
    def follows_a_rule(self) -> bool:
        """Whether its Policy is the allocation rule."""
        return self.settings.policy == ALLOCATION_RULE

    @property
    def has_normal_flow(self) -> bool:
        return any(rule.name == NORMAL_FLOW for rule in self.rules)

    @property
    def may_miss_final_storage(self) -> bool:
        """Whether a Final storage that is out of reach is missed. In older formats there is then no plan."""
        return self.settings.format_version >= 4 and any(
            dam.final_storage > dam.dead_storage for dam in self.reservoirs
        )

    @property
    def spreads_shortages(self) -> bool:
        """Whether a shortage is spread evenly where its timing is a tie.

        Older formats keep the schedules that they had.
        """
        return self.settings.format_version >= 3

    @property
    def has_rainfall(self) -> bool:
        return any(level.rain for level in self.levels)

    def rain_at(self, level: Level) -> tuple[float, ...]:
        return level.rain or tuple(period.rain for period in self.periods)

    def levels_to_show(self, most: int) -> list[Level]:
        """The levels for a chart, driest first. Of more than `most`, the driest, the middle one and the wettest."""
        levels = self.levels_by_flow()
        return levels if len(levels) <= most else [levels[0], levels[len(levels) // 2], levels[-1]]

    def levels_by_flow(self) -> list[Level]:
        """The levels from the driest to the wettest, by the total of all rivers but aquifers."""
        totals = dict.fromkeys((level.name for level in self.levels), 0.0)
        for row in self.surface_flows:
            totals[row.level] += row.flow.low + row.flow.high
        return sorted(self.levels, key=lambda level: totals[level.name])

    def upper_bounds(self) -> dict[str, float]:
        """The largest yearly flow of each level, the driest first.

        A blank Up to lies halfway between the top of that level's range and the bottom of the next.
        """
        bottom: dict[str, float] = defaultdict(float)
        top: dict[str, float] = defaultdict(float)
        for row in self.surface_flows:
            bottom[row.level] += row.flow.low
            top[row.level] += row.flow.high
        levels = self.levels_by_flow()
        bounds = {}
        for level, wetter in itertools.pairwise(levels):
            halfway = (top[level.name] + bottom[wetter.name]) / 2
            bounds[level.name] = halfway if level.up_to is None else level.up_to
        return bounds | {levels[-1].name: math.inf}
