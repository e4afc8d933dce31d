"""Seeded properties of the water itself. They use the typed tables and the JSON, and none of the model's arrays."""

import random
from collections import Counter

import pytest

from tests.helpers import write_folder

MONTHS = ["Apr", "May", "Jun", "Jul"]
ROUNDING = 1e-5


def valley(seed):
    """A chain of dams that are often nearly empty. Their curves are bowls, flat, or measured only near the top."""
    rng = random.Random(seed)
    rivers = [f"R{number}" for number in range(rng.randint(1, 3))]
    dams = []
    lakes = []
    for river in rivers:
        dead = rng.choice([0, 0, 5, 20])
        initial = rng.choice([dead, dead + 1, 60])
        dams.append([river, 100, dead, initial, rng.choice([0, 1, initial])])
        points = rng.choice([[(60, 200), (100, 1000)], [(0, 0), (50, 90), (100, 900)], [(0, 300), (100, 300)]])
        lakes += [[river, *point] for point in rng.choice([points, [(20, 50), (100, 800)]])]

    def flows():
        return [rng.choice([0, 0, 0.2, 3]) for _ in MONTHS]

    by_year = {year: [flows() for _ in rivers] for year in (2001, 2002, 2003)}
    record = [
        [year, month, *(river[t] for river in by_year[year])] for year in by_year for t, month in enumerate(MONTHS)
    ]
    return {
        "Periods": [["Period", "Evaporation"], *([month, rng.choice([0, 150, 400])] for month in MONTHS)],
        "Rivers": [["River", "Flows into"], *map(list, zip(rivers, [*rivers[1:], None], strict=True))],
        "Reservoirs": [["River", "Capacity", "Dead storage", "Initial storage", "Storage now"], *dams],
        "Lakes": [["River", "Storage", "Area"], *lakes],
        "Crops": [["Crop", "Benefit", "Shortage cost", "Timing weight"], ["Town", 1, 2, 0]],
        "Canals": [["River", "Crop", "Target"], [rivers[-1], "Town", rng.choice([8, 300, 999999])]],
        "Levels": [["Level", "Probability"], ["Sure", 1]],
        "Flows": [["River", "Level", *MONTHS], *([river, "Sure", *flows()] for river in rivers)],
        "Record": [["Year", "Period", *rivers], *record[: -rng.randint(1, 3)]],
        "Settings": [["Setting", "Value"], ["Format version", 4], ["Method", "robust"], ["Volume unit", "MCM"]],
    }


@pytest.fixture
def run(cli, tmp_path):
    def json_of(command, tables, *flags):
        return cli(command, write_folder(tmp_path / "case", tables), "--json", *flags).json

    return json_of


def delivered(plan):
    return sum(row["allocation"] for row in plan["schedule"] if row["case"] == "worst")


def above_dead_storage(tables):
    return sum(initial - dead for _, _, dead, initial, _ in tables["Reservoirs"][1:])


@pytest.mark.parametrize("rain", [0, 50])
@pytest.mark.parametrize("seed", range(20))
def test_a_plan_delivers_no_more_than_inflow_storage_and_rain_provide(run, seed, rain):
    """No lake is larger than 1,100 ha, on which a mm is 0.011 MCM."""
    tables = valley(seed)
    tables["Periods"][1][1] = -rain
    inflow = sum(sum(row[2:]) for row in tables["Flows"][1:])
    on_the_lakes = 0.011 * rain * len(tables["Reservoirs"][1:])
    assert delivered(run("solve", tables)) <= inflow + above_dead_storage(tables) + on_the_lakes + ROUNDING


@pytest.mark.parametrize("seed", range(20))
def test_no_policy_ends_with_more_water_than_it_was_given(run, seed):
    tables = valley(seed)
    inflow = sum(sum(row[2:]) for row in tables["Record"][1:] if row[0] < 2003)
    opening = sum(row[3] for row in tables["Reservoirs"][1:])
    for policy in run("replay", tables)["policies"]:
        closing = sum(dam["storage"][-1] for dam in policy["storage"])
        leaving = sum(policy["rivers"][-1]["outflow"])
        assert sum(policy["delivered"][0]["volume"]) + leaving + closing <= opening + inflow + ROUNDING


@pytest.mark.parametrize("seed", range(20))
def test_evaporation_never_adds_water(run, seed):
    tables = valley(seed)
    plan = run("solve", tables)
    assert min(row["evaporated"] for row in plan["storage"]) >= -ROUNDING
    without = run("solve", tables | {"Periods": [["Period"], *([month] for month in MONTHS)]})
    assert delivered(plan) <= delivered(without) + ROUNDING
    for policy in ("standard", "re-plan"):
        advice = run("releases", tables, "--set", f"Policy={policy}")
        assert min(river["evaporated"] for river in advice["rivers"]) >= -ROUNDING


@pytest.mark.parametrize("seed", range(20))
def test_capacity_that_is_never_used_changes_nothing(run, seed):
    """No dam starts above 60, and all the record brings less than 40 to each, so none reaches 200."""
    tables = valley(seed)
    figures = Counter()
    for capacity in (200, 999999):
        for dam in tables["Reservoirs"][1:]:
            dam[1] = capacity
        policies = run("replay", tables)["policies"]
        figures[capacity] = [delivered(run("solve", tables)), *(policy["mean_benefit"] for policy in policies)]
    assert figures[200] == pytest.approx(figures[999999], rel=1e-6, abs=ROUNDING)
