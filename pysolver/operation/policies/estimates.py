"""Estimates of the inflow that is still to come, from next period to the year's end, in all rivers but aquifers."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pysolver.case.fuzzy import Pair
from pysolver.operation.policies.futures import FEWEST_YEARS, Past, Position
from pysolver.solving.arrays import Array
from pysolver.water.data.sides import Side

# With fewer whole years, the rest of the year is taken to be that of an average year of the flow levels.
FEWEST_FOR_AN_ESTIMATE = 5
# A forecast's low and high end, as shares of the years that bring less.
FORECAST_PERCENTILES = (0.1, 0.9)

Forecasts = Mapping[int, Pair]
"""The Forecast on Rivers, by the river's number."""


class Remainder(NamedTuple):
    """What the rest of a year may bring."""

    totals: list[float]  # of the rivers that have no forecast: one for each other year, the least first
    forecasts: list[Pair]

    def exceeded(self, chance: float) -> float:
        """The volume that is exceeded with this chance. A forecast is a straight line through its two ends."""
        position = (1 - chance) * (len(self.totals) - 1)
        below = int(position)
        above = min(below + 1, len(self.totals) - 1)
        volume = self.totals[below] + (position - below) * (self.totals[above] - self.totals[below])
        first, last = FORECAST_PERCENTILES
        along = (1 - chance - first) / (last - first)
        return volume + sum(max(low + along * (high - low), 0.0) for low, high in self.forecasts)

    @property
    def middle(self) -> float:
        return self.exceeded(0.5)


class Estimator:
    """Estimates the remainder of any year of a record. `side` has every flow level, at its midpoints."""

    def __init__(self, side: Side, past: Past) -> None:
        self.past = past
        self.average_year = np.tensordot(side.probability, side.flow, 1)
        self.is_surface = ~side.network.is_aquifer

    @property
    def basis(self) -> str:
        """What the estimates are made from, where there is no forecast."""
        count = len(self.past.flow)
        if count < FEWEST_FOR_AN_ESTIMATE:
            return "an average year of the flow levels"
        return "the other years of the record" + (", scaled to the latest flows" if count >= FEWEST_YEARS else "")

    def _in_other_years(self, so_far: Array, position: Position) -> Array:
        """What each river may bring after the current period, judging by each of the record's other years."""
        now = len(so_far) - 1
        count = len(self.past.flow)
        if count < FEWEST_FOR_AN_ESTIMATE:
            return np.asarray(self.average_year[None, now + 1 :].sum(axis=1))
        if count < FEWEST_YEARS:
            return np.asarray(self.past.flow[np.arange(count) != position.own, now + 1 :].sum(axis=1))
        return self.past.later_totals(so_far, position)

    def remainder(self, so_far: Array, position: Position, forecasts: Forecasts | None = None) -> Remainder:
        """Estimate what follows the last period of `so_far`, which runs by period and river."""
        now = len(so_far) - 1
        if now == len(self.average_year) - 1:
            return Remainder([0.0], [])
        typed = {river: ends for river, ends in (forecasts or {}).items() if self.is_surface[river]}
        if not typed and now in position.forecasts:
            return Remainder([0.0], [position.forecasts[now]])
        is_estimated = self.is_surface.copy()
        is_estimated[list(typed)] = False
        totals = self._in_other_years(so_far, position) @ is_estimated
        return Remainder(sorted(totals.tolist()), list(typed.values()))
