"""An import goes by the words of its header. The case is in MCM, with a dam of 200 whose Dead storage is 20."""

import datetime

import pytest

from tests.helpers import folder_tables, write_book, write_folder

WATER_YEAR = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
SOLAR_HIJRI = [
    "Mehr",
    "Aban",
    "Azar",
    "Dey",
    "Bahman",
    "Esfand",
    "Farvardin",
    "Ordibehesht",
    "Khordad",
    "Tir",
    "Mordad",
    "Shahrivar",
]
TEN_DAYS = [f"{month} {third}" for month in WATER_YEAR for third in ("I", "II", "III")]


@pytest.fixture
def imported(cli, tmp_path):
    def run(lines, *flags, periods=WATER_YEAR):
        tables = {
            "Periods": [["Period"], *([period] for period in periods)],
            "Rivers": [["River"], ["R"]],
            "Reservoirs": [["River", "Capacity", "Initial storage", "Dead storage"], ["R", 200, 100, 20]],
            "Settings": [["Setting", "Value"], ["Format version", 4], ["Volume unit", "MCM"]],
        }
        folder = write_folder(tmp_path / "case", tables)
        gauge = tmp_path / "gauge.csv"
        if isinstance(lines, list):
            gauge.write_text("\n".join(lines), encoding="utf-8")
        result = cli("record", folder, gauge if isinstance(lines, list) else lines, "--river", "R", "--yes", *flags)
        rows = folder_tables(folder).get("Record", [])[1:]
        return result, {(year[-4:], period): float(values[-1]) for year, period, *values in rows if values[-1]}

    return run


def monthly(header, *values, day=1):
    return [f"Date,{header}", *(f"2001-{month:02}-{day:02},{value}" for month, value in enumerate(values, 1))]


@pytest.mark.parametrize(
    ("header", "flags", "cause"),
    [
        ("Storage (MCM)", [], "add --storage"),
        ("PRESENT_STORAGE_TMC", ["--unit=TMC"], "add --storage"),
        ("Reservoir volume (MCM)", [], "add --storage"),
        ("حجم مخزن", ["--unit=MCM"], "add --storage"),
        ("Gage height", ["--unit=cfs"], "a length"),
        ("Rainfall (mm)", ["--unit=MCM"], "rain"),
        ("Flow (% of normal)", ["--unit=MCM"], "percentages"),
        ("Level (m)", ["--storage", "--unit=MCM"], "a length"),
        ("RES_ELEV_FT", ["--storage", "--unit=MCM"], "a length"),
        ("Storage (m)", ["--storage", "--unit=MCM"], "a length"),
        ("Inflow (MCM)", ["--storage"], "holds a flow"),
        ("Change in storage (MCM)", ["--storage"], "a change in storage"),
        ("Storage, % of average", ["--storage"], "of a usual figure"),
    ],
)
def test_another_quantity_is_refused_with_its_cause(imported, header, flags, cause):
    result, record = imported(monthly(f'"{header}"', 45, 50, 55), *flags)
    assert (result.status, cause in result.err, record) == (2, True, {}), result.err


@pytest.mark.parametrize("header", ["Inflow to storage (MCM)", "Level Creek", "Reservoir inflow volume", "Volume"])
def test_a_flow_that_only_mentions_such_a_word_is_a_flow(imported, header):
    assert imported(monthly(header, 45, 50, 55), "--unit=MCM")[1]["2001", "Jan"] == 45


def test_the_title_of_a_grid_counts_as_its_header(imported):
    grid = ["End of month storage (MCM)", ",".join(["Year", *WATER_YEAR]), "2001" + ",50" * 12]
    assert ("add --storage" in imported(grid)[0].err, imported(grid, "--storage")[1]["2001", "Jan"]) == (True, 50)
    assert imported(["Mill Creek", "Elevation 1200 m", *grid[1:]], "--unit=MCM")[1]["2001", "Jan"] == 50


@pytest.mark.parametrize(
    ("header", "values", "january"),
    [
        ("Storage", ["45%", "50%"], 90),
        ("Storage (%)", [45, 50], 90),
        ("Percent full", [0.45, 0.5], 90),
        ("Live storage (%)", [50, 60], 110),
        ("Live storage (MCM)", [50, 60], 70),
        ("Storage level (MCM)", [50, 60], 50),
        ("Storage at start of month (MCM)", [10, 20, 30], 20),
        ("Opening storage (%)", [10, 20, 30], 40),
        ("Closing storage (MCM)", [10, 20, 30], 10),
    ],
)
def test_a_storage_becomes_the_whole_volume_at_the_periods_end(imported, header, values, january):
    assert imported(monthly(header, *values), "--storage")[1]["2001", "Jan"] == pytest.approx(january)


def test_a_cell_that_a_workbook_shows_as_a_percentage_is_one(imported, tmp_path):
    def as_percentages(book):
        book["Dam"]["B2"].number_format = book["Dam"]["B3"].number_format = "0%"

    rows = [["Date", "Storage"], ["2001-01-31", 0.45], ["2001-02-28", 0.5]]
    path = write_book(tmp_path / "dam.xlsx", {"Dam": rows}, as_percentages)
    assert imported(path, "--storage", "--unit=MCM")[1]["2001", "Jan"] == pytest.approx(90)


def test_a_daily_opening_storage_closes_the_day_before(imported):
    days = [datetime.date(2001, 1, 1) + datetime.timedelta(number) for number in range(40)]
    lines = ["Date,Opening storage (MCM)", *(f"{day},{number}" for number, day in enumerate(days))]
    assert imported(lines, "--storage")[1]["2001", "Jan"] == 31


def test_an_opening_storage_by_the_cases_own_periods_closes_the_period_before(imported):
    lines = ["Year,Period,Opening storage (MCM)", "2001,Wet,10", "2001,Dry,20", "2002,Wet,30", "2002,Dry,40"]
    expected = {("2001", "Wet"): 20, ("2001", "Dry"): 30, ("2002", "Wet"): 40}
    assert imported(lines, "--storage", periods=["Wet", "Dry"])[1] == expected


def numbered(month_header):
    rows = (f"{year},{month},{month}" for year in (2001, 2002) for month in range(1, 13))
    return [f"Water year,{month_header},Flow (MCM)", *rows]


@pytest.mark.parametrize(
    ("header", "flags", "october"),
    [
        ("Water month", [], 1),
        ("Calendar month", [], 10),
        ("Month", ["--months=water"], 1),
        ("Month", ["--months=calendar"], 10),
    ],
)
def test_water_months_start_in_october(imported, header, flags, october):
    result, record = imported(numbered(header), *flags)
    assert (record["2001", "Oct"], "from October 2000" in result.out) == (october, True)


def test_months_that_could_be_either_are_asked_about_or_refused(imported):
    assert "--months with one of: calendar or water" in imported(numbered("Month"))[0].err
    grid = ["Water year," + ",".join(map(str, range(1, 13))), "2001" + ",5" * 12]
    assert "the months by name" in imported(grid, "--unit=MCM")[0].err


def test_solar_hijri_dates_with_short_years(imported):
    days = [f"95/{month:02}/{day:02},1" for month in (1, 2) for day in range(1, 32)]
    assert imported(["Date,Q (m3/s)", *days], periods=SOLAR_HIJRI)[1]["1395", "Farvardin"] == pytest.approx(2.6784)
    result, _ = imported(["Date,Q (m3/s)", *days[:40], "95/02/32,1", *days[40:]], periods=SOLAR_HIJRI)
    assert '"95/02/32"' in result.err


@pytest.mark.parametrize(
    "names",
    [
        "حمل ثور جوزا سرطان اسد سنبله میزان عقرب قوس جدی دلو حوت",
        "Hamal Sawr Jawza Saratan Asad Sunbula Mizan Aqrab Qaws Jadi Dalw Hut",
        "وری غویی غبرګولی چنګاښ زمری وږی تله لړم لیندۍ مرغومی سلواغه کب",
    ],
)
def test_the_afghan_names_of_the_months(imported, names):
    grid = [",".join(["Year", *names.split()]), ",".join(map(str, [1395, *range(1, 13)]))]
    record = imported(grid, "--unit=MCM", periods=SOLAR_HIJRI)[1]
    assert [record[at] for at in (("1395", "Farvardin"), ("1396", "Esfand"))] == [1, 12]


def test_ten_day_flows_that_are_dated_on_their_last_days(imported):
    days = ["01-10", "01-20", "01-31", "02-10", "02-20", "02-28"]
    record = imported(["Date,Q (m3/s)", *(f"2001-{day},1" for day in days)], periods=TEN_DAYS)[1]
    assert [record["2001", name] for name in ("Jan I", "Jan III", "Feb III")] == pytest.approx([0.864, 0.9504, 0.6912])


@pytest.mark.parametrize("clock", ["", " 2400", " 24:00"])
def test_the_dates_of_hec_dss(imported, clock):
    record = imported(["Date,Flow (MCM)", f"31JAN2001{clock},1", f"28Feb2001{clock},2"])[1]
    assert record == {("2001", "Jan"): 1, ("2001", "Feb"): 2}


@pytest.mark.parametrize(
    ("kind", "first"), [("WYR", ("2001", "Oct")), ("CYR", ("2001", "Jan")), ("IYR", ("2001", "Nov"))]
)
def test_a_statemod_file(imported, kind, first):
    """Its first two figures run together. An acre-foot is 1,233.48 m³."""
    row = "2001 GAUGE01     " + "".join(f"{value:7}." for value in (1000000, 2000000, *[5] * 10)) + "  3000050."
    record = imported(["# a comment", f"   10/2000  -      9/2001 ACFT  {kind}", row])[1]
    assert (len(record), record[first]) == (12, pytest.approx(1233.48, rel=1e-5))
