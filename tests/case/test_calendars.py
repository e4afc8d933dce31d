"""Ten-day periods and Solar Hijri months: their dates, and all that asks for them.

The Solar Hijri dates here are counted from the published days of Nowruz, and not by the library.
"""

import datetime
import itertools
import math
import random

import pytest

import pysolver
from pysolver.commands.inputs import read_record
from pysolver.reading.inputs import open_path
from pysolver.records.importing import gauge_series, imported
from tests.helpers import errors, folder_tables, read, sheet_rows, tiny, write_book, write_folder

NOWRUZ = {1394: "2015-03-21", 1395: "2016-03-20", 1396: "2017-03-21", 1397: "2018-03-21", 1398: "2019-03-21"}
NOWRUZ |= {1399: "2020-03-20", 1400: "2021-03-21", 1401: "2022-03-21"}
GREGORIAN = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
LATIN = ["Farvardin", "Ordibehesht", "Khordad", "Tir", "Mordad", "Shahrivar", "Mehr", "Aban", "Azar", "Dey", "Bahman"]
LATIN += ["Esfand"]
PERSIAN = ["فروردین", "اردیبهشت", "خرداد", "تیر", "مرداد", "شهریور", "مهر", "آبان", "آذر", "دی", "بهمن", "اسفند"]
DAY = datetime.date.fromisoformat


def solar_hijri(day):
    year = max(year for year, first in NOWRUZ.items() if DAY(first) <= day)
    number = (day - DAY(NOWRUZ[year])).days
    month, of_month = divmod(number, 31) if number < 186 else divmod(number - 6, 30)
    return year, month + 1, of_month + 1


def days(first, last):
    return [DAY(first) + datetime.timedelta(at) for at in range((DAY(last) - DAY(first)).days + 1)]


def year_from(first, names, thirds=()):
    months = names[first - 1 :] + names[: first - 1]
    return [f"{month} {third}" for month in months for third in thirds] or months


def district(periods, version=4, **settings):
    rows = [period if isinstance(period, list) else [period, None] for period in periods]
    return tiny(
        Periods=[["Period", "Days"], *rows],
        Flows=[["River", "Level", *(row[0] for row in rows)], ["Nile", "Sure", *[1] * len(rows)]],
        Settings=[
            ["Setting", "Value"],
            ["Format version", version],
            *([name.replace("_", " "), value] for name, value in settings.items()),
        ],
    )


def import_lines(tmp_path, tables, lines, **answers):
    (gauge := tmp_path / "gauge.csv").write_text("\n".join(lines), encoding="utf-8")
    draft = read_record(open_path(write_folder(tmp_path / "case", tables)))
    return imported(draft, gauge_series(draft, gauge), {"unit": "m3"} | answers)


def volumes(found):
    return {(entry.text("Year"), entry.text("Period")): entry.open["Nile"] for entry in found.entries}


def ones(some_days, write=str):
    return ["Date,Flow", *(f"{write(day)},1" for day in some_days)]


def in_solar_hijri(day):
    return "{}/{:02}/{:02}".format(*solar_hijri(day))


THIRDS = ("I", "II", "III")
BY_DAYS = ("1-10", "11-20", "21-end")


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (year_from(7, LATIN), [30] * 5 + [29] + [31] * 6),
        (year_from(7, PERSIAN), [30] * 5 + [29] + [31] * 6),
        (year_from(1, GREGORIAN, THIRDS)[:6], [10, 10, 11, 10, 10, 8]),
        (year_from(12, PERSIAN, BY_DAYS)[:6], [10, 10, 9, 10, 10, 11]),
    ],
)
def test_blank_days_follow_from_the_name(names, expected):
    assert [period.days for period in read(district(names)).periods] == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_years_days_sum_to_the_same_volume_however_it_is_cut(seed, tmp_path):
    rng = random.Random(seed)
    is_solar = seed % 2
    first = rng.randint(1, 12)
    names = rng.choice([LATIN, PERSIAN]) if is_solar else GREGORIAN
    written = solar_hijri if is_solar else lambda day: (day.year, day.month, day.day)
    flow = {day: rng.randint(0, 999) for day in days("2015-04-01", "2022-03-01")}
    expected = {}
    for day, value in flow.items():
        year, month, _ = written(day)
        expected.setdefault(str(year + (month >= first > 1)), []).append(value)
    expected = {year: sum(values) for year, values in expected.items() if len(values) >= 365}
    cuts = [0, *sorted(rng.sample(range(1, 365), rng.randint(1, 60))), 365]
    uneven = [[f"P{at}", end - start] for at, (start, end) in enumerate(itertools.pairwise(cuts))]
    for tables in (
        district(year_from(first, names)),
        district(year_from(first, names, rng.choice([THIRDS, BY_DAYS]))),
        district(uneven, Year_starts=f"1 {names[first - 1]}"),
    ):
        write = rng.choice([str, in_solar_hijri])
        found = volumes(import_lines(tmp_path, tables, ["Date,Flow", *(f"{write(d)},{v}" for d, v in flow.items())]))
        sums = {year: sum(value for (own, _), value in found.items() if own == year) for year in expected}
        assert (len(expected) >= 5, sums) == (True, expected)


def test_the_leap_day_joins_the_period_that_holds_the_day_before_it(tmp_path):
    every_day = ones(days("2015-06-01", "2017-12-31"))
    found = volumes(import_lines(tmp_path, district(year_from(6, GREGORIAN, THIRDS)), every_day))
    assert [found["2016", "Feb III"], found["2017", "Feb III"], found["2016", "Mar I"]] == [9, 8, 10]
    found = volumes(import_lines(tmp_path, district(year_from(7, LATIN)), every_day))
    assert [found["1395", "Esfand"], found["1396", "Esfand"]] == [29, 30]  # The second is Esfand 1395.
    found = volumes(import_lines(tmp_path, district([["A", 8], ["B", 1], ["C", 5]], Year_starts="20 Feb"), every_day))
    assert [found["2016", name] for name in "ABC"] == [8, 2, 5]


def test_days_that_are_typed_for_a_leap_year_move_no_later_period(tmp_path):
    periods = [["Feb III", 9], "Mar I"]
    found = volumes(import_lines(tmp_path, district(periods), ones(days("2016-01-01", "2017-12-31"))))
    assert list(found.values()) == [9, 10, 8, 10]


def test_a_period_has_its_own_year_and_a_warning_tells_the_calendar(tmp_path):
    found = import_lines(tmp_path, district(year_from(6, GREGORIAN, THIRDS)), ones(days("2016-09-11", "2017-01-10")))
    assert "from Sep II 2016 to Jan I 2017" in found.summary
    lines = ones(days("2017-09-23", "2018-04-20"), in_solar_hijri)
    found = import_lines(tmp_path, district(year_from(7, LATIN)), lines)
    assert ("from Mehr 1396 to Farvardin 1397" in found.summary, {year for year, _ in volumes(found)}) == (
        True,
        {"1397"},
    )
    assert "read as Solar Hijri dates, so the first of them is 23 September 2017" in str(found.warnings[0])


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,Flow", "1396/07,34/3", "1396/08,2/5", "1396/09,7"],
        ["Date,Flow", "Mehr 1396,34/3", "Aban 1396,2/5", "Azar 1396,7"],
        ["سال,ماه,Flow", "1396,مهر,34/3", "1396,آبان,2/5", "1396,آذر,7"],
        ["Year,Month,Flow", "1396,7,34/3", "1396,8,2/5", "1396,9,7"],
        [",".join(["Year", *year_from(7, PERSIAN)]), "1396-97,34/3,2/5,7"],
        [",".join(["Year", *year_from(7, LATIN)]).replace("Dey", "Day"), "1396-1397,34/3,2/5,7"],
    ],
)
def test_iranian_tables_of_months_with_a_slash_for_the_decimal_mark(lines, tmp_path):
    tables = district(year_from(7, LATIN))
    with pytest.raises(pysolver.InputError, match=r"34/3.*slash"):
        import_lines(tmp_path, tables, lines)
    found = volumes(import_lines(tmp_path, tables, lines, decimal="slash"))
    assert found == {("1397", "Mehr"): 34.3, ("1397", "Aban"): 2.5, ("1397", "Azar"): 7}


def test_ten_days_go_into_periods_that_are_made_of_them(tmp_path):
    lines = ["Date,Flow", "2016-02-01,1", "2016-02-11,2", "2016-02-21,3"]
    for periods, expected in ([["Feb I", "Feb II", "Feb III"], [10, 20, 27]], [[["Feb I", 20], "Feb III"], [30, 27]]):
        found = volumes(import_lines(tmp_path, district(periods), lines, unit="m3/s"))
        assert list(found.values()) == [86_400 * volume for volume in expected]


@pytest.mark.parametrize(("missing", "is_filled"), [([15], True), ([14, 15], False)])
def test_one_day_in_ten_is_filled(missing, is_filled, tmp_path):
    lines = ["Date,Flow", *(f"2016-06-{day:02},{day}" for day in range(1, 31) if day not in missing)]
    found = volumes(import_lines(tmp_path, district(["Jun I", "Jun II", "Jun III"]), lines))
    assert found.get(("2016", "Jun II")) == (sum(range(11, 21)) if is_filled else None)


@pytest.mark.parametrize(
    ("periods", "lines", "words"),
    [
        (
            ["Jun I", "Jun II"],
            ["Date,Flow", "2016-06,1", "2016-07,1"],
            "each for a month, while Jun I runs from 1 June",
        ),
        (["Mehr", "Aban"], ["Date,Flow", "2016-09,1", "2016-10,1"], "each for a month, while Mehr runs from 2. Sept"),
        (["Mehr"], ["Date,Flow", "1396/07/30,1", "1396/07/31,1", "1396/08/01,1"], "A3.*Mehr 1396 has 30 days"),
        (["Mehr"], ["Date,Flow", "1396/07/01,1", "1996/07/02,1", "1396/07/03,1"], "A3.*Gregorian, among Solar Hijri"),
        (["Mehr"], ["Year,Mehr,Aban,Azar,Jan", "1397,1,1,1,1"], "E1.*the months of one calendar"),
        (["Mehr"], ["Year,Mehr,Aban,Azar", "2017,1,1,1"], "Mehr 2017"),
        (["Oct"], ["Year,Month,Flow", "1396,Oct,1", "1396,Nov,1"], "October 1396"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_its_cause(periods, lines, words, tmp_path):
    with pytest.raises(pysolver.InputError, match=words):
        import_lines(tmp_path, district(periods), lines)


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (district([["A", 200], ["B", 167]], Year_starts="1 June"), "Settings!B3", "Days that add up to 367"),
        (district(["Mehr"], Year_starts="31 Mehr"), "Settings!B3", "Mehr has 30 days"),
        (district(["Mehr"], Year_starts="23 September"), "Settings!B3", "the months of one calendar"),
        (district(["Jan", "Feb"], Year_starts="1 June"), "Settings!B3", "Jan begins on 1 June"),
        (district(["A", "B"], Year_starts="1 June"), "Periods!B2", "no Days for A"),
        (district(["Jun"], 3, Year_starts="1 June"), "Settings!B3", "set Format version to 4"),
        (district(["Sep", "Mehr"]), "Periods!A3", "the months of one calendar"),
        (district(["Jun I", "Jun III"]), "Periods!A3", "Jun II: the months in order"),
    ],
)
def test_a_faulty_calendar_is_refused_by_its_cell(tables, place, words):
    found = errors(tables)
    assert (list(found), words in found[place]) == ([place], True)


def test_a_date_that_excel_made_of_year_starts_is_read_as_typed():
    case = read(district([["A", 30]], Year_starts=datetime.datetime(2026, 6, 1)))
    assert (case.settings.year_starts, case.periods[0].name_in(2017)) == ("1 June", "A 2017")


@pytest.mark.parametrize("names", [year_from(7, LATIN), year_from(6, GREGORIAN, THIRDS)])
def test_an_older_file_keeps_its_equal_periods_through_an_upgrade(names, cli, tmp_path):
    """A target of 10 is asked for evenly, and each period brings 1 or nothing."""
    tables = district(names, 3)
    tables["Flows"][1][2:] = [1, *[0] * (len(names) - 1)]
    tables["Canals"] = [["River", "Crop", "Target"], ["Nile", "Rice", 10]]
    cli("new", tmp_path / "new.xlsx", "--from", old := write_folder(tmp_path / "old", tables))
    for source in (old, tmp_path / "new.xlsx"):
        assert cli("solve", source, "--json").json["benefit"][0] == pytest.approx(100 - 30 * (10 - 10 / len(names)))


def test_et0_takes_each_periods_middle_day():
    """FAO-56's Example 18 is for 6 July, the middle of 2 to 10 July, and gives 3.88 mm with no heat into the soil."""
    tables = district([["A", 9]], Year_starts="2 July", Latitude=50.8, Altitude=100)
    tables["Periods"] = [["Period", "Days", "Tmin", "Tmax", "Humidity", "Wind", "Sunshine"]]
    tables["Periods"] += [["A", 9, 12.3, 21.5, 100 * 1.409 / 1.997, 2.078, 9.25]]
    assert read(tables).periods[0].et0 / 9 == pytest.approx(3.88, abs=0.01)


def test_a_stations_months_are_spread_by_their_days(cli, tmp_path):
    """Mehr is 8 days of September and 22 of October."""
    folder = write_folder(tmp_path / "case", district(year_from(7, LATIN)))
    lines = ["Station"]
    (station := tmp_path / "a.cli").write_text("\n".join(lines + [f"{month} {10 * month} 0" for month in range(1, 13)]))
    assert cli("climate", folder, station, "--yes").status == 0
    periods = pysolver.read(folder).periods
    assert (periods[0].et0, periods[0].rain) == pytest.approx((8 * 9 + 22 * 10, 8 * 90 / 30 + 22 * 100 / 31), rel=1e-4)
    assert math.fsum(period.rain for period in periods) == pytest.approx(780, rel=1e-4)


def test_a_new_workbook_follows_its_calendar(cli, tmp_path):
    assert (
        cli("new", book := tmp_path / "a.xlsm", "--district", "--empty", "--year-starts", "June", "--ten-day").status
        == 0
    )
    names = year_from(6, GREGORIAN, THIRDS)
    assert [row[0] for row in sheet_rows(book, "Periods")[5:]] == names
    for table in ("Flows", "Needs", "Rules", "Rainfall"):
        assert [header for header in sheet_rows(book, table)[4] if header.endswith("I")] == names
    cli("new", book := tmp_path / "b.xlsm", "--district", "--empty", "--year-starts", "مهر")
    assert [row[0] for row in sheet_rows(book, "Periods")[5:]] == year_from(7, LATIN)
    assert "Mehr has 30" in cli("new", tmp_path / "c.xlsm", "--district", "--empty", "--year-starts", "31 Mehr").err
    assert "--empty" in cli("new", tmp_path / "d.xlsm", "--ten-day").err


def test_levels_from_record_lets_flows_follow_retyped_periods(cli, tmp_path):
    tables = district(["Jan", "Feb", "Mar"], Record_split="1")
    tables["Periods"] = [["Period"], ["Feb"], ["Mar"], ["Apr"]]
    tables["Record"] = [["Year", "Period", "Nile"], [2001, "Feb", 2], [2001, "Mar", 3], [2001, "Apr", 4]]
    book = write_book(tmp_path / "a.xlsx", folder_tables(write_folder(tmp_path / "case", tables)))
    assert cli("levels", book, "--yes").status == 0
    assert sheet_rows(book, "Flows") == [["River", "Level", "Feb", "Mar", "Apr"], ["Nile", "Normal", 2, 3, 4]]
