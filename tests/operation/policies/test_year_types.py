"""The flow level in force, and a past period that is looked at again."""

import random

import pandas as pd
import pytest

import pysolver
from tests.districts.drought import VERSION_4, cuts, droughty, random_drought
from tests.districts.groundwater import VERSION_5
from tests.districts.small import with_record
from tests.helpers import errors, folder_tables, read, write_book, write_folder

RANGES = {"Low": "[5, 20]", "Normal": "[22.5, 50]", "High": "[55, 100]"}


def three_levels(years, **tables):
    """A year of Low brings 10 to 40, one of Normal 45 to 100, and one of High 110 to 200."""
    record = [[2001 + year, f"P{t}", flow] for year, flows in enumerate(years) for t, flow in enumerate(flows, 1)]
    return droughty(
        Levels=[["Level", "Probability"], ["Low", 0.2], ["Normal", 0.6], ["High", 0.2]],
        Flows=[["River", "Level", "P1", "P2"], *(["Nile", level, flow, flow] for level, flow in RANGES.items())],
        Cuts=cuts(("Rice", "Low", 0.5)),
        Record=[["Year", "Period", "Nile"], *record],
        **tables,
    )


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), "--json", *flags)


def levels(run, years):
    return run("replay", three_levels(years)).json["policies"][0]["levels"]


def test_a_year_ends_at_the_level_whose_range_holds_its_flow(run):
    """The bounds are 42.5 and 105. A year of 46 is nearer to the middle of Low than to that of Normal."""
    years = [(21, 21.5), (21, 22), (23, 23), (50, 55), (53, 53)]
    assert levels(run, years)[1::2] == ["Low", "Normal", "Normal", "Normal", "High"]


def test_with_under_five_years_the_rest_is_that_of_an_average_year(run):
    """That is 0.2 × 12.5 + 0.6 × 36.25 + 0.2 × 77.5 = 39.75."""
    assert levels(run, [(2.5, 0), (3, 0), (66, 0)])[::2] == ["Low", "Normal", "High"]


def test_with_five_to_nine_years_the_rest_is_the_median_of_the_others(run):
    """The first year's others bring 10, 20, 30 and 900, so 25. The second's bring 5, 20, 30 and 900: 25 again."""
    assert levels(run, [(17, 5), (18, 10), (1, 20), (1, 30), (1, 900)])[:4:2] == ["Low", "Normal"]


def test_with_ten_years_a_dry_start_foretells_a_dry_rest(run):
    """Each year's second period is like its first, so 8 is heading for about 16. The plain median would add 50."""
    years = [(flow, flow) for flow in (8, 12, 20, 40, 45, 50, 55, 60, 70, 80)]
    assert levels(run, years)[0] == "Low"


def test_a_forecast_takes_the_place_of_the_estimate(run):
    rivers = [["River", "Forecast low", "Forecast high"], ["Nile", 10, 20]]
    years = [(40, 40), (20,)]
    assert run("releases", three_levels(years)).json["level"] == "Normal"
    assert run("releases", three_levels(years, Rivers=rivers)).json["level"] == "Low"


def test_as_of_has_the_area_that_replay_planted(run):
    """The field is chosen in P1 and watered in P3, and in a dry year less is planted than the plan has."""
    flows = [12, 14, 3, 15, 2, 11, 16, 4, 13, 12, 17]
    record = [[2001 + year, f"P{t}", flow] for year, flow in enumerate(flows) for t in (1, 2, 3)]
    tables = droughty(
        Periods=[["Period", "Days"], ["P1", 10], ["P2", 10], ["P3", 10]],
        Crops=[["Crop", "Benefit", "Shortage cost"]],
        Fields=[["Crop", "Area", "Revenue", "Cost", "Decide by"], ["Oats", "[0, 864]", 3000, 2000, "P1"]],
        Needs=[["Crop", "P1", "P2", "P3"], ["Oats", None, None, 1000]],
        Canals=[["River", "Crop"], ["Nile", "Oats"]],
        Flows=[["River", "Level", "P1", "P2", "P3"], ["Nile", "Sure", 10, 10, 10]],
        Record=[["Year", "Period", "Nile"], *record],
        Settings=[*VERSION_4, ["Policy", "adaptive"]],
    )
    planted = run("replay", tables).json["adaptive"]["areas"][0]["area"]
    assert planted[4] < 0.9 * planted[3]
    (area,) = run("releases", tables, "--as-of", "P3 2005").json["areas"]
    assert (area["area"], area["is_the_plans"]) == (pytest.approx([planted[4]] * 2), False)


@pytest.mark.parametrize("policy", ["standard", "re-plan", "adaptive"])
@pytest.mark.parametrize("seed", range(8))
def test_as_of_ends_its_period_as_replay_does(run, seed, policy):
    tables = with_record(random_drought(seed), seed, years=10)
    if (replay := run("replay", tables)).status == 3:
        pytest.skip("this district has no plan")
    lived = next(found for found in [*replay.json["policies"], replay.json["adaptive"]] if found["policy"] == policy)
    periods = [row[0] for row in tables["Periods"][1:]]
    at = random.Random(seed).randrange(10 * len(periods))
    when = f"{periods[at % len(periods)]} {replay.json['years'][at // len(periods)]}"
    then = run("releases", tables, "--as-of", when, "--set", f"Policy={policy}").json
    closing = {river["river"]: river["storage"] for river in then["rivers"]}
    for dam in lived["storage"]:
        assert closing[dam["river"]] == pytest.approx(dam["storage"][at], abs=1e-6)
    assert then["stages"] == lived["stages"][at]


def with_up_to(*values):
    levels = [["Low", 0.2], ["Normal", 0.6], ["High", 0.2]]
    table = [["Level", "Probability", "Up to"], *([*row, value] for row, value in zip(levels, values, strict=True))]
    return three_levels([(10, 10), (10, 10.5), (53, 52), (53, 53)], Settings=VERSION_5) | {"Levels": table}


def test_up_to_is_the_largest_year_of_its_level_and_a_blank_is_halfway(run):
    found = run("replay", with_up_to(20, None, None)).json["policies"][0]["levels"]
    assert found[1::2] == ["Low", "Normal", "Normal", "High"]


def test_up_to_must_not_fall_and_one_that_cannot_count_is_warned_of():
    assert "drier level Low, which is 50" in errors(with_up_to(50, 40, None))["Levels!C3"]
    found = {item.cell: item.found for item in read(with_up_to(200, None, 300)).warnings}
    assert "no year to the flow level Normal" in found["C2"]
    assert "the wettest" in found["C4"]


@pytest.mark.parametrize("write", [write_folder, write_book])
def test_levels_from_record_fills_in_up_to(write, cli, tmp_path):
    """The years bring 3.00001, 3.0002, 20, 30.001 and 50."""
    years = [(1, 2.00001), (1, 2.0002), (10, 10), (15, 15.001), (25, 25)]
    path = write(tmp_path / ("case.xlsx" if write is write_book else "case"), three_levels(years, Settings=VERSION_5))
    assert cli("levels", path, "--yes").status == 0
    assert [level.up_to for level in pysolver.read(path).levels] == [3.0001, 30.01, None]


@pytest.mark.parametrize("setting", ["Announce in", "Declare level in"])
def test_a_declared_level_holds_across_the_years_end_and_the_record_opens_at_the_likeliest(run, setting):
    tables = three_levels([(10, 10), (60, 60), (1, 1), (90,)], Settings=[*VERSION_5, [setting, "p2"]])
    assert run("replay", tables).json["policies"][0]["levels"] == ["Normal", "Low", "Low", "High", "High", "Low"]
    assert run("releases", tables).json["level"] == "Low"


def test_declare_level_in_outranks_announce_in_and_record_outranks_both(run):
    tables = three_levels([], Settings=[*VERSION_5, ["Announce in", "P2"], ["Declare level in", "P1"]])
    record = [[2001, "P1", 90, None], [2001, "P2", 0, None], [2002, "P1", 90, None], [2002, "P2", 90, "Low"]]
    tables["Record"] = [["Year", "Period", "Nile", "Level"], *record]
    assert run("replay", tables).json["policies"][0]["levels"] == ["High", "High", "High", "Low"]


def test_an_unknown_period_is_refused():
    found = errors(three_levels([], Settings=[*VERSION_5, ["Announce in", "P1; P3"], ["Declare level in", ";"]]))
    assert '"P3"' in found["Settings!B5"]
    assert "Declare level in" in found["Settings!B6"]


def with_forecast(low, high):
    record = [["Year", "Period", "Nile", "Forecast low", "Forecast high"], [2001, "P1", 20, low, high]]
    return three_levels([], Settings=VERSION_5) | {"Record": [*record, [2001, "P2", 500, None, None]]}


def test_the_middle_of_a_forecast_in_record_sets_the_level(run):
    """With no forecast, 20 + 39.75 would be Normal. A scenario scales the forecast with the flows."""
    tables = with_forecast(5, 25)
    assert run("replay", tables).json["policies"][0]["levels"][0] == "Low"
    tables["Scenarios"] = [["Scenario", "Table", "Field", "Change"], ["Wet", "Record", "Flow", "+25%"]]
    assert run("replay", tables, "--scenario", "Wet").json["policies"][0]["levels"][0] == "Normal"


@pytest.mark.parametrize(("low", "high", "cell"), [(5, None, "E2"), (-5, 9, "D2"), ("Ice", 9, "D2")])
def test_half_a_forecast_or_a_negative_one_is_refused(run, low, high, cell):
    assert f"record.csv!{cell}" in run("replay", with_forecast(low, high)).err


def test_an_import_keeps_the_forecasts(cli, tmp_path):
    tables = with_forecast(5, 25)
    tables["Periods"] = [["Period", "Days"], ["P1", 181], ["P2", 184]]
    tables["Settings"] = [*VERSION_5, ["Year starts", "1 January"]]
    folder = write_folder(tmp_path / "case", tables)
    gauge = tmp_path / "gauge.csv"
    gauge.write_text(
        "Date,Flow (m3/s)\n" + "".join(f"{day:%Y-%m-%d},1\n" for day in pd.date_range("2001", "2001-12-31"))
    )
    assert cli("record", folder, gauge, "--yes").status == 0
    header, first, _ = folder_tables(folder)["Record"]
    assert [first[header.index(name)] for name in ("Forecast low", "Forecast high", "Nile")] == ["5", "25", "18.1"]
