"""The Sweep sheet."""

from collections.abc import Sequence

import numpy as np

from pysolver.case.settings import Settings
from pysolver.operation.trials import Options
from pysolver.results.figures import LEVEL, TEXT, format_for, money_format, money_label, volume_label
from pysolver.sheets.drought import SHARE
from pysolver.sheets.outcomes import option_figures, outcome_tables
from pysolver.sheets.page import Block, Chart, Heading, Page, Sentence, Table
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

MOST_LINES = 8


def _satisfaction(run: Run) -> list[float | None]:
    return list((run.plan and run.plan.satisfaction) or NO_PAIR)


def _grids(settings: Settings, runs: Sequence[Run]) -> list[Block]:
    """The runs come with h changing fastest."""
    count, currency, money = settings.sweep_steps, money_label(settings), money_format_of(runs)
    etas = [run.variant.name.partition(", ")[0] for run in runs[::count]]
    headers = ["η by h", *(run.variant.name.partition(", ")[2] for run in runs[:count])]
    blocks: list[Block] = []
    for title, figure, end, number_format in (
        (f"What the promises earn in the bad case ({currency})", earnings_of, 0, money),
        (f"What the promises earn in the good case ({currency})", earnings_of, 1, money),
        (f"The method's benefit, low end ({currency})", interval_of, 0, money),
        (f"The method's benefit, high end ({currency})", interval_of, 1, money),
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
            [[run.variant.name, *earnings_of(run), *interval_of(run)] for run in runs],
            [TEXT] + [money_format_of(runs)] * 4,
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
    figures = np.array([[*earnings_of(run), *interval_of(run)] for run in runs], float)
    if not all(run.plan for run in runs) or not np.allclose(figures, figures[0], rtol=ROUNDING, equal_nan=True):
        return []
    why = f"the plan earns the same at each of these values of {settings.sweep_field}."
    if varies_levels(settings):
        why = "η and h act only on spreads, and the plan earns the same at each of them."
        return [f"Nothing varies: {why} Type a Default spread, or name a Sweep table and Sweep field, in Settings."]
    return [f"Nothing varies: {why} Widen Sweep from and Sweep to, or name another Sweep field, in Settings."]


def _through_history(settings: Settings, options: Options) -> list[Block]:
    """Chart the firm yield and the earnings against what is swept. Over a Capacity, that is storage against yield."""
    if options.trials is None:
        return []
    label, unit, currency = settings.sweep_field or "Point", volume_label(settings), money_label(settings)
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
        Heading(f"What a year of the record earns ({currency})"),
        Table(
            [label, "Mean year", "Worst year"],
            earned,
            [TEXT, money, money],
            Chart("line", f"Earnings through history by {label}", currency, series=2),
        ),
    ]


def _outcomes(options: Options) -> list[Block]:
    """A point that changes nothing is the base of the others."""
    names = [run.variant.name for run in options.runs]
    tables = outcome_tables(names, option_figures(options), names.index("+0%") if "+0%" in names else None)
    return [Heading("What each point does to the water"), about_the_figures(options), *tables]


def sweep_page(settings: Settings, options: Options, warnings: Sequence[str]) -> Page:
    runs = options.runs
    where = f" ({settings.sweep_where})" if settings.sweep_where else ""
    caption = f"The plan as {settings.sweep_field}{where} in {settings.sweep_table} varies."
    if varies_levels(settings):
        caption = "The fuzzy method as the confidence in prices (η) and capacities (h) rises. Higher is more cautious."
    blocks = [*(Sentence(text, "warning") for text in warnings), *troubles(runs)]
    blocks += [*_through_history(settings, options), *(_grids if varies_levels(settings) else _lines)(settings, runs)]
    is_fuzzy = any(run.plan and run.plan.satisfaction for run in runs)
    if is_fuzzy and None in (settings.aspiration_low, settings.aspiration_high):
        text = "Blank aspirations are computed afresh at each point. Type both to hold λ to one scale."
        blocks.append(Sentence(text, "muted"))
    return Page("Sweep", caption, [*blocks, *_outcomes(options), *option_warnings(options)])
