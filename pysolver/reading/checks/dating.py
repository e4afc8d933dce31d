"""The periods' lengths and dates, from their names, their Days and the setting Year starts."""

import itertools
from collections.abc import Sequence

from pysolver.case.calendar import MOST_DAYS, WHOLE_SEASON, Period, YearStart, dated_by_name, dated_from
from pysolver.reading.checks.checker import Checker, period_of
from pysolver.reading.faults import Place
from pysolver.reading.format.schema import PERIODS
from pysolver.reading.tables.draft import Entry, is_faulty
from pysolver.reading.text.names import described
from pysolver.reading.text.year_start import year_start

Rows = Sequence[tuple[Entry, Period]]


def _check_one_calendar(checker: Checker, rows: Rows) -> None:
    named = [(entry, period.name, period.named.reckoning) for entry, period in rows if period.named]
    for entry, name, reckoning in [row for row in named if row[2] != named[0][2]][:1]:
        found = f"{name}, which is {reckoning.name}, after {named[0][1]}, which is {named[0][2].name}"
        checker.faults.error(entry.place("Period"), found, "the months of one calendar")


def _check_the_order(checker: Checker, rows: Rows) -> None:
    """Where Days is typed, a month may be followed by any other."""
    for (before, earlier), (entry, later) in itertools.pairwise(rows):
        if not (earlier.named and later.named) or earlier.named.reckoning != later.named.reckoning:
            continue
        due = earlier.named.following
        if later.named != earlier.named and later.named.opening != due.opening and before.values.get("Days") is None:
            expected = f"{due.name}: the months in order, with none left out"
            checker.faults.error(entry.place("Period"), f"{later.name} after {earlier.name}", expected)


def _is_outside_its_month(period: Period) -> bool:
    if not (period.named and period.dates):
        return False
    reckoning = period.dates.reckoning
    return period.named.month not in {reckoning.date_of(day).month for day in period.dates.usually.each()}


def _from_the_setting(checker: Checker, rows: Rows, place: Place) -> list[Period]:
    start = year_start(checker.settings.year_starts)
    periods = [period for _, period in rows]
    typed = f"Year starts {described(checker.settings.year_starts)}"
    faults = checker.faults
    if lacking := [(entry, period) for entry, period in rows if period.days is None]:
        faults.error(
            lacking[0][0].place("Days"), f"no Days for {lacking[0][1].name}", "a number, since Year starts is set"
        )
    elif (days := sum(period.days or 0 for period in periods)) > MOST_DAYS:
        faults.error(place, f"{typed}, and Days that add up to {days:g}", f"{MOST_DAYS} at most, or a blank here")
    elif other := next((row for row in periods if row.named and row.named.reckoning != start.reckoning), None):
        faults.error(place, f"{typed}, and the period {other.name}", "the months of one calendar")
    else:
        dated = dated_from(start, periods or [WHOLE_SEASON])
        if astray := next(filter(_is_outside_its_month, dated), None):
            assert astray.dates
            begins = f"{astray.dates.first.day} {start.reckoning.months[astray.dates.first.month - 1]}"
            expected = "the first day of the first period, and Periods in that order"
            faults.error(place, f"{typed}, by which {astray.name} begins on {begins}", expected)
        return dated
    return periods


def _from_the_first_name(periods: list[Period]) -> list[Period]:
    if all(period.month for period in periods):
        return dated_by_name(periods)
    first = periods[0].named
    days = [period.days or 0 for period in periods]
    if not first or not all(days) or sum(days) > MOST_DAYS:
        return periods
    dated = dated_from(YearStart(first.reckoning, first.month, first.first_day), periods)
    return periods if any(map(_is_outside_its_month, dated)) else dated


def dated_periods(checker: Checker) -> list[Period]:
    """Make a period of each row of Periods, with its length and dates, but not yet its climate."""
    draft = checker.draft
    errors_before = checker.faults.error_count
    rows = [(entry, period_of(entry, draft.version)) for entry in draft.tables.get(PERIODS.name, [])]
    _check_one_calendar(checker, rows)
    _check_the_order(checker, rows)
    periods = [period for _, period in rows]
    is_unusable = any(
        is_faulty(period.days) or not 1 <= (period.days or 1) == int(period.days or 1) for period in periods
    )
    if is_unusable or checker.faults.error_count > errors_before:
        return periods
    if checker.settings.year_starts:
        return _from_the_setting(checker, rows, draft.settings["year_starts"][1])
    if periods and (draft.version >= 4 or all(period.month for period in periods)):
        return _from_the_first_name(periods)
    return periods or [WHOLE_SEASON]
