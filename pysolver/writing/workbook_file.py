"""Writing sheets into a workbook on disk by replacing their parts in its zip. Every other part is left alone.

Saving through a spreadsheet library would drop stored formula values, the ribbon, text boxes and sparklines.
"""

import bisect
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

from lxml import etree

from pysolver.errors import FileError
from pysolver.grids.cells import Box, address, position
from pysolver.grids.workbook_file import WorkbookFile
from pysolver.ooxml.chart_defaults import spelled_out
from pysolver.ooxml.package import MAIN, RELATIONSHIP, Element, add_child
from pysolver.ooxml.sheet_list import move_last_sheet, set_print_area
from pysolver.ooxml.styles import StyleSheet
from pysolver.writing.canvas import Canvas, Style, Value
from pysolver.writing.files import write_atomically
from pysolver.writing.paper import CELL_PADDING
from pysolver.writing.sheet_xml import cell_xml, chart_package, sheet_xml

_TYPE = "application/vnd.openxmlformats-officedocument.{}+xml"
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def _is_on(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _cell_at(line: Element, columns: list[int], column: int, reference: str) -> Element:
    """Find a cell's element, or make it. `columns` are those of the row's cells, in order."""
    index = bisect.bisect_left(columns, column)
    if columns[index : index + 1] != [column]:
        line.insert(index, add_child(line, "c", r=reference))
        columns.insert(index, column)
    return line[index]


def _column_at(columns: Element, column: int) -> Element:
    """Find a column's own element, split from a run of columns if need be."""
    for run in columns:
        first = int(run.get("min"))
        last = int(run.get("max"))
        if first <= column <= last:
            for low, high in ((first, column - 1), (column + 1, last)):
                if low <= high:
                    add_child(columns, "col", **dict(run.attrib) | {"min": low, "max": high})
            run.attrib.update({"min": str(column), "max": str(column)})
            return run
    return add_child(columns, "col", min=column, max=column)


def _name_columns(table: Element, headers: Sequence[str]) -> None:
    """Name a table's columns after its headers.

    Excel repairs a file whose table columns differ from their header cells.
    """
    etree.strip_elements(table, "{*}tableColumn", "{*}filterColumn", "{*}sortState")
    columns = table.find("{*}tableColumns")
    columns.set("count", str(len(headers)))
    for number, header in enumerate(headers, 1):
        add_child(columns, "tableColumn", id=number, name=header)


class FileWriter:
    """Writes to a workbook file, and leaves the rest of it as it is."""

    def __init__(self, source: WorkbookFile) -> None:
        self.source = source
        self.package = source.package
        self._workbook_part = source.workbook_part
        self._style_numbers: dict[Style, int] = {}
        self._settings: dict[str, dict[str, Element]] = {}

    @cached_property
    def _styles(self) -> StyleSheet:
        return StyleSheet(self.package, self._workbook_part)

    def _style_number(self, style: Style) -> int:
        if style not in self._style_numbers:
            self._style_numbers[style] = self._styles.add(**asdict(style))
        return self._style_numbers[style]

    def _sheet_settings(self, sheet: str) -> dict[str, Element]:
        """The attributes of the few elements outside a sheet's cells that outlive its content."""
        names = ("sheetPr", "sheetView", "sheetProtection")
        with self.package.reading():
            elements = self.package.elements(self.source.sheet_parts[sheet], "row", *names, trusted=True)
            return {
                name: dict(element.attrib) for element in elements if (name := etree.QName(element).localname) in names
            }

    def check_writable(self, sheets: Sequence[str]) -> None:
        """Refuse if protection forbids writing or adding these sheets."""
        workbook = self.package.tree(self._workbook_part)
        name = self.package.name
        if etree.QName(workbook).namespace != MAIN:
            raise FileError(f"{name} is a Strict Open XML file. Save it as an ordinary Excel workbook first.")
        sharing = workbook.find("{*}fileSharing")
        if sharing is not None and {"reservationPassword", "hashValue"} & set(sharing.attrib):
            raise FileError(f"{name} needs a password to modify. Remove that in Excel, or use the ribbon.")
        for sheet in sheets:
            if sheet not in self.source.sheet_parts:
                if _is_on(workbook.find("{*}workbookProtection"), "lockStructure"):
                    raise FileError(
                        f"{name} is protected, so the sheet {sheet} cannot be added. Unprotect the workbook."
                    )
                continue
            self._settings[sheet] = self._sheet_settings(sheet)
            if _is_on(self._settings[sheet].get("sheetProtection"), "sheet"):
                raise FileError(f"The sheet {sheet} in {name} is protected. Unprotect it, then try again.")

    def _add_sheet(self, canvas: Canvas) -> None:
        part = self.package.add("xl/worksheets/sheet{}.xml", b"", _TYPE.format("spreadsheetml.worksheet"))
        sheets = self.package.edit(self._workbook_part).find("{*}sheets")
        number = max(int(sheet.get("sheetId")) for sheet in sheets) + 1
        sheet = add_child(
            sheets, "sheet", name=canvas.name, sheetId=number, **({"state": "hidden"} if canvas.hidden else {})
        )
        sheet.set(f"{{{RELATIONSHIP}}}id", self.package.link(self._workbook_part, "worksheet", part))
        self.source.sheet_parts[canvas.name] = part
        if canvas.before:
            move_last_sheet(self.package.edit(self._workbook_part), canvas.before)

    def _add_charts(self, canvas: Canvas, sheet_part: str) -> str:
        scratch = chart_package(canvas)
        original = "xl/drawings/drawing1.xml"
        drawing = self.package.add(
            "xl/drawings/drawing{}.xml", scratch.stream(original).read(), _TYPE.format("drawing")
        )
        for link in scratch.links(original):
            xml = spelled_out(scratch.stream(link.part).read())
            chart = self.package.add("xl/charts/chart{}.xml", xml, _TYPE.format("drawingml.chart"))
            self.package.link(drawing, "chart", chart)  # Numbered from rId1 in order, as in the scratch drawing.
        return self.package.link(sheet_part, "drawing", drawing)

    def write(self, canvas: Canvas) -> None:
        if canvas.name not in self.source.sheet_parts:
            self._add_sheet(canvas)
        part = self.source.sheet_parts[canvas.name]
        old = self._settings.get(canvas.name, {})
        self.package.unlink(part)
        drawing = self._add_charts(canvas, part) if canvas.charts else ""
        code_name = old.get("sheetPr", {}).get("codeName", "")
        selected = _is_on(old.get("sheetView"), "tabSelected")
        self.package.put(part, sheet_xml(canvas, self._style_number, code_name, selected, drawing))
        set_print_area(self.package.edit(self._workbook_part), canvas.name, str(canvas.paper.area or ""))

    def reveal(self, sheet: str) -> None:
        for element in self.package.edit(self._workbook_part).find("{*}sheets"):
            if element.get("name") == sheet:
                element.attrib.pop("state", None)

    def hide(self, sheet: str) -> None:
        """The sheet that the workbook opens on stays in sight."""
        workbook = self.package.edit(self._workbook_part)
        view = workbook.find("{*}bookViews/{*}workbookView")
        active = 0 if view is None else int(view.get("activeTab", 0))
        for place, element in enumerate(workbook.find("{*}sheets")):
            if element.get("name") == sheet and place != active and element.get("state") != "veryHidden":
                element.set("state", "hidden")

    def set_cells(self, sheet: str, cells: Mapping[tuple[int, int], Value | None]) -> None:
        """A cell keeps its style; a new one takes that of the cell above it."""
        root = self.package.edit(self.source.sheet_parts[sheet])
        data = root.find("{*}sheetData")
        rows: list[int] = []
        style_above: dict[int, str] = {}
        for element in data:
            rows.append(int(element.get("r") or (rows[-1] if rows else 0) + 1))
            element.set("r", str(rows[-1]))
        lines = dict(zip(rows, data, strict=True))
        for row, of_row in itertools.groupby(sorted(cells.items()), key=lambda item: item[0][0]):
            if row not in lines:
                lines[row] = add_child(data, "row", r=row)
                if (index := bisect.bisect(rows, row)) < len(rows):
                    lines[rows[index]].addprevious(lines[row])
                rows.insert(index, row)
            line = lines[row]
            columns: list[int] = []
            line.attrib.pop("spans", None)
            for element in line.iterfind("{*}c"):
                columns.append(
                    position(element.get("r"))[1] if element.get("r") else (columns[-1] if columns else 0) + 1
                )
            for (_, column), value in of_row:
                reference = address(row, column)
                old = _cell_at(line, columns, column, reference)
                style = style_above[column] = old.get("s") or style_above.get(column, "0")
                line.replace(old, etree.fromstring(f'<row xmlns="{MAIN}">{cell_xml(reference, value, style)}</row>')[0])
        for dimension in root.iterfind("{*}dimension"):
            box = Box.parse(dimension.get("ref"))
            places = list(cells)
            bottom, right = (max(axis) for axis in zip((box.bottom, box.right), *places, strict=True))
            dimension.set("ref", str(box._replace(bottom=bottom, right=right)))

    def widen(self, sheet: str, widths: Mapping[int, float]) -> None:
        root = self.package.edit(self.source.sheet_parts[sheet])
        if (columns := root.find("{*}cols")) is None:
            root.find("{*}sheetData").addprevious(columns := add_child(root, "cols"))
        for column, width in widths.items():
            own = _column_at(columns, column)
            if float(own.get("width", 0)) < width + CELL_PADDING:
                own.attrib.update({"width": f"{width + CELL_PADDING:g}", "customWidth": "1"})
        columns[:] = sorted(columns, key=lambda element: int(element.get("min")))

    def spread_look(self, sheet: str, old: Box, new: Box) -> None:
        """Give the cells of the columns that a table has gained the styles of those to their left."""
        for line in self.package.edit(self.source.sheet_parts[sheet]).find("{*}sheetData"):
            for left, cell in itertools.pairwise(line.iterfind("{*}c")):
                row, column = position(cell.get("r") or "A1")
                if new.holds(row, column) and column > old.right:
                    cell.set("s", left.get("s", "0"))

    def resize_table(self, name: str, box: Box, headers: Sequence[str] = ()) -> None:
        for part in self.source.table_parts(self.source.tables[name].sheet):
            if self.package.tree(part).get("displayName") == name:
                table = self.package.edit(part)
                for element in (table, *table.iterfind("{*}autoFilter")):
                    element.set("ref", str(box))
                if headers:
                    _name_columns(table, headers)

    def save(self, path: Path) -> None:
        """Write the workbook, with our sheets swapped in."""
        # The calculation chain may list formulas that are gone; Excel rebuilds it. Users' formulas may read our sheets.
        self.package.unlink(self._workbook_part, "calcChain")
        workbook = self.package.edit(self._workbook_part)
        settings = workbook.find("{*}calcPr")
        if settings is None:
            earlier = [
                child for child in workbook.iterfind("{*}*") if etree.QName(child).localname in _BEFORE_CALCULATION
            ]
            earlier[-1].addnext(settings := add_child(workbook, "calcPr"))
        if not self.source.never_calculated:
            settings.attrib.pop("calcId", None)  # Or the next read would doubt every stored 0.
        settings.set("fullCalcOnLoad", "1")
        write_atomically(path, self.package.write)
