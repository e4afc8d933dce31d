"""Districts with aquifers, awards and metered water, tiny and random."""

import random

from tests.districts.drought import droughty, random_drought
from tests.districts.rules import SETTINGS, canal, rows
from tests.districts.small import flows

VERSION_5 = [["Format version", 5] if row[0] == "Format version" else row for row in SETTINGS]


def newest(first=6, second=0, **tables):
    """`droughty` in format version 5: Rice wants 5 in each of two periods, earns 100, and loses 30 a unit short."""
    return droughty(first, second, **{"Settings": VERSION_5} | tables)


def with_a_well(first=6, second=0, recharge=(0, 0), aquifer=None, **tables):
    """Rice also has a well in Ground, which holds 20 of 40. Pumping costs 2."""
    own = {
        "Rivers": rows({"River": "Nile"}, {"River": "Ground", "Transport_cost": 2}),
        "Canals": rows(canal("Nile", "Rice"), canal("Ground", "Rice", None)),
        "Flows": flows(Nile=[first, second], Ground=list(recharge)),
        "Reservoirs": rows(
            {"River": "Ground", "Capacity": 40, "Initial_storage": 20, "Kind": "aquifer"} | (aquifer or {})
        ),
    }
    return newest(first, second, **own | tables)


def _with_rows(table, *more):
    header, *old = table
    return rows(*(dict(zip(header, row, strict=True)) for row in old), *more)


def random_groundwater(seed):
    """`random_drought`, with one or two aquifers, wells, and Awards."""
    tables = random_drought(seed)
    rng = random.Random(f"groundwater {seed}")
    tables["Settings"] = [["Format version", 5] if row[0] == "Format version" else row for row in tables["Settings"]]
    tables["Settings"].append(["Replay buys", "yes"])
    rivers, levels, periods, crops, fields = (
        [row[0] for row in tables[name][1:]] for name in ("Rivers", "Levels", "Periods", "Crops", "Fields")
    )
    for name in ["Ground", "Deep"][: rng.randint(1, 2)]:
        drainage = rng.choice([None, 0.3, 0.99, 1])
        river = {"River": name, "Flows into": rng.choice([None, *rivers]) if drainage else None}
        cost = rng.choice([0, 3, 400])
        efficiency = rng.choice([1, 0.8])
        river |= {f"Transport cost {end}": cost for end in ("low", "high")}
        river |= {f"Efficiency {end}": efficiency for end in ("low", "high")}
        tables["Rivers"] = _with_rows(tables["Rivers"], river)
        recharge = (
            {"River": name, "Level": level, "Period": period, "Flow low": volume, "Flow high": volume}
            for level in levels
            for period in periods
            for volume in [rng.choice([0, 0.5, 4])]
        )
        tables["Flows"] = _with_rows(tables["Flows"], *recharge)
        aquifer = {"River": name, "Capacity": rng.choice([6, 6, 999999]), "Initial storage": rng.choice([1, 6])}
        aquifer |= {"Dead storage": rng.choice([0, 1]), "Kind": "aquifer", "Drainage": drainage}
        tables["Reservoirs"] = _with_rows(tables["Reservoirs"], aquifer | {"Cost when empty": rng.choice([0, 20])})
        wells = ({"River": name, "Crop": user} for user in crops + fields if rng.random() < 0.6)
        tables["Canals"] = _with_rows(tables["Canals"], *wells)
    tables["Rules"] += [
        [river, "Award", when, rng.choice([None, 1, 2, 5000]), *(rng.choice([None, 0.1, 0.4]) for _ in periods)]
        for river in rivers
        for when in (None, levels[0])
        if rng.random() < 0.5
    ]
    return tables
