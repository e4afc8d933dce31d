"""In an engineer's words: what the Timing weight costs, and why an Environmental flow is cut short."""

from collections.abc import Callable

import numpy as np

from pysolver.errors import first_few
from pysolver.results.figures import in_money, with_unit
from pysolver.solving.arrays import Mask
from pysolver.tolerances import CHECK_TOLERANCE, WORTH_SAYING
from pysolver.water.answers.decision import unmet, worst_shortage
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome, Solved


def crop_names(network: Network, which: Mask) -> str:
    return first_few(crop.name for crop in network.case.users if which[network.crop_number[crop.name]])


def environment_cut_short(side: Side, when: Callable[[int, int], str]) -> list[str]:
    """Say where an Environmental flow is more than the river brings. `when` names a level and a period of the side."""
    network = side.network
    wanted = side.rules.environmental_flow
    settings = network.case.settings
    missing = wanted - side.environment
    sentences = []
    for river in network.numbers_of(network.case.rivers):
        if count := int((missing[..., river] > CHECK_TOLERANCE * wanted[..., river]).sum()):
            k, t = divmod(int(missing[..., river].argmax()), wanted.shape[1])
            sentences.append(
                f"The Environmental flow of {network.rivers[river].name} is cut short {when(k, t)}, to "
                f"{with_unit(side.environment[k, t, river], settings)} of {with_unit(wanted[k, t, river], settings)}"
                + (f", and by less at {count - 1} other {'time' if count == 2 else 'times'}" if count > 1 else "")
                + ". The natural flow is no more than that, and stored water is not used to raise it."
            )
    return sentences


def solved_cases(outcome: Outcome) -> list[tuple[str, Solved]]:
    """The bad and the good case by name, where each has a plan."""
    return [(name, solved) for name, solved in zip(("bad", "good"), outcome.cases, strict=True) if solved]


def level_names(network: Network, where: Mask) -> str:
    """Name some flow levels. `where` runs by level first."""
    return first_few((level.name for level in network.case.levels if where[network.level_number[level.name]].any()), 4)


def when_in_words(network: Network, where: Mask) -> str:
    """Name some flow levels and periods, for a sentence. `where` runs by level, and perhaps by period too."""
    count = np.count_nonzero(where.reshape(len(where), -1).any(axis=1))
    levels = f"flow level{'s' if count > 1 else ''} {level_names(network, where)}"
    if where.ndim == 1 or len(network.periods) == 1:
        return f"at {levels}"
    periods = first_few((network.periods[t].name for t in np.flatnonzero(where.max(axis=0))), 6)
    return f"in {periods} at {levels}"


def cost_of_timing(outcome: Outcome) -> list[str]:
    for name, solved in solved_cases(outcome):
        side = solved.side
        settings = solved.side.network.case.settings
        short = unmet(side, solved.point)
        beyond = side.probability @ (side.shortage_cost * (worst_shortage(side, short) - short.sum(axis=1)))
        added = np.maximum(side.calendar.timing_weight * beyond, 0.0)
        least = WORTH_SAYING * max(
            abs(float(side.earnings @ solved.point.promises)), CHECK_TOLERANCE * abs(solved.answer.value)
        )
        if added.sum() > least > 0:
            return [
                f"The Timing weight adds {in_money(added.sum() * settings.volume_unit, settings)} to the cost of "
                f"shortages in the {name} case, for {crop_names(side.network, added > added.max() / 100)}: a "
                "shortage that falls in a few periods counts in part as if it lasted all season. Set Timing weight to "
                "0 where only the volume missed matters, as for a town."
            ]
    return []


def environment_warnings(outcome: Outcome) -> list[str]:
    name, solved = next(iter(solved_cases(outcome)), ("bad", outcome.lower))

    def when(k: int, t: int) -> str:
        where = np.zeros(solved.side.flow.shape[:2], dtype=bool)
        where[k, t] = True
        return f"{when_in_words(solved.side.network, where)} in the {name} case"

    return environment_cut_short(solved.side, when)
