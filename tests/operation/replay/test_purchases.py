"""Metered water in a replay and this month, on cases that are worked out by hand."""

import pytest

from tests.districts.groundwater import VERSION_5, newest
from tests.districts.rules import UNIT, crop, rows
from tests.helpers import sheet_rows, write_folder
from tests.operation.replay.test_replay import record

OFFERS = [
    ["Crop", "Alternative", "Cost", "Volume", "Take-or-pay"],
    ["Rice", "Tanker", 4, 6, 0],
    ["Rice", "Block", 1, 9, 1],
]
SCENARIOS = [
    ["Scenario", "Table", "Where", "Field", "Change"],
    ["No tanker", "Alternatives", "Tanker", "Volume", 0],
    ["No block", "Alternatives", "Block", "Volume", 0],
]


def buying(*years, buys="yes", **tables):
    own = {"Alternatives": OFFERS, "Record": record(*years), "Settings": [*VERSION_5, ["Replay buys", buys]]}
    return newest(**own | tables)


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), *flags)


def test_every_policy_and_hindsight_buy_metered_water_up_to_its_volume_for_the_year(run):
    """The years lack 8, 2 and nothing in turn."""
    replay = run("replay", buying(*[(1, 1), (4, 4), (9, 9)] * 4), "--json").json
    earned = [(100 - 4 * 6 - 30 * 2) * UNIT, (100 - 4 * 2) * UNIT, 100 * UNIT] * 4
    for policy in (*replay["policies"], replay["adaptive"]):
        assert policy["bought"] == [{"crop": "Rice", "alternative": "Tanker", "volume": pytest.approx([6, 2, 0] * 4)}]
        assert policy["benefit"] == pytest.approx(earned)
    assert replay["hindsight"] == pytest.approx(sum(earned) / 12)
    assert replay["firm_share"] == pytest.approx(1 / 5)


@pytest.mark.parametrize("buys", ["no", None])
def test_nothing_is_bought_unless_settings_says_so(run, buys):
    policy = run("replay", buying((1, 1), buys=buys), "--json").json["policies"][0]
    assert (policy["bought"], policy["benefit"]) == ([], pytest.approx([(100 - 30 * 8) * UNIT]))


def test_dear_water_is_bought_only_for_a_minimum_supply(run):
    tables = buying((1, 1), Crops=rows(crop("Rice", loss=3, Minimum_supply=0.5)))
    assert run("replay", tables, "--json").json["policies"][0]["bought"][0]["volume"] == pytest.approx([3])


def test_free_water_covers_no_more_than_a_single_seasons_shortage(run):
    tables = buying(Alternatives=[OFFERS[0], ["Rice", "Spring", 0, 99, 0]], Record=[["Year", "Nile"], [2001, 7]])
    tables["Flows"] = [["River", "Level", "Flow"], ["Nile", "Sure", 7]]
    del tables["Periods"]
    assert run("replay", tables, "--json").json["policies"][0]["bought"][0]["volume"] == pytest.approx([3])


def test_this_month_says_what_to_buy_and_announces_the_rivers_share(run):
    equal = {"Crops": rows(crop("Rice", Priority=1)), "Priorities": [["Priority", "Sharing"], [1, "equal"]]}
    advice = run("releases", buying((9, 1), **equal), "--json").json
    assert advice["bought"] == [{"crop": "Rice", "alternative": "Tanker", "volume": pytest.approx(4)}]
    assert (advice["shares"][0]["announce"], advice["cuts"]) == (pytest.approx(0.2), [])
    assert any("whole Volume of Tanker" in text for text in advice["warnings"])


def test_a_past_period_has_only_what_replay_had_left_to_buy(run):
    advice = run("releases", buying((1, 1), (9, 9)), "--json", "--set=As of=P2 of 2001", "--set=Policy=standard").json
    assert advice["bought"][0]["volume"] == pytest.approx(2)
    assert advice["cuts"][0]["short"] == pytest.approx(2)


@pytest.mark.parametrize("command", [["replay"], ["releases"], ["compare", "--replay"]])
@pytest.mark.parametrize("buys", ["yes", "no"])
def test_each_sheet_names_what_is_left_out(run, command, buys):
    text = " ".join(run(command[0], buying((1, 1), buys=buys, Scenarios=SCENARIOS), *command[1:]).out.split())
    assert "Nothing is bought from Block, because" in text
    assert ("Nothing is bought from Tanker. To allow that" in text) == (buys == "no")


@pytest.mark.parametrize(("buys", "untested"), [("yes", ["No block"]), ("no", ["No tanker", "No block"])])
def test_a_scenario_that_changes_only_what_is_left_out_is_marked(run, tmp_path, buys, untested):
    run("compare", buying((1, 1), buys=buys, Scenarios=SCENARIOS), "--replay", "--output", tmp_path / "a.xlsx")
    headers = next(row for row in sheet_rows(tmp_path / "a.xlsx", "Comparison") if row[0] == "In a year")
    marked = [" ".join(header.split()) for header in headers if "tested" in header]
    assert marked == [f"{name} (not tested)" for name in untested]
