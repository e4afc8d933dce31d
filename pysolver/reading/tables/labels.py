"""Words and signs beside a figure that convert nothing, and so must be pointed out.

In format versions 1 and 2 that is every unit in a header.
"""

import math
from collections.abc import Iterable, Iterator

from pysolver.case.units import NamedUnit, Unit
from pysolver.reading.faults import Faults
from pysolver.reading.format.columns import Column
from pysolver.reading.format.schema import RECORD
from pysolver.reading.tables.draft import Label
from pysolver.reading.tables.headers import headers_of
from pysolver.reading.tables.layout import TableLayout
from pysolver.reading.tables.versions import to_use_it
from pysolver.reading.text.money import doubt_about_money, signs_in
from pysolver.reading.text.names import word_key
from pysolver.reading.text.units import (
    MONEY_PER,
    is_any_unit,
    is_converted,
    money_in,
    names_only_money,
    says_nothing,
    unit_named,
    words_of,
)
from pysolver.tolerances import SAME_UNIT


def has_figures(column: Column) -> bool:
    return column.unit is not None or column.name == "Return delay"


def warn_of_unread_words(label: Label, kind: Unit | None, currency: str, faults: Faults) -> None:
    """Warn of a label's money, or of all of the label where its column has no unit to convert."""
    if kind in MONEY_PER and kind and (names_only_money(label.text) or unit_named(label.text, kind)):
        if doubt := doubt_about_money(money_in(label.text), currency):
            faults.warn(label.place, f'the unit "{label.text}"', doubt)
    elif not is_converted(kind):
        meaning = kind.value if kind else "the shares that arrive now, a period later and so on"
        faults.warn(label.place, f'"{label.text}" in brackets', f"it is not used. The column is read as: {meaning}")


def _figure_columns(layout: TableLayout) -> Iterator[tuple[Column, int]]:
    columns = [(headers_of(layout.table)[header], at) for header, at in layout.read_columns]
    if layout.table.open_columns:
        columns += [(layout.table.open_columns, at) for at in layout.open.values()]
    return ((column, at) for column, at in columns if has_figures(column))


def warn_of_currency_signs(layouts: Iterable[TableLayout], currency: str, faults: Faults) -> None:
    """Warn of currency signs in cells that differ from the Currency.

    With no Currency in Settings, the first sign that is met stands for it.
    """
    for layout in (layout for layout in layouts if layout.table.name != RECORD.name):
        for column, at in _figure_columns(layout):
            texts = {row: cell for row in layout.rows if isinstance(cell := layout.grid.at(row, at), str)}
            first_rows = {
                signs_in(text): row for row, text in reversed(texts.items()) if "$" in text or not text.isascii()
            }
            for sign, row in ((sign, row) for sign, row in first_rows.items() if sign):
                doubt = doubt_about_money(sign, currency)
                if column.unit not in (*MONEY_PER, Unit.OF_THE_RULE):
                    doubt = f"it is not used: {column.name} is not money"
                if doubt:
                    faults.warn(layout.place(row, at), f'the sign "{sign}"', doubt)
                elif not currency:
                    currency = sign


def _names_another(label: str, kind: Unit, in_force: NamedUnit) -> bool:
    if unit := unit_named(label, kind):
        return unit.each == "day" or not math.isclose(unit.size, in_force.size, rel_tol=SAME_UNIT)
    return is_any_unit(label)


def warn_of_other_units(
    layouts: Iterable[TableLayout], in_force: dict[Unit | None, NamedUnit], currency: str, faults: Faults
) -> None:
    """Warn of units in headers, which convert nothing before version 3.

    Volumes under labels that differ deserve a second look too, even where we know neither.
    """
    first_volume = ""
    for layout in (layout for layout in layouts if layout.table.name != RECORD.name):
        for column, at in _figure_columns(layout):
            label = words_of(layout.units[at])
            kind = column.unit
            place = layout.place(layout.header_row, at)
            if not kind or says_nothing(label, kind):
                continue
            warn_of_unread_words(Label(label, place), kind, currency, faults)
            if not is_converted(kind) or (kind in MONEY_PER and names_only_money(label)):
                continue
            if kind is Unit.VOLUME and not first_volume:
                first_volume = label
            if _names_another(label, kind, in_force[kind]):
                faults.warn(place, f'the unit "{label}"', f"nothing is converted. {to_use_it(3)}")
            elif kind is Unit.VOLUME and not unit_named(label, kind) and word_key(label) != word_key(first_volume):
                done = "nothing is converted: every volume is taken in the Volume unit of Settings"
                faults.warn(place, f'"{label}" here and "{first_volume}" elsewhere', done)
