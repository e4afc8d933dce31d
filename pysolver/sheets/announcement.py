"""This year's announcement and its arithmetic, as This month and Report show them."""

from typing import Any

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.operation.this_month.announcement import Allotment, Announcement
from pysolver.results.figures import PERCENT, format_for, volume_label
from pysolver.results.shares import percent
from pysolver.sheets.page import Block, Heading, Sentence, Table, TableColumn, table_from


def next_announcement(case: Case, now: int) -> str:
    """Name the period of the year's next announcement. It is empty after the last."""
    later = (period.name for t, period in enumerate(case.periods) if t > now and case.timetable.announces_in(t))
    return next(later, "")


def shares_in_words(announcement: Announcement) -> str:
    case = announcement.case
    shares = zip(case.curves, announcement.bulletin.shares, strict=True)
    return first_few((f"{percent(share)} for {case.title_of(curve.priority)}" for curve, share in shares), 6)


def headline(announcement: Announcement, when: str) -> str:
    case = announcement.case
    told = shares_in_words(announcement)
    following = next_announcement(case, announcement.period)
    if not announcement.accounts_are_open:
        return f"In {when}, last year's allocation still stands: {told}. The first announcement is due in {following}."
    after = f"The next announcement is due in {following}." if following else "It is final for this year."
    if announcement.is_due:
        return f"The allocation announced in {when} is {told}. {after}"
    return f"In {when}, the allocation stands at {told}. {after}"


def changes(announcement: Announcement) -> list[Block]:
    """Say what has changed since the last announcement."""
    case = announcement.case
    bulletin = announcement.bulletin
    if not announcement.is_due:
        return []
    if announcement.period == case.timetable.first_announcement:
        return [Sentence("This is the year's first announcement.")]
    sentences = []
    figures = zip(case.curves, bulletin.shares_before, bulletin.shares, announcement.cautious.shares, strict=True)
    for curve, before, share, by_the_curve in figures:
        whose = f"The share for {case.title_of(curve.priority)}"
        if share > before:
            sentences.append(f"{whose} rises from {percent(before)} to {percent(share)}.")
        elif share < before:
            reason = "because even the middle estimate gives over 10 points less"
            sentences.append(f"{whose} is lowered from {percent(before)} to {percent(share)}, {reason}.")
        elif by_the_curve < share:
            reason = "because the middle estimate gives no more than 10 points less"
            sentences.append(f"{whose} is not lowered to the curve's {percent(by_the_curve)}, {reason}.")
    if bulletin.shares == bulletin.shares_before:
        sentences.insert(0, "Nothing has changed since the last announcement.")
    return [Sentence(" ".join(sentences))]


def allotment_table(announcement: Announcement, first: str, allotments: list[Allotment]) -> Table:
    depth = announcement.case.settings.units.depth
    depths = [None if row.depth is None else depth.of(row.depth) for row in allotments]
    volume = format_for(row.entitlement for row in announcement.by_priority)
    columns = [
        TableColumn(first, [row.name for row in allotments]),
        TableColumn("Share", [row.share for row in allotments], PERCENT),
        TableColumn("Entitlement", [row.entitlement for row in allotments], volume),
        TableColumn("Allocation", [row.volume for row in allotments], volume),
        TableColumn(f"Depth\n({depth})", depths, format_for(depths, 3)),
    ]
    if announcement.period > announcement.case.timetable.first_announcement:
        left = [max(row.volume - row.delivered, 0.0) for row in allotments]
        columns.append(TableColumn("Delivered\nso far", [row.delivered for row in allotments], volume))
        columns.append(TableColumn("Left in the\naccount", left, volume))
    return table_from(columns).without_blank_columns()


def allotment_blocks(announcement: Announcement) -> list[Block]:
    """Show the volume and the depth that each share means."""
    case = announcement.case
    if not announcement.accounts_are_open:
        return []
    span = " to ".join(dict.fromkeys(case.periods[t].name for t in (case.timetable.first_announcement, -1)))
    heading = f"What each share means, as river water delivered in {span} ({volume_label(case.settings)})"
    return [Heading(heading), allotment_table(announcement, "Priority", announcement.by_priority)]


def arithmetic(announcement: Announcement) -> list[Block]:
    """Show the lines of Available water under each remainder, and what the curves give there."""
    case = announcement.case
    cautious = announcement.cautious
    estimates = list(announcement.outlook)
    if announcement.period == len(case.periods) - 1:
        estimates = [cautious]
    elif all(estimate.chance != cautious.chance for estimate in estimates):
        estimates = sorted([cautious, *estimates], key=lambda estimate: -estimate.chance)
    first = case.periods[case.timetable.first_announcement].name
    labels = {
        "storage": "Storage above Dead storage",
        "inflow": f"plus inflow in {case.periods[announcement.period].name}",
        "to_come": "plus inflow still to come",
        "taken": f"plus withdrawn since {first}",
        "owed": "less owed downstream",
        "total": "Available water",
    }
    rows: list[list[Any]] = [
        [label, *(getattr(estimate.available, line) for estimate in estimates)] for line, label in labels.items()
    ]
    volume = format_for((figure for row in rows for figure in row[1:]), 5)
    for at, curve in enumerate(case.curves):
        rows.append([f"Curve of {case.title_of(curve.priority)}", *(estimate.shares[at] for estimate in estimates)])
    headers = [f"{estimate.name}\n({estimate.chance:.0%})" for estimate in estimates]
    formats = [volume] * len(labels) + [PERCENT] * len(case.curves)
    table = Table(["Rest of the year", *headers], rows, formats, by_row=True, strong=[len(labels) - 1])
    if len(estimates) == 1:
        table = Table(["Line", "Volume"], rows, formats, by_row=True, strong=table.strong)
        return [Heading(f"Available water ({volume_label(case.settings)})"), table]
    used = next(estimate.name for estimate in estimates if estimate.chance == cautious.chance)
    remark = (
        f"The inflow still to come is estimated from {announcement.source}. Each column gives the chance that it is "
        f"exceeded. The rule announces from the column {used}."
    )
    if not announcement.is_due:
        remark += " No announcement is due in this period, so these figures only show where the year stands."
    heading = (
        f"Available water, and the outlook for a dry, a middle and a wet remainder ({volume_label(case.settings)})"
    )
    return [Heading(heading), table, Sentence(remark, "muted")]
