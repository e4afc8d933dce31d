"""One tiny case for each equation that a district adds, with its answer worked out."""

from dataclasses import replace

import numpy as np
import pytest

import pysolver
from pysolver.solving.running.work import Work
from pysolver.water.answers.check import violations
from pysolver.water.methods.three_methods import solve_case
from tests.districts.small import dam, flows, two_periods
from tests.helpers import read, solve

DAY = 86_400
TWO_RIVERS = [["River", "Flows into"], ["Nile", None], ["Blue", "Nile"]]


def benefit(tables, **settings):
    low, high = solve(tables, **settings).benefit
    assert low == pytest.approx(high)
    return pytest.approx(low)


def worst_case(plan, table, column):
    frame = getattr(plan, table)
    return pytest.approx(frame[frame["case"] == "worst"][column].tolist(), abs=1e-6)


def fields(*rows, needs, flow=1e9, **tables):
    headers = ["Crop", "Area", "Revenue", "Cost", "Field efficiency", "Timing weight"]
    made = two_periods(
        flow,
        flow,
        Fields=[headers, *rows],
        Needs=[["Crop", "P1", "P2"], *([row[0], *need] for row, need in zip(rows, needs, strict=True))],
        Canals=[["River", "Crop"], *(["Nile", row[0]] for row in rows)],
        **tables,
    )
    del made["Crops"]
    return made


def test_demand_is_met_in_its_own_period_only():
    """Of the first period's 6, only 5 are wanted. The second is 5 short."""
    assert benefit(two_periods()) == 100 - 30 * 5


def test_needs_give_a_crop_its_pattern_and_days_do_otherwise():
    assert benefit(two_periods(Needs=[["Crop", "P1", "P2"], ["Rice", 3, 2]])) == 100 - 30 * 4
    assert benefit(two_periods(Periods=[["Period", "Days"], ["P1", 10], ["P2", 30]])) == 100 - 30 * 7.5


def test_the_worst_period_weighs_by_the_timing_weight():
    """5 short where half the demand falls is M = 10."""
    assert benefit(two_periods(timing=0.4)) == 100 - 30 * (0.6 * 5 + 0.4 * 10)


def test_a_missed_trickle_is_not_a_lost_crop():
    """The second period's share is 0.1, but the floor of 1/2 makes its 1 short M = 2, not 10."""
    assert benefit(two_periods(9, timing=1, Needs=[["Crop", "P1", "P2"], ["Rice", 9, 1]])) == 100 - 30 * 2


def test_a_dam_spreads_a_shortage():
    plan = solve(two_periods(timing=0.5, Reservoirs=dam()))
    assert worst_case(plan, "schedule", "allocation") == [3, 3]
    assert plan.benefit[0] == pytest.approx(100 - 30 * 4)


def test_storage_stays_between_dead_storage_and_capacity():
    """4 − 1 can be carried to the second period, which is then 2 short. 12 + 1 − 5 − 4 spill."""
    plan = solve(two_periods(12, Reservoirs=dam(Capacity=4, Dead_storage=1, Initial_storage=1)))
    assert worst_case(plan, "storage", "storage") == [4, 1]
    assert worst_case(plan, "storage", "outflow") == [4, 0]
    assert plan.benefit[0] == pytest.approx(100 - 30 * 2)


def test_final_storage_is_left():
    assert benefit(two_periods(Reservoirs=dam(Final_storage=2))) == 100 - 30 * 6


def test_carry_over_is_earned_on_what_is_added_and_can_outbid_a_crop():
    assert benefit(two_periods(14, Reservoirs=dam(Initial_storage=1, **{"Carry-over_value": 2}))) == 100 + 2 * 4
    assert benefit(two_periods(Reservoirs=dam(**{"Carry-over_value": 40}))) == 100 - 30 * 10 + 40 * 6


def test_evaporation_takes_a_share_of_the_live_storage():
    """25 mm from 0.01 ha is 2.5 m³, a quarter of the live 10. Of 9 − 5 stored, 3 are left."""
    periods = [["Period", "Days", "Evaporation"], ["P1", 10, 0], ["P2", 10, 25]]
    lake = dam(Capacity=12, Dead_storage=2, Initial_storage=2, Surface_area=0.01)
    plan = solve(two_periods(9, Periods=periods, Reservoirs=lake))
    assert worst_case(plan, "storage", "evaporated") == [0, 1]
    assert plan.benefit[0] == pytest.approx(100 - 30 * 2)


def test_what_is_left_in_a_river_reaches_the_one_below():
    assert benefit(two_periods(Rivers=TWO_RIVERS, Flows=flows(Nile=[1, 0], Blue=[2, 3]))) == 100 - 30 * 4


def test_the_environment_is_served_first_but_never_above_the_natural_flow():
    """0.2 m³/s for ten days is 2 units. The second period brings 1, so the dam owes 1, and Rice gets 7 − 2."""
    tables = two_periods(7, 1, Rivers=[["River", "Environmental flow"], ["Nile", 0.2]], Reservoirs=dam())
    plan = solve(tables, Volume_unit=DAY)
    assert worst_case(plan, "storage", "outflow") == [2, 1]
    assert plan.benefit[0] / DAY == pytest.approx(100 - 30 * 5)


def test_peak_flow_limits_each_period_and_capacity_the_season():
    canals = [["River", "Crop", "Target", "Peak flow", "Capacity"], ["Nile", "Rice", 10, 0.4, None]]
    assert benefit(two_periods(9, 9, Canals=canals), Volume_unit=DAY) == (100 - 30 * 2) * DAY
    canals[1][4] = 7
    assert benefit(two_periods(9, 9, Canals=canals), Volume_unit=DAY) == (100 - 30 * 3) * DAY


def test_a_block_is_bought_once_and_used_in_any_period():
    well = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 5, 6]]
    assert benefit(two_periods(3, 2, Alternatives=well)) == 100 - 5 * 6


def test_a_minimum_holds_in_every_period():
    """The dry second period can meet no share of any promise, so none is made."""
    crops = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 1, 0.4]]
    canals = [["River", "Crop", "Target"], ["Nile", "Rice", "[0, 10]"]]
    assert solve(two_periods(Crops=crops, Canals=canals)).targets["target"].tolist() == [0]
    assert solve(two_periods(6, 1, Crops=crops, Canals=canals)).targets["target"].tolist() == [pytest.approx(5)]


def test_a_field_is_planted_as_far_as_its_water_goes():
    """A hectare takes 10 × 100 ÷ 0.5 m³ in the second period, and an unwatered one loses more than it earns."""
    plan = solve(fields(["Bean", "[0, 50]", 900, 400, 0.5, 1], needs=[[50, 100]], flow=40_000))
    assert plan.areas[["area", "promise"]].to_numpy().tolist() == [pytest.approx([20, 20 * 3000])]
    assert plan.benefit[0] == pytest.approx(20 * 500)


def test_a_missing_cubic_metre_costs_its_share_of_the_revenue():
    assert benefit(fields(["Bean", 10, 900, 400, 1, 0], needs=[[100, 100]], flow=7500)) == 10 * (0.75 * 900 - 400)


def test_land_is_shared_only_by_fields_that_stand_together():
    rows = ["Bean", "[0, 50]", 900, 0, 1, 0], ["Pea", "[0, 50]", 500, 0, 1, 0]
    assert benefit(fields(*rows, needs=[[9, None], [None, 9]]), Land=60) == 50 * 900 + 50 * 500
    assert benefit(fields(*rows, needs=[[9, None], [0, 9]]), Land=60) == 50 * 900 + 10 * 500


def test_a_rain_fed_field_earns_without_water():
    assert benefit(fields(["Bean", "[0, 50]", 900, 400, 1, 0], needs=[[0, 0]], flow=0)) == 50 * 500


def test_no_plan_names_the_period_the_dam_the_crop_and_the_volume():
    crops = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]]
    with pytest.raises(pysolver.NoPlanError, match=r"3 m³ is missing in P2 for .* Rice: .* the storage of Nile"):
        solve(two_periods(9, Crops=crops, Reservoirs=dam(Capacity=2)))
    with pytest.raises(pysolver.NoPlanError, match="the reservoir on Nile ends P2 2 m³ short of its Final storage"):
        solve(two_periods(Reservoirs=dam(Final_storage=8)))
    with pytest.raises(pysolver.NoPlanError, match="in P1 the least areas of Bean come to 50 ha, or 20 ha more"):
        solve(fields(["Bean", 50, 900, 0, 1, 0], needs=[[9, 9]]), Land=30)


@pytest.mark.parametrize(
    ("change", "equation"),
    [
        ({"storage": [[[4.0], [0.0]]]}, "balance"),
        ({"storage": [[[3.0], [-1.0]]]}, "storage"),
        ({"schedule": [[[5.5], [0.0]]], "storage": [[[0.5], [0.0]]]}, "demand"),
        ({"topped_up": [[[1.0], [0.0]]]}, "purchases"),
    ],
)
def test_the_check_finds_what_a_district_can_break(change, equation):
    solved = solve_case(read(two_periods(timing=0.5, Reservoirs=dam())), Work()).lower
    assert violations(solved.side, solved.point) == []
    changed = replace(solved.point, **{name: np.array(value) for name, value in change.items()})
    assert equation in violations(solved.side, changed)


@pytest.mark.parametrize(("start", "supplied"), [(4, 8), (9, 10)])
def test_negative_evaporation_is_rain_on_the_lake(start, supplied):
    """100 mm on 0.01 ha is 10 m³, which is all the live storage: so what is stored doubles, and the rest spills."""
    periods = [["Period", "Days", "Evaporation"], ["P1", 10, -100], ["P2", 10, 0]]
    plan = solve(two_periods(0, 0, Periods=periods, Reservoirs=dam(Initial_storage=start, Surface_area=0.01)))
    assert plan.plan_range[0] == pytest.approx(100 - 30 * (10 - supplied))
    assert (plan.storage["evaporated"][0], plan.warnings) == (pytest.approx(-start), ())
