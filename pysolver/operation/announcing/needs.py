"""What an allocation rule needs before it can be followed: its curves, and a record to estimate the inflow from."""

import numpy as np

from pysolver.case.allocation_rule import ALLOCATION_RULE
from pysolver.case.water import Case
from pysolver.operation.policies.estimates import FEWEST_FOR_AN_ESTIMATE
from pysolver.operation.policies.futures import FEWEST_YEARS
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import RULE_POINTS
from pysolver.reading.tables.draft import Draft
from pysolver.reading.tables.versions import to_use_it
from pysolver.records.record import Record

WHAT_ESTIMATES_NEED = f"{FEWEST_FOR_AN_ESTIMATE} whole years of record, or a forecast for every announcement"

Announcements = list[tuple[int, int]]
"""Each is a year and a period of the record."""


def announcing_periods(case: Case) -> list[int]:
    """The announcing periods that need an estimate. In the year's last, nothing is still to come."""
    return [t for t in range(len(case.periods) - 1) if case.timetable.announces_in(t)]


def in_whole_years(case: Case, record: Record) -> Announcements:
    return [(year, t) for year in np.flatnonzero(record.is_whole).tolist() for t in announcing_periods(case)]


def _without_a_forecast(record: Record, announcements: Announcements) -> Announcements:
    return [moment for moment in announcements if moment not in record.forecasts]


def lacks_estimates(record: Record, announcements: Announcements) -> bool:
    return record.is_whole.sum() < FEWEST_FOR_AN_ESTIMATE and bool(_without_a_forecast(record, announcements))


def what_a_replay_lacks(case: Case, record: Record) -> str:
    """Say why the rule cannot be run through the record, if it cannot."""
    if not case.curves:
        return f"The table {RULE_POINTS.name} has no rows."
    is_too_short = lacks_estimates(record, in_whole_years(case, record))
    return f"The allocation rule needs {WHAT_ESTIMATES_NEED}." if is_too_short else ""


def check_the_estimates(record: Record, announcements: Announcements, faults: Faults) -> None:
    """Refuse a record that is too short for these announcements, and warn of one that is short."""
    estimated = _without_a_forecast(record, announcements)
    count = int(record.is_whole.sum())
    years = f"{count} whole year{'' if count == 1 else 's'} of record"
    if lacks_estimates(record, announcements):
        found = f"{years}, and no forecast for {record.when(*estimated[0])}"
        faults.error(record.whole, found, f"for the allocation rule, {WHAT_ESTIMATES_NEED}")
    elif estimated and count < FEWEST_YEARS:
        done = f"the inflow to come is estimated from them unscaled. It takes {FEWEST_YEARS} to scale them to this year"
        faults.warn(record.whole, f"only {years}", done)


def check_for_curves(draft: Draft, case: Case, faults: Faults) -> None:
    """Refuse the Policy of a rule that has not been typed."""
    if case.follows_a_rule and not case.curves:
        expected = f"two or more points in {RULE_POINTS.name} for each Priority that is announced"
        if draft.version < RULE_POINTS.since:
            expected += f". {to_use_it(RULE_POINTS.since)}"
        place = draft.settings.get("policy", (None, Place(RULE_POINTS.name)))[1]
        faults.error(place, f"the Policy {ALLOCATION_RULE}, and no rule", expected)


def check_for_a_replay(draft: Draft, case: Case, record: Record, faults: Faults) -> None:
    """Report all that keeps the rule from being replayed. Under another Policy it is then merely left out."""
    check_for_curves(draft, case, faults)
    announcements = in_whole_years(case, record)
    if case.follows_a_rule or (case.curves and not lacks_estimates(record, announcements)):
        check_the_estimates(record, announcements, faults)
    if record.forecasts and not case.curves:
        done = "they set only the flow level in force, since there is no allocation rule"
        faults.warn(record.whole, "forecasts", done)
