"""The rules of the tables that make a district: its calendar, rivers and dams."""

from collections.abc import Sequence
from dataclasses import replace

from pysolver.case.calendar import WHOLE_SEASON, Period, is_a_year
from pysolver.case.units import exceeds
from pysolver.case.water import Reservoir, River
from pysolver.reading.checks.aquifers import checked_kind
from pysolver.reading.checks.checker import Checker, Row, attributes, of_the_whole
from pysolver.reading.checks.dating import dated_periods
from pysolver.reading.checks.weather import with_et0_from_weather
from pysolver.reading.faults import Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import PERIODS, RESERVOIRS
from pysolver.reading.tables.draft import Entry, is_faulty
from pysolver.reading.tables.versions import to_use_it, version_that_reads
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import described, split_unit, suggestion, word_key

Periods = tuple[Period, ...]

# No climate's thirstiest month evaporates less, in mm a day.
LEAST_DAILY_PEAK = 0.5
SUMS = ("total", "sum", "year", "annual", "season")


def checked_periods(checker: Checker) -> Periods:
    """Check the Periods table, and make the periods."""
    rows = checker.rows(PERIODS)
    dated = dated_periods(checker)
    if not rows:
        return tuple(dated) or (WHOLE_SEASON,)
    periods = [
        replace(
            period, days=row["Days"] or period.days, et0=row["ET0"], rain=row["Rain"], evaporation=row["Evaporation"]
        )
        for period, (_, row) in zip(dated, rows, strict=True)
    ]
    if any(period.days for period in periods) and not checker.settings.year_starts:
        require_days(checker, tuple(periods), "the other periods have a length")
    for header, depths in (("ET0", [p.et0 for p in periods]), ("Evaporation", [p.evaporation for p in periods])):
        daily = [
            abs(depth) / period.days for depth, period in zip(depths, periods, strict=True) if depth and period.days
        ]
        if daily and max(daily) < LEAST_DAILY_PEAK and not any(map(is_faulty, daily)):
            depth = checker.settings.units.depth
            found = (
                f"{header} of at most {depth.of(max(daily)):.2g} {depth} a day, so it looks like {depth} a day already"
            )
            place = rows[0][0].place(header)
            remedy = (
                f', or the header "ET0 ({depth}/day)"' if checker.draft.version >= 3 else ": multiply each by its days"
            )
            if header == "ET0" and is_a_year(tuple(periods)):
                checker.faults.error(place, found, f"{depth} over the whole period{remedy}")
            else:
                checker.faults.warn(place, found, f"it is taken as {depth} over the whole period")
    return tuple(with_et0_from_weather(checker, rows, periods))


def require_days(checker: Checker, periods: Periods, reason: str) -> bool:
    for entry, period in zip(checker.draft.tables.get(PERIODS.name, []), periods, strict=False):
        if period.days is None:
            checker.faults.error(entry.place("Days"), f"no Days for {period.name}", f"a number, since {reason}")
    return all(period.days and not is_faulty(period.days) for period in periods)


def period_headers(checker: Checker, table: DeclaredTable, periods: Periods) -> list[tuple[Period, str]]:
    """Pair each period with its header, or with "" if it has no column."""
    layout = checker.draft.layouts.get(table.name)
    if not (layout and layout.rows) or PERIODS.name in checker.draft.broken:
        return []
    keys = [period_key(period.name) for period in periods]
    headers = {}
    for header, column in layout.open.items():
        place = layout.place(layout.header_row, column)
        key = period_key(header)
        key = key if key in keys else period_key(split_unit(header)[0])
        key = keys[0] if periods == (WHOLE_SEASON,) and len(layout.open) == 1 else key
        if key in keys and key not in headers:
            headers[key] = header
        elif word_key(header) in SUMS:
            checker.faults.warn(place, f'a column "{header}"', "it is not used")
        else:
            hint = suggestion(header, (period.name for period in periods))
            if version := version_that_reads(layout.table, header):
                hint = f". {to_use_it(version)}"
            checker.faults.error(place, described(header), f"each name from Periods once{hint}")
    return [(period, headers.get(key, "")) for period, key in zip(periods, keys, strict=True)]


def refuse_loops(checker: Checker, rivers: Sequence[tuple[Entry, River]]) -> None:
    """Report rivers that flow into one another in a circle."""
    into = {river.name: river.flows_into for _, river in rivers}
    cleared: set[str] = set()
    for entry, river in rivers:
        path = [river.name]
        while (onward := into.get(path[-1])) and onward not in path and onward not in cleared:
            path.append(onward)
        if onward == river.name and onward not in cleared:
            loop = " → ".join([*path, river.name])
            checker.faults.error(
                entry.place("Flows into"), f"a loop: {loop}", "water that leaves the district in the end"
            )
        cleared.update(path if onward not in path or onward == river.name else ())


def _fit_to_a_new_capacity(checker: Checker, dam: Row, changed_at: Place) -> None:
    """A dam that a what-if makes smaller than its contents starts full."""
    if exceeds(dam["Initial storage"], dam["Capacity"]):
        found = f"a Capacity for {dam['River']} that is below its Initial storage"
        checker.faults.warn(changed_at, found, "the smaller reservoir starts full")
    for header in ("Initial storage", "Storage now"):
        if dam[header] is not None and dam[header] > dam["Capacity"]:
            dam[header] = dam["Capacity"]


def checked_reservoirs(checker: Checker) -> list[Reservoir]:
    """Check the Reservoirs table, and make the dams."""
    reservoirs = []
    for entry, typed in checker.rows(RESERVOIRS):
        row = {header: of_the_whole(value, typed["Capacity"]) for header, value in typed.items()}
        dead = row["Dead storage"]
        full = row["Capacity"]
        if changed_at := checker.draft.resized_dams.get(entry.text("River")):
            _fit_to_a_new_capacity(checker, row, changed_at)
        row["Final storage"] = dead if row["Final storage"] is None else row["Final storage"]
        if exceeds(dead, full):
            checker.faults.error(
                entry.place("Dead storage"),
                described(entry.number("Dead storage")),
                f"at most the Capacity, {checker.volume(full)}",
            )
        for header in ("Initial storage", "Final storage") if not exceeds(dead, full) else ():
            if exceeds(dead, row[header]) or exceeds(row[header], full):
                expected = (
                    f"{header} from the Dead storage, {checker.volume(dead)}, to the Capacity, {checker.volume(full)}"
                )
                checker.faults.error(entry.place(header), described(entry.number(header)), expected)
        row["Kind"] = checked_kind(checker, entry, row)
        reservoirs.append(
            Reservoir(**attributes(RESERVOIRS, row), carry_over_is_blank=entry.number("Carry-over value") is None)
        )
    return reservoirs
