"""The Sweep sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pysolver.case.settings import Settings
from pysolver.operation.replay.trials import Options
from pysolver.results.figures import (
    LEVEL,
    TEXT,
    format_for,
    in_currency,
    money_format,
    money_label,
    shown,
    volume_label,
)
from pysolver.sheets.drought import SHARE
from pysolver.sheets.outcomes import option_figures, outcome_tables
from pysolver.sheets.page import Block, Chart, Heading, Page, Sentence, Table, TableColumn, table_from
from pysolver.sheets.what_if import (
    EARNINGS_HEADERS,
    INTERVAL_HEADERS,
    NO_PAIR,
    about_the_figures,
    earnings_of,
    interval_of,
    money_format_of,
    option_warnings,
    troubles,
)
from pysolver.studies.batch import Run
from pysolver.studies.sweep import varies_levels
from pysolver.tolerances import ROUNDING


def _satisfaction(run: Run) -> list[float | None]:
    return list((run.plan and run.plan.satisfaction) or NO_PAIR)


def _along_one_line(label: str, names: Sequence[str], runs: Sequence[Run]) -> list[Block]:
    """Chart the benefit and the plan range against what is swept, and give λ beside them."""
    settings = runs[0].variant.case.settings
    money = money_format_of(runs)
    figures = [(earnings_of, EARNINGS_HEADERS, money)]
    if not all(run.plan.repeats_the_plan_range for run in runs if run.plan):
        figures.insert(0, (interval_of, INTERVAL_HEADERS, money))
    chart = Chart("line", f"Benefit as {label} varies", money_label(settings), series=2 * len(figures))
    if any(run.plan and run.plan.satisfaction for run in runs):
        figures.append((_satisfaction, ("λ, lower", "λ, upper"), LEVEL))
    columns = [TableColumn(label, names)]
    for figure, headers, code in figures:
        columns += [TableColumn(header, [figure(run)[end] for run in runs], code) for end, header in enumerate(headers)]
    return [Heading(f"{chart.title}{in_currency(settings)}"), replace(table_from(columns), chart=chart)]


def _by_confidence(settings: Settings, runs: Sequence[Run]) -> list[Block]:
    """Show the sweep of η at the h nearest to that of Settings, and then the whole grid if h matters.

    The runs come with h changing fastest.
    """
    count = settings.sweep_steps
    money = money_format_of(runs)
    etas = [run.variant.name.partition(", ")[0] for run in runs[::count]]
    labels = [run.variant.name.partition(", ")[2] for run in runs[:count]]
    distances = [abs(run.variant.case.settings.constraint_level_low - settings.constraint_level_low) for run in runs]
    nearest = distances.index(min(distances))
    blocks = _along_one_line("η", etas, runs[nearest::count])
    grids: list[Block] = []
    for title, figure, headers, code in (
        (f"Benefit{in_currency(settings)}", interval_of, ("Lower", "Upper"), money),
        ("Satisfaction λ", _satisfaction, ("Lower", "Upper"), LEVEL),
        (f"Plan range{in_currency(settings)}", earnings_of, EARNINGS_HEADERS, money),
    ):
        columns = [
            TableColumn(header, [figure(run)[end] for run in runs[at::count]], code, label)
            for at, label in enumerate(labels)
            for end, header in enumerate(headers)
        ]
        as_shown = [[shown(value, code) for value in column.values] for column in columns]
        if as_shown != as_shown[: len(headers)] * count:
            grids += [Heading(f"{title}, at each η and h"), table_from([TableColumn("η", etas), *columns])]
    about = f"These figures are for {labels[nearest]}." if grids else "These figures are the same at every h."
    return [*blocks, Sentence(about, "muted"), *grids]


def why_flat(settings: Settings, runs: Sequence[Run]) -> list[str]:
    """A sentence, if every point earns the same."""
    figures = np.array([[*earnings_of(run), *interval_of(run)] for run in runs], float)
    if not all(run.plan for run in runs) or not np.allclose(figures, figures[0], rtol=ROUNDING, equal_nan=True):
        return []
    why = f"the plan earns the same at each of these values of {settings.sweep_field}."
    if varies_levels(settings):
        why = "the plan earns the same at each η and h. They act only on spreads."
        return [
            f"The sweep shows no change, because {why} Type a Default spread, or name a Sweep table and Sweep field, "
            "in Settings."
        ]
    return [
        f"The sweep shows no change, because {why} Widen Sweep from and Sweep to, or name another Sweep field, "
        "in Settings."
    ]


def _through_history(settings: Settings, options: Options) -> list[Block]:
    """Chart the firm yield and the earnings against what is swept. Over a Capacity, that is storage against yield."""
    if options.trials is None:
        return []
    label = settings.sweep_field or "Point"
    unit = volume_label(settings)
    currency = money_label(settings)
    pairs = list(zip((run.variant.name for run in options.runs), options.trials, strict=True))
    firm = {name: trial.firm_yield for name, trial in pairs if trial and trial.firm_yield}
    yields = [[name, *((firm[name].volume, firm[name].share) if name in firm else NO_PAIR)] for name, _ in pairs]
    earned = [
        [name, *((trial.history.mean_benefit, min(trial.history.benefit)) if trial else NO_PAIR)]
        for name, trial in pairs
    ]
    volume = format_for(found.volume for found in firm.values())
    money = money_format(value for _, trial in pairs if trial for value in trial.history.benefit)
    return [
        Heading(f"Firm yield in a year ({unit})"),
        Table(
            [label, "Firm yield", "Share of the\nplan's demand"],
            yields,
            [TEXT, volume, SHARE],
            Chart("line", f"Firm yield by {label}", unit, series=1),
        ),
        Heading(f"Benefit through the record{in_currency(settings)}"),
        Table(
            [label, "Mean year", "Worst year"],
            earned,
            [TEXT, money, money],
            Chart("line", f"Benefit through the record by {label}", currency, series=2),
        ),
    ]


def _outcomes(options: Options) -> list[Block]:
    """A point that changes nothing is the base of the others."""
    names = [run.variant.name for run in options.runs]
    tables = outcome_tables(names, option_figures(options), names.index("+0%") if "+0%" in names else None)
    return [Heading("Results at each point"), about_the_figures(options), *tables]


def sweep_page(settings: Settings, options: Options, warnings: Sequence[str]) -> Page:
    runs = options.runs
    where = f" ({settings.sweep_where})" if settings.sweep_where else ""
    caption = f"The plan as {settings.sweep_field}{where} in {settings.sweep_table} varies."
    if varies_levels(settings):
        caption = (
            "The fuzzy method at each confidence in prices (η) and in capacities (h). A higher one is more cautious."
        )
    blocks = [*(Sentence(text, "warning") for text in warnings), *troubles(options)]
    blocks += _through_history(settings, options)
    if varies_levels(settings):
        blocks += _by_confidence(settings, runs)
    else:
        blocks += _along_one_line(settings.sweep_field, [run.variant.name for run in runs], runs)
    is_fuzzy = any(run.plan and run.plan.satisfaction for run in runs)
    if is_fuzzy and None in (settings.aspiration_low, settings.aspiration_high):
        text = "The aspirations are computed at each point. To put every λ on one scale, type both in Settings."
        blocks.append(Sentence(text, "muted"))
    if options.trials is not None or not varies_levels(settings):
        blocks += _outcomes(options)
    return Page("Sweep", caption, [*blocks, *option_warnings(options)])
