"""What an engineer sees of the district example, and hands on."""

import re

import openpyxl
import pytest

import pysolver
from tests.districts.small import DISTRICT, EXAMPLE, two_periods
from tests.helpers import ROOT, copy_of, edit_book, folder_tables, sheet_rows, tiny, write_folder

BUTTONS = {"compare": "Comparison", "sweep": "Sweep", "releases": "This month", "replay": "Replay"}
BUTTONS |= {"analyse": "Analysis", "find-rule": "Rule search"}


def tabs(path):
    return [sheet.title for sheet in openpyxl.load_workbook(path) if sheet.sheet_state == "visible"]


@pytest.fixture
def solved(cli, tmp_path):
    cli("new", tmp_path / "a.xlsm", "--district")
    assert cli("solve", tmp_path / "a.xlsm").status == 0
    return tmp_path / "a.xlsm"


def test_few_tabs_with_report_first_and_the_rest_on_the_ribbon(solved):
    shown = tabs(solved)
    book = openpyxl.load_workbook(solved)
    assert len(shown) <= 20
    assert shown[shown.index("Report") :] == ["Report", "Summary", "Network", "Crop water", "Schedule", "Storage"]
    assert {name.replace("-", " ").capitalize() for name in folder_tables(EXAMPLE)} - set(shown) == {
        "Crop types",
        "Lakes",
    }
    on_ribbon = re.findall(r'tag="(.+?)"', (ROOT / "addin/ribbon.xml").read_text())
    by_buttons = {*BUTTONS.values(), "Solve inputs", "Sub-models"}
    assert set(book.sheetnames) - set(shown) - by_buttons <= set(on_ribbon) <= set(book.sheetnames)


@pytest.mark.wide
def test_each_button_works_first_time_and_shows_its_sheet(cli, solved):
    assert cli("levels", solved, "--yes").status == 0
    for command, sheet in BUTTONS.items():
        result = cli(command, solved)
        assert (result.status, sheet in tabs(solved), "Nothing varies" in result.err) == (0, True, False)


@pytest.mark.wide
def test_the_rule_carries_the_example_through_a_drought_of_several_years(cli):
    rule = cli("compare", EXAMPLE, "--replay", "--json").json["scenarios"]
    base, *options = (scenario["replay"] for scenario in rule)
    final = {row["year"]: row["share"] for row in base["announcements"] if row["priority"] == 3}
    assert [year for year, share in final.items() if share <= 0.5] == ["2008", "2009", "2010"]
    assert base["not_honoured"] == []
    assert all(abs(option["mean_benefit"] / base["mean_benefit"] - 1) > 0.005 for option in options)


def test_replay_says_that_fallow_land_is_not_counted_as_a_shortage(cli):
    assert "land that is left fallow is not a shortage" in cli("replay", EXAMPLE).out


def test_the_examples_levels_are_those_of_its_record(cli, tmp_path):
    assert cli("levels", copy := copy_of(EXAMPLE, tmp_path), "--yes").status == 0
    assert pysolver.read(copy) == pysolver.read(EXAMPLE)


def test_more_storage_is_worth_something_in_the_example(cli):
    base, raised, *_ = cli("compare", EXAMPLE, "--json").json["scenarios"]
    assert (raised["name"], raised["case_benefits"][0] > base["case_benefits"][0] + 1000) == ("Raise the dam", True)


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ({"table": "", "where": "", "field": "", "from": "", "to": ""}, "act only on spreads"),
        ({"from": "900", "to": "990"}, "the same at each of these values of Capacity"),
    ],
)
@pytest.mark.wide
def test_a_sweep_in_which_nothing_varies_says_why(cli, tmp_path, settings, why):
    tables = folder_tables(DISTRICT)
    tables["Reservoirs"] = [row[:6] for row in tables["Reservoirs"]]  # A larger lake would evaporate less.
    tables["Settings"] = [row for row in tables["Settings"] if row[0].removeprefix("Sweep ") not in settings]
    tables["Settings"] += [["Sweep steps", 2], *([f"Sweep {name}", value] for name, value in settings.items())]
    result = cli("sweep", write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx")
    assert (why in str(sheet_rows(tmp_path / "a.xlsx", "Sweep")), why in result.err) == (True, True)


def test_no_chart_leaves_it_to_the_reader_whether_its_lines_are_smoothed(solved):
    """The standard's default is to smooth them, which would bend the allocation rule."""
    charts = [chart for sheet in openpyxl.load_workbook(solved) for chart in sheet._charts]
    lines = [series for chart in charts if chart.tagname != "barChart" for series in chart.series]
    assert "scatterChart" in {chart.tagname for chart in charts}
    assert {series.smooth for series in lines} == {False}
    assert {axis.delete for chart in charts for axis in (chart.x_axis, chart.y_axis)} == {False}


def test_a_failure_brings_checks_out(cli, tmp_path):
    cli("new", tmp_path / "a.xlsm", "--district", "--empty")
    assert "Checks" not in tabs(tmp_path / "a.xlsm")
    assert (cli("solve", tmp_path / "a.xlsm").status, "Checks" in tabs(tmp_path / "a.xlsm")) == (2, True)


def test_optional_columns_come_last_and_are_pale(solved):
    for sheet in (sheet for sheet in openpyxl.load_workbook(solved) if sheet.tables):
        is_pale = [cell.fill.fgColor.rgb.endswith("E8EDF5") for cell in sheet[5] if cell.value]
        assert is_pale == sorted(is_pale), sheet.title
        assert any(is_pale) or sheet.title not in ("Periods", "Fields", "Rivers", "Reservoirs", "Canals")


def test_schedule_has_a_page_for_each_level_in_print_that_can_be_read(solved):
    sheet = openpyxl.load_workbook(solved)["Schedule"]
    starts = [sheet.cell(page_break.id + 3, 1).value for page_break in sheet.row_breaks.brk]
    assert [text.partition(" at each")[0] for text in starts[:2]] == ["Normal: what to set", "High: what to set"]
    assert sheet.page_setup.scale * 0.11 >= 7


@pytest.mark.wide
def test_no_code_or_talk_of_sides_is_in_sight(solved):
    text = " ".join(str(cell) for name in tabs(solved)[-5:] for row in sheet_rows(solved, name) for cell in row)
    assert not re.search(r"Layout|(upper|lower) side", text)


def test_an_imported_record_is_not_called_made_up(cli, solved, tmp_path):
    (gauge := tmp_path / "gauge.csv").write_text("Date,Flow\n2020-10-01,2\n2020-11-01,3\n")
    assert "invented" in sheet_rows(solved, "Record")[2][0]
    cli("record", solved, gauge, "--river", "Upper river", "--unit", "MCM", "--yes")
    assert sheet_rows(solved, "Record")[2][0] == ""


def test_the_ajabshir_template_shows_each_result_sheet_once_it_holds_something(cli, template):
    assert tabs(template)[-1] == "What-if"
    cli("solve", template)
    shown = tabs(template)
    assert shown[shown.index("Summary") :] == [
        "Summary",
        "Sub-models",
        "Targets",
        "Allocations",
        "Charts",
        "Purchases",
        "River use",
    ]
    cli("compare", template)
    assert tabs(template)[-1] == "Comparison"


def test_a_sheet_with_nothing_left_to_show_is_hidden_until_it_has_something_again(cli, tmp_path):
    def set_the_well(*row):
        def change(book):
            for column, value in enumerate(row, 1):
                book["Alternatives"].cell(6, column).value = value

        edit_book(book, change)
        assert cli("solve", book).status == 0

    cli("solve", write_folder(tmp_path / "case", tiny()), "--output", book := tmp_path / "a.xlsx")
    well = ("Rice", "Well", 1, 1, None, None, 4, 4)
    for row, is_shown in ((well, True), ([None] * 8, False), (well, True)):
        set_the_well(*row)
        assert ("Purchases" in tabs(book)) == is_shown


def test_the_ajabshir_template_shows_its_spreads_and_the_canals_have_none(template):
    headers, wheat = sheet_rows(template, "Crops")[4:6]
    assert wheat[headers.index("Benefit left spread")] == pytest.approx(0.05 * 2217)
    assert {(canal.capacity.left, canal.capacity.right) for canal in pysolver.read(template).canals} == {(0, 0)}


def test_storage_comes_out_with_the_first_dam_and_a_sheet_that_the_user_hid_stays_so(cli, tmp_path):
    def add_a_dam_and_hide_schedule(book):
        for column, value in enumerate(["Nile", 10, 0], 1):
            book["Reservoirs"].cell(6, column, value)
        book["Schedule"].sheet_state = "hidden"

    cli("solve", write_folder(tmp_path / "case", two_periods()), "--output", book := tmp_path / "a.xlsx")
    assert tabs(book)[-2:] == ["Network", "Schedule"]
    edit_book(book, add_a_dam_and_hide_schedule)
    assert (cli("solve", book).status, tabs(book)[-2:]) == (0, ["Network", "Storage"])
