"""Gauge files, written here in the layouts that their publishers use."""

import datetime

import openpyxl
import pytest

import pysolver
from tests.districts.small import DISTRICT
from tests.helpers import folder_tables, row_of, sheet_rows, write_book, write_folder
from tests.records.test_record_table import DAY, WINTER, days
from tests.test_built_files import audit

CFS = 0.028316846592
DAYS = days("2003-12-01", "2004-03-10")
RIVERS = [["River"], ["Nile"], ["Blue"]]
USGS = (
    '# A comment with a " in it\n#\nagency_cd\tsite_no\tdatetime\t01_00060_00003\t01_00060_00003_cd\t02_80154_00003\n'
    "5s\t15s\t20d\t14n\t10s\t14n\n" + "".join(f"USGS\t20010101\t{day}\t{2 / CFS:.6f}\tA:e\t55\n" for day in DAYS)
)
GRDC = "# Title: GRDC STATION DATA FILE\r\n# Unit of measure: m³/s\r\n# DATA\r\nYYYY-MM-DD;hh:mm; Value\r\n" + "".join(
    f"{day};--:--;   {'-999.000' if day.month == 3 else '2.000'}\r\n" for day in DAYS
)


def each_day(form):
    return "".join(form.format(day) + "\n" for day in DAYS)


FILES = {
    "usgs": (USGS, []),
    "grdc": (GRDC, []),
    "daily": ("Date,Q\n" + "".join(f"{day:%m/%d/%Y},2\n" for day in DAYS), ["--unit", "m³/s"]),
    "european": ("Pegel\n\nDatum;Abfluss (l/s)\n" + "".join(f"{day:%d.%m.%Y};2.000,0\n" for day in DAYS), []),
    "monthly": ("date,rain,flow_cms\n2003-12-31,5,2\n2004-01-31,6,2\n2004-02-29,7,2\n", ["--column", "FLOW_CMS"]),
    "first of the month": ("01/12/2003,2\n01/01/2004,2\n01/02/2004,2\n", ["--unit", "cumecs"]),
    "date last": ("Flow (cms),Date\n2,2003-12\n2,2004-01\n2,2004-02\n", []),
    "units and a total": (
        "Date,Stage,Flow\n,m,m3/s\n2003-12,1,2\n2004-01,1,2\n2004-02,1,2\nMean,1,2\n",
        ["--column", "flow"],
    ),
    "parts": ("Year,Month,Flow (m3/s)\n2003,Dec,2\n2004,1,2\n2004,2,2\n", []),
    "calendar grid": ("Flow (m3/s)\nYear,Jan,Feb,Nov,Dec,Total\n2003,,,,2,2\n2004,2,2,,,4\nMean,2,2,,2,3\n", []),
    "notes with a unit": (
        "station,name,Mill\ndataType,units,m3/s\ndata,first,2003-12-01\n" + "".join(f"{day},2\n" for day in DAYS),
        [],
    ),
    "header in a comment": ("#rows;3\n#Timestamp;Q (cms);Quality Code\n" + each_day("{}T00:00:00.000+10:00;2;90"), []),
    "a column of units": ("STATION_ID,DATE TIME,VALUE,UNITS\n" + each_day(f"7,{{:%Y%m%d}} 0000,{2 / CFS},CFS"), []),
    "flows, then stages": (
        "PARAM,Date,Value\n" + each_day("1,{:%Y/%m/%d},2") + each_day("2,{:%Y/%m/%d},0.7"),
        ["--unit", "cms", "--column", "Value of PARAM 1"],
    ),
    "a column of times": ("Date,Time,Q (cms)\n" + each_day("{0},6:00 AM,1\n{0},6:00 PM,3"), []),
    "volumes within a day": ("Date,Q (m3)\n" + each_day("{0} 12:00,100000\n{0} 24:00,72800"), []),
    "the same day twice": ("Date,Q (cms)\n" + each_day("{},2") + f"{DAYS[5]},2.0\n", []),
    "spaces and commas": ("Datum Abfluss (l/s)\n" + each_day("{:%d.%m.%Y}  2000,0"), []),
    "months by name": ("Date,Q (cms)\n" + each_day("{:%d-%b-%y},2"), []),
    "two digits first": ("Date,Q (cms)\n" + each_day("{:%y/%m/%d},2"), []),
    "french months": ("Mois;Débit (m3/s)\ndéc. 2003;2\njanv. 2004;2\nfévr. 2004;2\n", []),
    "newest first": ("Year,Month,Q (cms)\n2004,2,2\n2004,1,2\n2004,12,2\n", []),
    "dates as row names": ('"Stage","Flow"\n' + each_day('"{}",0.7,2'), ["--unit", "cms", "--column", "Flow"]),
    "totals between": ("Date,Q (cms)\n2003-12,2\nTotal 2003,2\nDate,Q (cms)\n2004-01,2\n2004-02,2\n", []),
    "per day": ("Date,Inflow acre-feet per day\n" + each_day(f"{{}},{2 * DAY / 43_560 / CFS}"), []),
    "numbered grid": ("Q (cms)\nYear,1,2,3,4,5,6,7,8,9,10,11,12\n2003,,,,,,,,,,,,2\n2004,2,2\n", []),
    "water year grid": ("Year,Dec,Jan,Feb\n2003/04,2,2,2\n", ["--unit", "m3/s"]),
}


@pytest.fixture
def folder(tmp_path):
    settings = [["Setting", "Value"], ["Format version", 2], ["Volume unit (m3)", DAY]]
    return write_folder(tmp_path / "case", {"Periods": WINTER, "Rivers": RIVERS, "Settings": settings})


@pytest.fixture
def gauge(tmp_path):
    def write(text):
        (tmp_path / "gauge.txt").write_bytes(text.encode("cp1252"))
        return tmp_path / "gauge.txt"

    return write


def record(folder):
    header, *rows = folder_tables(folder)["Record"]
    return [
        header,
        *([year.strip("'"), period, *(cell and float(cell) for cell in rest)] for year, period, *rest in rows),
    ]


@pytest.mark.parametrize("name", FILES)
def test_two_cubic_metres_a_second_in_every_layout(name, cli, folder, gauge):
    text, options = FILES[name]
    result = cli("record", folder, gauge(text), "--river", "nile", "--yes", *options)
    assert result.status == 0, result.err
    months = {"Dec": 31, "Jan": 31, "Feb": 29}
    assert record(folder)[1:] == [["2004", month, pytest.approx(2 * length)] for month, length in months.items()]


def test_a_sheet_of_real_times(cli, folder, tmp_path):
    rows = [
        [datetime.datetime.combine(day, datetime.time(hour)), flow] for day in DAYS for hour, flow in ((0, 1), (12, 3))
    ]
    book = write_book(tmp_path / "gauge.xlsx", {"Readings": [["Time", "Flow (m3/s)"], *rows]})
    assert cli("record", folder, book, "--river", "Nile", "--yes").status == 0
    assert [row[2] for row in record(folder)[1:]] == pytest.approx([62, 62, 58])


@pytest.mark.parametrize(
    ("rows", "january", "words"),
    [
        ({10: "", 11: "Ice", 12: None}, 31 * 56, "3 missing days, in January 2004"),
        ({1: None, 2: "-999", 31: None}, 31 * 56, "the value -999"),
        ({10: "", 11: "", 12: "", 20: ""}, None, "a gap in January 2004"),
        ({10: "50\n2004-01-10,7"}, 31 * 56, "2004-01-10 twice, with 50 and 7"),
        ({10: "9999"}, 31 * 56, "the value 9999"),
        ({10: "-3", 11: "-4"}, 31 * 56 - 50 - 51 - 7, "Nile: 3 periods"),
    ],
)
def test_up_to_three_days_of_a_month_are_filled_on_a_straight_line(rows, january, words, cli, folder, gauge):
    """The flow rises by 1 a day, from 41 on the first of January. None leaves a row out."""
    flows = {day: rows.get(day.day, flow) if day.month == 1 else flow for flow, day in enumerate(DAYS, 10)}
    file = gauge("Date,Q (cms)\n" + "".join(f"{day},{flow}\n" for day, flow in flows.items() if flow is not None))
    result = cli("record", folder, file, "--river", "Nile", "--yes")
    assert words in result.out + result.err
    assert {row[1]: row[2] for row in record(folder)}.get("Jan") == (january and pytest.approx(january))


def test_years_of_two_digits_follow_one_another(cli, folder, gauge):
    file = gauge("Date,Q (m3)\n" + "".join(f"Jan-{year % 100:02},1\n" for year in range(1915, 2005)))
    assert "taken as 1915 to 2004" in cli("record", folder, file, "--river", "Nile", "--yes").err


def test_a_sheet_of_real_dates(cli, folder, tmp_path):
    rows = [["Day", "Flow (Ml)"], *([day, 86.4] for day in DAYS)]
    book = write_book(tmp_path / "gauge.xlsx", {"About": [["A gauge"]], "Daily": rows})
    assert cli("record", folder, book, "--river", "Nile", "--yes").status == 0
    assert [row[2] for row in record(folder)[1:]] == pytest.approx([31, 31, 29])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Date,Flow\n2004-01-01,2\n", [], "--unit with one of: m3/s, l/s"),
        ("Date,Flow 1000 m3\n2004-01-01,2\n", [], "--unit with one of"),
        ("Date,In,Out\n2004-01-01,2,3\n", [], "--column with one of: In or Out"),
        ("Date,Flow\n03/01/2004,2\n05/01/2004,2\n", ["--unit", "m3"], "--dates with one of: day-first or month-first"),
        ("Date,Flow\n2004-01-01,2\n2004-02-01,2x\n", ["--unit", "m3"], 'gauge.txt!B3: found "2x"'),
        ("Date,Flow\n2004-01-01,2\n2004-01-02,2\n", ["--unit", "m3"], "no period without a gap"),
        ("Date,Flow\nMonday,2\n", [], "no flows"),
        ("Date,Flow Tsd m3\n2004-01-01,2\n", [], "--unit with one of"),
        ("Date,Flow x 1000 (m3)\n2004-01-01,2\n", [], "--unit with one of"),
        ("Date,Flow (m3/year)\n2004-01-01,2\n", [], "--unit with one of"),
        ("Date,Flow\n2004-01-01,2\n2004-13-01,2\n2004-02-01,2\n", ["--unit", "m3"], 'A3: found "2004-13-01"'),
        (USGS, ["--unit", "m3/s"], "never in m3/s"),
        (USGS, ["--river", "Nil"], "--river with one of: Nile or Blue"),
    ],
)
def test_nothing_is_guessed(text, options, words, cli, folder, gauge):
    result = cli("record", folder, gauge(text), "--river", "Nile", "--yes", *options)
    assert (result.status, words in result.err) == (2, True), result.err
    assert not (folder / "record.csv").exists()


def test_the_order_of_a_date_can_be_given(cli, folder, gauge):
    file = gauge("Date,Flow\n01/02/2004,2\n")
    for order, month in (("day-first", "Feb"), ("month-first", "Jan")):
        assert cli("record", folder, file, "--river", "Nile", "--unit", "m3", "--dates", order, "--yes").status == 0
        assert [row[1] for row in record(folder)[1:]] == [month]


def test_rows_already_there_become_volumes_and_the_old_files_are_kept(cli, folder, gauge, monkeypatch):
    write_folder(folder, {"Record": [["Date", "Blue"], ["2004-01-01", 1000], ["2004-12-01", 3000]]})
    with (folder / "settings.csv").open("a") as file:
        file.write("Record unit,l/s\n")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setattr("sys.stdin", None)
    assert "Nothing was written" in cli("record", folder, gauge(GRDC), "--river", "Nile").err
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
    assert cli("record", folder, gauge(GRDC), "--river", "Nile", "--yes").status == 0
    assert record(folder) == [
        ["Year", "Period", "Blue", "Nile"],
        ["2004", "Dec", "", 62],
        ["2004", "Jan", 31, 62],
        ["2004", "Feb", "", 58],
        ["2005", "Dec", 93, ""],
    ]
    assert folder_tables(folder)["Settings"][-1] == ["Record unit", ""]
    assert all((folder / f"{name}.1.bak").read_bytes() == before[name] for name in ("record.csv", "settings.csv"))


def test_a_workbooks_table_takes_its_new_columns(cli, folder, gauge, tmp_path):
    tables = folder_tables(DISTRICT) | {"Record": [["Date", "Aquifer"], ["2004-01-01", 1]]}
    tables["Settings"].append(["Record unit", "m3/s"])
    book = tmp_path / "case.xlsm"
    cli("new", book, "--from", write_folder(folder, tables))
    assert cli("record", book, gauge(GRDC), "--river", "Upper river", "--yes").status == 0
    table = openpyxl.load_workbook(book)["Record"].tables["Record"]
    rows = sheet_rows(book, "Record")
    assert (table.ref, table.column_names) == ("A5:D8", rows[4])
    assert row_of(rows, "2004", "Jan")[2:] == pytest.approx([31 * 0.0864, 62 * 0.0864])
    assert row_of(sheet_rows(book, "Previous record 1"), "2004-01-01")[1] == 1
    assert row_of(sheet_rows(book, "Settings"), "Record unit")[1] == ""
    assert audit(book) == ""


def test_a_one_season_case_takes_calendar_years(cli, template, gauge):
    file = gauge("Date,Flow (m3)\n" + "".join(f"{day},1000\n" for day in days("2008-01-01", "2009-12-31")))
    before = pysolver.read(template)
    assert "each calendar year" in cli("record", template, file, "--river", "River 1", "--yes").err
    rows = sheet_rows(template, "Record")
    assert [row_of(rows, year)[1] for year in ("2007", "2008", "2009")] == ["", 366, 365]
    assert pysolver.read(template) == before
