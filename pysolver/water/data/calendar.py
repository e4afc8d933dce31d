"""What a case fixes by period, whichever way its uncertain data fall: when crops have demand, rates and the dams."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from pysolver.case import rules
from pysolver.case.reckoning import DAYS_A_YEAR
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.water.data.demands import Demands
from pysolver.water.data.network import Network
from pysolver.water.data.rulebook import Rulebook
from pysolver.water.data.scale import typical_volume


@dataclass(frozen=True, eq=False)
class Calendar:
    """A district's figures that run by period, and are the same on both sides.

    Arrays run over periods t, crops j, canals ij and rivers i. A river with no dam stores nothing.
    """

    periods: tuple[int, ...]  # the case's number of each period t
    lengths: Index  # how many of the case's periods each holds: 1, unless a look ahead has joined them
    has_demand: Mask  # by t and j, in any kind of season, so that all have models of one shape
    in_one_period: Mask  # crops whose whole demand falls in one period, so that their worst period is their season
    timing_weight: Array  # ρ_j
    unit_rate: Array  # the volume that 1 m³/s brings in period t
    canal_peaks: Array  # Peak flow by period and canal, as a volume
    rulebook: Rulebook  # for all the periods of the year
    evaporation: Array  # e_ti: the share of the opening storage that evaporates
    evaporation_when_empty: Array  # and what comes on top of that
    drainage: Array  # δ_ti: the share of an aquifer's opening storage above Dead storage that drains away
    cost_when_empty: Array  # by river
    turbine_flow: Array  # by period and river, as a volume
    energy: Array  # MWh from a m³, by river
    dead: Array
    capacity: Array
    initial: Array
    final: Array
    carry_over: Array  # CV_i
    carry_over_bands: Array  # beside it: by river, what a m³ is worth in each equal band of live storage, bottom first
    promise_volume: Array  # by promise: the most water that one unit of it stands for in any kind of season
    volume_scale: float  # a typical promise, which tolerances follow

    def volumes(self, rates: Iterable[float]) -> Array:
        """Turn a rate in m³/s for each item into volumes by period and item."""
        return np.outer(self.unit_rate, list(rates))

    def lift_cost(self, storage: Array) -> Array:
        """The extra cost of pumping a unit from each river, which rises in a straight line as an aquifer empties."""
        live = self.capacity - self.dead
        return np.asarray(self.cost_when_empty * (self.capacity - storage) / np.where(live > 0, live, np.inf))

    def arrivals(self, delays: Index) -> list[tuple[Index | int, Array | float]]:
        """Turn delays in the case's periods into lags in these.

        With each lag comes the share that it brings, by the period of arrival and by delay.
        """
        if (self.lengths == 1).all():
            return [(delays, 1.0)]
        owner = np.repeat(np.arange(len(self.lengths)), self.lengths)
        shares = np.zeros((min(delays.max() + 1, len(self.lengths)), len(self.lengths), len(delays)))
        left, item = np.nonzero(np.arange(len(owner))[:, None] + delays < len(owner))
        source = owner[left]
        target = owner[left + delays[item]]
        np.add.at(shares, (target - source, target, item), 1 / self.lengths[source])
        return [(lag, share) for lag, share in enumerate(shares) if share.any()]

    def part(self, first: int, end: int | None = None) -> "Calendar":
        by_period: tuple[str, ...] = ("lengths", "has_demand", "unit_rate", "evaporation", "evaporation_when_empty")
        by_period += ("turbine_flow", "canal_peaks", "drainage")
        return replace(self, **{name: getattr(self, name)[first:end] for name in ("periods", *by_period)})


def _evaporation(network: Network) -> tuple[Array, Array]:
    """The share of the opening storage that evaporates, and the volume on top of that, by period and river.

    A lake's area follows its line. Any other dam's runs from 0 at Dead storage to its Surface area when full.
    """
    unit = network.case.settings.volume_unit
    depths = [period.evaporation for period in network.periods]
    dead = network.of_dams("dead_storage")
    live = (network.of_dams("capacity") - dead) * unit
    lost = 10 * np.outer(depths, network.of_dams("surface_area"))
    share = np.minimum(1.0, np.divide(lost, live, out=np.zeros_like(lost), where=live > 0))
    when_empty = -share * dead
    of_a_hectare = 10 * np.array(depths) / unit
    for lake in network.case.lakes:
        river = network.river_number[lake.river]
        (area, slope) = lake.line
        share[:, river] = np.minimum(1.0, of_a_hectare * slope)
        when_empty[:, river] = of_a_hectare * area
    return share, when_empty


def calendar_of(network: Network, demands: Demands) -> Calendar:
    """Gather a network's figures that run by period into arrays."""
    periods = network.periods
    unit = network.case.settings.volume_unit
    has_demand = np.asarray((demands.unit_demand > 0).any(axis=0))
    of_hectares = demands.unit_demand.sum(axis=1).max(axis=0)[network.field_crop]
    volumes_of_promises = np.append(network.has_target, of_hectares)
    unit_rate = np.array([period.seconds or 1.0 for period in periods]) / unit
    of_dams = network.of_dams
    (evaporation, when_empty) = _evaporation(network)
    energy = rules.ENERGY_OF_FALLING_WATER * of_dams("head") * of_dams("turbine_efficiency")
    return Calendar(
        periods=tuple(range(len(periods))),
        lengths=np.ones(len(periods), dtype=np.intp),
        has_demand=has_demand,
        in_one_period=has_demand.sum(axis=0) == 1,
        timing_weight=np.array([crop.timing_weight for crop in network.crops]),
        unit_rate=unit_rate,
        canal_peaks=np.outer(unit_rate, [canal.peak_flow for canal in network.canals]),
        rulebook=Rulebook(network, unit_rate, energy),
        turbine_flow=np.outer(unit_rate, np.where(energy > 0, of_dams("turbine_flow"), 0.0)),
        energy=energy,
        evaporation=evaporation,
        evaporation_when_empty=when_empty,
        drainage=1 - (1 - of_dams("drainage")) ** np.array([[(row.days or 0) / DAYS_A_YEAR] for row in periods]),
        cost_when_empty=of_dams("cost_when_empty"),
        dead=of_dams("dead_storage"),
        capacity=of_dams("capacity"),
        initial=of_dams("initial_storage"),
        final=of_dams("final_storage"),
        carry_over=of_dams("carry_over_value"),
        carry_over_bands=np.zeros((len(network.rivers), 0)),
        promise_volume=volumes_of_promises,
        volume_scale=typical_volume(network, volumes_of_promises),
    )
