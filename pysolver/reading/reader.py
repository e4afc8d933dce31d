"""From a source of grids to a draft: find each table, settle the notation of numbers, and read the rows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pysolver.case.settings import FORMAT_VERSION
from pysolver.errors import Finding, InputError, refusal
from pysolver.grids.cells import Grid, Source
from pysolver.reading.draft import Draft
from pysolver.reading.faults import Faults, Place
from pysolver.reading.layout import Layout, find_header, is_empty, lay_out
from pysolver.reading.names import as_text, choose, name_key, nearest, word_key
from pysolver.reading.numbers import Notation
from pysolver.reading.rows import RowReader, numeric_texts, settings_of
from pysolver.reading.schema import (
    CANALS,
    FLOWS,
    PROGRAM,
    RECORD,
    SCENARIOS,
    SETTINGS_TABLE,
    TABLES,
    VOLUME,
    WATER_TABLES,
    Table,
)

NEAR_MISS = 0.85


class NewerFormatError(InputError):
    """The input comes from a later release, so nothing may be written into it."""


def find_grid(source: Source, table: Table) -> Grid | None:
    name = choose(table.name, source.names())
    grid = None if name is None else source.grid(name)
    return None if grid is None or (is_empty(grid) and not table.required) else grid


def holds_our_tables(source: Source) -> bool:
    """A workbook with none of them was opened by mistake, and is not ours to write in."""
    return any(choose(table.name, source.names()) for table in (*WATER_TABLES, PROGRAM, RECORD))


def model_tables(source: Source) -> tuple[Table, ...]:
    """The water tables, or the Program that stands in their place."""
    grid = find_grid(source, PROGRAM)
    if grid is None:
        return WATER_TABLES
    if not any(choose(table.name, source.names()) for table in WATER_TABLES):
        return (PROGRAM,)
    if len(find_header(PROGRAM, grid)[1]) == len(PROGRAM.columns):
        raise refusal(grid.sheet, "", "a Program beside the water tables", "one or the other in a workbook or folder")
    return WATER_TABLES


def read_draft(source: Source, tables: Sequence[Table], optional: Sequence[Table] = ()) -> Draft:
    """Read `tables`, those of `optional` that exist, and the Settings. Faults are kept in the draft, not raised."""
    faults, layouts, broken = Faults(), {}, set()
    for table in (SETTINGS_TABLE, *tables, *optional):
        errors_before = faults.error_count
        layout = _locate(source, table, table.required and table not in optional, faults)
        if layout:
            layouts[table.name] = layout
            if table is SETTINGS_TABLE:
                _refuse_newer_format(layout)
        elif faults.error_count > errors_before:
            broken.add(table.name)
    _keep_rows_named_total(layouts)
    _compare_units(layouts.values(), faults)
    entries = {}
    for name, notation in _notations(layouts).items():
        reader = RowReader(layouts[name], notation, faults)
        entries[name] = [reader.entry(row) for row in layouts[name].rows]
    settings = settings_of(entries.pop(SETTINGS_TABLE.name, []), faults)
    return Draft(entries, settings, layouts, frozenset(broken), faults.findings)


def _locate(source: Source, table: Table, required: bool, faults: Faults) -> Layout | None:
    try:
        grid = find_grid(source, table)
    except InputError as error:
        faults.extend(error.findings)
        return None
    if grid is not None:
        faults.extend(grid.warnings)
        return lay_out(table, grid, faults)
    if (name := choose(table.name, source.names())) and (empty := source.grid(name)).delimiter:
        faults.warn(Place(empty.sheet), "an empty file", f"it is taken to mean no {table.name}")
    strangers = [name for name in source.names() if not choose(name, TABLES)]
    if near := nearest(table.name, strangers, NEAR_MISS):
        # An optional table under a slightly wrong name must not be passed over in silence.
        if required or len(find_header(table, source.grid(near))[1]) > 1:
            faults.error(Place(near), f'the name "{near}"', f'"{table.name}"')
    elif required:
        expected = f"an Excel table or a sheet named {table.name}, or the file {table.name.lower()}.csv"
        faults.error(Place(table.name), f"no {table.name} table", expected)
    return None


def _refuse_newer_format(layout: Layout) -> None:
    """Before anything else: to this version, a newer layout would look like a list of faults."""
    for row in layout.rows:
        name, value = (layout.cell(row, layout.known[header]) for header in ("Setting", "Value"))
        version = as_text(value) if isinstance(value, float | str) else ""
        if word_key(str(name)) == "formatversion" and version.isdecimal() and int(version) > FORMAT_VERSION:
            expected = (
                f"version {FORMAT_VERSION} or older. A newer pysolver made this input: upgrade pysolver to open it"
            )
            place = layout.place(row, layout.known["Value"])
            raise NewerFormatError([Finding(*place, f"format version {version}", expected)])


def _keep_rows_named_total(layouts: dict[str, Layout]) -> None:
    """A last row called Total is a crop, river or level after all, if another table uses that name."""
    for table in (CANALS, FLOWS):
        for column in table.keys:
            user, owner = layouts.get(table.name), layouts.get(column.refers_to)
            if user and owner and owner.totals_row:
                label = name_key(str(owner.cell(owner.totals_row, owner.known[column.name])))
                if any(name_key(str(user.cell(row, user.known[column.name]))) == label for row in user.rows):
                    layouts[column.refers_to] = replace(owner, rows=[*owner.rows, owner.totals_row], totals_row=None)


def _compare_units(layouts: Iterable[Layout], faults: Faults) -> None:
    """Units in headers are labels, not conversions, so volumes labelled differently deserve a second look."""
    first = ""
    for layout in layouts:
        for column in layout.table.columns:
            for header in (column.name, *column.parts[:2]) if column.unit == VOLUME else ():
                unit = layout.units.get(header, "")
                first = first or unit
                if unit and word_key(unit) != word_key(first):
                    done = "nothing is converted: every volume is taken in the Volume unit of Settings"
                    faults.warn(
                        layout.place(layout.header_row, layout.known[header]),
                        f'"{unit}" here and "{first}" elsewhere',
                        done,
                    )


def _notations(layouts: dict[str, Layout]) -> dict[str, Notation]:
    """A table's own numbers settle its notation; failing that, those of the other tables that were saved alike."""
    texts = {name: list(numeric_texts(layout)) for name, layout in layouts.items()}
    notations = {}
    for name, layout in layouts.items():
        delimiter = layout.grid.delimiter
        alike = (text for other, its in layouts.items() if its.grid.delimiter == delimiter for text in texts[other])
        semicolons = delimiter == ";"
        unsettled = Notation(point=None) if semicolons else Notation()
        notations[name] = (
            Notation.shown_by(texts[name], semicolons) or Notation.shown_by(alike, semicolons) or unsettled
        )
    return notations


def read_model(source: Source) -> Draft:
    """What a solve needs. Scenarios and Record are left unread, so that a fault there cannot block it."""
    return read_draft(source, model_tables(source))


def read_whole(source: Source) -> Draft:
    """Every table, to be written out again."""
    tables = model_tables(source)
    return read_draft(source, tables, () if PROGRAM in tables else (SCENARIOS, RECORD))
