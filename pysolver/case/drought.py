"""How a district shares a drought: its named Priorities, its cuts and its stages. And the curves of its lakes."""

from dataclasses import dataclass
from statistics import linear_regression

BY_VALUE = "by value"
EQUAL = "equal"


@dataclass(frozen=True)
class Priority:
    """A row of Priorities: what one number is called, and how its users share."""

    number: float
    name: str = ""
    sharing: str = BY_VALUE
    announced: float | None = None


@dataclass(frozen=True)
class SupplyCut:
    """A row of Cuts. While `when` holds, rivers deliver to `users` at most `supply` of each period's demand."""

    who: str
    users: tuple[str, ...]
    when: str
    supply: float


@dataclass(frozen=True)
class DroughtStage:
    """A row of Stages. It holds in a period that starts with the dam below that period's `storage`, if it has one."""

    name: str
    river: str
    storage: tuple[float | None, ...]


@dataclass(frozen=True)
class Lake:
    """Some points of a dam's curve, each a storage and its area in ha, from the lowest up."""

    river: str
    points: tuple[tuple[float, float], ...]
    dead_storage: float = 0.0

    @property
    def line(self) -> tuple[float, float]:
        """The area when empty, and what a unit of storage adds to it, on the least-squares line through the points.

        A line that would have a negative area above the Dead storage is fitted through the origin instead.
        """
        storages, areas = zip(*self.points, strict=True)
        slope, intercept = linear_regression(storages, areas)
        if intercept + slope * self.dead_storage < 0:
            slope, intercept = linear_regression(storages, areas, proportional=True)
        return intercept, slope
