"""The flow level in force: the one whose range holds this year's flow so far plus a middle estimate of the rest."""

from collections.abc import Mapping, Sequence

import numpy as np

from pysolver.operation.policies.futures import FEWEST_YEARS, Past, Position
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.sides import Side

# With fewer whole years, the rest of the year is taken to be that of an average year of the flow levels.
FEWEST_FOR_A_MEDIAN = 5


class YearTypes:
    """Tells the level in force in each period. `side` has every flow level, at its midpoints."""

    def __init__(self, side: Side, past: Past) -> None:
        self.past = past
        self.bounds = side.network.case.upper_bounds()
        self.rounding = ROUNDING * side.volume_scale
        self.average_year = np.tensordot(side.probability, side.flow, 1)

    def _still_to_come(self, so_far: Array, position: Position) -> Array:
        """What each river may bring after the current period, in each of the record's other years."""
        now = len(so_far) - 1
        count = len(self.past.flow)
        if count < FEWEST_FOR_A_MEDIAN:
            return np.asarray(self.average_year[None, now + 1 :].sum(axis=1))
        if count < FEWEST_YEARS:
            return np.asarray(self.past.flow[np.arange(count) != position.own, now + 1 :].sum(axis=1))
        return np.asarray(self.past.later_flows(so_far, position)[0].sum(axis=1))

    def expected(self, so_far: Array, position: Position, forecasts: Mapping[int, float] | None = None) -> str:
        """The level that the year is heading for. `forecasts` take the place of the estimate for some rivers."""
        if len(self.bounds) == 1:
            return next(iter(self.bounds))
        to_come = self._still_to_come(so_far, position)
        for river, volume in (forecasts or {}).items():
            to_come[:, river] = volume
        total = (so_far * self.past.is_surface).sum() + np.median((to_come * self.past.is_surface).sum(axis=1))
        return next(name for name, bound in self.bounds.items() if total <= bound + self.rounding)

    def in_force(self, flow: Array, position: Position, declared: Sequence[str] = ()) -> list[str]:
        """The level in each period of a year whose flow may be known only so far. A declared one holds to the next."""
        names = []
        last_declared = ""
        for t in range(len(flow)):
            last_declared = (declared[t] if declared else "") or last_declared
            names.append(last_declared or self.expected(flow[: t + 1], position))
        return names
