"""The checks of where one flow level ends and the next begins, and of when a board announces and declares."""

import itertools
import re

from pysolver.case.allocation_rule import Timetable
from pysolver.case.settings import SETTINGS
from pysolver.case.water import Case
from pysolver.reading.checks.checker import Checker
from pysolver.reading.checks.district import Periods
from pysolver.reading.format.schema import LEVELS, PERIODS
from pysolver.reading.tables.draft import is_faulty
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import described, suggestion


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


def _periods_named(checker: Checker, attribute: str, periods: Periods) -> tuple[int, ...]:
    """Read a setting that lists some periods."""
    text = getattr(checker.settings, attribute)
    if not text or PERIODS.name in checker.draft.broken:
        return ()
    numbers = {period_key(period.name): t for t, period in enumerate(periods)}
    separator = "[;؛]" if re.search("[;؛]", text) else "[,،]"
    names = [text] if period_key(text) in numbers else [name.strip() for name in re.split(separator, text)]
    names = list(filter(None, names)) or [text]
    for name in (name for name in names if period_key(name) not in numbers):
        hint = suggestion(name, (period.name for period in periods))
        expected = f"for {SETTINGS[attribute].name}, names from Periods with semicolons between them{hint}"
        checker.faults.error(checker.draft.settings[attribute][1], described(name), expected)
    return tuple(sorted({numbers[key] for key in map(period_key, names) if key in numbers}))


def checked_timetable(checker: Checker, periods: Periods) -> Timetable:
    announcing = _periods_named(checker, "announce_in", periods)
    return Timetable(announcing, _periods_named(checker, "declare_level_in", periods) or announcing)
