"""The Comparison and Sweep sheets."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from pysolver.case.settings import Settings
from pysolver.results.water import Plan
from pysolver.sheets.page import (
    LEVEL,
    TEXT,
    Block,
    Chart,
    Heading,
    Page,
    Sentence,
    Table,
    format_for,
    money_format,
    money_label,
    volume_label,
)
from pysolver.studies.batch import Run
from pysolver.studies.sweep import varies_levels

NO_PAIR = (None, None)
EARNINGS_HEADERS = ("Benefit low", "Benefit high", "Plan range low", "Plan range high")


def _money_format(runs: Sequence[Run]) -> str:
    return money_format(end for run in runs if run.plan for end in run.plan.benefit)


def _earnings(run: Run) -> list[float | None]:
    return [*run.plan.benefit, *run.plan.plan_range] if run.plan else [None] * 4


def _minus(values: Sequence[float | None], base: Sequence[float | None]) -> list[float | None]:
    pairs = zip(values, base, strict=True)
    return [None if value is None or old is None else round(value - old, 9) + 0.0 for value, old in pairs]


def _troubles(runs: Sequence[Run]) -> list[Block]:
    return [Sentence(text, "warning") for run in runs for text in run.troubles]


def _per_crop(runs: Sequence[Run], values: Callable[[Plan], "pd.Series[float]"], volume: str) -> Table:
    crops = [crop.name for crop in runs[0].variant.case.crops]
    base, *others = (
        [*values(run.plan).tolist(), values(run.plan).sum()] if run.plan else [None] * (len(crops) + 1) for run in runs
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
    headers, formats = ["Scenario", *EARNINGS_HEADERS], [TEXT] + [money] * 4

    def dry_year(column: str) -> Callable[[Plan], "pd.Series[float]"]:
        return lambda plan: plan.crops[plan.crops["level"] == driest][column]

    differences = [[run.variant.name, *_minus(_earnings(run), _earnings(runs[0]))] for run in runs[1:]]
    compared = bool(runs[0].plan) and len(runs) > 1
    earner = "each scenario" if len(runs) > 1 else "the base case"
    chart = Chart("column", "Difference from Base" if compared else f"What {earner} earns", currency, series=4)
    blocks: list[Block] = [
        *(Sentence(f"{run.variant.name}: {run.variant.description}.") for run in runs[1:]),
        *[Sentence("The Scenarios table has no rows, so there is only the base case.")] * (len(runs) == 1),
        *_troubles(runs),
        Heading(f"What each scenario earns ({currency})"),
        Table(headers, [[run.variant.name, *_earnings(run)] for run in runs], formats, None if compared else chart),
        *(Heading(f"Difference from Base ({currency})"), Table(headers, differences, formats, chart)) * compared,
        Heading(f"Targets ({unit})"),
        _per_crop(runs, dry_year("target"), volume),
        Heading(f"Shortage from the rivers at the driest level, {driest}, in the bad case ({unit})"),
        _per_crop(runs, dry_year("shortage_high"), volume),
        Heading(f"Still unmet after purchases at that level, in the bad case ({unit})"),
        _per_crop(runs, dry_year("unmet_high"), volume),
    ]
    return Page("Comparison", "Each scenario is solved afresh, with targets of its own.", blocks)


def sweep_page(settings: Settings, runs: Sequence[Run]) -> Page:
    currency, where = money_label(settings), f" ({settings.sweep_where})" if settings.sweep_where else ""
    if varies_levels(settings):
        label = "η and h"
        caption = (
            "The fuzzy method as η (prices) and h (capacities) grow more cautious. Each point shows its low levels."
        )
    else:
        label = settings.sweep_field
        caption = f"The plan as {settings.sweep_field}{where} in {settings.sweep_table} varies."
    blocks: list[Block] = [
        *_troubles(runs),
        Heading(f"Benefit ({currency})"),
        Table(
            [label, *EARNINGS_HEADERS],
            [[run.variant.name, *_earnings(run)] for run in runs],
            [TEXT] + [_money_format(runs)] * 4,
            Chart("line", f"Benefit by {label}", currency, series=2),
        ),
    ]
    if any(run.plan and run.plan.satisfaction for run in runs):
        rows = [[run.variant.name, *(run.plan.satisfaction or NO_PAIR if run.plan else NO_PAIR)] for run in runs]
        chart = Chart("line", f"Satisfaction by {label}", "λ", series=2)
        blocks += [
            Heading("Satisfaction λ"),
            Table([label, "Satisfaction low", "Satisfaction high"], rows, [TEXT, LEVEL, LEVEL], chart),
        ]
        if None in (settings.aspiration_low, settings.aspiration_high):
            blocks.append(
                Sentence(
                    "Blank aspirations are computed afresh at each point. Type both to hold λ to one scale.", "muted"
                )
            )
    return Page("Sweep", caption, blocks)
