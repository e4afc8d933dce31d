"""The This month sheet: one page for the operator."""

from dataclasses import astuple
from typing import Any

from pysolver.operation.advice import Advice, Area
from pysolver.records.record import period_of_year
from pysolver.results.figures import PERCENT, TEXT, area_format, format_for, in_volume, shown, volume_label
from pysolver.sheets.by_period import MOST_LINES
from pysolver.sheets.district import MOST_DAM_CHARTS
from pysolver.sheets.drought import in_force_blocks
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
    are_alike,
    of_the_district,
    warning_blocks,
)


def _to_plant(advice: Advice, unit: str) -> list[Block]:
    """Show what is to be planted and promised now."""
    settings, area = advice.case.settings, advice.case.settings.units.area
    now = [[field.crop, area.of(field.area[0])] for field in advice.areas if field.state == "now"]
    targets = [[promise.river, promise.crop, promise.target] for promise in advice.targets]
    blocks: list[Block] = []
    if now:
        blocks += [Heading("What to plant: settle these areas now")]
        blocks += [Table(["Crop", f"Area ({area.plural})"], now, [TEXT, area_format(settings)])]
    if targets:
        blocks += [Heading(f"What to promise for the year: settle these now ({unit})")]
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
        return f"In {area.decide_by}"
    return "Keeps the plan's" if area.is_the_plans else "Planted"


def _other_areas(advice: Advice) -> list[Block]:
    """Show the areas that are already planted, or are decided later."""
    settings, area = advice.case.settings, advice.case.settings.units.area
    rows = [
        [field.crop, _stage_in_words(field), *map(area.of, field.area)]
        for stage in ("later", "planted")
        for field in advice.areas
        if field.state == stage
    ]
    if not rows:
        return []
    ends = ["Least", "Most"]
    if are_alike([row[2] for row in rows], [row[3] for row in rows]):
        ends, rows = ["Area"], [row[:3] for row in rows]
    return [
        Heading(f"The other areas, as they look now ({area.plural})"),
        Table(["Crop", "Decide", *ends], rows, [TEXT, TEXT, *[area_format(settings)] * len(ends)]),
        *(Sentence(text, "muted") for text in advice.notes),
    ]


def _cuts(advice: Advice, unit: str) -> list[Block]:
    blocks: list[Block] = [Heading("Each cut, and why")] if advice.cuts else []
    for cut in advice.cuts:
        share = cut.short / advice.demand[cut.crop]
        blocks.append(
            Sentence(f"{cut.crop} is short by {in_volume(cut.short)} {unit} ({share:.0%}). {cut.because}".strip())
        )
    return blocks


def _fans(advice: Advice, unit: str) -> list[Block]:
    """Chart each dam's storage to the year's end, in each future."""
    blocks: list[Block] = []
    names, later = list(advice.to_come), advice.case.periods[advice.period :]
    over = "in five futures" if advice.policy == "adaptive" else "by flow level"
    for dam in advice.case.reservoirs[:MOST_DAM_CHARTS] if len(later) > 1 else ():
        start = next(balance.storage_now for balance in advice.rivers if balance.river == dam.river)
        rows = [["Now", *[start] * len(names)]]
        rows += [[period.name, *storages] for period, *storages in zip(later, *advice.fan[dam.river], strict=True)]
        title = f"{dam.river}: storage at each period's end, {over}"
        table = Table(["Period", *names], rows, [TEXT] + [format_for([dam.capacity])] * len(names))
        blocks += [
            ChartOf(table, Chart("line", title, unit, min(len(names), MOST_LINES))),
            Heading(f"{title} ({unit})"),
            Gap(),
            table,
        ]
    return blocks


def _rate(advice: Advice, volume: float) -> float | None:
    rate = advice.rate(volume)
    return rate and advice.case.settings.units.rate.of(rate)


def _gates(advice: Advice, unit: str) -> list[Block]:
    """Show what to set at each intake and each release, and what is owed there."""
    rate_unit, rows = advice.case.settings.units.rate, list[list[Any]]()
    for gate in advice.gates:
        volume, owed, paid = (
            None if values is None else float(values[0, 0]) for values in (gate.volumes, gate.owed, gate.paid)
        )
        rows.append([gate.name, _rate(advice, volume or 0.0), volume, owed and _rate(advice, owed), owed, paid])
    headers = [
        "Gate",
        f"Set to\n({rate_unit})",
        f"Volume\n({unit})",
        f"Owed\n({rate_unit})",
        f"Owed\n({unit})",
        f"Paid\n({unit})",
    ]
    rate, volume_format = (format_for(row[at] for row in rows) for at in (1, 2))
    formats = [TEXT, rate, volume_format, rate, volume_format, volume_format]
    kept = [at for at in range(len(headers)) if any(row[at] is not None for row in rows)]
    table = Table(
        [headers[at] for at in kept], [[row[at] for at in kept] for row in rows], [formats[at] for at in kept]
    )
    return [Heading("What to set at each gate, measured at the river"), table] if rows else []


def _dams(advice: Advice, unit: str) -> list[Block]:
    balances, dams = {balance.river: balance for balance in advice.rivers}, advice.case.reservoirs
    rows = [[dam.river, balances[dam.river].storage_now, balances[dam.river].storage, dam.capacity] for dam in dams]
    table = Table(
        ["Dam", "Now", "At the end", "Capacity"], rows, [TEXT] + [format_for(dam.capacity for dam in dams)] * 3
    )
    return [Heading(f"What each dam holds in this period ({unit})"), table] if dams else []


def _releases(advice: Advice, unit: str, volume: str) -> list[Block]:
    """Show what each canal is to take and deliver now."""
    releases = [release for release in advice.releases if release.allocation]
    if not releases:
        return [Sentence("Keep every canal closed.")]
    rate = format_for((_rate(advice, release.taken) for release in releases), 4)
    rows: list[list[Any]] = [
        [
            release.river,
            release.crop,
            release.taken,
            _rate(advice, release.taken),
            release.allocation,
            _rate(advice, release.allocation),
        ]
        for release in releases
    ]
    headers = [
        f"{where}\n({what})" for where in ("Take", "Deliver") for what in (unit, advice.case.settings.units.rate)
    ]
    total = [
        "All rivers",
        "All users",
        *(sum(filter(None, column)) or None for column in list(zip(*rows, strict=True))[2:]),
    ]
    closed = [Sentence("Every other canal stays closed.", "muted")] if len(releases) < len(advice.releases) else []
    return [
        Heading("What each canal takes at the river, and delivers to its user"),
        *closed,
        Table(["River", "User", *headers], [*rows, total], [TEXT, TEXT, *[volume, rate] * 2], has_total=True),
    ]


def _rivers(advice: Advice, unit: str) -> list[Block]:
    headers = {"storage_now": "Storage\nnow", "flow": "Own flow", "from_elsewhere": "From above,\nand returns"}
    headers |= {"withdrawn": "Take", "evaporated": "Evaporates", "outflow": "Let pass"}
    if not any(river.from_elsewhere for river in advice.rivers):
        del headers["from_elsewhere"]
    rows = [
        [river.river, *(getattr(river, name) for name in headers), _rate(advice, river.outflow), river.storage]
        for river in advice.rivers
    ]
    volume = format_for(figure for river in advice.rivers for figure in astuple(river)[1:])
    rate = format_for(_rate(advice, river.outflow) or 1 for river in advice.rivers)
    last = [f"Let pass\n({advice.case.settings.units.rate})", "Storage\nat the end"]
    table = Table(["River", *headers.values(), *last], rows, [TEXT, *[volume] * len(headers), rate, volume])
    return [Heading(f"Each river in this period ({unit})"), table]


def _outlook(advice: Advice, unit: str, now: dict[str, float]) -> list[Block]:
    """Show how the rest of the year goes at each flow level."""
    levels, dams = [prospect.level for prospect in advice.outlook], advice.case.reservoirs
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
        Heading("The share of demand met: now, and from now to the year's end if the rest is like each flow level"),
        Table(["User", "Now", *levels], rows, [TEXT] + [PERCENT] * (1 + len(levels))),
    ]
    if advice.follows_the_level:
        blocks.append(Sentence(f"Every column keeps the rules and cuts of {advice.conditions.level}.", "muted"))
    if dams:
        has_final = any(dam.final_storage > dam.dead_storage for dam in dams)
        ends = [
            [
                dam.river,
                *([dam.final_storage] if has_final else []),
                *(prospect.storage[dam.river] for prospect in advice.outlook),
            ]
            for dam in dams
        ]
        formats = [TEXT] + [format_for(dam.capacity for dam in dams)] * (len(ends[0]) - 1)
        blocks += [
            Heading(f"Storage at the year's end ({unit})"),
            Table(["Dam", *(["Final storage"] if has_final else []), *levels], ends, formats),
        ]
    return blocks


def this_month_page(advice: Advice) -> Page:
    unit, period = volume_label(advice.case.settings), period_of_year(advice.case.periods, advice.period, advice.year)
    now = dict.fromkeys(advice.demand, 0.0)
    for release in advice.releases:
        now[release.crop] += release.allocation
    volume = format_for(release.taken for release in advice.releases)
    given, wanted, flow = (
        shown(volume, format_for([volume]))
        for volume in (sum(now.values()), sum(advice.demand.values()), advice.flow_so_far)
    )
    least, most = (in_volume(end(advice.to_come.values())) for end in (min, max))
    fans = _fans(advice, unit)
    blocks: list[Block] = [
        Sentence(f"In {period}, deliver {given} of the {wanted} {unit} that the users ask for."),
        *(Sentence(text, "muted") for text in advice.as_of or ()),
        *in_force_blocks(advice),
    ]
    if not advice.follows_the_level:
        blocks.append(
            Sentence(f"With {flow} {unit} of flow so far, the year is most like the flow level {advice.level}.")
        )
    elif advice.policy == "re-plan":
        blocks.append(Sentence(f"With {flow} {unit} so far, the advice plans on the flows of level {advice.level}."))
    if advice.policy == "adaptive" and len(advice.to_come) > 1:
        blocks.append(Sentence(f"The advice weighs five futures, in which {least} to {most} {unit} more will come."))
    blocks += [
        *_gates(advice, unit),
        *_dams(advice, unit),
        *_to_plant(advice, unit),
        *warning_blocks([warning for warning in advice.warnings if warning not in advice.withheld], 8),
        PageBreak(),
        *_releases(advice, unit, volume),
        *_cuts(advice, unit),
        *_rivers(advice, unit),
        *_outlook(advice, unit, now),
        *_other_areas(advice),
        *(block for block in fans if isinstance(block, ChartOf)),
        EndOfPrint(),
        *(block for block in fans if not isinstance(block, ChartOf)),
    ]
    bought = ", and no water is bought" if advice.case.alternatives else ""
    caption = f"Policy: {advice.policy}. Earlier promises count as met{bought}."
    return Page("This month", of_the_district(advice.case.settings, caption), blocks)
