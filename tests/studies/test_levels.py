"""Levels from a gauge record, and writing them without losing the old ones."""

import io

import openpyxl
import pytest

import pysolver
from tests.helpers import edit_book, row_of, sheet_rows, tiny, write_book, write_folder

# By total, the years rank 3, 1, 6, 4, 2. Year 5 has a gap.
RECORD = [["Year", "A", "B"], [1, 5, 1], [2, 9, 9], [3, 1, 4], [4, 2, 8], [5, None, 0], [6, 4, 3]]
NILE = [["Year", "nile (m³)"], *([2000 + number, volume] for number, volume in enumerate((3, 9, 5, 6, 7)))]


def test_years_are_ranked_by_their_total(cli, tmp_path):
    answer = cli("levels", write_folder(tmp_path, {"Record": RECORD}), "--json").json
    assert answer["levels"] == [
        {"level": name, "probability": share} for name, share in (("Low", 0.2), ("Normal", 0.6), ("High", 0.2))
    ]
    assert [row["flow"] for row in answer["flows"]] == [[1, 1], [2, 5], [9, 9], [4, 4], [1, 8], [9, 9]]
    assert answer["warnings"][0] == "record.csv!B6: found a gap in 5; that year is left out."
    assert [path.name for path in tmp_path.iterdir()] == ["record.csv"]


@pytest.mark.parametrize("split", ["0.5,0.5", "50/50", "50%, 50%"])
def test_a_probability_is_the_share_of_years_that_the_level_got(cli, tmp_path, split):
    answer = cli("levels", write_folder(tmp_path, {"Record": RECORD}), "--json", "--split", split).json
    assert [level["probability"] for level in answer["levels"]] == [0.6, 0.4]


@pytest.mark.parametrize(
    ("tables", "split", "words"),
    [
        ({"Record": RECORD[:-1]}, "0.2,0.6,0.2", "4 complete years; expected at least 5"),
        ({"Record": RECORD}, "0.2,0.6", "add up to 1"),
        ({"Record": [*RECORD, [7, "#REF!", 1]]}, "1", "record.csv!B8"),
        ({"Record": [*RECORD, [7, 1, "1 2"]]}, "1", "record.csv!C8"),
        ({"Record": [*RECORD, [1, 1, 1]]}, "1", "record.csv!A8"),
        (tiny(Record=[["Year", "Niles"], [1, 1]]), "1", 'did you mean "Nile"'),
        (tiny(), "1", "no Record table"),
    ],
)
def test_faults(cli, tmp_path, tables, split, words):
    result = cli("levels", write_folder(tmp_path, tables), "--split", split, "--yes")
    assert result.status == 2
    assert words in result.err


def test_a_folder_is_written_only_when_agreed_and_keeps_its_old_files(cli, tmp_path, monkeypatch):
    old = (write_folder(tmp_path, tiny(Record=NILE)) / "flows.csv").read_bytes()
    for reply in ("", "n\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(reply))
        assert "Nothing was written" in cli("levels", tmp_path).err
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    cli("levels", tmp_path)
    cli("levels", tmp_path, "--yes")
    assert [(row.flow.low, row.flow.high) for row in pysolver.read(tmp_path).flows] == [(3, 3), (5, 7), (9, 9)]
    assert (tmp_path / "flows.csv.1.bak").read_bytes() == old


@pytest.mark.parametrize(("split", "count"), [("0.5,0.5", 2), ("0.2,0.2,0.2,0.2,0.2", 5)])
def test_the_templates_tables_shrink_and_grow(cli, template, split, count):
    assert cli("levels", template, "--yes", "--split", split).status == 0
    assert len(pysolver.read(template).levels) == count
    assert openpyxl.load_workbook(template)["Flows"].tables["Flows"].ref == f"A5:D{5 + 3 * count}"
    assert row_of(sheet_rows(template, "Previous levels 1"), "River 3", "High")[2:4] == [41, 48]


def test_cells_under_the_table_are_not_overwritten(cli, template):
    edit_book(template, lambda book: book["Flows"].__setitem__("A17", "mine"))
    before = template.read_bytes()
    assert "Flows!A17" in cli("levels", template, "--yes", "--split", "20/20/20/20/20").err
    assert template.read_bytes() == before


@pytest.mark.parametrize("absent", [(), ("Levels", "Flows")])
def test_a_plain_workbook_with_or_without_the_tables(cli, tmp_path, absent):
    book = write_book(
        tmp_path / "a.xlsx", {name: rows for name, rows in tiny(Record=NILE).items() if name not in absent}
    )
    assert cli("levels", book, "--output", tmp_path / "b.xlsx").status == 0
    assert pysolver.read(tmp_path / "b.xlsx").flows[1].flow == pysolver.Fuzzy(5, 7)


def test_a_record_alone_gives_a_workbook_to_fill_in(cli, tmp_path):
    assert cli("levels", write_folder(tmp_path / "in", {"Record": RECORD}), "--output", tmp_path / "a.xlsm").status == 0
    assert row_of(sheet_rows(tmp_path / "a.xlsm", "Flows"), "B", "Normal")[2:] == [1, 8]
