"""A plan and the whole years of a record, ready for any policy to live through.

Each helper process of a replay imports this module, and starts in half the time because it needs no pandas.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from pysolver.case.water import Case
from pysolver.operation.policies.futures import Past, Position
from pysolver.operation.policies.living import LevelsInForce, Moment, Operator, Readings, live_through, moments
from pysolver.operation.policies.policy import Policy
from pysolver.operation.policies.seasons import at_midpoints, seasons_of
from pysolver.operation.policies.state import Course, Seasons
from pysolver.operation.policies.year_types import YearTypes
from pysolver.operation.replay.firm_yield import FirmYield, firm_yield
from pysolver.reading.faults import Faults
from pysolver.records.record import Record, complete_years, rain_of
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.water.data.network import Network
from pysolver.water.data.ordering import by_numbers
from pysolver.water.data.sides import Side
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome


def in_network_order(record: Record, volumes: Array, network: Network) -> Array:
    return volumes[..., [record.rivers.index(river.name) for river in network.rivers]]


def planned(case: Case, record: Record, work: Work, of_solve: Outcome | None = None) -> Outcome:
    """Make the plan that is replayed, unless it is the one `of_solve`.

    Rivers that are alike in all but their records are told apart by those, and not by name.
    """
    flows = np.nan_to_num(record.volumes, nan=-1.0).reshape(-1, len(record.rivers)).T.tolist()
    ranks = by_numbers(case, dict(zip(record.rivers, flows, strict=True)))
    return of_solve if of_solve and ranks == by_numbers(case) else solve_fast(case, work, ranks)


def past_of(record: Record, rain: Array, network: Network) -> Past:
    whole = np.flatnonzero(record.is_whole).tolist()
    number = {year: at for at, year in enumerate(whole)}
    follows = [number.get(year - 1, -1) if record.follows_the_last(year) else -1 for year in whole]
    flow = in_network_order(record, record.volumes[whole], network)
    before = list(map(record.flow_before, whole))
    return Past(flow, rain[whole], np.array(before), np.array(follows, dtype=np.intp), ~network.is_aquifer)


def position_in(record: Record, year: int) -> Position:
    own = int(record.is_whole[:year].sum()) if record.is_whole[year] else None
    return Position(record.flow_before(year), own, record.forecasts_in(year))


def levels_through(record: Record, years: list[int], year_types: YearTypes) -> list[list[str]]:
    """The level in force in each period of some years. Each year opens at the level on which the last one ended."""
    levels: list[list[str]] = []
    for year in years:
        flow = np.nan_to_num(in_network_order(record, record.volumes[year], year_types.network))
        opening = levels[-1][-1] if levels else year_types.likeliest
        declared = record.levels[year] if record.levels else ()
        levels.append(year_types.in_force(flow, position_in(record, year), declared, opening))
    return levels


def years_to_replay(record: Record, faults: Faults) -> list[str]:
    """The labels of the whole years. Raises if there are none, or if the input has other faults."""
    years = complete_years(record, faults)[0]
    rain_of(record, faults)
    if not years:
        faults.error(record.whole, "no complete year", "at least one with a value for every river and period")
    faults.raise_errors()
    return years


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """All that a policy needs to be run through a record. `side` is at the midpoints, with no promise held."""

    side: Side
    promises: Array  # the plan's
    past: Past
    seasons: Seasons
    years: list[str]  # their labels
    positions: list[Position]  # of each of the seasons
    levels: LevelsInForce
    observed: dict[str, Array]  # by dam, year and period, with NaN for a gap

    @classmethod
    def of(cls, outcome: Outcome, record: Record, last_year: int | None = None) -> "Rehearsal":
        """Set up the whole years, or those before `last_year` and then that year, even if it is not whole."""
        network = outcome.upper.side.network
        side = at_midpoints(network, record.rain is not None)
        rain = rain_of(record, Faults())
        past = past_of(record, rain, network)
        years = np.flatnonzero(record.is_whole[:last_year]).tolist() + ([] if last_year is None else [last_year])
        flows = np.nan_to_num(in_network_order(record, record.volumes[years], network))
        positions = [position_in(record, year) for year in years]
        return cls(
            side=side,
            promises=outcome.upper.point.promises,
            past=past,
            seasons=seasons_of(network, flows, rain[years]),
            years=[record.years[year] for year in years],
            positions=positions,
            levels=levels_through(record, years, YearTypes(side, past)),
            observed={river: readings[years] for river, readings in record.storage.items()},
        )

    def first_years(self, count: int) -> "Rehearsal":
        return replace(
            self,
            seasons=Seasons(self.seasons.flow[:count], self.seasons.unit_demand[:count]),
            years=self.years[:count],
            positions=self.positions[:count],
            levels=self.levels[:count],
            observed={river: readings[:count] for river, readings in self.observed.items()},
        )

    def until(self, policy: Policy, period: int, work: Work, readings: Readings | None = None) -> list[Moment]:
        """Run a policy up to and with one period of the last year."""
        count = (len(self.levels) - 1) * len(self.side.calendar.periods) + period + 1
        return list(islice(moments(self.operator(policy), self.seasons, self.levels, work, readings), count))

    def prepared(self, policy: type[Policy], work: Work) -> Policy:
        return policy.of(self.side, self.promises, self.past, work)

    def operator(self, policy: Policy, with_risk: bool = True) -> Operator:
        return policy.operator(self.side.network.case.settings.risk_weight if with_risk else 0.0, self.positions)

    def course(self, policy: Policy, work: Work, with_risk: bool = True) -> Course:
        """Live through the years under one policy."""
        return live_through(self.operator(policy, with_risk), self.seasons, self.levels, work)

    def firm_yield(self, work: Work) -> FirmYield | None:
        return firm_yield(self.side, self.promises, self.seasons, self.levels, work)
