"""ET0 from weather, against FAO-56's own examples, and Import climate."""

import openpyxl
import pytest

import pysolver
from tests.districts.crops import AMERICAN, MONTHS, restated
from tests.districts.rules import rows
from tests.districts.small import DISTRICT
from tests.helpers import copy_of, edit_book, errors, folder_tables, read, sheet_rows, tiny, write_folder


def with_weather(*periods, **settings):
    return tiny(
        Periods=rows(*periods),
        Flows=[["River", "Level", "Period", "Flow"], *(["Nile", "Sure", period["Period"], 1] for period in periods)],
        Settings=[["Setting", "Value"], ["Format version", 3], *map(list, settings.items())],
    )


def daily(tables):
    return [period.et0 / period.days for period in read(tables).periods]


LYON = {"Period": "July", "Tmin": 14.8, "Tmax": 26.6}


def test_example_20_lyon_from_temperatures_alone():
    assert daily(with_weather(LYON, Latitude=45.72, Altitude=200)) == pytest.approx([4.56], abs=0.005)


def test_example_17_bangkok_with_soil_heat_from_march():
    """Its vapour pressure is 2.85 kPa, of 4.42 at saturation."""
    march = {"Period": "Mar", "Tmin": 29.2, "Tmax": 29.2}
    april = {"Period": "Apr", "Tmin": 25.6, "Tmax": 34.8, "Humidity": 285 / 4.42, "Wind": 2, "Sunshine": 8.5}
    assert daily(with_weather(march, april, Latitude=13.73, Altitude=2))[1] == pytest.approx(5.72, abs=0.005)


def test_cabinda_south_of_the_equator_as_fao_56_prints_it_from_cropwat():
    """To one decimal, from a program that differs from the paper's equations by up to 4%."""
    columns = {
        "Tmin": [22.8, 22.7, 23, 23, 22, 19.2, 17.6, 18.6, 20.5, 22.5, 23, 23],
        "Tmax": [29.6, 30.3, 30.6, 30.2, 28.6, 26.5, 25.1, 25.3, 26.5, 28, 28.7, 29.1],
        "Humidity (%)": [81, 82, 80, 82, 84, 81, 78, 78, 78, 79, 80, 82],
        "Wind (km/day)": [78, 69, 78, 69, 69, 69, 78, 78, 104, 130, 104, 95],
        "Sunshine": [4, 4.6, 5.1, 5, 3.8, 3.3, 3.2, 2.6, 2, 2.2, 3.2, 3.8],
    }
    periods = [
        {"Period": name} | {header: column[t] for header, column in columns.items()} for t, name in enumerate(MONTHS)
    ]
    found = daily(with_weather(*periods, **{"Latitude (°S)": 5.33, "Altitude": 20}))
    printed = [3.4, 3.7, 3.8, 3.5, 2.9, 2.6, 2.6, 2.6, 2.8, 3.1, 3.3, 3.4]
    assert found == pytest.approx(printed, abs=0.05 + 0.04 * 2.6)
    assert sum(found) == pytest.approx(sum(printed), rel=0.04)


def test_other_units_are_converted_where_the_header_names_them_and_questioned_where_it_does_not():
    hot = {"Period": "July", "Tmin": 58.64, "Tmax": 79.88, "Wind": 172.8}
    named = {"Period": "July", "Tmin (°F)": 58.64, "Tmax (deg F)": 79.88, "Wind (km/day)": 172.8}
    site = {"Latitude": 45.72, "Altitude (ft)": 656.2}
    assert daily(with_weather(named, **site)) == pytest.approx([4.56], abs=0.005)
    assert read(with_weather(named, **site)).warnings == ()
    found = [
        (warning.cell, warning.found.partition("like ")[2]) for warning in read(with_weather(hot, **site)).warnings
    ]
    assert found == [("C2", "°F"), ("D2", "km a day")]


def test_a_humidity_may_have_its_percent_sign_and_the_sun_need_not_rise():
    assert daily(with_weather(LYON | {"Humidity": "65%"}, Latitude=45)) == daily(
        with_weather(LYON | {"Humidity": 65}, Latitude=45)
    )
    assert 0 <= daily(with_weather(LYON | {"Sunshine": 0, "Humidity": 100}, Latitude=-90))[0] < 0.01


@pytest.mark.parametrize(
    ("tables", "cell", "said"),
    [
        (with_weather(LYON | {"Tmin": 30}, Latitude=9), "Periods!B2", "at most Tmax"),
        (with_weather(LYON | {"Tmax": None}, Latitude=9), "Periods!C2", "Tmin and Tmax"),
        (with_weather(LYON | {"Humidity": 101}, Latitude=9), "Periods!D2", "0 to 100"),
        (with_weather(LYON), "Periods!B2", "Latitude"),
        (with_weather(LYON, Latitude=None), "Settings!B3", "Latitude"),
        (with_weather(LYON, Latitude=91), "Settings!B3", "-90 to 90"),
        (
            with_weather(LYON | {"Period": "Kharif", "Days": 99}, Latitude=9),
            "Periods!A2",
            "only for a period with dates",
        ),
    ],
)
def test_a_fault_names_its_cell(tables, cell, said):
    assert [(place, said in text) for place, text in errors(tables).items()] == [(cell, True)]


def test_a_typed_et0_wins_and_says_so():
    case = read(with_weather(LYON | {"ET0": 99}))
    assert (case.periods[0].et0, [warning.cell for warning in case.warnings]) == (99, ["D2"])


def station(folder, et0=lambda month: month):
    """Made up: month n has an ET0 of n mm a day, and 10 n mm of rain."""
    months = range(1, 13)
    pen = [
        '"Location 1","TOWN",100,30.00,"N.L.",70.00," 01"',
        *(f"  20.0  9.0  70.0  90.0  5.00  15.00  {et0(n):.2f}" for n in months),
    ]
    cli = ['"TOWN",""," 4",0,0,0,0,0,0,0', *(f"  {n:.2f}\t  {10 * n:.2f}\t  {9 * n:.2f}" for n in months)]
    for name, lines in (("TOWN.pen", pen), ("TOWN.cli", cli)):
        (folder / name).write_bytes("\r\n".join([*lines, ""]).encode())
    return folder / "TOWN.pen", folder / "TOWN.cli"


@pytest.mark.parametrize("form", ["folder", "workbook", "inches", "no columns"])
def test_import_climate_fills_a_year_that_starts_in_october(form, cli, tmp_path):
    tables = folder_tables(DISTRICT)
    if form == "no columns":
        tables["Periods"] = [row[::3] for row in tables["Periods"]]
    source = write_folder(tmp_path / "case", restated(tables, AMERICAN) if form == "inches" else tables)
    if form == "workbook":
        assert cli("new", tmp_path / "a.xlsm", "--from", source).status == 0
        source = tmp_path / "a.xlsm"
    assert "TOWN" in cli("climate", source, *station(tmp_path), "--yes").out
    october, *_, september = pysolver.read(source).periods
    assert (october.et0, october.rain, october.evaporation) == pytest.approx((310, 100, 89), rel=1e-4)
    assert (september.et0, september.rain) == pytest.approx((270, 90), rel=1e-4)


def test_it_keeps_the_old_values_and_touches_no_other_cell(cli, tmp_path):
    book = tmp_path / "a.xlsx"
    assert cli("new", book, "--district").status == 0
    edit_book(book, lambda book: book["Periods"].cell(6, 1, "October"))
    assert "Rain stays" in cli("climate", book, station(tmp_path)[0], "--yes").err
    assert [cell.value for cell in openpyxl.load_workbook(book)["Periods"][6]][:4] == ["October", 310, 20, None]
    assert ["October", 85, 20] in [row[:3] for row in sheet_rows(book, "Previous climate 1")]


def test_it_asks_first_and_refuses_what_is_no_station(cli, tmp_path, monkeypatch):
    folder = copy_of(DISTRICT, tmp_path)
    monkeypatch.setattr("sys.stdin", None)
    assert "Nothing was written" in cli("climate", folder, *station(tmp_path)).err
    assert "one station" in cli("climate", folder, *station(tmp_path, lambda month: 3), "--yes").err
    assert "TOWN.pen!A2" in cli("climate", folder, *station(tmp_path, lambda month: -99), "--yes").err
    assert "CLIMWAT" in cli("climate", folder, folder / "flows.csv", "--yes").err
    assert folder_tables(folder) == folder_tables(DISTRICT)
