"""Districts with paddy, long crops and rain by level, and the same district in other units."""

import random

from tests.districts.rules import canal, random_rules, rows, ruled
from tests.districts.small import flows

STAGES = ("initial", "development", "mid", "late")
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def kind(name, days, **more):
    """A crop type whose Kc is 1 throughout."""
    stages = {f"Days_{stage}": days * (stage == "mid") for stage in STAGES}
    return {"Type": name, "Kc_initial": 1, "Kc_mid": 1, "Kc_end": 1, **stages, **more}


def field(name, period="P1", day=1, **more):
    return {
        "Crop": name,
        "Type": name,
        "Planting_period": period,
        "Planting_day": day,
        "Area": 1,
        "Revenue": 900,
    } | more


def farmed(types, fields, days=10, rain=0, **tables):
    """Two periods, with an ET0 of 5 mm a day and all the water that is wanted. Volumes are in m³."""
    own = {
        "Periods": [["Period", "Days", "ET0", "Rain"], *([name, days, 5 * days, rain] for name in ("P1", "P2"))],
        "Crop types": rows(*types),
        "Fields": rows(*fields),
        "Crops": [["Crop", "Benefit", "Shortage cost"]],
        "Canals": rows(*(canal("Nile", field["Crop"], None) for field in fields)),
        "Flows": flows(Nile=[1e9, 1e9]),
        "Settings": [["Setting", "Value"], ["Format version", 3], ["Method", "robust"]],
    }
    return ruled(**own | tables)


def random_crops(seed):
    """A district with rules, whose periods make a year. Its fields but the last follow from crop types and the rain."""
    tables = random_rules(seed)
    rng = random.Random(f"crops {seed}")
    periods, levels, fields = ([row[0] for row in tables[name][1:]] for name in ("Periods", "Levels", "Fields"))
    days = 360 // len(periods)
    grown = fields[:-1] or fields
    tables["Periods"] = [["Period", "Days", "Evaporation", "ET0", "Rain"]] + [
        [row[0], days, row[2], rng.choice([0.5, 0.8]) * days, rng.choice([0, 0.3, 1.2]) * days]
        for row in tables["Periods"][1:]
    ]
    tables["Crop types"] = rows(
        *(
            {"Type": name, **{f"Kc_{stage}": rng.choice([0.4, 1.1]) for stage in ("initial", "mid", "end")}}
            | {f"Days_{stage}": rng.choice([0, 20, 45, 140]) + (stage == "mid") for stage in STAGES}
            | {"Ky": rng.choice([None, 0.7, 1.3]), "Perennial": rng.choice([None, None, "yes"])}
            | {"Preparation": rng.choice([None, 40]), "Percolation": rng.choice([None, 0.2])}
            for name in grown
        )
    )
    header, *old = tables["Fields"]
    tables["Fields"] = [[*header, "Type", "Planting period", "Planting day"]] + [
        [*row, *([row[0], rng.choice(periods), rng.randint(1, days)] if row[0] in grown else [None] * 3)] for row in old
    ]
    tables["Needs"] = [row for row in tables["Needs"] if row[0] not in grown]
    tables["Rainfall"] = [["Level", *periods]] + [
        [level, *(rng.choice([None, 0, 0.5 * days, 12 * days]) for _ in periods)]
        for level in levels
        if rng.random() < 0.8
    ]
    slower = {
        "Environmental flow",
        "Peak flow",
        "Turbine flow",
    }  # The periods are about ten times as long as they were.
    for name in ("Rivers", "Canals", "Intakes", "Reservoirs", "Rules"):
        for row in tables[name][1:]:
            for at, header in enumerate(tables[name][0]):
                if (header in slower or (name == "Rules" and at > 1 and "flow" in row[1])) and row[at]:
                    row[at] /= 10
    return tables


# Each by its definition, in m³, ha, mm, m³/s and m.
SIZES = {
    "volume": {"m3": 1, "ML": 1e3, "hm3": 1e6, "AF": 1233.48183754752, "TAF": 1233481.83754752, "tmcft": 28316846.592},
    "area": {"hectares": 1, "acres": 0.40468564224, "km²": 100, "feddan": 0.42, "rai": 0.16, "mu": 1 / 15},
    "depth": {"mm": 1, "inches": 25.4},
    "rate": {"cumecs": 1, "l/s": 0.001, "cusecs": 0.028316846592, "Ml/day": 1 / 86.4},
    "height": {"m": 1, "ft": 0.3048},
}
SIZES |= {"price": SIZES["volume"], "per area": SIZES["area"]}
SETTINGS = {
    "volume": "Volume unit",
    "area": "Area unit",
    "depth": "Depth unit",
    "rate": "Flow unit",
    "price": "Price per",
}
KINDS = {
    "volume": "Target|Max allocation|Capacity|Volume|Flow|Initial storage|Dead storage|Final storage|Storage now",
    "area": "Area|Surface area|Land",
    "depth": "ET0|Rain|Evaporation|Preparation|Percolation",
    "rate": "Environmental flow|Peak flow|Turbine flow",
    "price": "Benefit|Shortage cost|Transport cost|Allocation cost|Cost|Carry-over value",
    "per area": "Revenue",
    "height": "Head",
}


def _kind_of(table, header, row):
    name = header.removesuffix(" low").removesuffix(" high")
    if table in ("Needs", "Rainfall"):
        return None if header in ("Crop", "Level") else "depth"
    if table == "Rules":
        return None if header in ("River", "Rule") else {"flow": "rate", "storage": "volume"}.get(row[1].split()[1])
    if table == "Record":
        return None if header in ("Year", "Period") else "depth" if header == "Rain" else "volume"
    if (table, name) == ("Fields", "Cost"):
        return "per area"
    return next((kind for kind, names in KINDS.items() if name in names.split("|")), None)


def restated(tables, units, by_header=lambda kind: None):
    """`units` go into Settings, by kind. `by_header` may give a column of that kind a unit of its own."""
    settings = {row[0]: row[1] for row in tables["Settings"][1:]}
    old_volume = float(settings.pop("Volume unit (m3)", 0) or settings.pop("Volume unit", 1))
    units = dict(units)
    units |= {"per area": units["area"], "height": "m"}

    def convert(cell, kind, unit):
        if not kind or cell in (None, ""):
            return cell
        size = SIZES[kind][unit] / (old_volume if kind == "volume" else 1)
        return float(cell) * size if kind in ("price", "per area") else float(cell) / size

    def column(name, header, cells, table):
        kinds = [_kind_of(name, header, row) for row in table]
        kind = kinds[0] if len(set(kinds)) == 1 else None
        own = kind and by_header(kind)
        label = own and f" ({'$/' * (kind in ('price', 'per area'))}{own})"
        return [
            header + (label or ""),
            *(convert(cell, kind, own or units.get(kind)) for cell, kind in zip(cells, kinds, strict=True)),
        ]

    new = {}
    for name, (headers, *table) in tables.items():
        columns = (column(name, header, [row[at] for row in table], table) for at, header in enumerate(headers))
        new[name] = [list(row) for row in zip(*columns, strict=True)]
    if land := settings.pop("Land (ha)", None) or settings.pop("Land", None):
        own = by_header("area")
        settings["Land" + f" ({own})" * bool(own)] = convert(land, "area", own or units["area"])
    settings |= {setting: units[kind] for kind, setting in SETTINGS.items()}
    return new | {"Settings": [["Setting", "Value"], *map(list, settings.items())]}


AMERICAN = {"volume": "AF", "area": "acres", "depth": "inches", "rate": "cusecs", "price": "AF"}
