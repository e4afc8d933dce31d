"""Assembling a workbook from a draft."""

import datetime
import io
import zipfile
from pathlib import Path

import xlsxwriter

from pysolver.grids.workbook_file import WorkbookFile
from pysolver.reading.checks.settings import checked_settings
from pysolver.reading.faults import Faults
from pysolver.reading.format.columns import DeclaredTable
from pysolver.reading.format.own_sheets import CHECKS, DISTRICT_SHEETS, FIND_RULE, REPORT, RESULT_SHEETS
from pysolver.reading.format.schema import (
    CROP_TYPES,
    CROPS,
    FIELDS,
    FLOWS,
    INTAKES,
    LAKES,
    LEVELS,
    NEEDS,
    PERIODS,
    PROGRAM,
    RAINFALL,
    RECORD,
    RIVERS,
    RULE_POINTS,
    RULES,
    SCENARIOS,
    WATER_TABLES,
    as_of,
    tables_as_of,
)
from pysolver.reading.format.steps import steps_as_of
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.reader import read_whole
from pysolver.template.captions import define_units
from pysolver.template.input_sheets import add_input_sheet, add_remark, add_settings_sheet, list_name
from pysolver.template.look import RESULT_TAB, Look, put
from pysolver.template.remarks import still_there
from pysolver.template.start_sheet import add_start_sheet
from pysolver.template.what_if_sheet import add_what_if_sheet
from pysolver.writing.canvas import FIRST_BLOCK_ROW, STALE_CELL, blank_canvas
from pysolver.writing.example_remarks import ILLUSTRATIVE, MADE_UP, OF_AJABSHIR
from pysolver.writing.inputs import InputTable, input_table, needed_first, with_periods_across

TEMPLATES = {kind: f"{kind}.xlsm" for kind in ("water", "district", "empty", "program")}
# Fixed, so that the same sources always build the same file.
CREATED = datetime.datetime(2026, 1, 1, tzinfo=datetime.UTC)
HINTS = {
    "Crop types": "From FAO-56 (Allen et al., 1998), Tables 11, 12 and 24. Stage lengths are typical: check yours.",
    "Rules": "To keep flood space, choose Most storage, and type it under the months in which it holds.",
    "Priorities": "To announce one percentage to a class of users, give their Priority a row here, with Sharing equal.",
    "Allocation rule": "Choose Operate > Find allocation rule. Or type the points, and set Policy on Settings.",
    "Cuts": "To halve a user's supply in a dry year, type its name, that flow level and 50%.",
    "Stages": "Name a stage here, such as Alert at 50%. Then use it under When, in Cuts or Rules.",
    "Lakes": "Type two or more points of a dam's curve, and leave its Surface area blank.",
    "Canals": "With no rows, every field draws on every river. Once it has a row, it must list every canal.",
    "Flows": "Levels from record fills it. A cell is one number, or a range written as [low, high].",
    "Record": "Import record fills it. Or add a column for each river, and paste.",
}
# The example keeps these under More sheets, so that it opens with few tabs.
SELDOM_CHANGED = (CROP_TYPES.name, LAKES.name)
ONE_LONG_TABLE = ("Targets", "Purchases", CHECKS)


def packaged(name: str) -> bytes:
    """A wheel has every built file in `data`. In a checkout, the templates lie beside their sources."""
    package = Path(__file__).parent.parent
    in_data = package / "data" / name
    is_in_data = in_data.exists() or name not in TEMPLATES.values()
    return (in_data if is_in_data else package.parent / "xlsm_template" / name).read_bytes()


def example_draft(kind: str) -> Draft:
    return read_whole(WorkbookFile(packaged(TEMPLATES[kind]), TEMPLATES[kind]))


def packaged_macros(draft: Draft) -> bytes:
    """A VBA project has a module for each sheet, so it must come from the template with the same sheets."""
    kind = "program" if draft.is_program else "district" if draft.is_district else "water"
    return zipfile.ZipFile(io.BytesIO(packaged(TEMPLATES[kind]))).read("xl/vbaProject.bin")


def _always_shown(draft: Draft) -> set[str]:
    """Start links to these, and a link cannot open a hidden sheet. The others show once they hold something."""
    return {step.sheet for step in steps_as_of(draft.version)} | {FLOWS.name, RECORD.name, "Summary"}


def _result_sheets(draft: Draft) -> dict[str, str]:
    """Name the result sheets, each with its button."""
    if draft.is_program:
        return dict.fromkeys(("Summary", "Sub-models", CHECKS), "Solve")
    left_out = (REPORT, *DISTRICT_SHEETS) if draft.version == 1 else ()
    of_solve = [name for name in (*RESULT_SHEETS["Solve"], CHECKS) if name not in left_out]
    others = ("Compare", "Sweep", "Analyse", *(("Replay", "This month") if draft.version > 1 else ()))
    others += (FIND_RULE,) if draft.version >= RULE_POINTS.since else ()
    return dict.fromkeys(of_solve, "Solve") | {RESULT_SHEETS[button][0]: button for button in others}


def _sheet_data(draft: Draft, table: DeclaredTable) -> InputTable:
    entries = draft.tables.get(table.name, [])
    data = input_table(table, entries, shows_spreads=not draft.is_district)
    periods = [entry.text("Period") for entry in draft.tables.get(PERIODS.name, [])]
    if table.name == FLOWS.name:
        return with_periods_across(data, entries, periods)
    if table.name in (NEEDS.name, RULES.name, RAINFALL.name) and not entries and table.open_columns:
        data.columns.extend((period, table.open_columns) for period in periods)
    return needed_first(data) if draft.is_district else data


def _remark(draft: Draft, table: str, is_example: bool) -> str:
    if not is_example or not draft.is_district:
        return OF_AJABSHIR.get(table, "") if is_example else ""
    is_invented = draft.tables.get(table) and table not in (CROP_TYPES.name, SCENARIOS.name)
    return MADE_UP if table == RECORD.name else (ILLUSTRATIVE if is_invented else "")


def _add_water_sheets(look: Look, draft: Draft, is_example: bool, is_ours: bool) -> None:
    # A Crop column may name a field too, and a drop-down takes one list.
    named = (CROPS, RIVERS, LEVELS) if draft.version == 1 else (RIVERS, LEVELS, PERIODS, CROP_TYPES, INTAKES)
    listed = tables_as_of(named, draft.version)

    def add(table: DeclaredTable) -> None:
        data = _sheet_data(draft, table)
        has_hint = draft.is_district and (is_ours if table.name == CROP_TYPES.name else not data.rows)
        hint = HINTS.get(table.name, "") if has_hint else ""
        remark = _remark(draft, table.name, is_example)
        sheet = add_input_sheet(look, data, [table.name for table in listed], marks_optional=draft.is_district)
        add_remark(look, sheet, data, remark, hint)
        is_untouched = is_example and table.name in SELDOM_CHANGED
        if draft.is_district and (is_untouched or not data.rows) and table.name not in _always_shown(draft):
            sheet.hide()

    for table in tables_as_of(WATER_TABLES, draft.version):
        add(table)
    add_settings_sheet(look, draft, _remark(draft, "Settings", is_example))
    for table in tables_as_of((SCENARIOS, RECORD), draft.version):
        add(table)
    define_units(look.workbook)
    for table in listed:
        look.workbook.define_name(list_name(table), f"={table.excel_name}[{table.keys[0].name}]")


def _add_result_sheet(look: Look, name: str, button: str, is_hidden: bool) -> None:
    """Add an empty sheet, with the frozen rows and print setup that xlwings cannot give a new one."""
    sheet = look.sheet(name, RESULT_TAB, landscape=name in ("Schedule", CHECKS))
    sheet.freeze_panes(FIRST_BLOCK_ROW if name in ONE_LONG_TABLE else STALE_CELL[0], 0)
    if name in ONE_LONG_TABLE:
        sheet.repeat_rows(FIRST_BLOCK_ROW - 1)
    elif name == "Schedule":
        sheet.repeat_rows(0, STALE_CELL[0] - 1)
    if is_hidden:
        sheet.hide()
    canvas = blank_canvas(name, f"This sheet is still empty. Click {button} on the Water Allocation tab.")
    for box, style in canvas.styles:
        put(sheet, box.top - 1, 0, str(canvas.cells[box.top, 1]), look.of(style))


def build_workbook(draft: Draft, macros: bytes | None, is_example: bool = False) -> bytes:
    """Build a whole workbook around a draft's tables. `macros` is a vbaProject.bin, for an .xlsm."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as workbook:
        workbook.set_properties({"title": "pysolver", "created": CREATED})
        workbook.set_size(2400, 1400)
        workbook.set_tab_ratio(85)
        workbook.set_calc_mode("auto", calc_id=191029)  # Not XlsxWriter's own, by which the reader doubts a stored 0.
        if macros:
            workbook.add_vba_project(io.BytesIO(macros), is_stream=True)
        look = Look(workbook, checked_settings(draft, Faults()))
        main = PROGRAM if draft.is_program else FIELDS if draft.is_district else as_of(CROPS, 1)
        data = _sheet_data(draft, main)
        has_data = is_example and bool(data.rows)
        add_start_sheet(look, draft, still_there(data) if has_data else "", has_button=bool(macros))
        if draft.is_program:
            add_input_sheet(look, data)
            add_settings_sheet(look, draft, "")
        else:
            _add_water_sheets(look, draft, has_data, is_ours=is_example)
        add_what_if_sheet(look, draft)
        for name, button in _result_sheets(draft).items():
            _add_result_sheet(look, name, button, is_hidden=not (draft.is_district and name in _always_shown(draft)))
    return file.getvalue()
