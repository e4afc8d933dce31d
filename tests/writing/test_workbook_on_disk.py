"""Solving a file replaces our sheets, and loses nothing else."""

import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from openpyxl.workbook.protection import WorkbookProtection

from pysolver.excel.safe_xlwings import xw as xlwings
from pysolver.ooxml.package import Package
from pysolver.writing.canvas import blank_canvas
from pysolver.writing.files import write_bytes
from tests.helpers import ROOT, edit_book, parts, rewrite, row_of, sheet_rows, tiny, write_book

SHARED_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"}


def users_book(path):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in tiny().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=2*3", book.add_format({"italic": True, "num_format": "0.000"}), 6)
        own = book.add_worksheet("summary")
        own.write_column("A1", [1, 2, 3])
        own.add_sparkline("B1", {"range": "A1:A3"})
        own.insert_textbox("D1", "mine")
        own.write_comment("A1", "mine")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=summary!$A$1:$A$3"})
        own.insert_chart("D9", chart)
        book.add_custom_ui(ROOT / "addin" / "ribbon.xml")
    return path


@pytest.mark.filterwarnings("ignore:Sparkline Group extension")  # openpyxl cannot read them
def test_every_part_of_the_users_file_is_kept(cli, tmp_path):
    path = users_book(tmp_path / "a.xlsx")
    before = parts(path)
    assert cli("solve", path).status == 0
    after = parts(path)
    assert {name for name in before if after[name] != before[name]} == SHARED_PARTS
    assert row_of(sheet_rows(path, "Summary (pysolver)"), "Benefit")[1:3] == pytest.approx([60, 60])
    cell = openpyxl.load_workbook(path)["Flows"]["C2"]
    assert (cell.font.italic, cell.number_format) == (True, "0.000")


def test_solving_again_changes_nothing_and_keeps_the_macros(cli, template):
    macros = parts(template)["xl/vbaProject.bin"]
    cli("solve", template)
    once = parts(template)
    cli("solve", template)
    twice = parts(template)
    assert twice["xl/vbaProject.bin"] == macros
    assert twice.keys() == once.keys()
    assert {name for name in once if twice[name] != once[name]} <= {"[Content_Types].xml"}
    assert b'codeName="Sheet12"' in twice["xl/worksheets/sheet12.xml"]


def test_results_and_charts_follow_the_rows(cli, template):
    cli("solve", template)

    def remove_a_level(book):
        book["Levels"]["B7"] = 0.8
        for sheet, row in (("Levels", 8), ("Flows", 8), ("Flows", 11), ("Flows", 14)):
            for cell in book[sheet][row]:
                cell.value = None

    edit_book(template, remove_a_level)
    assert cli("solve", template).status == 0
    assert not any("High" in row for row in sheet_rows(template, "Allocations"))
    charts = [text.decode() for name, text in parts(template).items() if re.fullmatch(r"xl/charts/chart\d+\.xml", name)]
    assert len(charts) == 4  # Start, Summary and two levels
    cells = openpyxl.load_workbook(template)["Charts"]
    first, last = re.search(r"Charts!\$A\$(\d+):\$A\$(\d+)", "".join(charts)).groups()
    assert (cells[f"A{first}"].value, cells[f"A{last}"].value) == ("Wheat", "Apple")


def test_a_workbook_saved_by_excel(cli, tmp_path):
    """xlwings ships one. Our tables go in as plain sheets first."""
    from pysolver.grids.workbook_file import WorkbookFile
    from pysolver.writing.workbook_file import FileWriter

    path = Path(shutil.copy(Path(xlwings.__file__).with_name("quickstart_standalone.xlsm"), tmp_path))
    before = parts(path)
    writer = FileWriter(WorkbookFile.open(path))
    for name, rows in tiny().items():
        canvas = blank_canvas(name, "")
        canvas.cells = {
            (row, column): value for row, line in enumerate(rows, 1) for column, value in enumerate(line, 1)
        }
        writer.write(canvas)
    writer.save(path)
    assert cli("solve", path).status == 0
    assert {name for name in before if parts(path)[name] != before[name]} == SHARED_PARTS
    assert row_of(sheet_rows(path, "Summary"), "Benefit")[1] == pytest.approx(60)


def test_a_calculation_chain_is_dropped_with_its_links(cli, template):
    package = Package(template.read_bytes(), "")
    package.put(
        "xl/calcChain.xml", b"<calcChain/>", "application/vnd.openxmlformats-officedocument.spreadsheetml.calcChain+xml"
    )
    package.link("xl/workbook.xml", "calcChain", "xl/calcChain.xml")
    with template.open("wb") as file:
        package.write(file)
    cli("solve", template)
    assert not any(b"calcChain" in content for content in parts(template).values())


@pytest.mark.parametrize(("cell", "value", "status", "kind"), [("B6", "x", 2, "Error"), ("J13", 1, 3, "No plan")])
def test_a_failure_goes_to_checks_and_marks_the_earlier_results(cli, template, cell, value, status, kind):
    cli("solve", template)

    def spoil(book):
        book["Crops"][cell] = value
        for row in (27, 28, 29):
            book["Alternatives"][f"G{row}"] = book["Alternatives"][f"H{row}"] = 0
            book["Alternatives"][f"J{row}"] = 0

    edit_book(template, spoil)
    targets = sheet_rows(template, "Targets")[4:]  # Only now: openpyxl saves a digit fewer.
    result = cli("solve", template)
    assert (result.status, result.out) == (status, "")
    assert sheet_rows(template, "Checks")[5][0] == kind
    assert sheet_rows(template, "Targets")[4:] == targets
    assert sheet_rows(template, "Targets")[1][0].startswith("OUT OF DATE")


def test_an_override_is_shown_and_not_saved(cli, template):
    cli("solve", template, "--set", "Method=robust")
    assert "Method=robust" in sheet_rows(template, "Summary")[1][0]
    assert row_of(sheet_rows(template, "Settings"), "Method")[1] == "fuzzy"


def lock_structure(book):
    book.security = WorkbookProtection(lockStructure=True)


def fill_disk(monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)


OBSTACLES = {
    "open in Excel": lambda path, monkeypatch: path.with_name(f"~${path.name}").touch(),
    "read-only": lambda path, monkeypatch: path.chmod(0o444),
    "Targets in plan.xlsm is protected": lambda path, monkeypatch: edit_book(
        path, lambda book: book["Targets"].protection.enable()
    ),
    "cannot be added": lambda path, monkeypatch: edit_book(path, lock_structure),
    "No space left": lambda path, monkeypatch: fill_disk(monkeypatch),
    "upgrade pysolver": lambda path, monkeypatch: edit_book(
        path, lambda book: book["Settings"].cell(book["Settings"].max_row, 2, 6)
    ),
    "password to modify": lambda path, monkeypatch: rewrite(
        path,
        "xl/workbook.xml",
        lambda xml: xml.replace("<workbookPr", '<fileSharing reservationPassword="AB12"/><workbookPr'),
    ),
}


@pytest.mark.parametrize("message", OBSTACLES)
def test_an_obstacle_leaves_the_original_whole(cli, template, monkeypatch, message):
    OBSTACLES[message](template, monkeypatch)
    before = template.read_bytes()
    neighbours = set(template.parent.iterdir())
    result = cli("solve", template)
    assert (result.status, template.read_bytes(), set(template.parent.iterdir())) == (2, before, neighbours)
    assert message in result.err


def test_a_process_killed_while_writing_leaves_the_original_whole(template):
    before = template.read_bytes()
    script = "import os, shutil; from pysolver.cli import main; shutil.copyfileobj = lambda *a: os._exit(9); main()"
    assert (
        subprocess.run([sys.executable, "-c", script, "solve", template], cwd=ROOT, capture_output=True).returncode == 9
    )
    assert template.read_bytes() == before


def test_a_file_saved_during_the_solve_is_not_overwritten(cli, template, monkeypatch):
    monkeypatch.setattr("pysolver.cli.solving.page_text", lambda page: template.write_bytes(b"newer"))
    assert "changed by another program" in cli("solve", template).err
    assert template.read_bytes() == b"newer"


def test_an_unrelated_workbook_is_not_written_in(cli, tmp_path):
    path = write_book(tmp_path / "budget.xlsx", {"Budget": [[1]]})
    before = path.read_bytes()
    assert (cli("solve", path).status, path.read_bytes()) == (2, before)


def test_the_next_write_removes_the_draft_of_one_that_was_killed(tmp_path):
    def killed_while_writing(name):
        code = "import os, sys; from pathlib import Path; from pysolver.writing.files import write_atomically as write"
        subprocess.run([sys.executable, "-c", f"{code}; write(Path(sys.argv[1]), lambda file: os._exit(9))", name])

    killed_while_writing(tmp_path / "other.xlsx")
    (of_another_file,) = tmp_path.iterdir()
    killed_while_writing(tmp_path / "plan.xlsx")
    (tmp_path / ".pysolver-0123abcd.tmp").touch()
    write_bytes(tmp_path / "plan.xlsx", b"whole")
    assert set(tmp_path.iterdir()) == {tmp_path / "plan.xlsx", of_another_file}
    os.utime(of_another_file, (0, 0))
    write_bytes(tmp_path / "plan.xlsx", b"whole")
    assert not of_another_file.exists()
