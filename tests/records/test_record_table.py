"""The Record table in its three forms, seen through the levels that it gives."""

import datetime

import openpyxl
import pytest

import pysolver
from tests.districts.small import DISTRICT
from tests.helpers import copy_of, folder_tables, row_of, sheet_rows, write_book, write_folder

DAY = 86_400
WINTER = [["Period"], ["Dec"], ["Jan"], ["Feb"]]


def days(first, last):
    start, end = map(datetime.date.fromisoformat, (first, last))
    return [start + datetime.timedelta(n) for n in range((end - start).days + 1)]


@pytest.fixture
def levels(cli, tmp_path):
    def run(record, unit=None, periods=WINTER, write=write_folder, name="in"):
        settings = [["Setting", "Value"], ["Format version", 2], ["Record split", "1"], ["Record unit", unit]]
        tables = {"Periods": periods, "Record": record, "Settings": settings}
        return cli("levels", write(tmp_path / name, tables), "--json")

    return run


def lows(result):
    return pytest.approx([row["flow"][0] for row in result.json["flows"]])


@pytest.mark.parametrize(("write", "name"), [(write_folder, "in"), (write_book, "in.xlsx")])
def test_a_rate_runs_over_each_months_real_length_in_every_form(levels, write, name):
    forms = (
        [["Date", "Nile"], *([day, 2] for day in days("2003-12-01", "2004-02-29"))],
        [["Date", "Nile"], ["2003-12", 2], ["Jan 2004", 2], ["29/02/2004", 2]],
        [["Year", "Period", "Nile"], *(["2003/04", month, 2] for month in ("February", "Dec", "jan"))],
    )
    for record in forms:
        assert lows(levels(record, "m3/s", write=write, name=name)) == [2 * DAY * length for length in (31, 31, 29)]


@pytest.mark.parametrize(
    ("unit", "cubic_metres"),
    [
        ("l/s", 31 * 86.4),
        ("cfs", 31 * 2446.5755),
        ("m3", 1),
        ("Ml", 1e3),
        ("MCM", 1e6),
        ("acre-ft", 1233.4818),
        ("TAF", 1_233_481.8),
    ],
)
def test_each_unit(levels, unit, cubic_metres):
    assert lows(levels([["Date", "Nile"], ["2004-01-01", 1]], unit, [["Period"], ["Jan"]])) == [cubic_metres]


@pytest.mark.parametrize("gap", [None, "Ice", "***", "#N/A", -999, -9999.0, "absent"])
def test_a_gap_leaves_its_year_out_and_is_never_a_zero(levels, gap):
    rows = [[day, 3] for day in days("2000-12-01", "2001-02-28")] + [
        [day, 1] for day in days("2001-12-01", "2002-02-28")
    ]
    rows[100:101] = [] if gap == "absent" else [[rows[100][0], gap]]
    result = levels([["Date", "Nile"], *rows])
    assert lows(result) == [93, 93, 84]
    assert "a gap in December 2001; that year is left out" in result.err
    assert gap == "absent" or "record.csv!B102" in result.err


def test_a_negative_day_counts_in_its_month_and_a_negative_month_is_zero(levels):
    rows = [[day, -1 if day.month == 2 or day.day == 5 else 1] for day in days("2000-12-01", "2001-02-28")]
    result = levels([["Date", "Nile"], *rows])
    assert lows(result) == [29, 29, 0]
    assert "a negative volume for Nile in February 2001" in result.err


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ([["Date", "Nile"], ["03/04/2001", 1], ["05/06/2001", 1]], "A2: found dates such as 03/04/2001"),
        ([["Date", "Nile"], ["2001-01-01", 1], ["1 Jan 2001", 1]], "A3: found a second row for 2001-01-01"),
        ([["Date", "Nile"], ["2001-01-01", 1], [None, 1]], "A3: found a blank"),
        ([["Date", "Nile"], ["1201/01/05", 1]], "its whole year"),
        ([["Date", "Nile"], ["2001-02-01", 1], ["2001-03-02", 1], ["13/01/2001", 1]], "swapped days and months"),
        ([["Date", "Nile"], ["2001-01-01", "1O"]], 'B2: found "1O"'),
        ([["Date", "Nile"], ["2001-01-01", "#DIV/0!"]], "B2: found the error"),
        ([["Date", "Nile (cfs)"], ["2001-01-01", 1]], "where Record unit is blank"),
        ([["Year", "Period", "Nile"], [2001, "May", 1]], 'B2: found "May"'),
        ([["Year", "Period", "Nile"], [2001, "Jan", 1], [None, "Feb", 1]], "A3: found a blank"),
        ([["Year", "Nile"], [2001, 1]], "no Period"),
    ],
)
def test_a_fault_names_its_cell(levels, record, words):
    result = levels(record)
    assert (result.status, words in result.err) == (2, True), result.err


def test_a_levels_range_is_spread_by_the_mean_pattern(levels):
    """The years bring 4 and 12, and together run 4, 10, 2. The least of each month would add up to 1 + 1 + 0."""
    years = {2001: (3, 1, 0), 2002: (1, 9, 2)}
    rows = [
        [year, month[0], flow]
        for year, volumes in years.items()
        for month, flow in zip(WINTER[1:], volumes, strict=True)
    ]
    flows = levels([["Year", "Period", "Nile"], *rows]).json["flows"]
    assert [(row["period"], row["flow"]) for row in flows] == [
        ("Dec", [1, 3]),
        ("Jan", [2.5, 7.5]),
        ("Feb", [0.5, 1.5]),
    ]


def test_the_plain_districts_levels_are_those_of_its_record(cli, tmp_path):
    """Its Flows were made by a separate script, and rounded to three places."""
    book = tmp_path / "district.xlsm"
    cli("new", book, "--from", DISTRICT)
    typed = sorted((row.river, row.period, row.flow.low, row.flow.high) for row in pysolver.read(book).flows)
    for source in (book, copy_of(DISTRICT, tmp_path)):
        assert cli("levels", source, "--yes").status == 0
        flows = pysolver.read(source).flows
        made = sorted((row.river, row.period, round(row.flow.low, 3), round(row.flow.high, 3)) for row in flows)
        assert [row[2:] for row in made] == [pytest.approx(row[2:], abs=1.1e-3) for row in typed]
    assert row_of(sheet_rows(book, "Flows"), "River")[:4] == ["River", "Level", "Oct", "Nov"]


def test_flows_with_no_periods_yet_get_them(cli, tmp_path):
    tables = folder_tables(DISTRICT) | {"Flows": [["River", "Level", "Flow"], ["Aquifer", "Dry", 8]]}
    book = write_book(tmp_path / "a.xlsx", tables)
    assert cli("levels", book, "--yes").status == 0
    assert len(pysolver.read(book).flows) == 3 * 3 * 12


def test_levels_are_written_to_be_read_and_warn_of_few_years(cli, tmp_path):
    """Seven years split into 1, 5 and 1. The driest is 1/3, 100/3 and 1/3000."""
    rows = [
        [2000 + n, month, n * flow / 3]
        for n in range(1, 8)
        for (month,), flow in zip(WINTER[1:], (1, 100, 1e-3), strict=True)
    ]
    tables = {
        "Periods": WINTER,
        "Flows": [["River", "Level", "Dec", "Jan", "Feb"], ["Nile", "Old", 1, 1, 1]],
        "Record": [["Year", "Period", "Nile"], *rows],
        "Settings": [["Setting", "Value"], ["Format version", 2]],
    }
    book = write_book(tmp_path / "a.xlsx", tables)
    assert "fewer than three years (Low 1 and High 1)" in cli("levels", book, "--yes").err
    assert [row[1] for row in sheet_rows(book, "Levels")[1:]] == [0.1429, 0.7142, 0.1429]
    written = sheet_rows(book, "Flows")
    assert written[1:3] == [
        ["Nile", "Low", 0.333, 33.33, 0.000333],
        ["Nile", "Normal", "[0.667, 2]", "[66.67, 200]", "[0.000667, 0.002]"],
    ]
    assert openpyxl.load_workbook(book)["Flows"].column_dimensions["E"].width > len(written[2][4])
