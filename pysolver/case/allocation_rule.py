"""An allocation rule's curves, and when a board announces its allocations and declares the flow level."""

import math
from dataclasses import dataclass

import numpy as np

from pysolver.case.fuzzy import Pair
from pysolver.tolerances import ROUNDING

ALLOCATION_RULE = "allocation rule"


@dataclass(frozen=True)
class Curve:
    """The points of one Priority in Allocation rule: each an Available water and its Share, from the least up."""

    priority: float
    points: tuple[Pair, ...]

    def share_at(self, available: float) -> float:
        """Join the points with straight lines, stay flat beyond them, and round down to a whole percent."""
        volumes, shares = zip(*self.points, strict=True)
        exact = float(np.interp(available, volumes, shares))
        return math.floor(100 * (exact + ROUNDING)) / 100


@dataclass(frozen=True)
class Timetable:
    """The numbers of the periods in Announce in and Declare level in, in time order. With none, it is every period."""

    announcing: tuple[int, ...] = ()
    declaring: tuple[int, ...] = ()

    @property
    def first_announcement(self) -> int:
        return self.announcing[0] if self.announcing else 0

    def announces_in(self, period: int) -> bool:
        return not self.announcing or period in self.announcing

    def declares_in(self, period: int) -> bool:
        return not self.declaring or period in self.declaring
