"""The Start sheet: what to do, in order."""

from typing import Any

from pysolver.reading.declared.steps import STEPS
from pysolver.reading.tables.draft import Draft
from pysolver.template.look import Look, put
from pysolver.template.remarks import put_while
from pysolver.writing.canvas import HEADING, TITLE, TONES, Style

WATER_GUIDE = {
    "Three steps": [
        "1. Fill in the yellow cells, from Crops to Flows. To add a crop, river, flow level or alternative, add a row.",
        "2. Click Solve, here or on the Water Allocation tab. There is no need to save first.",
        "3. Read Summary: what to promise each crop, what it earns, and who goes short in a dry year.",
    ],
    "Good to know": [
        "Give each uncertain value a low and a high end. If you know it exactly, put the same number in both.",
        "Each column has its unit above it. Choose your units on Settings before you type.",
        "If an input cannot be used, Checks names its cell. Solve never changes your inputs.",
        "When you edit an input, the results say OUT OF DATE until you solve again.",
        "Compare solves the Scenarios side by side. Sweep varies one thing. Analyse values water and tests the plan.",
    ],
}
DISTRICT_GUIDE = {
    "Good to know": [
        "Type in the yellow cells. A column with a pale header is optional. To add a row, type under the last one.",
        *WATER_GUIDE["Good to know"],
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
        "3. Read Summary for each variable's interval, and Sub-models for the two plain programs behind it.",
    ],
    "Good to know": [
        "A cell holds a number, an interval [low, high], or a fuzzy interval (low, high, left spread, right spread).",
        "A fuzzy row is held with the confidence h. A flexible row's bound stretches. An interval row has two ends.",
        "A row whose Kind is type marks variables as integer or binary.",
        "If an input cannot be used, Checks names its cell. Solve never changes your inputs.",
    ],
}
ABOUT_THE_EXAMPLE = [
    "Crops, rivers, canals and alternatives are Tables S1 to S4 in the supplement to J. Nematian's study of the "
    "Ajabshir Qaleh Chay dam. Walnut's third alternative has its costs reversed there, so Checks warns of it.",
    "Flows, probabilities, spreads, confidences, scenarios and the record are illustrative. The model is a "
    "reconstruction from the supplement, and the results are not the paper's.",
]
LINK = Style(colour="#0563C1")


def _add_steps(look: Look, sheet: Any, row: int) -> int:
    put(sheet, row, 0, "From your district to a plan", look.of(HEADING))
    for step in STEPS:
        link, at = look.of(LINK, underline=1), row + step.number
        sheet.write_url(at, 0, f"internal:'{step.sheet}'!A6", link, f"{step.number}. {step.sheet}")
        put(sheet, at, 1, step.text)
        sheet.set_row(at, 18)
    put(sheet, row + len(STEPS) + 1, 0, "The Check button tells you which step comes next.", look.of(TONES["muted"]))
    return row + len(STEPS) + 3


def add_start_sheet(look: Look, draft: Draft, example_is_there: str, has_button: bool) -> None:
    """Add the first sheet, which says how to use the workbook.

    `example_is_there` is a formula's condition, or blank if there is no example.
    """
    sheet = look.sheet("Start")
    guide, about = (DISTRICT_GUIDE, ABOUT_THE_DISTRICT) if draft.is_district else (WATER_GUIDE, ABOUT_THE_EXAMPLE)
    title = "Water allocation under uncertainty"
    purpose = "Decide what water to promise each crop before you know what the rivers will bring."
    if draft.is_program:
        guide, about, title = PROGRAM_GUIDE, ["The data are made up."], "Fuzzy interval program"
        purpose = "Solve a linear or mixed-integer program whose numbers are ranges or expert guesses."
    install = "Close Excel, and install pysolver: on Windows, unpack its zip and double-click Install.cmd."
    sections = [(heading, lines, "") for heading, lines in (guide | {"No Water Allocation tab?": [install]}).items()]
    if example_is_there:
        sections.append(("About the example", about, example_is_there))
    for column, width in enumerate((15, 90) if draft.is_district else (100,)):
        sheet.set_column(column, column, width)
    put(sheet, 0, 0, title, look.of(TITLE))
    put(sheet, 1, 0, purpose, look.of(TONES["muted"]))
    row = 3
    if has_button:
        sheet.insert_button(
            row, 0, {"macro": "SolveWithAddIn", "caption": "Solve", "width": 120, "height": 34, "x_offset": 4}
        )
        row += 3
    row = _add_steps(look, sheet, row) if draft.is_district else row
    plain = look.of(Style(wrap=not draft.is_district), valign="top")
    for heading, lines, condition in sections:
        for number, line in enumerate([heading, *lines], row):
            style = look.of(HEADING) if number == row else plain
            if condition:
                put_while(sheet, number, condition, line, style)
            else:
                put(sheet, number, 0, line, style)
            sheet.set_row(number, 18 if len(line) < 112 or draft.is_district else 33)
        row += len(lines) + 2
