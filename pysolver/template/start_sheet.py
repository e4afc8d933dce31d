"""The Start sheet: what to do, in order."""

import textwrap
from typing import Any

from pysolver.reading.format.steps import SetupStep, steps_as_of
from pysolver.reading.tables.draft import Draft
from pysolver.template.look import Look, put
from pysolver.template.remarks import put_while
from pysolver.writing.canvas import HEADING, NAVY, TITLE, TONES, Style

FUZZY_NUMBERS = "What a fuzzy number means"
FOR_EVERY_WORKBOOK = [
    "Each column has its unit above it. Choose your units on Settings before you type.",
    "If an input cannot be used, the Checks sheet names its cell. Solve never changes your inputs.",
    "When you edit an input, the results say OUT OF DATE until you solve again.",
    "Compare solves your scenarios, Sweep varies one input, and Analyse values water and tests the plan.",
]
WATER_GUIDE = {
    "Three steps": [
        "1. Fill in the yellow cells, from Crops to Flows. To add a crop, river, flow level or alternative, add a row.",
        "2. Click Solve, here or on the Water Allocation tab. There is no need to save first.",
        "3. Read the benefit and the interval allocations on Summary, and the two sub-problems on Sub-models.",
    ],
    FUZZY_NUMBERS: [
        "A price or a capacity is four numbers: low, high, left spread and right spread. Every value from low to high "
        "is fully possible, and the possibility fades to zero over each spread.",
        "If you know a value exactly, type it as both low and high, with spreads of 0.",
    ],
    "Good to know": FOR_EVERY_WORKBOOK,
}
DISTRICT_GUIDE = {
    "Good to know": [
        "Type in the yellow cells. A column with a pale header is optional. To add a row, type under the last one.",
        "Give each uncertain value a low and a high end. If you know it exactly, type the same number in both.",
        *FOR_EVERY_WORKBOOK,
        "Compare through history tries each scenario in the droughts of your record.",
    ],
    "Under More sheets, on the Water Allocation tab": [
        "Crops: a town or any other user that is priced by volume. Alternatives: water that can be bought.",
        "Crop types: how each crop grows. Needs: a field's irrigation, if you know it. Rainfall: less in a dry year.",
        "Rules: flood space, rule curves and required flows. Intakes: main canals and rights that crops share.",
        "Priorities, Cuts and Stages: how a drought is shared. Lakes: a dam's area as it fills.",
        "Scenarios and What-if: changes to try. Targets, Allocations, Charts, Purchases, River use: more detail.",
    ],
}
ABOUT_THE_DISTRICT = [
    "The district is illustrative throughout, and its record is made up. Its dam is about the size of Qaleh Chay's.",
    "Months, dams and fields are our own extension of J. Nematian's method.",
]
PROGRAM_GUIDE = {
    "Three steps": [
        "1. Type your program on the Program sheet: a row for each constraint, and a column for each variable.",
        "2. Choose a Method on Settings. Click Solve, here or on the Water Allocation tab.",
        "3. Read Summary for each variable's interval, and Sub-models for the two crisp programs behind it.",
    ],
    "Good to know": [
        "A cell holds a number, an interval [low, high], or a fuzzy interval (low, high, left spread, right spread).",
        "A fuzzy row must hold with confidence h, a flexible row's bound can stretch, and an interval row "
        "has two ends.",
        "A row whose Kind is type marks variables as integer or binary.",
        "If an input cannot be used, Checks names its cell. Solve never changes your inputs.",
    ],
}
ABOUT_THE_EXAMPLE = [
    "Crops, rivers, canals and alternatives are Tables S1 to S4 in the supplement to J. Nematian's study of the "
    "Ajabshir Qaleh Chay dam. Walnut's third alternative has its costs reversed there, so Checks warns of it.",
    "The spreads are 5% of each end, except for the canal capacities, which are exact. Flows, probabilities, "
    "spreads, confidences, scenarios and the record are illustrative.",
    "The model is a reconstruction from the supplement, so the results are not those of the paper.",
]
SKETCH_ROWS = 11
LINK = Style(colour="#0563C1")


def _add_steps(look: Look, sheet: Any, row: int, steps: list[SetupStep]) -> int:
    put(sheet, row, 0, "From your district to a signed Report", look.of(HEADING))
    for number, step in enumerate(steps, 1):
        link = look.of(LINK, underline=1)
        at = row + number
        sheet.write_url(at, 0, f"internal:'{step.sheet}'!A6", link, f"{number}. {step.sheet}")
        put(sheet, at, 1, step.text)
        sheet.set_row(at, 18)
    hint = "Until the district can be solved, the Check button tells you which step comes next."
    put(sheet, row + len(steps) + 1, 0, hint, look.of(TONES["muted"]))
    return row + len(steps) + 3


def _add_sketch(look: Look, sheet: Any, row: int) -> int:
    """Draw the possibility of the fuzzy number (10, 12, 2, 4). Its corners stand in cells behind the chart."""
    corners = [
        ("low − left", 8, 0, "left"),
        ("low", 10, 1, "above"),
        ("high", 12, 1, "above"),
        ("high + right", 16, 0, "right"),
    ]
    first = row + 1
    count = len(corners)

    def cells(start: int, end: int) -> dict[str, Any]:
        return {
            "categories": [sheet.name, first + start, 0, first + end, 0],
            "values": [sheet.name, first + count + start, 0, first + count + end, 0],
        }

    chart = look.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    chart.add_series(cells(0, count - 1) | {"line": {"color": NAVY}, "marker": {"type": "none"}})
    marker = {"type": "circle", "size": 6, "fill": {"color": NAVY}, "border": {"color": NAVY}}
    for number, (name, value, possibility, place) in enumerate(corners):
        put(sheet, first + number, 0, value, look.of(Style(align="left"), indent=2))
        put(sheet, first + count + number, 0, possibility, look.of(Style(align="left"), indent=2))
        label = {"series_name": True, "position": place}
        chart.add_series(
            cells(number, number) | {"name": name, "line": {"color": NAVY}, "marker": marker, "data_labels": label}
        )
    plain = {"size": 10, "bold": False}
    chart.set_title({"name": "Low 10, high 12, left spread 2, right spread 4", "name_font": {"size": 11}})
    chart.set_x_axis(
        {
            "name": "Value",
            "name_font": plain,
            "min": 4,
            "max": 20,
            "major_unit": 2,
            "label_position": "low",
            "line": {"none": True},
            "major_tick_mark": "none",
        }
    )
    chart.set_y_axis(
        {
            "name": "Possibility",
            "name_font": plain,
            "min": -0.5,
            "max": 1.5,
            "major_unit": 0.5,
            "num_format": "[=0]0;[=1]0;",
        }
        | {"major_gridlines": {"visible": False}}
    )
    chart.set_legend({"none": True})
    chart.set_size({"width": 560, "height": SKETCH_ROWS * 20})
    sheet.insert_chart(row, 0, chart, {"description": "The possibility of a fuzzy number is a trapezoid."})
    return SKETCH_ROWS


def add_start_sheet(look: Look, draft: Draft, example_is_there: str, has_button: bool) -> None:
    """Add the first sheet, which says how to use the workbook.

    `example_is_there` is a formula's condition, or blank if there is no example.
    """
    sheet = look.sheet("Start")
    guide, about = (DISTRICT_GUIDE, ABOUT_THE_DISTRICT) if draft.is_district else (WATER_GUIDE, ABOUT_THE_EXAMPLE)
    title = "Water allocation under uncertainty"
    purpose = "Decide what water to promise each crop before you know what the rivers will bring."
    if draft.is_program:
        guide = PROGRAM_GUIDE
        about = ["The data are made up."]
        title = "Fuzzy interval program"
        purpose = "Solve a linear or mixed-integer program whose numbers are ranges or expert guesses."
    install = "Close Excel, and install pysolver: on Windows, unpack its zip and double-click Install.cmd."
    sections = [(heading, lines, "") for heading, lines in (guide | {"No Water Allocation tab?": [install]}).items()]
    if example_is_there:
        sections.append(("About the example", about, example_is_there))
    for column, width in enumerate((18, 87) if draft.is_district else (100,)):
        sheet.set_column(column, column, width)
    put(sheet, 0, 0, title, look.of(TITLE))
    put(sheet, 1, 0, purpose, look.of(TONES["muted"]))
    row = 3
    if has_button:
        sheet.insert_button(
            row, 0, {"macro": "SolveWithAddIn", "caption": "Solve", "width": 120, "height": 34, "x_offset": 4}
        )
        row += 3
    row = _add_steps(look, sheet, row, steps_as_of(draft.version)) if draft.is_district else row
    plain = look.of(Style(wrap=not draft.is_district), valign="top")
    for heading, lines, condition in sections:
        for number, line in enumerate([heading, *lines], row):
            style = look.of(HEADING) if number == row else plain
            if condition:
                put_while(sheet, number, condition, line, style)
            else:
                put(sheet, number, 0, line, style)
            sheet.set_row(number, 18 if draft.is_district else 3 + 15 * len(textwrap.wrap(line, 112)))
        row += len(lines) + 2
        if heading == FUZZY_NUMBERS:
            row += _add_sketch(look, sheet, row - 1)
