"""The built template, open and unsaved in LibreOffice; our own VBA callbacks; Python through the real xlwings API."""

import pytest

import pysolver
from tests.helpers import (
    MILLION,
    PAPER_EXAMPLE,
    ROOT,
    folder_tables,
    row_of,
    sheet_rows,
    solve,
    tiny,
    write_book,
)
from tests.office.session import DEFAULT_STATE

pytestmark = pytest.mark.office
INPUTS = ("Crops", "Rivers", "Canals", "Alternatives", "Levels", "Flows", "Settings")
RESULTS = ("Summary", "Targets", "Allocations", "Charts", "Purchases", "River use", "Checks")


def click(book, callback, **options):
    result = book.click(callback, **options)
    assert not result.traceback, result.traceback
    assert result.of("status_bar")[-1] is False
    assert result.state == DEFAULT_STATE
    return result


def benefit(book):
    return row_of(book.rows("Summary"), "Benefit")[1:3]


def banner(book, sheet="Summary"):
    return book.cell(f"{sheet}!A2").String


def test_an_unsaved_edit_is_solved_and_a_later_one_marks_the_results(book, template):
    on_disk = template.read_bytes()
    book.type("Settings!B6", "interval")
    inputs = [book.rows(name) for name in INPUTS]
    result = click(book, "OnPysolverSolve")
    assert benefit(book) == pytest.approx([2134.026 * MILLION, 2735.119 * MILLION], rel=1e-5)
    assert (banner(book), result.of("alert"), result.of("activate")) == ("", [], ["Summary"])
    assert [book.rows(name) for name in INPUTS] == inputs
    assert template.read_bytes() == on_disk

    book.type("Canals!J14", 0, 0)  # A blank capacity is unlimited, so 0 is a change.
    assert banner(book).startswith("OUT OF DATE")
    assert banner(book, "Targets").startswith("OUT OF DATE")
    book.type("Canals!J14", "", "")
    assert banner(book) == ""
    book.type("Crops!A14", "Rice")
    assert banner(book).startswith("OUT OF DATE")


def test_a_bad_cell_is_named_and_the_earlier_results_stay(book):
    click(book, "OnPysolverSolve")
    before = benefit(book)
    book.type("Flows!C6", "=1/0")
    book.type("Crops!F7", "lots")
    result = click(book, "OnPysolverSolve")
    checks = book.rows("Checks")
    assert row_of(checks, "Error", "Flows")[2:] == ["C6", "the error #DIV/0!", "a number"]
    assert row_of(checks, "Error", "Crops")[2:] == ["F7", '"lots"', "one number"]
    assert "Crops!F7" in result.of("alert")[0]
    assert benefit(book) == before
    assert banner(book).startswith("OUT OF DATE")


def test_the_button_gives_the_same_sheets_as_the_command(book, template, cli, tmp_path):
    click(book, "OnPysolverSolve")
    assert cli("solve", template, "--output", tmp_path / "out.xlsm").status == 0
    for name in RESULTS:
        live = book.rows(name)
        saved = sheet_rows(tmp_path / "out.xlsm", name)
        assert len(live) == len(saved)
        for live_row, saved_row in zip(live, saved, strict=True):
            assert live_row == pytest.approx(saved_row)
    assert (book.charts("Summary"), book.charts("Charts")) == (1, 3)


def test_results_follow_added_and_removed_rows_and_text_stays_text(book):
    for row, name in enumerate(("'=1+1", "'1-2"), 14):
        book.type(f"Crops!A{row}", name, 5000, 6000, 0, 0, 7000, 8000)
        book.type(f"Canals!A{row + 16}", "River 2", name, 1, 1)
    click(book, "OnPysolverSolve")
    assert [row[:3] for row in book.rows("Targets") if row[0] == "River 2"][-2:] == [
        ["River 2", "=1+1", 1],
        ["River 2", "1-2", 1],
    ]
    for row in (14, 15):
        book.type(f"Crops!A{row}", *[""] * 7)
        book.type(f"Canals!A{row + 16}", *[""] * 4)
    click(book, "OnPysolverSolve")
    assert not any("1-2" in row for name in RESULTS for row in book.rows(name))
    assert book.charts("Charts") == 3


def test_a_plain_workbook_with_currency_merges_and_a_summary_of_its_own(open_book, tmp_path):
    def dress(workbook):
        workbook["Crops"]["B2"].number_format = "[$$-409]#,##0.00"
        workbook["Flows"].merge_cells("A2:A3")
        workbook.create_sheet("Summary")["A1"] = "mine"

    tables = tiny(
        Crops=[["Crop", "Benefit", "Shortage cost"], ["Rice", 10.123456789, 30]],
        Levels=[["Level", "Probability"], ["Dry", 0.5], ["Wet", 0.5]],
        Flows=[["River", "Level", "Flow"], ["Nile", "Dry", 6], [None, "Wet", 8]],
    )
    book = open_book(write_book(tmp_path / "plain.xlsx", tables, dress))
    assert book.click("OnPysolverSolve").traceback == ""
    assert book.rows("Summary") == [["mine"]]
    assert row_of(book.rows("Summary (pysolver)"), "Benefit")[1] == pytest.approx(6 * 10.123456789, rel=1e-8)


def test_settings_are_restored_when_writing_fails_or_python_is_killed(book):
    patch = "import os, pysolver.writing.live_look as live; live.draw = lambda *arguments: {}"
    failed = book.click("OnPysolverSolve", before=patch.format("1 / 0"))
    assert "could not be finished: division by zero" in failed.of("alert")[0]
    assert [failed.of(name) for name in ("screen_updating", "enable_events")] == [[False, True]] * 2
    assert failed.of("calculation") == ["manual", "automatic"]
    assert banner(book).startswith("OUT OF DATE")

    killed = book.click("OnPysolverSolve", before=patch.format("((folder / 'done').touch(), os._exit(9))"))
    assert killed.of("calculation") == ["manual"]
    assert killed.state == DEFAULT_STATE


def test_manual_calculation_is_kept_and_gives_nothing_stale(book):
    book.type("Settings!B6", "interval")
    book.type("Start!C1", 500)
    book.type("Settings!B18", "=Start.C1")
    assert book.cell("Settings!A18").String == "Volume unit (m3)"
    book.calc.enableAutomaticCalculation(False)
    book.type("Start!C1", 1000)
    assert book.click("OnPysolverSolve").traceback == ""
    assert benefit(book) == pytest.approx([2134.026 * MILLION, 2735.119 * MILLION], rel=1e-5)
    assert (banner(book), book.calc.isAutomaticCalculationEnabled()) == ("", False)


def test_a_protected_result_sheet_gets_a_message(book):
    book.calc.Sheets.getByName("Targets").protect("")
    before = book.rows("Summary")
    assert "Targets is protected" in click(book, "OnPysolverSolve").of("alert")[0]
    assert book.rows("Summary") == before


def test_check_inputs_does_not_solve(book):
    book.type("Scenarios!C6", "Lo")
    assert "2 warning" in click(book, "OnPysolverCheck").of("alert")[0]
    assert row_of(book.rows("Checks"), "Warning", "Scenarios")[2] == "C6"
    assert "still empty" in book.cell("Summary!A4").String


def test_compare(book):
    click(book, "OnPysolverCompare")
    tables = folder_tables(PAPER_EXAMPLE)
    row_of(tables["Canals"], "River 1", "Almond")[-4:-2] = 6, 6
    rows = book.rows("Comparison")
    column = list(row_of(rows, "In a year")).index("Wider canal")
    earned = [row_of(rows, case)[column] for case in ("Bad case", "Good case")]
    assert earned == pytest.approx(solve(tables).plan_range)
    assert book.charts("Comparison") == 1


def test_sweep_shows_progress_and_escape_stops_it(book):
    stop = "import pysolver.excel.session as s; s.escape_is_held = lambda app: True; s.LONGEST_KEY_PRESS = 0"
    assert click(book, "OnPysolverSweep", before=stop).of("alert") == ["Stopped. Nothing was changed."]
    assert "still empty" in book.cell("Sweep!A4").String
    result = click(book, "OnPysolverSweep")
    assert any(" of 25" in str(text) for text in result.of("status_bar"))
    assert not any(": ." in str(text) for text in result.of("status_bar"))
    at_the_defaults = row_of(book.rows("Sweep"), "η 0.7")[1:]
    assert at_the_defaults[:4] == pytest.approx([2739.258e6, 2770.724e6, 2144.290e6, 2733.703e6], rel=1e-5)
    assert book.charts("Sweep") == 1


def test_analyse(book):
    draws = [row[0] for row in book.rows("Settings")].index("Stress draws") + 1
    book.type(f"Settings!B{draws}", 20)
    click(book, "OnPysolverAnalyse")
    assert row_of(book.rows("Analysis"), "EVPI: a perfect forecast")[1] == pytest.approx(1.331 * MILLION, rel=1e-3)
    assert book.charts("Analysis") == 1


def test_levels_asks_first_and_keeps_the_old_values(book):
    old = book.rows("Flows")
    assert "Replace Levels and Flows" in click(book, "OnPysolverLevels", answer="no").of("alert")[0]
    assert book.rows("Flows") == old
    click(book, "OnPysolverLevels")
    driest = sorted(([float(cell) for cell in row[1:]] for row in folder_tables(PAPER_EXAMPLE)["Record"][1:]), key=sum)[
        :3
    ]
    assert row_of(book.rows("Flows"), "River 1", "Low")[2:] == [end(year[0] for year in driest) for end in (min, max)]
    assert row_of(book.rows("Previous levels 1"), "River 1", "Low")[2:4] == [12, 15]


def test_the_same_button_solves_a_program(open_book, cli, tmp_path):
    cli("new", tmp_path / "program.xlsm", "--program")
    book = open_book(tmp_path / "program.xlsm")
    click(book, "OnPysolverSolve")
    assert row_of(book.rows("Summary"), "Objective (max)")[1:3] == pytest.approx([1984.025, 2369.978], rel=1e-5)


def test_a_file_solved_on_disk_notices_edits_and_shows_no_error_cells(open_book, template, cli):
    for command in ("solve", "compare"):
        cli(command, template)
    book = open_book(template)
    book.calc.calculateAll()
    assert banner(book) == banner(book, "Comparison") == ""
    for name in book.calc.Sheets.ElementNames:
        assert book.calc.Sheets.getByName(name).queryFormulaCells(4).Count == 0, name
    book.type("Scenarios!E6", "-30%")
    assert (banner(book), banner(book, "Comparison")[:11]) == ("", "OUT OF DATE")


def test_a_workbook_saved_again_by_libreoffice_reads_the_same(book, tmp_path, cli):
    click(book, "OnPysolverSolve")
    book.save_as(tmp_path / "again.xlsx")
    assert pysolver.read(tmp_path / "again.xlsx") == pysolver.read(ROOT / "xlsm_template/water.xlsm")
    assert cli("solve", tmp_path / "again.xlsx", "--set", "Method=robust").status == 0
    assert row_of(sheet_rows(tmp_path / "again.xlsx", "Summary"), "Benefit")[1] == pytest.approx(2145.434e6, rel=1e-5)


def test_the_district_is_solved_and_a_change_of_climate_marks_it(district):
    click(district, "OnPysolverSolve")
    assert row_of(district.rows("Summary"), "Plan range")[1:3] == pytest.approx([11_667_670, 20_476_228], rel=1e-5)
    assert row_of(district.rows("Summary"), "Potato")[1] == pytest.approx(1392.20, abs=0.01)
    assert [district.charts(name) for name in ("Schedule", "Storage")] == [1, 2]
    district.type("Periods!C15", 240)
    assert banner(district, "Schedule").startswith("OUT OF DATE")


def test_sheets_that_are_added_before_hidden_ones_leave_each_page_on_its_own_tab(district):
    district.calc.Sheets.removeByName("Summary")
    click(district, "OnPysolverSolve")
    for name in ("Summary", "Schedule", "Storage", "Allocations", "Crop water"):
        assert district.cell(f"{name}!A1").String == name


def test_with_no_printer_the_print_area_still_reaches_the_signatures(district):
    click(district, "OnPysolverSolve")
    (area,) = district.calc.Sheets.getByName("Report").getPrintAreas()
    assert district.rows("Report")[area.EndRow][0].startswith("Approved by")


@pytest.mark.parametrize("is_a_table", [True, False])
def test_a_filter_on_a_result_sheet_does_not_shift_the_next_results(book, is_a_table):
    click(book, "OnPysolverSolve")
    before = book.rows("Targets")
    office = book.office.connection
    header = next(number for number, row in enumerate(before, 1) if row[0] == "River")
    area = book.cell(f"Targets!A{header}:E{header + 24}").RangeAddress
    if is_a_table:
        book.calc.DatabaseRanges.addNewByName("Mine", area)
        table = book.calc.DatabaseRanges.getByName("Mine")
    else:
        ranges = book.calc.getPropertyValue("UnnamedDatabaseRanges")
        ranges.setByTable(area)
        table = ranges.getByTable(area.Sheet)
    differs = office.uno.Enum("com.sun.star.sheet.FilterOperator", "NOT_EQUAL")
    table.AutoFilter = True
    hides = office.struct("sheet.TableFilterField", Field=0, Operator=differs, StringValue="River 2")
    table.getFilterDescriptor().setFilterFields([hides])
    table.refresh()
    click(book, "OnPysolverSolve")
    assert book.rows("Targets") == before
