"""The Replay sheet: the policies side by side."""

import itertools
from statistics import fmean

import numpy as np

from pysolver.case.rules import AWARD, REQUIRED_FLOW
from pysolver.operation.announcing.track_record import TrackRecord
from pysolver.operation.policies.catalogue import POLICIES
from pysolver.operation.policies.policy import in_words
from pysolver.operation.replay.all_policies import Replay
from pysolver.operation.replay.hindsight import dropped_by_hindsight
from pysolver.operation.replay.history import History
from pysolver.reading.variants import Variant
from pysolver.records.record import period_of_year
from pysolver.results.figures import (
    TEXT,
    area_format,
    format_for,
    in_money,
    money_format,
    money_label,
    volume_label,
    with_unit,
)
from pysolver.results.left_out import purchases_left_out
from pysolver.results.shares import percent
from pysolver.sheets.by_period import storage_chart
from pysolver.sheets.carry_over import carry_over_blocks
from pysolver.sheets.conditions import condition_blocks
from pysolver.sheets.district import MOST_DAM_CHARTS
from pysolver.sheets.drought import SHARE
from pysolver.sheets.outcomes import history_figures, outcome_tables
from pysolver.sheets.page import (
    MOST_WARNINGS,
    Block,
    Chart,
    ChartOf,
    EndOfPrint,
    Gap,
    Heading,
    Page,
    PageBreak,
    Sentence,
    Table,
    TableColumn,
    of_the_district,
    table_from,
    warning_blocks,
)
from pysolver.sheets.track_record import by_year, counts_table, final_shares, keeping_its_word
from pysolver.sheets.year_charts import YearCharts, kind_of_line
from pysolver.sheets.years import year_table
from pysolver.tolerances import NEGLIGIBLE, WORTH_SAYING

FIGURES = {
    "reliability": "Periods met",
    "annual_reliability": "Years met",
    "volume_reliability": "Volume met",
    "resilience": "Resilience",
    "vulnerability": "Vulnerability",
}
ABOUT_THE_FIGURES = (
    "Reliability is the share of the periods, years or volume whose demand was met in full. Resilience is the chance "
    "that a period of shortage is followed by one without. Vulnerability is the deepest shortage in a run of them, on "
    "average. A policy that hedges accepts small shortages to avoid large ones, so read these together."
)
OWED = (REQUIRED_FLOW, AWARD)
MOST_AREAS = 8
MOST_MISSED_RULES = 3


def _when(replay: Replay, year: int, period: int) -> str:
    return period_of_year(replay.case.periods, period, replay.years[year])


def _choosing_promises(replay: Replay) -> list[History]:
    return [history for history in replay.histories if POLICIES[history.policy].chooses_promises]


def _earnings(replay: Replay) -> dict[str, list[float]]:
    """What each year earns, under each policy and with hindsight."""
    policies = {history.policy: history.benefit for history in replay.histories}
    return policies | ({"hindsight": replay.hindsight} if replay.hindsight else {})


def _share(replay: Replay, benefit: list[float]) -> float | None:
    return fmean(benefit) / fmean(replay.hindsight) if replay.hindsight and fmean(replay.hindsight) > 0 else None


def _in_the_lead(replay: Replay) -> History:
    """The allocation rule where that is the Policy, and otherwise the policy that earns most."""
    if replay.case.follows_a_rule:
        return next(history for history in replay.histories if history.announced)
    return max(replay.histories, key=lambda history: history.mean_benefit)


def _headline(replay: Replay) -> str:
    settings = replay.case.settings
    years = replay.years
    lead = _in_the_lead(replay)
    others = [history for history in replay.histories if history is not lead]
    share = _share(replay, lead.benefit)
    safest = max(others, key=lambda history: (min(history.benefit), history.mean_benefit))
    span = f"Over {len(years)} years, {years[0]} to {years[-1]}"
    mean = f"{in_money(lead.mean_benefit, settings)} a year"
    if share is not None:
        mean += f", or {percent(share)} of what hindsight earns"
    if len({in_money(history.mean_benefit, settings) for history in replay.histories}) == 1:
        return f"{span}, all policies earn the same: {mean}."
    earns = "earns" if replay.case.follows_a_rule else "earns most:"
    return (
        f"{span}, {in_words(lead.policy)} {earns} {mean}. In its worst year it earns "
        f"{in_money(min(lead.benefit), settings)}, against {in_money(min(safest.benefit), settings)} under "
        f"{in_words(safest.policy)}."
    )


def _rules_missed_in_the_lead(replay: Replay) -> list[Block]:
    """The policy that earns most may do so at a rule's expense."""
    lead = _in_the_lead(replay)
    sentences = []
    flows_first = sorted(lead.totals.missed.items(), key=lambda miss: miss[0][0] not in OWED)
    for (rule, river), volumes in flows_first:
        text = (
            f"{in_words(lead.policy).capitalize()} misses the {rule} of {river} in {np.count_nonzero(volumes)} of "
            f"{len(replay.years)} years"
        )
        if rule in OWED:
            text += f", by {with_unit(float(volumes.sum()), replay.case.settings)} in all"
        keepers = [history.policy for history in replay.histories if (rule, river) not in history.totals.missed]
        sentences.append(f"{text}." + (f" It is never missed under {' or '.join(keepers)}." if keepers else ""))
    return [Sentence(text, "warning") for text in sentences[:MOST_MISSED_RULES]]


def _announcements(announced: TrackRecord | None, drawn: tuple[Chart, Table] | None) -> list[Block]:
    if not (announced and drawn):
        return []
    chart, table = drawn
    return [
        Heading("What the allocation rule announces"),
        *keeping_its_word(announced),
        counts_table(announced),
        ChartOf(table, chart),
        *by_year(announced),
    ]


def _about_hindsight(replay: Replay) -> list[str]:
    if not replay.hindsight:
        return []
    sentence = "Hindsight knows every flow in advance and chooses new promises each year, so no policy can earn more."
    if dropped := ", ".join(dropped_by_hindsight(replay.case)):
        sentence += f" It ignores what the policies must honour: {dropped}."
    return [sentence]


def _about_risk(replay: Replay, history: History) -> list[str]:
    """Say what the Risk weight buys under one policy, or how to find out."""
    settings = replay.case.settings
    if not POLICIES[history.policy].weighs_futures or len(replay.case.periods) == 1:
        return []
    if not (without := replay.without_risk.get(history.policy)):
        return [f"To protect the {history.policy} policy's worst years, set Risk weight to 0.5 and click Replay again."]
    worst, mean = (
        " to ".join(in_money(how(benefits), settings) for benefits in (without, history.benefit))
        for how in (min, fmean)
    )
    return [
        f"A Risk weight of {settings.risk_weight:g} takes the {history.policy} policy's worst year from {worst}, and "
        f"its mean from {mean}."
    ]


def _opening(replay: Replay) -> list[Block]:
    """Compare the policies, at the top of the sheet."""
    settings = replay.case.settings
    earnings = _earnings(replay)
    rows = [
        [
            name.capitalize(),
            fmean(benefits),
            min(benefits),
            _share(replay, benefits),
            replay.years[benefits.index(min(benefits))],
        ]
        for name, benefits in earnings.items()
    ]
    money = money_format(value for benefits in earnings.values() for value in benefits)
    table = Table(
        ["Policy", "Mean year", "Worst year", "Share of\nhindsight", "Year of\nthe worst"],
        rows,
        [TEXT, money, money, SHARE, TEXT],
    )
    ends = zip(("bad", "good"), replay.case_benefits, strict=True)
    expected = " and ".join(f"{in_money(end, settings)} in the {name} case" for name, end in ends if end is not None)
    remarks = [f"The plan expected {expected}."] if expected else []
    remarks.append("The replay takes prices at their midpoints, and earns nothing for water left in store.")
    remarks += purchases_left_out(replay.case)
    if replay.made_the_levels:
        remarks.append("The flow levels were made from these same years, so other years may go less well.")
    if len(replay.case.periods) == 1:
        remarks += [
            f"With one period, {in_words(history.policy)} knows the season's flow before it promises. Add Periods for "
            "a fair test."
            for history in _choosing_promises(replay)
        ]
    return [
        Sentence(_headline(replay)),
        *_rules_missed_in_the_lead(replay),
        ChartOf(table, Chart("column", "What a year earns under each policy", money_label(settings), 2)),
        table,
        *(
            Sentence(POLICIES[history.policy].how.format(promises="areas" if replay.case.fields else "targets"))
            for history in replay.histories
        ),
        *map(Sentence, _about_hindsight(replay)),
        *(Sentence(text) for history in replay.histories for text in _about_risk(replay, history)),
        *(Sentence(text, "muted") for text in remarks),
    ]


def _changing_areas(history: History) -> list[str]:
    return [name for name, by_year in history.areas.items() if max(by_year) > min(by_year) * (1 + NEGLIGIBLE)]


def _areas(replay: Replay, history: History) -> list[tuple[Chart, Table]]:
    """Chart the areas that change from year to year. Those that change most come first, and are drawn."""
    areas = history.areas
    unit = replay.case.settings.units.area
    varying = sorted(_changing_areas(history), key=lambda name: min(areas[name]) - max(areas[name]))
    rows = [[year, *(unit.of(areas[name][at]) for name in varying)] for at, year in enumerate(replay.years)]
    chart = Chart(
        kind_of_line(replay.years),
        f"Areas that {in_words(history.policy)} changes from year to year",
        unit.plural,
        min(len(varying), MOST_AREAS),
    )
    if not varying:
        return []
    return [(chart, Table(["Year", *varying], rows, [TEXT] + [area_format(replay.case.settings)] * len(varying)))]


def _droughts(replay: Replay) -> list[Block]:
    """List the worst runs of shortage. One that lasts through the whole record is no drought."""
    all_periods = len(replay.years) * len(replay.case.periods)
    runs = [history.drought for history in replay.histories if history.drought]
    if not runs:
        return [Sentence("Every policy meets all demand in every period of the record.")]
    if all(run.periods == all_periods for run in runs):
        return [Sentence("Some demand goes unmet in every period of the record, so no single drought stands out.")]

    def row(history: History) -> list[str | float | None]:
        if (run := history.drought) is None:
            return [history.policy.capitalize(), "none", *[None] * 4]
        ends = _when(replay, *run.first), _when(replay, *run.last)
        return [history.policy.capitalize(), *ends, run.periods, run.unmet, run.unmet / run.demand]

    volume = format_for(history.drought.unmet for history in replay.histories if history.drought)
    headers = [
        "Policy",
        "From",
        "To",
        "Periods short",
        f"Unmet\n({volume_label(replay.case.settings)})",
        "Share of\ndemand",
    ]
    fallows = any(_changing_areas(history) for history in replay.histories)
    remark = "Demand is that of the area planted in each year, so land that is left fallow is not a shortage."
    return [
        Heading("The worst drought: the run of shortages that left the most demand unmet"),
        *([Sentence(remark, "muted")] if fallows else []),
        Table(headers, list(map(row, replay.histories)), [TEXT, TEXT, TEXT, "#,##0", volume, SHARE]),
    ]


def _service(replay: Replay) -> Table:
    figures = {
        name: header for name, header in FIGURES.items() if name != "reliability" or len(replay.case.periods) > 1
    }
    pairs = list(itertools.product(replay.case.users, replay.histories))
    columns = [
        TableColumn(replay.case.user_word.capitalize(), [user.name for user, _ in pairs]),
        TableColumn("Policy", [history.policy.capitalize() for _, history in pairs]),
    ]
    for name, header in figures.items():
        values = [getattr(history.crops[user.name], name) for user, history in pairs]
        columns.append(TableColumn(header, values, SHARE, "Reliability" if name.endswith("reliability") else ""))
    return table_from(columns)


def _storage(replay: Replay) -> list[tuple[Chart, Table]]:
    case = replay.case
    labels = [_when(replay, year, period) for year in range(len(replay.years)) for period in range(len(case.periods))]
    tables = []
    for dam in case.reservoirs[:MOST_DAM_CHARTS]:
        lines = {history.policy.capitalize(): history.storage[dam.river] for history in replay.histories}
        if dam.river in replay.observed:
            lines["Observed"] = replay.observed[dam.river].ravel().tolist()
        stored = zip(labels, *lines.values(), strict=True)
        stages = [stage for stage in case.stages if stage.river == dam.river]
        # A period's end is the next one's start, which is when a stage is judged.
        after = [(at + 1) % len(case.periods) for at in range(len(labels))]
        rows = [
            [*row, dam.capacity, *(stage.storage[t] or 0.0 for stage in stages)]
            for row, t in zip(stored, after, strict=True)
        ]
        headers = ["Period", *lines, "Capacity", *(stage.name for stage in stages)]
        count = len(lines) + 1 + len(stages)
        table = Table(headers, rows, [TEXT] + [format_for([dam.capacity])] * count)
        tables.append(storage_chart(dam.label, table, replay.years, volume_label(case.settings)))
    return tables


def _yearly(replay: Replay) -> tuple[Chart, Table]:
    settings = replay.case.settings
    earnings = _earnings(replay)
    money = money_format(value for benefits in earnings.values() for value in benefits)
    return Chart(kind_of_line(replay.years), "What each year earns", money_label(settings), len(earnings)), Table(
        ["Year", *map(str.capitalize, earnings), f"Flow\n({volume_label(settings)})"],
        list(zip(replay.years, *earnings.values(), replay.inflow, strict=True)),
        [TEXT, *[money] * len(earnings), format_for(replay.inflow)],
    )


def _firm_yield(replay: Replay) -> list[Block]:
    """Give the firm yield, and name what sets it."""
    if not (firm := replay.firm_yield):
        return []
    causes = [firm.canals] if firm.canals else []
    if firm.drought:
        span = " to ".join(dict.fromkeys(_when(replay, *end) for end in firm.drought))
        causes.append(f"the drought of {span} on {firm.dry_rivers}")
    if firm.required_flows:
        causes.append(f"the Required flow of {firm.required_flows}")
    if firm.awards:
        causes.append(f"the Award of {firm.awards}")
    text = (
        f"The firm yield is {with_unit(firm.volume, replay.case.settings)} a year, "
        f"or {percent(firm.share)} of the plan's demand. "
        "Every user could have had that share in every period, had all flows been known in advance."
    )
    if causes:
        text += f" It is set by {', and '.join(causes)}."
    if firm.from_opening_storage > WORTH_SAYING * firm.volume:
        text += (
            f" Until then, {with_unit(firm.from_opening_storage, replay.case.settings)} a year comes "
            "out of the Initial storage, which the rivers do not replace. A longer record may give less."
        )
    return [Sentence(text)]


def _against_what_happened(replay: Replay) -> list[Block]:
    """Show how far each policy's storage is from what was observed."""
    histories = replay.histories
    dams = [dam for dam in replay.case.reservoirs if dam.river in replay.histories[0].storage_error]
    if not dams:
        return []
    rows = [[dam.river, *(history.storage_error[dam.river] for history in histories), dam.capacity] for dam in dams]
    headers = ["Reservoir", *(history.policy.capitalize() for history in histories), "Capacity"]
    return [
        Heading(f"Mean difference from the observed storage ({volume_label(replay.case.settings)})"),
        Table(headers, rows, [TEXT] + [format_for(dam.capacity for dam in dams)] * (len(headers) - 1)),
    ]


def _warnings(replay: Replay) -> list[Block]:
    """All that concerns a policy is shown. Only the other warnings may be left to Checks."""
    of_policies = [*replay.policy_warnings, *replay.notes]
    return warning_blocks(list(dict.fromkeys([*of_policies, *replay.warnings])), len(of_policies) + MOST_WARNINGS)


def replay_page(replay: Replay, scenario: Variant | None = None) -> Page:
    case = replay.case
    histories = replay.histories
    unit = volume_label(replay.case.settings)
    charts = [
        _yearly(replay),
        *(chart for history in _choosing_promises(replay) for chart in _areas(replay, history)),
        *_storage(replay),
        *YearCharts(case, replay.years, {history.policy.capitalize(): history for history in histories}).outflows(),
    ]
    announced = next((history.announced for history in histories if history.announced), None)
    shares = final_shares(announced) if announced else None
    outcomes = [history_figures(history, replay.years, case.settings) for history in histories]
    blocks: list[Block] = (
        [Sentence(f"This is the scenario {scenario.name}: {scenario.description}.")]
        if scenario and scenario.description
        else []
    )
    blocks += [
        *_opening(replay),
        *_firm_yield(replay),
        *_droughts(replay),
        PageBreak(),
        *_announcements(announced, shares),
        Heading("Average results under each policy"),
        *outcome_tables([history.policy.capitalize() for history in histories], outcomes, base=None),
        *_against_what_happened(replay),
        *condition_blocks(replay),
        *(ChartOf(table, chart) for chart, table in charts),
    ]
    charts += [shares] if shares else []
    if len(case.reservoirs) > MOST_DAM_CHARTS:
        blocks.append(Sentence(f"Only the first {MOST_DAM_CHARTS} reservoirs are shown."))
    blocks += [
        Heading(f"How well each {case.user_word} is served"),
        Sentence(ABOUT_THE_FIGURES, "muted"),
        _service(replay),
        *_warnings(replay),
        EndOfPrint(),
        Heading("The tables below are not printed. To filter one, click in it, and then on Data > Filter."),
        *carry_over_blocks(case.settings, replay.carry_over),
        Heading(f"Deliveries to each {case.user_word}, and each river's balance, by year ({unit})"),
        Gap(),
        year_table(replay),
        *(block for chart, table in charts for block in (Heading(f"{chart.title} ({chart.axis})"), Gap(), table)),
    ]
    caption = "How the years of the record would have gone, without knowing the flows in advance."
    return Page("Replay", of_the_district(case.settings, caption), blocks)
