"""What must hold for every district with rights and rules, tried on seeded random ones."""

import pytest

import pysolver
from pysolver.results.water import water_plan
from pysolver.solving.running.work import Work
from pysolver.water.fast.shortcuts import FastAttempt, solve_fast
from pysolver.water.methods.attempt import PlainAttempt
from tests.benchmark.district_baseline import TiedBaseline, first_side
from tests.districts.rules import random_rules
from tests.districts.small import changed, renamed, with_record
from tests.helpers import read, solve, write_folder
from tests.water.test_shortcuts import figures

# These have no Minimum supply, so they seldom have no plan.
EASY = [seed for seed in range(24) if seed // 2 % 3]


def near(pair):
    return [None if end is None else pytest.approx(end, rel=2e-5, abs=20) for end in pair]


def plan_or_none(tables, **settings):
    try:
        return solve(tables, **settings)
    except pysolver.NoPlanError:
        return None


def assert_the_plain_chain_agrees(case, method):
    try:
        outcome = solve_fast(case, Work())
    except pysolver.NoPlanError:
        assert TiedBaseline(case).solve() is None
        return
    plan = water_plan(case, outcome)
    expected = TiedBaseline(case).solve(first_side(outcome, method))
    assert list(plan.benefit) == near(expected["benefit"])
    assert list(plan.case_benefits) == near(expected["plan_range"])


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", ["interval", "robust"])
def test_the_plain_chain_agrees(seed, method):
    assert_the_plain_chain_agrees(read(random_rules(seed), Method=method), method)


@pytest.mark.parametrize("seed", EASY[:8])
def test_under_fuzzy_the_chain_runs_at_the_flows_of_a_satisfaction_found_without_it(seed):
    case = read(random_rules(seed), Method="fuzzy")
    outcome = solve_fast(case, Work())
    plain = TiedBaseline(case)
    upper = plain.side(data := plain.fuzzy_data(True), outcome.satisfaction[1])
    assert outcome.upper.answer.value == pytest.approx(upper["benefit"], rel=2e-5)
    plain.is_chained = False
    aspiration = [plain.side(plain.fuzzy_data(False), 1.0)["benefit"], plain.side(data, 0.0)["benefit"]]
    assert outcome.satisfaction[1] == pytest.approx(plain.satisfy(data, aspiration, 1.0)[1], abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_shortcuts_change_no_answer(seed):
    case = read(random_rules(seed), Method=("fuzzy", "interval", "robust")[seed % 3], Risk_weight=seed % 4 // 3 / 2)
    outcome, plain = figures(case, PlainAttempt)
    assert figures(case, FastAttempt) == (outcome, pytest.approx(plain, rel=1e-5, abs=1e-4))


@pytest.mark.parametrize("seed", EASY[:3])
def test_both_solvers_agree(seed):
    highs, cbc = (solve(random_rules(seed), Method="robust", Solver=name) for name in ("highs", "cbc"))
    assert cbc.benefit[0] == pytest.approx(highs.benefit[0], rel=1e-5)


@pytest.mark.parametrize("seed", EASY)
def test_the_balance_closes_and_no_water_is_made(seed):
    """What enters the rivers beyond their own flows is no more than what the users and intakes give back."""
    case = read(random_rules(seed), Method="robust")
    plan = pysolver.solve(case)
    start = {dam.river: dam.initial_storage for dam in case.reservoirs}
    for (_, _, river), balance in plan.storage.groupby(["case", "level", "river"]):
        change = (balance.inflow - balance.withdrawn - balance.evaporated - balance.outflow).cumsum()
        assert balance.storage.tolist() == pytest.approx((start.get(river, 0) + change).tolist(), abs=1e-5)
    shares = {user.name: user.return_share or 0 for user in case.users}
    passes_on = {river.name for river in case.rivers if river.flows_into}
    for (which, level), balance in plan.storage.groupby(["case", "level"]):
        own = sum(
            given.flow.low if which == "worst" else given.flow.high for given in case.flows if given.level == level
        )
        back = balance.inflow.sum() - own - balance.outflow[balance.river.isin(passes_on)].sum()
        given = plan.schedule[(plan.schedule.case == which) & (plan.schedule.level == level)]
        most = (given.allocation * given.crop.map(shares)).sum() + balance.withdrawn.sum() - given.allocation.sum()
        assert -1e-5 <= back <= most + 1e-5


def with_priorities(tables, priority):
    return changed(tables, lambda name, row: row.update(Priority=priority(row)) if "Priority" in row else None)


@pytest.mark.parametrize("seed", EASY)
def test_a_new_junior_never_lowers_what_the_seniors_earn(seed):
    tables = with_priorities(random_rules(seed), lambda row: row["Priority"] or 1900)

    def with_a_row(name, **cells):
        return [*tables[name], [cells.get(header.replace(" ", "_")) for header in tables[name][0]]]

    rich = {f"{what}_{end}": 9000 for what in ("Benefit", "Shortage_cost") for end in ("low", "high")}
    more = {
        "Crops": with_a_row("Crops", Crop="Golf", **rich),
        "Canals": with_a_row("Canals", River=tables["Rivers"][1][0], Crop="Golf", Target_low=0, Target_high=9),
    }
    before, after = (
        solve(given, Method="robust").priorities["benefit_bad"].tolist() for given in (tables, tables | more)
    )
    assert after[: len(before) - 1] == near(before[:-1])


@pytest.mark.parametrize("seed", EASY[:8])
def test_one_priority_for_all_is_the_same_as_none(seed):
    one, none = (
        solve(with_priorities(random_rules(seed), lambda _, priority=priority: priority)).to_dict()
        for priority in (7, None)
    )
    assert all(one[name] == near(none[name]) for name in ("benefit", "plan_range"))


@pytest.mark.parametrize("seed", EASY[:8])
def test_names_and_the_order_of_rows_change_nothing(seed):
    plan, other = (
        solve(tables, Method="interval") for tables in (random_rules(seed), renamed(random_rules(seed), seed))
    )
    assert [*other.benefit, *other.plan_range] == near([*plan.benefit, *plan.plan_range])


@pytest.mark.parametrize("seed", EASY[:6])
def test_with_no_time_there_is_still_a_checked_plan_that_misses_no_more_of_a_rule(seed):
    hurried, best = (solve(random_rules(seed), Method="robust", Time_limit=seconds) for seconds in (1e-9, 60))
    required = (
        plan.missed.query("case == 'worst' and rule == 'Required flow'").volume.sum() for plan in (hurried, best)
    )
    assert next(required) == pytest.approx(next(required), abs=1e-5)


@pytest.mark.parametrize("seed", [*EASY[:5], 140])
def test_every_command_passes_its_own_check(seed, cli, tmp_path):
    folder = write_folder(tmp_path / "case", with_record(random_rules(seed), seed))
    method = "fuzzy" if seed == 140 else "robust"  # There, purchases meet a link's row only within rounding.
    for command, key in {"replay": "policies", "releases": "releases", "analyse": "stress"}.items():
        assert cli(command, folder, "--json", "--set", "Stress draws=6", "--set", f"Method={method}").json[key]
