"""Small districts, written as the tables that a user would type."""

import random

from tests.helpers import ROOT, folder_tables, random_tables, tiny

DISTRICT = ROOT / "tests" / "cases" / "version-4" / "district"
EXAMPLE = ROOT / "xlsm_template" / "district"


def example_without_today():
    """The example's tables, less what it knows of the current year: the last column of two of them."""
    tables = folder_tables(DISTRICT)
    assert (tables["Fields"][0][-1], tables["Reservoirs"][0][-1]) == ("Planted", "Storage now")
    return tables | {name: [row[:-1] for row in tables[name]] for name in ("Fields", "Reservoirs")}


def flows(**rivers):
    rows = [[river, "Sure", f"P{t}", flow] for river, volumes in rivers.items() for t, flow in enumerate(volumes, 1)]
    return [["River", "Level", "Period", "Flow"], *rows]


def dam(**values):
    values = {"Capacity": 10, "Initial_storage": 0} | values
    return [["River", *(name.replace("_", " ") for name in values)], ["Nile", *values.values()]]


def two_periods(first=6, second=0, timing=0, **tables):
    """Rice is promised 10, half in each period of ten days. It is worth 10 a unit, and 30 a unit short."""
    own = {
        "Periods": [["Period", "Days"], ["P1", 10], ["P2", 10]],
        "Crops": [["Crop", "Benefit", "Shortage cost", "Timing weight"], ["Rice", 10, 30, timing]],
        "Canals": [["River", "Crop", "Target"], ["Nile", "Rice", 10]],
        "Flows": flows(Nile=[first, second]),
        "Settings": [["Setting", "Value"], ["Format version", 2], ["Method", "robust"]],
    }
    return tiny(**own | tables)


def random_district(seed, evaporation=True):
    """A random one-season case, given periods, dams, links between its rivers, and fields. 1 m³/s is 1 a day."""
    tables = random_tables(seed, minimum_supplies=seed % 3 == 0)
    rng = random.Random(-seed - 1)
    periods = [f"P{t}" for t in range(rng.randint(1, 4))]
    rivers, levels = ([row[0] for row in tables[name][1:]] for name in ("Rivers", "Levels"))
    fields = [f"Field {n}" for n in range(rng.randint(1, 3))]

    def span(low, high):
        return sorted(round(rng.uniform(low, high), 3) for _ in range(2))

    def widen(name, headers, values):
        tables[name] = [[*tables[name][0], *headers], *([*row, *values(n)] for n, row in enumerate(tables[name][1:]))]

    tables["Canals"] += [
        [river, field, None, None, None, *span(1, 5), *rng.choice([span(2, 6), [None] * 2])]
        for field in fields
        for river in rng.sample(rivers, rng.randint(1, len(rivers)))
    ]
    tables["Alternatives"].append([fields[0], "Well", *span(20, 90), *span(1, 4), rng.choice([1, 0.5, 0])])
    widen("Crops", ["Timing weight"], lambda n: [rng.choice([0, 0.5, 1])])
    widen("Canals", ["Peak flow"], lambda n: [rng.choice([None, None, 0.15])])
    widen(
        "Rivers",
        ["Flows into", "Environmental flow"],
        lambda n: [rng.choice([None, *rivers[n + 1 :]]), rng.choice([0, 0.05, 0.3])],
    )
    lake = 3000 * evaporation
    least = [0, 0.2 * (seed % 3 == 0)]
    return tables | {
        "Periods": [["Period", "Days", "Evaporation"], *([t, rng.randint(5, 15), rng.randint(0, 6)] for t in periods)],
        "Fields": [
            ["Crop", "Area low", "Area high", "Revenue low", "Revenue high", "Cost", "Minimum supply", "Timing weight"],
            *(
                [name, 10, rng.randint(50, 200), *span(3e5, 5e5), 1e5, rng.choice(least), rng.choice([0, 0.5, 1])]
                for name in fields
            ),
        ],
        "Needs": [["Crop", *periods]]
        + [[name, rng.randint(50, 200), *(rng.choice([None, 0, 20, 150]) for _ in periods[1:])] for name in fields]
        + [["Crop 0", *(rng.randint(1, 5) for _ in periods)]],
        "Reservoirs": [
            [
                "River",
                "Capacity",
                "Dead storage",
                "Initial storage",
                "Final storage",
                "Carry-over value",
                "Surface area",
            ],
            *(
                [river, rng.randint(4, 9), 1, rng.randint(2, 4), rng.choice([None, 1.5]), rng.choice([0, 20]), lake]
                for river in rng.sample(rivers, rng.randint(1, len(rivers)))
            ),
        ],
        "Flows": [["River", "Level", "Period", "Flow low", "Flow high"]]
        + [[river, level, t, *span(0, 20 / len(periods))] for river in rivers for level in levels for t in periods],
        "Settings": [*tables["Settings"], ["Format version", 2], ["Volume unit (m3)", 86400], ["Land (ha)", 220]],
    }


def changed(tables, change):
    """`change` takes a table's name and a row by header, and edits the row."""

    def changed_row(name, header, row):
        change(name, cells := dict(zip(header, row, strict=True)))
        return list(cells.values())

    return {name: [rows[0], *(changed_row(name, rows[0], row) for row in rows[1:])] for name, rows in tables.items()}


def rough_district(seed):
    """As real data come: by turns crisp, with prices that tie, with 999999 for no limit, and with a level that never
    occurs. Rain on the lake may outweigh its evaporation.
    """
    tables = random_district(seed)
    rng = random.Random(f"rough {seed}")
    is_crisp, is_tied, is_boundless, is_unlikely = (rng.random() < chance for chance in (0.25, 0.6, 0.4, 0.3))
    prices = {"Benefit": (50, 60), "Shortage cost": (70, 120), "Allocation cost": (0, 0), "Transport cost": (0, 2)}
    prices |= {"Efficiency": (0.8, 1), "Revenue": (3e5, 4e5)}

    def roughen(name, row):
        for what in (header.removesuffix(" low") for header in row if header.endswith(" low")):
            if is_tied and what in prices:
                # One end ties with every other row's, and the other end seldom does.
                end = rng.choice(prices[what])
                pair = (
                    [end, end] if rng.random() < 0.5 else sorted([prices[what][seed % 2], end * rng.choice([0.9, 1])])
                )
                row[f"{what} low"], row[f"{what} high"] = pair
            if is_crisp and what not in ("Target", "Area"):
                row[f"{what} high"] = row[f"{what} low"]
            if is_boundless and what in ("Target", "Area", "Capacity") and row[f"{what} low"] and rng.random() < 0.7:
                row[f"{what} high"] = 999999
        if name == "Periods":
            row["Evaporation"] *= rng.choice([1, 1, -1])
        if name == "Settings" and row["Setting"] == "Default spread" and (is_crisp or is_tied):
            row["Value"] = 0

    tables = changed(tables, roughen)
    if is_unlikely and len(levels := tables["Levels"]) > 2:
        levels[1][1], levels[2][1] = 0, levels[1][1] + levels[2][1]
    return tables


def renamed(tables, seed):
    """With other names in another order, and every table but Periods shuffled."""
    rng = random.Random(seed)
    declared = {"Crops": 0, "Fields": 0, "Rivers": 0, "Levels": 0, "Alternatives": 1}
    names = {row[at]: f"N{rng.random():.9f}" for name, at in declared.items() for row in tables.get(name, [])[1:]}

    def shuffled(name, rows):
        rows = [[names.get(cell, cell) for cell in row] for row in rows]
        return rows if name == "Periods" else [rows[0], *rng.sample(rows[1:], len(rows) - 1)]

    return {name: shuffled(name, rows) for name, rows in tables.items()}


def with_record(tables, seed, years=2):
    """Some years and the start of another, with a reading of each dam."""
    rng = random.Random(seed)
    (dams, *rows) = tables["Reservoirs"]
    periods, rivers = ([row[0] for row in tables[name][1:]] for name in ("Periods", "Rivers"))
    when = [(year, period) for year in range(2001, 2002 + years) for period in periods][
        : -rng.randint(0, len(periods) - 1) or None
    ]
    return tables | {
        "Record": [["Year", "Period", *rivers], *([*at, *(rng.choice([0, 1, 3, 8]) for _ in rivers)] for at in when)],
        "Reservoirs": [[*dams, "Storage now"], *([*row, rng.randint(1, 4)] for row in rows)],
    }
