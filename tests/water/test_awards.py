"""Awards, on cases that are worked out by hand. 1 m³/s over a period is a volume of 1."""

import numpy as np
import pytest

from pysolver.operation.policies.look_ahead import LookAhead
from pysolver.operation.policies.seasons import at_midpoints
from pysolver.water.data.network import Network
from pysolver.water.model.order import order_of_things
from tests.districts.drought import dry_and_wet, rules_when
from tests.districts.groundwater import newest
from tests.districts.rules import UNIT, crop, rows, rules
from tests.districts.small import dam
from tests.helpers import read, solve, write_folder
from tests.operation.replay.test_replay import record
from tests.water.test_drought_equations import bad

AWARD = rules(("Nile", "Award", 4, 4))


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), "--json", *flags).json


def account(plan):
    return [bad(plan.awards, column) for column in ("owed", "paid", "arrears")]


def test_a_flood_pays_towards_a_later_period():
    """Of 20, Rice takes 5 and the dam holds 5. The 10 that spill pay for both periods."""
    plan = solve(newest(20, 0, Reservoirs=dam(Capacity=5), Rules=AWARD))
    assert account(plan) == [[4, 8], [10, 10], [0, 0]]
    assert bad(plan.schedule, "allocation") == [5, 5]
    assert (plan.owed.empty, plan.missed.empty) == (True, True)


def test_arrears_are_made_up_later_and_only_those_at_the_years_end_are_missed():
    plan = solve(newest(1, 9, Rules=AWARD))
    assert account(plan) == [[4, 8], [1, 8], [3, 0]]
    assert (bad(plan.schedule, "allocation"), plan.missed.empty) == ([0, 2], True)
    assert bad(solve(newest(1, 5, Rules=AWARD)).missed, "volume", rule="Award") == [2]


def test_arrears_count_in_a_period_that_has_no_award_of_its_own_and_keep_their_priority():
    senior = rows(crop("Rice", Priority=2))
    for priority, paid in ((1, [1, 4]), (3, [0, 1])):
        plan = solve(newest(1, 6, Crops=senior, Rules=rules_when(("Award", "Sure", priority, 4, None))))
        assert bad(plan.awards, "paid") == paid


@pytest.mark.parametrize(("flows", "owed"), [((50, 5), [20, 22]), ((10, 45), [4, 22]), ((10, 90), [4, 40])])
def test_the_whole_years_award_follows_the_flow_so_far(flows, owed):
    plan = solve(newest(*flows, Rules=rules(("Nile", "Award", 20, 20), ("Nile", "Normal flow", 50, 50))))
    assert bad(plan.awards, "owed") == owed


def test_a_period_with_no_normal_flow_is_owed_in_full():
    plan = solve(newest(5, 0, Rules=rules(("Nile", "Award", 4, 4), ("Nile", "Normal flow", 10, None))))
    assert bad(plan.awards, "owed") == [2, 6]


def test_a_river_may_have_a_required_flow_too_and_that_water_pays_both():
    plan = solve(newest(8, 8, Rules=rules(("Nile", "Award", 5, 2), ("Nile", "Required flow", 1, 4))))
    assert bad(plan.awards, "paid") == [5, 9]
    assert bad(plan.owed, "owed") == [1, 4]


def test_a_policy_carries_the_account_through_the_year_and_starts_it_afresh(run):
    """In 2001 a flood pays it all. In 2002 the first period leaves arrears of 3, so the second pays 7 of its 9."""
    replay = run("replay", newest(Rules=AWARD, Record=record((20, 5), (1, 9))))
    for policy in replay["policies"]:
        assert policy["delivered"][0]["volume"] == pytest.approx([10, 2])
    assert replay["hindsight"] == pytest.approx((100 - 30 * 4 / 2) * UNIT)


def test_the_firm_yield_keeps_an_award(run):
    """Of 6 in each period the award takes 4."""
    assert run("replay", newest(Rules=AWARD, Record=record((6, 6))))["firm_share"] == pytest.approx(2 / 5)


def test_each_periods_award_is_the_row_that_was_in_force_then(run):
    """Dry is declared in P1, which owes 1, and Wet in P2, which owes 4."""
    owed = rules_when(("Award", None, None, 4, 4), ("Award", "Dry", None, 1, 1))
    years = [["Year", "Period", "Nile", "Level"], [2001, "P1", 0, "Dry"], [2001, "P2", 7, "Wet"]]
    tables = newest(**dry_and_wet((1, 1), (9, 9)), Rules=owed, Record=years)
    assert run("replay", tables)["policies"][0]["rivers"][0]["outflow"] == pytest.approx([5])
    assert run("releases", tables)["awards"][0]["owed"] == pytest.approx(5)


@pytest.mark.parametrize(("paid", "delivered"), [(None, 3), (4, 3), (2, 1), (7, 5), (0, 0)])
def test_this_month_takes_what_has_been_paid(run, paid, delivered):
    """7 flow now, and 8 are owed by the period's end."""
    advice = run(
        "releases", newest(Rivers=[["River", "Paid so far"], ["Nile", paid]], Rules=AWARD, Record=record((9, 7)))
    )
    assert advice["releases"][0]["allocation"] == pytest.approx(delivered, abs=1e-6)
    assert any("no arrears and no credit" in text for text in advice["warnings"]) == (paid is None)


def test_a_past_period_has_the_account_that_replay_had(run):
    tables = newest(Rivers=[["River", "Paid so far"], ["Nile", 99]], Rules=AWARD, Record=record((1, 9), (9, 9)))
    advice = run("releases", tables, "--set", "As of=P2 of 2001")
    assert advice["awards"] == [{"river": "Nile", "owed": pytest.approx(8), "paid": pytest.approx(8)}]
    assert advice["releases"][0]["allocation"] == pytest.approx(2)


def test_joined_periods_weigh_their_arrears_by_their_length():
    names = [f"W{week}" for week in range(1, 25)]
    tables = newest(
        Periods=[["Period", "Days"], *([name, 10] for name in names)],
        Flows=[["River", "Level", *names], ["Nile", "Sure", *[0] * 24]],
        Rules=[["River", "Rule", *names], ["Nile", "Award", *[1] * 24]],
    )
    step = LookAhead(at_midpoints(Network(read(tables)))).step
    link = next(link for link in order_of_things(step.side) if link.name == "award")
    assert np.ravel(link.weights).tolist() == [1, 1, *[2] * 11]
    assert step.side.award_owed.ravel().tolist() == pytest.approx([1, *range(2, 25, 2)])


def test_analyse_prices_an_award(run):
    """Of 5 in each period it takes 4, at 30 a unit."""
    costs = run("analyse", newest(5, 5, Rules=AWARD), "--set", "Stress draws=3")["rule_costs"]
    assert costs == [{"rule": "Award", "river": "Nile", "cases": pytest.approx([240 * UNIT] * 2)}]
