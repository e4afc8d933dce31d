"""Districts that share a drought, tiny and random."""

import random

from tests.districts.rules import SETTINGS, canal, crop, random_rules, rows, ruled

VERSION_4 = [["Format version", 4] if row[0] == "Format version" else row for row in SETTINGS]


def droughty(first=6, second=0, **tables):
    """`ruled` in format version 4."""
    return ruled(first, second, **{"Settings": VERSION_4} | tables)


def rules_when(*given):
    """Each row: a Rule of the Nile, its When and its Priority, and its figures."""
    return [["River", "Rule", "When", "Priority", "P1", "P2"], *(["Nile", *row] for row in given)]


def cuts(*given):
    return [["Who", "When", "Supply"], *map(list, given)]


def dry_and_wet(dry, wet, chance_of_dry=0.5):
    """Each has the Nile's flow in the two periods."""
    by_level = {"Dry": dry, "Wet": wet}
    volumes = [["Nile", level, f"P{t}", flow] for level, flows in by_level.items() for t, flow in enumerate(flows, 1)]
    return {
        "Levels": [["Level", "Probability"], ["Dry", chance_of_dry], ["Wet", 1 - chance_of_dry]],
        "Flows": [["River", "Level", "Period", "Flow"], *volumes],
    }


def equals(*targets, **of_the_first_canal):
    """Users A, B and so on, at Priority 1, who share equally. The later in the alphabet, the more a shortage costs."""
    names = [chr(ord("A") + number) for number in range(len(targets))]
    canals = [canal("Nile", name, target) for name, target in zip(names, targets, strict=True)]
    return {
        "Crops": rows(*(crop(name, loss=20 + number, Priority=1) for number, name in enumerate(names))),
        "Canals": rows(canals[0] | of_the_first_canal, *canals[1:]),
        "Priorities": [["Priority", "Name", "Sharing"], [1, "Farms", "equal"]],
    }


def _column(table, header):
    return [row[table[0].index(header)] for row in table[1:]]


def _fix_the_promises(tables, members):
    for name, low, high in (("Canals", "Target low", "Target high"), ("Fields", "Area low", "Area high")):
        header = tables[name][0]
        for row in (row for row in tables[name][1:] if row[header.index("Crop")] in members):
            row[header.index(high)] = row[header.index(low)]


def random_drought(seed):
    """`random_rules`, with equal shares, cuts, stages, lakes, and rules by level and by Priority."""
    tables = random_rules(seed)
    rng = random.Random(f"drought {seed}")
    tables["Settings"] = [["Format version", 4] if row[0] == "Format version" else row for row in tables["Settings"]]
    rivers = _column(tables["Rivers"], "River")
    dams = _column(tables["Reservoirs"], "River")
    levels = _column(tables["Levels"], "Level")
    periods = _column(tables["Periods"], "Period")
    users = {
        name: priority
        for table in (tables["Crops"], tables["Fields"])
        for name, priority in zip(_column(table, "Crop"), _column(table, "Priority"), strict=True)
    }
    numbers = sorted(set(users.values()) - {None})
    equal = [number for number in numbers if rng.random() < 0.7]
    _fix_the_promises(tables, {name for name, priority in users.items() if priority in equal})
    tables["Priorities"] = [["Priority", "Name", "Sharing"]]
    tables["Priorities"] += [[number, f"Class {number}", "equal" if number in equal else None] for number in numbers]
    tables["Stages"] = [["Stage", "River", "Storage"], *([f"Low {dam}", dam, "50%"] for dam in dams)]
    whens = [*levels, *_column(tables["Stages"], "Stage")]
    who = [*users, *_column(tables["Priorities"], "Name")]
    chosen = sorted({(rng.choice(who), rng.choice(whens)) for _ in range(rng.randint(0, 3))})
    tables["Cuts"] = cuts(*((*pair, rng.choice([0, 0.5, 0.85, 1])) for pair in chosen))

    def figures(*values):
        return [rng.choice([None, *values]) for _ in periods]

    def priority(rule):
        return rng.choice([None, 1, 1.5, 2, 5000]) if rule in ("Required flow", "Least storage") else None

    plain = [[river, rule, None, priority(rule), *values] for river, rule, *values in tables["Rules"][1:]]
    of_rivers = {"Environmental flow": (0, 0.1), "Required flow": (0, 0.3)}
    of_dams = {"Most storage": (3.5, 4), "Least storage": (1, 3), "Power price": (0, 1e5)}
    tables["Rules"] = [["River", "Rule", "When", "Priority", *periods], *plain] + [
        [river, rule, when, priority(rule), *figures(*values)]
        for river in rivers
        for rule, values in (of_rivers | (of_dams if river in dams else {})).items()
        for when in whens
        if rng.random() < 0.15
    ]
    tables["Rules"] += [[river, "Normal flow", None, None, *figures(0.5, 2)] for river in rivers if rng.random() < 0.4]
    points = [[dam, storage, area] for dam in dams if rng.random() < 0.5 for storage, area in ((0, 900), (4, 3000))]
    return tables | {"Lakes": [["River", "Storage", "Area"], *points]}
