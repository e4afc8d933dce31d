"""Each equation of intakes, returns, rules and turbines on a tiny case, worked out by hand.

Unless a test says otherwise, Rice is promised 5 in each of two periods. It earns 100, less 30 for each unit short.
"""

import pytest

import pysolver
from tests.districts.rules import SETTINGS, UNIT, canal, crop, rows, ruled, rules
from tests.districts.small import dam, flows
from tests.helpers import solve, tiny

TWO_RIVERS = [["River"], ["Nile"], ["Sump"]]
BOTH_CANALS = rows(canal("Nile", "Rice"), canal("Sump", "Bean"))
# A m³ earns 1 at a Power price of 1.
HEAD = {"Head": 1 / 2.725e-6, "Turbine_efficiency": 1}


def earns(tables, **settings):
    return pytest.approx(solve(tables, **settings).case_benefits[0] / UNIT, abs=1e-5)


def bad(frame, column, **where):
    chosen = frame[frame["case"] == "worst"]
    for name, value in where.items():
        chosen = chosen[chosen[name] == value]
    return pytest.approx(chosen[column].tolist(), abs=1e-6)


def rivals(rice=None, bean=None, **tables):
    """Bean is promised as much as Rice, and earns and loses ten times as much."""
    crops = rows(crop("Rice", **rice or {}), crop("Bean", 100, 300, **bean or {}))
    return ruled(**{"Crops": crops, "Canals": rows(canal("Nile", "Rice"), canal("Nile", "Bean"))} | tables)


@pytest.mark.parametrize("method", ["fuzzy", "interval", "robust"])
@pytest.mark.parametrize(("rice", "bean", "gets"), [(1, 2, 5), (1890, None, 5), (None, 0.5, 1), (3, 3, 1)])
def test_the_lowest_priority_is_served_first_and_a_blank_last(rice, bean, gets, method):
    plan = solve(rivals({"Priority": rice}, {"Priority": bean}), Method=method)
    assert [gets, 0] == bad(plan.schedule, "allocation", crop="Rice")


@pytest.mark.parametrize(("gap", "risk"), [(0.9, 0), (1e-6, 1)])
def test_a_senior_does_not_buy_for_a_juniors_sake_whatever_the_gap_or_the_risk(gap, risk):
    """A block would cost Rice 5 and free 5 for Bean. Rice buys one only for the dry period, and Bean gets 1."""
    wells = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "One", 1, 5], ["Rice", "Two", 1.2, 5]]
    plan = solve(rivals({"Priority": 1}, Alternatives=wells), Gap=gap, Risk_weight=risk)
    assert (plan.priorities["benefit_bad"] / UNIT).tolist() == pytest.approx([100 - 5, 1000 - 300 * 9])


def test_where_the_seniors_purchases_tie_the_junior_chooses():
    """Rice pays 5 for a unit by canal or by the block, so it may as well leave the river to Bean."""
    canals = rows(canal("Nile", "Rice", Allocation_cost=5), canal("Nile", "Bean"))
    wells = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 5, 10]]
    tables = rivals({"Priority": 1}, Alternatives=wells, Canals=canals, first=5, second=5)
    assert earns(tables) == 100 - 50 + 1000


def test_a_senior_is_served_beside_a_block_and_a_target_with_no_limit():
    canals = rows(canal("Nile", "Rice", "[0, 999999999]"), canal("Nile", "Bean"))
    sea = [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Sea", 20, 999999999]]
    assert earns(rivals({"Priority": 1}, Alternatives=sea, Canals=canals, second=6)) == 10 * 12 + 1000 - 3000


def test_a_senior_can_make_the_good_case_earn_less():
    """Rice takes 5 in each period only where delivering costs it less than the shortage."""
    canals = rows(canal("Nile", "Rice", Allocation_cost="[20, 40]"), canal("Nile", "Bean"))
    plan = solve(rivals({"Priority": 1}, Canals=canals, first=5, second=5))
    by_case = [(100 - 300 + 1000) * UNIT, (100 - 200 + 1000 - 3000) * UNIT]
    assert [*plan.case_benefits, *plan.plan_range] == pytest.approx([*by_case, *sorted(by_case)])
    assert "The good case earns less" in plan.notes[0]
    assert bad(plan.schedule, "allocation", crop="Rice") == [0, 0]


@pytest.mark.parametrize(
    ("limits", "taken"),
    [({}, [10, 10]), ({"Capacity": 8}, [4, 4]), ({"Peak_flow": 3}, [3, 3]), ({"Capacity": 0}, [0, 0])],
)
def test_an_intakes_limits_are_at_the_river(limits, taken):
    intakes = rows({"Intake": "Main", "River": "Nile", "Efficiency": 0.5, **limits})
    plan = solve(ruled(99, 99, Intakes=intakes, Canals=rows(canal("Nile", "Rice", Intake="Main"))))
    assert taken == bad(plan.intakes, "taken")
    assert plan.benefit[0] / UNIT == pytest.approx(100 - 30 * (10 - sum(taken) / 2))


def test_a_field_counts_wholly_in_each_intake_that_serves_it():
    fields = [["Crop", "Area", "Revenue"], ["Oats", "[0, 90]", 5], ["Rye", "[20, 90]", 1]]
    served = [("Oats", "Left", "Nile"), ("Rye", "Left", "Nile"), ("Oats", "Well", "Sump")]

    def areas(left, well):
        tables = ruled(
            Fields=fields,
            Needs=[["Crop", "P1", "P2"], ["Oats", 1, 1], ["Rye", 1, None]],
            Rivers=TWO_RIVERS,
            Flows=flows(Nile=[99, 99], Sump=[99, 99]),
            Intakes=[["Intake", "River", "Land"], ["Left", "Nile", left], ["Well", "Sump", well]],
            Canals=[["Crop", "Intake", "River"], *map(list, served)],
        )
        return solve(tables).areas["area"].tolist()

    assert [*areas(100, None), *areas(100, 30)] == pytest.approx([80, 20, 30, 70])
    with pytest.raises(pysolver.NoPlanError, match="5 ha more than the Land of Left"):
        areas(15, None)


@pytest.mark.parametrize(("delay", "gets"), [(None, [2.5, 0]), ("0.6, 0.4", [1.5, 1]), ("0; 0,5; 0,5", [0, 1.25])])
def test_returns_arrive_by_their_delays_and_none_after_the_last_period(delay, gets):
    crops = rows(crop("Rice", Returns_to="Sump", Return_share=0.5, Return_delay=delay), crop("Bean"))
    plan = solve(ruled(Crops=crops, Rivers=TWO_RIVERS, Canals=BOTH_CANALS, Flows=flows(Nile=[5, 0], Sump=[0, 0])))
    assert gets == bad(plan.schedule, "allocation", crop="Bean")
    assert gets == bad(plan.storage, "inflow", river="Sump")


def test_an_intake_seeps_what_it_loses():
    intakes = rows({"Intake": "Main", "River": "Nile", "Efficiency": 0.8, "Seeps_to": "Sump"})
    canals = rows(canal("Nile", "Rice", Intake="Main"), canal("Sump", "Bean"))
    tables = rivals(Intakes=intakes, Canals=canals, Rivers=TWO_RIVERS, Flows=flows(Nile=[5, 0], Sump=[0, 0]))
    assert bad(solve(tables).storage, "withdrawn", river="Sump") == [1, 0]


@pytest.mark.parametrize(
    ("returns_to", "rivers", "gets"),
    [
        ("Nile", TWO_RIVERS, [2, 2]),
        ("Sump", [["River", "Flows into"], ["Nile", None], ["Sump", "Nile"]], [2, 2]),
        ("Sump", TWO_RIVERS, [2, 0]),
    ],
)
def test_round_a_loop_a_return_comes_a_period_later(returns_to, rivers, gets):
    crops = rows(crop("Rice", Returns_to=returns_to, Return_share=1))
    plan = solve(ruled(Crops=crops, Rivers=rivers, Flows=flows(Nile=[2, 0], Sump=[0, 0])))
    assert gets == bad(plan.schedule, "allocation")


def test_two_dry_rivers_cannot_feed_each_other():
    crops = rows(crop("Rice", Returns_to="Sump", Return_share=1), crop("Bean", Returns_to="Nile", Return_share=1))
    assert earns(
        ruled(Crops=crops, Rivers=TWO_RIVERS, Canals=BOTH_CANALS, Flows=flows(Nile=[0, 0], Sump=[0, 0]))
    ) == 2 * (100 - 300)


@pytest.mark.parametrize(("rule", "given"), [("Required flow", 4), ("Environmental flow", 6)])
def test_only_a_required_flow_draws_on_storage(rule, given):
    assert 100 - 30 * (10 - given) == earns(ruled(Reservoirs=dam(), Rules=rules(("Nile", rule, None, 2))))


def test_a_rule_takes_the_place_of_the_rivers_environmental_flow_in_its_period_alone():
    tables = ruled(
        5,
        5,
        Rivers=[["River", "Environmental flow"], ["Nile", 2]],
        Rules=rules(("Nile", "Environmental flow", 0, None)),
    )
    assert bad(solve(tables).schedule, "allocation") == [5, 3]


def test_a_minimum_supply_comes_before_a_required_flow():
    plan = solve(
        ruled(4, 9, Crops=rows(crop("Rice", Minimum_supply=0.6)), Rules=rules(("Nile", "Required flow", 2, 2)))
    )
    assert plan.to_dict()["missed"][0] == {
        **{"case": "worst", "level": "Sure", "period": "P1", "river": "Nile", "rule": "Required flow"},
        "volume": pytest.approx(1),
    }
    assert "Required flow of Nile is missed by 864,000 m³ in P1, at flow level Sure, in both cases" in plan.warnings[0]


def test_final_storage_gives_way_to_a_required_flow_and_to_nothing_else():
    required = rules(("Nile", "Required flow", None, 4))
    plan = solve(ruled(Reservoirs=dam(Final_storage=5), Rules=required))
    assert (bad(plan.missed, "volume", rule="Final storage"), bad(plan.schedule, "allocation")) == ([3], [0, 0])
    with pytest.raises(pysolver.NoPlanError, match="short of its Final storage"):
        solve(ruled(Reservoirs=dam(Final_storage=7), Rules=required))


def test_flood_space_spills():
    plan = solve(ruled(10, 0, Reservoirs=dam(), Rules=rules(("Nile", "Most storage", 2, None))))
    assert (bad(plan.storage, "storage"), bad(plan.storage, "outflow")) == ([2, 0], [3, 0])


@pytest.mark.parametrize(("minimum", "required", "kept"), [(0, None, 6), (0.2, None, 4), (0, 3, 3)])
def test_a_rule_curve_is_drawn_on_only_for_minimum_supplies_and_required_flows(minimum, required, kept):
    curve = rules(("Nile", "Least storage", None, 8), ("Nile", "Required flow", required, None))
    plan = solve(ruled(Crops=rows(crop("Rice", Minimum_supply=minimum)), Reservoirs=dam(), Rules=curve))
    assert bad(plan.missed, "volume", rule="Least storage") == [8 - kept]


def test_a_turbine_takes_water_when_it_earns_more_than_the_crop_up_to_its_flow():
    """2 pass in P2, at 50 each. Rice gets the other 4, which bypass the turbine."""
    turbine = dam(**HEAD, Turbine_flow=2, Power_price=20)
    plan = solve(ruled(Reservoirs=turbine, Rules=rules(("Nile", "Power price", None, 50))))
    assert plan.benefit[0] / UNIT == pytest.approx(100 - 30 * 6 + 2 * 50)
    assert [bad(plan.power, name) for name in ("flow", "energy", "revenue")] == [[0, 2], [0, 2 * UNIT], [0, 100 * UNIT]]


def test_power_counts_with_the_last_priority():
    tables = rivals({"Priority": 1}, Reservoirs=dam(**HEAD, Power_price=900), first=12)
    assert (solve(tables).priorities["benefit_bad"] / UNIT).tolist() == pytest.approx([100, 1000 - 3000 + 2 * 900])


@pytest.mark.parametrize(
    ("rice", "target", "cost", "said"),
    [
        (-2, "[0, 10]", 0, "planted or promised water at a loss of 6.912 million"),
        (10, 4, 31, "watered at a loss of 3.456 million"),
    ],
)
def test_a_crop_that_is_served_for_its_returns_alone_is_named_with_its_loss(rice, target, cost, said):
    """Half of 2 in each period meets the Required flow. That loses 4 × 2, or 4 × (31 − 30)."""
    tables = ruled(
        Crops=rows(crop("Rice", rice, Returns_to="Sump", Return_share=0.5)),
        Canals=rows(canal("Nile", "Rice", target, Allocation_cost=cost)),
        Rivers=TWO_RIVERS,
        Flows=flows(Nile=[9, 9], Sump=[0, 0]),
        Rules=rules(("Sump", "Required flow", 1, 1)),
    )
    assert [said in text for text in solve(tables).warnings] == [True]


@pytest.mark.parametrize(("version", "benefit"), [(2, 100 - 30 * (5 + 10) / 2), (3, 100 - 30 * 5)])
def test_a_blank_timing_weight_on_crops_is_0_from_version_3(version, benefit):
    settings = [*SETTINGS[:1], ["Format version", version], *SETTINGS[2:]]
    assert benefit == earns(ruled(Crops=rows(crop("Rice")), Settings=settings))


def test_a_shortage_whose_timing_is_a_tie_is_spread_evenly():
    """Nothing can reach P1. The 6 of P2 are then shared by the need of 2 and of 6 that is left."""
    tables = ruled(
        Periods=[["Period", "Days"], ["P1", 10], ["P2", 10], ["P3", 30]],
        Flows=flows(Nile=[0, 6, 0]),
        Reservoirs=dam(),
    )
    assert bad(solve(tables).schedule, "allocation") == [0, 1.5, 4.5]


def test_priorities_need_no_periods():
    crops = rows(crop("Rice", Priority=1), crop("Bean", 100, 300))
    canals = rows(canal("Nile", "Rice", 4), canal("Nile", "Bean", "[0, 9]"))
    assert solve(tiny(Crops=crops, Canals=canals, Settings=SETTINGS)).targets["target"].tolist() == pytest.approx(
        [4, 2]
    )
