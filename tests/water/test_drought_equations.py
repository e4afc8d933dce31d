"""One tiny case for each equation of a shared drought, with its answer worked out. `droughty` is the starting point."""

import pytest

from tests.districts.drought import cuts, droughty, dry_and_wet, equals, rules_when
from tests.districts.rules import UNIT, canal, crop, rows
from tests.districts.small import dam, flows
from tests.helpers import read, solve

METHODS = ["robust", "interval", "fuzzy"]
WELL = {"Crop": "Rice", "Alternative": "Well", "Cost": 5, "Volume": 99, "Take-or-pay": 0}


def bad(frame, column, **where):
    """A column's figures in the bad case."""
    chosen = frame[frame["case"] == "worst"]
    for name, value in where.items():
        chosen = chosen[chosen[name] == value]
    return pytest.approx(chosen[column].tolist(), abs=1e-6)


def gets(plan, level="Sure"):
    """What rivers deliver to each user in the bad case."""
    schedule = plan.schedule[(plan.schedule["case"] == "worst") & (plan.schedule["level"] == level)]
    return pytest.approx(schedule.groupby("crop", sort=False)["allocation"].sum().tolist(), abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_25_users_with_half_the_water_each_get_a_half(method):
    """Ribasim's test of fair sharing. The demands are 1 to 25, and come to 325."""
    plan = solve(droughty(81.25, 81.25, **equals(*range(1, 26))), Method=method)
    assert gets(plan) == [demand / 2 for demand in range(1, 26)]
    assert (bad(plan.shares, "share"), bad(plan.shares, "announce"), plan.shares["name"][0]) == ([0.5], [0.5], "Farms")


def test_a_member_on_a_narrow_canal_holds_no_one_else_down():
    """A's canal carries 1 of its 5 a period. B and C share the other 7 of 8, which is 70% of their 10."""
    plan = solve(droughty(8, 8, **equals(10, 10, 10, Peak_flow=1)))
    assert (gets(plan), bad(plan.shares, "announce"), bad(plan.shares, "share")) == ([2, 7, 7], [0.7], [16 / 30])
    assert "it gets 20%, against 70%. The canal from Nile is at its Peak flow." in plan.notes[0]


def test_a_dam_evens_the_shares_over_the_periods_and_without_one_they_differ():
    assert bad(solve(droughty(12, 0, **equals(10, 10), Reservoirs=dam())).schedule, "allocation") == [3] * 4
    plan = solve(droughty(8, 4, **equals(10, 10)))
    assert bad(plan.schedule, "allocation") == [4, 4, 2, 2]
    assert (bad(plan.shares, "lowest"), bad(plan.shares, "highest")) == ([0.4], [0.8])


def test_equal_shares_are_held_and_then_the_priority_buys():
    """A could buy at 5, but still gets its half of the river. It buys the other 5, and B lacks 5 at 21."""
    plan = solve(droughty(5, 5, **equals(10, 10), Alternatives=rows(WELL | {"Crop": "A"})))
    assert (gets(plan), plan.plan_range[0]) == ([5, 5], pytest.approx((200 - 25 - 105) * UNIT))


def test_a_level_of_probability_0_shares_equally_by_itself():
    plan = solve(droughty(**equals(10, 10), **dry_and_wet((2, 2), (6, 6), chance_of_dry=0)))
    assert (gets(plan, "Dry"), gets(plan, "Wet")) == ([2, 2], [6, 6])


@pytest.mark.parametrize("method", METHODS)
def test_a_cut_holds_at_its_level_and_costs_what_any_shortage_does(method):
    """At Dry, Rice gets 40% of its 10 though 18 flow by, and lacks 6 at 30."""
    plan = solve(droughty(**dry_and_wet((9, 9), (9, 9)), Cuts=cuts(("Rice", "Dry", "40%"))), Method=method)
    assert (gets(plan, "Dry"), gets(plan, "Wet")) == ([4], [10])
    assert plan.plan_range[0] == pytest.approx((100 - 0.5 * 6 * 30) * UNIT)


def test_a_cut_may_be_covered_by_purchases_and_lowers_a_minimum_supply():
    tables = droughty(9, 9, Crops=rows(crop("Rice", Minimum_supply=0.9)), Cuts=cuts(("Rice", "Sure", 0.4)))
    assert solve(tables).plan_range[0] == pytest.approx((100 - 6 * 30) * UNIT)
    assert solve(tables | {"Alternatives": rows(WELL)}).plan_range[0] == pytest.approx((100 - 6 * 5) * UNIT)


def test_of_a_users_own_cut_and_its_prioritys_the_deeper_counts():
    plan = solve(
        droughty(99, 99, **equals(10, 10), Cuts=cuts(("Farms", "Sure", 0.8), ("A", "Sure", 0.5), ("B", "Sure", 0.9)))
    )
    assert gets(plan) == [5, 8]
    assert "It has a cut of its own." in plan.notes[0]


def test_a_when_row_replaces_the_plain_row_and_a_blank_replaces_nothing():
    ruled = rules_when(("Required flow", "Dry", None, 1, None), ("Required flow", None, None, 4, 3))
    plan = solve(droughty(**dry_and_wet((5, 5), (5, 5)), Rules=ruled))
    assert (bad(plan.owed, "owed", level="Dry"), bad(plan.owed, "owed", level="Wet")) == ([1, 3], [4, 3])
    assert (gets(plan, "Dry"), gets(plan, "Wet")) == ([6], [3])


@pytest.mark.parametrize(
    ("normal", "owed"),
    [
        ((8, 8), (4 * 2 / 8, 4 * 12 / 16)),
        ((None, 8), (4, 4)),  # The first period owes in full, and does not count in the second's sums.
        ((4, None), (4 * 2 / 4, 4)),
        ((1, 20), (4, 4 * 12 / 21)),
    ],
)
def test_a_normal_flow_shares_distress(normal, owed):
    """The Nile brings 2 and then 10, of which half comes down from the Blue."""
    tables = droughty(
        Rivers=[["River", "Flows into"], ["Nile", None], ["Blue", "Nile"]],
        Flows=flows(Nile=[1, 5], Blue=[1, 5]),
        Rules=rules_when(("Required flow", None, None, 4, 4), ("Normal flow", None, None, *normal)),
    )
    assert bad(solve(tables).owed, "owed") == list(owed)


def town_and_farm(*ruled):
    """The dam holds 8, and nothing flows in. Each asks for 6."""
    return droughty(
        0,
        0,
        Crops=rows(crop("Town", Priority=1), crop("Farm", loss=99, Priority=3)),
        Canals=rows(canal("Nile", "Town", 6), canal("Nile", "Farm", 6)),
        Reservoirs=dam(Initial_storage=8),
        Rules=rules_when(*ruled),
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("priority", "delivered"), [(None, [3, 0]), (1, [3, 0]), (2, [6, 0]), (3, [6, 0]), (4, [6, 2])]
)
@pytest.mark.parametrize("rule", ["Least storage", "Required flow"])
def test_a_rule_stands_just_ahead_of_the_users_with_its_priority(rule, priority, delivered, method):
    assert gets(solve(town_and_farm((rule, None, priority, None, 5)), Method=method)) == delivered


def test_a_rule_behind_every_user_still_gets_what_they_leave():
    """Nobody takes the last 4 of 16, so only the rule decides whether they stay in the dam."""
    tables = town_and_farm(("Required flow", None, 9, None, 5)) | {"Reservoirs": dam(Capacity=16, Initial_storage=16)}
    plan = solve(tables)
    assert (gets(plan), bad(plan.owed, "passed")) == ([6, 6], [0, 4])


@pytest.mark.parametrize(("own", "delivered"), [(None, [6, 0]), (1, [4, 0]), (4, [6, 2])])
def test_a_when_row_with_no_priority_has_that_of_the_row_that_it_replaces(own, delivered):
    tables = town_and_farm(("Least storage", None, 2, None, 5), ("Least storage", "Sure", own, None, 4))
    assert gets(solve(tables)) == delivered


@pytest.mark.parametrize(("unit", "typed"), [("l/s", 3000), ("MCM", 3 * 0.864), ("m3/s", 3), (None, 3)])
def test_a_flow_may_be_typed_as_any_rate_or_as_a_volume_for_the_period(unit, typed):
    ruled = [["River", "Rule", "Unit", "P1", "P2"], ["Nile", "Required flow", unit, typed, None]]
    assert bad(solve(droughty(Rules=ruled)).owed, "owed") == [3, 0]


def test_an_own_flow_is_spread_by_days_at_every_level():
    tables = droughty(
        **dry_and_wet((0, 0), (1, 1)),
        Periods=[["Period", "Days"], ["P1", 73], ["P2", 292]],
        Rivers=[["River", "Own flow", "Flows into"], ["Nile", None, None], ["Spring", 5, "Nile"]],
    )
    assert bad(solve(tables).storage, "inflow", river="Spring") == [1, 4] * 2


def lake(initial, dead=0, flow=(0, 0), **more):
    """Its area is 864 + 432 V ha, and 100 mm evaporate: 1 + V / 2 in each period."""
    return droughty(
        *flow,
        Periods=[["Period", "Days", "Evaporation"], ["P1", 10, 100], ["P2", 10, 100]],
        Reservoirs=dam(Capacity=99, Initial_storage=initial, Dead_storage=dead),
        Lakes=[["River", "Storage", "Area"], ["Nile", 0, 864], ["Nile", 10, 5184]],
        **{"Canals": rows(canal("Nile", "Rice", 0))} | more,
    )


def test_a_lake_evaporates_by_its_line_at_the_opening_storage():
    plan = solve(lake(10))
    assert (bad(plan.storage, "evaporated"), bad(plan.storage, "storage")) == ([6, 3], [4, 1])


@pytest.mark.parametrize(("dead", "line"), [(1, (-0.5, 1.5)), (0, (0, 1.2))])
def test_a_lakes_line_is_the_least_squares_one_that_has_no_negative_area(dead, line):
    """Through (0, 0), (1, 0) and (2, 3) it is −0.5 + 1.5 V. Through the origin it is Σ V A ÷ Σ V² = 6 ÷ 5."""
    points = [["River", "Storage", "Area"], ["Nile", 0, 0], ["Nile", 1, 0], ["Nile", 2, 3]]
    case = read(lake(10, dead) | {"Lakes": points})
    assert case.lakes[0].line == pytest.approx(line)
    assert "C3" in [warning.cell for warning in case.warnings]


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_dam_with_no_inflow_supplies_nothing(method):
    """The line through these two points reaches an area of 0 at a storage of 50."""
    points = [["River", "Storage", "Area"], ["Nile", 60, 200], ["Nile", 99, 980]]
    plan = solve(lake(0, Canals=rows(canal("Nile", "Rice"))) | {"Lakes": points}, Method=method)
    assert (gets(plan), bad(plan.storage, "evaporated")) == ([0], [0, 0])


@pytest.mark.parametrize("method", METHODS)
def test_evaporation_alone_takes_a_dam_below_dead_storage_and_never_below_0(method):
    plan = solve(lake(4, dead=4, Canals=rows(canal("Nile", "Rice"))), Method=method)
    assert (bad(plan.storage, "storage"), bad(plan.storage, "evaporated"), gets(plan)) == ([1, 0], [3, 1], [0])


def test_below_dead_storage_a_dam_refills_before_it_gives():
    """It falls from 4 to 1. Of the 9 that then come, 1.5 evaporate and 3 refill it."""
    assert gets(solve(lake(4, dead=4, flow=(0, 9), Canals=rows(canal("Nile", "Rice"))))) == [4.5]


@pytest.mark.parametrize("method", METHODS)
def test_a_final_storage_that_is_out_of_reach_is_missed_by_the_least_volume(method):
    plan = solve(droughty(6, 0, Reservoirs=dam(Final_storage=9)), Method=method)
    assert (gets(plan), bad(plan.missed, "volume", rule="Final storage")) == ([0], [3])
    assert any("Final storage of Nile is missed by 2.59 million m³" in warning for warning in plan.warnings)


def test_a_final_storage_names_each_priority_that_it_cuts():
    named = {
        "Priorities": [["Priority", "Name"], [1, "Drinking water"]],
        "Reservoirs": dam(Initial_storage=8, Final_storage=5),
    }
    (warning,) = (text for text in solve(town_and_farm() | named).warnings if "comes before" in text)
    assert "reduces the supply to Drinking water and Priority 3. " in warning
    assert "a Least storage with a Priority" in warning
