"""How large a case's volumes really are. Any bound, and any flow, may be 999999 typed for "no limit"."""

from statistics import median_low

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE
from pysolver.water.data.network import Network

# The scale is never further than this above the smallest user's volume.
WIDEST_SPREAD = 100


def _least_season(flows: Array) -> float:
    """Estimate the flow of a poor season.

    `flows` run by level and period. A season counts as if all its periods were like its middle one.
    """
    return min(
        (median_low(volumes[volumes > 0].tolist()) * len(volumes) for volumes in flows if volumes.any()), default=0.0
    )


def _water_at_canals(network: Network) -> tuple[Array, Array]:
    """What each canal can bring in a poor season, and in the best."""
    shape = len(network.levels), len(network.periods), len(network.rivers)
    flows = network.with_all_above(np.reshape([row.flow.low or row.flow.high for row in network.flows], shape))
    stored = np.zeros(len(network.rivers))
    stored[list(network.dams)] = [dam.initial_storage - dam.dead_storage for dam in network.dams.values()]
    seconds = sum(period.seconds or 1.0 for period in network.periods) / network.case.settings.volume_unit
    taken = {row.name: min(row.capacity, row.peak_flow * seconds) for row in network.intakes}
    carried = [min(row.capacity.high, row.peak_flow * seconds, taken.get(row.intake, np.inf)) for row in network.canals]
    poor, best = (
        np.minimum((network.with_all_above(stored) + season)[network.canal_river], carried)
        for season in (list(map(_least_season, flows.T.swapaxes(1, 2))), flows.sum(axis=1).max(axis=0))
    )
    return poor, best


def typical_volume(network: Network, promise_volume: Array) -> float:
    """The size of a typical promise: its upper bound, or the water that can reach it if that is less."""
    land = network.case.settings.land
    fields = network.fields
    lows = [row.target.low for row in network.canals] + [row.area.low for row in fields]
    highs = [min(row.target.high, row.max_allocation) for row in network.canals]
    highs += [row.area.high if land is None else min(row.area.high, land) for row in fields]
    least = promise_volume * lows
    most = promise_volume * highs
    poor, best = (
        np.minimum(most, np.append(water, network.per_crop(water)[network.field_crop]))
        for water in _water_at_canals(network)
    )
    for_sale = network.alternatives_per_crop(np.array([row.volume.high for row in network.alternatives]))
    with_no_river = np.where(least > 0, least, np.minimum(most, for_sale[network.promise_crop]))
    volumes = np.where(best > 0, np.maximum(poor, ALIKE * best), with_no_river)
    if not (found := volumes[volumes > 0].tolist()):
        return 1.0
    return float(min(median_low(found), WIDEST_SPREAD * max(min(found), ALIKE**2 * max(found))))
