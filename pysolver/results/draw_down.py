"""Dams that a plan spends, so that it cannot be followed year after year."""

import numpy as np

from pysolver.case.calendar import is_a_year
from pysolver.case.water import Reservoir
from pysolver.errors import first_few
from pysolver.results.figures import with_unit
from pysolver.solving.arrays import Array
from pysolver.water.answers.withheld import dust_of, flowing_away
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome, Solved

# A dam that loses a smaller share of the water that it starts with is as good as steady.
LEAST_FALL = 0.05


def _fall(solved: Solved) -> Array:
    """How much less each dam holds after an average year."""
    side = solved.side
    return np.asarray(side.calendar.initial - side.probability @ solved.point.storage[:, -1])


def _spill(solved: Solved) -> Array:
    """What flows away unused in an average year while each dam is full. A lower dam would have caught it."""
    side = solved.side
    decision = solved.point
    is_full = decision.storage >= side.rules.most - dust_of(side)
    return np.asarray(side.probability @ (flowing_away(side, decision) * is_full).sum(axis=1))


def drawn_down(outcome: Outcome) -> dict[str, float]:
    """What each dam loses in an average year, over the two cases, unless the wetter years refill it."""
    network = outcome.upper.side.network
    cases = [solved for solved in outcome.cases if solved]
    if not (cases and network.dams and is_a_year(network.periods)):
        return {}
    falls = np.mean(list(map(_fall, cases)), axis=0)
    spills = np.mean(list(map(_spill, cases)), axis=0)
    found = {}
    for dam in network.case.reservoirs:
        river = network.river_number[dam.river]
        if falls[river] - spills[river] > LEAST_FALL * (dam.initial_storage - dam.dead_storage) > 0:
            found[dam.river] = float(falls[river])
    return found


def _how_to_keep_more(side: Side, dam: Reservoir) -> str:
    case = side.network.case
    river = side.network.river_number[dam.river]
    last = case.periods[-1].name
    reserves = side.rules.least[:, -1, river]
    if not reserves.any():
        first = "" if case.settings.format_version >= 4 else "click Upgrade, and then "
        return (
            f"{first}give it a Least storage in {last} on Rules: with a Priority behind drinking water, and a lower "
            "row for a dry year"
        )
    is_low = reserves < dam.initial_storage - dust_of(side)
    levels = first_few(level.name for level in case.levels if is_low[side.network.level_number[level.name]])
    if levels:
        return f"raise its Least storage in {last} at flow level {levels}, or promise less"
    return "promise less, or give its Least storage an earlier Priority"


def draw_down_warnings(outcome: Outcome) -> list[str]:
    case = outcome.upper.side.network.case
    falls = drawn_down(outcome)
    return [
        f"An average year draws down {case.reservoirs_in_words([dam.river])} by "
        f"{with_unit(falls[dam.river], case.settings)}, from {with_unit(dam.initial_storage, case.settings)}, so the "
        f"next year cannot start as this one does. To keep more, {_how_to_keep_more(outcome.lower.side, dam)}."
        for dam in case.reservoirs
        if dam.river in falls
    ]
