"""Districts with many users: the shortcuts that they take give the plain answer, and the Time limit covers it all."""

import random

import pytest

from pysolver.solving.repeated import chain, even_shares
from pysolver.solving.running import work
from tests.helpers import solve, tiny

MONTHS = ["Apr", "May", "Jun"]


def crowd(seed, count=40, priority=lambda number: number + 1):
    """Some users tie, some have no limit or a narrow canal, and water costs some of them more than a shortage."""
    rng = random.Random(seed)
    names = [f"U{number}" for number in range(count)]
    crops = [[name, 1, rng.choice([2, 2, 7]), rng.choice([0, 0.5]), priority(at)] for at, name in enumerate(names)]
    canals = [
        ["Nile", name, rng.choice([1, 2, "[0, 3]"]), rng.choice([0, 0.1, 3]), rng.choice([None, 999999, 0.7])]
        for name in names
    ]
    flows = [["Nile", level, *(rng.choice([0, 4, "[9, 12]", 30]) for _ in MONTHS)] for level in ("Dry", "Wet")]
    return tiny(
        Periods=[["Period"], *([month] for month in MONTHS)],
        Crops=[["Crop", "Benefit", "Shortage cost", "Timing weight", "Priority"], *crops],
        Canals=[["River", "Crop", "Target", "Allocation cost", "Capacity"], *canals],
        Levels=[["Level", "Probability"], ["Dry", 0.3], ["Wet", 0.7]],
        Flows=[["River", "Level", *MONTHS], *flows],
        Reservoirs=[["River", "Capacity", "Initial storage"], ["Nile", rng.choice([2, 20]), 2]],
        Settings=[["Setting", "Value"], ["Format version", 4], ["Method", "robust"]],
    )


def earnings(plan):
    return pytest.approx(plan.priorities[["benefit_bad", "benefit_good"]].to_numpy().ravel().tolist(), abs=1e-5)


@pytest.mark.parametrize("seed", range(16))
def test_each_of_many_priorities_earns_what_it_does_when_they_are_solved_one_by_one(seed, monkeypatch):
    settle = chain.settle_uncontested
    settled = []
    monkeypatch.setattr(chain, "settle_uncontested", lambda *given: settled.append(settle(*given)) or settled[-1])
    quick = solve(crowd(seed))
    assert sum(settled) > 0
    monkeypatch.setattr(chain, "LONG_CHAIN", 1000)
    assert earnings(quick).expected == earnings(solve(crowd(seed)))


@pytest.mark.parametrize("seed", range(6))
def test_the_interior_point_method_shares_a_tie_as_the_simplex_method_does(seed, monkeypatch):
    tables = crowd(seed, 12, lambda number: None)
    plain = solve(tables).supply["supplied_bad"].tolist()
    monkeypatch.setattr(even_shares, "MANY_AMOUNTS", 0)
    assert solve(tables).supply["supplied_bad"].tolist() == pytest.approx(plain, abs=1e-5)


@pytest.mark.parametrize("priority", [lambda number: None, lambda number: number + 1], ids=["tied", "ranked"])
def test_once_the_time_limit_has_passed_no_tie_is_settled_and_the_plan_says_so(priority, monkeypatch):
    tables = crowd(0, priority=priority)
    in_time = solve(tables)
    monkeypatch.setattr(work, "OVERTIME_SECONDS", 0)
    spread = even_shares.EvenShares.spread
    spreads = []
    monkeypatch.setattr(even_shares.EvenShares, "spread", lambda *given: spreads.append(spread(*given)))
    late = solve(tables, **{"Time limit (s)": 1e-6})
    assert (in_time.status, late.status, spreads) == ("optimal", "time limit", [])
    assert late.case_benefits[0] == pytest.approx(in_time.case_benefits[0])
