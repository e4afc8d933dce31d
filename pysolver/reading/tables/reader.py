"""From a source of grids to a draft: find each table, settle the notation of numbers, and read the rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from pysolver.errors import InputError, errors_among, refusal
from pysolver.grids.cells import Grid, Source
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.schema import (
    CROPS,
    FIELDS,
    PROGRAM,
    RECORD,
    RULE_POINTS,
    SCENARIOS,
    SETTINGS_TABLE,
    TABLES,
    WATER_TABLES,
    tables_as_of,
)
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.headers import find_header, is_empty
from pysolver.reading.tables.layout import Declared, TableLayout, lay_out
from pysolver.reading.tables.rows import RowReader, numeric_texts, settings_of
from pysolver.reading.tables.unread import NEAR_NAME, report_lookalikes, report_unread_cells
from pysolver.reading.tables.versions import needs_version_2, stated_version, warn_of_newer_tables
from pysolver.reading.text.names import choose, name_key, nearest
from pysolver.reading.text.numbers import Notation, rests_on_a_guess

FIRST_TABLES = [table.name for table in WATER_TABLES if table.since == 1]


def find_grid(source: Source, table: DeclaredTable) -> Grid | None:
    name = choose(table.name, source.names())
    grid = None if name is None else source.grid(name)
    return None if grid is None or (is_empty(grid) and not table.required) else grid


def holds_our_tables(source: Source) -> bool:
    """A workbook with none of them was opened by mistake, and is not ours to write in."""
    return any(choose(name, source.names()) for name in (*FIRST_TABLES, PROGRAM.name, RECORD.name))


def model_tables(source: Source) -> tuple[DeclaredTable, ...]:
    """The water tables, or the Program that stands in their place."""
    grid = find_grid(source, PROGRAM)
    if grid is None:
        return WATER_TABLES
    if not any(choose(name, source.names()) for name in FIRST_TABLES):
        return (PROGRAM,)
    if len(find_header(PROGRAM, grid)[1]) == len(PROGRAM.columns):
        raise refusal(grid.sheet, "", "a Program beside the water tables", "one or the other in a workbook or folder")
    return WATER_TABLES


def read_draft(
    source: Source, tables: Sequence[DeclaredTable], optional: Sequence[DeclaredTable] = (), version: int = 1
) -> Draft:
    """Read `tables`, those of `optional` that exist, and the Settings. Faults are kept in the draft, not raised.

    `version` is the least format version to read them as.
    """
    faults = Faults()
    layouts = {}
    broken = set()
    wanted = [*tables, *optional]
    declared: dict[str, dict[str, str]] = {}

    def locate(table: DeclaredTable, required: bool) -> None:
        errors_before = faults.error_count
        if layout := _locate(source, table, required, declared, faults):
            layouts[table.name] = layout
            # Fields and Crops share their names, and are both what a Crop column refers to.
            names = layout.names(table.keys[0].name) if table.keys else {}
            declared.setdefault(CROPS.name if table.name == FIELDS.name else table.name, {}).update(names)
        elif faults.error_count > errors_before:
            broken.add(table.name)

    locate(SETTINGS_TABLE, required=False)
    if SETTINGS_TABLE.name in layouts:
        version = max(version, stated_version(layouts[SETTINGS_TABLE.name]))
    if version == 1 and needs_version_2(source, wanted):
        version = 2
    warn_of_newer_tables(source, wanted, version, faults)
    wanted = tables_as_of(wanted, version)
    for table in wanted:
        locate(table, table.required and TABLES.get(table.name, table) not in optional)
    _keep_rows_in_use(layouts)
    for layout in layouts.values():
        report_unread_cells(layout, faults)
    report_lookalikes(source, (*wanted, SETTINGS_TABLE), layouts, faults)
    notations = _notations(layouts, faults)
    entries = {
        name: RowReader(layouts[name], notation, faults, version >= 3).entries() for name, notation in notations.items()
    }
    labels = {name: label for entry in entries.get(SETTINGS_TABLE.name, []) for name, label in entry.labels.items()}
    settings = settings_of(entries.pop(SETTINGS_TABLE.name, []), faults)
    if version > 1:
        settings["format_version"] = float(version), settings.get("format_version", (0, Place(SETTINGS_TABLE.name)))[1]
    return Draft(entries, settings, layouts, frozenset(broken), faults.findings, labels)


def _locate(
    source: Source, table: DeclaredTable, required: bool, declared: Declared, faults: Faults
) -> TableLayout | None:
    """Find a table in the source, and lay it out. None if it is absent or faulty."""
    try:
        grid = find_grid(source, table)
    except InputError as error:
        faults.extend(error.findings)
        return None
    if grid is not None:
        faults.extend(grid.warnings)
        return lay_out(table, grid, declared, faults)
    if (name := choose(table.name, source.names())) and (empty := source.grid(name)).delimiter:
        faults.warn(Place(empty.sheet), "an empty file", f"it is taken to mean no {table.name}")
    strangers = [name for name in source.names() if not choose(name, TABLES)]
    if near := nearest(table.name, strangers, NEAR_NAME):
        # An optional table under a slightly wrong name must not be passed over in silence.
        # Allocation rule is newer than its version, whose files may have a sheet that is named much like it.
        if required or (table.name != RULE_POINTS.name and len(find_header(table, source.grid(near))[1]) > 1):
            faults.error(Place(near), f'the name "{near}"', f'"{table.name}"')
    elif required:
        expected = f"an Excel table or a sheet named {table.name}, or the file {table.file_name}"
        faults.error(Place(table.name), f"no {table.name} table", expected)
    return None


def _keep_rows_in_use(layouts: dict[str, TableLayout]) -> None:
    """What looked like a total or a footnote is a crop, river or level after all, if another table uses that name."""
    for user in layouts.values():
        for column in user.table.keys:
            owner = layouts.get(column.refers_to)
            if owner and (doubted := [*filter(None, [owner.totals_row]), *owner.footnotes]):
                used = user.names(column.name)
                at = owner.known[column.name]
                kept = [row for row in doubted if name_key(str(owner.cell(row, at))) in used]
                owner.rows = [*owner.rows, *kept]
                owner.footnotes = [row for row in owner.footnotes if row not in kept]
                owner.totals_row = None if owner.totals_row in kept else owner.totals_row


def _notations(layouts: dict[str, TableLayout], faults: Faults) -> dict[str, Notation]:
    """A table's own numbers settle its notation; failing that, those of the other tables that were saved alike."""
    texts = {name: numeric_texts(layout) for name, layout in layouts.items()}
    notations = {}

    @cache
    def shown_by_all(delimiter: str) -> Notation | None:
        alike = (other for other, layout in layouts.items() if layout.grid.delimiter == delimiter)
        return Notation.shown_by((text for other in alike for text in texts[other].values()), delimiter == ";")

    for name, layout in layouts.items():
        semicolons = layout.grid.delimiter == ";"
        settled = Notation.shown_by(texts[name].values(), semicolons) or shown_by_all(layout.grid.delimiter)
        notations[name] = settled or Notation(point=None if semicolons else True)
        for place, (text, may_be_interval) in texts[name].items() if not (settled or semicolons) else ():
            if rests_on_a_guess(text, may_be_interval):
                done = "the point is read as a decimal mark. If it groups thousands, take it out"
                faults.warn(layout.place(*place), f'the text "{text}"', done)
    return notations


def read_model(source: Source) -> Draft:
    """What a solve needs. Scenarios and Record are left unread, so that a fault there cannot block it."""
    return read_draft(source, model_tables(source))


def read_whole(source: Source) -> Draft:
    """Every table, to be written out again."""
    tables = model_tables(source)
    return read_draft(source, tables, () if PROGRAM in tables else (SCENARIOS, RECORD))


def with_scenarios(model: Draft, source: Source) -> Draft:
    more = read_draft(source, (), (SCENARIOS,), model.version)
    return replace(model, tables=model.tables | more.tables, findings=(*model.findings, *errors_among(more.findings)))


def with_record(model: Draft, source: Source) -> Draft:
    """Add the Record, for a change that names it. Its faults are left to whatever uses it."""
    more = read_draft(source, (), (RECORD,), model.version)
    return replace(model, tables=model.tables | more.tables, broken=model.broken | more.broken)
