"""What must hold for every district, tried on seeded random ones."""

from dataclasses import replace

import pytest

import pysolver
from pysolver.results.water import water_plan
from pysolver.solving.running.work import Work
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import objective
from pysolver.water.answers.purchases import squeezed, with_best_use
from pysolver.water.answers.river_first import river_first
from pysolver.water.data.network import Network
from pysolver.water.data.sides import core_outlook, crisp_side
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.district_baseline import TiedBaseline, first_side
from tests.helpers import read, solve
from tests.water.districts import random_district, rough_district

WITH_NO_MINIMUM = [seed for seed in range(24) if seed % 3]


def near(value):
    return None if value is None else pytest.approx(value, rel=1e-5, abs=1e-4)


def assert_agrees_with_the_model_as_written(tables, method):
    """Only the first side's purchases, and the promises of the plan range, are taken from the product."""
    case = read(tables, Method=method)
    try:
        outcome = solve_case(case, Work())
    except pysolver.NoPlanError:
        assert TiedBaseline(case).solve() is None
        return
    answer, expected = water_plan(case, outcome).to_dict(), TiedBaseline(case).solve(first_side(outcome, method))
    for name in ("benefit", "plan_range", "aspiration", "satisfaction"):
        ends = expected[name] and [near(end) for end in expected[name]]
        assert answer[name] == ends, name


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", ["fuzzy", "interval", "robust"])
@pytest.mark.parametrize("district", [random_district, rough_district])
def test_the_tuned_model_agrees_with_the_model_as_written(district, seed, method):
    assert_agrees_with_the_model_as_written(district(seed), method)


@pytest.mark.parametrize("seed", WITH_NO_MINIMUM)
def test_every_balance_closes_and_no_dam_spills_with_room_to_spare(seed):
    case = read(random_district(seed), Method="robust")
    dams, rivers = {dam.river: dam for dam in case.reservoirs}, {river.name: river for river in case.rivers}
    days = {period.name: period.days for period in case.periods}
    balances = pysolver.solve(case).storage.groupby(["case", "level", "river"], sort=False)
    assert len(balances) == 2 * len(case.levels) * len(rivers)
    for (_, _, name), rows in balances:
        stored = dams[name].initial_storage if name in dams else 0
        for row in rows.itertuples():
            assert stored + row.inflow - row.withdrawn - row.evaporated - row.outflow == pytest.approx(
                row.storage, abs=1e-5
            )
            stored = row.storage
            if name in dams and not rivers[name].flows_into and stored < dams[name].capacity - 1e-5:
                assert row.outflow <= rivers[name].environmental_flow * days[row.period] + 1e-5


@pytest.mark.parametrize("seed", WITH_NO_MINIMUM[:10])
def test_a_larger_dam_without_evaporation_never_earns_less(seed):
    tables = random_district(seed, evaporation=False)
    before = solve(tables, Method="robust").plan_range[0]
    tables["Reservoirs"][1][1] += 3
    assert solve(tables, Method="robust").plan_range[0] >= before - 1e-6 * abs(before)


@pytest.mark.parametrize("seed", WITH_NO_MINIMUM[:3])
def test_both_solvers_agree_with_risk_weighed(seed):
    highs, cbc = (
        solve(random_district(seed), Method="robust", Risk_weight=0.5, Solver=name) for name in ("highs", "cbc")
    )
    assert cbc.benefit[0] == pytest.approx(highs.benefit[0], rel=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_putting_the_river_first_keeps_every_equation_and_buys_less(seed):
    """From a plan that takes half its water from the rivers, and buys all that it can, with free canals."""
    side = crisp_side(Network(read(random_district(seed))), core_outlook("upper"))
    calendar = replace(side.calendar, minimum_supply=0 * side.calendar.minimum_supply, final=side.calendar.dead)
    side = replace(side, delivery_cost=0 * side.delivery_cost, calendar=calendar)
    full = squeezed(side, None)
    half = with_best_use(side, full.promises, full.schedule / 2, side.bought_high, full.storage)
    better = river_first(side, half)
    assert violations(side, better) == []
    assert objective(side, better) >= objective(side, half) - 1e-9
    assert (better.schedule >= half.schedule).all()
    if (full.schedule * half.topped_up[..., side.network.canal_crop]).max() > 1e-6:
        assert better.used.sum() < half.used.sum()
