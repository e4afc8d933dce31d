"""Every input table and column, declared once. The reader, the template and the reference page follow from this."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import get_args

from pysolver.case.drought import BY_VALUE, EQUAL
from pysolver.case.program import RowKind
from pysolver.case.rules import RULE_UNITS
from pysolver.case.settings import ANY, POSITIVE, POSITIVE_SHARE, SHARE, AllowedRange
from pysolver.case.units import RATES, VOLUMES, Unit
from pysolver.case.water import AQUIFER, DAM
from pysolver.reading.format.columns import Column, DeclaredTable

ROW_KINDS = ("objective", *get_args(RowKind), "type")

DAYS = AllowedRange(0, 3660, whole=True)
SOME_DAYS = AllowedRange(1, 3660, whole=True)


def _reference(name: str) -> Column:
    tables = "Crops or Fields" if name == "Crop" else f"the {name}s table"
    return Column(name, "name", f"A name from {tables}.", refers_to=f"{name}s")


def _share(name: str, help: str, default: float | None = None, limits: AllowedRange = SHARE, since: int = 1) -> Column:
    return Column(name, "number", help, Unit.SHARE, limits, default, since=since)


def _storages(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, share_of="the Capacity") for column in columns)


def _since(version: int, *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=version) for column in columns)


def _usual(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, is_usual=True) for column in columns)


def _late(*columns: Column, since: int = 3) -> tuple[Column, ...]:
    return tuple(replace(column, since=since, is_late=True) for column in columns)


MINIMUM_SUPPLY = _share("Minimum supply", "The share of the promise that must always be supplied.", 0.0)
TIMING_WEIGHT = _share(
    "Timing weight",
    "At 0, only the season's total shortage counts. At 1, the worst period decides the loss.",
    0.5,
    since=2,
)
RIGHTS = _since(
    3,
    Column(
        "Priority",
        "number",
        "The lowest number is served first. Any number will do, such as the year of a water right.",
        Unit.RANK,
        POSITIVE,
        "",
        blank="last",
    ),
    Column(
        "Returns to", "reference", "The river that gets its drainage or waste water.", default="", refers_to="Rivers"
    ),
    Column(
        "Return share",
        "number",
        "The share of its river water that returns. For a field, a blank is 1 − Field efficiency.",
        Unit.SHARE,
        SHARE,
        "",
    ),
    Column(
        "Return delay",
        "text",
        "The shares that arrive now, a period later and so on: 0.25, 0.5, 0.25.",
        default="",
        blank="all at once",
    ),
)

DECIDE_BY = Column(
    "Decide by",
    "reference",
    "The period in which the adaptive policy decides its area or target.",
    default="",
    refers_to="Periods",
)
PERIODS = DeclaredTable(
    "Periods",
    "The season's months or other periods, in time order, with their climate.",
    (
        Column("Period", "name", "A month, or any other name that no other row has."),
        Column("Days", "number", "The period's length.", Unit.DAYS, SOME_DAYS, "", blank="the month's"),
        Column(
            "ET0",
            "number",
            "Reference evapotranspiration over the whole period.",
            Unit.DEPTH,
            default="",
            blank="from weather",
            is_usual=True,
        ),
        Column("Rain", "number", "Rain on the fields.", Unit.DEPTH, default=0.0, is_usual=True),
        Column(
            "Evaporation",
            "number",
            "The evaporation from a lake, less the rain that falls on it. It may be negative.",
            Unit.DEPTH,
            limits=ANY,
            default=0.0,
        ),
        *_late(
            Column("Tmin", "number", "The mean daily low. With Tmax, it gives a blank ET0.", Unit.TEMPERATURE, ANY, ""),
            Column("Tmax", "number", "The mean daily high.", Unit.TEMPERATURE, ANY, ""),
            Column(
                "Humidity",
                "number",
                "The mean relative humidity.",
                Unit.PERCENT,
                AllowedRange(0, 100),
                "",
                blank="guessed",
            ),
            Column(
                "Wind",
                "number",
                "The mean speed at 2 m. For another height, head it Wind at 10 m.",
                Unit.SPEED,
                default="",
                blank="2",
            ),
            Column(
                "Sunshine",
                "number",
                "Bright sunshine.",
                Unit.HOURS,
                AllowedRange(0, 24),
                "",
                blank="guessed",
                share_of="the day's length",
            ),
        ),
    ),
    required=False,
    since=2,
)
CROPS = DeclaredTable(
    "Crops",
    "What each crop earns from water, and what a shortage costs. Any user priced by volume belongs here.",
    (
        Column("Crop", "name", "Any name that no other row has."),
        Column("Benefit", "fuzzy", "The net benefit of the water that is promised.", Unit.PRICE, ANY),
        Column("Shortage cost", "fuzzy", "The loss on water that is promised but not supplied.", Unit.PRICE),
        MINIMUM_SUPPLY,
        replace(TIMING_WEIGHT, default=0.0, earlier_default=(2, 0.5)),
        *RIGHTS,
        *_late(replace(DECIDE_BY, blank="the first")),
    ),
    required=False,
    required_until=1,
)
CROP_TYPES = DeclaredTable(
    "Crop types",
    "How each kind of crop uses water as it grows, and how its yield responds to a shortage.",
    (
        Column("Type", "name", "Any name that no other row has."),
        *(
            Column(f"Kc {stage}", "number", f"The crop coefficient {when}.", Unit.RATIO, AllowedRange(0, 2))
            for stage, when in (("initial", "after planting"), ("mid", "in mid-season"), ("end", "on the last day"))
        ),
        *(
            Column(f"Days {stage}", "number", f"The length of the {stage} stage.", Unit.DAYS, DAYS)
            for stage in ("initial", "development", "mid", "late")
        ),
        Column("Ky", "number", "The share of yield lost for each share of ETc missed.", Unit.RATIO, default=1.0),
        *_late(
            Column(
                "Perennial",
                "text",
                "Choose yes if it occupies its land all year.",
                default="",
                choices=("yes", "no"),
                blank="no",
            ),
            Column(
                "Preparation",
                "number",
                "For paddy, the water that soaks and puddles the land.",
                Unit.WHOLE_DEPTH,
                default=0.0,
            ),
            Column(
                "Days preparation",
                "number",
                "For paddy, how long the land preparation takes.",
                Unit.DAYS,
                SOME_DAYS,
                20.0,
            ),
            Column(
                "Percolation",
                "number",
                "For paddy, the deep percolation after planting.",
                Unit.DAILY_DEPTH,
                default=0.0,
            ),
        ),
    ),
    required=False,
    since=2,
)
FIELDS = DeclaredTable(
    "Fields",
    "The crops that are planned by area.",
    (
        Column("Crop", "name", "Any name that no other row of Fields or Crops has."),
        *_usual(
            Column(
                "Type", "reference", "A name from Crop types.", default="", refers_to="Crop types", blank="see Needs"
            ),
            Column("Planting period", "reference", "A name from Periods.", default="", refers_to="Periods"),
            Column("Planting day", "number", "The day of that period.", Unit.DAYS, SOME_DAYS, 1.0),
            Column("Area", "interval", "The range within which the area is chosen.", Unit.AREA),
            Column("Revenue", "fuzzy", "The revenue from a fully watered crop.", Unit.PER_AREA),
            Column("Cost", "fuzzy", "The cost of growing the crop, apart from its water.", Unit.PER_AREA, default=0.0),
            _share("Field efficiency", "The share of water delivered that the crop uses.", 1.0, limits=POSITIVE_SHARE),
        ),
        MINIMUM_SUPPLY,
        TIMING_WEIGHT,
        *RIGHTS,
        *_late(
            replace(DECIDE_BY, blank="a period ahead"),
            Column("Planted", "number", "For This month: the area that was really planted.", Unit.AREA, default=""),
        ),
        *_late(
            Column(
                "Entitled area",
                "number",
                "The area that holds a right to water. Cuts and announcements are shares of what this area needs.",
                Unit.AREA,
                POSITIVE,
                "",
                blank="as planned",
            ),
            since=5,
        ),
    ),
    required=False,
    since=2,
)
NEEDS = DeclaredTable(
    "Needs",
    "For a field: its net depth of irrigation, in place of the calculation. For a row of Crops: its pattern.",
    (_reference("Crop"),),
    required=False,
    open_columns=Column(
        "period",
        "number",
        "A 0 means that the crop is in the field, but is not watered.",
        Unit.DEPTH,
        default="",
        blank="absent",
        share_of="the season's demand",
    ),
    since=2,
)
RIVERS = DeclaredTable(
    "Rivers",
    "The sources of water, with the cost and the efficiency of conveying it.",
    (
        Column("River", "name", "Any name that no other row has."),
        Column(
            "Transport cost",
            "fuzzy",
            "The cost of the water that is delivered from this river.",
            Unit.PRICE,
            default=0.0,
        ),
        Column("Efficiency", "fuzzy", "The share of the water taken that arrives.", Unit.SHARE, POSITIVE_SHARE, 1.0),
        Column(
            "Flows into", "reference", "The river that receives its outflow.", default="", refers_to="Rivers", since=2
        ),
        Column("Environmental flow", "number", "What must be left in the river.", Unit.RATE, default=0.0, since=2),
        *_late(
            Column(
                "Forecast",
                "interval",
                "For This month: its own flow from the next period to the year's end, as 10th and 90th percentiles.",
                Unit.VOLUME,
                default="",
            )
        ),
        Column(
            "Own flow",
            "number",
            "A fixed volume a year, in place of Flows and Record. Type 0 for a reach with no inflow of its own.",
            Unit.VOLUME,
            default="",
            blank="see Flows",
            since=4,
        ),
        Column(
            "Paid so far",
            "number",
            "For This month, under an Award: all that has left the river this year, before the current period.",
            Unit.VOLUME,
            default="",
            blank="no arrears",
            since=5,
        ),
    ),
)
RESERVOIRS = DeclaredTable(
    "Reservoirs",
    "At most one dam on each river. For an aquifer, add its recharge as a river, and set its Kind here.",
    (
        _reference("River"),
        Column("Capacity", "number", "The storage when full, dead storage included.", Unit.VOLUME),
        *_storages(
            Column("Initial storage", "number", "The storage at the start of the first period.", Unit.VOLUME),
            Column("Dead storage", "number", "The storage that cannot be withdrawn.", Unit.VOLUME, default=0.0),
            Column(
                "Final storage",
                "number",
                "The least storage to be left at the end of the season.",
                Unit.VOLUME,
                default="",
                blank="dead storage",
            ),
        ),
        Column(
            "Carry-over value",
            "number",
            "What water left at the end is worth. For a blank, the adaptive policy works out its own.",
            Unit.PRICE,
            default=0.0,
        ),
        Column("Surface area", "number", "The lake's area when full, for evaporation.", Unit.AREA, default=0.0),
        *_storages(
            Column(
                "Storage now", "number", "For This month: the reading at this period's start.", Unit.VOLUME, default=""
            )
        ),
        *_since(
            3,
            Column(
                "Head",
                "number",
                "The mean head on the turbine. Type 0 if there is no power house.",
                Unit.HEIGHT,
                default=0.0,
            ),
            Column("Turbine flow", "number", "The most that the turbine can pass.", Unit.RATE, default=math.inf),
            _share(
                "Turbine efficiency", "The share of the water's energy that becomes electricity.", 0.85, POSITIVE_SHARE
            ),
            Column("Power price", "number", "What a MWh earns.", Unit.PER_ENERGY, default=0.0),
        ),
        *_since(
            5,
            Column(
                "Kind", "text", "A canal from an aquifer is a well.", default=DAM, choices=(DAM, AQUIFER), blank=DAM
            ),
            _share("Drainage", "The share of an aquifer's storage above Dead storage that drains away in a year.", 0.0),
            Column(
                "Cost when empty",
                "number",
                "The extra cost of pumping from an aquifer at Dead storage. It falls to 0 at Capacity.",
                Unit.PRICE,
                default=0.0,
            ),
        ),
    ),
    required=False,
    since=2,
)
RULES = DeclaredTable(
    "Rules",
    "Operating rules by period. Flows are in the Flow unit, storages in the Volume unit, and a price is per MWh.",
    (
        _reference("River"),
        Column(
            "Rule",
            "name",
            "A Required flow is owed in each period, and an Award over the year. Most storage keeps flood space.",
            choices=tuple(RULE_UNITS),
        ),
        *_since(
            4,
            Column(
                "When",
                "name",
                "A flow level or a stage, in which this row replaces the one with no When.",
                default="",
                blank="always",
            ),
            Column(
                "Priority",
                "number",
                "A Required flow, an Award or a Least storage stands just ahead of the users with this number.",
                Unit.RANK,
                POSITIVE,
                "",
                blank="before all",
            ),
            Column(
                "Unit",
                "text",
                "Any rate, or any volume for the period.",
                default="",
                choices=(*RATES, *VOLUMES),
                blank="as in Settings",
            ),
        ),
    ),
    required=False,
    open_columns=Column(
        "period",
        "number",
        "A storage is that at the period's end.",
        Unit.OF_THE_RULE,
        default="",
        blank="no rule",
        share_of="the Capacity",
    ),
    since=3,
)
INTAKES = DeclaredTable(
    "Intakes",
    "A main canal, well field or water right that several crops share. Name it in Canals. Limits are at the river.",
    (
        Column("Intake", "name", "Any name that no other row has."),
        Column("River", "reference", "A name from the Rivers table.", refers_to="Rivers"),
        Column(
            "Efficiency",
            "fuzzy",
            "The share of the water taken that arrives.",
            Unit.SHARE,
            POSITIVE_SHARE,
            "",
            blank="the river's",
        ),
        Column("Capacity", "number", "The most that it may take in a season.", Unit.VOLUME, default=math.inf),
        Column("Peak flow", "number", "The most that it can take at once.", Unit.RATE, default=math.inf),
        Column(
            "Land", "number", "Its command area. Each field that it serves counts wholly.", Unit.AREA, default=math.inf
        ),
        Column("Seeps to", "reference", "The river that receives its seepage.", default="", refers_to="Rivers"),
    ),
    required=False,
    since=3,
)
CANALS = DeclaredTable(
    "Canals",
    "One row for each river that can serve a crop.",
    (
        _reference("River"),
        _reference("Crop"),
        Column(
            "Target",
            "interval",
            "The range within which this river's part of the promise is chosen. A well may leave it blank.",
            Unit.VOLUME,
            default="",
            blank="a field",
            is_usual=True,
            required_until=1,
        ),
        Column("Max allocation", "number", "The target may not exceed this.", Unit.VOLUME, default=math.inf),
        Column("Allocation cost", "fuzzy", "The cost of the water that this canal delivers.", Unit.PRICE, default=0.0),
        Column("Capacity", "fuzzy", "The most that the canal can carry in a season.", Unit.VOLUME, default=math.inf),
        Column(
            "Peak flow", "number", "The most that the canal can deliver at once.", Unit.RATE, default=math.inf, since=2
        ),
        Column("Intake", "reference", "A name from Intakes.", default="", refers_to="Intakes", since=3),
        *_late(
            Column(
                "Delivered so far",
                "number",
                "For This month: this year, before the current period.",
                Unit.VOLUME,
                default="",
                blank="as planned",
            )
        ),
    ),
    required=False,
    required_until=1,
)
ALTERNATIVES = DeclaredTable(
    "Alternatives",
    "Other water that can be bought for a crop when the rivers fall short.",
    (
        _reference("Crop"),
        Column("Alternative", "name", "Any name that no other alternative of this crop has."),
        Column("Cost", "fuzzy", "The price of the water that is paid for.", Unit.PRICE),
        Column("Volume", "fuzzy", "The size of the block on offer.", Unit.VOLUME),
        _share(
            "Take-or-pay",
            "The share of the block that is paid for even if it is not used. At 0, the water is metered.",
            1.0,
        ),
    ),
    required=False,
)
LEVELS = DeclaredTable(
    "Levels",
    "The kinds of season, from dry to wet, and how likely each is.",
    (
        Column("Level", "name", "Any name that no other row has."),
        _share("Probability", "The column must add up to 1."),
        *_late(
            Column(
                "Up to",
                "number",
                "The largest yearly flow, over all rivers but aquifers, that belongs to this flow level.",
                Unit.VOLUME,
                default="",
                blank="halfway to the next",
            ),
            since=5,
        ),
    ),
)
FLOWS = DeclaredTable(
    "Flows",
    "What each river brings by itself at each flow level, without what flows into it. None may be left out.",
    (
        _reference("River"),
        _reference("Level"),
        Column("Period", "name", "A name from the Periods table.", default="", refers_to="Periods", since=2),
        Column("Flow", "interval", "The volume in the season or period. Type 0 if the river is dry.", Unit.VOLUME),
    ),
    spreads="Flow",
)
RAINFALL = DeclaredTable(
    "Rainfall",
    "Rain on the fields at each flow level, so that a drought also raises the need.",
    (_reference("Level"),),
    required=False,
    open_columns=Column("period", "number", "Over the whole period.", Unit.DEPTH, default="", blank="as in Periods"),
    since=3,
)
LAKES = DeclaredTable(
    "Lakes",
    "Points of a dam's curve, for its evaporation. They take the place of its Surface area.",
    (
        _reference("River"),
        Column("Storage", "number", "Dead storage included.", Unit.VOLUME, share_of="the Capacity", picks_rows=True),
        Column("Area", "number", "The lake's area at that storage.", Unit.AREA),
    ),
    required=False,
    since=4,
)
PRIORITIES = DeclaredTable(
    "Priorities",
    "What each Priority is called, and how its users share a shortage.",
    (
        Column("Priority", "number", "A number from Crops, Fields or Rules.", Unit.RANK, POSITIVE, picks_rows=True),
        Column("Name", "name", "What the sheets call it. Cuts may use it too.", default=""),
        Column(
            "Sharing",
            "text",
            "Choose equal to give its users the same percentage, or by value to serve whoever earns most.",
            default="",
            choices=(BY_VALUE, EQUAL),
            blank=BY_VALUE,
            is_usual=True,
        ),
        *_late(
            Column(
                "Announced",
                "number",
                "For This month, under the allocation rule: the share that stands today.",
                Unit.SHARE,
                SHARE,
                "",
                blank="by the rule",
            ),
            since=5,
        ),
    ),
    required=False,
    since=4,
)
RULE_POINTS = DeclaredTable(
    "Allocation rule",
    "With this much water available, each Priority is announced this share. Give each two or more points.",
    (
        Column("Priority", "number", "A number from Crops or Fields.", Unit.RANK, POSITIVE, picks_rows=True),
        Column(
            "Available water",
            "number",
            "Storage, plus the inflow to come and the withdrawals so far, less what is owed downstream.",
            Unit.VOLUME,
            ANY,
            picks_rows=True,
        ),
        _share("Share", "The share of its entitlement that is announced. It must not fall as Available water rises."),
    ),
    required=False,
    since=5,
)
STAGES = DeclaredTable(
    "Stages",
    "A stage holds in a period that starts with the dam below its Storage. Replay and This month obey it.",
    (
        Column("Stage", "name", "Any name that no other stage and no flow level has."),
        Column("River", "reference", "A river that has a dam.", refers_to="Rivers"),
        Column(
            "Storage",
            "number",
            "A volume, or a percentage of Capacity. Or add a column for each period.",
            Unit.VOLUME,
            default="",
            is_usual=True,
            share_of="the Capacity",
        ),
    ),
    required=False,
    open_columns=Column(
        "period",
        "number",
        "The storage at the period's start.",
        Unit.VOLUME,
        default="",
        blank="no stage",
        share_of="the Capacity",
    ),
    since=4,
)
CUTS = DeclaredTable(
    "Cuts",
    "Who gets less from the rivers in a dry year, or in a stage.",
    (
        Column("Who", "name", "A name from Crops or Fields, or a Priority's Name."),
        Column("When", "name", "A flow level, or a stage."),
        _share("Supply", "The most that rivers may deliver, as a share of each period's demand."),
    ),
    required=False,
    since=4,
)
SETTINGS_TABLE = DeclaredTable(
    "Settings",
    "These settings control how the case is solved. A blank value takes its default.",
    (Column("Setting", "name", "A setting's name."), Column("Value", "text", "Its value.", default="")),
    required=False,
)
# In the order in which they are read: names are declared before they are used.
WATER_TABLES: tuple[DeclaredTable, ...] = (
    PERIODS,
    FIELDS,
    CROP_TYPES,
    CROPS,
    NEEDS,
    RIVERS,
    RESERVOIRS,
    RULES,
    INTAKES,
)
WATER_TABLES += (CANALS, ALTERNATIVES, LEVELS, FLOWS, RAINFALL, PRIORITIES, RULE_POINTS, CUTS, STAGES, LAKES)
CHANGEABLE = (*(table.name for table in (*WATER_TABLES, SETTINGS_TABLE)), "Record")
SCENARIOS = DeclaredTable(
    "Scenarios",
    "Saved what-ifs for Compare. Rows with the same scenario name apply together.",
    (
        Column("Scenario", "name", "Any name but Base."),
        Column("Table", "text", "The table to change, or Settings.", choices=CHANGEABLE),
        Column(
            "Where",
            "text",
            "Names that pick the rows, such as: River 1, Wheat. Blank: all rows.",
            default="",
            is_usual=True,
        ),
        Column("Field", "text", "The column or setting to change, such as Flow or Flow low."),
        Column("Change", "change", "A percentage such as -20%, or a new value such as 6 or [5, 7]."),
    ),
    required=False,
)
CHANGES = DeclaredTable("Changes", "The changes that WATER_PLAN tries.", SCENARIOS.columns[1:], required=False)
RECORD = DeclaredTable(
    "Record",
    "Gauged flows, for Levels from record, Replay and This month: a column for each river, and perhaps for Rain.",
    (
        Column(
            "Year",
            "name",
            "Any label. A planning year is named after the year in which it ends.",
            default="",
            required_until=1,
        ),
        Column("Period", "name", "A name from Periods.", default="", refers_to="Periods", since=2),
        Column("Date", "name", "A day or a month, in place of Year and Period.", default="", since=2),
        Column(
            "Level",
            "reference",
            "A flow level that was declared. It holds until the next is, or the year ends.",
            default="",
            refers_to="Levels",
            blank="by the flow",
            since=4,
        ),
        *_late(
            *(
                Column(
                    f"Forecast {end}",
                    "number",
                    f"The {percentile} percentile of the flow in all rivers, from the next period to the year's end.",
                    Unit.VOLUME,
                    ANY,
                    "",
                    blank="estimated",
                )
                for end, percentile in (("low", "10th"), ("high", "90th"))
            ),
            since=5,
        ),
    ),
    required=False,
    open_columns=Column("river", "number", "A blank, a flag such as Ice, or -999 is a gap.", Unit.GAUGED, ANY, ""),
)
PROGRAM = DeclaredTable(
    "Program",
    "A linear or mixed-integer program with one column per variable. Every variable is 0 or more.",
    (
        Column("Row", "name", "Any name that no other row has."),
        Column("Kind", "text", "objective, fuzzy, flexible, interval or type.", choices=ROW_KINDS),
        Column("Sense", "text", "max or min on the objective; <=, >= or = on a constraint.", default=""),
        Column("Bound", "text", "A number, [low, high] or (low, high, left, right).", default=""),
    ),
    required=False,
    open_columns=Column("variable", "text", "A number, [low, high] or (low, high, left, right). Blank: 0.", default=""),
)

TABLES = {table.name: table for table in (*WATER_TABLES, SETTINGS_TABLE, SCENARIOS, RECORD, PROGRAM)}


@cache
def as_of(table: DeclaredTable, version: int) -> DeclaredTable:
    """The very same table, if nothing in it has changed since."""
    columns = tuple(
        replace(column, default=None, blank="")
        if version <= column.required_until
        else replace(column, default=column.default_in(version))
        for column in table.columns
        if column.since <= version
    )
    if columns == table.columns and version > table.required_until:
        return table
    if table is RECORD and table.open_columns and version == 1:  # There was no Record unit.
        table = replace(table, open_columns=replace(table.open_columns, unit=Unit.VOLUME))
    return replace(table, columns=columns, required=table.required or version <= table.required_until)


def tables_as_of(tables: Iterable[DeclaredTable], version: int) -> list[DeclaredTable]:
    return [as_of(table, version) for table in tables if table.since <= version]
