"""The search for purchases, against the engine's own search on a model built afresh for each season."""

import itertools
import random

import numpy as np
import pytest

from pysolver.solving.engines import solver
from pysolver.solving.engines.highs import KeptLp
from pysolver.solving.purchase_search import benders
from pysolver.solving.purchase_search.choices import Choices
from pysolver.solving.running.work import Work
from pysolver.studies.stress import drawn_side, manage_seasons
from pysolver.water.data.network import Network
from pysolver.water.data.sides import side_by_side
from pysolver.water.fast.season_search import proven_seasons
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.falling_flows import FlexibleFlows
from pysolver.water.model.submodel import SubModel
from tests.benchmark.cases import synthetic_tables
from tests.districts.small import random_district
from tests.helpers import random_tables, read, solve, tiny


def drawn(tables, count, seed=0):
    network = Network(read(tables))
    rng = random.Random(seed)
    sides = [drawn_side(network, rng) for _ in range(count)]
    promises = np.array([rng.uniform(*ends) for ends in zip(sides[0].promise_low, sides[0].promise_high, strict=True)])
    promises[len(network.canals) :] = np.minimum(promises[len(network.canals) :], 70)  # Three fit on the land.
    return [side.season(rng.choice(side.levels)).with_promises(promises) for side in sides]


def attempt(gap=1e-9):
    return FastAttempt("highs", gap, float("inf"), Work(cores=1))


def best_by_engine(season):
    solution = solver.solve(SubModel(season).model, attempt())
    return solution.bound if solution.status == "optimal" else None


CASES = {
    **{f"one period {seed}": random_tables(seed, minimum_supplies=seed % 2) for seed in range(24)},
    **{f"district {seed}": random_district(seed) for seed in range(24)},
    **{f"twelve crops {seed}": synthetic_tables(4, 12, 3, seed) for seed in range(3)},
}


@pytest.mark.parametrize("name", CASES)
def test_it_proves_just_the_feasible_seasons_and_finds_their_optima(name):
    seasons = drawn(CASES[name], 8)
    answers = proven_seasons(side_by_side(seasons), attempt())
    best = dict(enumerate(map(best_by_engine, seasons)))
    expected = {k: pytest.approx(value, rel=1e-7, abs=1e-6) for k, value in best.items() if value is not None}
    assert {k: answer.value for k, answer in answers.items()} == expected


@pytest.mark.parametrize("gap", [1e-3, 1e-2, 0.1])
def test_a_loose_gap_is_kept_and_its_bound_is_true(gap, monkeypatch):
    monkeypatch.setattr(benders, "PASSES", [(length, tries, 1.0) for length, tries, _ in benders.PASSES])
    seasons = drawn(synthetic_tables(4, 12, 3), 12)
    answers = proven_seasons(side_by_side(seasons), attempt(gap))
    assert len(answers) == len(seasons)
    assert any(answer.gap for answer in answers.values())
    for k, answer in answers.items():
        assert answer.gap <= gap
        assert answer.value * (1 - 1e-9) <= best_by_engine(seasons[k]) <= answer.bound * (1 + 1e-9)


def test_many_crops_are_settled_within_the_gap():
    seasons = drawn(synthetic_tables(2, 60, 2), 3)
    answers = proven_seasons(side_by_side(seasons), attempt(1e-3))
    assert len(answers) == len(seasons)
    for k, answer in answers.items():
        assert answer.gap <= 1e-3
        assert answer.value * (1 - 1e-9) <= best_by_engine(seasons[k]) <= answer.bound * (1 + 1e-9)


@pytest.mark.parametrize("name", ["one period 9", "one period 17", "district 9", "district 15"])
def test_no_cut_is_below_what_any_purchases_earn(name, monkeypatch):
    """Every way to buy is solved as an LP. Among these cases are metered water and infeasible choices."""
    made = []
    cut = Choices.cut
    checked = 0
    monkeypatch.setattr(Choices, "cut", lambda self, *given: made.append((self, cut(self, *given))) or made[-1][1])
    for season in drawn(CASES[name], 6):
        made.clear()
        problem = attempt().problem(season, apart=True)
        benders.search(problem.reduction, 1, attempt())
        if not made:
            continue
        choices = made[0][0]
        matrix = problem.reduction.matrix.relaxed()
        sizes = (choices.switches[0] >= 0).sum(axis=1)
        for combination in itertools.product(*(range(2**size) for size in sizes)):
            held = matrix.holding(*choices.columns_and_values(np.array([0]), np.array([combination])))
            result = KeptLp(held).run(held)
            for _, kept_cut in made if result.status == "optimal" else ():
                bound = kept_cut.top[0] - kept_cut.loss[0, range(len(sizes)), combination].sum()
                assert bound >= result.bound - 1e-9 * abs(result.bound) - 1e-6
                checked += 1
    assert checked > 20


def test_what_the_search_leaves_goes_to_the_engine(monkeypatch):
    seasons = drawn(synthetic_tables(4, 12, 3), 6)
    monkeypatch.setattr(benders, "PASSES", ((1, 1, 1.0),))
    assert len(proven_seasons(side_by_side(seasons), attempt(1e-4))) < len(seasons)
    benefits = [season.benefit / 1000 for season in manage_seasons(side_by_side(seasons), Work())]
    assert benefits == pytest.approx([best_by_engine(season) for season in seasons], rel=1e-4)


def test_a_crop_with_many_alternatives():
    """Rice earns 99 and is 3.9 short. Ten wells hold 1 each, at 11 to 20, and the cheapest four cost 50."""
    wells = [["Crop", "Alternative", "Cost", "Volume"], *(["Rice", f"Well {n}", 10 + n, 1] for n in range(1, 11))]
    canals = [["River", "Crop", "Target"], ["Nile", "Rice", 9.9]]
    assert solve(tiny(Alternatives=wells, Canals=canals), Method="interval").benefit == pytest.approx((49, 49))


def test_the_fuzzy_method_goes_on_to_purchases_that_suit_a_higher_satisfaction(monkeypatch):
    """The flow is 10 − 8λ, and the goal 120λ − 20. For a promise of 9, Z = 120 − 240λ, or 220 − 240λ with the well."""
    degrees = []
    best_at = FlexibleFlows.best_at

    def noted(flows, degree, *rest):
        degrees.extend([] if flows.loose.promises_are_fixed else [degree])
        return best_at(flows, degree, *rest)

    monkeypatch.setattr(FlexibleFlows, "best_at", noted)
    tables = tiny(
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", "[9, 10]"]],
        Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[2, 10]"]],
        Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 5, 4]],
    )
    assert solve(tables, method="fuzzy").satisfaction[1] == pytest.approx(2 / 3)
    assert degrees == pytest.approx([7 / 18, 2 / 3])
