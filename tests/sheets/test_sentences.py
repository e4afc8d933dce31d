"""Sentences that must be true of the figures beside them, and must not leave out the cause."""

import re

import pytest

import pysolver
from pysolver.commands.catalogue import COMMANDS
from pysolver.commands.inputs import base_with_record
from pysolver.grids.csv_folder import CsvFolder
from pysolver.operation.this_month.advising import advise
from pysolver.solving.running.work import Work
from tests.districts.crops import farmed, field, kind
from tests.districts.rough import typed_district
from tests.districts.rules import SETTINGS, canal, crop, rows, ruled, rules
from tests.districts.small import dam, flows
from tests.helpers import sheet_rows, solve, tiny, two_levels, write_folder
from tests.operation.replay.test_replay import record

A_YEAR = [["Period", "Days"], ["P1", 180], ["P2", 185]]


@pytest.fixture
def printed(cli, tmp_path_factory):
    def run(command, tables, *more):
        result = cli(command, write_folder(tmp_path_factory.mktemp("case"), tables), *more)
        assert result.status == 0, result.err
        return " ".join(result.out.split())

    return run


def town_and_farm(**tables):
    users = {"Crops": rows(crop("Farm"), crop("Town", Priority=1))}
    return ruled(**users | {"Canals": rows(canal("Nile", "Farm"), canal("Nile", "Town"))} | tables)


def test_a_plan_that_spends_the_dam_says_so(printed):
    """The river brings 6 a year. The plan promises those and the 10 in store."""
    tables = ruled(
        3, 3, Periods=A_YEAR, Reservoirs=dam(Initial_storage=10), Canals=rows(canal("Nile", "Rice", "[0, 99]"))
    )
    plan = solve(tables)
    assert plan.targets["target"].tolist() == pytest.approx([16])
    assert "draws down the reservoir on Nile by 8.64 million m³" in plan.warnings[0]
    assert "give it a Least storage in P2 on Rules" in plan.warnings[0]
    assert "no user goes short. An average year draws down the reservoir on Nile" in printed("solve", tables)
    assert solve(tables | {"Reservoirs": dam(Initial_storage=10, Final_storage=10)}).warnings == ()


def test_a_turbine_that_empties_the_dam_is_warned_of_too():
    plan = solve(ruled(9, 9, Periods=A_YEAR, Reservoirs=dam(Initial_storage=10, Head=50, Power_price=60)))
    assert "draws down the reservoir on Nile by 8.64 million m³" in plan.warnings[0]


def test_a_block_is_blamed_only_for_a_crop_that_does_without_one(printed):
    """At a flow of 2 a block of 8 for 40 covers Rice. At 9 it is not worth buying for the 1 that is missing."""
    wells = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 5, 8]]
    tables = tiny(Canals=rows(canal("Nile", "Rice")), Alternatives=wells, **two_levels(2, 9))
    assert "In wetter years a block is not worth its cost for Rice," in printed(
        "solve", tables, "--set", "Method=robust"
    )
    # In the good case the town finds it worth delivering, and the farm, which has nothing to buy, goes dry.
    canals = rows(canal("Nile", "Farm"), canal("Nile", "Town", Allocation_cost="[20, 40]"))
    wells[1] = ["Town", "Well", 500, 1]
    assert "block" not in printed("solve", town_and_farm(first=5, second=5, Canals=canals, Alternatives=wells))


def test_a_promise_that_pays_is_not_called_a_loss():
    """The town loses on its fixed promise from the dry river, and gains on each m³ from Nile."""
    tables = town_and_farm(
        Crops=rows(crop("Farm"), crop("Town", Priority=1, Returns_to="Nile", Return_share=0.2)),
        Rivers=[["River"], ["Nile"], ["Dry"]],
        Canals=rows(canal("Nile", "Farm", "[0, 1]"), canal("Nile", "Town", "[1, 2]"), canal("Dry", "Town", 1)),
        Flows=flows(Nile=[9, 9], Dry=[0, 0]),
    )
    assert solve(tables).warnings == ()


def test_summary_gives_the_whole_order_and_names_seniors_first(printed):
    """Of the 6 that flow, 2 must pass and 1 must be stored. The town gets 3 of its 10."""
    tables = town_and_farm(Rules=rules(("Nile", "Required flow", 2, None)), Reservoirs=dam(Final_storage=1))
    page = printed("solve", tables)
    assert "1. The Required flow of Nile 2. The Final storage of Nile 3. Town 4. Farm" in page
    assert "these users go short: Town by 70% and Farm by 100%." in page


def test_replay_names_all_that_hindsight_ignores(printed):
    tables = town_and_farm(Rules=rules(("Nile", "Required flow", 2, None)), Record=record((6, 0)))
    assert "It ignores what the policies must honour: Required flow, Priority." in printed("replay", tables)
    assert "ignores" not in printed("replay", ruled(Record=record((6, 0))))


def test_a_user_with_no_promise_is_neither_met_nor_missed(cli, tmp_path):
    tables = town_and_farm(Canals=rows(canal("Nile", "Farm", "[0, 30]"), canal("Nile", "Town")), Record=record((6, 0)))
    farm, town = cli("replay", write_folder(tmp_path, tables), "--json").json["policies"][0]["crops"]
    assert (set(farm.values()), town["volume_reliability"]) == ({"Farm", None}, pytest.approx(0.5))


def test_water_that_would_go_to_a_missed_rule_is_not_just_called_worthless(printed):
    tables = ruled(Rules=rules(("Nile", "Required flow", 9, None)), Settings=[*SETTINGS, ["Stress draws", 2]])
    assert "more water in Nile would go to the Required flow of Nile, which is missed" in printed("analyse", tables)


def test_a_sweep_gives_each_warning_once_with_where_it_holds(cli, tmp_path):
    tables = ruled(Rules=rules(("Nile", "Environmental flow", 1, 1)))
    result = cli("sweep", write_folder(tmp_path, tables), "--set", "Sweep steps=2")
    assert result.err.count("is cut short") == result.err.count("All: The Environmental flow of Nile is cut") == 1


def test_this_month_shows_what_returns(printed):
    """Half of the 5 that Rice gets sinks into the aquifer."""
    tables = ruled(
        Crops=rows(crop("Rice", Returns_to="Aquifer", Return_share=0.5)),
        Rivers=[["River"], ["Nile"], ["Aquifer"]],
        Flows=flows(Nile=[6, 6], Aquifer=[1, 1]),
        Reservoirs=rows({"River": "Aquifer", "Capacity": 99, "Initial_storage": 10, "Storage_now": 10}),
        Record=[["Year", "Period", "Nile", "Aquifer"], [2001, "P1", 6, 1]],
    )
    assert "Aquifer 10.00 1.00 2.50 0.00 0.00 13.50 0.000" in printed("releases", tables)


def test_the_outlook_tells_of_a_rule_that_will_be_missed(printed):
    """All 6 are stored for a Required flow of 8 in P2, when nothing flows."""
    tables = ruled(Rules=rules(("Nile", "Required flow", None, 8)), Reservoirs=dam(Storage_now=0), Record=record((6,)))
    assert "the Required flow of Nile will be missed: by 1.73 million m³ if it is like Sure, from P2" in printed(
        "releases", tables, "--json"
    ).replace("\\u00b3", "³")


@pytest.mark.parametrize("seed", range(12))
def test_this_months_balances_add_up_and_its_outlook_starts_from_them(seed, tmp_path):
    releases = COMMANDS["releases"]
    draft = releases.read(CsvFolder(write_folder(tmp_path, typed_district(seed))))
    try:
        advice = advise(draft, *base_with_record(draft), Work())
    except pysolver.NoPlanError:
        return
    for river in advice.rivers:
        arrives = river.storage_now + river.flow + river.from_elsewhere
        assert arrives == pytest.approx(river.withdrawn + river.evaporated + river.outflow + river.storage, abs=1e-6)
        for storages in advice.fan.get(river.river, []):
            assert storages[0] == pytest.approx(river.storage, abs=1e-5)


def test_a_field_that_returns_more_than_it_leaves_unused_is_warned_of():
    """A hectare takes 90 mm, or 1,000 m³ at an efficiency of 0.9. 100 of those are unused, and 500 return."""

    def warnings(**paddy):
        drip = field("Oats", Field_efficiency=0.9, Returns_to="Nile", Return_share=0.5)
        return " ".join(solve(farmed([kind("Oats", 18, **paddy)], [drip])).warnings)

    assert "add up to over 1. That makes up to 400 m³ of water from nothing" in warnings()
    assert warnings(Percolation=5) == ""


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.wide
def test_no_sentence_puts_a_number_in_front_of_a_unit_that_is_a_number(cli, tmp_path, seed):
    tables = typed_district(seed)
    tables["Settings"] = [row for row in tables["Settings"] if not row[0].startswith("Volume unit")]
    tables["Settings"].append(["Volume unit", 250_000])
    cli("new", book := tmp_path / "plan.xlsx", "--from", write_folder(tmp_path / "case", tables))
    said = " ".join(cli(command, book).err for command in ("solve", "replay", "releases"))
    for sheet in ("Report", "Summary", "Network", "Replay", "This month"):
        said += " " + " ".join(str(row[0]) for row in sheet_rows(book, sheet))
    assert "250,000 m³" in said
    assert not re.search(r"\d 250,000 m³", said)
