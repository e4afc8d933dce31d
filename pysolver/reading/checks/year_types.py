"""The checks of where one flow level ends and the next begins."""

import itertools

from pysolver.case.water import Case
from pysolver.reading.checks.checker import Checker
from pysolver.reading.format.schema import LEVELS
from pysolver.reading.tables.draft import is_faulty


def check_up_to(checker: Checker, case: Case) -> None:
    """Refuse values that fall as the levels get wetter, and warn of one that leaves a level no years."""
    entries = checker.draft.tables.get(LEVELS.name, [])
    places = {level.name: entry.place("Up to") for level, entry in zip(case.levels, entries, strict=True)}
    if all(level.up_to is None for level in case.levels):
        return
    faults = checker.faults
    levels = case.levels_by_flow()
    typed = {level.name: level.up_to for level in levels if level.up_to is not None and not is_faulty(level.up_to)}
    for drier, wetter in itertools.pairwise(typed):
        if typed[wetter] < typed[drier]:
            expected = f"at least that of the drier level {drier}, which is {checker.volume(typed[drier])}"
            faults.error(places[wetter], f"an Up to of {checker.volume(typed[wetter])} for {wetter}", expected)
    bounds = case.upper_bounds()
    for drier, wetter in itertools.pairwise(bounds):
        if bounds[wetter] < bounds[drier] and (drier in typed) != (wetter in typed):
            found = f"an Up to that leaves no year to the flow level {wetter}"
            done = f"that level is never in force. Type an Up to for both {drier} and {wetter}"
            faults.warn(places[drier if drier in typed else wetter], found, done)
    if (wettest := levels[-1].name) in typed:
        done = "it is not used, since all wetter years belong to that level too"
        faults.warn(places[wettest], f"an Up to for {wettest}, the wettest flow level", done)
