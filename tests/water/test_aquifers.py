"""Aquifers and wells, on cases that are worked out by hand."""

import numpy as np
import pytest

from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import case_side
from tests.districts.drought import cuts, dry_and_wet
from tests.districts.groundwater import random_groundwater, with_a_well
from tests.districts.rules import UNIT, canal, crop, rows, rules
from tests.helpers import read, solve, write_folder
from tests.operation.replay.test_replay import record
from tests.water.test_drought_equations import bad
from tests.water.test_rule_properties import plan_or_none

# Each period is a fifth of a year, so this Drainage takes half of the live storage in one.
HALF_EACH_PERIOD = 1 - 0.5**5
FIFTHS = [["Period", "Days"], ["P1", 73], ["P2", 73]]
DRAINS_INTO_THE_NILE = rows({"River": "Nile"}, {"River": "Ground", "Flows_into": "Nile", "Transport_cost": 2})
NO_WELL = rows(canal("Nile", "Rice"))
EQUAL = {"Crops": rows(crop("Rice", Priority=1)), "Priorities": [["Priority", "Sharing"], [1, "equal"]]}


def earned(plan):
    return plan.case_benefits[0] / UNIT


def with_record(tables, *years, recharge=0):
    header, *given = record(*years)
    return tables | {"Record": [[*header, "Ground"], *([*row, recharge] for row in given)]}


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), "--json", *flags).json


@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
def test_a_well_with_no_target_adds_no_demand_and_covers_the_shortage(method):
    plan = solve(with_a_well(6, 1), Method=method)
    assert bad(plan.pumped, "volume") == [0, 4]
    assert earned(plan) == pytest.approx(100 - 2 * 4)
    assert plan.targets["river"].tolist() == ["Nile"]
    assert plan.supply.loc[0, ["needed", "allocation_bad", "wells_bad"]].tolist() == pytest.approx([10, 6, 4])


def test_a_well_that_costs_more_than_the_shortage_stays_idle():
    rivers = rows({"River": "Nile"}, {"River": "Ground", "Transport_cost": 31})
    assert bad(solve(with_a_well(6, 1, Rivers=rivers)).pumped, "volume") == [0, 0]


def test_a_free_well_covers_only_what_the_river_leaves(run):
    tables = with_record(with_a_well(6, 1, Rivers=[["River"], ["Nile"], ["Ground"]]), (6, 1))
    assert bad(solve(tables).pumped, "volume") == [0, 4]
    assert [policy["rivers"][1]["taken"] for policy in run("replay", tables)["policies"]] == [pytest.approx([4])] * 2


def test_a_cut_holds_back_surface_water_and_the_well_makes_it_up():
    plan = solve(with_a_well(9, 9, Cuts=cuts(("Rice", "Sure", 0.4))))
    assert bad(plan.pumped, "volume") == [3, 3]
    assert bad(plan.shares, "share") == [0.4]


def test_the_share_to_announce_counts_surface_water_alone(run):
    tables = with_record(with_a_well(2, 2, aquifer={"Storage_now": 20}, **EQUAL), (1,))
    assert bad(solve(tables).shares, "announce") == [0.4]
    advice = run("releases", tables)
    assert advice["shares"][0]["announce"] == pytest.approx(0.2)
    assert [release["allocation"] for release in advice["releases"]] == pytest.approx([1, 4])


def test_a_share_of_the_live_storage_drains_into_the_river():
    """16 of the 20 are live. 8 drain in P1 and 4 in P2, and Rice takes up to 5 of each from the Nile."""
    aquifer = {"Dead_storage": 4, "Drainage": HALF_EACH_PERIOD}
    plan = solve(with_a_well(0, 0, aquifer=aquifer, Periods=FIFTHS, Rivers=DRAINS_INTO_THE_NILE, Canals=NO_WELL))
    assert bad(plan.storage, "storage", river="Ground") == [12, 8]
    assert bad(plan.storage, "outflow", river="Ground") == [8, 4]
    assert bad(plan.storage, "inflow", river="Nile") == [8, 4]
    assert earned(plan) == pytest.approx(100 - 30)


def test_pumping_lowers_the_river_later():
    """Bean pumps 4 in P1, which leaves 6 in place of 10. So 3 drain in P2, and not 5."""
    tables = with_a_well(
        0,
        0,
        aquifer={"Drainage": HALF_EACH_PERIOD},
        Periods=FIFTHS,
        Rivers=DRAINS_INTO_THE_NILE,
        Crops=rows(crop("Rice"), crop("Bean")),
        Canals=rows(canal("Nile", "Rice"), canal("Ground", "Bean", 4)),
        Needs=[["Crop", "P1", "P2"], ["Bean", 1, 0]],
    )
    assert bad(solve(tables).storage, "inflow", river="Nile") == [10, 3]


def test_neither_a_release_nor_an_overflow_reaches_the_river():
    """The full aquifer gets 50 more, and the Nile is dry. None of it meets the Required flow, or is natural flow."""
    owed = rules(("Nile", "Required flow", 1, 1), ("Nile", "Environmental flow", 1, 1))
    tables = with_a_well(0, 0, (50, 0), {"Initial_storage": 40}, Rivers=DRAINS_INTO_THE_NILE, Rules=owed)
    plan = solve(tables)
    assert bad(plan.storage, "inflow", river="Nile") == [0, 0]
    assert bad(plan.storage, "outflow", river="Ground") == [45, 0]
    assert bad(plan.missed, "volume") == [1, 1]


def test_a_plan_prices_the_lift_at_the_initial_storage_for_all_that_is_pumped():
    """The aquifer is half empty, so a unit costs 8 ÷ 2 more. To deliver 10, the well pumps 12.5."""
    rivers = rows({"River": "Nile"}, {"River": "Ground", "Transport_cost": 2, "Efficiency": 0.8})
    plan = solve(with_a_well(0, 0, aquifer={"Cost_when_empty": 8}, Rivers=rivers))
    assert bad(plan.pumped, "volume") == [6.25, 6.25]
    assert earned(plan) == pytest.approx(100 - 2 * 10 - 4 * 12.5)


def test_a_policy_prices_the_lift_at_each_periods_opening_storage_and_hindsight_leaves_it_out(run):
    """From 20, 15 and 10 of 40, the lift costs 20, 25 and 30. With the 2 of pumping, 32 is more than a shortage."""
    replay = run("replay", with_record(with_a_well(0, 0, aquifer={"Cost_when_empty": 40}), (0, 0), (0, 0)))
    for policy in replay["policies"]:
        assert policy["storage"][0]["storage"] == pytest.approx([15, 10, 10, 10])
        assert policy["benefit"] == pytest.approx([(100 - 5 * 22 - 5 * 27) * UNIT, (100 - 300) * UNIT])
    assert replay["hindsight"] == pytest.approx((100 - 2 * 10) * UNIT)


def test_a_replay_carries_the_drainage_from_year_to_year(run):
    tables = with_a_well(
        0, 0, aquifer={"Drainage": HALF_EACH_PERIOD}, Periods=FIFTHS, Rivers=DRAINS_INTO_THE_NILE, Canals=NO_WELL
    )
    replay = run("replay", with_record(tables, (0, 0), (0, 0)))
    assert replay["policies"][0]["storage"][0]["storage"] == pytest.approx([10, 5, 2.5, 1.25])
    assert replay["hindsight"] == pytest.approx((100 - 30 * (2.5 + 3.75) / 2) * UNIT)
    assert replay["firm_share"] == pytest.approx(1.25 / 5)


def recharged_when_dry(**more):
    """The level that is dry on the surface has by far the most recharge."""
    surface = dry_and_wet((1, 1), (9, 9))
    recharge = [["Ground", level, f"P{t}", volume] for level, volume in (("Dry", 50), ("Wet", 0)) for t in (1, 2)]
    return with_a_well(Levels=surface["Levels"], Flows=surface["Flows"] + recharge, **more)


def test_recharge_has_no_part_in_the_flow_level(run):
    tables = with_record(recharged_when_dry(Cuts=cuts(("Rice", "Dry", 0.5))), (1, 1), (9, 9), recharge=70)
    assert run("replay", tables)["policies"][0]["levels"][1::2] == ["Dry", "Wet"]
    today = with_record(recharged_when_dry(aquifer={"Storage_now": 9}), (9,), recharge=50)
    assert run("releases", today)["level"] == "Wet"


def test_levels_from_record_ranks_the_years_by_their_surface_flow(run):
    tables = with_a_well()
    tables["Record"] = [["Year", "Period", "Nile", "Ground"]]
    tables["Record"] += [[2000 + n, period, n, 100 - 10 * n] for n in range(1, 6) for period in ("P1", "P2")]
    driest = [row for row in run("levels", tables)["flows"] if row["level"] == "Low" and row["period"] == "P1"]
    assert {row["river"]: row["flow"] for row in driest} == {"Nile": [1, 1], "Ground": [90, 90]}


def test_a_well_never_brings_more_than_a_single_seasons_demand():
    tables = with_a_well(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", 7], ["Ground", "Sure", 0]])
    del tables["Periods"]
    plan = solve(tables | {"Rivers": [["River"], ["Nile"], ["Ground"]]})
    assert bad(plan.schedule, "allocation") == [7, 3]


def test_the_check_finds_an_aquifer_that_keeps_what_must_drain_and_a_cut_that_wells_do_not_break():
    tables = with_a_well(0, 0, aquifer={"Drainage": HALF_EACH_PERIOD}, Periods=FIFTHS, Cuts=cuts(("Rice", "Sure", 0)))
    side = case_side(Network(read(tables)), "upper")
    is_ground = side.network.is_aquifer

    def broken(*storages):
        """The well brings 1 in each period."""
        schedule = np.tile(1.0 * side.network.is_well, (1, 2, 1))
        nothing = np.zeros((1, 0))
        storage = np.multiply.outer([storages], is_ground)
        return violations(side, Decision(side.promise_high, schedule, nothing, nothing, np.zeros((1, 2, 1)), storage))

    assert (broken(9, 3.5), broken(9, 4)) == ([], ["balance"])


@pytest.mark.parametrize("seed", range(12))
def test_an_aquifer_loses_only_its_drainage_and_its_pumping_unless_it_is_full(seed):
    case = read(random_groundwater(seed), Method="robust")
    plan = plan_or_none(random_groundwater(seed), Method="robust")
    for aquifer in (row for row in case.reservoirs if row.is_aquifer and plan):
        for _, year in plan.storage[plan.storage["river"] == aquifer.river].groupby(["case", "level"]):
            before = aquifer.initial_storage
            for period, row in zip(case.periods, year.itertuples(), strict=True):
                drained = (1 - (1 - aquifer.drainage) ** (period.days / 365)) * (before - aquifer.dead_storage)
                before = min(before + row.inflow - row.withdrawn - drained, aquifer.capacity)
                assert row.storage == pytest.approx(before, abs=1e-4)
