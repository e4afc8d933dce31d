"""The Comparison and Sweep sheets."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.settings import Settings
from pysolver.results.figures import LEVEL, TEXT, area_format, format_for, money_format, money_label, volume_label
from pysolver.results.water import Plan
from pysolver.sheets.page import Block, Chart, Heading, Page, Sentence, Table, warning_blocks
from pysolver.sheets.summary import supply_at
from pysolver.studies.batch import Run, plan_warnings, reasons_for_no_plan
from pysolver.studies.sweep import varies_levels
from pysolver.tolerances import ROUNDING

ByCrop = Callable[[Plan, Settings], "pd.Series[float]"]
MOST_LINES = 8
NO_PAIR = (None, None)
EARNINGS_HEADERS = ("Bad case", "Good case")
INTERVAL_HEADERS = ("Benefit low", "Benefit high")


def _money_format(runs: Sequence[Run]) -> str:
    return money_format(end for run in runs if run.plan for end in run.plan.benefit)


def _earnings(run: Run) -> list[float | None]:
    return list(run.plan.case_benefits if run.plan else NO_PAIR)


def _interval(run: Run) -> list[float | None]:
    return list(run.plan.benefit if run.plan else NO_PAIR)


def _minus(values: Sequence[float | None], base: Sequence[float | None]) -> list[float | None]:
    pairs = zip(values, base, strict=True)
    return [None if value is None or old is None else round(value - old, 9) + 0.0 for value, old in pairs]


def _troubles(runs: Sequence[Run]) -> list[Block]:
    """Why a plan is missing, which comes before the figures."""
    return [Sentence(text, "warning") for text in reasons_for_no_plan(runs)]


def _warnings(runs: Sequence[Run]) -> list[Block]:
    """List each warning once, to stand after the figures."""
    texts = plan_warnings(runs)
    return warning_blocks(texts, len(texts))


def _per_crop(runs: Sequence[Run], values: ByCrop, volume: str) -> Table:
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
    headers = ["Crop", runs[0].variant.name]
    columns: list[Sequence[Any]] = [[*crops, "All crops"], base]
    for run, column in zip(runs[1:], others, strict=True):
        headers += [run.variant.name, "minus Base"]
        columns += [column, _minus(column, base)]
    return Table(headers, list(zip(*columns, strict=True)), [TEXT] + [volume] * (len(headers) - 1), has_total=True)


def comparison_page(runs: Sequence[Run]) -> Page:
    case, money = runs[0].variant.case, _money_format(runs)
    currency, unit, driest = money_label(case.settings), volume_label(case.settings), case.levels_by_flow()[0].name
    volume = format_for(target for run in runs if run.plan for target in run.plan.crops["target"])
    headers, formats = ["Scenario", *EARNINGS_HEADERS], [TEXT] + [money] * 2

    def dry_year(column: str) -> ByCrop:
        """A scenario may have a Volume unit of its own."""
        return lambda plan, settings: (
            supply_at(plan, driest)[column] * (settings.volume_unit / case.settings.volume_unit)
        )

    differences = [[run.variant.name, *_minus(_earnings(run), _earnings(runs[0]))] for run in runs[1:]]
    compared = bool(runs[0].plan) and len(runs) > 1
    earner = "each scenario" if len(runs) > 1 else "the base case"
    chart = Chart("column", "Difference from Base" if compared else f"What {earner} earns", currency, series=2)
    blocks: list[Block] = [Sentence(f"{run.variant.name}: {run.variant.description}.") for run in runs[1:]]
    if len(runs) == 1:
        blocks.append(Sentence("The Scenarios table has no rows, so there is only the base case."))
    blocks += [
        *_troubles(runs),
        Heading(f"What each scenario earns on average ({currency})"),
        Table(headers, [[run.variant.name, *_earnings(run)] for run in runs], formats, None if compared else chart),
    ]
    if compared:
        blocks += [Heading(f"Difference from Base ({currency})"), Table(headers, differences, formats, chart)]
    if case.fields:
        area = case.settings.units.area
        planted = _per_crop(runs, lambda plan, _: area.of(plan.areas["area"]), area_format(case.settings))
        blocks += [Heading(f"Areas ({area.plural})"), planted]
    blocks += [
        Heading(f"Promises ({unit})"),
        _per_crop(runs, dry_year("target"), volume),
        Heading(f"What each crop gets at the driest flow level, {driest}, in the bad case ({unit})"),
        _per_crop(runs, dry_year("supplied_bad"), volume),
        Heading(f"What it is short of there, after purchases ({unit})"),
        _per_crop(runs, dry_year("unmet_bad"), volume),
        Heading(f"The method's own intervals, which may lie beyond what can happen ({currency})"),
        Table(["Scenario", *INTERVAL_HEADERS], [[run.variant.name, *_interval(run)] for run in runs], formats),
    ]
    return Page("Comparison", "Each scenario is solved afresh, with promises of its own.", blocks + _warnings(runs))


def _satisfaction(run: Run) -> list[float | None]:
    return list((run.plan and run.plan.satisfaction) or NO_PAIR)


def _grids(settings: Settings, runs: Sequence[Run]) -> list[Block]:
    """The runs come with h changing fastest."""
    count, currency, money = settings.sweep_steps, money_label(settings), _money_format(runs)
    etas = [run.variant.name.partition(", ")[0] for run in runs[::count]]
    headers = ["η by h", *(run.variant.name.partition(", ")[2] for run in runs[:count])]
    blocks: list[Block] = []
    for title, figure, end, number_format in (
        (f"What the promises earn in the bad case ({currency})", _earnings, 0, money),
        (f"What the promises earn in the good case ({currency})", _earnings, 1, money),
        (f"The method's benefit, low end ({currency})", _interval, 0, money),
        (f"The method's benefit, high end ({currency})", _interval, 1, money),
        ("Satisfaction λ, low end", _satisfaction, 0, LEVEL),
        ("Satisfaction λ, high end", _satisfaction, 1, LEVEL),
    ):
        values = [figure(run)[end] for run in runs]
        rows = [[eta, *values[number * count : (number + 1) * count]] for number, eta in enumerate(etas)]
        chart = Chart("line", title, currency, min(count, MOST_LINES)) if end == 0 and number_format != LEVEL else None
        blocks += [Heading(title), Table(headers, rows, [TEXT] + [number_format] * count, chart)]
    return blocks


def _lines(settings: Settings, runs: Sequence[Run]) -> list[Block]:
    """Chart each figure against the value that is swept."""
    label, currency = settings.sweep_field, money_label(settings)
    blocks: list[Block] = [
        Heading(f"What the promises earn, and the method's own interval ({currency})"),
        Table(
            [label, *EARNINGS_HEADERS, *INTERVAL_HEADERS],
            [[run.variant.name, *_earnings(run), *_interval(run)] for run in runs],
            [TEXT] + [_money_format(runs)] * 4,
            Chart("line", f"Earnings by {label}", currency, series=2),
        ),
    ]
    if any(run.plan and run.plan.satisfaction for run in runs):
        rows = [[run.variant.name, *_satisfaction(run)] for run in runs]
        chart = Chart("line", f"Satisfaction by {label}", "λ", series=2)
        headers = [label, "Satisfaction low", "Satisfaction high"]
        blocks += [Heading("Satisfaction λ"), Table(headers, rows, [TEXT, LEVEL, LEVEL], chart)]
    return blocks


def why_flat(settings: Settings, runs: Sequence[Run]) -> list[str]:
    """A sentence, if every point earns the same."""
    figures = np.array([[*_earnings(run), *_interval(run)] for run in runs], float)
    if not all(run.plan for run in runs) or not np.allclose(figures, figures[0], rtol=ROUNDING, equal_nan=True):
        return []
    why = f"the plan earns the same at each of these values of {settings.sweep_field}."
    if varies_levels(settings):
        why = "η and h act only on spreads, and the plan earns the same at each of them."
        return [f"Nothing varies: {why} Type a Default spread, or name a Sweep table and Sweep field, in Settings."]
    return [f"Nothing varies: {why} Widen Sweep from and Sweep to, or name another Sweep field, in Settings."]


def sweep_page(settings: Settings, runs: Sequence[Run], warnings: Sequence[str]) -> Page:
    where = f" ({settings.sweep_where})" if settings.sweep_where else ""
    caption = f"The plan as {settings.sweep_field}{where} in {settings.sweep_table} varies."
    if varies_levels(settings):
        caption = "The fuzzy method as the confidence in prices (η) and capacities (h) rises. Higher is more cautious."
    blocks = [*(Sentence(text, "warning") for text in warnings), *_troubles(runs)]
    blocks += [*(_grids if varies_levels(settings) else _lines)(settings, runs)]
    is_fuzzy = any(run.plan and run.plan.satisfaction for run in runs)
    if is_fuzzy and None in (settings.aspiration_low, settings.aspiration_high):
        text = "Blank aspirations are computed afresh at each point. Type both to hold λ to one scale."
        blocks.append(Sentence(text, "muted"))
    return Page("Sweep", caption, blocks + _warnings(runs))
