"""Cells from a workbook on disk.

The sheets' XML is streamed here because the ready-made readers lose what matters: calamine returns error cells and
formulas with no stored value as blanks, and openpyxl's streaming mode knows neither tables nor merged cells.
"""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

from pysolver.errors import refusal
from pysolver.grids.book import BookSource, ExcelTable
from pysolver.grids.cells import (
    MOST_CELLS,
    MOST_ROWS,
    NO_STORED_VALUE,
    Box,
    Cell,
    Cells,
    Grid,
    date_cell,
    error_cell,
    is_percent_format,
    logical_cell,
    position,
    too_large,
)
from pysolver.ooxml.package import MOST_FILE_BYTES, Element, Package, unescape_text

Shown = Literal["number", "date", "percent"]

BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
BUILT_IN_PERCENTS = {9, 10, 67, 68}
# XlsxWriter marks its files with this, and stores 0 for each formula that it could not calculate.
UNCALCULATED = {"calcId": "124519", "fullCalcOnLoad": "1"}


def _shown_as(format_id: int, code: str | None) -> Shown:
    if code is None:
        return "date" if format_id in BUILT_IN_DATES else "percent" if format_id in BUILT_IN_PERCENTS else "number"
    bare = re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]|General', "", code, flags=re.IGNORECASE)
    if re.search("[dmyhs]", bare, re.IGNORECASE) and not re.search(r"#|(?<![s0.])0", bare):
        return "date"
    return "percent" if is_percent_format(code) else "number"


def _text(element: Element) -> str:
    """A string's runs, without the phonetic guide that Japanese Excel adds."""
    runs = [*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")]
    return unescape_text("".join(run.text or "" for run in runs))


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file, unless it is larger than the limit."""
    try:
        if path.stat().st_size > limit:
            raise refusal(path.name, "", "a file that is too large", f"at most {limit // 2**20} MB")
        return path.read_bytes()
    except PermissionError as error:
        found = "a file that is open in Excel or another program, or that you may not read"
        raise refusal(str(path), "", found, "it closed, or a copy of it") from error
    except OSError as error:
        found = f"nothing that can be read ({error.strerror})"
        raise refusal(str(path), "", found, "a workbook, or a folder of CSV files") from error


@dataclass
class _StoredTable:
    """A named table in a workbook file."""

    name: str
    sheet: str
    box: Box
    has_totals: bool


class WorkbookFile(BookSource):
    """A workbook that is read from its file, with no Excel."""

    def __init__(self, content: bytes, name: str) -> None:
        self._content = content
        self.package = package = Package(content, name)
        with package.reading():
            self.workbook_part = package.links("", "officeDocument")[0].part
            parts = {link.id: link for link in package.links(self.workbook_part)}
            self.sheet_parts: dict[str, str] = {}
            for sheet in package.tree(self.workbook_part).iterfind("{*}sheets/{*}sheet"):
                link = parts.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
                sheet_name = unescape_text(sheet.get("name", ""))
                self.sheet_parts[sheet_name] = link.part if link and link.kind == "worksheet" else ""
            if not self.sheet_parts:
                raise ValueError("no sheets")

    @classmethod
    def open(cls, path: Path) -> "WorkbookFile":
        return cls(read_bytes(path, MOST_FILE_BYTES), path.name)

    def still_matches(self, path: Path) -> bool:
        return read_bytes(path, MOST_FILE_BYTES) == self._content

    def sheet_names(self) -> list[str]:
        return list(self.sheet_parts)

    def table_parts(self, sheet: str) -> list[str]:
        part = self.sheet_parts[sheet]
        return [link.part for link in self.package.links(part, "table")] if part else []

    def find_tables(self) -> list[ExcelTable]:
        with self.package.reading():
            roots = [(sheet, self.package.tree(part)) for sheet in self.sheet_parts for part in self.table_parts(sheet)]
            return [
                _StoredTable(
                    root.get("displayName"), sheet, Box.parse(root.get("ref", "")), root.get("totalsRowCount") == "1"
                )
                for sheet, root in roots
            ]

    @cached_property
    def _strings(self) -> list[str]:
        links = self.package.links(self.workbook_part, "sharedStrings")
        return [_text(item) for link in links for item in self.package.elements(link.part, "si")]

    @cached_property
    def _styles(self) -> dict[str, Shown]:
        styles: dict[str, Shown] = {}
        for link in self.package.links(self.workbook_part, "styles"):
            root = self.package.tree(link.part)
            codes = {item.get("numFmtId"): item.get("formatCode") for item in root.iterfind("{*}numFmts/{*}numFmt")}
            for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                format_id = style.get("numFmtId", "0")
                styles[str(number)] = _shown_as(int(format_id), codes.get(format_id))
        return styles

    @cached_property
    def never_calculated(self) -> bool:
        settings = self.package.tree(self.workbook_part).find("{*}calcPr")
        return settings is not None and UNCALCULATED.items() <= dict(settings.attrib).items()

    def _value(self, cell: Element) -> Cell:
        """Read the value that is stored in a cell's XML."""
        kind = cell.get("t", "n")
        stored = cell.findtext("{*}v")
        if kind == "inlineStr" and (inline := cell.find("{*}is")) is not None:
            return _text(inline)
        if not stored or (stored == "0" and self.never_calculated):
            if cell.find("{*}f") is not None and not (kind == "str" and stored == ""):
                return NO_STORED_VALUE
            if not stored:
                return None
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "str":
            return unescape_text(stored)
        if kind == "e":
            # Errors newer than the file format, such as #SPILL!, are stored as #VALUE! with a note attached.
            return error_cell("#SPILL! or a like one" if cell.get("vm") else stored)
        if kind == "b":
            return logical_cell(stored in ("1", "true"))
        if kind == "d":
            return date_cell(datetime.datetime.fromisoformat(stored[:19]) if stored[4:5] == "-" else None)
        return self._date(float(stored)) if self._styles.get(cell.get("s", "0")) == "date" else float(stored)

    @cached_property
    def _epoch(self) -> datetime.date:
        settings = self.package.tree(self.workbook_part).find("{*}workbookPr")
        is_1904 = settings is not None and settings.get("date1904") in ("1", "true")
        return datetime.date(1904, 1, 1) if is_1904 else datetime.date(1899, 12, 30)

    def _date(self, serial: float) -> Cell:
        """Turn Excel's serial number into a date. Excel counts a 29 February 1900 that never was."""
        if not 0 <= serial < 2_900_000:
            return date_cell(None)
        days, second = divmod(round(serial * 86_400), 86_400)
        midnight = datetime.datetime.combine(self._epoch, datetime.time())
        moment = midnight + datetime.timedelta(days + (days < 60 and self._epoch.year == 1899), second)
        return date_cell(moment if days else moment.time())

    def _scan(self, sheet: str, trusted: bool = False) -> Iterator[tuple[int, int, Element]]:
        """Yield each cell that holds something, with its place, and then each merge, at row 0.

        A place may be implied.
        """
        row = column = 0
        for element in self.package.elements(self.sheet_parts[sheet], "c", "row", "mergeCell", trusted=trusted):
            if element.tag.endswith("row"):
                row = int(element.get("r") or row + 1)
                column = 0
            elif element.tag.endswith("mergeCell"):
                yield 0, 0, element
            else:
                reference = element.get("r")
                at, column = (
                    position(reference) if reference else (int(element.getparent().get("r") or row + 1), column + 1)
                )
                if len(element):
                    yield at, column, element

    def comments(self, sheet: str) -> dict[str, str]:
        """Read a sheet's notes, by cell. Excel keeps a threaded comment among these too."""
        with self.package.reading():
            links = self.package.links(part, "comments") if (part := self.sheet_parts[sheet]) else []
            found = (item for link in links for item in self.package.tree(link.part).iterfind(".//{*}comment"))
            return {item.get("ref", ""): "".join(map(_text, item.iterfind("{*}text"))) for item in found}

    def peek(self, sheet: str, row: int, column: int) -> Cell:
        return self.glance(sheet, Box(row, column, row, column)).get(row, {}).get(column)

    def glance(self, sheet: str, box: Box) -> Cells:
        cells: Cells = {}
        with self.package.reading():
            for row, column, element in self._scan(sheet, trusted=True) if self.sheet_parts[sheet] else ():
                if row > box.bottom:
                    break
                if box.holds(row, column):
                    cells.setdefault(row, {})[column] = self._value(element)
        return cells

    def read_sheet(self, name: str) -> Grid:
        """Read all the cells of a sheet."""
        cells: Cells = {}
        percents = set()
        merges = []
        with self.package.reading():
            scan = self._scan(name) if self.sheet_parts[name] else ()
            for count, (row, column, element) in enumerate(scan):
                if count > MOST_CELLS or len(cells) > MOST_ROWS:
                    raise too_large(name)
                if not row:
                    merges.append(Box.parse(element.get("ref", "")))
                elif (value := self._value(element)) not in (None, ""):
                    cells.setdefault(row, {})[column] = value
                    if self._styles.get(element.get("s", "0")) == "percent":
                        percents.add((row, column))

        def merged_into(row: int, column: int) -> tuple[int, int] | None:
            return next(((box.top, box.left) for box in merges if box.holds(row, column)), None)

        return Grid(
            name, cells, merged_into=merged_into, shown_as_percent=lambda row, column: (row, column) in percents
        )
