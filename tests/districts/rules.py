"""Districts with rights and rules, tiny and random."""

import random

from tests.districts.small import random_district, rough_district, two_periods

# 1 m³/s over one of these periods of ten days is a volume of 1.
SETTINGS = [["Setting", "Value"], ["Format version", 3], ["Method", "robust"], ["Volume unit (m3)", 864_000]]
UNIT = 864_000


def rows(*given):
    """A table from rows by header, in which _ stands for a space."""
    headers = list(dict.fromkeys(header for row in given for header in row))
    return [
        [header.replace("_", " ") for header in headers],
        *([row.get(header) for header in headers] for row in given),
    ]


def crop(name, benefit=10, loss=30, **more):
    return {"Crop": name, "Benefit": benefit, "Shortage_cost": loss, **more}


def canal(river, name, target=10, **more):
    return {"River": river, "Crop": name, "Target": target, **more}


def rules(*given):
    return [["River", "Rule", "P1", "P2"], *map(list, given)]


def ruled(first=6, second=0, **tables):
    """`two_periods` in format version 3."""
    return two_periods(first, second, **{"Settings": SETTINGS} | tables)


def random_rules(seed):
    """Every other one is rough: crisp, tied, or with 999999 for no limit. Returns and seepage may close loops."""
    tables = (rough_district if seed % 2 else random_district)(seed // 2)
    rng = random.Random(f"rules {seed}")
    rivers, periods = ([row[0] for row in tables[name][1:]] for name in ("Rivers", "Periods"))

    def sometimes(*values):
        return rng.choice([None, rng.choice(values)])

    def widen(name, headers, values):
        tables[name] = [[*tables[name][0], *headers], *([*row, *values(row)] for row in tables[name][1:])]

    def rights(_):
        returns = [rng.choice(rivers), rng.choice([0.3, 1]), sometimes("0.5, 0.5", "0, 1", "0.2, 0.3, 0.5")]
        return [sometimes(1, 2, 1890.5), *rng.choice([returns, [None] * 3])]

    for name in ("Crops", "Fields"):
        widen(name, ["Priority", "Returns to", "Return share", "Return delay"], rights)
    turbine = ["Head", "Turbine flow", "Power price"]
    widen("Reservoirs", turbine, lambda _: rng.choice([[None] * 3, [100, sometimes(0.1, 999999), 9e4]]))
    widen("Canals", ["Intake"], lambda row: [sometimes(f"{row[0]} main")])
    tables["Intakes"] = [["Intake", "River", "Efficiency", "Capacity", "Peak flow", "Land", "Seeps to"]] + [
        [
            name,
            name.removesuffix(" main"),
            sometimes(0.7, "[0.6, 0.9]"),
            sometimes(4, 999999),
            sometimes(0.2),
            sometimes(90),
            sometimes(*rivers),
        ]
        for name in sorted({row[-1] for row in tables["Canals"][1:]} - {None})
    ]
    values = {"Environmental flow": (0, 0.2), "Required flow": (0.1, 0.6)}
    of_dams = {"Most storage": (3.5, 4), "Least storage": (2, 3.5), "Power price": (0, 2e5)}
    tables["Rules"] = [["River", "Rule", *periods]] + [
        [river, rule, *(sometimes(*span) for _ in periods)]
        for river in rivers
        for rule, span in (values | (of_dams if river in [row[0] for row in tables["Reservoirs"]] else {})).items()
        if rng.random() < 0.4
    ]
    tables["Settings"] = [["Format version", 3] if row[0] == "Format version" else row for row in tables["Settings"]]
    return tables
