"""What must hold for every case, tried on seeded random ones."""

import random

import pandas as pd
import pytest

import pysolver
from pysolver.water.fast import head_start
from tests.benchmark.baseline import Baseline, first_side
from tests.benchmark.cases import synthetic_tables
from tests.helpers import random_tables, read, solve

METHODS = ("fuzzy", "interval", "robust")


def scaled(tables, columns, factor):
    def scale(header, value):
        return value * factor if value is not None and header.startswith(columns) else value

    return {name: [rows[0], *(list(map(scale, rows[0], row)) for row in rows[1:])] for name, rows in tables.items()}


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("method", METHODS)
def test_the_tuned_model_agrees_with_the_model_as_written(seed, method):
    choose = random.Random(seed).choice
    settings = {"Measure": choose(["possibility", "necessity"]), "Shape": choose(["linear", "quadratic"])}
    case = read(random_tables(seed, minimum_supplies=seed % 2), Method=method, **settings)
    try:
        plan = pysolver.solve(case)
    except pysolver.NoPlanError:
        assert Baseline(case).solve() is None
        return
    answer = plan.to_dict()
    expected = Baseline(case).solve(first_side(plan))
    for name in ("benefit", "plan_range", "aspiration", "satisfaction"):
        ends = expected[name] and [pytest.approx(end, abs=1e-3) for end in expected[name]]
        assert answer[name] == ends, name


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", METHODS)
def test_low_is_below_high_and_row_order_changes_nothing(seed, method):
    tables = random_tables(seed)
    rng = random.Random(seed)
    plan = solve(tables, Method=method)
    other = solve(
        {name: [rows[0], *rng.sample(rows[1:], len(rows) - 1)] for name, rows in tables.items()}, Method=method
    )
    assert (other.benefit, other.plan_range, other.satisfaction) == (plan.benefit, plan.plan_range, plan.satisfaction)
    for name in ("allocations", "purchases"):
        frames = [getattr(item, name) for item in (plan, other)]
        pd.testing.assert_frame_equal(
            *(frame.sort_values(list(frame.columns[:3]), ignore_index=True) for frame in frames)
        )
    assert all(low <= high for low, high in filter(None, (plan.benefit, plan.plan_range, plan.satisfaction)))
    rows = plan.allocations
    assert (rows["allocation_low"] + rows["shortage_high"]).tolist() == pytest.approx(rows["target"].tolist())
    assert (rows["allocation_low"] >= 0).all()


@pytest.mark.parametrize("seed", range(15))
def test_more_flow_never_lowers_the_upper_benefit(seed):
    tables = random_tables(seed)
    benefits = [solve(scaled(tables, "Flow ", factor), Method="interval").benefit[1] for factor in (0.5, 1, 1.3)]
    assert benefits[0] <= benefits[1] + 1e-6 <= benefits[2] + 2e-6


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("volumes", "prices"), [(1e7, 1e4), (1e-4, 1e-2), (1e9, 1e-3)])
def test_units_do_not_matter(seed, volumes, prices):
    tables = random_tables(seed)
    other = scaled(tables, ("Target", "Max", "Capacity", "Volume", "Flow "), volumes)
    other = scaled(other, ("Benefit", "Shortage", "Transport", "Allocation", "Cost"), prices)
    plan = solve(tables)
    rescaled = solve(other)
    assert [end / volumes / prices for end in rescaled.benefit] == pytest.approx(plan.benefit, rel=1e-5)
    assert rescaled.satisfaction == pytest.approx(plan.satisfaction, abs=1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_a_higher_risk_weight_never_lowers_the_first_sides_tail(seed):
    tables = random_tables(seed)
    plans = [solve(tables, Method="interval", Risk_weight=weight) for weight in (0, 0.3, 0.7, 1)]
    tails = [plan.tail_benefit[1] for plan in plans]
    assert tails == pytest.approx(sorted(tails))
    assert plans[0].benefit == pytest.approx(plans[0].expected_benefit)
    assert plans[1].benefit[1] == pytest.approx(0.7 * plans[1].expected_benefit[1] + 0.3 * tails[1])


@pytest.mark.parametrize("seed", range(5))
def test_the_head_start_for_large_cases_changes_no_answer(seed, monkeypatch):
    tables = synthetic_tables(3, 5, 3, seed)
    usual = solve(tables)
    monkeypatch.setattr(head_start, "SOME_INTEGERS", 0)
    monkeypatch.setattr(head_start, "MANY_INTEGERS", 0)
    assert solve(tables).benefit[1] == pytest.approx(usual.benefit[1], rel=2e-6)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("method", "seconds"), [("interval", 1e-6), ("interval", 0.6), ("fuzzy", 1e-6), ("fuzzy", 1)])
@pytest.mark.wide
def test_a_time_limit_gives_a_checked_plan_and_a_true_gap(solver, method, seconds):
    """No machine proves this case at gap 0 in a second. A full solve by the baseline reached 4,745,715,099."""
    plan = solve(synthetic_tables(10, 80, 10), Gap=0, Time_limit=seconds, Solver=solver, Method=method)
    assert plan.status == "time limit"
    assert "time limit" in plan.warnings[0]
    assert plan.benefit[0] <= plan.benefit[1]
    assert plan.benefit[1] + plan.gap * abs(plan.benefit[1]) * 1.01 >= 4_745_715_099 or method == "fuzzy"
    assert plan.gap > 0
