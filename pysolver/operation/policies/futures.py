"""What the rest of the year may bring, judged from the other years of the record and from this one's last flows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pysolver.case.fuzzy import Pair
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.tolerances import ROUNDING

FUTURE_NAMES = ("Driest", "Dry", "Middle", "Wet", "Wettest")
FUTURES = len(FUTURE_NAMES)
FEWEST_YEARS = 10
STEEPEST = 1.5
FURTHEST = 4.0
# Of the mean flow, added inside each logarithm, for rivers that run dry.
TRICKLE = 0.01


def group_weights(sizes: Array, count: int) -> Array:
    """Weigh each year in each group, the smallest group first.

    The groups are equal, so a year on a border counts partly in both.
    """
    place = np.argsort(np.argsort(sizes, kind="stable"))
    borders = np.linspace(0, len(sizes), count + 1)[:, None]
    inside = np.minimum(place + 1, borders[1:]) - np.maximum(place, borders[:-1])
    return np.asarray(np.maximum(inside, 0.0) * count / len(sizes))


def _scaled(flows: Array, signals: Array, signal: float) -> Array:
    """Scale each year's later flows to what they might have been after this year's signal."""
    trickle = TRICKLE * signals.mean()
    if not np.ptp(signals) > ROUNDING * trickle:
        return flows
    logs = np.log(signals + trickle)
    usual = TRICKLE * flows.mean(axis=0)
    apart = logs - logs.mean()
    slopes = np.tensordot(apart, np.log(flows + np.where(usual > 0, usual, 1.0)), 1) / (apart @ apart)
    powers = np.multiply.outer(np.log(signal + trickle) - logs, np.clip(slopes, 0.0, STEEPEST))
    return np.asarray(flows * np.clip(np.exp(powers), 1 / FURTHEST, FURTHEST))


class Position(NamedTuple):
    """Where a year stands in the record."""

    before: float  # the total flow of the period before its first, or NaN
    own: int | None  # its number among the whole years, if it is one
    forecasts: Mapping[int, Pair] = {}  # by period: those that Record holds
    is_supposed: bool = False  # whether the year is still to begin, so that only its current period is a signal


@dataclass(frozen=True, eq=False)
class Past:
    """The whole years of a record."""

    flow: Array  # by year, period and river
    rain: Array  # by year and period
    before: Array  # by year: the total flow of the period before its first, or NaN
    follows: Index  # by year: the number of the whole year that ends as it begins, or −1
    is_surface: Mask | bool = True  # by river. An aquifer's recharge has no part in how wet a year is
    _known_totals: dict[Hashable, Array] = field(default_factory=dict, repr=False)

    def later_flows(self, so_far: Array, position: Position) -> tuple[Array, Mask]:
        """The later flows of the other years, scaled to this year's last flows, and which years those are."""
        before = position.before
        own = position.own
        now = len(so_far) - 1
        others = np.arange(len(self.flow)) != own
        first = now if position.is_supposed else max(now - 1, 0)
        signals = (self.flow[:, first : now + 1] * self.is_surface).sum(axis=(1, 2))
        signal = float((so_far[first:] * self.is_surface).sum())
        with_a_signal = others & ~np.isnan(self.before) & (self.follows != own)
        if now == 0 and not np.isnan(before) and with_a_signal.sum() >= FUTURES:
            others = with_a_signal
            signals = signals + self.before
            signal += before
        return _scaled(self.flow[others, now + 1 :], signals[others], signal), others

    def later_totals(self, so_far: Array, position: Position) -> Array:
        """The same, added up by year and river. The flow level in force and every allocation rule ask for the same."""
        key = len(so_far), so_far[-2:].tobytes(), str(position.before), position.own, position.is_supposed
        if key not in self._known_totals:
            self._known_totals[key] = self.later_flows(so_far, position)[0].sum(axis=1)
        return self._known_totals[key]

    def futures(self, so_far: Array, position: Position) -> tuple[Array, Array]:
        """The flows and the rain of the later periods, driest first."""
        later, others = self.later_flows(so_far, position)
        weights = group_weights((later * self.is_surface).sum(axis=(1, 2)), FUTURES)
        rain = self.rain[others, len(so_far) :]
        return np.tensordot(weights, later, 1), rain[0] + weights @ (rain - rain[0])  # Exact, if all years are alike.


def with_totals(flow: Array, low: float, high: float, days: Array) -> Array:
    """One river's futures, with totals that run evenly from low to high. A dry one takes the others' pattern."""
    usual = flow.sum(axis=0) if flow.any() else days
    patterns = np.where(flow.any(axis=1, keepdims=True), flow, usual)
    return np.asarray(patterns * (np.linspace(low, high, len(flow)) / patterns.sum(axis=1))[:, None])
