"""A field whose harvest runs past the year's end."""

import pytest

from tests.districts.rules import SETTINGS, canal, rows, ruled
from tests.helpers import write_folder

PERIODS = ["P1", "P2", "P3", "P4"]
WET = 18
DRY = 9


def maize(tail=1, years=10, now=0, **field):
    """Sown in P3. A hectare takes 9 m³ then, and `tail` in the next year's P1. Flows alternate, and P2 tells P3's."""
    flows = [(99, flow, flow, 0) for flow in [WET, DRY] * 6]
    record = [[2001 + year, *at] for year in range(years + 1) for at in zip(PERIODS, flows[year], strict=True)]
    return ruled(
        Periods=[["Period", "Days"], *([period, 90] for period in PERIODS)],
        Crops=[["Crop", "Benefit", "Shortage cost"]],
        Fields=rows({"Crop": "Maize", "Area": "[0, 9]", "Revenue": 100, "Cost": 50, "Timing_weight": 0} | field),
        Needs=[["Crop", *PERIODS], ["Maize", tail / 10, None, 0.9, 0]],
        Canals=rows(canal("Nile", "Maize", None)),
        Flows=[["River", "Level", *PERIODS], ["Nile", "Sure", 99, 27, 27, 0]],
        Record=[["Year", "Period", "Nile"], *record[: 4 * years + now]],
        Settings=[*SETTINGS[:3], ["Policy", "adaptive"]],
    )


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *more: cli(command, write_folder(tmp_path / "case", tables), *more)


def test_it_is_decided_when_it_is_due_and_the_first_days_are_last_years(run):
    """The plan's area is 27 ÷ 9, and that still stands in P1."""
    first = run("releases", maize(now=1), "--json").json
    assert (first["areas"][0]["state"], first["areas"][0]["decide_by"]) == ("later", "P2")
    assert first["releases"][0]["allocation"] == pytest.approx(3)
    assert run("releases", maize(now=2), "--json").json["areas"][0]["state"] == "now"
    assert run("releases", maize(now=3, Decide_by="P3"), "--json").json["areas"][0]["area"] == pytest.approx([2, 2])


def test_with_much_of_its_water_after_the_years_end_it_keeps_the_plans_area(run):
    page = " ".join(run("releases", maize(tail=3, now=1)).out.split())
    assert "Crop Status Area Maize As planned 3.0" in page
    assert "P1 or earlier" in run("releases", maize(tail=3, now=1, Decide_by="P3")).err


def test_in_a_replay_and_with_hindsight_the_area_follows_each_years_flow(run):
    """2 ha and 1 by turns are fully watered, and earn 50 each."""
    answer = run("replay", maize(Decide_by="P3"), "--json").json
    assert answer["adaptive"]["areas"][0]["area"] == pytest.approx([2, 1] * 5)
    assert answer["adaptive"]["crops"][0]["volume_reliability"] == pytest.approx(1)
    assert answer["adaptive"]["mean_benefit"] == answer["hindsight"] == pytest.approx(75)


def test_a_dry_start_is_a_loss_on_last_years_area(run):
    """Nothing flows in the second year's P1, when the first year's 2 ha need 2. Each m³ short costs 100 ÷ 10."""
    tables = maize(Decide_by="P3")
    tables["Record"][5][2] = 0
    answer = run("replay", tables, "--json").json
    assert answer["adaptive"]["benefit"][1] == pytest.approx(50 - 20)
    assert answer["hindsight"] == pytest.approx(75 - 20 / 10)
