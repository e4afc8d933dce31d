"""The side and the seasons that every policy runs on."""

from dataclasses import replace

import numpy as np

from pysolver.operation.policies.conditions import nearest
from pysolver.operation.policies.state import Seasons
from pysolver.solving.arrays import Array
from pysolver.water.data.demands import demands_under, rain_by_level, unit_demand, usual_rain
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side, crisp_side, midpoint, uniform_picks


def at_midpoints(network: Network, rain_is_recorded: bool = False) -> Side:
    """Make the side that the policies run on, at the midpoints of all ranges.

    Shortage costs are those under the Rain of Periods, and demands the highest that may come.
    """
    demands = demands_under(network, usual_rain(network))
    if rain_is_recorded or network.case.has_rainfall:
        demands = replace(demands, unit_demand=unit_demand(network, 0 * usual_rain(network)))
    side = crisp_side(network, uniform_picks(midpoint), demands)
    side = side.buying_by_period() if network.case.bought_in_a_replay else side.buying_nothing()
    return replace(side, risk_weight=0.0).under(side.calendar.rulebook.when())


def seasons_of(network: Network, flow: Array, rain: Array | None = None) -> Seasons:
    """Pair flows with the demands under some rain, or else under the Rain of Periods."""
    rain = np.repeat(usual_rain(network), len(flow), axis=0) if rain is None else rain
    return Seasons(flow, unit_demand(network, rain))


def as_levels(side: Side, seasons: Seasons) -> Side:
    """Make some seasons the levels of a side, all equally likely."""
    count = len(seasons.flow)
    side = replace(side.at_levels([0] * count), levels=tuple(range(count)), probability=np.full(count, 1 / count))
    return replace(side, unit_demand=seasons.unit_demand).with_flow(seasons.flow)


def levels_of(side: Side) -> Seasons:
    return seasons_of(side.network, side.flow, rain_by_level(side.network))


def nearest_level(side: Side, so_far: Array) -> int:
    """Find the level whose total flow so far is nearest to this year's. Of two that are as near, the drier."""
    total_of = side.network.surface_flow
    return nearest(side, total_of(side.flow[:, : len(so_far)]), float(total_of(so_far)))


def present(so_far: Seasons) -> Seasons:
    return Seasons(*(figures[:, -1:] for figures in so_far))


def forecast(levels: Seasons, k: int, so_far: Seasons) -> Seasons:
    """Make one future of this period as it is, and then the periods of level k."""
    pairs = zip(so_far, levels, strict=True)
    return Seasons(
        *(np.concatenate([past[:, -1:], by_level[k : k + 1, past.shape[1] :]], axis=1) for past, by_level in pairs)
    )


def for_one_period(side: Side, t: int) -> Side:
    """Cut a side down to one period, with no thought of those after it. Its turbines take only what passes anyway."""
    calendar = side.calendar
    nothing = {name: 0 * getattr(calendar, name) for name in ("timing_weight", "carry_over")}
    calendar = replace(calendar, final=calendar.dead, carry_over_bands=calendar.carry_over_bands[:, :0], **nothing)
    return replace(side.season(0), calendar=calendar).lifting("power_value").during(t, t + 1)


def for_money_alone(side: Side) -> Side:
    """Take out of a side all that comes before the benefit."""
    lifted = side.without_final_storage().lifting("minimum_supply", "required_flow", "keeps_account", "least", "supply")
    return replace(lifted, keeps_the_order=False, risk_weight=0.0)
