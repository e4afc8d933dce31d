"""What a board signs under an allocation rule: how the rule did in the record, and where this year stands."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import Finding, InputError, errors_among
from pysolver.operation.announcing.needs import check_for_a_replay
from pysolver.operation.policies.allocation_rule import AllocationRule
from pysolver.operation.policies.estimates import FEWEST_FOR_AN_ESTIMATE
from pysolver.operation.policies.futures import Position
from pysolver.operation.policies.living import course_of
from pysolver.operation.policies.state import State
from pysolver.operation.policies.year_types import YearTypes
from pysolver.operation.replay.history import History, history_of
from pysolver.operation.replay.rehearsal import Rehearsal, planned, years_to_replay
from pysolver.operation.this_month.announcement import Announcement, announce, check_for_today, what_the_rule_supplies
from pysolver.operation.this_month.as_of import lived_until
from pysolver.operation.this_month.situation import situation_of
from pysolver.operation.this_month.today import Today
from pysolver.reading.faults import Faults
from pysolver.reading.tables.draft import Draft
from pysolver.records.record import UNFINISHED, Record
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import STORED, Side
from pysolver.water.methods.three_methods import Outcome
from pysolver.water.parts.canals import DELIVERED


@dataclass(frozen=True, eq=False)
class ThisYear:
    """This year's position. If the record has no unfinished year, it is a first announcement, and `when` is empty."""

    announcement: Announcement
    when: str
    notes: list[str]


@dataclass(frozen=True, eq=False)
class ToSign:
    """All that Report says of an allocation rule. Each list runs over the whole years of the record."""

    side: Side
    history: History
    years: list[str]
    inflow: list[float]
    levels: list[str]  # to which each year's whole flow belongs
    this_year: ThisYear | None
    doubts: list[str]
    findings: tuple[Finding, ...]


def _unfinished_year(draft: Draft, case: Case, record: Record, faults: Faults) -> Today | None:
    """Find today, if the record ends within a year. Raises if today's facts are faulty."""
    if record.is_whole[np.argwhere(record.begun)[-1, 0]]:
        return None
    today = Today.of(draft, case, record, faults)
    today.check_readings(may_be_blank=True)
    check_for_today(today, record)
    faults.raise_errors()
    return today


def _as_it_stands(today: Today, record: Record, outcome: Outcome, earlier: State) -> ThisYear:
    """Make This month's announcement, but from the Initial storage where there is no reading."""
    initial = outcome.upper.side.calendar.initial
    situation = situation_of(today, record, outcome, {DELIVERED.name: earlier.stocks[DELIVERED.name], STORED: initial})
    announcement = announce(situation, earlier, today.forecasts(situation.side.network))
    return ThisYear(announcement, record.when(today.year, today.now), what_the_rule_supplies(today, situation))


def _with_a_median_year(record: Record, level: str) -> Record:
    """Add a year at one flow level, in which each period brings its median inflow over all rivers."""
    whole = record.volumes[record.is_whole]
    mean = whole.mean(axis=0)
    mean_total = mean @ record.is_surface
    median_total = np.median(whole @ record.is_surface, axis=0)
    year = mean * np.divide(median_total, mean_total, out=np.zeros_like(mean_total), where=mean_total > 0)[:, None]
    undeclared = [[""] * len(record.periods) for _ in record.years]
    return replace(
        record,
        years=[*record.years, ""],
        volumes=np.concatenate([record.volumes, year[None]]),
        begun=np.concatenate([record.begun, np.ones_like(record.begun[:1])]),
        rain=None,
        levels=[*(record.levels or undeclared), [level] * len(record.periods)],
    )


def _first_announcement(draft: Draft, record: Record, outcome: Outcome, rehearsal: Rehearsal) -> ThisYear:
    """Suppose that the year's first announcement is due, and that its period brings the median inflow."""
    side = rehearsal.side
    likeliest = YearTypes(side, rehearsal.past).likeliest
    case = side.network.case
    today = Today(draft, case, Faults(), len(record.years), case.timetable.first_announcement)
    today.check_readings(may_be_blank=True)
    if record.is_whole.sum() < FEWEST_FOR_AN_ESTIMATE:
        today.faults.error(record.whole, "no row for this year", "this year's flows so far, with a forecast")
    today.faults.raise_errors()
    situation = situation_of(today, _with_a_median_year(record, likeliest), outcome, {STORED: side.calendar.initial})
    situation = replace(situation, past=rehearsal.past, position=Position(np.nan, None, is_supposed=True))
    return ThisYear(announce(situation, situation.state, {}), "", [])


def to_sign(draft: Draft, case: Case, record: Record, faults: Faults, of_solve: Outcome, work: Work) -> ToSign:
    """Run the rule through the record once, on into any unfinished year. Raises if it cannot be replayed."""
    check_for_a_replay(draft, case, record, faults)
    years = years_to_replay(record, faults)
    outcome = planned(case, record, work, of_solve)
    doubts = []
    try:
        today = _unfinished_year(draft, case, record, Faults())
    except InputError as error:
        today = None
        doubts.append(f"The record's unfinished year cannot be used. {errors_among(error.findings)[0]}")
    rehearsal = Rehearsal.of(outcome, record, today.year if today else None)
    policy = rehearsal.prepared(AllocationRule, work)
    if today:
        lived = lived_until(rehearsal, record, today.year, today.now, policy, work, is_observed=True)
    else:
        lived = rehearsal.until(policy, len(case.periods) - 1, work)
    rehearsal = rehearsal.first_years(len(years))
    course = course_of((moment for moment in lived if moment.year < len(years)), rehearsal.side, len(years))
    year_types = YearTypes(rehearsal.side, rehearsal.past)
    this_year = None
    try:
        if today:
            this_year = _as_it_stands(today, record, outcome, lived[-1].state)
        else:
            this_year = _first_announcement(draft, record, outcome, rehearsal)
    except InputError as error:
        doubts.append(f"This year's position is left out. {errors_among(error.findings)[0]}")
    inflow = rehearsal.side.network.surface_flow(rehearsal.seasons.flow).tolist()
    history = history_of(policy.name, rehearsal, course)
    levels = list(map(year_types.holding, inflow))
    # An unfinished year that gives this year's position is not left out.
    findings = tuple(found for found in faults.findings if not (today and found.found.startswith(UNFINISHED)))
    return ToSign(rehearsal.side, history, years, inflow, levels, this_year, doubts, findings)
