"""What each crop asks for in each period, which for a field follows the rain."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pysolver.case.crop_water import net_need
from pysolver.case.water import Crop
from pysolver.solving.arrays import Array
from pysolver.water.data.network import Network


@dataclass(frozen=True, eq=False)
class Demands:
    """What the users ask for, for each unit of their promises.

    Arrays run over the kinds of season k, periods t and crops j.
    """

    unit_demand: Array  # d D, for one unit of a crop's promises: a target, or a hectare
    worst_share: Array  # max(d_ktj, 1 / T_kj)
    revenue_lost: Array  # by k and field: SC over Revenue


def usual_rain(network: Network) -> Array:
    """The Rain of Periods, as the one kind of season."""
    return np.array([[period.rain for period in network.periods]])


def rain_by_level(network: Network) -> Array:
    return np.array([network.case.rain_at(level) for level in network.levels])


@lru_cache(4)
def _before_rain(network: Network) -> tuple[Array, Array, Array]:
    """Gather each crop's use or share, and its days in the rain, by period. The third array is the volume of one unit
    of use.

    By crop: the volume of one unit of that.
    """
    use, days = np.zeros((2, len(network.periods), len(network.crops)))
    volume = np.ones(len(network.crops))
    for number, crop in enumerate(network.crops):
        if isinstance(crop, Crop):
            use[:, number] = crop.pattern or [period.days or 1.0 for period in network.periods]
            use[:, number] /= use[:, number].sum()
        else:
            use[:, number], days[:, number] = crop.use_and_days
            volume[number] = 10 / crop.efficiency / network.case.settings.volume_unit
    return use, days, volume


def unit_demand(network: Network, rain: Array) -> Array:
    """Work out the demand of one unit of each user's promise, under some rain.

    `rain` runs over the kinds of season and the periods.
    """
    use, days, volume = _before_rain(network)
    lengths = np.array([[period.days or 30] for period in network.periods])
    return np.asarray(net_need(use, rain[..., None], lengths, days) * volume)


def demands_under(network: Network, rain: Array) -> Demands:
    wanted = unit_demand(network, rain)
    totals = wanted.sum(axis=1, keepdims=True)
    share = np.divide(wanted, totals, out=np.zeros_like(wanted), where=wanted > 0)
    depths = (totals[:, 0] / _before_rain(network)[2])[:, network.field_crop].T
    lost = np.reshape(
        [field.revenue_lost(depth) for field, depth in zip(network.fields, depths, strict=True)], depths.shape
    )
    return Demands(wanted, np.maximum(share, 1 / np.maximum((share > 0).sum(axis=1, keepdims=True), 1)), lost.T)
