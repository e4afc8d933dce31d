"""The Comparison sheet: one table for a board, and then the plans in detail."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.settings import Settings
from pysolver.case.water import Case
from pysolver.operation.replay.history import History
from pysolver.operation.replay.trials import Options
from pysolver.records.record import period_of_year
from pysolver.results.figures import (
    TEXT,
    area_format,
    format_for,
    in_currency,
    in_money,
    money_label,
    volume_label,
)
from pysolver.results.rules import CASE_WORDS
from pysolver.results.water import Plan
from pysolver.sheets.by_period import storage_chart
from pysolver.sheets.outcomes import (
    LEAST_LOSS,
    MOST_OPTIONS_ACROSS,
    leading_case,
    option_figures,
    outcome_tables,
    who_loses,
)
from pysolver.sheets.page import (
    Block,
    Chart,
    ChartOf,
    EndOfPrint,
    Gap,
    Heading,
    Page,
    Sentence,
    Table,
    of_the_district,
)
from pysolver.sheets.what_if import (
    EARNINGS_HEADERS,
    INTERVAL_HEADERS,
    about_the_figures,
    earnings_of,
    interval_of,
    money_format_of,
    option_warnings,
    troubles,
)
from pysolver.sheets.year_charts import YearCharts
from pysolver.studies.batch import Run
from pysolver.tolerances import NEGLIGIBLE

ByCrop = Callable[[Plan, Settings], "pd.Series[float]"]


def _minus(values: Sequence[float | None], base: Sequence[float | None]) -> list[float | None]:
    pairs = zip(values, base, strict=True)
    return [None if value is None or old is None else round(value - old, 9) + 0.0 for value, old in pairs]


def _per_crop(runs: Sequence[Run], values: ByCrop, volume: str, word: str) -> list[Table]:
    """Tabulate a figure by scenario and crop.

    Fields come first among the crops, so the values may be those of the fields alone.
    """
    found = [values(run.plan, run.variant.case.settings) if run.plan else None for run in runs]
    count = next(len(series) for series in found if series is not None)
    crops = [crop.name for crop in runs[0].variant.case.users[:count]]
    base, *others = (
        [None] * (len(crops) + 1) if series is None else [*series.tolist(), series.sum(skipna=False)]
        for series in found
    )
    headers = [word.capitalize(), runs[0].variant.name]
    columns: list[Sequence[Any]] = [[*crops, "Total"], base]
    for run, column in zip(runs[1:], others, strict=True):
        headers += [run.variant.name, "Change"]
        columns += [column, _minus(column, base)]
    formats = [TEXT] + [volume] * (len(headers) - 1)
    changes = range(3, len(headers), 2)
    table = Table(headers, list(zip(*columns, strict=True)), formats, has_total=True, changes=changes)
    return table.in_parts(2, 2 * (MOST_OPTIONS_ACROSS - 1))


def _plans(runs: Sequence[Run]) -> list[Block]:
    """Show each scenario's plan: its areas and promises, and its driest level."""
    case = runs[0].variant.case
    blocks = list[Block]()
    unit = volume_label(case.settings)
    driest = case.levels_by_flow()[0].name
    user = case.user_word
    volume = format_for(target for run in runs if run.plan for target in run.plan.crops["target"])

    def dry_year(column: str) -> ByCrop:
        """A scenario may have a Volume unit of its own."""
        return lambda plan, settings: (
            plan.supply[plan.supply["level"] == driest][column] * (settings.volume_unit / case.settings.volume_unit)
        )

    if case.fields:
        area = case.settings.units.area
        planted = _per_crop(runs, lambda plan, _: area.of(plan.areas["area"]), area_format(case.settings), "crop")
        blocks += [Heading(f"Areas ({area.plural})"), *planted]
    blocks += [
        Heading(f"Promises ({unit})"),
        *_per_crop(runs, dry_year("target"), volume, user),
    ]
    at_the_driest = {
        "allocation_bad": "Water from the rivers",
        **({"wells_bad": "Water from wells"} if all(run.variant.case.wells for run in runs) else {}),
        "purchase_bad": "Purchases",
        "unmet_bad": "Unmet demand",
    }
    for column, title in at_the_driest.items():
        if column != "purchase_bad" or case.alternatives:
            blocks.append(Heading(f"{title} at the driest flow level, {driest}, in the bad case ({unit})"))
            blocks += _per_crop(runs, dry_year(column), volume, user)
    if len(case.periods) > 1 and not all(run.plan.repeats_the_plan_range for run in runs if run.plan):
        rows = [[run.variant.name, *interval_of(run)] for run in runs]
        blocks += [
            Heading(
                f"Net benefit by the method itself, which may lie outside the plan range{in_currency(case.settings)}"
            ),
            Table(["Scenario", *INTERVAL_HEADERS], rows, [TEXT] + [money_format_of(runs)] * 2),
        ]
    return blocks


def _earnings(runs: Sequence[Run]) -> list[Block]:
    """Chart how much more than the first each scenario earns, or if that has no plan, how much it earns."""
    if len(runs) == 1:
        return []
    currency = money_label(runs[0].variant.case.settings)
    title = "What each scenario earns"
    rows: list[list[Any]] = [[run.variant.name, *earnings_of(run)] for run in runs[1:]]
    if runs[0].plan:
        title = f"Change in the plan range, compared with {runs[0].variant.name}"
        rows = [[run.variant.name, *_minus(earnings_of(run), earnings_of(runs[0]))] for run in runs[1:]]
    size = max(abs(end or 0.0) for run in runs for end in earnings_of(run))
    is_worth_drawing = any(abs(end or 0.0) > LEAST_LOSS * size for row in rows for end in row[1:])
    chart = Chart("column", title, currency, series=2) if is_worth_drawing else None
    table = Table(["Scenario", *EARNINGS_HEADERS], rows, [TEXT] + [money_format_of(runs)] * 2, chart)
    return [Heading(f"{title}{in_currency(runs[0].variant.case.settings)}"), table]


def _verdict(options: Options) -> list[Block]:
    """Say which option earns most, and who loses by it."""
    runs = options.runs
    settings = options.runs[0].variant.case.settings
    which = leading_case(options.runs)
    if len(runs) == 1:
        return [Sentence("The Scenarios table has no rows, so there is only the base case.")]
    totals = [run.totals.get(which) for run in runs]
    where = f" in the {CASE_WORDS[which]} case"
    if options.trials is not None:
        totals = [trial.history.totals if trial else None for trial in options.trials]
        where = ""
    found = [(own.mean(own.earned), run.variant.name, own) for run, own in zip(runs, totals, strict=True) if own]
    if not found:
        return []
    earned, name, best = max(found, key=lambda option: option[0])
    if not (base := totals[0]):
        return [Sentence(f"{name} earns most: {in_money(earned, settings)} a year{where}.")]
    first = runs[0].variant.name
    if (gain := earned - base.mean(base.earned)) <= NEGLIGIBLE * abs(earned):
        return [Sentence(f"No option earns more than {first}, which earns {in_money(earned, settings)} a year{where}.")]
    text = f"{name} earns most: {in_money(earned, settings)} a year{where}, "
    text += f"or {in_money(gain, settings)} more than {first}."
    return [Sentence(" ".join([text, *who_loses(best, base)]))]


def _first_dam(case: Case, years: list[str], histories: dict[str, History]) -> list[tuple[Chart, Table]]:
    """Chart the first dam's storage under every option."""
    if not (dam := next((row for row in case.reservoirs if not row.is_aquifer), None)):
        return []
    labels = [period_of_year(case.periods, period, year) for year in years for period in range(len(case.periods))]
    columns = [
        np.multiply(
            history.storage[dam.river], history.totals.case.settings.volume_unit / case.settings.volume_unit
        ).tolist()
        for history in histories.values()
    ]
    formats = [TEXT] + [format_for([dam.capacity])] * len(histories)
    table = Table(["Period", *histories], list(zip(labels, *columns, strict=True)), formats)
    return [storage_chart(f"{dam.river} under each option", table, years, volume_label(case.settings))]


def _through_history(options: Options) -> tuple[list[Block], list[Block]]:
    """The charts of every option through the record, and the long tables that they are drawn from."""
    case = options.runs[0].variant.case
    tried = {run.variant.name: trial for run, trial in zip(options.runs, options.trials or (), strict=False) if trial}
    if not tried:
        return [], []
    years = next(iter(tried.values())).years
    histories = {name: trial.history for name, trial in tried.items()}
    by_year = YearCharts(case, years, histories)
    drawn = [*_first_dam(case, years, histories), *by_year.aquifer_levels(), *by_year.outflows()]
    charts: list[Block] = [ChartOf(table, chart) for chart, table in drawn]
    if len(case.reservoirs) - len(case.aquifers) > 1:
        charts.insert(1, Sentence("To draw another reservoir, put it first in Reservoirs.", "muted"))
    tables = [block for chart, table in drawn for block in (Heading(f"{chart.title} ({chart.axis})"), Gap(), table)]
    return charts, [EndOfPrint(), *tables] if tables else []


def comparison_page(options: Options) -> Page:
    runs = options.runs
    charts, long_tables = _through_history(options)
    blocks: list[Block] = [
        *_verdict(options),
        *troubles(options),
        Gap(),
        *outcome_tables(options.titles, option_figures(options), base=0),
        about_the_figures(options),
        *([Heading("What each option changes")] if len(runs) > 1 else []),
        *(Sentence(f"{run.variant.name}: {run.variant.description}.") for run in runs if run.variant.description),
        *charts,
        *([*_earnings(runs), *_plans(runs)] if options.trials is None else []),
        *option_warnings(options),
        *long_tables,
    ]
    how = "and then run through the record" if options.trials is not None else "with promises of its own"
    caption = f"Each scenario is solved {how}. Changes are measured from {runs[0].variant.name}."
    return Page("Comparison", of_the_district(runs[0].variant.case.settings, caption), blocks)
