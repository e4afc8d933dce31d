"""Synthetic cases of any size, with magnitudes like the Ajabshir tables.

Each crop draws on up to three rivers and has three alternatives. The order of the random draws fixes the cases that
docs/speed.md measures.
"""

import random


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
        penalty, promised = benefit * rng.uniform(0.8, 3), 0.0
        tables["Crops"].append([crop, *span(benefit), *span(penalty)])
        for river in rng.sample(sorted(wanted), min(3, rivers)):
            target = rng.uniform(2, 8)
            promised, wanted[river] = promised + target, wanted[river] + target
            capacity = span(target * rng.uniform(0.6, 1.1), 0.05) if rng.random() < 0.3 else [None, None]
            tables["Canals"].append([river, crop, *span(target, 0.2), 17, *span(rng.uniform(10, 50), 0.3), *capacity])
        for number in (1, 2, 3):
            price, block = penalty * rng.uniform(0.45, 0.95), promised * rng.uniform(0.3, 1.2)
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
