"""How low a dam may be. Evaporation alone may take a lake below its Dead storage, though never below 0."""

from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.data.calendar import Calendar
from pysolver.water.data.network import Network


class LowWater(NamedTuple):
    """What holds for a dam that is nearly empty, by level, period and river."""

    floor: Array  # the least that it may hold at the period's end
    fixed_evaporation: Array  # what evaporates whatever it holds, unless there cannot be that much


def _with_no_negative_area(when_empty: Array, share: Array, lowest: Array) -> Array:
    """The fixed evaporation, raised where the lake's line would have a negative area at its `lowest` storage.

    That can happen only below Dead storage. In a period of net rain, both terms have the other sign.
    """
    is_negative = (when_empty + share * lowest) * share < 0
    return np.where(is_negative, -share * lowest, when_empty)


class LakeBalance:
    """Follows each dam as if nothing were drawn from it. `environment` is what must be left in each river."""

    def __init__(self, network: Network, calendar: Calendar, flow: Array, environment: Array, opening: Array) -> None:
        self.network = network
        self.calendar = calendar
        self.opening = opening
        unstored = network.with_all_above(flow * ~network.has_lake)
        must_pass = environment.copy()
        most_owed = environment.copy()
        for river in np.flatnonzero(network.has_lake).tolist():
            # A river below may need this one's water for its own Environmental flow.
            below = network.down_from(river)
            must_pass[..., river] = np.maximum(
                environment[..., river], (environment - unstored)[..., below].max(axis=-1)
            )
            most_owed[..., river] = environment[..., below].max(axis=-1)
        self.own_gain = np.maximum(flow - must_pass, 0.0)
        self.most_gain = np.maximum(self.own_gain, flow + unstored - most_owed)

    def _of_lakes(self, floor: Array, fixed: Array) -> LowWater:
        has_lake = self.network.has_lake
        calendar = self.calendar
        return LowWater(
            np.where(has_lake, floor, calendar.dead), np.where(has_lake, fixed, calendar.evaporation_when_empty)
        )

    def after(self, opening: Array) -> LowWater:
        """What holds in periods whose opening storage is known. Nothing is drawn from below Dead storage."""
        calendar = self.calendar
        left = (1 - calendar.evaporation) * opening
        when_empty = _with_no_negative_area(calendar.evaporation_when_empty, calendar.evaporation, opening)
        fixed = np.minimum(when_empty, left + self.most_gain)
        return self._of_lakes(np.clip(left - fixed + self.own_gain, 0.0, calendar.dead), fixed)

    def ahead(self, most: Array, consecutive: bool = False, first_ends_at: Array | None = None) -> LowWater:
        """What holds in a plan. The floor is the path of a dam that starts at Dead storage and never rises above it.

        `consecutive` levels are years, each of which goes on from the last. `first_ends_at` is the storage after the
        first period, where that is already decided. No more can evaporate later than it leaves.
        """
        calendar = self.calendar
        (levels, periods, rivers) = self.own_gain.shape
        floor = np.zeros_like(self.own_gain)
        fixed = np.zeros_like(self.own_gain)
        fullest = np.broadcast_to(self.opening, (1 if consecutive else levels, 1, rivers))[:, 0]
        lowest = np.minimum(fullest, calendar.dead)
        for k in [slice(year, year + 1) for year in range(levels)] if consecutive else [slice(None)]:
            for t in range(periods):
                kept = 1 - calendar.evaporation[t]
                all_there_is = kept * fullest + self.most_gain[k, t]
                when_empty = _with_no_negative_area(calendar.evaporation_when_empty[t], calendar.evaporation[t], lowest)
                fixed[k, t] = np.minimum(when_empty, all_there_is)
                fullest = np.minimum(all_there_is - fixed[k, t], most[k, t])
                floor[k, t] = lowest = np.clip(kept * lowest - fixed[k, t] + self.own_gain[k, t], 0.0, calendar.dead)
                if t == 0 and first_ends_at is not None:
                    fullest = first_ends_at
                    lowest = np.minimum(first_ends_at, calendar.dead)
        return self._of_lakes(floor, fixed)
