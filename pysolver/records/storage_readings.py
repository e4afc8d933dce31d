"""From what a file says of a dam to its whole storage at each period's end."""

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pysolver.case.reckoning import Reckoning
from pysolver.reading.faults import Faults
from pysolver.reading.text.names import described
from pysolver.records.dates import Dates
from pysolver.records.days import Reading
from pysolver.records.meaning import Meaning
from pysolver.records.record import Record
from pysolver.records.series import Series, is_a_figure
from pysolver.records.summing import Spacing
from pysolver.solving.arrays import Array

# A dam may stand above its Capacity in a flood, but not by this much. So smaller percentages are fractions.
LARGEST_FRACTION = 1.5


class DamSize(NamedTuple):
    """A dam's Capacity and Dead storage, in the Volume unit."""

    capacity: float
    dead: float


def from_percentages(series: Series, numbers: Array, meaning: Meaning, dam: DamSize, faults: Faults) -> Array:
    """Turn shares of the Capacity into volumes. A cell with a % sign has already been read as a fraction."""
    has_a_sign = [isinstance(cell, str) and "%" in cell for cell in series.cells]
    for cell, place, is_signed in zip(series.cells, series.places, has_a_sign, strict=True):
        if any(has_a_sign) and not is_signed and is_a_figure(cell):
            faults.error(place, f"{described(cell)}, among percentages", "a % sign on every reading, or on none")
            faults.raise_errors()
    shares = numbers
    if not any(has_a_sign) and np.nanmax(numbers, initial=0.0) > LARGEST_FRACTION:
        shares = numbers / 100
    elif not any(has_a_sign):
        faults.warn(series.places[0], f"no reading above {LARGEST_FRACTION}", "they are taken as fractions: 1 is full")
    bottom = dam.dead if meaning.is_live else 0.0
    return bottom + shares * (dam.capacity - bottom)


def as_closing(days: dict[datetime.date, Reading], reckoning: Reckoning) -> dict[datetime.date, Reading]:
    """The storage that opens a day or a month is the one that closes the day before."""
    spacing = Spacing.of(Dates(list(days), reckoning))
    return {spacing.first_day(day) - datetime.timedelta(1): reading for day, reading in days.items()}


def a_period_earlier(record: Record) -> Record:
    """Likewise for a record by the case's own periods. Its first reading closes a period that it does not have."""
    volumes = np.append(record.volumes.ravel()[1:], np.nan).reshape(record.volumes.shape)
    for year in range(1, len(record.years)):
        if not record.follows_the_last(year):
            volumes[year - 1, -1] = np.nan
    return replace(record, volumes=volumes, begun=~np.isnan(volumes[..., 0]))
