"""What a case fixes by period, whichever way its uncertain data fall: when crops have demand, rates and the dams."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pysolver.case import rules
from pysolver.solving.arrays import Array, Mask
from pysolver.water.data.demands import Demands
from pysolver.water.data.network import Network
from pysolver.water.data.scale import typical_volume


@dataclass(frozen=True, eq=False)
class Calendar:
    """A district's figures that run by period, and are the same on both sides.

    Arrays run over periods t, crops j, canals ij and rivers i. A river with no dam stores nothing.
    """

    periods: tuple[int, ...]  # the case's number of each period t
    has_demand: Mask  # by t and j, in any kind of season, so that all have models of one shape
    in_one_period: Mask  # crops whose whole demand falls in one period, so that their worst period is their season
    timing_weight: Array  # ρ_j
    minimum_supply: Array  # m_tj
    unit_rate: Array  # the volume that 1 m³/s brings in period t
    canal_peaks: Array  # Peak flow by period and canal, as a volume
    environmental_flow: Array  # by period and river, as a volume
    required_flow: Array  # likewise
    returning: Array  # by period and river: returns of what was delivered before the first period
    evaporation: Array  # e_ti
    least: Array  # Least storage, by period and river
    most: Array  # Most storage, or else the Capacity
    turbine_flow: Array  # by period and river, as a volume
    power_value: Array  # what a m³ earns at the turbine, by period and river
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

    def part(self, first: int, end: int | None = None) -> "Calendar":
        by_period: tuple[str, ...] = ("has_demand", "minimum_supply", "unit_rate", "environmental_flow", "evaporation")
        by_period += ("required_flow", "returning", "least", "most", "turbine_flow", "power_value", "canal_peaks")
        return replace(self, **{name: getattr(self, name)[first:end] for name in ("periods", *by_period)})


def calendar_of(network: Network, demands: Demands) -> Calendar:
    """Gather a network's figures that run by period into arrays."""
    periods, unit = network.periods, network.case.settings.volume_unit
    has_demand = np.asarray((demands.unit_demand > 0).any(axis=0))
    of_hectares = demands.unit_demand.sum(axis=1).max(axis=0)[network.field_crop]
    volumes_of_promises = np.append(network.has_target, of_hectares)
    unit_rate = np.array([period.seconds or 1.0 for period in periods]) / unit

    def of_dams(name: str) -> Array:
        dams = (network.dams.get(river) for river in range(len(network.rivers)))
        return np.array([getattr(dam, name) if dam else 0.0 for dam in dams])

    def ruled(name: str, otherwise: ArrayLike) -> Array:
        values = np.full((len(periods), len(network.rivers)), otherwise, dtype=float)
        for rule in (rule for rule in network.case.rules if rule.name == name):
            given, column = np.array(rule.values, dtype=float), values[:, network.river_number[rule.river]]
            np.copyto(column, given, where=~np.isnan(given))
        return values

    energy = rules.ENERGY_OF_FALLING_WATER * of_dams("head") * of_dams("turbine_efficiency")
    environment = ruled(rules.ENVIRONMENTAL_FLOW, [river.environmental_flow for river in network.rivers])
    live = (of_dams("capacity") - of_dams("dead_storage")) * unit
    lost = 10 * np.outer([period.evaporation for period in periods], of_dams("surface_area"))
    return Calendar(
        periods=tuple(range(len(periods))),
        has_demand=has_demand,
        in_one_period=has_demand.sum(axis=0) == 1,
        timing_weight=np.array([crop.timing_weight for crop in network.crops]),
        minimum_supply=np.tile([crop.minimum_supply for crop in network.crops], (len(periods), 1)),
        unit_rate=unit_rate,
        canal_peaks=np.outer(unit_rate, [canal.peak_flow for canal in network.canals]),
        environmental_flow=unit_rate[:, None] * environment,
        required_flow=unit_rate[:, None] * ruled(rules.REQUIRED_FLOW, 0.0),
        returning=np.zeros_like(lost),
        least=ruled(rules.LEAST_STORAGE, 0.0),
        most=ruled(rules.MOST_STORAGE, of_dams("capacity")),
        turbine_flow=np.outer(unit_rate, np.where(energy > 0, of_dams("turbine_flow"), 0.0)),
        power_value=ruled(rules.POWER_PRICE, of_dams("power_price")) * energy,
        energy=energy,
        evaporation=np.minimum(1.0, np.divide(lost, live, out=np.zeros_like(lost), where=live > 0)),
        dead=of_dams("dead_storage"),
        capacity=of_dams("capacity"),
        initial=of_dams("initial_storage"),
        final=of_dams("final_storage"),
        carry_over=of_dams("carry_over_value"),
        carry_over_bands=np.zeros((len(network.rivers), 0)),
        promise_volume=volumes_of_promises,
        volume_scale=typical_volume(network, volumes_of_promises),
    )
