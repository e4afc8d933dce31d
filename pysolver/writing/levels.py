"""New Levels, Flows and Rainfall, under the user's own headers where those can hold them."""

import math
from pathlib import Path
from typing import Any

from pysolver.case.units import Unit
from pysolver.reading.format.schema import FLOWS, LEVELS, RAINFALL, TABLES, as_of
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.text.months import period_key
from pysolver.reading.text.units import unit_named, words_of
from pysolver.studies.levels import FlowLevels
from pysolver.writing import replacing
from pysolver.writing.canvas import Value
from pysolver.writing.inputs import InputTable, csv_bytes, flow_cell, input_table, with_periods_across
from pysolver.writing.publish import BookWriter


def _rounded(volume: float, largest: float) -> float:
    """Round a volume to five digits of the river's largest figure, and three of its own. Whole units are all kept."""
    if not volume:
        return 0.0
    return round(volume, max(0, 4 - math.floor(math.log10(largest)), 2 - math.floor(math.log10(volume))))


def _probabilities(found: FlowLevels) -> list[float]:
    """Round the probabilities to four places. The likeliest level takes up the rounding, so that they add up to 1."""
    shares = [round(level.probability, 4) for level in found.levels]
    shares[shares.index(max(shares))] = round(max(shares) + 1 - math.fsum(shares), 4)
    return shares


def new_tables(found: FlowLevels) -> dict[str, list[Entry]]:
    """Make the rows of Levels, Flows and Rainfall."""
    largest = {row.river: row.flow.high for row in sorted(found.flows, key=lambda row: row.flow.high)}
    levels = zip(found.levels, _probabilities(found), strict=True)
    rain: dict[str, dict[str, Any]] = {
        level.name: dict.fromkeys(t.name for t in found.periods) for level in found.levels
    }
    for level, period, depth in found.rainfall:
        rain[level][period] = float(f"{found.units.depth.of(depth):.4g}")
    rainfall = (
        {RAINFALL.name: [Entry({"Level": level}, {}, depths) for level, depths in rain.items()]}
        if found.rainfall
        else {}
    )
    return rainfall | {
        LEVELS.name: [
            Entry({"Level": level.name, "Probability": share, "Up to": level.up_to}, {}) for level, share in levels
        ],
        FLOWS.name: [
            Entry(
                {"River": row.river, "Level": row.level, "Period": row.period if found.has_periods else None}
                | {f"Flow {end}": _rounded(getattr(row.flow, end), largest[row.river]) for end in ("low", "high")},
                {},
            )
            for row in found.flows
        ],
    }


def _plain(name: str, entries: list[Entry], found: FlowLevels) -> InputTable:
    version = 5 if name == LEVELS.name and found.has_up_to else 1 + found.has_periods
    return input_table(as_of(TABLES[name], version), entries)


def replace_in_folder(folder: Path, found: FlowLevels) -> list[str]:
    contents = {name: csv_bytes(_plain(name, entries, found)) for name, entries in new_tables(found).items()}
    return replacing.replace_in_folder(folder, contents)


def _has_another_unit(layout: TableLayout, found: FlowLevels) -> bool:
    labels = (words_of(layout.units[at]) for _, at in layout.read_columns)
    return any(
        unit and unit.size != found.units.volume.size for label in labels for unit in [unit_named(label, Unit.VOLUME)]
    )


def _can_gain_up_to(layout: TableLayout, found: FlowLevels) -> bool:
    """Whether Levels lacks that column, and has room for it."""
    if layout.table.name != LEVELS.name or not found.has_up_to or "Up to" in layout.known or layout.notes:
        return False
    box = layout.box
    rows = range(box.top, max(box.bottom, box.top + len(found.levels)) + 1)
    return not layout.totals_row and all(layout.grid.at(row, box.right + 1) is None for row in rows)


def _follows_the_periods(layout: TableLayout, found: FlowLevels) -> bool:
    return list(map(period_key, layout.spread)) == [period_key(period.name) for period in found.periods]


def _under_own_headers(layout: TableLayout, entries: list[Entry]) -> list[dict[int, Value | None]] | None:
    periods = {period_key(entry.text("Period")) for entry in entries}
    spread = {period_key(name): columns for name, columns in layout.spread.items()}
    if (spread.keys() != periods) if layout.across else (periods != {""} and "Period" not in layout.known):
        return None
    rows: dict[tuple[str, ...], dict[int, Value | None]] = {}
    for entry in entries:
        values = entry.values | {"Flow": flow_cell(entry)}
        if "%" in layout.units.get(layout.known.get("Probability", 0), ""):
            values["Probability"] = f"{(entry.number('Probability') or 0.0) * 100:.10g}%"
        row = rows.setdefault(
            tuple(entry.text(name) for name in ("River", "Level", "Period") if name in layout.known), {}
        )
        columns = layout.known | spread.get(period_key(entry.text("Period")), {})
        row |= {column: values.get(header) for header, column in columns.items()}
    return list(rows.values())


def replace_in_book(book: BookWriter, old: Draft, found: FlowLevels) -> list[str]:
    """Put new flow levels into a workbook, and return the sheets that keep the old ones.

    `old` holds the layouts of the tables that exist.
    """
    tables = []
    for name, entries in new_tables(found).items():
        layout = old.layouts.get(name)
        is_stale = layout and name == FLOWS.name and not (layout.table.spreads and (layout.rows or not layout.notes))
        is_stale = is_stale or (layout and layout.across == "Period" and not _follows_the_periods(layout, found))
        fits = (
            layout
            and not is_stale
            and name != RAINFALL.name
            and not _can_gain_up_to(layout, found)
            and not (old.version >= 3 and _has_another_unit(layout, found))
        )
        rows = _under_own_headers(layout, entries) if layout and fits else None
        table = _plain(name, entries, found)
        if is_stale:
            table = with_periods_across(table, entries, [])
        tables.append(replacing.Replacement(table, layout, rows))
    return replacing.replace_in_book(book, "levels", tables)
