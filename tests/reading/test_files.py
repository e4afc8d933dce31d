"""The same case from CSV files and workbooks, however they were saved; and files that must be refused."""

import datetime
import re
import zipfile

import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table

import pysolver
from tests.helpers import (
    AJABSHIR,
    CASES,
    edit_book,
    errors,
    folder_tables,
    random_tables,
    read,
    rewrite,
    row_of,
    sheet_rows,
    tiny,
    two_levels,
    write_book,
    write_folder,
)

FIRST_SHEET = "xl/worksheets/sheet1.xml"


def named(*names):
    return tiny(
        Crops=[["Crop", "Benefit", "Shortage cost"], *([name, 10, 30] for name in names)],
        Canals=[["River", "Crop", "Target"], *(["Nile", name, 0.25] for name in names)],
    )


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ("گندم", "Maïs")) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("cp1252", ("Maïs", "Blé d’été")),
        ("cp1256", ("گندم", "جو", "بادام")),
        ("cp932", ("こむぎ", "りんご", "たまねぎ")),
        ("cp1251", ("Пшеница", "Ячмень", "Картофель")),
    ],
)
def test_encodings_and_delimiters(tmp_path, encoding, names, delimiter):
    case = pysolver.read(write_folder(tmp_path, named(*names), encoding, delimiter))
    assert case == read(named(*names))
    assert bool(case.warnings) == encoding.startswith("cp")


@pytest.mark.parametrize(
    ("encoding", "names", "shown"), [("cp1252", ("Maïs", "Blé"), "1252"), ("gbk", ("小麦", "苹果", "马铃薯"), "gbk")]
)
def test_a_guessed_code_page_is_named_in_full(tmp_path, encoding, names, shown):
    case = pysolver.read(write_folder(tmp_path, named(*names), encoding, ","))
    assert f"code page {shown}." in str(case.warnings[0])


def test_a_european_folder(tmp_path):
    tables = {
        name: [[re.sub(r"(\d)\.(\d)", r"\1,\2", cell) for cell in row] for row in rows]
        for name, rows in folder_tables(AJABSHIR).items()
    }
    tables["Crops"][1][1] = "2.217"
    assert pysolver.read(write_folder(tmp_path, tables, delimiter=";")) == pysolver.read(AJABSHIR)


def test_a_declared_delimiter_and_a_file_name_in_capitals(tmp_path):
    (write_folder(tmp_path, tiny()) / "crops.csv").unlink()
    (tmp_path / "CROPS.CSV").write_text("sep=;\nCrop;Benefit;Shortage cost\nRice;10;30\n")
    assert pysolver.read(tmp_path) == read(tiny())


def test_an_empty_optional_file_is_pointed_out(tmp_path):
    (write_folder(tmp_path, tiny()) / "settings.csv").touch()
    assert str(pysolver.read(tmp_path).warnings[0]).startswith("settings.csv: found an empty file")


def test_an_unquoted_comma_is_not_read_as_the_next_column(tmp_path):
    (write_folder(tmp_path, tiny()) / "crops.csv").write_text("Crop,Benefit,Shortage cost\nRice,10,5,30\n")
    assert "quotes" in errors(tmp_path)["crops.csv!D2"]


def test_a_moved_table_with_a_totals_row_and_a_neighbour(tmp_path):
    def move(book):
        del book["Crops"]
        sheet = book.create_sheet("Data")
        for row in [
            [],
            [None, "Crop", "Benefit", "Shortage cost", None, "Benefit"],
            [None, "Rice", 10, 30],
            [None, "All", 10, 30],
        ]:
            sheet.append(row)
        sheet.add_table(Table(displayName="crops", ref="B2:D4", totalsRowCount=1))

    assert pysolver.read(write_book(tmp_path / "a.xlsx", tiny(), move)) == read(tiny())


def test_rows_typed_under_a_table_that_did_not_grow(template):
    def add(book):
        book["Crops"].append(["Rice", 1, 2, 0, 0, 3, 4])
        book["Crops"]["A17"] = "A remark further down."

    edit_book(template, add)
    assert [crop.name for crop in pysolver.read(template).crops][-2:] == ["Apple", "Rice"]


def test_merges_formats_and_a_stray_cell_in_the_last_row(tmp_path):
    tables = tiny(**two_levels(4.123456789, 8))

    def dress(book):
        book["Flows"].merge_cells("A2:A3")
        book["Flows"]["C2"].number_format = '#,##0.00 "m3/day"'
        book["Crops"]["B2"].number_format = "[$Rial-429] #,##0;[Red]-#,##0"
        book["Levels"]["B2"].number_format = "0%"
        book["Crops"]["XFD1048576"].font = Font(bold=True)
        book["Rivers"]["XFD1048576"] = "stray"

    assert pysolver.read(write_book(tmp_path / "a.xlsx", tables, dress)) == read(tables)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("#N/A", "#N/A"),
        ("#DIV/0!", "#DIV/0!"),
        ("=1+1", "no stored value"),
        (True, "TRUE"),
        (datetime.date(2026, 3, 5), "a date"),
    ],
)
def test_odd_cells_are_refused_even_in_an_optional_column(template, value, words):
    edit_book(template, lambda book: book["Canals"].__setitem__("E9", value))
    assert words in errors(template)["Canals!E9"]


def test_a_formula_is_read_by_its_stored_value_but_not_by_a_made_up_zero(tmp_path):
    def save(*stored):
        with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
            for name, rows in tiny().items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            sheet.write_formula("C2", "=2*3", None, *stored)
        return tmp_path / "a.xlsx"

    assert pysolver.read(save(6)) == read(tiny())
    assert "no stored value" in errors(save())["Flows!C2"]


def test_prefixed_xml_without_cell_addresses(tmp_path):
    def strip(xml):
        xml = re.sub(r' r="\w+"', "", xml).replace("xmlns=", "xmlns:x=")
        return re.sub(r"<(/?)(?=[a-zA-Z])", r"<\1x:", xml)

    rewrite(write_book(tmp_path / "a.xlsx", tiny()), FIRST_SHEET, strip)
    assert pysolver.read(tmp_path / "a.xlsx") == read(tiny())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a workbook"),
        (b"Crop,Benefit", "not a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "encrypted"),
        (None, "damaged"),
    ],
)
def test_files_that_are_no_workbook(cli, template, content, words):
    content = template.read_bytes()[:9000] if content is None else content
    template.write_bytes(content)
    result = cli("solve", template)
    assert (result.status, template.read_bytes()) == (2, content)
    assert words in result.err


def test_a_damaged_sheet(tmp_path):
    rewrite(write_book(tmp_path / "a.xlsx", tiny()), FIRST_SHEET, lambda xml: xml[:-40])
    assert "damaged" in errors(tmp_path / "a.xlsx")["a.xlsx!"]


def test_a_million_empty_lines_at_the_end_of_a_csv_file(tmp_path):
    with (write_folder(tmp_path, tiny()) / "crops.csv").open("a") as file:
        file.write(",,\r\n" * 1_048_574)
    assert pysolver.read(tmp_path) == read(tiny())


def test_a_sheet_stuffed_with_other_markup(tmp_path):
    book = write_book(tmp_path / "a.xlsx", tiny())
    rewrite(book, FIRST_SHEET, lambda xml: xml.replace("</sheetData>", "<z/>" * 1_100_000 + "</sheetData>"))
    assert "too many cells or formats" in errors(book)["a.xlsx!"]


def test_input_past_the_limits(tmp_path):
    book = write_book(tmp_path / "a.xlsx", tiny())
    rewrite(
        book,
        FIRST_SHEET,
        lambda xml: xml.replace("</sheetData>", "<row><c><v>1</v></c></row>" * 60_000 + "</sheetData>"),
    )
    assert "50,000 rows" in errors(book)["Crops!"]
    rewrite(book, FIRST_SHEET, lambda xml: xml + " " * 70 * 2**20)
    assert "too large when unpacked" in errors(book)["a.xlsx!"]
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("big", b"")
        archive.getinfo("big").file_size = 2**31 - 1
    assert "1,024 MB" in errors(book)["a.xlsx!"]
    assert "50,000 rows" in errors(write_folder(tmp_path / "b", tiny(Rivers=[["River"]] * 60_000)))["rivers.csv!"]


@pytest.mark.parametrize("seed", range(15))
def test_random_cases_survive_every_route(cli, tmp_path, seed):
    tables = random_tables(seed)
    case = read(tables)
    assert pysolver.read(write_folder(tmp_path / "csv", tables)) == case
    assert cli("new", tmp_path / "a.xlsm", "--from", tmp_path / "csv").status == 0
    assert pysolver.read(tmp_path / "a.xlsm") == case
    assert cli("export", tmp_path / "a.xlsm", tmp_path / "again").status == 0
    assert pysolver.read(tmp_path / "again") == case


def test_any_name_survives_to_the_results_and_back(cli, tmp_path):
    names = [
        "گندم",
        "Maïs",
        "2nd rice",
        "1",
        "x" * 150,
        "Winter wheat",
        "Winter-wheat",
        "=1+1",
        "+x",
        "@x",
        "-x",
        "1-2",
        "007",
    ]
    names += ["TRUE", "Mar-1", "'quoted", 'a "b", c; <d> & e', "<r>x</r>", "a\x01b", "_x0041_", "{=1}", "http://x"]
    case = read(named(*names))
    book = tmp_path / "a.xlsm"
    again = tmp_path / "again"
    assert cli("solve", write_folder(tmp_path / "csv", named(*names)), "--output", book).status == 0
    written = [row[1] for row in sheet_rows(book, "Targets")[5:]]
    written = written[: len(names)]
    assert written[:18] + written[20:] == names[:18] + names[20:]  # openpyxl leaves _x0001_ escapes as they are.
    assert cli("export", book, again).status == 0
    assert pysolver.read(book) == pysolver.read(again) == case
    assert [row[0] for row in folder_tables(again)["Crops"][8:13]] == ["'=1+1", "'+x", "'@x", "'-x", "'1-2"]
    assert (again / "upper.lp").read_text().isascii()


def test_the_number_one_is_a_name(tmp_path):
    tables = named(1) | {"Canals": named("1")["Canals"]}
    assert pysolver.read(write_book(tmp_path / "a.xlsx", tables)).crops[0].name == "1"


def test_the_frozen_version_1_inputs_still_open(cli, tmp_path):
    frozen = CASES / "version-1"
    assert pysolver.read(frozen / "water.xlsm") == pysolver.read(frozen / "water")
    for command in ("compare", "solve"):
        assert cli(command, frozen / "water.xlsm", "--output", tmp_path / "a.xlsm").status == 0
    assert row_of(sheet_rows(tmp_path / "a.xlsm", "Summary"), "Benefit")[1:3] == pytest.approx(
        [2739.604e6, 2771.856e6], rel=1e-5
    )
    assert cli("levels", frozen / "water.xlsm", "--json").json == cli("levels", frozen / "water", "--json").json
    assert cli("solve", frozen / "program.xlsm", "--json").json["objective"] == pytest.approx(
        [1984.025, 2369.978], rel=1e-5
    )
