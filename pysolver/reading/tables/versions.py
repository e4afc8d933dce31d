"""Which format version an input is read as.

Version 1 input may hold a sheet or column of the user's own that is named like one of version 2's. So version 2 is read
only where Settings says so, or where version 1 could not read the input at all. Either way, a release that knows only
version 1 refuses it. Version 3 is read only where Settings says so.
"""

from contextlib import suppress

from pysolver.case.settings import FORMAT_VERSION
from pysolver.errors import Finding, InputError
from pysolver.grids.cells import Source
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import CANALS, CROPS, FIELDS, FLOWS, PERIODS, RECORD, TABLES, as_of
from pysolver.reading.tables.headers import find_header, headers_of, match_header
from pysolver.reading.tables.layout import TableLayout, lay_out
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import as_text, choose, name_key, word_key


class NewerFormatError(InputError):
    """The input comes from a later release, so nothing may be written into it."""


def stated_version(settings: TableLayout) -> int:
    """Read the format version first, since to this release a newer layout would look like a list of faults."""
    for row in settings.rows:
        name, value = (settings.cell(row, settings.known[header]) for header in ("Setting", "Value"))
        version = as_text(value).removesuffix(".0") if isinstance(value, float | str) else ""
        if word_key(str(name)) == "formatversion" and version.isdecimal():
            if int(version) <= FORMAT_VERSION:
                return int(version)
            expected = f"version {FORMAT_VERSION} or older. A newer pysolver made this: upgrade pysolver to open it"
            place = settings.place(row, settings.known["Value"])
            raise NewerFormatError([Finding(*place, f"format version {version}", expected)])
    return 1


def _tried(source: Source, table: DeclaredTable, periods: dict[str, str] | None = None) -> TableLayout | None:
    name = choose(table.name, source.names())
    with suppress(InputError):
        return lay_out(table, source.grid(name), {PERIODS.name: periods or {}}, Faults()) if name else None
    return None


def _repeats_but_for_period(layout: TableLayout | None) -> bool:
    if not layout or "Period" not in layout.known:
        return False
    columns = [layout.known[key.name] for key in layout.table.keys if key.name in layout.known.keys() - {"Period"}]
    return len({tuple(name_key(str(layout.cell(row, at))) for at in columns) for row in layout.rows}) < len(layout.rows)


def needs_version_2(source: Source, tables: list[DeclaredTable]) -> bool:
    """Whether it has periods or dates in a way that version 1 refuses, or canals to fields."""
    if FIELDS in tables and choose(FIELDS.name, source.names()):
        fields, crops, canals = (
            _tried(source, table) for table in (as_of(FIELDS, 2), as_of(CROPS, 1), as_of(CANALS, 2))
        )
        served = canals.names("Crop").keys() - (crops.names("Crop") if crops else {}) if canals else set()
        if not choose(CROPS.name, source.names()) or (served and (not fields or served & fields.names("Crop").keys())):
            return True
    calendar = _tried(source, PERIODS)
    periods = {period_key(name): name for name in calendar.names("Period").values()} if calendar else {}
    flows = _tried(source, FLOWS, periods) if FLOWS in tables or calendar else None
    if _repeats_but_for_period(flows) or (flows and flows.across == "Period"):
        return True
    record = _tried(source, RECORD) if RECORD in tables else None
    return _repeats_but_for_period(record) or bool(record and "Date" in record.known and "Year" not in record.known)


def to_use_it(version: int) -> str:
    return f"To use it, set Format version to {version} in Settings"


def how_to_date(version: int) -> str:
    """Say how periods that have no dates can be given some."""
    if version < 4:
        return "Name the periods after Gregorian months, or click Upgrade for other calendars"
    return "Name the periods after months or their thirds, or set Year starts in Settings"


def warn_of_newer_tables(source: Source, tables: list[DeclaredTable], version: int, faults: Faults) -> None:
    for table in (table for table in tables if table.since > version):
        with suppress(InputError):
            if (name := choose(table.name, source.names())) and find_header(table, grid := source.grid(name))[1]:
                article = "an" if table.name[0] in "AEIOU" else "a"
                found = f"{article} {table.name} table, in an input of format version {version}"
                faults.warn(Place(grid.sheet), found, f"it is not used. {to_use_it(table.since)}")


def version_that_reads(table: DeclaredTable, text: str) -> int | None:
    """The first version that reads a header which this table, as of its version, does not know."""
    newest = TABLES.get(table.name, table)
    header = match_header(newest, text)
    return headers_of(newest)[header].since if header and newest is not table else None
