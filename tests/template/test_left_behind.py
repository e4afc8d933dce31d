"""A copy in today's template loses nothing without listing it."""

import shutil

import openpyxl
import pytest
from openpyxl.comments import Comment

import pysolver
from tests.helpers import CASES, ROOT, edit_book, sheet_rows, tiny, write_book, write_folder

RELEASED = [*sorted(CASES.glob("version-*/*.xlsm")), ROOT / "xlsm_template" / "empty.xlsm"]


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name} {path.name}")
def test_nothing_of_a_released_template_is_called_left_behind(path, cli, tmp_path):
    result = cli("new", tmp_path / "copy.xlsm", "--from", path)
    assert (result.status, "not copied" in result.err) == (0, False)


def test_what_the_user_added_is_listed_by_cell(cli, template, tmp_path):
    def add(book):
        book["Settings"]["C6"] = "The board chose this"
        book["Crops"]["M7"] = 1234
        book["Crops"]["A6"].comment = Comment("Mostly durum", "an engineer")
        book.create_sheet("My budget")["A1"] = 5

    edit_book(template, add)
    result = cli("new", tmp_path / "copy.xlsm", "--from", template)
    assert "Settings!C6, Crops!M7, Crops!A6 and all of My budget" in result.err
    assert sheet_rows(tmp_path / "copy.xlsm", "Not copied")[5:] == [
        ["Settings", "C6", "The board chose this"],
        ["Crops", "M7", "1234"],
        ["Crops", "A6", "a comment: Mostly durum"],
        ["My budget", "", "the whole sheet"],
    ]
    assert pysolver.read(tmp_path / "copy.xlsm") == pysolver.read(template)


def test_a_file_that_is_no_table_is_listed(cli, tmp_path):
    folder = write_folder(tmp_path / "case", tiny(Budget=[["Item"], ["Pumps"]]))
    assert "all of budget.csv" in cli("new", tmp_path / "copy.xlsx", "--from", folder).err


def test_a_copy_is_never_written_over_its_original(cli, template):
    before = shutil.copy(template, template.with_name("before.xlsm")).read_bytes()
    result = cli("new", template, "--from", template.parent / "." / template.name, "--force")
    assert ("onto itself" in result.err, template.read_bytes()) == (True, before)


def test_note_columns_that_differ_only_in_case_are_both_kept(cli, tmp_path):
    crops = [["Crop", "Benefit", "Shortage cost", "Source", "source"], ["Rice", 10, 30, "a survey", "a guess"]]
    cli("new", tmp_path / "copy.xlsx", "--from", write_book(tmp_path / "old.xlsx", tiny(Crops=crops)))
    assert "Crops" in openpyxl.load_workbook(tmp_path / "copy.xlsx")["Crops"].tables
    header, row = sheet_rows(tmp_path / "copy.xlsx", "Crops")[4:6]
    assert (header[-2:], row[-2:]) == (["Source", "source 2"], ["a survey", "a guess"])
