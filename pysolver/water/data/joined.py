"""A side whose later periods are joined, so that a look ahead is no larger for ten days than for months.

The first period always stands alone, since it is the one that is carried out.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.water.data.rulebook import InForce, Rulebook
from pysolver.water.data.sides import Side

# A year is looked at in so many runs of periods. One that has no more periods than this is not joined.
RUNS_A_YEAR = 12
SUMMED_IN_THE_CALENDAR = (
    "unit_rate",
    "canal_peaks",
    "evaporation",
    "evaporation_when_empty",
    "turbine_flow",
)


def summed(values: Array, starts: Index, axis: int = 1) -> Array:
    """Add up figures by period over the runs that begin at `starts`."""
    return np.add.reduceat(values, starts, axis=axis)


def _joined_rules(rules: InForce, starts: Index) -> InForce:
    """Flows add up and prices are averaged. Any other rule is that of a run's last period."""
    lengths = np.diff(starts, append=rules.most.shape[1])
    flows = {
        name: summed(getattr(rules, name), starts)
        for name in ("environmental_flow", "required_flow", "award", "normal_flow")
    }
    at_the_end = rules.each(lambda values: values[:, starts + lengths - 1])
    return at_the_end._replace(power_value=summed(rules.power_value, starts) / lengths[:, None], **flows)


class JoinedRulebook(Rulebook):
    """What is in force over runs of periods."""

    def __init__(self, by_period: Rulebook, periods: Sequence[int], starts: Index) -> None:
        self.by_period = by_period
        self.periods = periods
        self.starts = starts
        self._ahead: dict[tuple[str, ...], InForce] = {}

    def ahead(self, periods: Sequence[int], level: str, stages: Sequence[str]) -> InForce:
        if (key := (level, *stages)) not in self._ahead:
            self._ahead[key] = _joined_rules(self.by_period.ahead(self.periods, level, stages), self.starts)
        return self._ahead[key]


def first_periods_of_runs(side: Side) -> Index:
    """Say where each run begins, counting from the side's first period.

    Periods are not joined if a rule has another Priority in them, or if they water another year's planting.
    """
    network = side.network
    calendar = side.calendar
    periods = np.array(side.calendar.periods)
    length = math.ceil(len(network.periods) / RUNS_A_YEAR)
    begins = periods % length == 0
    begins[:2] = True
    kinds = [network.is_last_years[periods]]
    for level in network.levels:
        rules = calendar.rulebook.ahead(calendar.periods, level.name, ())
        kinds += [
            rules.required_priority[0],
            rules.award_priority[0],
            rules.least_priority[0],
            np.isnan(rules.normal_flow[0]),
        ]
    begins[1:] |= np.diff(np.hstack(kinds), axis=0).any(axis=1)
    if calendar.evaporation.max() * length > 1:  # No run may evaporate more than there is.
        begins[:] = True
    return np.flatnonzero(begins)


def joined(side: Side, starts: Index) -> Side:
    """Make each run of periods one period."""
    old = side.calendar
    sums: dict[str, Any] = {name: summed(getattr(old, name), starts, axis=0) for name in SUMMED_IN_THE_CALENDAR}
    calendar = replace(
        old,
        periods=tuple(old.periods[start] for start in starts),
        lengths=np.diff(starts, append=len(old.periods)),
        has_demand=np.logical_or.reduceat(old.has_demand, starts),
        drainage=1 - np.multiply.reduceat(1 - old.drainage, starts),
        rulebook=JoinedRulebook(old.rulebook, old.periods, starts),
        **sums,
    )
    demands: dict[str, Any] = {name: summed(getattr(side, name), starts) for name in ("unit_demand", "worst_share")}
    side_of_runs = replace(side, calendar=calendar, rules=_joined_rules(side.rules, starts), **demands)
    return side_of_runs.with_flow(summed(side.flow, starts))
