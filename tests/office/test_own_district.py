"""From an empty workbook to a plan, Upgrade, and what the example says of itself, in LibreOffice."""

import shutil
from pathlib import Path

import pytest

import pysolver
from tests.case.test_calendars import PERSIAN, year_from
from tests.helpers import CASES, row_of, sheet_rows
from tests.office.test_ribbon import banner, click
from tests.template.own_district import walk, walk_on_to_a_rule

pytestmark = pytest.mark.office


def tabs(book):
    return [name for name in book.calc.Sheets.ElementNames if book.calc.Sheets.getByName(name).IsVisible]


def test_the_tutorials_path(open_book, cli, tmp_path):
    cli("new", tmp_path / "own.xlsm", "--district", "--empty")
    book = open_book(tmp_path / "own.xlsm")
    user = (
        lambda button, *typed: click(book, f"OnPysolver{button}", typed=typed).of("alert"),
        lambda sheet, column, row, *values: book.type(f"{sheet}!{column}{row}", *values),
        book.rows,
    )
    walk(*user, tmp_path / "gauge.csv")
    assert tabs(book)[tabs(book).index("Report") :][:6] == [
        "Report",
        "Summary",
        "Network",
        "Crop water",
        "Schedule",
        "Storage",
    ]
    assert not any(name.startswith("Previous record") for name in book.calc.Sheets.ElementNames)
    book.type("Rivers!F6", "Athi")
    assert banner(book, "Network").startswith("OUT OF DATE")
    click(book, "OnPysolverCheck")
    assert any("▼ flows into Athi" in row for row in book.rows("Network"))
    walk_on_to_a_rule(*user)


def test_the_example_has_few_tabs_and_its_rows_are_no_taller_than_they_need(example):
    assert click(example, "OnPysolverSolve").of("activate") == ["Report"]
    assert len(tabs(example)) <= 20
    breaks = example.calc.Sheets.getByName("Schedule").RowPageBreaks
    starts = [example.cell(f"Schedule!A{found.Position + 3}").String for found in breaks if found.ManualBreak]
    assert [text.partition(":")[0] for text in starts[:2]] == ["Normal", "High"]
    rows = example.calc.Sheets.getByName("Network").Rows
    assert {round(rows.getByIndex(row).Height / 35.28) for row in range(1, 30)} == {15}
    example.type("Reservoirs!B6", 40)
    assert example.cell("Report!A5").String.startswith("OUT OF DATE")
    example.type("Scenarios!A7", "Raise the dam")
    assert click(example, "OnPysolverCompareHistory").of("activate") == ["Comparison"]
    assert ("Comparison" in tabs(example), example.charts("Comparison")) == (True, 3)


def test_a_remark_goes_with_the_data_that_it_is_about(example):
    district = example

    def remarks():
        district.calc.calculateAll()
        start = any("illustrative" in str(row[0]) for row in district.rows("Start"))
        return [start, *(bool(district.cell(f"{name}!A3").String) for name in ("Fields", "Flows", "Record", "Canals"))]

    assert remarks() == [True] * 5
    district.type("Fields!A6", "Rice", "Rice", "Jun", 1, 10, 20)
    district.type("Record!C6", 77)
    assert remarks() == [False, False, True, False, True]
    click(district, "OnPysolverLevels")
    assert remarks() == [False, False, False, False, True]


def test_upgrade_copies_unsaved_inputs_and_solves_them(open_book, tmp_path):
    (old,) = (CASES / "version-2").glob("*.xlsm")
    book = open_book(shutil.copyfile(old, tmp_path / "old.xlsm"))
    book.type("Reservoirs!B6", 35)
    book.type("Reservoirs!K2", "Ask the board")
    cell = book.cell("Rivers!A6")
    cell.Spreadsheet.Annotations.insertNew(cell.CellAddress, "Gauged since 1980")
    click(book, "OnPysolverSolve")
    copies = [Path(click(book, "OnPysolverUpgrade").of("opened")[0]) for _ in range(2)]
    assert [path.name for path in copies] == ["old upgraded.xlsm", "old upgraded 2.xlsm"]
    left_behind = [["Reservoirs", "K2", "Ask the board"], ["Rivers", "A6", "a comment: Gauged since 1980"]]
    assert sheet_rows(copies[0], "Not copied")[5:] == left_behind
    case = pysolver.read(copies[0])
    assert (case.settings.format_version, case.reservoirs[0].capacity, banner(book)) == (5, 35, "")
    earned = row_of(book.rows("Summary"), "Plan range")[1:3]
    assert row_of(sheet_rows(copies[0], "Summary"), "Plan range")[1:3] == pytest.approx(earned)


def test_check_inputs_lets_the_headers_follow_retyped_periods(open_book, cli, tmp_path):
    cli("new", tmp_path / "own.xlsm", "--district", "--empty")
    book = open_book(tmp_path / "own.xlsm")
    names = year_from(7, PERSIAN)
    for row, name in enumerate(names, 6):
        book.type(f"Periods!A{row}", name)
    assert "do not follow Periods" in click(book, "OnPysolverCheck").of("alert")[0]
    for table in ("Flows", "Rules"):
        assert [header for header in book.rows(table)[4] if not header.isascii()] == names
    assert "do not follow Periods" not in click(book, "OnPysolverCheck").of("alert")[0]
