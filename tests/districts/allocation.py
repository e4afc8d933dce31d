"""Districts with entitled areas and allocation rules, tiny and random."""

import random

from tests.districts.groundwater import VERSION_5, newest, random_groundwater
from tests.districts.rules import canal, crop, rows
from tests.districts.small import dam, flows, with_record
from tests.helpers import CASES

RULE_CASE = CASES / "allocation-rule"
BY_RULE = [*VERSION_5, ["Policy", "allocation rule"]]


def fields(*given, first=6, second=6, **tables):
    """Fields that need 0.005 a hectare in each of two periods. A hectare earns 3,000, and costs 2,000."""
    names = [row["Crop"] for row in given]
    own = {
        "Crops": [["Crop", "Benefit", "Shortage cost"]],
        "Fields": rows(*({"Revenue": 3000, "Cost": 2000, "Priority": 1, "Timing_weight": 0} | row for row in given)),
        "Needs": [["Crop", "P1", "P2"], *([name, 432, 432] for name in names)],
        "Canals": [["River", "Crop"], *(["Nile", name] for name in names)],
    }
    return newest(first, second, **own | tables)


def points(*given):
    return [["Priority", "Available water", "Share"], *map(list, given)]


def forecast_record(*years):
    """Each year has up to three flows. Each forecast is exact, unless a flow comes with its own."""
    record = [["Year", "Period", "Nile", "Forecast low", "Forecast high"]]
    for year, given in enumerate(years, 2001):
        volumes = [item[0] if isinstance(item, tuple) else item for item in given]
        for t, item in enumerate(given, 1):
            record.append([year, f"P{t}", *(item if isinstance(item, tuple) else (item, *[sum(volumes[t:])] * 2))])
    return record


def by_rule(*years, settings=(), **tables):
    """Rice wants 10 in each of three periods, from an empty dam of 100. It is announced 1% for each 0.3 available."""
    own = {
        "Periods": [["Period", "Days"], ["P1", 10], ["P2", 10], ["P3", 10]],
        "Crops": rows(crop("Rice", Priority=1)),
        "Canals": rows(canal("Nile", "Rice", 30)),
        "Flows": flows(Nile=[10, 10, 10]),
        "Reservoirs": dam(Capacity=100),
        "Allocation rule": points((1, 0, 0), (1, 30, 1)),
        "Record": forecast_record(*years),
        "Settings": [*BY_RULE, *map(list, settings)],
    }
    return newest(**own | tables)


def column(table, header):
    return [row[table[0].index(header)] for row in table[1:]]


def random_rule(seed, is_always_full=False):
    """`random_groundwater`, with a rule, a timetable, and a record of six or eleven years and the start of another."""
    rng = random.Random(f"rule {seed}")
    tables = with_record(random_groundwater(seed), seed, years=rng.choice([6, 11]))
    for table in (tables["Crops"], tables["Fields"]):
        for row in table[1:2]:
            row[table[0].index("Priority")] = row[table[0].index("Priority")] or 77
    numbers = sorted({*column(tables["Crops"], "Priority"), *column(tables["Fields"], "Priority")} - {None})
    curves = []
    for number in rng.sample(numbers, rng.randint(1, len(numbers))):
        volumes = sorted(rng.sample([0, 3, 8, 15, 30, 60, 999999], 3))
        shares = [1, 1, 1] if is_always_full else sorted(rng.choice([0, 0.3, 0.75, 1]) for _ in volumes)
        curves += [(number, volume, share) for volume, share in zip(volumes, shares, strict=True)]
    periods = column(tables["Periods"], "Period")
    announcing = "; ".join(rng.sample(periods, rng.randint(0, len(periods))))
    settings = [
        ["Policy", "allocation rule"],
        ["Announce in", announcing],
        ["Exceedance", rng.choice([0.5, 0.9, 0.99])],
    ]
    if not is_always_full:
        header, *planted = tables["Fields"]
        entitled = ([*row, rng.choice([None, 100, 2000])] for row in planted)
        tables["Fields"] = [[*header, "Entitled area"], *entitled]
    return tables | {"Allocation rule": points(*curves), "Settings": [*tables["Settings"], *settings]}
