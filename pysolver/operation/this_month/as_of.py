"""This month, as it would have been in a past period: which period that is, and what was then in the dams."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pysolver.case.calendar import period_holding
from pysolver.case.water import Case
from pysolver.errors import first_few, refusal
from pysolver.operation.policies.catalogue import policy_in_force
from pysolver.operation.policies.living import Moment
from pysolver.operation.policies.policy import Policy, in_words
from pysolver.operation.policies.state import Course, State
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.reading.faults import Place
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import described, name_key
from pysolver.records.dates import date_of, ending_year
from pysolver.records.record import Record
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.declaring.stocks import ReadingColumn, all_stocks
from pysolver.water.parts.dams import IN_STORE

_NAME_AND_YEAR = re.compile(r"(.+?)(?: of |[ ,/-]+)(\d{4}(?:[-/–]\d{2,4})?|\d\d)")


class Replayed(NamedTuple):
    """What Replay has in one period, in the order of the plan's network."""

    state: State
    done: Course | None  # unless an observed storage takes the place of Replay's
    bands: Array | None  # the adaptive policy's values of carry-over


@dataclass(frozen=True, eq=False)
class Then:
    """A case as it stood in a past period. `notes` say what was taken, and what was set aside."""

    case: Case
    year: int
    period: int
    replayed: Replayed | None  # unless every dam's storage was observed
    notes: list[str]


def _is_named(record: Record, year: int, period: int, text: str) -> bool:
    """Whether a text names a period as the sheets do, by its own year or by its year's label."""
    when = name_key(record.when(year, period))
    label = name_key(record.years[year])
    if text == when or text == f"{name_key(record.periods[period].name)} of {label}":
        return True
    found = _NAME_AND_YEAR.fullmatch(text)
    own = record.periods[period].name_in(ending_year(label))
    if not found or period_key(found[1]) != period_key(record.periods[period].name):
        return False
    if own and found[2].isdecimal():
        return own.endswith(found[2])
    return found[2] == label or (ending_year(found[2]) or -1) == ending_year(label)


def _moment(record: Record, text: str, place: Place) -> tuple[int, int]:
    """The year and the period that As of names. A whole date names the period that holds it."""
    moments = [(year, period) for year, period in np.argwhere(record.begun).tolist()]
    found = [moment for moment in moments if _is_named(record, *moment, name_key(text))]
    if (
        not found
        and len(re.findall(r"\w+", text)) > 2
        and (day := date_of(text, "")) == date_of(text, "day-first")
        and day
    ):
        held = period_holding(day, record.periods)
        found = [(year, period) for year, period in moments if (ending_year(record.years[year]), period) == held]
    if len(found) != 1:
        span = f", from {record.when(*moments[0])} to {record.when(*moments[-1])}" if moments else ""
        raise refusal(*place, described(text), f"for As of, one period of Record with its whole year{span}")
    return found[0]


def _observed_before(record: Record, year: int, period: int) -> dict[str, float]:
    if not (period or record.follows_the_last(year)):
        return {}
    before = (year, period - 1) if period else (year - 1, -1)
    return {river: float(seen[before]) for river, seen in record.storage.items() if not np.isnan(seen[before])}


def lived_until(
    rehearsal: Rehearsal, record: Record, year: int, period: int, policy: Policy, work: Work, is_observed: bool
) -> list[Moment]:
    """Run a policy up to one period of a year, which is the rehearsal's last.

    If the storage `is_observed`, that year's announcements are made from Record's readings, where it has any.
    """
    network = rehearsal.side.network
    readings = {}
    for t in range(period + 1) if is_observed and policy.announces else ():
        seen = _observed_before(record, year, t)
        storage = np.array([seen.get(river.name, np.nan) for river in network.rivers])
        least = np.where(network.has_lake, 0.0, rehearsal.side.calendar.dead)
        readings[len(rehearsal.years) - 1, t] = np.clip(storage, least, rehearsal.side.calendar.capacity)
    return rehearsal.until(policy, period, work, readings)


def _readings() -> list[ReadingColumn]:
    return [stock.reading for stock in all_stocks() if stock.reading]


def _without_today(case: Case) -> tuple[Case, list[str]]:
    """Take out what was typed about today, and name it."""
    set_aside = []
    others = (("Fields", "Planted"), ("Rivers", "Forecast"), ("Priorities", "Announced"))
    for reading in (*_readings(), *(ReadingColumn(table, column) for table, column in others)):
        rows = reading.rows(case)
        if any(reading.of(row) is not None for row in rows):
            set_aside.append(reading.column)
            blank: dict[str, Any] = {
                reading.table.lower(): tuple(replace(row, **{reading.attribute: None}) for row in rows)
            }
            case = replace(case, **blank)
    return case, set_aside


def _with_storage(case: Case, storage: dict[str, float]) -> Case:
    """Take each dam's storage as its reading, within what the dam can hold."""
    lakes = {lake.river for lake in case.lakes}
    dams = []
    for dam in case.reservoirs:
        least = 0.0 if dam.river in lakes else dam.dead_storage
        dams.append(replace(dam, storage_now=min(max(storage[dam.river], least), dam.capacity)))
    return replace(case, reservoirs=tuple(dams))


def _needs_other_readings(case: Case) -> bool:
    """Whether a reading is needed that Record does not hold."""
    others = (reading for reading in _readings() if reading is not IN_STORE.reading)
    return any(reading.needed_for(row) for reading in others for row in reading.rows(case))


def as_it_was(case: Case, record: Record, place: Place, work: Work) -> Then:
    """Go back to the period that As of names. `place` is where that was typed."""
    year, period = _moment(record, case.settings.as_of, place)
    storage = _observed_before(record, year, period)
    unseen = [dam.river for dam in case.reservoirs if dam.river not in storage]
    notes = []
    replayed = None
    if storage:
        notes.append(f"It starts from the storage that was observed, at most the Capacity, for {first_few(storage)}.")
    policy = policy_in_force(case, int(record.is_whole.sum()))
    if unseen or not storage or _needs_other_readings(case) or policy.announces:
        rehearsal = Rehearsal.of(planned(case, record, work), record, year)
        prepared = rehearsal.prepared(policy, work)
        moment = lived_until(rehearsal, record, year, period, prepared, work, is_observed=bool(storage))[-1]
        replayed = Replayed(moment.state, None if storage else moment.done, prepared.bands_in(moment.year))
        number = rehearsal.side.network.river_number
        storage |= {river: float(replayed.state.stocks[IN_STORE.name][number[river]]) for river in unseen}
        if unseen:
            notes.append(
                f"It starts from the storage that Replay has under {in_words(policy.name)} for {first_few(unseen)}."
            )
    then, set_aside = _without_today(case)
    if set_aside:
        notes.append(f"These inputs describe today, so they are not used: {', '.join(set_aside)}.")
    if replayed and policy.announces:
        notes.append("The earlier announcements, areas and deliveries of the year are what the rule would have done.")
    elif replayed:
        notes.append("The areas planted and the deliveries so far are those of Replay.")
    if replayed and case.awarded_rivers:
        notes.append("The account of the Award is that of Replay too.")
    return Then(_with_storage(then, storage), year, period, replayed, notes)
