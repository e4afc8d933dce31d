"""The input sheets: one Excel table each, with units in sight, help on selection and drop-downs."""

import textwrap
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from pysolver.case.settings import SETTINGS, Settings
from pysolver.case.units import VOLUMES, Unit
from pysolver.grids.cells import address
from pysolver.reading.format.columns import SPREADS, Column, DeclaredTable
from pysolver.reading.format.schema import CHANGEABLE, FIELDS, SETTINGS_TABLE, TABLES
from pysolver.reading.tables.draft import Draft, Value
from pysolver.reading.text.names import as_text
from pysolver.template.captions import caption_formula, caption_text
from pysolver.template.look import INPUT, INPUT_TAB, Look, put
from pysolver.template.remarks import put_while, still_there
from pysolver.writing.canvas import GREY, HEADER, NAVY, PALE, ROW_POINTS, TITLE, TONES, Style
from pysolver.writing.example_remarks import REMARK_CELL
from pysolver.writing.inputs import InputTable, setting_name
from pysolver.writing.paper import CELL_PADDING, IN_EXCEL, LANDSCAPE, PORTRAIT, SMALLEST_TYPE

HEADER_ROW = 4
ROWS_TO_GROW = 2_000
CAPTION_SIZE = 10
RULED = {"left": 1, "right": 1, "border_color": "#FFFFFF"}  # so that neighbouring headers stand apart
MOST_ROOMY_COLUMNS = 7
# What a district needs before anything else is typed.
FIRST_SETTINGS = (
    "volume_unit",
    "area_unit",
    "depth_unit",
    "flow_unit",
    "price_per",
    "currency",
    "land",
    "district",
    "plan_year",
)
OPTIONAL_HEADER = Style(colour=NAVY, fill=PALE, wrap=True)
UNCONVERTED = (Unit.MONEY, Unit.DAYS, Unit.SHARE, Unit.RATIO, Unit.RANK, Unit.PERCENT, Unit.HOURS)


def _start(look: Look, table: DeclaredTable) -> Any:
    sheet = look.sheet(table.name, INPUT_TAB)
    put(sheet, 0, 0, table.name, look.of(TITLE))
    sheet.set_row(0, 22)
    put(sheet, 1, 0, table.help, look.of(TONES["muted"]))
    sheet.freeze_panes(HEADER_ROW + 1, 0)
    sheet.repeat_rows(HEADER_ROW)
    return sheet


def _add_table(sheet: Any, name: str, columns: list[dict[str, Any]], rows: int) -> None:
    options = {"name": name, "columns": columns, "style": None, "autofilter": False}
    sheet.add_table(HEADER_ROW, 0, HEADER_ROW + max(rows, 1), len(columns) - 1, options)


def list_name(table: DeclaredTable) -> str:
    """The defined name of a table's names, for drop-downs."""
    return f"{table.keys[0].name}Names"


def _validation(header: str, column: Column, lists: Collection[str]) -> dict[str, Any]:
    """Give a column the drop-down, limits and help that Excel shows."""
    more = f" Blank: {column.blank_means}." if column.blank_means else ""
    if header.endswith(SPREADS):
        more = " A spread is how far beyond that end the value may still lie. Blank: the Default spread in Settings."
    rule: dict[str, Any] = {
        "validate": "any",
        "input_title": header[:32],
        "input_message": column.help + more,
    }
    if column.refers_to in lists:
        # Only a warning: the name may be added to its own table afterwards.
        rule |= {"validate": "list", "source": f"={list_name(TABLES[column.refers_to])}", "error_type": "warning"}
        rule["error_message"] = f"This name is not in the {column.refers_to} table yet."
    elif column.choices:
        rule |= {"validate": "list", "source": list(column.choices)}
    return rule


def add_remark(look: Look, sheet: Any, data: InputTable, remark: str, hint: str = "") -> None:
    if remark:
        put_while(sheet, REMARK_CELL[0] - 1, still_there(data), remark, look.of(TONES["warning"]))
    else:
        put(sheet, REMARK_CELL[0] - 1, 0, hint, look.of(TONES["muted"]))


def _column_width(header: str, column: Column, values: Sequence[Value], columns: int) -> int:
    """Make room for the values. In a table of many columns, the headers and captions wrap to fit."""
    longest = max((len(as_text(value or "")[:40]) for value in values), default=0 if column.is_numeric else 16)
    if columns > MOST_ROOMY_COLUMNS:
        return max(11 if column.is_numeric else 9, longest + 2, *(len(word) + 2 for word in header.split()))
    return max(14, min(len(header), 18) + 2, longest + 3, len(column.blank_means) + 3)


def _fit_to_paper(sheet: Any, widths: Sequence[int]) -> None:
    """Print on as few pages across as keep the captions readable. Each page repeats the first column."""
    points = sum(width + CELL_PADDING for width in widths) * IN_EXCEL.character * SMALLEST_TYPE / CAPTION_SIZE
    if points > PORTRAIT[0]:
        sheet.set_landscape()
    if points > LANDSCAPE[0]:
        sheet.repeat_columns(0)
        sheet.set_print_scale(100 * SMALLEST_TYPE // CAPTION_SIZE)


def add_input_sheet(look: Look, data: InputTable, lists: Collection[str] = (), marks_optional: bool = False) -> Any:
    sheet = _start(look, data.table)
    rows: list[list[Value]] = data.rows or [[None] * len(data.columns)] * (8 if data.table is FIELDS else 1)
    columns = []
    widths: list[int] = []
    for number, (header, column) in enumerate(data.columns):
        is_cell = column is data.table.open_columns or header == "Bound"
        align = "right" if column.is_numeric or is_cell else "center" if header == "Sense" else "left"
        indent = int(align == "left" and number > 0 and data.columns[number - 1][1].is_numeric)
        text = {} if column.is_numeric or is_cell else {"num_format": "@"}
        look_of_header = OPTIONAL_HEADER if marks_optional and not (is_cell or column.is_needed) else HEADER
        columns.append(
            {
                "header": header,
                "header_format": look.of(replace(look_of_header, align=align), valign="top", indent=indent, **RULED),
                "format": look.workbook.add_format(INPUT | text | {"align": align, "indent": indent}),
            }
        )
        widths.append(_column_width(header, column, [row[number] for row in data.rows], len(data.columns)))
        sheet.set_column(number, number, widths[-1])
        blank_means = "default" if header.endswith(SPREADS) else column.blank_means
        blank = f"\nblank: {blank_means}" if blank_means else ""
        caption = look.of(Style(size=CAPTION_SIZE, colour=GREY, align=align, wrap=True), indent=indent)
        unit = "" if "(" in header else caption_text(column.unit or "", look.settings)
        if column.unit and column.unit not in UNCONVERTED:
            formula = caption_formula(column.unit, address(HEADER_ROW + 1, number + 1), blank)
            sheet.write_formula(HEADER_ROW - 1, number, formula, caption, unit + blank)
        else:
            put(sheet, HEADER_ROW - 1, number, (column.unit or "") + blank, caption)
        sheet.data_validation(
            HEADER_ROW + 1, number, HEADER_ROW + len(rows) + ROWS_TO_GROW, number, _validation(header, column, lists)
        )
    sheet.set_row(HEADER_ROW - 1, 42)
    header_lines = max(
        len(textwrap.wrap(header, width - 1)) for (header, _), width in zip(data.columns, widths, strict=True)
    )
    sheet.set_row(HEADER_ROW, ROW_POINTS * max(header_lines, 1))
    _fit_to_paper(sheet, widths)
    _add_table(sheet, data.table.excel_name, columns, len(rows))
    for row, values in enumerate(rows, HEADER_ROW + 1):
        for number, value in enumerate(values):
            put(sheet, row, number, value, columns[number]["format"])
    return sheet


def add_settings_sheet(look: Look, draft: Draft, remark: str) -> None:
    sheet = _start(look, SETTINGS_TABLE)
    given = {name: value for name, (value, _) in draft.settings.items() if value is not None}
    shown = {
        name: item
        for name, item in SETTINGS.items()
        if name in given or (item.since <= draft.version and not (item.water_only and draft.is_program))
    }
    if draft.is_district:
        shown = {name: shown[name] for name in FIRST_SETTINGS if name in shown} | shown
    header = look.of(replace(HEADER, align="left"))
    columns = [{"header": text, "header_format": header} for text in ("Setting", "Value", "Note")]
    _add_table(sheet, SETTINGS_TABLE.name, columns, len(shown))
    widths = (24, 16, 96)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    _fit_to_paper(sheet, widths)
    values = {
        name: given.get(name, None if setting.is_automatic else getattr(Settings(), name))
        for name, setting in shown.items()
    }
    add_remark(
        look,
        sheet,
        InputTable(SETTINGS_TABLE, [], [[shown[name].name, value] for name, value in values.items()]),
        remark,
    )
    for row, (name, setting) in enumerate(shown.items(), HEADER_ROW + 1):
        value_format = INPUT | {"align": "left"} | ({} if setting.kind == "number" else {"num_format": "@"})
        put(sheet, row, 0, setting_name(draft, name))
        put(sheet, row, 1, values[name], look.workbook.add_format(value_format))
        put(sheet, row, 2, setting.help, look.of(TONES["muted"], indent=1))
        choices = draft.methods if name == "method" else CHANGEABLE if name == "sweep_table" else setting.choices
        rule: dict[str, Any] = {"validate": "list", "source": list(choices)} if choices else {"validate": "any"}
        if name == "volume_unit":  # It may also be any number.
            rule = {"validate": "list", "source": list(VOLUMES), "show_error": False}
        sheet.data_validation(row, 1, row, 1, rule | {"input_title": setting.name, "input_message": setting.help})
