"""The empty district, its steps, and the shortcuts that make it quick to fill."""

import openpyxl
import pytest

import pysolver
from tests.districts.small import DISTRICT, EXAMPLE, two_periods
from tests.helpers import edit_book, errors, folder_tables, read, sheet_rows, write_folder
from tests.template.own_district import gauge_text


@pytest.fixture
def empty(cli, tmp_path):
    assert cli("new", tmp_path / "own.xlsm", "--district", "--empty").status == 0
    return tmp_path / "own.xlsm"


def test_there_is_nothing_to_delete(empty):
    book = openpyxl.load_workbook(empty)
    filled = {
        sheet.title: sum(bool(row[0].value) for row in sheet[6 : sheet.max_row + 1]) for sheet in book if sheet.tables
    }
    assert {name for name, rows in filled.items() if rows} == {"Periods", "Crop types", "Settings"}
    assert filled["Periods"] == 12
    assert not any("llustrative" in str(cell.value) for sheet in book for row in sheet.iter_rows() for cell in row)


def test_each_step_links_to_a_sheet_that_is_in_sight(empty):
    book = openpyxl.load_workbook(empty)
    linked = [cell.hyperlink.location.split("'")[1] for (cell,) in book["Start"]["A1:A40"] if cell.hyperlink]
    to_a_plan = ["Settings", "Periods", "Fields", "Rivers", "Levels", "Reservoirs", "Canals"]
    assert linked == [*to_a_plan, "Priorities", "Allocation rule", "Report"]
    assert {book[name].sheet_state for name in linked} == {"visible"}


def test_one_step_is_named_and_no_empty_table(empty):
    (message,) = errors(empty).values()
    assert "step 2" in message


@pytest.mark.parametrize(
    "flags", [["--empty"], ["--empty", "--program"], ["--empty", "--district", "--from", DISTRICT]]
)
def test_empty_is_for_a_new_district_alone(cli, tmp_path, flags):
    result = cli("new", tmp_path / "a.xlsm", *flags)
    assert (result.status, "--empty goes with --district" in result.err) == (2, True)


def test_a_record_comes_in_first_time_and_adds_its_river(cli, empty, tmp_path):
    (gauge := tmp_path / "gauge.csv").write_text(gauge_text())
    assert "--river" in cli("record", empty, gauge, "--unit", "m3", "--yes").err
    for river in ("River 3", "River 4", "river 3"):
        assert cli("record", empty, gauge, "--unit", "m3", "--river", river, "--yes").status == 0
    assert [row[0] for row in sheet_rows(empty, "Rivers")[5:]] == ["River 3", "River 4"]
    assert openpyxl.load_workbook(empty)["Rivers"].tables["Rivers"].ref.endswith("7")
    assert "mistyped" in cli("record", empty, gauge, "--unit", "m3", "--river", "Rivers 3", "--yes").err
    assert cli("levels", empty, "--yes").status == 0
    assert [row[:3] for row in sheet_rows(empty, "Flows")[5:7]] == [
        ["River 3", "Low", "[11, 12]"],
        ["River 3", "Normal", "[13, 18]"],
    ]


def test_a_folder_gets_its_new_river_too(cli, tmp_path):
    folder = write_folder(tmp_path / "case", folder_tables(DISTRICT))
    (gauge := tmp_path / "gauge.csv").write_text(gauge_text())
    assert cli("record", folder, gauge, "--unit", "MCM", "--river", "Side stream", "--yes").status == 0
    assert [row[0] for row in folder_tables(folder)["Rivers"][3:]] == ["Aquifer", "Side stream"]


def fields_alone():
    tables = folder_tables(DISTRICT)
    return {name: rows for name, rows in tables.items() if name not in ("Crops", "Needs", "Alternatives", "Scenarios")}


def test_no_canals_is_every_canal():
    tables = fields_alone()
    every = [[river[0], field[0]] for field in tables["Fields"][1:] for river in tables["Rivers"][1:]]
    case = read(tables | {"Canals": [["River", "Crop"]]})
    assert case == read(tables | {"Canals": [["River", "Crop"], *every]})
    assert [warning.expected for warning in case.warnings] == ["every field draws on every river"]


@pytest.mark.parametrize("policy", ["standard", "allocation rule"])
@pytest.mark.parametrize("command", [["solve"], ["releases"], ["releases", "--as-of", "May 2009"]])
def test_no_canals_gives_what_every_canal_gives(cli, tmp_path, command, policy):
    tables = folder_tables(EXAMPLE)
    del tables["Crops"], tables["Scenarios"]
    tables["Priorities"].pop(1)
    tables["Record"][1:] = [row for row in tables["Record"][1:] if row[0] in ("2021", *map(str, range(2005, 2010)))]
    every = [[river[0], field[0]] for field in tables["Fields"][1:] for river in tables["Rivers"][1:]]
    answers = []
    for name, canals in {"implied": [], "listed": every}.items():
        case = write_folder(tmp_path / name, tables | {"Canals": [["River", "Crop"], *canals]})
        answers.append(cli(command[0], case, *command[1:], "--set", f"Policy={policy}", "--json").json)
        del answers[-1]["warnings"]
    assert answers[0] == answers[1]


def test_a_row_of_crops_still_needs_its_canal():
    with pytest.raises(pysolver.InputError, match="a row with a Target for Rice"):
        read(two_periods(Canals=[["River", "Crop", "Target"]]))


def test_a_season_of_a_few_months_needs_no_other_sheet_touched(cli, empty, tmp_path):
    def summer_alone(book):
        for row in range(6, 18):
            month = {6: "May", 7: "Jun", 8: "Jul", 9: "Aug"}.get(row)
            book["Periods"].cell(row, 1).value = month
            book["Periods"].cell(row, 2).value = month and 100
        for column, value in enumerate(["Millet", "Millet", "May", 1, 0, 1e-4, 5e6, 5e6], 1):
            book["Fields"].cell(6, column, value)

    edit_book(empty, summer_alone)
    assert "step 4" in cli("solve", empty).err
    (gauge := tmp_path / "gauge.csv").write_text(gauge_text())
    assert cli("record", empty, gauge, "--unit", "m3", "--river", "Tana", "--yes").status == 0
    assert cli("levels", empty, "--yes").status == 0
    assert cli("solve", empty, "--json").json["plan_range"] == pytest.approx([500, 500])


@pytest.mark.parametrize("has_old_flows", [False, True])
def test_levels_fills_flows_after_the_periods_are_retyped(has_old_flows, cli, tmp_path):
    periods = ["Mehr", "Aban", "Azar", "Dey", "Bahman", "Esfand", *(f"Month {number}" for number in range(7, 13))]

    def retype(book):
        for row, name in enumerate(periods, 6):
            book["Periods"].cell(row, 1, name), book["Periods"].cell(row, 4, 30)
        book["Rivers"]["A6"] = "Aji"
        book["Record"]["C5"] = "Aji"
        for row, (year, name) in enumerate(((year, name) for year in range(1390, 1400) for name in periods), 6):
            for column, value in enumerate((year, name, year - 1380), 1):
                book["Record"].cell(row, column, value)
        for column, value in enumerate(["Aji", "Old", *[1] * 12] if has_old_flows else [], 1):
            book["Flows"].cell(6, column, value)

    cli("new", path := tmp_path / "a.xlsm", "--district", "--empty")
    edit_book(path, retype)
    assert cli("levels", path, "--yes").status == 0
    header, low = sheet_rows(path, "Flows")[4:6]
    assert (header[:14], low[:3]) == (["River", "Level", *periods], ["Aji", "Low", "[10, 11]"])
