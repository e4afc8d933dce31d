"""Import record, Replay and This month, on the district's template in LibreOffice."""

import pytest

from tests.helpers import row_of, tiny, write_book, write_folder
from tests.office.test_ribbon import banner, click
from tests.operation.announcing.test_rule_search import small
from tests.records.test_record_table import days

pytestmark = pytest.mark.office
STOP = "import pysolver.excel.session as s; s.escape_is_held = lambda app: True; s.LONGEST_KEY_PRESS = 0"


def test_replay_shows_progress_and_can_be_stopped(district):
    assert click(district, "OnPysolverReplay", before=STOP).of("alert") == ["Stopped. Nothing was changed."]
    assert "still empty" in district.cell("Replay!A4").String
    assert any(" of 40" in str(text) for text in click(district, "OnPysolverReplay").of("status_bar"))
    assert row_of(district.rows("Replay"), "2011")[1] == pytest.approx(1_070_679, rel=1e-5)
    assert (district.charts("Replay"), banner(district, "Replay")) == (7, "")
    district.type("Record!C9", 5)
    assert banner(district, "Replay").startswith("OUT OF DATE")


def test_this_month_asks_for_the_storage_and_then_advises(district):
    district.cell("Reservoirs!H6").String = ""
    assert "Reservoirs!H6: found no Storage now" in click(district, "OnPysolverThisMonth").of("alert")[0]
    district.type("Reservoirs!H6", 20)
    assert click(district, "OnPysolverThisMonth").of("activate") == ["This month"]
    town = 4 * 0.08
    expected = [town, town * 1e6 / (30 * 86_400)]
    assert row_of(district.rows("This month"), "Upper river", "Town")[4:6] == pytest.approx(expected)


def test_import_asks_what_the_file_leaves_open(district, tmp_path):
    (gauge := tmp_path / "gauge.csv").write_text("Date,Stage,Flow\n2020-10-01,9,2\n2020-11-01,9,3\n")
    before = district.rows("Record")
    typed = [str(gauge), "upper river", "Flw", "Flow", "MCM"]
    for stopped_early in ({"typed": []}, {"typed": typed[:2]}, {"typed": typed, "answer": "no"}):
        click(district, "OnPysolverRecord", **stopped_early)
        assert district.rows("Record") == before
    result = click(district, "OnPysolverRecord", typed=typed)
    assert result.of("asked")[3] == 'The file has no column "Flw". Type one of: Stage, Flow'
    rows = district.rows("Record")
    assert (rows[5][2:], row_of(rows, "2021", "Nov")[2:]) == (["", *before[5][3:]], [3, 0.2, 0.7])
    assert row_of(district.rows("Previous record 1"), "1981", "Oct") == before[5]


def test_a_long_daily_record_is_watched_by_its_sum(open_book, cli, tmp_path):
    rivers = ["Nile", "Blue", "White"]
    record = [["Date", *rivers], *([day, 1.5, -1, 2] for day in days("1960-01-01", "2009-12-31"))]
    tables = tiny(
        Rivers=[["River"], *([name] for name in rivers)],
        Flows=[["River", "Level", "Flow"], *([name, "Sure", 6] for name in rivers)],
        Record=record,
    )
    assert cli("replay", write_book(tmp_path / "daily.xlsx", tables)).status == 0
    book = open_book(tmp_path / "daily.xlsx")
    book.calc.calculateAll()
    assert (banner(book, "Replay"), len(book.rows("Replay inputs")) < 500) == ("", True)
    book.type("Record!B9000", 1.6)
    assert banner(book, "Replay").startswith("OUT OF DATE")


def test_real_dates_in_the_open_workbook(open_book, tmp_path):
    record = [["Date", "Nile"], *([day, 0.01] for day in days("2004-01-01", "2004-12-31"))]
    book = open_book(write_book(tmp_path / "dated.xlsx", tiny(Record=record)))
    click(book, "OnPysolverReplay")
    assert row_of(book.rows("Replay"), "2004")[1] == pytest.approx(60 - 30 * (6 - 3.66))


@pytest.mark.parametrize(("last", "gaps"), [("2004-12-31", 2), ("2004-12-31", 60), ("2059-12-31", 2)])
def test_any_change_in_a_record_by_date_is_noticed(open_book, cli, tmp_path, last, gaps):
    """With 2059 the table is too large to copy. The gaps are errors, in the year that is left out."""
    dates = days("2003-01-01", last)
    record = [["Date", "Nile"], *([day, "#N/A" if n < 3 * gaps and n % 3 else n % 7] for n, day in enumerate(dates))]
    assert cli("replay", write_book(tmp_path / "dated.xlsx", tiny(Record=record))).status == 0
    book = open_book(tmp_path / "dated.xlsx")
    book.calc.calculateAll()
    swap = {"B500": book.cell("Record!B501").Value, "B501": book.cell("Record!B500").Value}
    changes = [{"A400": book.cell("Record!A400").Value + 1}, {"B600": 9}, {"B3": 1}, *[swap] * (gaps == 2)]
    for change in changes:
        assert banner(book, "Replay") == ""
        before = {place: book.cell(f"Record!{place}").Formula for place in change}
        for values, is_stale in ((change, True), (before, False)):
            for place, value in values.items():
                book.type(f"Record!{place}", value)
            assert banner(book, "Replay").startswith("OUT OF DATE") == is_stale, change


def test_a_filter_on_a_table_does_not_shift_what_is_imported(district, tmp_path):
    table = district.calc.DatabaseRanges.getByName("Record")
    office = district.office.connection
    differs = office.uno.Enum("com.sun.star.sheet.FilterOperator", "NOT_EQUAL")
    not_march = office.struct("sheet.TableFilterField", Field=1, Operator=differs, StringValue="Mar")
    table.AutoFilter = True
    table.getFilterDescriptor().setFilterFields([not_march])
    table.refresh()
    assert not district.cell("Record!A11").Rows.IsVisible
    (gauge := tmp_path / "gauge.csv").write_text("Date,Flow\n" + "".join(f"1981-{m:02}-01,{m}\n" for m in range(1, 10)))
    click(district, "OnPysolverRecord", typed=[str(gauge), "Upper river", "MCM"])
    assert [row[1:3] for row in district.rows("Record")[9:13]] == [["Feb", 2], ["Mar", 3], ["Apr", 4], ["May", 5]]


def test_only_the_sheets_that_read_a_cell_go_out_of_date_by_it(open_book, cli, tmp_path):
    cli("new", path := tmp_path / "district.xlsm", "--district")
    assert cli("solve", path).status == cli("releases", path).status == cli("compare", path).status == 0
    book = open_book(path)
    book.calc.calculateAll()
    settings = [row[0] for row in book.rows("Settings")]
    book.type(f"Settings!B{settings.index('Stress draws') + 1}", 7)
    assert (banner(book), banner(book, "This month")) == ("", "")
    book.type("Reservoirs!H6", 20)
    assert [banner(book, name)[:11] for name in ("Comparison", "This month", "Report")] == ["", *["OUT OF DATE"] * 2]
    book.type("Reservoirs!B6", 50)
    assert banner(book, "Comparison").startswith("OUT OF DATE")


def test_a_rule_is_found_and_adopted_and_replay_and_report_show_its_figures(open_book, cli, tmp_path):
    cli("new", tmp_path / "rule.xlsm", "--from", write_folder(tmp_path / "case", small()))
    book = open_book(tmp_path / "rule.xlsm")
    assert "shows no rules" in click(book, "OnPysolverAdoptRule").of("alert")[0]
    assert click(book, "OnPysolverFindRule").of("activate") == ["Rule search"]
    found = book.rows("Rule search")
    mean, worst = (row_of(found, label)[2] for label in ("Mean year", "Worst year"))
    shares = [row[2] for row in found if row[0] in ("Mean final share", "Least final share", "Years at 100%")]
    assert book.charts("Rule search") == 1
    before = book.rows("Allocation rule")
    for refused in ({"typed": ["two"]}, {"typed": ["2"], "answer": "no"}):
        click(book, "OnPysolverAdoptRule", **refused)
        assert book.rows("Allocation rule") == before
    assert "Rule 2 is adopted" in click(book, "OnPysolverAdoptRule", typed=["2"]).of("alert")[-1]

    click(book, "OnPysolverReplay")
    click(book, "OnPysolverSolve")
    assert row_of(book.rows("Replay"), "Allocation rule")[1:3] == pytest.approx([mean, worst])
    for sheet in map(book.rows, ("Replay", "Report")):
        first = sheet.index(row_of(sheet, "Priority", "Mean", "Least")) + 1
        assert [*sheet[first][1:4], *sheet[first + 1][1:4]] == pytest.approx(shares)
    assert (book.charts("Report"), banner(book, "Report")) == (1, "")
    book.type("Record!C9", 5)
    assert banner(book, "Report").startswith("OUT OF DATE")
