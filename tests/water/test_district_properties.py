"""What must hold for every district, tried on seeded random ones."""

import pytest

import pysolver
from pysolver.results.water import water_plan
from pysolver.solving.running.work import Work
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.district_baseline import TiedBaseline, first_side
from tests.districts.small import random_district, rough_district
from tests.helpers import read, solve, tiny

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
    answer = water_plan(case, outcome).to_dict()
    expected = TiedBaseline(case).solve(first_side(outcome, method))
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
    dams = {dam.river: dam for dam in case.reservoirs}
    rivers = {river.name: river for river in case.rivers}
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


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("seed", [1, 2, 4, 5, 6, 7])
def test_with_no_time_a_district_still_gets_a_plan_that_is_no_better_than_the_best(seed, solver):
    tables = random_district(seed)
    hurried = solve(tables, Method="robust", Time_limit=1e-9, Solver=solver)
    best = solve(tables, Method="robust")
    assert hurried.status == "time limit"
    assert hurried.benefit[0] <= best.benefit[0] + 1e-6 * abs(best.benefit[0])


def test_with_no_time_an_upstream_river_keeps_its_environmental_flow():
    """Each river brings 6 and must keep 4 of all that reaches it. So Rice gets 2 from Blue, and 6 from Nile."""
    kept = 4 / (365 * 86_400)
    tables = tiny(
        Rivers=[["River", "Flows into", "Environmental flow"], ["Blue", "Nile", kept], ["Nile", None, kept]],
        Canals=[["River", "Crop", "Target"], ["Blue", "Rice", 10], ["Nile", "Rice", 10]],
        Flows=[["River", "Level", "Flow"], ["Blue", "Sure", 6], ["Nile", "Sure", 6]],
        Settings=[["Setting", "Value"], ["Format version", 2]],
    )
    assert solve(tables, Method="interval", Time_limit=1e-9).benefit == pytest.approx((200 - 30 * 12,) * 2)
