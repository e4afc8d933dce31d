"""The This month sheet: one page for the operator."""

from dataclasses import astuple, replace
from typing import Any

from pysolver.errors import first_few
from pysolver.operation.policies.policy import in_words
from pysolver.operation.this_month.advice import Advice, Area
from pysolver.records.record import period_of_year
from pysolver.results.figures import PERCENT, TEXT, area_format, format_for, volume_label, with_unit
from pysolver.results.left_out import purchases_left_out
from pysolver.sheets.announcement import allotment_blocks, allotment_table, arithmetic, changes, headline
from pysolver.sheets.by_period import MOST_LINES
from pysolver.sheets.conditions import in_force_blocks
from pysolver.sheets.district import MOST_DAM_CHARTS
from pysolver.sheets.gate_settings import gate_rate, setting_blocks
from pysolver.sheets.page import (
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
    are_alike,
    of_the_district,
    table_from,
    warning_blocks,
)
from pysolver.sheets.part_rows import part_blocks


def _to_plant(advice: Advice, unit: str) -> list[Block]:
    """Show what is to be planted and promised now."""
    settings = advice.case.settings
    area = advice.case.settings.units.area
    now = [[field.crop, area.of(field.area[0])] for field in advice.areas if field.state == "now"]
    targets = [[promise.river, promise.crop, promise.target] for promise in advice.targets]
    blocks: list[Block] = []
    if now:
        blocks += [Heading("Areas to plant, which must be decided now")]
        blocks += [Table(["Crop", f"Area ({area.plural})"], now, [TEXT, area_format(settings)])]
    if targets:
        blocks += [Heading(f"Targets for the year, which must be decided now ({unit})")]
        blocks += [
            Table(
                ["River", "User", "Target"],
                targets,
                [TEXT, TEXT, format_for(promise.target for promise in advice.targets)],
            )
        ]
    return blocks


def _stage_in_words(area: Area) -> str:
    if area.state == "later":
        return f"Decide in {area.decide_by}"
    return "As planned" if area.is_the_plans else "Planted"


def _other_areas(advice: Advice) -> list[Block]:
    """Show the areas that are already planted, or are decided later."""
    settings = advice.case.settings
    area = advice.case.settings.units.area
    rows = [
        [field.crop, _stage_in_words(field), *map(area.of, field.area)]
        for stage in ("later", "planted")
        for field in advice.areas
        if field.state == stage and not (advice.announcement and stage == "later")
    ]
    if not rows:
        return []
    ends = ["Least", "Most"]
    if are_alike([row[2] for row in rows], [row[3] for row in rows]):
        ends = ["Area"]
        rows = [row[:3] for row in rows]
    return [
        Heading(f"The other areas, as they look now ({area.plural})"),
        Table(["Crop", "Status", *ends], rows, [TEXT, TEXT, *[area_format(settings)] * len(ends)]),
        *(Sentence(text, "muted") for text in advice.notes if not advice.announcement),
    ]


def _cuts(advice: Advice, unit: str) -> list[Block]:
    if not (cuts := advice.cuts):
        return []
    columns = [
        TableColumn("User", [cut.crop for cut in cuts]),
        TableColumn("Reason", [cut.because for cut in cuts]),
        TableColumn("Shortage", [cut.short for cut in cuts], format_for((cut.short for cut in cuts), 3)),
        TableColumn("Share of\ndemand", [cut.short / advice.demand[cut.crop] for cut in cuts], PERCENT),
    ]
    return [Heading(f"Who goes short, and why ({unit})"), replace(table_from(columns), runs_on=True)]


def _fans(advice: Advice, unit: str) -> list[Block]:
    """Chart each dam's storage to the year's end, in each future."""
    blocks: list[Block] = []
    names = list(advice.to_come)
    later = advice.case.periods[advice.period :]
    over = "in five futures" if advice.policy.weighs_futures else "by flow level"
    for dam in advice.case.reservoirs[:MOST_DAM_CHARTS] if len(later) > 1 else ():
        start = next(balance.storage_now for balance in advice.rivers if balance.river == dam.river)
        rows = [["Now", *[start] * len(names)]]
        rows += [[period.name, *storages] for period, *storages in zip(later, *advice.fan[dam.river], strict=True)]
        title = f"{dam.label}: storage at each period's end, {over}"
        table = Table(["Period", *names], rows, [TEXT] + [format_for([dam.capacity])] * len(names))
        blocks += [
            ChartOf(table, Chart("line", title, unit, min(len(names), MOST_LINES))),
            Heading(f"{title} ({unit})"),
            Gap(),
            table,
        ]
    return blocks


def _dams(advice: Advice, unit: str) -> list[Block]:
    balances = {balance.river: balance for balance in advice.rivers}
    dams = advice.case.reservoirs
    rows = [[dam.label, balances[dam.river].storage_now, balances[dam.river].storage, dam.capacity] for dam in dams]
    table = Table(
        ["Reservoir", "Opening", "Closing", "Capacity"], rows, [TEXT] + [format_for(dam.capacity for dam in dams)] * 3
    )
    return [Heading(f"Storage in this period ({unit})"), table] if dams else []


def _releases(advice: Advice, unit: str, volume: str) -> list[Block]:
    """Show what each canal is to take and deliver now."""
    releases = [release for release in advice.releases if release.allocation]
    if not releases:
        return [Sentence("Keep every canal closed.")]
    rate = format_for((gate_rate(advice, release.taken) for release in releases), 4)
    rows: list[list[Any]] = [
        [
            release.river,
            release.crop,
            release.taken,
            gate_rate(advice, release.taken),
            release.allocation,
            gate_rate(advice, release.allocation),
        ]
        for release in releases
    ]
    headers = [
        f"{where}\n({what})" for where in ("Withdraw", "Deliver") for what in (unit, advice.case.settings.units.rate)
    ]
    total = [
        "Total",
        "",
        *(sum(filter(None, column)) or None for column in list(zip(*rows, strict=True))[2:]),
    ]
    what = "canal and well" if advice.pumps else "canal"
    closed = [Sentence(f"Every other {what} stays closed.", "muted")] if len(releases) < len(advice.releases) else []
    return [
        Heading(f"What each {what} withdraws at its source, and delivers to its user"),
        *closed,
        Table(
            ["River", "User", *headers], [*rows, total], [TEXT, TEXT, *[volume, rate] * 2], has_total=True
        ).without_blank_columns(),
    ]


def _rivers(advice: Advice, unit: str) -> list[Block]:
    rivers = advice.rivers
    has_dams = bool(advice.case.reservoirs)
    volume = format_for(figure for river in rivers for figure in astuple(river)[1:])
    figures = {
        "storage_now": ("Opening\nstorage", has_dams),
        "flow": ("Own flow", True),
        "from_elsewhere": ("Upstream flow\nand returns", any(river.from_elsewhere for river in rivers)),
        "withdrawn": ("Withdrawal", True),
        "evaporated": ("Evaporation", any(river.evaporated for river in rivers)),
        "outflow": ("Outflow", True),
        "storage": ("Closing\nstorage", has_dams),
    }
    columns = [TableColumn("River", [river.river for river in rivers])]
    for name, (header, applies) in figures.items():
        if applies:
            columns.append(TableColumn(header, [getattr(river, name) for river in rivers], volume))
    rates = [None if river.river in advice.case.aquifers else gate_rate(advice, river.outflow) for river in rivers]
    columns.append(
        TableColumn(f"Outflow\n({advice.case.settings.units.rate})", rates, format_for(rate or 1 for rate in rates))
    )
    return [Heading(f"The balance of each river in this period ({unit})"), table_from(columns).without_blank_columns()]


def _outlook(advice: Advice, unit: str, now: dict[str, float]) -> list[Block]:
    """Show how the rest of the year goes at each flow level."""
    if len(advice.case.periods) == 1:
        return []
    from_all = " from all sources" if advice.pumps or advice.purchases else ""
    levels = [prospect.level for prospect in advice.outlook]
    dams = advice.case.reservoirs
    rows = [
        [
            crop,
            now[crop] / wanted if wanted else None,
            *(
                prospect.supplied[crop] / prospect.needed[crop] if prospect.needed[crop] else None
                for prospect in advice.outlook
            ),
        ]
        for crop, wanted in advice.demand.items()
        if any(prospect.needed[crop] for prospect in advice.outlook)
    ]
    blocks: list[Block] = [
        Heading(f"Demand met{from_all} now, and in the rest of the year at each flow level"),
        Table(["User", "Now", *levels], rows, [TEXT] + [PERCENT] * (1 + len(levels))),
    ]
    if advice.follows_the_level:
        blocks.append(Sentence(f"Every column keeps the rules and cuts of {advice.conditions.level}.", "muted"))
    if dams:
        has_final = any(dam.final_storage > dam.dead_storage for dam in dams)
        ends = [
            [
                dam.label,
                *([dam.final_storage] if has_final else []),
                *(prospect.storage[dam.river] for prospect in advice.outlook),
            ]
            for dam in dams
        ]
        formats = [TEXT] + [format_for(dam.capacity for dam in dams)] * (len(ends[0]) - 1)
        blocks += [
            Heading(f"Storage at the year's end ({unit})"),
            Table(["Reservoir", *(["Final storage"] if has_final else []), *levels], ends, formats),
        ]
    return blocks


def _sources(advice: Advice) -> str:
    """Say how much comes from each kind of source, where it is not all surface water."""
    aquifers = advice.case.aquifers
    volumes = {
        "surface water": sum(release.allocation for release in advice.releases if release.river not in aquifers),
        "from wells": sum(release.allocation for release in advice.releases if release.river in aquifers),
        "bought": sum(purchase.volume for purchase in advice.purchases),
    }
    parts = {source: volume for source, volume in volumes.items() if volume}
    if parts.keys() <= {"surface water"}:
        return ""
    if len(parts) == 1:
        return f" All of it is {next(iter(parts))}."
    words = (f"{with_unit(volume, advice.case.settings, 4)} is {source}" for source, volume in parts.items())
    return f" Of that, {first_few(words)}."


def _announcement(advice: Advice, period: str) -> list[Block]:
    """Make the first page under an allocation rule: what the district publishes."""
    if not (announcement := advice.announcement):
        return []
    return [
        Sentence(headline(announcement, period)),
        *changes(announcement),
        *(Sentence(text, "muted") for text in (*(advice.as_of or ()), *advice.notes)),
        *allotment_blocks(announcement),
        *arithmetic(announcement),
        PageBreak(),
        Heading(f"Operation in {period}"),
    ]


def _accounts(advice: Advice, unit: str) -> list[Block]:
    announcement = advice.announcement
    if not (
        announcement and announcement.accounts_are_open and len(announcement.by_user) > len(announcement.by_priority)
    ):
        return []
    table = allotment_table(announcement, "User", announcement.by_user)
    return [Heading(f"Each user's account at the start of this period ({unit})"), table]


def this_month_page(advice: Advice) -> Page:
    unit = volume_label(advice.case.settings)
    period = period_of_year(advice.case.periods, advice.period, advice.year)
    now = dict.fromkeys(advice.demand, 0.0)
    for release in advice.releases:
        now[release.crop] += release.allocation
    for purchase in advice.purchases:
        now[purchase.crop] += purchase.volume
    volume = format_for(release.taken for release in advice.releases)
    settings = advice.case.settings
    given, wanted = (with_unit(sum(by_user.values()), settings, 4) for by_user in (now, advice.demand))
    flow = with_unit(advice.flow_so_far, settings, 4)
    least, most = (with_unit(end(advice.to_come.values()), settings) for end in (min, max))
    fans = _fans(advice, unit)
    blocks: list[Block] = [
        *_announcement(advice, period),
        Sentence(f"In {period}, deliver {given}, against a demand of {wanted}.{_sources(advice)}"),
        *(Sentence(text, "muted") for text in advice.as_of or () if not advice.announcement),
        *in_force_blocks(advice),
    ]
    if not advice.follows_the_level:
        blocks.append(Sentence(f"With {flow} of flow so far, the year is most like the flow level {advice.level}."))
    elif advice.policy.plans_on_a_level:
        blocks.append(Sentence(f"With {flow} of flow so far, the advice plans on the flows of level {advice.level}."))
    if advice.policy.weighs_futures and len(advice.to_come) > 1:
        blocks.append(Sentence(f"The advice weighs five futures, whose remaining inflow runs from {least} to {most}."))
    blocks += [
        *setting_blocks(advice, unit),
        *(Sentence(text, "muted") for text in purchases_left_out(advice.case)),
        *_dams(advice, unit),
        *_to_plant(advice, unit),
        *warning_blocks([warning for warning in advice.warnings if warning not in advice.withheld], 8),
        *([] if advice.announcement else [PageBreak()]),
        *_releases(advice, unit, volume),
        *_cuts(advice, unit),
        *_accounts(advice, unit),
        *_rivers(advice, unit),
        *part_blocks(advice.of_parts, {period: 0}, settings),
        *_outlook(advice, unit, now),
        *_other_areas(advice),
        *(block for block in fans if isinstance(block, ChartOf)),
        EndOfPrint(),
        *(block for block in fans if not isinstance(block, ChartOf)),
    ]
    caption = f"This advice follows {in_words(advice.policy.name)}."
    caption += "" if advice.announcement else " Earlier promises count as met."
    return Page("This month", of_the_district(advice.case.settings, caption), blocks)
