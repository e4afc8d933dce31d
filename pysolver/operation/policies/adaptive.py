"""The adaptive policy: decide each crop when it is due, and each period's releases, against several futures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pysolver.operation.policies.carry_over import carry_over_bands, dams_to_value, values_by_dam, with_bands
from pysolver.operation.policies.due import due_periods
from pysolver.operation.policies.futures import FEWEST_YEARS, FUTURES, Past, Position, with_totals
from pysolver.operation.policies.living import Operator
from pysolver.operation.policies.look_ahead import LookAhead
from pysolver.operation.policies.policy import Policy, Situation
from pysolver.operation.policies.seasons import as_levels, present
from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.arrays import Array, Index
from pysolver.solving.running.work import Work
from pysolver.water.data.demands import unit_demand
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side

# In a replay, a run of years takes the value of carry-over from the other runs.
RUNS = 5


def open_after(side: Side, now: int) -> tuple[int, ...]:
    return tuple(np.flatnonzero((due_periods(side.network) > now) & (side.promise_low < side.promise_high)).tolist())


def ahead_from(side: Side, now: int) -> tuple[Side, tuple[int, ...]]:
    """Make the side on which one period is decided, and list the promises that stay open.

    In the last period the futures are all alike.
    """
    count = FUTURES if now < len(side.calendar.periods) - 1 else 1
    futures = Seasons(*(np.repeat(figures[:1], count, axis=0) for figures in (side.flow, side.unit_demand)))
    return as_levels(side, futures).during(now), open_after(side, now)


def futures_after(network: Network, so_far: Seasons, flow: Array, rain: Array) -> Seasons:
    """Make futures that begin with this period as it is, and go on with each of these flows."""
    now = so_far.now
    if not flow.shape[1]:
        return present(so_far)
    whole_year = np.concatenate([np.zeros((len(rain), now + 1)), rain], axis=1)
    later = unit_demand(network, whole_year)[:, now + 1 :]
    pairs = zip(present(so_far), (flow, later), strict=True)
    return Seasons(*(np.concatenate([np.repeat(first, len(flow), axis=0), rest], axis=1) for first, rest in pairs))


@dataclass(frozen=True, eq=False)
class Adaptive(Policy):
    """The adaptive policy, ready to live through a record.

    `side` holds the perennials at the plan's areas. `bands` are the values of carry-over, for each run of years.
    """

    name = "adaptive"
    turn = 3
    how = (
        "The adaptive policy chooses the {promises} again each year, which farmers must be able to follow. It weighs "
        "each decision against five possible futures."
    )
    fewest_years = FEWEST_YEARS
    chooses_promises = True
    weighs_futures = True

    past: Past
    bands: list[Array]

    @staticmethod
    def runs_of(side: Side, past: Past) -> Index:
        return np.arange(len(past.flow)) * (RUNS if dams_to_value(side) else 1) // len(past.flow)

    @classmethod
    def of(cls, side: Side, planned: Array, past: Past, work: Work) -> Self:
        work.report("Valuing carry-over")
        side = side.holding(np.where(due_periods(side.network) < 0, planned, np.nan))
        runs = cls.runs_of(side, past)
        later = open_after(side, 0)
        bands = [carry_over_bands(side, later, past, runs != run, work) for run in range(runs.max() + 1)]
        return cls(side, planned, past, bands)

    def bands_in(self, year: int) -> Array:
        """The values of carry-over for one of the whole years. A year after those takes the last one's."""
        runs = self.runs_of(self.side, self.past)
        return self.bands[int(runs[min(year, len(runs) - 1)])]

    def operator(self, risk_weight: float, positions: Sequence[Position]) -> Operator:
        side = replace(self.side, risk_weight=risk_weight)
        steps: list[LookAhead] = []

        def decide(year: int, state: State, so_far: Seasons) -> Done:
            if so_far.now == 0 and (year == 0 or self.bands_in(year) is not self.bands_in(year - 1)):
                valued = with_bands(side, self.bands_in(year))
                steps[:] = [LookAhead(*ahead_from(valued, t)) for t in side.calendar.periods]
            flow, rain = self.past.futures(so_far.flow[0], positions[year])
            return steps[so_far.now].decide(state, futures_after(side.network, so_far, flow, rain))

        return Operator("Adaptive", side.after(self.planned), decide, due_periods(side.network))

    def carry_over_values(self) -> dict[str, list[float]]:
        return values_by_dam(self.side, np.mean(self.bands, axis=0))

    @classmethod
    def step_now(cls, situation: Situation, work: Work) -> tuple[Step, Seasons]:
        side = situation.side
        state = situation.state
        bands = situation.bands
        if bands is None:
            perennials = side.holding(np.where(due_periods(side.network) < 0, state.promises, np.nan))
            is_other = np.arange(len(situation.past.flow)) != situation.position.own
            bands = carry_over_bands(perennials, open_after(perennials, 0), situation.past, is_other, work)
        side = with_bands(side.holding(state.promises), bands).after(state.last_promises)
        side = replace(side, risk_weight=side.network.case.settings.risk_weight)
        return Step(*ahead_from(side, situation.so_far.now)), _futures_today(situation)


def _futures_today(situation: Situation) -> Seasons:
    """Make the record's futures, scaled to any Forecast that is typed, and put the driest first."""
    network = situation.side.network
    flow, rain = situation.past.futures(situation.so_far.flow[0], situation.position)
    days = np.array([period.days or 1.0 for period in network.periods[situation.so_far.now + 1 :]])
    for number, river in enumerate(network.rivers):
        if river.forecast and len(days):
            flow[..., number] = with_totals(flow[..., number], river.forecast.low, river.forecast.high, days)
    futures = futures_after(network, situation.so_far, flow, rain)
    driest_first = np.argsort(network.surface_flow(futures.flow), kind="stable")
    return Seasons(futures.flow[driest_first], futures.unit_demand[driest_first])
