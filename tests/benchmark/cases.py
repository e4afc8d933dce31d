"""Synthetic cases of any size, with magnitudes like the Ajabshir tables.

Each crop draws on up to three rivers and has three alternatives. The order of the random draws fixes the cases that
docs/speed.md measures.
"""

import calendar
import random

import numpy as np

from tests.districts.small import DISTRICT
from tests.helpers import folder_tables


def synthetic_tables(rivers, crops, levels, seed=1):
    rng = random.Random(seed)

    def span(middle, width=0.1):
        return [round(middle * (1 + sign * width), 3) for sign in (-1, 1)]

    def header(*names):
        return [
            part for name in names for part in ([f"{name[1:]} low", f"{name[1:]} high"] if name[0] == "±" else [name])
        ]

    tables = {
        "Crops": [header("Crop", "±Benefit", "±Shortage cost")],
        "Canals": [header("River", "Crop", "±Target", "Max allocation", "±Allocation cost", "±Capacity")],
        "Alternatives": [header("Crop", "Alternative", "±Cost", "±Volume")],
    }
    wanted = {f"River {number}": 0.0 for number in range(1, rivers + 1)}
    for crop in (f"Crop {number}" for number in range(1, crops + 1)):
        benefit = rng.uniform(1500, 6000)
        penalty = benefit * rng.uniform(0.8, 3)
        promised = 0.0
        tables["Crops"].append([crop, *span(benefit), *span(penalty)])
        for river in rng.sample(sorted(wanted), min(3, rivers)):
            target = rng.uniform(2, 8)
            promised = promised + target
            wanted[river] = wanted[river] + target
            capacity = span(target * rng.uniform(0.6, 1.1), 0.05) if rng.random() < 0.3 else [None, None]
            tables["Canals"].append([river, crop, *span(target, 0.2), 17, *span(rng.uniform(10, 50), 0.3), *capacity])
        for number in (1, 2, 3):
            price = penalty * rng.uniform(0.45, 0.95)
            block = promised * rng.uniform(0.3, 1.2)
            tables["Alternatives"].append([crop, f"Alternative {number}", *span(price), *span(block, 0.05)])
    wetness = {f"Level {number + 1}": 0.4 + 0.8 * (number + 0.5) / levels for number in range(levels)}
    return tables | {
        "Rivers": [header("River", "±Transport cost"), *([river, *span(rng.uniform(15, 50))] for river in wanted)],
        "Levels": [["Level", "Probability"], *([level, 1 / levels] for level in wetness)],
        "Flows": [header("River", "Level", "±Flow")]
        + [
            [river, level, *span(wanted[river] * share * rng.uniform(0.9, 1.1))]
            for river in wanted
            for level, share in wetness.items()
        ],
        "Settings": [
            ["Setting", "Value"],
            ["Method", "interval"],
            ["Default spread", 0.05],
            ["Volume unit (m3)", 1000],
        ],
    }


def valley_tables(valleys, levels, seed=1):
    """The example district again and again, each lower river flowing into the next. Prices and flows vary by 15%."""
    rng = random.Random(seed)
    example = folder_tables(DISTRICT)
    tables = {name: rows for name, rows in example.items() if name not in ("Record", "Scenarios")}

    def varied(header, row, valley):
        cells = dict(zip(header, row, strict=True))
        factors = {}
        if cells.get("River") == "Lower river" and "Flows into" in cells and valley < valleys:
            cells["Flows into"] = f"Lower river {valley + 1}"
        elif cells.get("Flows into"):
            cells["Flows into"] += f" {valley}"
        for name, cell in cells.items():
            what, _, end = name.rpartition(" ")
            if name in ("River", "Crop"):
                cells[name] = f"{cell} {valley}"
            elif end in ("low", "high") and cell and what not in ("Area", "Efficiency", "Target"):
                cells[name] = round(float(cell) * factors.setdefault(what, rng.uniform(0.85, 1.15)), 4)
        return list(cells.values())

    wetness = {f"Level {k + 1}": 0.55 + k / max(levels - 1, 1) for k in range(levels)}
    tables["Levels"] = [["Level", "Probability"], *([level, 1 / levels] for level in wetness)]
    normal = [(row[0], row[2], (float(row[3]) + float(row[4])) / 2) for row in tables["Flows"] if row[1] == "Normal"]
    tables["Flows"][1:] = [
        [river, level, period, flow * wet * 0.9, flow * wet * 1.1]
        for level, wet in wetness.items()
        for river, period, flow in normal
    ]
    for name in ("Crops", "Needs", "Fields", "Rivers", "Reservoirs", "Canals", "Alternatives", "Flows"):
        header, *rows = tables[name]
        tables[name] = [header, *(varied(header, row, valley) for valley in range(1, valleys + 1) for row in rows)]
    tables["Settings"] = [row if row[0] != "Land" else [row[0], 7500 * valleys] for row in tables["Settings"]]
    return tables


def with_priorities(tables):
    """Of the valleys: towns, orchards, barley, and the rest."""
    ranks = {"Town": 1, "Barley": 3} | dict.fromkeys(("Grape", "Walnut", "Almond", "Apple"), 2)
    return tables | {
        name: [[*tables[name][0], "Priority"], *([*row, ranks.get(row[0].split()[0])] for row in tables[name][1:])]
        for name in ("Crops", "Fields")
    }


def dam_tables(years, users, seed=1):
    """One dam with a snowmelt record. With several users it also has evaporation and an environmental flow."""
    rng = random.Random(seed)
    is_full = users > 1
    months = folder_tables(DISTRICT)["Periods"][1:]
    pattern = dict(zip((row[0] for row in months), (2, 3, 3, 3, 4, 10, 25, 29, 13, 4, 2, 2), strict=True))
    wetness = [rng.lognormvariate(-0.1, 0.45) for _ in range(years)]
    names = [f"User {number + 1}" for number in range(users)]
    return {
        "Periods": [["Period", "Evaporation"], *([row[0], row[3]] for row in months)],
        "Rivers": [["River", "Environmental flow"], ["Nile", 0.5 * is_full]],
        "Reservoirs": [
            ["River", "Capacity", "Initial storage", "Dead storage", "Surface area"],
            ["Nile", 60, 40, 5 * is_full, 300 * is_full],
        ],
        "Crops": [["Crop", "Benefit", "Shortage cost"], *([name, 1, 2 + at] for at, name in enumerate(names))],
        "Canals": [["River", "Crop", "Target"], *(["Nile", name, 72 / users] for name in names)],
        "Levels": [["Level", "Probability"], ["Mean", 1]],
        "Flows": [["River", "Level", *pattern], ["Nile", "Mean", *pattern.values()]],
        "Record": [["Year", "Period", "Nile"]]
        + [
            [1800 + year, month, round(flow * wet * rng.lognormvariate(0, 0.2), 3)]
            for year, wet in enumerate(wetness)
            for month, flow in pattern.items()
        ],
        "Settings": [["Setting", "Value"], ["Format version", 2], ["Method", "robust"], ["Volume unit (m3)", 1e6]],
    }


def with_equal_shares(tables):
    """Of the valleys: the towns come first. Then each valley's orchards have their most area, and share equally."""
    header, *fields = tables["Fields"]
    low = header.index("Area low")
    high = header.index("Area high")

    def ranked(row):
        crop, valley = row[0].split()
        if crop not in ("Grape", "Walnut", "Almond", "Apple"):
            return [*row, None]
        return [*row[:low], row[high], *row[low + 1 :], 1 + int(valley)]

    fields = list(map(ranked, fields))
    return tables | {
        "Fields": [[*header, "Priority"], *fields],
        "Crops": [[*tables["Crops"][0], "Priority"], *([*row, 1] for row in tables["Crops"][1:])],
        "Priorities": [
            ["Priority", "Sharing"],
            *([number, "equal"] for number in sorted({row[-1] for row in fields} - {None})),
        ],
    }


def with_record_of_valleys(tables, valleys, seed=1):
    """Each valley has the example's record, with each year varied by 15%."""
    rng = random.Random(seed)
    (header, *rows) = folder_tables(DISTRICT)["Record"]
    sizes = {(row[0], valley): rng.uniform(0.85, 1.15) for row in rows for valley in range(1, valleys + 1)}
    names = [f"{river} {valley}" for valley in range(1, valleys + 1) for river in header[2:]]
    flows = (
        [round(float(flow) * sizes[row[0], valley], 4) for valley in range(1, valleys + 1) for flow in row[2:]]
        for row in rows
    )
    return tables | {
        "Record": [[*header[:2], *names], *([*row[:2], *own] for row, own in zip(rows, flows, strict=True))]
    }


def in_periods(tables, count):
    """The district of version 2, with its year cut into so many periods. Each day keeps its month's share."""
    months = [row[0] for row in tables["Periods"][1:]]
    month_of_day = np.repeat(np.arange(12), [calendar.monthrange(2001, (9 + at) % 12 + 1)[1] for at in range(12)])
    period_of_day = np.arange(365) * count // 365
    names = [f"P{number + 1}" for number in range(count)]
    share = np.zeros((12, count))
    np.add.at(share, (month_of_day, period_of_day), 1 / np.bincount(month_of_day)[month_of_day])

    def cut(rows, first):
        """Twelve rows, whose figures begin at a column."""
        figures = np.array([[float(cell or 0) for cell in row[first:]] for row in rows])
        return [
            [*rows[0][: first - 1], name, *own] for name, own in zip(names, (share.T @ figures).tolist(), strict=True)
        ]

    def by_year(name, first):
        header, *rows = tables[name]
        return [header, *(row for at in range(0, len(rows) - 11, 12) for row in cut(rows[at : at + 12], first))]

    def planted(row):
        day = np.searchsorted(month_of_day, months.index(row[2])) + int(row[3]) - 1
        period = period_of_day[day]
        return [*row[:2], names[period], day - np.searchsorted(period_of_day, period) + 1, *row[4:]]

    periods = [
        [row[0], days, *row[1:]]
        for row, days in zip(by_year("Periods", 1)[1:], np.bincount(period_of_day).tolist(), strict=True)
    ]
    return tables | {
        "Periods": [["Period", "Days", *tables["Periods"][0][1:]], *periods],
        "Flows": by_year("Flows", 3),
        "Record": by_year("Record", 2),
        "Needs": [
            ["Crop", *names],
            *([row[0], *(np.array(row[1:], float) @ share).tolist()] for row in tables["Needs"][1:]),
        ],
        "Fields": [tables["Fields"][0], *map(planted, tables["Fields"][1:])],
    }


def many_users_tables(count, seed, are_tied):
    """One reservoir by month, with water for about two thirds of the demand.

    Each user has a Priority of its own, unless they all tie.
    """
    rng = np.random.default_rng(seed)
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
    names = [f"User {number}" for number in range(count)]
    crops = [[name, 1, 2, 1 if are_tied else at + 1] for at, name in enumerate(names)]
    flows = (count * rng.uniform(0.2, 1.1, 12)).round(1).tolist()
    return {
        "Periods": [["Period"], *([month] for month in months)],
        "Crops": [["Crop", "Benefit", "Shortage cost", "Priority"], *crops],
        "Rivers": [["River"], ["Nile"]],
        "Canals": [["River", "Crop", "Target"], *(["Nile", name, int(rng.integers(6, 19))] for name in names)],
        "Levels": [["Level", "Probability"], ["Sure", 1]],
        "Flows": [["River", "Level", *months], ["Nile", "Sure", *flows]],
        "Reservoirs": [["River", "Capacity", "Initial storage"], ["Nile", count, 0]],
        "Settings": [["Setting", "Value"], ["Format version", 4], ["Method", "robust"]],
    }
