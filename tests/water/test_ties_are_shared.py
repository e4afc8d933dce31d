"""Users whom nothing tells apart get the same, in every table."""

import random

import pytest

import pysolver
from tests.districts.rough import typed_district
from tests.districts.rules import canal, crop, random_rules, rows, ruled
from tests.helpers import solve, write_folder


def contractors(*targets, **tables):
    """The river brings 150."""
    names = "ABC"[: len(targets)]
    canals = rows(*(canal("Nile", name, target) for name, target in zip(names, targets, strict=True)))
    return ruled(75, 75, Crops=rows(*map(crop, names)), Canals=canals, **tables)


@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
@pytest.mark.parametrize(("targets", "shares"), [((100, 100, 100), [50, 50, 50]), ((200, 100), [100, 50])])
def test_users_who_tie_share_in_proportion(method, targets, shares):
    plan = solve(contractors(*targets), Method=method)
    for column in ("supplied_bad", "supplied_good"):
        assert plan.supply[column].tolist() == pytest.approx(shares)
    for column in ("allocation_low", "allocation_high"):
        assert plan.allocations[column].tolist() == pytest.approx(shares)


def test_identical_users_get_identical_promises():
    assert solve(contractors(*["[0, 100]"] * 3)).targets["target"].tolist() == pytest.approx([50] * 3)


def test_users_who_buy_by_the_meter_share_the_river():
    wells = rows(*({"Crop": name, "Alternative": "Well", "Cost": 5, "Volume": 99, "Take-or-pay": 0} for name in "ABC"))
    plan = solve(contractors(100, 100, 100, Alternatives=wells))
    assert plan.supply["purchase_bad"].tolist() == pytest.approx([50] * 3)
    assert plan.purchases["volume_low"].tolist() == pytest.approx([50] * 3)


def test_the_stress_test_shares_too_and_says_when_every_season_earns_the_same(cli, tmp_path):
    folder = write_folder(tmp_path, contractors(100, 100, 100))
    (stress, *_) = cli("analyse", folder, "--json", "--set", "Stress draws=5").json["stress"]["methods"]
    assert [row["worst_unmet"] for row in stress["crops"]] == pytest.approx([50] * 3)
    assert "Every simulated season earns the same" in cli("analyse", folder, "--set", "Stress draws=5").out


def with_a_twin(tables, rng):
    """One user loses its purchases, and gets a twin."""
    name = rng.choice([row[0] for table in ("Crops", "Fields") for row in tables.get(table, [])[1:]])
    if "Alternatives" in tables:
        tables["Alternatives"] = [row for row in tables["Alternatives"] if row[0] != name]
    for table in ("Crops", "Fields", "Canals", "Needs"):
        own = [row for row in tables.get(table, []) if name in row[:2]]
        tables.get(table, []).extend([["Twin" if cell == name else cell for cell in row] for row in own])
    return name


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("district", [typed_district, random_rules])
def test_a_twin_gets_what_its_twin_does(seed, district):
    tables = district(seed)
    name = with_a_twin(tables, random.Random(seed))
    try:
        plan = solve(tables)
    except pysolver.NoPlanError as error:
        pytest.skip(str(error)[:7])
    for table in (plan.supply, plan.crops, plan.period_supply, plan.areas):
        one, twin = (table[table["crop"] == who].select_dtypes("number").to_numpy() for who in (name, "Twin"))
        assert twin == pytest.approx(one, rel=1e-4, abs=1e-4 * plan.supply["target"].max(), nan_ok=True)
