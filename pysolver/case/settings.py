"""Every setting, declared once. The reader, the template and the reference page follow from this."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.case.fuzzy import Measure, Shape
from pysolver.case.units import AREAS, DEPTHS, RATES, VOLUMES, Unit, Units, volume_unit_of

WATER_METHODS = ("fuzzy", "interval", "robust")
PROGRAM_METHODS = ("fuzzy", "two-step", "best-worst", "robust", "three-step")
# The newest that can be read. Version 2 added periods, dams and fields, 3 rights, rules and units, and 4 droughts.
FORMAT_VERSION = 5
CONVERTS_NOTHING = "Changing it does not convert what is typed."
# By the most whole-number decisions that each suits. Size, not time, so that the same input gives the same answer.
AUTOMATIC_GAPS = {100: 1e-6, 500: 1e-4, 5_000: 1e-3, math.inf: 5e-3}


@dataclass(frozen=True)
class AllowedRange:
    """The values that a number may take."""

    low: float = -math.inf
    high: float = math.inf
    low_excluded: bool = False
    whole: bool = False

    def admits(self, value: float) -> bool:
        above = value > self.low if self.low_excluded else value >= self.low
        return above and value <= self.high and not (self.whole and value != int(value))

    def __str__(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        if math.isinf(self.low):
            return noun
        if self.low_excluded:
            return f"{noun} above {self.low:g}" + ("" if math.isinf(self.high) else f", up to {self.high:g}")
        if math.isinf(self.high):
            return f"{noun} of {self.low:g} or more"
        return f"{noun} from {self.low:g} to {self.high:g}"


ANY = AllowedRange()
NOT_NEGATIVE = AllowedRange(0)
POSITIVE = AllowedRange(0, low_excluded=True)
SHARE = AllowedRange(0, 1)
POSITIVE_SHARE = AllowedRange(0, 1, low_excluded=True)


@dataclass(frozen=True)
class Setting:
    """How one setting is named, read and explained."""

    name: str
    help: str
    kind: Literal["number", "choice", "text", "change", "day", "period"] = "number"
    limits: AllowedRange = ANY
    unit: Unit | None = None
    choices: tuple[str, ...] = ()
    names_a_unit: Unit | None = None  # of this kind, in any spelling
    water_only: bool = False
    since: int = 1
    is_automatic: bool = False  # A blank is then filled in by the reader, not by the default.


def _setting(default: object, name: str, help: str, **details: Any) -> Any:
    if "choices" in details:
        details["kind"] = "choice"
    return field(default=default, metadata={"setting": Setting(name, help, **details)})


def _water_setting(default: object, name: str, help: str, **details: Any) -> Any:
    return _setting(default, name, help, water_only=True, **details)


def _unit_setting(name: str, what: str, kind: Unit, choices: tuple[str, ...]) -> Any:
    return _water_setting(choices[0], name, f"{what} {CONVERTS_NOTHING}", choices=choices, names_a_unit=kind, since=3)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The Settings table. A blank setting takes the default given here."""

    method: str = _setting(
        "fuzzy",
        "Method",
        "fuzzy is the paper's method. interval plans for the good case, and robust for the bad case.",
        choices=tuple(dict.fromkeys(WATER_METHODS + PROGRAM_METHODS)),
    )
    measure: Measure = _setting(
        "possibility",
        "Measure",
        "For the fuzzy method. Possibility reads each range hopefully, and necessity cautiously.",
        choices=("possibility", "necessity"),
    )
    shape: Shape = _setting(
        "linear",
        "Shape",
        "For the fuzzy method: how the possibility fades over a spread.",
        choices=("linear", "quadratic"),
    )
    default_spread: float = _setting(
        0.0, "Default spread", "A blank spread is taken as this share of the low or the high end.", limits=SHARE
    )
    objective_level_low: float = _setting(
        0.7,
        "Objective level low",
        "The confidence η in prices, for the upper sub-problem. A higher one is more cautious.",
        limits=SHARE,
    )
    objective_level_high: float = _setting(
        0.9, "Objective level high", "The confidence η in prices, for the lower sub-problem.", limits=SHARE
    )
    constraint_level_low: float = _setting(
        0.7,
        "Constraint level low",
        "The confidence h in capacities, for the upper sub-problem. A higher one is more cautious.",
        limits=SHARE,
    )
    constraint_level_high: float = _setting(
        0.9, "Constraint level high", "The confidence h in capacities, for the lower sub-problem.", limits=SHARE
    )
    aspiration_low: float | None = _setting(
        None,
        "Aspiration low",
        "For the fuzzy method: the least benefit that you would accept. A blank is computed.",
        unit=Unit.MONEY,
    )
    aspiration_high: float | None = _setting(
        None,
        "Aspiration high",
        "For the fuzzy method: the benefit that would fully satisfy you. A blank is computed.",
        unit=Unit.MONEY,
    )
    risk_weight: float = _water_setting(
        0.0,
        "Risk weight",
        "A weight of 0 plans for the average season, and 1 for the worst seasons alone.",
        limits=SHARE,
    )
    risk_tail: float = _water_setting(
        0.2, "Risk tail", "The share of seasons that count as the worst.", limits=POSITIVE_SHARE
    )
    volume_unit: float = _water_setting(
        1.0,
        "Volume unit (m3)",
        f"A name such as MCM or acre-ft, or a number of m³. {CONVERTS_NOTHING}",
        limits=POSITIVE,
        names_a_unit=Unit.VOLUME,
    )
    area_unit: str = _unit_setting("Area unit", "For areas, and money per area.", Unit.AREA, tuple(AREAS))
    depth_unit: str = _unit_setting("Depth unit", "For ET0, rain and needs.", Unit.WHOLE_DEPTH, tuple(DEPTHS))
    flow_unit: str = _unit_setting("Flow unit", "For rates of flow.", Unit.RATE, tuple(RATES))
    price_per: str = _unit_setting("Price per", "The volume that a price is for.", Unit.VOLUME, tuple(VOLUMES))
    land: float | None = _water_setting(
        None,
        "Land",
        "The most land that the fields may hold at once, in the Area unit. Blank: unlimited.",
        limits=NOT_NEGATIVE,
        unit=Unit.AREA,
        since=2,
    )
    latitude: float | None = _water_setting(
        None,
        "Latitude",
        "For ET0 from weather. South is below 0.",
        limits=AllowedRange(-90, 90),
        unit=Unit.DEGREES,
        since=3,
    )
    altitude: float | None = _water_setting(
        None,
        "Altitude (m)",
        "For ET0 from weather. Blank: sea level.",
        limits=AllowedRange(-500, 6000),
        unit=Unit.HEIGHT,
        since=3,
    )
    district: str = _water_setting(
        "", "District", "Its name, which heads the pages that are handed on.", kind="text", since=4
    )
    plan_year: str = _water_setting(
        "", "Plan year", "The year that Report is for, such as 2026-27.", kind="text", since=4
    )
    year_starts: str = _water_setting(
        "",
        "Year starts",
        "The first day of the first period, such as 1 June or 1 Mehr. Blank: by that period's name.",
        kind="day",
        since=4,
    )
    currency: str = _water_setting("", "Currency", "The label for money in the results.", kind="text")
    solver: str = _setting(
        "highs", "Solver", "The MILP solver. cbc must be installed separately.", choices=("highs", "cbc")
    )
    gap: float = _setting(
        1e-6,
        "Gap",
        "Stop once the answer is proven within this share of the best. Blank: automatic.",
        limits=SHARE,
        is_automatic=True,
    )
    time_limit: float = _setting(
        60.0,
        "Time limit (s)",
        "The time allowed for one solve. When it runs out, you get the best plan found so far.",
        limits=POSITIVE,
    )
    compare_with: str = _water_setting(
        "", "Compare with", "Compare: the scenario that the others are measured against. Blank: Base.", kind="text"
    )
    sweep_table: str = _water_setting(
        "", "Sweep table", "Sweep: the table of the input to vary. Blank varies η and h.", kind="text"
    )
    sweep_where: str = _water_setting("", "Sweep where", "Sweep: the rows to vary. Blank: all.", kind="text")
    sweep_field: str = _water_setting("", "Sweep field", "Sweep: the column or setting to vary.", kind="text")
    sweep_from: str = _water_setting(
        "", "Sweep from", "Sweep: first value or change. Blank: -20%, or 0.1 for η and h.", kind="change"
    )
    sweep_to: str = _water_setting(
        "", "Sweep to", "Sweep: last value or change. Blank: +20%, or 0.9 for η and h.", kind="change"
    )
    sweep_steps: int = _water_setting(
        5, "Sweep steps", "Sweep: how many values to try.", limits=AllowedRange(2, 50, whole=True)
    )
    stress_draws: int = _water_setting(
        500,
        "Stress draws",
        "Analyse: how many seasons the stress test simulates.",
        limits=AllowedRange(1, 100_000, whole=True),
    )
    stress_seed: int = _water_setting(
        1, "Stress seed", "Analyse: the same seed simulates the same seasons.", limits=AllowedRange(0, whole=True)
    )
    record_split: str = _water_setting(
        "0.2, 0.6, 0.2",
        "Record split",
        "Levels from record: each flow level's share of the years, driest first.",
        kind="text",
    )
    record_unit: str = _water_setting(
        "",
        "Record unit",
        "The unit of the values in Record. Blank: the Volume unit.",
        choices=(*RATES, *VOLUMES),
        names_a_unit=Unit.GAUGED,
        since=2,
    )
    policy: str = _water_setting(
        "re-plan",
        "Policy",
        "How the reservoirs are operated: by the allocation rule, by looking ahead, or as standard does, by neither.",
        choices=("re-plan", "adaptive", "standard", ALLOCATION_RULE),
        since=3,
    )
    announce_in: str = _water_setting(
        "",
        "Announce in",
        "The periods in which the board announces, such as Mar; Apr; May. Blank: every period.",
        kind="text",
        since=5,
    )
    declare_level_in: str = _water_setting(
        "",
        "Declare level in",
        "The periods in which the year's flow level is declared. Blank: as Announce in.",
        kind="text",
        since=5,
    )
    exceedance: float = _water_setting(
        0.9,
        "Exceedance",
        "For the allocation rule: the chance that the flow still to come exceeds the cautious estimate.",
        limits=AllowedRange(0.5, 0.99),
        since=5,
    )
    replay_buys: str = _water_setting(
        "no",
        "Replay buys",
        "Whether Replay and This month may buy metered water, which has a Take-or-pay of 0.",
        choices=("no", "yes"),
        since=5,
    )
    as_of: str = _water_setting(
        "", "As of", "This month: a past period of Record, such as Apr 1977. Blank: its last.", kind="period", since=4
    )
    format_version: int = _setting(
        1,
        "Format version",
        "1 for one season. 2 adds periods, dams and fields; 3 rules and units; 4 droughts; 5 aquifers and allocations.",
        limits=AllowedRange(1, whole=True),
    )

    volume_name: str = ""  # Where Volume unit was typed as a name.

    @cached_property
    def units(self) -> Units:
        volume = VOLUMES.get(self.volume_name)
        volume = volume if volume and volume.size == self.volume_unit else volume_unit_of(self.volume_unit)
        return Units(
            volume, AREAS[self.area_unit], DEPTHS[self.depth_unit], RATES[self.flow_unit], VOLUMES[self.price_per]
        )

    def __post_init__(self) -> None:
        for attribute, setting in SETTINGS.items():
            value = getattr(self, attribute)
            if setting.choices and value not in (*setting.choices, getattr(Settings, attribute)):
                raise ValueError(f"{attribute} must be one of {', '.join(setting.choices)}, not {value!r}")
            if setting.kind == "number" and value is not None and not setting.limits.admits(value):
                raise ValueError(f"{attribute} must be {setting.limits}, not {value!r}")
        for low, high in ORDERED_SETTINGS:
            ends = getattr(self, low), getattr(self, high)
            if None not in ends and ends[0] > ends[1]:
                raise ValueError(f"{low} must not exceed {high}")


SETTINGS: dict[str, Setting] = {item.name: item.metadata["setting"] for item in fields(Settings) if item.metadata}
ORDERED_SETTINGS = tuple(
    (f"{name}_low", f"{name}_high") for name in ("objective_level", "constraint_level", "aspiration")
)
