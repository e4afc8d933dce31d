"""The What-if sheet, which shows the worksheet functions at work."""

from dataclasses import replace

from pysolver.reading.format.schema import SETTINGS_TABLE, WATER_TABLES, tables_as_of
from pysolver.reading.tables.draft import Draft
from pysolver.template.look import Look, put
from pysolver.writing.canvas import HEADER, HEADING, TITLE, TONES, Style

SWITCH = "$B$5"
ABOUT_THE_BENEFIT = "This may read prices hopefully, so budget on the Plan range below."


def _when_on(formula: str) -> str:
    """Wrap a formula so that it runs only while the sheet is switched on.

    Off, nothing is called, so a Mac or an Excel without the add-in shows no errors.
    """
    return f'=IF({SWITCH}="On",{formula},"")'


def add_what_if_sheet(look: Look, draft: Draft) -> None:
    sheet = look.sheet("What-if", landscape=True)
    if draft.is_district:
        sheet.hide()
    sheet.set_column(0, 0, 30)
    sheet.set_column(1, 3, 21)
    sheet.set_column(4, 8, 12)
    header = look.of(replace(HEADER, align="left"))
    heading = look.of(HEADING)
    muted = look.of(TONES["muted"], indent=1)
    number = look.of(Style(number_format="#,##0.00"))
    put(sheet, 0, 0, "What-if", look.of(TITLE))
    needs = "Worksheet functions solve again on every edit. They need the add-in, on Windows, in Excel 2021 or 365."
    put(sheet, 1, 0, needs, look.of(TONES["muted"]))
    put(sheet, 2, 0, "On a Mac, use Scenarios and Compare instead.", look.of(TONES["muted"]))
    put(sheet, 4, 0, "Live what-if (choose On)", look.of(Style(bold=True)))
    put(sheet, 4, 1, "Off", look.text_input)
    sheet.data_validation(4, 1, 4, 1, {"validate": "list", "source": ["Off", "On"]})

    if draft.is_program:
        put(sheet, 6, 0, "FUZZY_LP(Program[#All], Settings[#All])", heading)
        sheet.write_dynamic_array_formula(7, 0, 7, 0, _when_on("FUZZY_LP(Program[#All],Settings[#All])"), None, "")
        return

    def first(table: str, header: str) -> str:
        return next((entry.text(header) for entry in draft.tables.get(table, [])), "")

    crop = first("Fields", "Crop") or first("Crops", "Crop")
    level = first("Levels", "Level")
    put(sheet, 6, 0, "Changes to try, written as on Scenarios", heading)
    changes = [["Table", "Where", "Field", "Change"], ["Flows", level, "Flow", "-20%"], [""] * 4, [""] * 4]
    for row, values in enumerate(changes, 7):
        for column, value in enumerate(values):
            put(sheet, row, column, value, header if row == 7 else look.text_input)
    put(sheet, 12, 0, "Look-ups in the plan below", heading)
    for row, (label, value) in enumerate({"Crop": crop, "Level": level}.items(), 13):
        put(sheet, row, 0, label)
        put(sheet, row, 1, value, look.text_input)
    plan = "_xlfn.ANCHORARRAY($A$24)"
    look_ups = {
        "Benefit": f"WATER_BENEFIT({plan})",
        "Target for the crop": f"WATER_TARGET({plan},,$B$14)",
        "Its allocation at that flow level": f"WATER_ALLOCATION({plan},,$B$14,$B$15)",
        "Its shortage at that flow level": f"WATER_SHORTAGE({plan},,$B$14,$B$15)",
        "Cut of (20, 24, 2, 3) at 0.7": 'FUZZY_CUT("(20, 24, 2, 3)",0.7)',
    }
    if draft.version > 1:
        last = "".join(entry.text("Period") for entry in draft.tables.get("Periods", [])[-1:]).replace('"', '""')
        look_ups = dict(list(look_ups.items())[:2]) | {
            "Its area": f"WATER_AREA({plan},$B$14)",
            "Its releases: bad, good case": f"WATER_RELEASE({plan},,$B$14,$B$15)",
            "Last storage: bad, good case": f'WATER_STORAGE({plan},,$B$15,"{last}")',
        }
    for column, text in enumerate(("Result", "Lower", "Upper", "Function")):
        style = replace(HEADER, align="right" if column in (1, 2) else "left")
        put(sheet, 15, column, text, look.of(style, indent=int(column == 3)))
    for row, (label, formula) in enumerate(look_ups.items(), 16):
        put(sheet, row, 0, label)
        sheet.write_dynamic_array_formula(row, 1, row, 1, _when_on(formula), number, "")
        put(sheet, row, 2, None, number)
        put(sheet, row, 3, formula.partition("(")[0], muted)
    put(sheet, 16, 4, ABOUT_THE_BENEFIT, look.of(TONES["muted"]))
    put(sheet, 22, 0, "The plan with those changes: WATER_PLAN", heading)
    tables = ",".join(
        f"{table.excel_name}[#All]" for table in tables_as_of((*WATER_TABLES, SETTINGS_TABLE), draft.version)
    )
    sheet.write_dynamic_array_formula(23, 0, 23, 0, _when_on(f"WATER_PLAN({tables},$A$8:$D$11)"), None, "")
    sheet.conditional_format(24, 4, 20_000, 8, {"type": "no_blanks", "format": number})
