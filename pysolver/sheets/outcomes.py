"""The table by which options are compared: a column for each, and what it does to money and water in rows."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from pysolver.case.settings import Settings
from pysolver.errors import first_few
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.operation.replay.history import History
from pysolver.operation.replay.trials import Options, Tried
from pysolver.results.figures import (
    TEXT,
    format_for,
    in_currency,
    in_money,
    money_format,
    shown,
    volume_label,
    with_unit,
)
from pysolver.results.outcomes import Totals, groups_of
from pysolver.results.rules import CASE_WORDS
from pysolver.sheets.drought import SHARE
from pysolver.sheets.page import Table
from pysolver.sheets.part_rows import other_heading
from pysolver.sheets.track_record import titles_of
from pysolver.solving.arrays import Array
from pysolver.studies.batch import Run
from pysolver.tolerances import NEGLIGIBLE

MOST_OPTIONS_ACROSS = 8
# A loss that is a smaller share of its whole is not put into words.
LEAST_LOSS = 0.005
FROM_RIVERS = "Demand met from the rivers"


class Section(NamedTuple):
    """Some rows under one heading. Where it `is_optional`, a row that shows 0 for every option is left out."""

    heading: str
    kind: Literal["money", "share", "volume", "count"]
    is_optional: bool = False


Figures = dict[Section, dict[str, float | str | None]]
"""One option's column: by section, and by the label of each row."""


def _shares(totals: Totals, weights: Array, from_all_sources: bool = False) -> dict[str, float | str | None]:
    shares: dict[str, float | str | None] = {}
    for title, members in groups_of(totals.case).items():
        wanted = sum(float(weights @ totals.demand[name]) for name in members)
        given = sum(float(weights @ totals.delivered[name]) for name in members)
        if from_all_sources:
            given += sum(float(weights @ (totals.from_wells[name] + totals.bought[name])) for name in members)
        shares[title] = float(given / wanted) if wanted else None
    return shares


def _from_all_sources(totals: Totals, buys: bool) -> Figures:
    """The shares once more, with whatever else the users may draw on."""
    others = " and ".join(name for name, is_used in (("wells", totals.case.wells), ("purchases", buys)) if is_used)
    return {Section(f"Demand met, {others} included", "share"): _shares(totals, totals.weights, True)} if others else {}


def _of_the_water(totals: Totals, settings: Settings) -> Figures:
    """The means of a year. An option may have a Volume unit of its own, so they are put in that of `settings`."""
    case = totals.case
    unit = volume_label(settings)
    size = case.settings.volume_unit / settings.volume_unit

    def volumes(by_name: dict[str, Array], names: Sequence[str] | None = None) -> dict[str, float | str | None]:
        return {name: size * totals.mean(by_name[name]) for name in (by_name if names is None else names)}

    area = settings.units.area
    rivers = [river.name for river in case.rivers if river.name not in case.aquifers]
    mouths = [river.name for river in case.rivers if river.name in rivers and not river.flows_into]
    return {
        Section(f"Area planted ({area.plural})", "count", True): {"All fields": area.of(totals.mean(totals.area))},
        Section(f"Deliveries ({unit})", "volume", True): volumes(totals.by_source() if case.wells else {}),
        Section(f"Withdrawals ({unit})", "volume", True): volumes(totals.taken, rivers),
        Section(f"Pumping ({unit})", "volume", True): volumes(totals.taken, case.aquifers),
        Section(f"Purchases ({unit})", "volume", True): volumes(
            {} if case.wells else {"All alternatives": np.sum(list(totals.bought.values()), axis=0)}
        ),
        Section(f"Returns and seepage ({unit})", "volume", True): volumes(totals.returned),
        Section(f"Outflow ({unit})", "volume"): volumes(totals.outflow, mouths),
        Section(f"Drainage and overflow ({unit})", "volume", True): volumes(totals.outflow, case.aquifers),
        Section(f"Change in storage ({unit})", "volume"): volumes(
            totals.storage_change, [dam.river for dam in case.reservoirs]
        ),
        Section(f"Shortfall on rules ({unit})", "volume", True): volumes(
            {f"{rule} of {river}": missed for (rule, river), missed in totals.missed.items()}
        ),
        Section(other_heading(False, settings), "volume", True): volumes(
            {row.label: row.values for row in totals.of_parts if not row.is_money}
        ),
        Section(other_heading(True, settings), "money", True): {
            row.label: totals.mean(row.values) for row in totals.of_parts if row.is_money
        },
    }


def plan_figures(run: Run, which: str, settings: Settings) -> Figures:
    """A plan's column, in the bad or the good case. It is empty where that has no plan."""
    if not (totals := run.totals.get(which)):
        return {}
    case = totals.case
    driest = totals.case.levels_by_flow()[0]
    earned = {f"{CASE_WORDS[name].capitalize()} case": own.mean(own.earned) for name, own in run.totals.items()}
    figures: Figures = {}
    if len(case.periods) == 1 and run.plan:
        lower, upper = run.plan.benefit
        figures[Section(f"Net benefit{in_currency(settings)}", "money")] = {"Lower end": lower, "Upper end": upper}
    figures[Section(f"Plan range{in_currency(settings)}", "money")] = dict(earned)
    figures[Section(FROM_RIVERS, "share")] = _shares(totals, totals.weights)
    if len(case.levels) > 1:
        is_driest = np.array([level is driest for level in case.levels], dtype=float)
        figures[Section("The same at the driest flow level", "share")] = _shares(totals, is_driest)
    return figures | _from_all_sources(totals, bool(case.alternatives)) | _of_the_water(totals, settings)


def _announcements(announced: TrackRecord) -> Figures:
    titles = titles_of(announced)
    marks = {"Lowered": announced.lowered, "Not honoured": announced.not_honoured}
    return {
        Section("Mean final announcement", "share"): dict(zip(titles, announced.final.mean(axis=0), strict=True)),
        Section("Least final announcement", "share"): dict(zip(titles, announced.final.min(axis=0), strict=True)),
        Section("Years in which an announcement was", "count"): {
            name: len(announced.years_with(own)) for name, own in marks.items()
        },
    }


def history_figures(
    history: History, years: Sequence[str], settings: Settings, with_announcements: bool = False
) -> Figures:
    """A policy's column, over the years of a record."""
    totals = history.totals
    worst = int(np.argmin(history.benefit))
    earned: dict[str, float | str | None] = {"Mean year": history.mean_benefit, "Worst year": history.benefit[worst]}
    figures: Figures = {
        Section(f"Benefit{in_currency(settings)}", "money"): earned | {"Year of the worst": years[worst]},
        Section(FROM_RIVERS, "share"): _shares(totals, totals.weights),
        **_from_all_sources(totals, bool(history.bought)),
        Section(f"Years with a shortage, of {len(years)}", "count"): dict(history.years_cut),
    }
    if history.announced and with_announcements:
        figures |= _announcements(history.announced)
    return figures | _of_the_water(totals, settings)


def trial_figures(trial: Tried | None, settings: Settings) -> Figures:
    if not trial:
        return {}
    figures = history_figures(trial.history, trial.years, settings, with_announcements=True)
    firm = trial.firm_yield
    if firm:
        volume = firm.volume * trial.history.totals.case.settings.volume_unit / settings.volume_unit
        figures[Section(f"Firm yield ({volume_label(settings)})", "volume")] = {"In a year": volume}
        figures[Section("", "share")] = {"As a share of the plan's demand": firm.share}
    return figures


def leading_case(runs: Sequence[Run]) -> str:
    """The bad case, unless no run has a plan for it."""
    return next((name for name in CASE_WORDS if any(name in run.totals for run in runs)), next(iter(CASE_WORDS)))


def option_figures(options: Options) -> list[Figures]:
    """Each option's column: through history if it was tried there, and otherwise by its plan."""
    settings = options.runs[0].variant.case.settings
    if options.trials is not None:
        return [trial_figures(trial, settings) for trial in options.trials]
    return [plan_figures(run, leading_case(options.runs), settings) for run in options.runs]


def _change(value: float | str | None, base: float | str | None, number_format: str) -> float | None:
    """A change that is too small to show is none."""
    if not (isinstance(value, float | int) and isinstance(base, float | int)):
        return None
    return value - base if shown(abs(value - base), number_format) != shown(0.0, number_format) else 0.0


def _format_of(section: Section, rows: Iterable[list[float | str | None]]) -> str:
    numbers = [value for values in rows for value in values if isinstance(value, float | int)]
    codes = {"money": money_format(numbers), "volume": format_for(numbers), "share": SHARE, "count": "#,##0"}
    return codes[section.kind]


def _rows_of(section: Section, columns: Sequence[Figures]) -> dict[str, list[float | str | None]]:
    """A row that only some options have is 0 for the others, if it is optional."""
    labels = dict.fromkeys(label for figures in columns for label in figures.get(section, {}))
    rows = {
        label: [
            figures.get(section, {}).get(label, 0.0 if section.is_optional and figures else None) for figures in columns
        ]
        for label in labels
    }
    code = _format_of(section, rows.values())
    nothing = {"", shown(0.0, code)}
    return {
        label: values
        for label, values in rows.items()
        if not (section.is_optional and {shown(value, code) for value in values} <= nothing)
    }


def outcome_tables(names: Sequence[str], columns: Sequence[Figures], base: int | None) -> list[Table]:
    """Lay the options side by side. Each but the `base` has its change from that beside it."""
    sections = {section: _rows_of(section, columns) for figures in columns for section in figures}
    has_change = [base is not None and at != base and bool(columns[base]) for at in range(len(names))]
    volumes = (values for section, own in sections.items() if section.kind == "volume" for values in own.values())
    volume = _format_of(Section("", "volume"), volumes)
    headers = ["In a year"]
    changes = []
    for name, is_compared in zip(names, has_change, strict=True):
        headers += [name, "Change"] if is_compared else [name]
        changes += [len(headers) - 1] if is_compared else []
    rows: list[list[float | str | None]] = []
    formats = []
    strong = []
    for section, own in sections.items():
        if own and section.heading:
            strong.append(len(rows))
            rows.append([section.heading, *[None] * (len(headers) - 1)])
            formats.append(TEXT)
        code = volume if section.kind == "volume" else _format_of(section, own.values())
        for label, values in own.items():
            rows.append([label])
            formats.append(code)
            for value, is_compared in zip(values, has_change, strict=True):
                rows[-1] += [value, _change(value, values[base or 0], code)] if is_compared else [value]
    table = Table(headers, rows, formats, by_row=True, strong=strong, changes=changes)
    return table.in_parts(2, 2 * (MOST_OPTIONS_ACROSS - 1)) if base == 0 else table.in_parts(1, MOST_OPTIONS_ACROSS + 4)


def who_loses(option: Totals, base: Totals) -> list[str]:
    """Say who and what is worse off under an option, in a sentence for each kind of loss."""
    settings = base.case.settings
    size = option.case.settings.volume_unit / settings.volume_unit
    losses = {}
    for user, earned in base.earned_by.items():
        before = base.mean(earned)
        after = option.mean(option.earned_by[user])
        if before - after > max(LEAST_LOSS * abs(before), NEGLIGIBLE * abs(base.mean(base.earned))):
            losses[user] = before - after
    largest_first = sorted(losses, key=lambda user: -losses[user])
    by_user = first_few((f"by {in_money(losses[user], settings)} for {user}" for user in largest_first), 4)
    sentences = [f"The yearly benefit falls {by_user}."] if losses else []
    least = LEAST_LOSS * max(sum(map(base.mean, base.taken.values())), NEGLIGIBLE) / 5
    for river in base.case.rivers:
        subjects = {"returned": f"Return flow to {river.name}", "storage_change": f"Closing storage on {river.name}"}
        if not river.flows_into:
            subjects = {"outflow": f"Outflow from {river.name}"} | subjects
        for name, subject in subjects.items():
            fall = base.mean(getattr(base, name)[river.name]) - size * option.mean(getattr(option, name)[river.name])
            if fall > least:
                sentences.append(f"{subject} falls by {with_unit(fall, settings)} a year.")
    for (rule, river_name), missed in option.missed.items():
        before = base.mean(base.missed[rule, river_name]) if (rule, river_name) in base.missed else 0.0
        if (more := size * option.mean(missed) - before) > least:
            sentences.append(
                f"The shortfall on the {rule} of {river_name} grows by {with_unit(more, settings)} a year."
            )
    return sentences or ["No user earns less, and no river or reservoir loses water."]
