"""Schedule and Storage, and which of its own sheets a district gets."""

import itertools
from dataclasses import replace
from typing import Any

import pandas as pd

from pysolver.case.rules import LEAST_STORAGE, MOST_STORAGE
from pysolver.case.water import Case, Level, Reservoir
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.rules import CASE_WORDS
from pysolver.results.water import Plan
from pysolver.sheets.crop_water import crop_water_page
from pysolver.sheets.network import network_page
from pysolver.sheets.page import Block, Chart, Heading, Page, PageBreak, Sentence, Table, table_of
from pysolver.sheets.rules import intake_blocks, power_blocks

MOST_DAM_CHARTS, MOST_LINES = 10, 5


def _through_the_year(
    case: Case, frame: pd.DataFrame, column: str, limits: dict[str, list[float]], title: str
) -> Table:
    """One line for each limit, and one for each level, in the first case that has a plan."""
    which, levels = frame["case"].iloc[0], [level.name for level in case.levels_to_show(MOST_LINES)]
    sums = frame[frame["case"] == which].groupby(["level", "period"], sort=False)[column].sum().to_dict()
    first, *others = limits  # Those go last, so that a level has one colour in every chart.
    by_level = ([sums[level, period.name] for period in case.periods] for level in levels)
    columns = [limits[first], *by_level, *(limits[name] for name in others)]
    rows = [[period.name, *figures] for period, *figures in zip(case.periods, *columns, strict=True)]
    chart = Chart("line", f"{title}, in the {CASE_WORDS[which]} case", volume_label(case.settings), len(columns))
    return Table(["Period", first, *levels, *others], rows, [TEXT] + [format_for(limits[first])] * len(columns), chart)


def _across(case: Case, frame: pd.DataFrame, names: list[str], column: str, volume: str) -> Table:
    """Lay a frame out with the periods across the top. The frame's rows run by case, level, period and item."""
    table = frame[["case", "level", *names, column]].to_numpy().tolist()
    rows: list[list[Any]] = []
    for (which, level), members in itertools.groupby(table, key=lambda row: row[:2]):
        part = list(members)
        count = len(part) // len(case.periods)
        for number, first in enumerate(part[:count]):
            volumes = [row[-1] for row in part[number::count]]
            rows.append([level, CASE_WORDS[which], *first[2:-1], *volumes, sum(volumes)])
    headers = ["Level", "Case", *map(str.title, names), *(period.name for period in case.periods), "Total"]
    return Table(headers, rows, [TEXT] * (2 + len(names)) + [volume] * (len(case.periods) + 1))


def _level_blocks(case: Case, plan: Plan, level: Level, volume: str) -> list[Block]:
    rivers, canals = (frame[frame["level"] == level.name] for frame in (plan.storage, plan.schedule))
    deliveries = _across(case, canals, ["river", "crop"], "allocation", volume)
    takes = _across(case, rivers.assign(crop="All"), ["river", "crop"], "withdrawn", volume)
    unit = volume_label(case.settings)
    return [
        Heading(f"{level.name}: to take from each river, canal losses included ({unit})"),
        takes,
        Heading(f"{level.name}: to deliver by each canal ({unit}). A canal that is not listed stays closed."),
        replace(deliveries, rows=[row for row in deliveries.rows if row[-1] > 0]),
    ]


def schedule_page(case: Case, plan: Plan) -> Page:
    supply, volume = plan.period_supply, format_for(plan.storage["withdrawn"])
    caption = f"What to release in each period, at each flow level, in {volume_label(case.settings)}."
    if supply.empty:
        return Page("Schedule", caption, [Sentence("Neither the bad nor the good case has a plan.", "warning")])
    first, levels = supply[supply["case"] == supply["case"].iloc[0]], case.levels_by_flow()
    ends = (
        {f"Demand: {level.name}": level for level in (levels[0], levels[-1])}
        if case.has_rainfall
        else {"Demand": levels[0]}
    )
    demand = {
        name: first[first["level"] == level.name].groupby("period", sort=False)["demand"].sum().tolist()
        for name, level in ends.items()
    }
    blocks: list[Block] = [
        Heading("Demand against supply, purchases included"),
        _through_the_year(case, supply, "supplied", demand, "Demand against supply"),
    ]
    for level in case.levels:
        blocks += [PageBreak(), *_level_blocks(case, plan, level, volume)]
    intakes = intake_blocks(case, plan)
    return Page("Schedule", caption, [*blocks, *([PageBreak()] if intakes else []), *intakes])


def _curves(case: Case, dam: Reservoir) -> dict[str, list[float]]:
    """The limits to draw on a dam's chart. Flood space lies between the Capacity and the Most storage."""
    curves, without = (
        {"Capacity": [dam.capacity] * len(case.periods)},
        {MOST_STORAGE: dam.capacity, LEAST_STORAGE: dam.dead_storage},
    )
    rules = (rule for rule in case.rules if rule.river == dam.river and rule.name in without)
    for rule in sorted(rules, key=lambda rule: bool(rule.when)):
        if not any(stage.name == rule.when for stage in case.stages):
            usual = curves.get(rule.name, [without[rule.name]] * len(case.periods))
            values = [other if value is None else value for value, other in zip(rule.values, usual, strict=True)]
            curves[f"{rule.name}: {rule.when}" if rule.when else rule.name] = values
    return curves


def storage_page(case: Case, plan: Plan) -> Page:
    frame, volume = plan.storage, format_for([dam.capacity for dam in case.reservoirs])
    blocks: list[Block] = []
    for dam in case.reservoirs[:MOST_DAM_CHARTS] if len(frame) else ():
        title = f"{dam.river}: storage at each period's end"
        blocks += [
            Heading(title),
            _through_the_year(case, frame[frame["river"] == dam.river], "storage", _curves(case, dam), title),
        ]
    if len(case.reservoirs) > MOST_DAM_CHARTS:
        blocks.append(Sentence(f"Only the first {MOST_DAM_CHARTS} dams are drawn."))
    balance = pd.concat(frame[frame["river"] == river.name] for river in case.rivers).replace({"case": CASE_WORDS})
    columns = {name: (name.title(), TEXT) for name in ("river", "case", "level", "period")}
    columns |= {name: (name.title(), volume) for name in ("inflow", "withdrawn", "evaporated", "outflow", "storage")}
    blocks += [
        *power_blocks(case, plan),
        Heading("The balance of each river"),
        Sentence(
            "Inflow includes what comes from upstream, returns and seepage. Outflow goes on down the river.", "muted"
        ),
        table_of(balance, columns),
    ]
    return Page("Storage", f"The dams through the season, in {volume_label(case.settings)}.", blocks)


def district_pages(case: Case, plan: Plan) -> list[Page]:
    """Make the sheets that only a district has."""
    wanted = {
        schedule_page: len(case.periods) > 1 or case.intakes,
        storage_page: case.reservoirs
        or case.rules
        or any(user.returns_to for user in case.users)
        or any(river.flows_into or river.environmental_flow for river in case.rivers),
    }
    pages = [network_page(case, plan)] if case.is_district else []
    pages += [crop_water_page(case)] if case.fields else []
    return pages + [page(case, plan) for page, is_wanted in wanted.items() if is_wanted]
