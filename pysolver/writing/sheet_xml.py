"""A canvas as a worksheet's XML, and its charts as XlsxWriter draws them."""

import io
import math
from collections.abc import Callable
from html import escape  # xml.sax has one too, but brings all of urllib with it.
from typing import Any

import xlsxwriter

from pysolver.grids.cells import Box, column_letters
from pysolver.ooxml.package import MAIN, RELATIONSHIP, Package, escape_text
from pysolver.writing.canvas import (
    NAVY,
    POINT_SIZE,
    ROW_POINTS,
    STALE_CELL,
    TYPE_SIZE,
    Canvas,
    Formula,
    PlacedChart,
    Style,
    Value,
)
from pysolver.writing.paper import END_MARGIN, SIDE_MARGIN

PIXELS_PER_POINT = 4 / 3
MOST_UPRIGHT_LABELS = 12
MOST_LABELS = 18
CHART_TYPES = {
    "column": {"type": "column"},
    "stacked": {"type": "column", "subtype": "stacked"},
    "line": {"type": "line"},
    "long line": {"type": "line"},
    "curves": {"type": "scatter", "subtype": "straight"},
    "points": {"type": "scatter"},
}


def cell_xml(reference: str, value: Value | None, style: int | str) -> str:
    """Write one cell as XML. Text is written inline, so the workbook's shared strings stay as they are."""
    start = f'<c r="{reference}" s="{style}"'
    if value is None or value == "":
        return f"{start}/>"
    if isinstance(value, str):
        return (
            f'{start} t="inlineStr"><is><t xml:space="preserve">{escape(escape_text(value), quote=False)}</t></is></c>'
        )
    if isinstance(value, Formula):
        kind = ' t="str"' if isinstance(value.stored, str) else ""
        return (
            f"{start}{kind}><f>{escape(value.text, quote=False)}</f><v>{escape(escape_text(str(value.stored)))}</v></c>"
        )
    return f"{start}><v>{float(value)!r}</v></c>"


def _rows_xml(canvas: Canvas, columns: int, style_number: Callable[[Style], int]) -> str:
    styles: dict[tuple[int, int], int] = {}
    for box, style in canvas.styles:
        places = ((row, column) for row in range(box.top, box.bottom + 1) for column in range(box.left, box.right + 1))
        styles.update(dict.fromkeys(places, style_number(style)))
    letters = [column_letters(column) for column in range(columns + 1)]
    rows: dict[int, list[str]] = {}
    for place in sorted(canvas.cells):
        row, column = place
        rows.setdefault(row, []).append(cell_xml(f"{letters[column]}{row}", canvas.cells[place], styles.get(place, 0)))
    return "".join(
        f'<row r="{row}" ht="{canvas.heights.get(row, ROW_POINTS)}" customHeight="1">{"".join(cells)}</row>'
        for row, cells in rows.items()
    )


def sheet_xml(
    canvas: Canvas, style_number: Callable[[Style], int], code_name: str, selected: bool, drawing: str
) -> bytes:
    """Write a canvas as the XML of a worksheet."""
    named = f' codeName="{escape(code_name)}"' if code_name else ""
    frozen = canvas.header_row or STALE_CELL[0]
    last_row, columns = canvas.extent
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{width + 0.71:.2f}" customWidth="1"/>'
        for column, width in enumerate(canvas.widths, 1)
    )
    paper = canvas.paper
    orientation = "landscape" if canvas.paper.is_landscape else "portrait"
    setup = f'<pageSetup paperSize="9" scale="{paper.zoom}" orientation="{orientation}"/>'
    if paper.breaks:
        breaks = "".join(f'<brk id="{row - 1}" max="16383" man="1"/>' for row in paper.breaks)
        setup += f'<rowBreaks count="{len(paper.breaks)}" manualBreakCount="{len(paper.breaks)}">{breaks}</rowBreaks>'
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        f'<worksheet xmlns="{MAIN}" xmlns:r="{RELATIONSHIP}">'
        f'<sheetPr{named}><tabColor rgb="FF{NAVY[1:]}"/>'
        "</sheetPr>"
        f'<dimension ref="A1:{column_letters(columns)}{last_row}"/>'
        f'<sheetViews><sheetView showGridLines="0" tabSelected="{int(selected)}" workbookViewId="0">'
        f'<pane ySplit="{frozen}" topLeftCell="A{frozen + 1}" activePane="bottomLeft" state="frozen"/>'
        '</sheetView></sheetViews><sheetFormatPr defaultRowHeight="15" customHeight="1"/>'
        f"{f'<cols>{widths}</cols>' if widths else ''}"
        f"<sheetData>{_rows_xml(canvas, columns, style_number)}</sheetData>"
        f'<pageMargins left="{SIDE_MARGIN}" right="{SIDE_MARGIN}" top="{END_MARGIN}" bottom="{END_MARGIN}" '
        'header="0.3" footer="0.3"/>' + setup + (f'<drawing r:id="{drawing}"/>' if drawing else "") + "</worksheet>"
    ).encode()


def _paint(kind: str, colour: str, shape: str) -> dict[str, Any]:
    if kind == "curves":
        return {"line": {"color": colour, "width": 2.25}}
    if kind == "points":
        return {"marker": {"type": shape, "size": POINT_SIZE, "fill": {"color": colour}, "border": {"color": colour}}}
    if kind == "line":
        marker = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
        return {"line": {"color": colour, "width": 1.75}, "marker": marker}
    if kind == "long line":
        return {"line": {"color": colour, "width": 1.25}}
    return {"fill": {"color": colour}, "gap": 40 if kind == "stacked" else 80}


def _plain_title(text: str) -> str:
    """XlsxWriter would take a title that looks like Sheet!A1 for a reference."""
    return escape_text(text).replace("!", "!\u200b")


def _label_options(placed: PlacedChart) -> dict[str, Any]:
    """Many labels are slanted, and of very many only some are shown."""
    count = placed.source.bottom - placed.source.top
    font: dict[str, int] = {"size": TYPE_SIZE}
    options: dict[str, Any] = {"label_position": "low", "num_font": font}
    if title := placed.chart.x_axis:
        name = {"name": _plain_title(title), "name_font": font | {"bold": False}}
        return options | name | {"num_format": placed.x_format}
    if placed.chart.labels == 1 and count > MOST_UPRIGHT_LABELS:
        font["rotation"] = -45
    if placed.chart.kind in ("line", "long line") and count > MOST_LABELS:
        options["interval_unit"] = options["interval_tick"] = math.ceil(count / MOST_LABELS)
    return options


def _chart(workbook: Any, canvas: Canvas, placed: PlacedChart) -> Any:
    """Build one chart in XlsxWriter."""
    spec = placed.chart

    def cells(box: Box) -> list[str | int]:
        return [canvas.name, *(position - 1 for position in box)]

    chart = workbook.add_chart(dict(CHART_TYPES[spec.kind]))
    top, left, bottom, right = placed.figures
    for column, colour, shape in zip(range(left, right + 1), placed.colours, placed.shapes, strict=False):
        series = {
            "name": [canvas.name, top - 1, column - 1],
            "categories": cells(placed.categories),
            "values": cells(Box(top + 1, column, bottom, column)),
        }
        if spec.labels > 1:  # XlsxWriter reads only a single column for itself.
            rows = range(top + 1, bottom + 1)
            series["categories_data"] = [
                [escape_text(str(canvas.cells.get((row, at), ""))) for row in rows] for at in range(1, left)
            ]
        chart.add_series(series | _paint(spec.kind, colour, shape))
    chart.set_title({"name": _plain_title(spec.title), "name_font": {"size": 12}})
    font = {"size": TYPE_SIZE}
    grid_lines = {"visible": True, "line": {"color": "#D9D9D9"}}
    chart.set_y_axis(
        {
            "name": _plain_title(spec.axis),
            "name_font": font | {"bold": False},
            "num_font": font,
            "num_format": placed.number_format,
            "major_gridlines": grid_lines,
            "line": {"none": True},
            "min": 0 if placed.from_zero else None,
            "max": placed.highest,
            "label_position": "low" if spec.x_axis else None,  # A scatter chart's axis may cross it in the middle.
        }
    )
    chart.set_x_axis(_label_options(placed))
    chart.set_legend({"position": "bottom", "font": font})
    chart.set_size({"width": placed.width * PIXELS_PER_POINT, "height": placed.height * PIXELS_PER_POINT})
    return chart


def chart_package(canvas: Canvas) -> Package:
    """A scratch workbook whose one sheet has this canvas's name, widths, chart data and charts."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(canvas.name)
        for column, width in enumerate(canvas.widths):
            sheet.set_column(column, column, width)
        for placed in canvas.charts:
            top, left, bottom, right = placed.source
            for row in range(top, bottom + 1):
                for column in range(left, right + 1):
                    value = canvas.cells.get((row, column))
                    if isinstance(value, str):
                        sheet.write_string(row - 1, column - 1, escape_text(value))
                    elif value is not None:
                        sheet.write_number(row - 1, column - 1, value)
            sheet.insert_chart(
                placed.row - 1, 0, _chart(workbook, canvas, placed), {"description": escape_text(placed.chart.title)}
            )
    return Package(file.getvalue(), canvas.name)
