"""Flows that are far out of scale with the record, so that one of the two is probably in another unit."""

import numpy as np

from pysolver.case.water import Case
from pysolver.reading.faults import Faults, Place
from pysolver.records.record import Record

# How many times too large or too small a figure must be. A drought or a flood beyond the record is less than that.
FAR_FROM_THE_LEVELS = 8
FAR_FROM_ANY_YEAR = 4


def question_the_record(record: Record, case: Case, faults: Faults) -> None:
    """Compare each river's mean year with what Flows has for it."""
    if not record.is_whole.any():
        return
    unit = case.settings.units.volume.after_a_number
    means = record.volumes[record.is_whole].sum(axis=1).mean(axis=0)
    for number, (river, mean) in enumerate(zip(record.rivers, means.tolist(), strict=True)):
        by_level = [
            [row.flow for row in case.flows if (row.river, row.level) == (river, it.name)] for it in case.levels
        ]
        least = min(sum(flow.low for flow in flows) for flows in by_level)
        most = max(sum(flow.high for flow in flows) for flows in by_level)
        if mean and most and not least / FAR_FROM_THE_LEVELS <= mean <= most * FAR_FROM_THE_LEVELS:
            found = f"a mean year of {mean:.6g} {unit} for {river}, where Flows has {least:.6g} to {most:.6g}"
            done = "both are taken as typed: check the Record unit, or click Levels from record"
            faults.warn(record.place(int(record.is_whole.argmax()), 0, number), found, done)


def question_a_forecast(record: Record, case: Case, river: int, now: int, place: Place, faults: Faults) -> None:
    """Compare the Forecast of one of the case's rivers with what it has brought after this period in other years."""
    name = case.rivers[river].name
    forecast = case.rivers[river].forecast
    later = record.volumes[record.is_whole, now + 1 :, record.rivers.index(name)]
    if not (forecast and later.any()):
        return
    totals = np.sum(later, axis=1)
    if forecast.low > FAR_FROM_ANY_YEAR * totals.max() or forecast.high < totals.min() / FAR_FROM_ANY_YEAR:
        unit = case.settings.units.volume.after_a_number
        found = (
            f"a Forecast of {forecast.low:.6g} to {forecast.high:.6g} {unit}, where the rest of the year has brought "
            f"{totals.min():.6g} to {totals.max():.6g} in the record"
        )
        done = f"check that it is the whole volume from the next period to the year's end, in {unit}"
        faults.warn(place, found, done)
