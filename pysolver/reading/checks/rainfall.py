"""The rules of Rainfall: rain by flow level."""

from collections.abc import Sequence
from dataclasses import replace

from pysolver.case.water import Field, Level
from pysolver.reading.checks.checker import Checker
from pysolver.reading.checks.district import Periods, period_headers
from pysolver.reading.format.schema import RAINFALL


def with_rainfall(checker: Checker, levels: list[Level], periods: Periods, fields: Sequence[Field]) -> list[Level]:
    """Give each level the rain that Rainfall has for it."""
    rows = checker.rows(RAINFALL)
    rain = {}
    headers = period_headers(checker, RAINFALL, periods) if rows else []
    for entry, row in rows:
        typed = checker.by_period(entry, RAINFALL, headers, "rain")
        if any(depth is not None for depth in typed):
            rain[row["Level"]] = tuple(
                period.rain if depth is None else depth for depth, period in zip(typed, periods, strict=True)
            )
    if rain and not any(need and need.days for field in fields for need in field.needs):
        done = "it is not used: rain counts only for a field with a Type and no row in Needs"
        checker.faults.warn(checker.draft.place(RAINFALL.name), "Rainfall", done)
    return [replace(level, rain=rain.get(level.name, ())) for level in levels]
