"""Seeded properties of shared droughts and groundwater, on districts that may be crisp, tied, or typed with 999999."""

from dataclasses import replace

import numpy as np
import pytest

import pysolver
from pysolver.solving.repeated.chain import Chain, rank_links
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import undelivered
from pysolver.water.fast.shortcuts import FastAttempt, solve_fast
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.chain import chain_of
from pysolver.water.model.order import order_of_things
from tests.benchmark.district_baseline import TiedBaseline, first_side
from tests.districts.drought import random_drought
from tests.districts.groundwater import random_groundwater
from tests.districts.small import with_record
from tests.helpers import read, write_folder
from tests.water.test_rule_properties import near, plan_or_none
from tests.water.test_shortcuts import figures


def outcome_or_none(case):
    try:
        return solve_fast(case, Work())
    except pysolver.NoPlanError as error:
        if not str(error).startswith("No plan"):
            raise
        return None


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", ["interval", "robust"])
@pytest.mark.parametrize("district", [random_drought, random_groundwater])
def test_the_plain_chain_agrees(district, seed, method):
    case = read(district(seed), Method=method)
    outcome = outcome_or_none(case)
    plain = TiedBaseline(case)
    is_upper = method == "interval"
    if not outcome:
        assert plain.solve() is None
        return
    first = plain.side(plain.core_data(is_upper), float(not is_upper))
    assert (outcome.upper if is_upper else outcome.lower).answer.value == pytest.approx(first["benefit"], 2e-5, 1e-3)
    promises = first_side(outcome, method)["q"]
    ends = [plain.side(plain.core_data(best), float(not best), targets=promises) for best in (False, True)]
    assert list(outcome.case_benefits) == [end and pytest.approx(end["benefit"], 2e-5, 1e-3) for end in ends]


@pytest.mark.parametrize("seed", range(24))
def test_no_member_can_gain_without_one_that_has_less_losing(seed):
    outcome = outcome_or_none(read(random_drought(seed), Method="robust"))
    solved = outcome and outcome.cases[1]
    for k in np.flatnonzero(solved.side.probability) if solved else ():
        side = solved.side.season(k).with_purchases(solved.point.bought[[k]])
        decision = solved.point.season(k)
        side = replace(
            side, bought_low=np.maximum(side.bought_low, side.network.metered), bought_high=1 + 0 * side.bought_high
        )
        problem = PlainAttempt.starting_now(side.network.case.settings, Work()).problem(side)
        goals = chain_of(problem).goals
        for at, link in enumerate(order_of_things(side)):
            if not link.evenly:
                continue
            lp = RankedLp(problem.reduction.whole)
            (columns, _, _, whole) = goals[at].shares
            lacking = undelivered(side, decision)[link.evenly.whole > 0]
            assert rank_links(lp, Chain(goals[:at]), Work())
            earlier = lp.matrix
            for member in np.flatnonzero(lacking > 1e-4 * whole):
                has_no_more = lacking / whole >= lacking[member] / whole[member] - 1e-6
                lp.restart(earlier)
                lp.bound(columns[has_no_more], high=lacking[has_no_more] + 1e-9)
                assert lp.maximise(lp.objective((columns[[member]], -1.0)))
                assert lp.values(columns[[member]]) == pytest.approx(lacking[member], abs=1e-4 * whole[member] + 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_when_row_equal_to_the_plain_row_changes_nothing(seed):
    tables = random_drought(seed)
    header, *rules = tables["Rules"]
    plain = [row for row in rules if row[2] is None]
    copies = [[*row[:2], level[0], *row[3:]] for row in plain for level in tables["Levels"][1:]]
    before, after = (
        plan_or_none(tables | {"Rules": [header, *rows]}, Method="robust") for rows in (plain, plain + copies)
    )
    assert (before and near(before.plan_range)) == (after and list(after.plan_range))


@pytest.mark.parametrize("seed", range(12))
def test_room_in_a_dam_that_is_never_used_changes_nothing(seed):
    """Most storage keeps each dam below 4. A lake's area follows its curve, and not its Capacity."""
    tables = random_drought(seed)
    header, *dams = tables["Reservoirs"]
    names = [row[0] for row in dams]
    periods = tables["Rules"][0][4:]
    rules = [row for row in tables["Rules"] if row[1] != "Most storage"]
    tables["Rules"] = rules + [[name, "Most storage", None, None, *[4] * len(periods)] for name in names]
    tables["Lakes"] = [tables["Lakes"][0], *([name, *point] for name in names for point in ((0, 900), (4, 3000)))]
    at = header.index("Capacity")
    small, large = (
        plan_or_none(
            tables | {"Reservoirs": [header, *([*row[:at], size, *row[at + 1 :]] for row in dams)]}, Method="robust"
        )
        for size in (10, 999999)
    )
    assert (small and near(small.plan_range)) == (large and list(large.plan_range))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("district", [random_drought, random_groundwater])
def test_the_shortcuts_change_no_answer(district, seed):
    case = read(district(seed), Method=("fuzzy", "interval", "robust")[seed % 3], Risk_weight=seed % 4 // 3 / 2)
    outcome, plain = figures(case, PlainAttempt)
    assert figures(case, FastAttempt) == (outcome, pytest.approx(plain, rel=1e-5, abs=1e-4))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("district", [random_drought, random_groundwater])
def test_both_solvers_agree(district, seed):
    highs, cbc = (plan_or_none(district(seed), Method="robust", Solver=name) for name in ("highs", "cbc"))
    assert (highs and near(highs.benefit[:1])) == (cbc and list(cbc.benefit[:1]))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("district", [random_drought, random_groundwater])
@pytest.mark.wide
def test_every_command_passes_its_own_check_and_hindsight_stays_a_bound(district, seed, cli, tmp_path):
    folder = write_folder(tmp_path / "case", with_record(district(seed), seed))
    options = "--set", f"Method={('robust', 'fuzzy', 'interval')[seed % 3]}", "--set", "Stress draws=10"
    if (solved := cli("solve", folder, *options)).status:
        assert "No plan" in solved.err
        return
    assert cli("analyse", folder, *options).status == 0
    replay = cli("replay", folder, "--json", *options).json
    for policy in replay["policies"]:
        assert policy["mean_benefit"] <= replay["hindsight"] + 1e-6 * abs(replay["hindsight"]) + 1
        assert min([0, *(volume for dam in policy["storage"] for volume in dam["storage"])]) == 0
    assert cli("releases", folder, *options).status in (0, 2)
