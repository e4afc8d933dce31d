"""The Replay sheet: both policies side by side."""

from pysolver.operation.replay import History, Replay
from pysolver.records.record import period_of_year
from pysolver.results.figures import TEXT, format_for, in_money, money_format, money_label, volume_label
from pysolver.sheets.district import MOST_DAM_CHARTS
from pysolver.sheets.page import Block, Chart, ChartOf, Heading, Page, Sentence, Table, warning_blocks

SHARE = "0.0%"
FIGURES = {
    "reliability": "Periods met",
    "annual_reliability": "Years met",
    "volume_reliability": "Volume met",
    "resilience": "Resilience",
    "vulnerability": "Vulnerability",
}
ABOUT_THE_FIGURES = (
    "Met: in full, out of all that had demand (reliability). Resilience: the chance that a short period is the last of "
    "its run. Vulnerability: the worst share unmet in a run, on average. Re-plan accepts small shortages to avoid "
    "large ones, so read the two together."
)
HOW = {
    "standard": "Standard meets each period's demand until the water runs out.",
    "re-plan": "Re-plan plans the rest of the year again in each period.",
}


def _when(replay: Replay, year: int, period: int) -> str:
    return period_of_year(replay.case.periods, period, replay.years[year])


def _opening(replay: Replay) -> list[Block]:
    settings, years, (bad, good) = replay.case.settings, replay.years, replay.case_benefits
    texts = [f"The plan was run through {len(years)} years, {years[0]} to {years[-1]}, with no sight of the future."]
    for history in replay.histories:
        least = min(history.benefit)
        texts.append(
            f"{HOW[history.policy]} It earns {in_money(history.mean_benefit, settings)} a year on average, and "
            f"{in_money(least, settings)} in its worst year, {years[history.benefit.index(least)]}."
        )
    cases = (
        f"{in_money(end, settings)} in the {name} case"
        for name, end in (("bad", bad), ("good", good))
        if end is not None
    )
    expected = " and ".join(cases)
    texts += [f"The plan expected {expected}."] * bool(expected)
    remarks = ["The replay takes prices at their midpoints, buys no water, and earns nothing for water left in store."]
    if replay.made_the_levels:
        remarks.append("The flow levels were made from these same years, so other years may go less well.")
    return [*map(Sentence, texts), *(Sentence(text, "muted") for text in remarks)]


def _droughts(replay: Replay) -> list[Block]:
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
    return [
        Heading("The worst drought: the run of short periods that left most water unmet"),
        Table(headers, list(map(row, replay.histories)), [TEXT, TEXT, TEXT, "#,##0", volume, SHARE]),
    ]


def _service(replay: Replay) -> Table:
    columns = [(name, history) for name in FIGURES for history in replay.histories]
    rows = [
        [crop.name, *(getattr(history.crops[crop.name], name) for name, history in columns)]
        for crop in replay.case.users
    ]
    headers = [f"{FIGURES[name]}\n{history.policy}" for name, history in columns]
    return Table(["Crop", *headers], rows, [TEXT] + [SHARE] * len(columns))


def _storage(replay: Replay) -> list[tuple[str, Table]]:
    case, policies = replay.case, [history.policy.capitalize() for history in replay.histories]
    labels = [_when(replay, year, period) for year in range(len(replay.years)) for period in range(len(case.periods))]
    tables = []
    for dam in case.reservoirs[:MOST_DAM_CHARTS]:
        stored = zip(labels, *(its.storage[dam.river] for its in replay.histories), strict=True)
        rows, formats = [[*row, dam.capacity] for row in stored], [TEXT] + [format_for([dam.capacity])] * 3
        table = Table(["Period", *policies, "Capacity"], rows, formats)
        tables.append((f"{dam.river}: storage at each period's end", table))
    return tables


def replay_page(replay: Replay) -> Page:
    settings, histories = replay.case.settings, replay.histories
    money, volume, dams = money_label(settings), volume_label(settings), _storage(replay)
    benefits = [history.benefit for history in histories]
    yearly = Table(
        ["Year", *(history.policy.capitalize() for history in histories), f"Flow\n({volume})"],
        list(zip(replay.years, *benefits, replay.inflow, strict=True)),
        [TEXT, *[money_format(value for its in benefits for value in its)] * 2, format_for(replay.inflow)],
    )
    blocks: list[Block] = [
        *_opening(replay),
        Heading("How well each crop is served"),
        Sentence(ABOUT_THE_FIGURES, "muted"),
        _service(replay),
        *_droughts(replay),
        ChartOf(yearly, Chart("line", "What each year earns", money, 2)),
        *(ChartOf(table, Chart("long line", title, volume, 3)) for title, table in dams),
        *[Sentence(f"Only the first {len(dams)} dams are shown.")] * (len(dams) < len(replay.case.reservoirs)),
        *warning_blocks(replay.warnings),
        Heading(f"What each year earns ({money})"),
        yearly,
        *(block for title, table in dams for block in (Heading(f"{title} ({volume})"), table)),
    ]
    return Page("Replay", "How the plan would have gone in the years of the record.", blocks)
