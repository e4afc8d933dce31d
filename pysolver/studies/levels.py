"""Flow levels from a gauge record: rank the years by their total volume, and split them by the given shares."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from pysolver.case.calendar import Period
from pysolver.case.fuzzy import Fuzzy
from pysolver.case.units import Units
from pysolver.case.water import Flow, Level
from pysolver.errors import Finding, first_few
from pysolver.reading.checks.settings import checked_settings
from pysolver.reading.checks.water import MOST_ROUNDING
from pysolver.reading.faults import Faults, Place
from pysolver.reading.format.schema import RAINFALL
from pysolver.reading.tables.draft import Draft
from pysolver.reading.text.names import choose, described
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number
from pysolver.records.record import Record, complete_years
from pysolver.records.table import checked_record
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING

FEWEST_YEARS = 3
LEVEL_NAMES = {
    1: ["Normal"],
    2: ["Low", "High"],
    3: ["Low", "Normal", "High"],
    5: ["Very low", "Low", "Normal", "High", "Very high"],
}


@dataclass(frozen=True)
class FlowLevels:
    """The flow levels that were made from a record, driest first."""

    levels: list[Level]
    flows: list[Flow]
    warnings: tuple[Finding, ...]
    periods: tuple[Period, ...]
    units: Units

    @property
    def has_periods(self) -> bool:
        return len(self.periods) > 1

    @property
    def has_up_to(self) -> bool:
        return self.levels[0].up_to is not None

    @property
    def rainfall(self) -> list[tuple[str, str, float]]:
        """List each level and period that has rain on record, with its mean in mm."""
        return [
            (level.name, period.name, rain)
            for level in self.levels
            for period, rain in zip(self.periods, level.rain, strict=False)
            if not math.isnan(rain)
        ]

    @property
    def tables(self) -> str:
        return "Levels, Flows and Rainfall" if self.rainfall else "Levels and Flows"

    def to_dict(self) -> dict[str, Any]:
        return {
            "levels": [
                {"level": level.name, "probability": level.probability}
                | ({"up_to": level.up_to} if self.has_up_to else {})
                for level in self.levels
            ],
            "flows": [
                {"river": row.river, "level": row.level, "flow": [row.flow.low, row.flow.high]}
                | ({"period": row.period} if self.has_periods else {})
                for row in self.flows
            ],
            "rainfall": [dict(zip(("level", "period", "rain"), row, strict=True)) for row in self.rainfall],
            "warnings": list(map(str, self.warnings)),
        }


def _shares(text: str, place: Place, faults: Faults) -> list[float]:
    separator = "[;/]" if re.search("[;/]", text) else ", " if ", " in text else "[, ]"
    try:
        shares = [parse_number(part.strip(), Notation()) for part in re.split(separator, text)]
    except UnreadableError:
        shares = [0.0]
    total = math.fsum(shares)
    if min(shares) <= 0 or min(abs(total - 1), abs(total / 100 - 1)) > MOST_ROUNDING:
        faults.error(place, described(text), "shares above 0 that add up to 1, such as 0.2, 0.6, 0.2")
        return [1.0]
    return [share / total for share in shares]


def grouped(volumes: Array, shares: Sequence[float]) -> list[list[int]]:
    """The years of each level, driest first. `volumes` run by year, period and river."""
    order = sorted(range(len(volumes)), key=lambda year: (math.fsum(volumes[year].flat), volumes[year].tolist()))
    cuts = [0, *(math.floor(share * len(order) + 0.5 + ROUNDING) for share in itertools.accumulate(shares))]
    return [order[start:end] for start, end in itertools.pairwise(cuts)]


def _ranges(years: Array) -> list[Fuzzy]:
    """A river's range over the season, spread by its mean pattern: the least of every month would make a year that
    never was.
    """
    totals = years.sum(axis=1)
    by_period = years.sum(axis=0)
    shares = by_period / (by_period.sum() or 1.0)
    return [Fuzzy(*(float(f"{share * end:.15g}") for end in (totals.min(), totals.max()))) for share in shares]


def _up_to(own: list[float], wetter: list[float]) -> float:
    """The largest of a level's yearly totals, rounded up to as few digits as keep out the next level's years."""
    largest = Decimal(f"{max(own):.12g}")
    rounded = (float(Context(digits, ROUND_CEILING).plus(largest)) for digits in range(4, 12))
    return next((bound for bound in rounded if bound < min(wetter)), float(largest))


def _mean_rain(record: Record, years: list[int]) -> tuple[float, ...]:
    """Average each period's rain over those of these whole years that have a value. NaN where none has."""
    if record.rain is None:
        return ()
    return tuple(np.ma.masked_invalid(record.rain[record.is_whole][years]).mean(axis=0).filled(np.nan).tolist())


def _warn_of_old_rainfall(draft: Draft, names: list[str], faults: Faults) -> None:
    for entry in draft.tables.get(RAINFALL.name, []):
        if not choose(entry.text("Level"), names):
            done = f"it stays as it is. Give it one of the new names, {', '.join(names)}, or add Rain to Record"
            faults.warn(entry.place("Level"), f"Rainfall for {entry.text('Level')}", done)


def levels_from_record(draft: Draft) -> FlowLevels:
    faults = Faults(draft.findings)
    settings = checked_settings(draft, faults)
    shares = _shares(settings.record_split, draft.settings.get("record_split", (None, Place("Settings")))[1], faults)
    record = checked_record(draft, settings, faults)
    years, volumes = complete_years(record, faults)
    if len(years) < (needed := math.ceil(1 / min(shares) - ROUNDING)):
        faults.error(
            record.whole, f"{len(years)} complete years", f"at least {needed}, so that each flow level has one"
        )
    faults.raise_errors()

    names = LEVEL_NAMES.get(len(shares)) or [f"Level {number + 1}" for number in range(len(shares))]
    rivers = sorted(record.rivers)  # Years that tie are ranked by their rivers, whatever the order of the columns.
    ranked_by = (volumes * record.is_surface)[..., list(map(record.rivers.index, rivers))]
    groups = dict(zip(names, grouped(ranked_by, shares), strict=True))
    flows = [
        Flow(river, name, flow, period.name)
        for river in record.rivers
        for name, group in groups.items()
        for period, flow in zip(record.periods, _ranges(volumes[group][..., record.rivers.index(river)]), strict=True)
    ]
    if few := [f"{name} {len(group)}" for name, group in groups.items() if len(group) < FEWEST_YEARS]:
        done = "their ranges are far too narrow to trust. Use a longer record, or fewer levels in Record split"
        faults.warn(record.whole, f"flow levels that rest on fewer than three years ({first_few(few)})", done)
    totals = [[math.fsum(ranked_by[year].flat) for year in group] for group in groups.values()]
    bounds = dict(zip(names, map(_up_to, totals, totals[1:]), strict=False)) if draft.version >= 5 else {}
    levels = [
        Level(name, len(group) / len(years), _mean_rain(record, group), bounds.get(name))
        for name, group in groups.items()
    ]
    if record.rain is None:
        _warn_of_old_rainfall(draft, names, faults)
    return FlowLevels(levels, flows, faults.findings, record.periods, settings.units)
