"""A record as volumes by year, period and river."""

import itertools
import re
from dataclasses import dataclass, field, replace

import numpy as np

from pysolver.case.calendar import Period
from pysolver.case.fuzzy import Pair
from pysolver.reading.faults import Faults, Place
from pysolver.records.dates import ending_year
from pysolver.solving.arrays import Array, Mask

UNFINISHED = "a last year that ends before"
_MISSING_CODE = re.compile(r"-(?:9{2,}(?:\.9+)?|9998)")


@dataclass(frozen=True, eq=False)
class Record:
    """The rivers' volumes by year and period, in time order.

    `places` leads, by year and period, to each river's gap, or else to its first value.
    """

    years: list[str]
    periods: tuple[Period, ...]
    rivers: list[str]
    volumes: Array  # by year, period and river, in volume units; NaN is a gap
    begun: Mask  # by year and period: whether there is any value at all
    places: dict[tuple[int, int, int], Place]
    whole: Place
    rain: Array | None = None  # by year and period, in mm; NaN is a gap
    levels: list[list[str]] | None = None  # by year and period: the flow level that was declared, or ""
    storage: dict[str, Array] = field(default_factory=dict)  # by dam, year and period: as observed at the period's end
    storage_places: dict[str, Place] = field(default_factory=dict)  # by dam: the cell of its highest reading
    aquifers: tuple[str, ...] = ()
    # By year and period: the published forecast of all rivers, from the next period to the year's end.
    forecasts: dict[tuple[int, int], Pair] = field(default_factory=dict)

    @property
    def is_surface(self) -> Mask:
        """Whether each river counts in how wet a year is."""
        return np.array([river not in self.aquifers for river in self.rivers], dtype=bool)

    @property
    def is_whole(self) -> Mask:
        """Whether each year has every period of every river."""
        return np.asarray(~np.isnan(self.volumes).any(axis=(1, 2)))

    def follows_the_last(self, year: int) -> bool:
        """Whether a year follows the one before it, as it does unless their labels say that one is missing."""
        last, this = (ending_year(self.years[at]) for at in (year - 1, year))
        return year > 0 and (not (last and this) or this == last + 1)

    def flow_before(self, year: int) -> float:
        """The flow of all rivers but aquifers in the period before that year's first. NaN if it is not known."""
        return float(self.volumes[year - 1, -1, self.is_surface].sum()) if self.follows_the_last(year) else np.nan

    def forecasts_in(self, year: int) -> dict[int, Pair]:
        return {period: ends for (own, period), ends in self.forecasts.items() if own == year}

    def place(self, year: int, period: int, river: int) -> Place:
        return self.places.get((year, period, river), self.whole)

    def when(self, year: int, period: int) -> str:
        return period_of_year(self.periods, period, self.years[year])


def reading_of(value: object) -> float:
    """A blank, a flag or a code such as −999 is a gap."""
    if not isinstance(value, float) or (value < 0 and _MISSING_CODE.fullmatch(f"{value:.10g}")):
        return np.nan
    return value


def without_negatives(record: Record, faults: Faults) -> Record:
    for river, name in enumerate(record.rivers):
        if len(negative := np.argwhere(record.volumes[..., river] < 0)):
            year, period = negative[0].tolist()
            found = f"a negative volume for {name} in {record.when(year, period)}"
            if len(negative) > 1:
                found += f", and {len(negative) - 1} more"
            faults.warn(record.place(year, period, river), found, "a negative volume is taken as 0")
    return replace(record, volumes=np.maximum(record.volumes, 0.0))


def complete_years(record: Record, faults: Faults) -> tuple[list[str], Array]:
    for year in np.flatnonzero(~record.is_whole).tolist():
        period, river = np.argwhere(np.isnan(record.volumes[year]))[0].tolist()
        found = f"a gap in {record.when(year, period)}"
        done = "that year is left out"
        if year == len(record.years) - 1 and not record.begun[year, period:].any():
            found = f"{UNFINISHED} {record.when(year, period)}"
        faults.warn(record.place(year, period, river), found, done)
    return list(itertools.compress(record.years, record.is_whole)), record.volumes[record.is_whole]


def rain_of(record: Record, faults: Faults) -> Array:
    """The rain by year and period. Where the record has none, it is the Rain of Periods."""
    usual = np.tile([period.rain for period in record.periods], (len(record.years), 1))
    if record.rain is None:
        return usual
    if gaps := np.argwhere(np.isnan(record.rain) & record.begun).tolist():
        found = f"no Rain in {record.when(*gaps[0])}"
        faults.warn(
            record.whole, found + (f", and {len(gaps) - 1} more" if len(gaps) > 1 else ""), "that of Periods is used"
        )
    return np.where(np.isnan(record.rain), usual, record.rain)


def period_of_year(periods: tuple[Period, ...], period: int, year: str) -> str:
    """Name a period and its year, for a sentence. One that has dates goes by its own year, any other by the label."""
    if len(periods) == 1 and not periods[0].month:
        return year
    return periods[period].name_in(ending_year(year)) or f"{periods[period].name} of {year}"
