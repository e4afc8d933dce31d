"""An xlwings engine on LibreOffice that hands over cells as Excel on Windows does, traps included.

Errors come as integers, currency as a Decimal of four places, dates as datetimes, and one cell as a scalar. What is
assigned is read as if typed. Only what xlwings' own Windows engine offers is offered here.
"""

import datetime
import json
import re
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlparse

from pysolver.excel.safe_xlwings import xw

DATE_FORMAT = 2
CURRENCY_FORMAT = 8
LOGICAL_FORMAT = 1024
COM_ERRORS = {532: -2146826281, 32767: -2146826246, 524: -2146826265, 525: -2146826259}
COM_VALUE_ERROR = -2146826273
EVERYTHING = 1023


def colour(value):
    return int(value[1:], 16) if isinstance(value, str) else value[0] << 16 | value[1] << 8 | value[2]


def in_calc_syntax(formula):
    def convert(piece):
        return piece if piece.startswith('"') else piece.replace(",", ";").replace("'!", "'.")

    return "".join(map(convert, re.split(r'("[^"]*")', formula)))


class Engine:
    name = "libreoffice"
    type = "desktop"

    @staticmethod
    def prepare_xl_data_element(value, options):
        return "" if value is None else value


class App(xw.base_classes.App):
    """Every message and change of setting goes to a log that the test reads."""

    pid = 1
    engine = Engine()
    screen_updating = enable_events = True
    status_bar = False
    calculation = None

    def __init__(self, document, log, answer, typed):
        calculation = "automatic" if document.isAutomaticCalculationEnabled() else "manual"
        vars(self).update(document=document, log=log, answer=answer, typed=typed, calculation=calculation)

    def record(self, *event):
        with self.log.open("a") as file:
            print(json.dumps(event), file=file)

    def __setattr__(self, name, value):
        vars(self)[name] = value
        self.record(name, value)
        if name == "calculation":
            self.document.enableAutomaticCalculation(value == "automatic")

    @property
    def api(self):
        def typed(prompt, *options):
            """False is Cancel."""
            assert len(prompt) <= 255
            self.record("asked", prompt)
            return self.typed.pop(0) if self.typed else False

        books = SimpleNamespace(Open=lambda path: self.record("opened", path))
        return SimpleNamespace(GetOpenFilename=typed, InputBox=typed, Workbooks=books)

    def calculate(self):
        self.document.calculateAll()

    def activate(self, steal_focus):
        pass

    def alert(self, prompt, title, buttons, mode, callback):
        self.record("alert", prompt)
        return self.answer if buttons == "yes_no" else "ok"


class Items(list):
    """An xlwings collection: called with a name, or with a number from 1."""

    def __call__(self, key):
        if isinstance(key, int):
            return self[key - 1]
        return {item.name.casefold(): item for item in self}[key.casefold()]


class Book(xw.base_classes.Book):
    app = None
    name = property(lambda self: Path(self.api.FullName).name)

    @property
    def fullname(self):
        raise SystemExit("xlwings' fullname obeys the workbook's own xlwings.conf sheet")

    def __init__(self, office, document, app):
        self.office = office
        self.document = document
        self.app = app

    @property
    def api(self):
        return SimpleNamespace(
            ProtectStructure=self.document.isProtected(),
            FullName=unquote(urlparse(self.document.URL).path),
            Charts=[],  # LibreOffice has no chart sheets.
        )

    @property
    def sheets(self):
        return Sheets(self)

    def activate(self):
        pass


class Sheets:
    """As on a Mac, a sheet that is got by iterating is whichever one stands at that position when it is used."""

    def __init__(self, book):
        self.book = book

    def __call__(self, key):
        return Sheet(self.book, key)

    def __len__(self):
        return self.book.document.Sheets.Count

    def __iter__(self):
        return (self(number + 1) for number in range(len(self)))

    def add(self, before, after, name):
        sheets = self.book.document.Sheets
        sheets.insertNewByName(name, sheets.ElementNames.index((after or before).name) + bool(after))
        return self(name)


class SheetApi:
    """As in Excel while the active cell is outside any table, the filter here is the sheet's own, and not a table's."""

    __slots__ = ("calc", "filtered")
    HPageBreaks = SimpleNamespace(Add=lambda before: setattr(before.calc.Rows, "IsStartOfNewPage", True))

    def __init__(self, sheet):
        self.calc = sheet.calc
        ranges = sheet.book.document.getPropertyValue("UnnamedDatabaseRanges")
        index = self.calc.RangeAddress.Sheet
        self.filtered = Table(sheet, ranges.getByTable(index)) if ranges.hasByTable(index) else None

    ProtectContents = property(lambda self: self.calc.isProtected())
    FilterMode = property(lambda self: bool(self.filtered and self.filtered.is_filtered))
    AutoFilterMode = property(
        lambda self: bool(self.filtered and self.filtered.show_autofilter),
        lambda self, is_shown: setattr(self.filtered, "show_autofilter", is_shown),
    )

    def ShowAllData(self):
        self.filtered.show_autofilter = False
        self.filtered.show_autofilter = True

    def ResetAllPageBreaks(self):
        self.calc.removeAllManualPageBreaks()

    @property
    def PageSetup(self):
        raise OSError("Unable to get the PageSetup property: there is no printer")


class PageSetup:
    def __init__(self, calc):
        self.calc = calc

    def set_print_area(self, area):
        self.calc.setPrintAreas([self.calc.getCellRangeByName(area).RangeAddress] if area else [])

    print_area = property(fset=set_print_area)


class Sheet(xw.base_classes.Sheet):
    book = None
    show_gridlines = True

    def __init__(self, book, key):
        self.book = book
        self.key = key

    @property
    def name(self):
        return self.key if isinstance(self.key, str) else self.book.document.Sheets.ElementNames[self.key - 1]

    @property
    def calc(self):
        return self.book.document.Sheets.getByName(self.name)

    @property
    def api(self):
        return SheetApi(self)

    page_setup = property(lambda self: PageSetup(self.calc))
    visible = property(lambda self: self.calc.IsVisible, lambda self, value: setattr(self.calc, "IsVisible", value))

    def range(self, reference, last=None):
        assert last is None
        assert len(reference) <= 255
        ranges = [self.at(self.calc.getCellRangeByName(area).RangeAddress) for area in reference.split(",")]
        return Areas(ranges) if len(ranges) > 1 else ranges[0]

    def at(self, address):
        return Range(self, address.StartRow + 1, address.StartColumn + 1, address.EndRow + 1, address.EndColumn + 1)

    @property
    def used_range(self):
        cursor = self.calc.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return self.at(cursor.RangeAddress)

    @property
    def tables(self):
        ranges = self.book.document.DatabaseRanges
        index = self.calc.RangeAddress.Sheet
        found = (ranges.getByName(name) for name in ranges.ElementNames)
        return Items(Table(self, table) for table in found if table.DataArea.Sheet == index)

    @property
    def charts(self):
        charts = Items(Chart(self, name) for name in self.calc.Charts.ElementNames)
        charts.add = self.add_chart
        return charts

    def add_chart(self, left, top, width, height, chart_type, source, plot_by, name, anchor, style):
        assert plot_by == "columns"
        corner = anchor.impl.calc.Position
        name = f"{self.name} chart {len(self.charts)}"
        size = {"Width": int(width * 35.28), "Height": int(height * 35.28)}
        frame = self.book.office.struct("awt.Rectangle", X=corner.X, Y=corner.Y, **size)
        has_labels = isinstance(source.calc.getDataArray()[1][0], str)
        self.calc.Charts.addNewByName(name, frame, [source.calc.RangeAddress], True, has_labels)
        chart = Chart(self, name)
        if chart_type in ("line_markers", "line"):
            chart.calc.setDiagram(chart.calc.createInstance("com.sun.star.chart.LineDiagram"))
        chart.series = Items(Series(chart, number) for number in range(source.shape[1] - has_labels))
        chart.calc.Diagram.Stacked = chart_type == "column_stacked"
        chart.points = source.shape[0] - 1
        return chart

    @property
    def notes(self):
        found = map(self.calc.Annotations.getByIndex, range(self.calc.Annotations.Count))
        return [SimpleNamespace(location=self.at(note.Parent.RangeAddress), text=note.String) for note in found]

    def clear(self):
        self.calc.clearContents(EVERYTHING & ~128)  # Like Cells.Clear, which leaves charts.

    def activate(self):
        assert self.visible, "Excel will not activate a hidden sheet"
        self.book.app.record("activate", self.name)


class Table:
    def __init__(self, sheet, calc):
        self.calc = calc
        self.name = calc.Name
        self.show_totals = calc.TotalsRow
        self.range = sheet.at(calc.DataArea)

    @property
    def is_filtered(self):
        return bool(self.calc.getFilterDescriptor().getFilterFields())

    @property
    def show_autofilter(self):
        return self.calc.AutoFilter

    @show_autofilter.setter
    def show_autofilter(self, is_shown):
        if not is_shown and self.is_filtered:
            self.calc.getFilterDescriptor().setFilterFields([])
            self.calc.refresh()
        self.calc.AutoFilter = is_shown

    def resize(self, cells):
        self.calc.setDataArea(cells.impl.calc.RangeAddress)


class Chart:
    def __init__(self, sheet, name):
        self.sheet = sheet
        self.name = name
        self.legend = SimpleNamespace()
        self.value_axis = SimpleNamespace(set=lambda **options: None)
        self.category_axis = SimpleNamespace(set=lambda **options: None)

    @property
    def calc(self):
        return self.sheet.calc.Charts.getByName(self.name).EmbeddedObject

    def set_title(self, text):
        self.calc.HasMainTitle = True
        self.calc.Title.String = text

    title = property(fset=set_title)

    def set_x_axis_values(self, labels):
        assert labels.shape[0] == self.points

    def delete(self):
        self.sheet.calc.Charts.removeByName(self.name)


class Series:
    def __init__(self, chart, number):
        self.chart = chart
        self.number = number

    def set(self, fill_color, line_color, **others):
        for given in (fill_color, line_color, others["marker_background_color"]):
            if isinstance(given, tuple):
                self.chart.calc.Diagram.getDataRowProperties(self.number).FillColor = colour(given)


def setter(name, convert=lambda value: value):
    return property(fset=lambda self, value: setattr(self.calc, name, convert(value)))


class Font:
    bold = setter("CharWeight", lambda bold: 150.0 if bold else 100.0)
    size = setter("CharHeight", float)
    color = setter("CharColor", colour)

    def __init__(self, calc):
        self.calc = calc


class Range(xw.base_classes.Range):
    sheet = row = column = shape = None
    color = setter("CellBackColor", colour)
    wrap_text = setter("IsTextWrapped")
    horizontal_alignment = setter("HoriJustify", {"left": 1, "center": 2, "right": 3, "center_across_selection": 2}.get)
    vertical_alignment = setter("VertJustify", {"top": 1}.get)
    column_width = property(
        lambda self: self.calc.Columns.Width / 200,
        lambda self, width: setattr(self.calc.Columns, "Width", int(width * 200)),
    )

    def __init__(self, sheet, top, left, bottom, right):
        self.sheet = sheet
        self.row = top
        self.column = left
        self.shape = (bottom - top + 1, right - left + 1)
        self.calc = sheet.calc.getCellRangeByPosition(left - 1, top - 1, right - 1, bottom - 1)
        self.formats = sheet.book.document.NumberFormats

    def __len__(self):
        return self.shape[0] * self.shape[1]

    @property
    def address(self):
        return self.calc.AbsoluteName.rpartition(".")[2]

    @property
    def Text(self):
        return self.calc.getCellByPosition(0, 0).String

    def clear(self):
        self.calc.clearContents(EVERYTHING)

    @property
    def api(self):
        return self

    @property
    def Value2(self):
        return self.values(typed=False)

    @property
    def font(self):
        return Font(self.calc)

    def values(self, typed):
        rows = [[None if value == "" else value for value in row] for row in self.calc.getDataArray()]
        for cells in self.calc.queryFormulaCells(4).RangeAddresses:
            for row, column in self.places(cells):
                rows[row][column] = COM_ERRORS.get(self.calc.getCellByPosition(column, row).getError(), COM_VALUE_ERROR)
        groups = self.calc.getUniqueCellFormatRanges()
        for group in map(groups.getByIndex, range(groups.Count if typed else 0)):
            kind = self.formats.getByKey(group.NumberFormat).Type
            for cells in group.RangeAddresses if kind & (DATE_FORMAT | CURRENCY_FORMAT | LOGICAL_FORMAT) else ():
                for row, column in self.places(cells):
                    rows[row][column] = self.as_typed(rows[row][column], kind)
        return rows[0][0] if self.shape == (1, 1) else tuple(map(tuple, rows))

    def places(self, cells):
        rows = range(cells.StartRow, cells.EndRow + 1)
        columns = range(cells.StartColumn, cells.EndColumn + 1)
        return [(row + 1 - self.row, column + 1 - self.column) for row in rows for column in columns]

    @staticmethod
    def as_typed(value, kind):
        if not isinstance(value, float):
            return value
        if kind & DATE_FORMAT:
            return datetime.datetime(1899, 12, 30) + datetime.timedelta(value)
        return bool(value) if kind & LOGICAL_FORMAT else Decimal(f"{value:.4f}")

    @property
    def raw_value(self):
        return self.values(typed=True)

    @raw_value.setter
    def raw_value(self, data):
        rows = data if isinstance(data, list) else [[data]]
        areas = self.calc.queryVisibleCells().RangeAddresses
        if len(areas) > 1 and (self.sheet.api.FilterMode or any(table.is_filtered for table in self.sheet.tables)):
            for area in map(self.sheet.at, areas):
                area.raw_value = rows[: area.shape[0]]
            return
        typed = [[value if isinstance(value, str) else repr(float(value)) for value in row] for row in rows]
        self.calc.setFormulaArray(
            [[in_calc_syntax(text) if text[:1] == "=" else text for text in row] for row in typed]
        )
        # LibreOffice keeps an apostrophe unless the rest looks like a number or formula. Excel always hides it.
        for row, values in enumerate(self.calc.getDataArray()):
            for column, value in enumerate(values):
                if isinstance(value, str) and value.startswith("'") and value == rows[row][column]:
                    self.calc.getCellByPosition(column, row).String = value[1:]

    @property
    def number_format(self):
        return self.formats.getByKey(self.calc.NumberFormat).FormatString

    @number_format.setter
    def number_format(self, code):
        english = self.sheet.book.office.struct("lang.Locale", Language="en", Country="US")
        key = self.formats.queryKey(code, english, False)
        self.calc.NumberFormat = key if key >= 0 else self.formats.addNew(code, english)

    @property
    def merge_cells(self):
        """None is "merged in part". A merge is a format here, so one cell of each format tells."""
        groups = self.calc.getUniqueCellFormatRanges()
        firsts = (groups.getByIndex(number).getByIndex(0).getCellByPosition(0, 0) for number in range(groups.Count))
        spans = (self.sheet.at(cell.RangeAddress).merge_area.shape for cell in firsts)
        return False if all(shape == (1, 1) for shape in spans) else None

    @property
    def merge_area(self):
        cursor = self.sheet.calc.createCursorByRange(self.calc)
        cursor.collapseToMergedArea()
        return self.sheet.at(cursor.RangeAddress)

    def autofit(self, axis):
        self.calc.Rows.OptimalHeight = True

    def set_row_height(self, points):
        self.calc.Rows.Height = round(points * 35.28)

    row_height = property(fset=set_row_height)


class Areas:
    """Several ranges in one, which take formats but no values."""

    def __init__(self, parts):
        vars(self)["parts"] = parts

    @property
    def font(self):
        return Areas([part.font for part in self.parts])

    def __setattr__(self, name, value):
        assert name not in ("raw_value", "formula")
        for part in self.parts:
            setattr(part, name, value)


def set_caller(office, document, log, answer, typed):
    app = App(document, log, answer, typed)
    app.engine.apps = [app]
    xw.engines.add(xw.Engine(impl=app.engine))
    xw.engines[app.engine.name].activate()
    xw.Book(impl=Book(office, document, app)).set_mock_caller()
