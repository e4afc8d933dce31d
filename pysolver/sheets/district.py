"""The Storage sheet, and which of its own sheets a district gets."""

import pandas as pd

from pysolver.case.rules import LEAST_STORAGE, MOST_STORAGE
from pysolver.case.water import Case, Reservoir
from pysolver.records.record import Record
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.outcomes import plan_totals
from pysolver.results.water import Plan
from pysolver.sheets.by_period import through_the_year
from pysolver.sheets.crop_water import crop_water_page
from pysolver.sheets.network import network_page
from pysolver.sheets.page import Block, EndOfPrint, Gap, Heading, Page, Sentence, once_where_alike, table_of
from pysolver.sheets.rules import power_blocks
from pysolver.sheets.schedule import schedule_page
from pysolver.water.methods.three_methods import Outcome

MOST_DAM_CHARTS = 10
ABOUT_THE_BALANCE = "Inflow includes the flow from upstream, returns and seepage. Outflow continues down the river."
ABOUT_AQUIFERS = "An aquifer's withdrawal is its pumping, and its outflow is its drainage and what does not fit in it."


def _curves(case: Case, dam: Reservoir) -> dict[str, list[float]]:
    """The limits to draw on a dam's chart. Flood space lies between the Capacity and the Most storage."""
    curves = {"Capacity": [dam.capacity] * len(case.periods)}
    without = {MOST_STORAGE: dam.capacity, LEAST_STORAGE: dam.dead_storage}
    rules = (rule for rule in case.rules if rule.river == dam.river and rule.name in without)
    for rule in sorted(rules, key=lambda rule: bool(rule.when)):
        if not any(stage.name == rule.when for stage in case.stages):
            usual = curves.get(rule.name, [without[rule.name]] * len(case.periods))
            values = [other if value is None else value for value, other in zip(rule.values, usual, strict=True)]
            curves[f"{rule.name}: {rule.when}" if rule.when else rule.name] = values
    return curves


def storage_page(case: Case, plan: Plan) -> Page:
    frame = plan.storage
    volume = format_for([dam.capacity for dam in case.reservoirs])
    blocks: list[Block] = []
    for dam in case.reservoirs[:MOST_DAM_CHARTS] if len(frame) else ():
        title = f"{dam.label}: storage at each period's end"
        table = through_the_year(case, frame[frame["river"] == dam.river], "storage", _curves(case, dam), title)
        blocks += [Heading(table.chart.title if table.chart else title), table]
    if len(case.reservoirs) > MOST_DAM_CHARTS:
        blocks.append(Sentence(f"Only the first {MOST_DAM_CHARTS} reservoirs are drawn."))
    figures = ("inflow", "withdrawn", "evaporated", "outflow", "storage")
    balance = once_where_alike(pd.concat(frame[frame["river"] == river.name] for river in case.rivers), figures)
    columns = {name: (name.title(), TEXT) for name in ("river", "case", "level", "period")}
    columns |= {name: (name.title(), volume) for name in figures}
    blocks += [
        *power_blocks(case, plan),
        *([EndOfPrint()] if blocks else []),
        Heading("The balance of each river"),
        Sentence(f"{ABOUT_THE_BALANCE} {ABOUT_AQUIFERS}" if case.aquifers else ABOUT_THE_BALANCE, "muted"),
        Gap(),
        table_of(balance, columns),
    ]
    return Page("Storage", f"The reservoirs through the season, in {volume_label(case.settings)}.", blocks)


def district_pages(case: Case, plan: Plan, outcome: Outcome, record: Record | None) -> list[Page]:
    """Make the sheets that only a district has, beside Report."""
    pages = [network_page(case, plan, record, plan_totals(outcome))] if case.is_district else []
    pages += [crop_water_page(case)] if case.fields else []
    pages += [schedule_page(case, plan, outcome)] if len(case.periods) > 1 or case.intakes else []
    has_returns = any(user.returns_to for user in case.users)
    is_linked = any(river.flows_into or river.environmental_flow for river in case.rivers)
    return pages + ([storage_page(case, plan)] if case.reservoirs or case.rules or has_returns or is_linked else [])
