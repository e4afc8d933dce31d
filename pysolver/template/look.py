"""The template's cell formats, and writing that never turns text into a formula."""

from dataclasses import asdict
from typing import Any

from pysolver.case.settings import Settings
from pysolver.reading.tables.draft import Value
from pysolver.reading.text.names import as_text
from pysolver.writing.canvas import NAVY, Style

INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9E5", "border": 1, "border_color": "#D9D9D9"}
INPUT_TAB = "#E0B000"
RESULT_TAB = NAVY
A4 = 9


class Look:
    """Adds sheets and formats to a new workbook, all in one style."""

    def __init__(self, workbook: Any, settings: Settings) -> None:
        self.workbook = workbook
        self.settings = settings
        # Formatted as text, so that Excel turns neither 1-2 into a date nor -20% into a number.
        self.text_input = workbook.add_format(INPUT | {"num_format": "@"})

    def of(self, style: Style, **more: object) -> Any:
        """Give the XlsxWriter format of a style."""
        names = {
            "size": "font_size",
            "colour": "font_color",
            "fill": "bg_color",
            "number_format": "num_format",
            "wrap": "text_wrap",
        }
        return self.workbook.add_format(
            {names.get(key, key): value for key, value in asdict(style).items() if value} | more
        )

    def sheet(self, name: str, tab: str = "", landscape: bool = False) -> Any:
        """Add a sheet with our print setup."""
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(A4)
        sheet.set_margins(0.5, 0.5, 0.6, 0.6)
        sheet.fit_to_pages(1, 0)
        if landscape:
            sheet.set_landscape()
        if tab:
            sheet.set_tab_color(tab)
        return sheet


def put(sheet: Any, row: int, column: int, value: Value, cell_format: Any = None) -> None:
    """Write one value. Row and column count from 0, as in XlsxWriter."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, cell_format)
    elif not isinstance(value, str):
        sheet.write_number(row, column, _Exact(value), cell_format)
    elif value.startswith("<r>") and value.endswith("</r>"):
        sheet.write_rich_string(
            row, column, value[:1], value[1:2], value[2:], cell_format
        )  # Or it would pass for markup.
    else:
        sheet.write_string(row, column, value, cell_format)


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs up to 17 to come back the same."""

    def __format__(self, specification: str) -> str:
        return as_text(self)
