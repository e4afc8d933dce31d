"""One tiny case for each part of the model, with its answer worked out. `tiny` is the starting point."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

import pysolver
from pysolver.solving.engines import highs
from pysolver.solving.running.work import watch
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import core_picks, crisp_side
from pysolver.water.fast import season_search
from pysolver.water.methods.three_methods import solve_case
from pysolver.water.model import problem
from tests.helpers import read, row_of, sheet_rows, solve, tiny, two_levels

CANAL = ["River", "Crop", "Target"]
PROMISED = [CANAL, ["Nile", "Rice", 10]]
WELL = ["Crop", "Alternative", "Cost", "Volume", "Take-or-pay"]


def both(value):
    return pytest.approx((value, value))


def flow(volume):
    return [["River", "Level", "Flow"], ["Nile", "Sure", volume]]


def minimum(share):
    return [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, share]]


def test_flow():
    """Beyond the flow of 6 a unit earns 10 and costs 30."""
    plan = solve(tiny())
    assert (plan.benefit, plan.targets["target"].tolist()) == (both(60), [6])


def test_efficiency():
    """Half of 6 arrives, and all 6 are taken from the river."""
    plan = solve(tiny(Rivers=[["River", "Efficiency"], ["Nile", 0.5]]))
    assert plan.benefit == both(30)
    assert plan.river_use["taken_high"].tolist() == pytest.approx([6])


@pytest.mark.parametrize("column", ["Capacity", "Max allocation"])
def test_canal_capacity_and_max_allocation(column):
    assert solve(tiny(Canals=[[*CANAL, column], ["Nile", "Rice", "[0, 10]", 4]])).benefit == both(40)


def test_delivery_costs_fall_on_the_allocation_and_shortage_costs_on_the_rest():
    """10 × 10 − 6 × (2 + 1) − 4 × 30."""
    tables = tiny(
        Canals=[[*CANAL, "Allocation cost"], ["Nile", "Rice", 10, 2]], Rivers=[["River", "Transport cost"], ["Nile", 1]]
    )
    assert solve(tables).benefit == both(-38)


@pytest.mark.parametrize(("chance_of_dry", "target", "benefit"), [(0.25, 8, 50), (0.5, 4, 40)])
def test_the_target_weighs_the_levels(chance_of_dry, target, benefit):
    """Between 4 and 8 a unit earns 10 − 30 p, so it is promised if p < 1/3: 80 − 0.25 × 30 × 4."""
    plan = solve(tiny(**two_levels(4, 8, chance_of_dry)))
    assert (plan.targets["target"][0], plan.benefit) == (pytest.approx(target), both(benefit))


@pytest.mark.parametrize(
    ("volume", "share", "cost", "used"),
    [
        (5, 1, 100, 4),  # The block of 5 is paid for, though 4 are used.
        (7, 1, 120, 0),  # The block would cost 140, and the shortage costs 120.
        (7, 0, 80, 4),  # By the meter.
        (10, 0.5, 100, 4),  # Half the block is paid for.
        (6, 0.5, 80, 4),  # More than half is used, and all of that is paid for.
        (3, 1, 90, 3),  # Supply: 3 × 20, and 1 × 30 stays unmet.
    ],
)
def test_supply_and_payment(volume, share, cost, used):
    """4 are short, and the well costs 20 a unit."""
    plan = solve(tiny(Canals=PROMISED, Alternatives=[WELL, ["Rice", "Well", 20, volume, share]]))
    assert plan.benefit == both(100 - cost)
    assert plan.to_dict()["purchases"][0]["volume"] == both(used)
    assert plan.to_dict()["purchases"][0]["bought"] == [int(used > 0)] * 2


def test_supply_and_payment_take_opposite_ends_of_a_volume():
    """Upper: use 4 and pay for at least 2, so 4 × 20. Lower: use 2 and pay for 4, so 80 + 2 × 30."""
    plan = solve(tiny(Canals=PROMISED, Alternatives=[WELL, ["Rice", "Well", 20, "[2, 4]", 1]]), Method="interval")
    assert plan.benefit == pytest.approx((100 - 140, 100 - 80))


def test_a_minimum_supply_forces_a_dear_purchase():
    """At most 2 of the 4 may stay unmet: 2 × 50 + 2 × 30."""
    plan = solve(tiny(Crops=minimum(0.8), Canals=PROMISED, Alternatives=[WELL, ["Rice", "Well", 50, 9, 0]]))
    assert plan.benefit == both(100 - 160)
    assert plan.crops["share_supplied_low"].tolist() == pytest.approx([0.8])


def test_interval_promises_for_the_good_case_and_robust_for_the_bad():
    """Flow [4, 8]. Interval promises 8, and loses 4 × 30 on the lower side. Robust promises 4."""
    interval, robust = (solve(tiny(Flows=flow("[4, 8]")), Method=method) for method in ("interval", "robust"))
    assert (interval.benefit, interval.plan_range) == (pytest.approx((-40, 80)),) * 2
    assert interval.to_dict()["allocations"][0]["allocation"] == pytest.approx([4, 8])
    assert robust.benefit == both(40)


def test_nesting_keeps_a_purchase_that_the_plan_range_drops():
    """The upper side buys 4 at 20. The lower must then buy at 40, where the plan range takes the shortage at 30."""
    plan = solve(tiny(Canals=PROMISED, Alternatives=[WELL, ["Rice", "Well", "[20, 40]", 4, 1]]), Method="interval")
    assert (plan.benefit, plan.plan_range) == (pytest.approx((-60, 20)), pytest.approx((-20, 20)))


def test_a_purchase_for_the_bad_case_only():
    tables = tiny(Canals=PROMISED, Flows=flow("[6, 10]"), Alternatives=[WELL, ["Rice", "Well", 20, 4, 1]])
    for method in ("interval", "robust"):
        assert solve(tables, Method=method).to_dict()["purchases"][0]["bought"] == [0, 1]


def test_fuzzy_meets_its_aspiration_half_way():
    """f = [40, 80], and 10 (8 − 4λ) = 40 + 40λ at λ = 1/2."""
    plan = solve(tiny(Flows=flow("[4, 8]")))
    assert (plan.aspiration, plan.satisfaction, plan.benefit) == (pytest.approx((40, 80)), both(0.5), both(60))


def test_full_satisfaction_leaves_no_money_on_the_table():
    """An aspiration of [10, 20] in Z is passed even at the low flow, where 40 can be had."""
    plan = solve(tiny(Flows=flow("[4, 8]")), Aspiration_low=10_000, Aspiration_high=20_000, Volume_unit=1000)
    assert (plan.satisfaction, plan.benefit) == (both(1), both(40_000))


def test_an_aspiration_out_of_reach_gives_the_best_plan_and_a_warning():
    plan = solve(tiny(Flows=flow("[4, 8]")), Aspiration_low=90, Aspiration_high=100)
    assert (plan.satisfaction, plan.benefit) == ((0, 0), both(80))
    assert "cannot reach" in plan.warnings[0]


def test_equal_aspirations():
    """10 (8 − 4λ) ≥ 70 up to λ = 1/4."""
    plan = solve(tiny(Flows=flow("[4, 8]")), Aspiration_low=70, Aspiration_high=70)
    assert plan.satisfaction == both(0.25)


def test_a_typed_aspiration_beyond_the_computed_one_is_refused():
    with pytest.raises(pysolver.InputError, match="Aspiration low"):
        solve(tiny(), Aspiration_low=90)


def test_satisfaction_can_rise_by_a_purchase_that_a_minimum_supply_needs():
    """All 8 must be supplied, so λ = 0 without the well. With it, Z = 80 − 8 at any flow, and λ = 72 / 100."""
    tables = tiny(
        Crops=minimum(1),
        Canals=[CANAL, ["Nile", "Rice", 8]],
        Flows=flow("[4, 8]"),
        Alternatives=[WELL, ["Rice", "Well", 2, 4, 1]],
    )
    assert solve(tables, Aspiration_low=0, Aspiration_high=100).satisfaction == both(0.72)


@pytest.mark.parametrize(
    ("measure", "shape", "lower", "upper"),
    [
        ("possibility", "linear", 12 + 4 * 0.09, 12 + 4 * 0.36),
        ("possibility", "quadratic", 12 + 4 * 0.3, 12 + 4 * 0.6),
        ("necessity", "linear", 10 - 2 * 0.91, 10 - 2 * 0.64),
        ("necessity", "quadratic", 10 - 2 * 0.91**0.5, 10 - 2 * 0.8),
    ],
)
def test_theorem_a1_on_a_price(measure, shape, lower, upper):
    tables = tiny(Crops=[["Crop", "Benefit", "Shortage cost"], ["Rice", "(10, 12, 2, 4)", 30]])
    plan = solve(tables, Measure=measure, Shape=shape, Objective_level_low=0.64, Objective_level_high=0.91)
    assert plan.benefit == pytest.approx((6 * lower, 6 * upper))
    assert plan.plan_range == pytest.approx((60, 72))


def test_costs_are_cut_off_at_zero_and_efficiency_at_one():
    rivers = [["River", "Transport cost", "Efficiency"], ["Nile", "(1, 1, 100, 0)", "(0.9, 1, 0, 0.9)"]]
    assert solve(tiny(Rivers=rivers)).benefit == both(60)


def test_a_level_that_never_occurs_is_still_served():
    for method in ("fuzzy", "interval", "robust"):
        plan = solve(tiny(**two_levels("[3, 3]", "[7, 9]", chance_of_dry=0)), Method=method)
        assert plan.to_dict()["allocations"][0]["allocation"] == both(3)


def test_a_dry_river_and_a_crop_that_no_canal_reaches():
    plan = solve(tiny(Flows=flow(0), Crops=[*tiny()["Crops"], ["Oats", 5, 5]]))
    assert plan.benefit == (0, 0)
    assert plan.warnings == ("Crops!A3: found no canal to Oats; it is promised no water.",)


@pytest.mark.parametrize(
    ("weight", "target", "benefit", "expected", "tail"), [(0.1, 8, 41, 50, -40), (0.2, 4, 40, 40, 40)]
)
def test_risk_weight(weight, target, benefit, expected, tail):
    """Past 4 a unit earns 2.5 on average and −20 in the tail, so it is promised while w < 1/9."""
    plan = solve(tiny(**two_levels(4, 8, 0.25)), Risk_weight=weight, Risk_tail=0.2)
    assert plan.targets["target"][0] == pytest.approx(target)
    assert (plan.benefit, plan.expected_benefit, plan.tail_benefit) == (both(benefit), both(expected), both(tail))


def test_a_level_outside_the_tail_is_served_at_full_risk_weight():
    plan = solve(tiny(**two_levels(4, 8, 0.25)), Risk_weight=1)
    assert plan.allocations["allocation_low"].tolist() == pytest.approx([4, 4])


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_an_infeasible_side_is_explained(solver):
    """9 of 10 must arrive, and the river brings 6."""
    with pytest.raises(pysolver.NoPlanError, match=r"level Sure, 3 m³ is missing .* Rice: .* Nile"):
        solve(tiny(Crops=minimum(0.9), Canals=PROMISED), Solver=solver)


def test_an_infeasible_second_side_points_to_robust():
    tables = tiny(Crops=minimum(1), Flows=flow("[4, 8]"))
    with pytest.raises(pysolver.NoPlanError, match=r"cannot be kept at the worst.* 4 m³ is missing .* robust"):
        solve(tables, Method="interval")
    assert solve(tables, Method="robust").benefit == both(40)


def test_an_infeasible_end_of_the_plan_range_is_none():
    """Fuzzy promises 6, and the worst flow is 4."""
    plan = solve(tiny(Crops=minimum(1), Flows=flow("[4, 8]")))
    assert plan.plan_range == (None, pytest.approx(60))
    assert "2 m³ is missing" in plan.warnings[0]


@pytest.mark.parametrize(
    ("change", "family"),
    [
        ({}, None),
        ({"promises": [11.0], "used": [[5.0]]}, "promise"),
        ({"schedule": [[[7.0]]], "used": [[3.0]]}, "balance"),
        ({"schedule": [[[5.5]]]}, "canal"),
        ({"schedule": [[[-1.0]]]}, "demand"),
        ({"bought": [[0.0]]}, "supply"),
        ({"bought": [[0.9]]}, "payment"),
        ({"used": [[6.0]]}, "demand"),
        ({"used": [[1.0]]}, "minimum"),
        ({"schedule": [[[np.nan]]]}, "balance"),
    ],
)
def test_the_check_finds_each_kind_of_violation(change, family):
    canals = [[*CANAL, "Capacity"], ["Nile", "Rice", 10, 5]]
    case = read(tiny(Crops=minimum(0.8), Canals=canals, Alternatives=[WELL, ["Rice", "Well", 1, 9, 1]]))
    values = {"promises": [10.0], "schedule": [[[5.0]]], "bought": [[1.0]], "used": [[4.0]]} | change
    values |= {"topped_up": [values["used"]], "storage": [[[0.0]]]}
    found = violations(
        crisp_side(Network(case), core_picks("upper")), Decision(**{k: np.array(v) for k, v in values.items()})
    )
    assert family in found if family else found == []


def test_with_no_time_at_all_the_plan_still_uses_the_river_and_buys_what_pays():
    """The river's 6 are given, and the 4 short are bought for 80. Nothing is proven beyond Z ≤ 100."""
    wells = [WELL, ["Rice", "Dear", 29, 5, 1], ["Rice", "Well", 20, 4, 1]]
    plan = solve(tiny(Canals=PROMISED, Alternatives=wells), Method="interval", Time_limit=1e-9)
    assert (plan.status, plan.benefit, plan.gap) == ("time limit", both(20), 4)


def test_a_thread_on_which_other_code_has_run_highs():
    def job(work):
        other = highspy.Highs()
        other.setOptionValue("output_flag", False)
        other.setOptionValue("threads", 2)
        other.run()
        return solve_case(read(tiny(), Method="interval"), work)

    assert watch(job).upper.answer.value == pytest.approx(60)


def test_a_plan_that_fails_the_check_is_made_again_with_more_care(monkeypatch):
    honest = highs.run

    def sloppy(matrix, attempt, limits, start):
        result = honest(matrix, attempt, limits, start)
        return result if limits.is_careful else replace(result, values=result.values * 1.01)

    monkeypatch.setattr(highs, "run", sloppy)
    assert solve(tiny()).benefit == pytest.approx((60, 60))


def test_a_wrong_answer_from_the_solver_is_not_shown(monkeypatch):
    honest = problem.decision_in
    for module in (problem, season_search):
        monkeypatch.setattr(module, "decision_in", lambda *given: replace(honest(*given), schedule=np.array([[[9.0]]])))
    with pytest.raises(pysolver.NoPlanError, match="failed our own check"):
        solve(tiny())


@pytest.mark.parametrize(("blocks", "gap"), [(100, 1e-6), (101, 1e-4), (501, 1e-3), (5001, 5e-3)])
def test_a_blank_gap_follows_the_size_and_a_typed_one_is_kept(blocks, gap):
    wells = [["Crop", "Alternative", "Cost", "Volume"], *(["Rice", f"Well {n}", 99, 1] for n in range(blocks))]
    assert read(tiny(Alternatives=wells)).settings.gap == gap
    assert read(tiny(Alternatives=wells), Gap=0.02).settings.gap == 0.02


def test_the_template_leaves_the_gap_blank_and_the_summary_states_it(cli, template):
    assert row_of(sheet_rows(template, "Settings"), "Gap")[1] == ""
    assert "allowed 0.0001%" in cli("solve", template).out


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("delivery", "allocation"), [(0, 6), (0.01, 2)])
def test_free_river_water_is_used_before_the_rest_of_a_block(solver, delivery, allocation):
    """A block of 8 is bought for the 4 that are short. Its other 4 replace river water only if that costs something."""
    canals = [["River", "Crop", "Target", "Allocation cost"], ["Nile", "Rice", 10, delivery]]
    plan = solve(tiny(Canals=canals, Alternatives=[WELL, ["Rice", "Well", 10, 8, 1]]), Solver=solver)
    assert plan.to_dict()["allocations"][0]["allocation"] == both(allocation)
