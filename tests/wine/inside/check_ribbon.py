"""Each button: the installed add-in's VBA, xlwings' DLL, server and Windows engine, and the stand-in Excel."""

import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest
import win32con
from pyopenvba.interpreter import VBAArray
from pyopenvba.interpreter._values import error

import pysolver
from tests.districts.small import EXAMPLE, dam, two_periods
from tests.excel.macros import USUAL_STATE
from tests.excel.object_model import Chart
from tests.helpers import PAPER_EXAMPLE, folder_tables, row_of, tiny, write_book
from tests.template.own_district import walk
from tests.wine.inside.com import TRAFFIC
from tests.wine.inside.desktop import running_programs

BENEFIT = pytest.approx([2739.258e6, 2770.724e6], rel=1e-5)
TWO_MONTHS = {
    "Periods": [["Period"], ["Apr"], ["May"]],
    "Flows": [["River", "Level", "Apr", "May"], ["Nile", "Sure", 6, 0]],
}
MOST_CALLS = {"Solve": 200, "Solve of the district": 350, "Check": 210}


def click(excel, button, **options):
    messages = excel.click(button, **options)
    assert excel.state() == USUAL_STATE
    return messages


def calls(excel, button, label=""):
    """A slow machine shows more progress messages, so those beyond a click's own three are not counted."""
    click(excel, button)
    count = len(TRAFFIC.calls) - max(0, TRAFFIC.calls.count("Application.StatusBar=") - 3)
    if label:
        print(f"\ncalls for {label}: {count}")
    return count


def figure(excel, sheet, *start):
    return row_of(excel.sheet(sheet).rows(), *start)[len(start) :]


def banner(excel):
    return excel.sheet("Summary").value("A2") or ""


def charts(excel, sheet):
    return excel.sheet(sheet).sheet.vba_get("ChartObjects").drawn


def look(excel, sheet):
    cells = excel.sheet(sheet).sheet.vba_get("UsedRange").vba_iterate()
    names = ("Text", "NumberFormat", "HorizontalAlignment", "ColumnWidth")
    return [[*map(cell.vba_get, names), cell.vba_get("Font").vba_get("Bold")] for cell in cells]


def set_setting(excel, name, value):
    row = [row[0] for row in excel.sheet("Settings").rows()].index(name) + 1
    excel.sheet("Settings").set_value(f"B{row}", value)


@pytest.fixture
def example(excel):
    assert click(excel, "NewWater") == []
    return excel


@pytest.fixture
def plain(excel, tmp_path):
    excel.open_workbook(write_book(tmp_path / "plan h=0.5.xlsx", folder_tables(PAPER_EXAMPLE)))
    return excel


def test_a_first_solve_adds_the_sheets_to_a_book_with_any_name(plain):
    assert click(plain, "Solve") == []
    assert figure(plain, "Summary", "Benefit")[:2] == BENEFIT
    assert (plain.application.vba_get("ActiveSheet").name, banner(plain)) == ("Summary", "")
    assert (len(charts(plain, "Summary")), len(charts(plain, "Charts"))) == (1, 3)
    assert plain.sheet("Solve inputs").sheet.vba_get("Visible") == 0
    assert plain.in_server("__import__('xlwings')._xlwindows.BOOK_CALLER") == "None"
    assert "win32com.gen_py.00020813" in plain.in_server("list(__import__('sys').modules)")


def test_a_repeat_takes_few_calls_starts_no_python_and_looks_the_same(example):
    calls(example, "Solve", "a first Solve")
    first = look(example, "Summary")
    drawn = list(charts(example, "Summary"))
    programs = running_programs()
    assert calls(example, "Solve", "a repeat Solve") <= MOST_CALLS["Solve"]
    assert (look(example, "Summary"), charts(example, "Summary")) == (first, drawn)
    assert running_programs() <= programs
    example.sheet("Flows").set_value("C6", 11.0)
    assert banner(example).startswith("OUT OF DATE")
    assert calls(example, "Solve", "a Solve after one edit") <= MOST_CALLS["Solve"]
    assert banner(example) == ""
    assert calls(example, "Check", "Check") <= MOST_CALLS["Check"]


def test_a_sheet_that_the_user_has_changed_is_made_again(example):
    click(example, "Solve")
    before = look(example, "Targets")
    example.range("Targets!8:8").vba_get("Insert")
    charts(example, "Summary").clear()
    click(example, "Solve")
    assert (look(example, "Targets"), len(charts(example, "Summary"))) == (before, 1)


def test_the_calls_do_not_grow_with_the_rows(excel, tmp_path):
    def counted(crops):
        names = [f"Crop {number:03}" for number in range(crops)]
        tables = tiny(
            Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply (%)"], *([name, 10, 30, 2] for name in names)],
            Canals=[["River", "Crop", "Target", "Capacity"], *(["Nile", name, "[0, 1]", None] for name in names)],
        )

        def add_title(book):
            book["Canals"].insert_rows(1)
            book["Canals"].merge_cells("A1:D1")

        excel.open_workbook(write_book(tmp_path / f"{crops}.xlsx", tables, add_title))
        counts = []
        for _ in range(2):
            assert click(excel, "Solve") == []
            counts.append(sum("StatusBar" not in call for call in TRAFFIC.calls))
        return counts

    few = counted(20)
    many = counted(200)
    assert many[0] <= few[0] + 10
    assert many[1] == few[1]


def test_bad_input_is_named_and_the_results_are_marked(example):
    click(example, "Solve")
    example.sheet("Flows").set_value("C6", "=1/0")
    example.sheet("Crops").set_value("F7", "گندم")
    (message,) = click(example, "Solve")
    assert 'Crops!F7: found "گندم"' in message
    assert figure(example, "Checks", "Error", "Flows")[:2] == ["C6", "the error #DIV/0!"]
    assert (figure(example, "Summary", "Benefit")[:2], banner(example)[:11]) == (BENEFIT, "OUT OF DATE")


@pytest.mark.parametrize("refused", ["Add", "NumberFormat=", "Clear"])
def test_an_error_in_mid_write_is_told_and_the_next_click_mends_it(example, refused):
    def gate(target, name, arguments):
        if name == refused and (name != "Add" or target.vba_type_name == "ChartObjects"):
            raise error(1004, "Excel says no")
        return arguments

    usual = TRAFFIC.gate
    TRAFFIC.gate = gate
    (message,) = click(example, "Solve")
    assert "Excel says no" in message
    assert banner(example).startswith("OUT OF DATE") or "still empty" in example.sheet("Summary").value("A4")
    TRAFFIC.gate = usual
    assert click(example, "Solve") == []
    assert (figure(example, "Summary", "Benefit")[:2], banner(example)) == (BENEFIT, "")
    assert len(charts(example, "Summary")) == 1
    assert not any("pysolver" in sheet.name for sheet in example.sheets())


def test_an_excel_that_expects_german_marks_gets_the_same_look(excel, template, monkeypatch):
    def german(target, name, arguments):
        if name == "NumberFormat=":
            return [arguments[0].translate(str.maketrans(".,", ",."))]
        if (target.vba_type_name, name) != ("Worksheet", "Range"):
            return arguments
        if "," in arguments[0]:
            raise error(1004)
        return [arguments[0].replace(";", ","), *arguments[1:]]

    excel.open_workbook(template)
    click(excel, "Solve")
    english = look(excel, "Summary")
    excel.open_workbook(shutil.copyfile(template, template.with_stem("deutsch")))
    monkeypatch.setitem(vars(excel.application), "International", VBAArray([(1, 5)], items=[49, 49, ",", ".", ";"]))
    TRAFFIC.gate = german
    assert click(excel, "Solve") == []
    assert look(excel, "Summary") == english
    assert "2,739.3 M" in [cell[0] for cell in english]


def test_a_new_sheet_gets_our_margins_without_waiting_for_the_printer(plain):
    def gate(target, name, arguments):
        if target.vba_type_name in ("PageSetup", "HPageBreaks"):
            talks.setdefault(name, set()).add(plain.application.vba_get("PrintCommunication"))
        return arguments

    talks = {}
    TRAFFIC.gate = gate
    assert click(plain, "Solve") == []
    assert talks["Zoom="] == talks["LeftMargin="] == {False}
    assert (
        talks["PrintArea="] == talks.get("Add", {True}) == {plain.application.vba_get("PrintCommunication")} == {True}
    )
    setup = plain.sheet("Summary").sheet.vba_get("PageSetup")
    assert 595 - setup.vba_get("LeftMargin") - setup.vba_get("RightMargin") >= 520  # A4, and what is laid out


def test_a_server_that_has_died_is_started_again(example):
    click(example, "Check")
    first = example.server_id()
    os.kill(first, signal.SIGTERM)
    assert click(example, "Solve") == []
    assert (example.server_id() != first, figure(example, "Summary", "Benefit")[:2]) == (True, BENEFIT)


def test_a_damaged_cache_in_the_temporary_folder_does_no_harm(example):
    click(example, "Check")
    shared = Path(tempfile.gettempdir(), "gen_py", "{}.{}".format(*sys.version_info), "dicts.dat")
    os.kill(example.server_id(), signal.SIGTERM)
    shared.parent.mkdir(parents=True, exist_ok=True)
    shared.write_bytes(b"half a pickle")
    try:
        assert click(example, "Solve") == []
    finally:
        shared.unlink()


def test_the_server_will_close_no_excel_when_it_ends(example):
    click(example, "Check")
    struck = "[setattr(__import__('xlwings')._xlwindows.Apps, 'cleanup', lambda: calls.append(1))"
    expression = f"(lambda calls: {struck}, __import__('atexit')._run_exitfuncs(), calls][-1])([])"
    assert example.in_server(expression) == "[]"
    os.kill(example.server_id(), signal.SIGTERM)


def test_the_other_buttons(example):
    set_setting(example, "Sweep steps", 2.0)
    set_setting(example, "Stress draws", 5.0)
    for button, sheet in {"Compare": "Comparison", "Sweep": "Sweep", "Analyse": "Analysis"}.items():
        assert click(example, button) == []
        assert (example.application.vba_get("ActiveSheet").name, bool(charts(example, sheet))) == (sheet, True)
    assert figure(example, "Analysis", "EVPI: a perfect forecast")[0] == pytest.approx(1.331e6, rel=1e-3)
    assert "1 warning" in click(example, "Check")[0]
    assert click(example, "Doctor")[0].startswith("All is well")


def test_levels_from_record(example):
    before = example.sheet("Flows").rows()
    assert len(click(example, "Levels", answer=win32con.IDNO)) == 1
    assert example.sheet("Flows").rows() == before
    assert "are replaced" in click(example, "Levels")[1]
    driest = sorted(([float(cell) for cell in row[1:]] for row in folder_tables(PAPER_EXAMPLE)["Record"][1:]), key=sum)[
        :3
    ]
    assert figure(example, "Flows", "River 1", "Low")[:2] == [end(year[0] for year in driest) for end in (min, max)]


def test_upgrade_lists_a_chart_sheet_as_not_copied(example):
    chart = Chart()
    chart.vba_set("Name", "My chart")
    example.application.vba_get("ActiveWorkbook").vba_get("Charts").vba_items().append(chart)
    assert "all of My chart" in click(example, "Upgrade")[0]


def test_a_program(excel):
    assert click(excel, "NewProgram") == click(excel, "Solve") == []
    assert figure(excel, "Summary", "Objective (max)")[:2] == pytest.approx([1984.025, 2369.978], rel=1e-5)


def test_the_district_from_its_template(excel):
    assert click(excel, "NewDistrict") == click(excel, "Solve") == []
    assert figure(excel, "Summary", "Plan range")[:2] == pytest.approx(
        pysolver.solve(pysolver.read(EXAMPLE)).case_benefits
    )
    assert [len(charts(excel, name)) for name in ("Schedule", "Storage")] == [1, 2]
    assert calls(excel, "Solve", "a repeat Solve of the district") <= MOST_CALLS["Solve of the district"]
    schedule = excel.sheet("Schedule")
    starts = [schedule.value(f"A{row}") for row in schedule.sheet.vba_get("HPageBreaks").rows]
    assert any(start.startswith("Low: what reaches each user") for start in starts)
    assert 60 <= schedule.sheet.vba_get("PageSetup").vba_get("Zoom") <= 100
    assert excel.sheet("Report").sheet.vba_get("PageSetup").vba_get("PrintArea").startswith("A4:")
    assert [excel.sheet(name).sheet.vba_get("Visible") for name in ("Network", "Targets")] == [-1, 0]


def test_a_record_is_imported_replayed_and_advised_on(excel, tmp_path):
    excel.open_workbook(write_book(tmp_path / "dam.xlsx", two_periods(Reservoirs=dam(Storage_now=1), **TWO_MONTHS)))
    (gauge := tmp_path / "débit.csv").write_text("Date,Flow\n2001-04-01,6\n2001-05-01,0\n2002-04-01,3\n")
    vars(excel.application)["typed"] = [str(gauge), "m3"]
    assert click(excel, "Record")[1] == "The record is imported."
    assert click(excel, "Replay") == click(excel, "ThisMonth") == []
    assert (figure(excel, "Replay", "2001")[0], len(charts(excel, "Replay"))) == (pytest.approx(100 - 30 * 4), 3)
    assert row_of(excel.sheet("This month").rows()[::-1], "Nile", "Rice")[2] == pytest.approx(4)


def test_from_an_empty_district_to_a_plan_and_an_upgraded_copy(excel, tmp_path):
    def press(button, *typed, **options):
        vars(excel.application)["typed"] = list(typed)
        return click(excel, button, **options)

    def enter(sheet, column, row, *values):
        for offset, value in enumerate(values):
            typed = value if isinstance(value, str) else float(value)
            excel.sheet(sheet).set_value(f"{chr(ord(column) + offset)}{row}", typed)

    assert "ten-day" in press("NewEmpty", "January", answer=win32con.IDNO)[0]
    walk(press, enter, lambda sheet: excel.sheet(sheet).rows(), tmp_path / "gauge.csv")
    earned = figure(excel, "Summary", "Plan range")[:2]
    assert str(Path.home() / "Documents" / "Empty district upgraded.xlsm") in press("Upgrade")[0]
    assert excel.application.vba_get("ActiveWorkbook").name.endswith("upgraded.xlsm")
    assert figure(excel, "Summary", "Plan range")[:2] == pytest.approx(earned)


def test_a_new_district_by_ten_days_of_the_solar_hijri_calendar(excel):
    vars(excel.application)["typed"] = ["مهر"]
    click(excel, "NewEmpty")
    names = [row[0] for row in excel.sheet("Periods").rows()[5:]]
    assert (len(names), names[:2], names[-1]) == (36, ["Mehr I", "Mehr II"], "Shahrivar III")
    for table in ("Flows", "Rules"):
        assert [header for header in excel.sheet(table).rows()[4] if header.endswith("I")] == names
