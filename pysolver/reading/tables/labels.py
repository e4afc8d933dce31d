"""Units in headers. They are labels, and convert nothing."""

import re
from collections.abc import Iterable

from pysolver.case.units import Unit
from pysolver.reading.faults import Faults
from pysolver.reading.tables.headers import headers_of
from pysolver.reading.tables.layout import Layout
from pysolver.reading.text.names import name_key, word_key

_M3 = r"(?:m\^?3|cubic met(?:re|er)s?)"
_HA = "(?:ha|hectares?)"
# A currency is one word or sign that is no unit of anything else.
_MONEY = r"(?!(?:ac|acres?|af|taf|tmc|mcm|ml|ha|ft|in|mm|cfs|kwh|mwh|rai|mu|feddan)$)[^\W\d]*[^\w\s/]?"
_PER = r"[^/]*(?:/ ?|\bper )"
# Only what is beyond doubt the unit that the column is read in.
SAME_UNIT = {
    Unit.RATE: rf"{_M3} ?/ ?s(?:ec)?|cumecs?",
    Unit.DEPTH: r"mm(?:(?: ?/ ?| per )period)?",
    Unit.AREA: _HA,
    Unit.HEIGHT: r"m|met(?:re|er)s?",
    Unit.PRICE: rf"{_PER}{_M3}|{_MONEY}",
    Unit.PER_AREA: rf"{_PER}{_HA}|{_MONEY}",
    Unit.PER_ENERGY: rf"{_PER}mwh|{_MONEY}",
    Unit.DAYS: "d|days?",
    Unit.OF_THE_RULE: "",
}
SAME_VOLUME = {
    1: _M3,
    1e3: rf"ml|(?:1,?000|thousand) ?{_M3}",
    1e6: rf"mcm|hm\^?3|mm\^?3|million {_M3}",
}


def names_another_unit(label: str, unit: Unit | None, volume_unit: object) -> bool:
    words = re.sub(r"\b(?:low|high|left|right|spread)\b", "", name_key(label)).strip(" ,-–")
    same = {
        **SAME_UNIT,
        Unit.VOLUME: "|".join(["volume units?", *(its for size, its in SAME_VOLUME.items() if size == volume_unit)]),
    }
    return bool(words and unit in same and not re.fullmatch(same[unit], words))


def refuse_other_units(layouts: Iterable[Layout], volume_unit: object, faults: Faults) -> None:
    """A later release of this format will convert them, which would change the answer."""
    for layout in layouts:
        columns = [(headers_of(layout.table)[header], at) for header, at in layout.read_columns]
        columns += [(its, at) for at in layout.open.values() if (its := layout.table.open_columns)]
        for column, at in columns:
            if names_another_unit(layout.units[at], column.unit, volume_unit):
                expected = f"no unit in the header, and the figures in {column.unit}: nothing is converted"
                faults.error(layout.place(layout.header_row, at), f'the unit "{layout.units[at]}"', expected)


def compare_volume_units(layouts: Iterable[Layout], faults: Faults) -> None:
    """Volumes that are labelled differently deserve a second look."""
    first = ""
    for layout in layouts:
        for header, number in layout.read_columns:
            unit = layout.units[number] if headers_of(layout.table)[header].unit is Unit.VOLUME else ""
            first = first or unit
            if unit and word_key(unit) != word_key(first):
                done = "nothing is converted: every volume is taken in the Volume unit of Settings"
                faults.warn(layout.place(layout.header_row, number), f'"{unit}" here and "{first}" elsewhere', done)
