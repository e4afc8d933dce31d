"""One series of a gauge file, joined with the Record that is there into a new table of volumes by period."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pysolver.case.reckoning import GREGORIAN
from pysolver.case.settings import Settings
from pysolver.case.units import VOLUMES
from pysolver.errors import Finding, first_few, refusal
from pysolver.reading.checks.checker import Checker, of_the_whole
from pysolver.reading.checks.settings import checked_settings
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import RECORD, RESERVOIRS, RIVERS
from pysolver.reading.tables.draft import Draft, Entry
from pysolver.reading.tables.versions import to_use_it
from pysolver.reading.text.names import choose, name_key, nearest, split_unit
from pysolver.records.dates import ORDERS, Dates, ending_year
from pysolver.records.days import Reading, by_day, once_each, with_short_gaps_filled
from pysolver.records.gauge_file import series_of
from pysolver.records.meaning import Meaning, meaning_of, refuse_another_quantity
from pysolver.records.merging import merged_entries
from pysolver.records.observed import check_against_the_dams, dam_of, readings_of, storage_header
from pysolver.records.questions import MONTH_NUMBERINGS, WATER_MONTHS, UnsettledError
from pysolver.records.readings import DECIMAL_MARKS, readings
from pysolver.records.record import Record, period_of_year, without_negatives
from pysolver.records.series import Series
from pysolver.records.stamps import read_stamps
from pysolver.records.storage_readings import DamSize, a_period_earlier, as_closing, from_percentages
from pysolver.records.summing import DatedColumn, Spacing, from_dates, with_dates
from pysolver.records.table import Periods, checked_record, declared_rivers, length_of, own_flows, periods_of
from pysolver.records.units import USUAL_UNITS, FlowUnit, gauge_unit_named, in_volume_units

QUESTIONS = ("river", "column", "unit", "decimal", "dates", "months")


@dataclass(frozen=True)
class Imported:
    """The Record as it would be after an import, and what to tell the user."""

    entries: list[Entry]
    summary: str
    warnings: tuple[Finding, ...]
    new_river: str = ""  # one that Rivers is to get a row for
    replaces_a_column: bool = True


class _Destination(NamedTuple):
    """The column of Record that a series goes into: a river's flow, or its dam's storage."""

    river: str
    is_storage: bool
    meaning: Meaning = Meaning("unknown")  # of the series that goes there

    @property
    def header(self) -> str:
        return storage_header(self.river) if self.is_storage else self.river


def _is_mistyped(text: str, name: str) -> bool:
    """Whether a text is a slip for a name, word by word, so that River 4 is not taken for River 3."""
    words = name_key(text).split()
    name_words = name_key(name).split()
    return len(words) == len(name_words) and all(
        nearest(word, [other], 0.85) for word, other in zip(words, name_words, strict=True)
    )


def _river(given: str, choices: list[str], place: Place) -> str:
    """The only choice needs no asking. Any other name is a new river."""
    if found := next((choice for choice in choices if name_key(choice) == name_key(given)), None):
        return found
    if len(bare := [choice for choice in choices if name_key(split_unit(choice)[0]) == name_key(given)]) == 1:
        return bare[0]
    if not (given or choices):
        raise refusal(*place, "no river yet", "--river with the gauged river's name")
    if not given and len(choices) > 1:
        raise UnsettledError(place, "more than one river", "river", choices)
    if any(_is_mistyped(given, choice) for choice in choices):
        raise UnsettledError(place, f'"{given}", which may be mistyped (if not, add it to Rivers)', "river", choices)
    return given or choices[0]


def _unit(series: Series, given: str, faults: Faults) -> str:
    place = series.places[0]
    unit = gauge_unit_named(given) if given else series.unit
    if unit is None:
        found = f'the unit "{given}"' if given else f"no unit for {series.name}"
        raise UnsettledError(place, found, "unit", USUAL_UNITS)
    if series.unit not in (None, unit) and series.is_fixed:
        raise UnsettledError(place, f"a kind of file that is never in {unit}", "unit", [str(series.unit)])
    if series.unit not in (None, unit):
        faults.warn(place, f"a header that says {series.unit}", f"the values are taken in {unit}, as asked")
    return unit


def _series(found: Mapping[str, Series], given: str, place: Place) -> Series:
    """Pick the series that the user named.

    Any header above a column names it, and so does its first cell. Part of a name only narrows the question.
    """
    key = name_key(given)

    def names(name: str) -> list[str]:
        own = (name, "!".join(found[name].places[0]), *found[name].other_names)
        return [name_key(form) for title in own for form in (title, split_unit(title)[0])]

    named = [name for name in found if name_key(name) == key] or [name for name in found if key and key in names(name)]
    if len(named) == 1 or (len(found) == 1 and not given):
        return found[(named or list(found))[0]]
    near = named or [name for name in found if any(key in known for known in names(name))] or list(found)
    question = (
        f'more than one column "{given}"' if named else f'no column "{given}"' if given else "more than one column"
    )
    raise UnsettledError(place, question, "column", near)


def _by_own_periods(
    series: Series, values: list[Reading], river: str, unit: FlowUnit, periods: Periods, faults: Faults
) -> Record:
    whole = Place(series.sheet)
    if unit.is_rate and not all(period.days for period in periods):
        raise refusal(*whole, "a rate, and Periods with no Days", "Days for each period")
    keys = list(zip(series.dates, series.periods, strict=True))
    found = once_each(keys, values, lambda key: period_of_year(periods, key[1], key[0]), faults)
    years = sorted(set(series.dates), key=lambda label: (ending_year(label), label))
    volumes = np.full((len(years), len(periods), 1), np.nan)
    places = {}
    for (label, t), reading in found.items():
        at = years.index(label), t, 0
        volumes[at] = reading.value * unit.volume(length_of(periods[t], label))
        places[at] = reading.place
    return Record(years, periods, [river], volumes, ~np.isnan(volumes[..., 0]), places, whole)


def _warn_of_the_future(readings: dict[datetime.date, Reading], faults: Faults) -> None:
    """The current month may be an estimate."""
    next_month = GREGORIAN.first_of(GREGORIAN.month_number(datetime.date.today()) + 1)
    ahead = [date for date, reading in readings.items() if date >= next_month and not np.isnan(reading.value)]
    if ahead:
        done = "they are taken as they are. If the years are of another calendar, they are not converted"
        faults.warn(readings[min(ahead)].place, f"dates that lie in the future, up to {max(ahead)}", done)


def _by_dates(
    series: Series,
    values: list[Reading],
    into: _Destination,
    unit: FlowUnit,
    periods: Periods,
    order: str,
    faults: Faults,
) -> Record:
    stamps, reckoning = read_stamps(series.dates, series.date_places, faults, order, periods)
    once = once_each(stamps, values, lambda stamp: str(reckoning.date_of(stamp.date)), faults)
    days = by_day(once, unit.is_rate or into.is_storage, faults)
    if not (into.is_storage or Spacing.of(Dates(list(days), reckoning)).parts):
        days = with_short_gaps_filled(days, periods, faults)
    if into.is_storage and into.meaning.is_opening:
        days = as_closing(days, reckoning)
    _warn_of_the_future(days, faults)
    column = DatedColumn(
        np.array([day.value for day in days.values()]),
        [day.place for day in days.values()],
        unit,
        is_a_storage=into.is_storage,
        is_at_its_end=into.meaning.is_opening or into.meaning.is_closing,
    )
    return from_dates(Dates(list(days), reckoning), {into.header: column}, periods, Place(series.sheet), faults)


def _named(series: Series) -> str:
    return f"column {series.name}" if series.name == re.sub(r"\d+", "", series.places[0].cell) else series.name


def _figure(volume: float) -> str:
    return f"{volume:,.0f}" if volume >= 1e4 else f"{volume:,.5g}"


def _summary(record: Record, series: Series, unit: str, into: _Destination, settings: Settings, faults: Faults) -> str:
    """Say enough of what was read for an engineer to see a misread."""
    known = np.argwhere(~np.isnan(record.volumes[..., 0])).tolist()
    if not known:
        faults.error(record.whole, "no period without a gap", "a value for every day, or for every month")
        faults.raise_errors()
    gaps = [
        at
        for at in np.argwhere(np.isnan(record.volumes[..., 0])).tolist()
        if known[0] < at < known[-1] or record.begun[*at]
    ]
    if gaps:
        found = f"a gap in {record.when(*gaps[0])}" + (f", and in {len(gaps) - 1} more" if len(gaps) > 1 else "")
        faults.warn(record.place(gaps[0][0], gaps[0][1], 0), found, "a period with a gap is left blank")
    volumes = record.volumes[..., 0]
    volume_unit = settings.units.volume
    first = known[0]
    last = known[-1]
    sentences = [
        f"{record.rivers[0]}: {len(known):,} periods from {record.when(*first)} to {record.when(*last)}, "
        f"read from {_named(series)} in {unit}.",
        f"The first of them {'ends with' if into.is_storage else 'brings'} {_figure(volumes[*first])} "
        f"{volume_unit.after_a_number}.",
    ]
    if into.is_storage:
        sentences.append(f"The highest is {_figure(np.nanmax(volumes))} {volume_unit.after_a_number}.")
    elif not np.isnan(volumes).all(axis=0).any():
        sentences.append(
            f"The mean year brings {_figure(np.nanmean(volumes, axis=0).sum())} {volume_unit.after_a_number}."
        )
    if series.ruled_out and not into.is_storage:
        sentences.append(f"These hold numbers too, but are not taken for flows: {first_few(series.ruled_out)}.")
    return " ".join(sentences)


def gauge_series(draft: Draft, path: Path) -> dict[str, Series]:
    faults = Faults(draft.findings)
    periods = periods_of(draft, checked_settings(draft, faults), faults)
    faults.raise_errors()
    return series_of(path, periods)


def _destination(draft: Draft, old: Record | None, given: str, is_storage: bool, faults: Faults) -> _Destination:
    """Settle the river. One that is given as RIVER storage means that dam's storage."""
    rivers = list(declared_rivers(draft).values())
    place = draft.place(RIVERS.name)
    if is_storage or dam_of(given, rivers):
        dams = [entry.text("River") for entry in draft.tables.get(RESERVOIRS.name, [])]
        dams = [river for river in rivers if name_key(river) in map(name_key, dams)]
        if draft.version < 4:
            raise refusal("Settings", "", f"format version {draft.version}", f"4, for a dam's storage. {to_use_it(4)}")
        if not dams:
            raise refusal(*draft.place(RESERVOIRS.name), "no dam", "a row for the dam whose storage this is")
        if (river := _river(dam_of(given, rivers) or given, dams, place)) not in dams:
            raise UnsettledError(place, f"no dam on {river}", "river", dams)
        return _Destination(river, is_storage=True)
    known = [name for name in (old.rivers if old else ()) if name_key(name) == name_key(given)]
    if (river := _river(given, rivers or known, place)) in own_flows(draft):
        expected = "a blank there, if the river is to have a record"
        faults.error(own_flows(draft)[river], f"an Own flow for {river}", expected)
    return _Destination(river, is_storage=False)


def _size_of_dam(river: str, draft: Draft, settings: Settings) -> DamSize:
    checker = Checker(draft, settings, Faults())  # The other faults of Reservoirs are for Solve to name.
    row = next(row for _, row in checker.rows(RESERVOIRS) if name_key(row["River"]) == name_key(river))
    return DamSize(row["Capacity"], of_the_whole(row["Dead storage"], row["Capacity"]))


def _check_the_storage(record: Record, river: str, dam: DamSize, settings: Settings, faults: Faults) -> None:
    storage, places = readings_of(replace(record, rivers=[river]), faults)
    seen = replace(record, storage=storage, storage_places=places)
    check_against_the_dams(seen, {river: dam.capacity}, settings, faults)


def _with_months_settled(series: Series, answer: str) -> Series:
    """Under a water year, month 1 may be January or the first month of that year."""
    if not series.if_water_months:
        return series
    if not (numbering := choose(answer, MONTH_NUMBERINGS)):
        found = "water years with months from 1 to 12, which may be calendar months or water months"
        raise UnsettledError(series.date_places[0], found, "months", MONTH_NUMBERINGS)
    return replace(series, dates=series.if_water_months) if numbering == WATER_MONTHS else series


def _values(
    series: Series,
    meaning: Meaning,
    dam: DamSize | None,
    answers: Mapping[str, str],
    settings: Settings,
    faults: Faults,
) -> tuple[list[Reading], FlowUnit, str]:
    """Read a series' numbers, with their unit and its name. With a `dam`, they are its storage."""
    is_percentage = meaning.quantity == "percentage"
    unit_name = "percent of the Capacity" if is_percentage else _unit(series, answers.get("unit", ""), faults)
    unit = in_volume_units("" if is_percentage else unit_name, settings)
    if dam and unit.is_rate:
        raise UnsettledError(series.places[0], f"a storage in {unit_name}, which is a rate", "unit", list(VOLUMES))
    numbers = readings(series, choose(answers.get("decimal", ""), DECIMAL_MARKS) or "", faults)
    if dam and is_percentage:
        numbers = from_percentages(series, numbers, meaning, dam, faults)
    elif dam and meaning.is_live and dam.dead:
        faults.warn(series.places[0], "a live storage", "the Dead storage is added to each reading")
        numbers = numbers + dam.dead / unit.size
    if dam and meaning.is_opening:
        faults.warn(series.places[0], "an opening storage", "each is taken as the closing storage of the time before")
    return list(map(Reading, numbers.tolist(), series.places)), unit, unit_name


def imported(
    draft: Draft, found: Mapping[str, Series], answers: Mapping[str, str], is_storage: bool = False
) -> Imported:
    """Work out the Record that importing a series would give.

    `answers` may hold any of `QUESTIONS`. Raises UnsettledError for the first that is needed.
    """
    faults = Faults(draft.findings)
    whole = Place(next(iter(found.values())).sheet)
    settings = checked_settings(draft, faults)
    periods = periods_of(draft, settings, faults)
    old = checked_record(draft, settings, faults, every_river=False) if RECORD.name in draft.tables else None
    into = _destination(draft, old, answers.get("river", "").strip(), is_storage, faults)
    rivers = declared_rivers(draft)
    is_new = RIVERS.name in draft.layouts and into.river not in rivers.values()
    if is_new and rivers:
        done = "it is added. Give it Flows too, or click Levels from record"
        faults.warn(draft.place(RIVERS.name), f'no river "{into.river}"', done)
    series = _with_months_settled(_series(found, answers.get("column", ""), whole), answers.get("months", ""))
    into = into._replace(meaning=meaning_of(series))
    refuse_another_quantity(series, into.meaning, into.is_storage, into.river)
    dam = _size_of_dam(into.river, draft, settings) if into.is_storage else None
    values, unit, unit_name = _values(series, into.meaning, dam, answers, settings, faults)
    for remark in series.remarks:
        faults.warn(Place(series.sheet), *remark)
    if series.periods:
        record = _by_own_periods(series, values, into.header, unit, periods, faults)
        record = a_period_earlier(record) if dam and into.meaning.is_opening else record
    else:
        periods = with_dates(periods, draft.version, Place(series.sheet), faults)
        record = _by_dates(series, values, into, unit, periods, choose(answers.get("dates", ""), ORDERS) or "", faults)
    if dam:
        _check_the_storage(record, into.river, dam, settings, faults)
    faults.raise_errors()
    record = without_negatives(record, faults)
    summary = _summary(record, series, unit_name, into, settings, faults)
    if is_new:
        summary += f" {into.river} is added to Rivers."
    is_replaced = bool(old and (into.river in old.storage if into.is_storage else into.river in old.rivers))
    entries = merged_entries(record, old, draft, settings)
    return Imported(entries, summary, faults.findings, into.river if is_new else "", is_replaced)
