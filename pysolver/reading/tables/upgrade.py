"""A draft in the newest format, with the answers that it had."""

from dataclasses import replace
from functools import cache

from pysolver.case.settings import FORMAT_VERSION
from pysolver.reading.faults import Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import NEEDS, PERIODS, RECORD, TABLES, as_of
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.headers import headers_of, match_header
from pysolver.reading.tables.layout import near_miss
from pysolver.reading.text.months import part_named, part_named_in
from pysolver.reading.text.names import name_key, split_unit


def _upgraded(draft: Draft, table: DeclaredTable, entries: list[Entry]) -> list[Entry]:
    """Rewrite a table's rows so that they mean the same in the newest format."""
    old = headers_of(as_of(table, draft.version))
    newer = {header: column for header, column in headers_of(table).items() if header not in old}
    names = {name_key(entry.text(key)) for key in ("River", "Period") for entry in draft.tables.get(f"{key}s", [])}
    defaults = {
        column.name: column.default_in(draft.version)
        for column in table.columns
        if column.name in old and column.default_in(draft.version) != column.default
    }

    @cache
    def noted(text: str) -> str:
        is_taken = match_header(table, text) or near_miss(text, newer)
        return f"{text} note" if is_taken else text

    def bare(header: str) -> str:
        """Before version 3, a unit in a header was a label."""
        is_labelled = draft.version < 3 and table in (NEEDS, RECORD) and name_key(header) not in names and names
        return split_unit(header)[0] if is_labelled else header

    return [
        replace(
            entry,
            values=entry.values
            | {name: default for name, default in defaults.items() if entry.values.get(name) is None},
            open={bare(header): value for header, value in entry.open.items()},
            notes={noted(text): note for text, note in entry.notes.items()},
        )
        for entry in entries
    ]


def _with_their_days(periods: list[Entry], version: int) -> list[Entry]:
    """Write Days in where a name would now give others. Periods with none were all equally long."""
    named = [part_named_in(version, entry.text("Period")) for entry in periods]
    if named == [part_named(entry.text("Period")) for entry in periods]:
        return periods
    return [
        entry
        if entry.values.get("Days") is not None
        else replace(entry, values=entry.values | {"Days": float(part.days if part else 30)})
        for entry, part in zip(periods, named, strict=True)
    ]


def upgraded(draft: Draft) -> Draft:
    """A default that has changed is written in, and a note that would now be read as data is renamed."""
    if draft.version == FORMAT_VERSION:
        return draft
    tables = {name: _upgraded(draft, TABLES[name], entries) for name, entries in draft.tables.items()}
    if PERIODS.name in tables:
        tables[PERIODS.name] = _with_their_days(tables[PERIODS.name], draft.version)
    settings = draft.settings | {"format_version": (float(FORMAT_VERSION), Place("Settings"))}
    return replace(draft, tables=tables, settings=settings)
