"""A water allocation case. Rows are in the user's order, and names are as first declared."""

from dataclasses import dataclass, field

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.settings import Settings
from pysolver.errors import Finding


@dataclass(frozen=True)
class Crop:
    name: str
    benefit: Fuzzy
    shortage_cost: Fuzzy
    minimum_supply: float


@dataclass(frozen=True)
class River:
    name: str
    transport_cost: Fuzzy
    efficiency: Fuzzy


@dataclass(frozen=True)
class Canal:
    river: str
    crop: str
    target: Fuzzy
    max_allocation: float
    allocation_cost: Fuzzy
    capacity: Fuzzy


@dataclass(frozen=True)
class Alternative:
    crop: str
    name: str
    cost: Fuzzy
    volume: Fuzzy
    take_or_pay: float


@dataclass(frozen=True)
class Level:
    name: str
    probability: float


@dataclass(frozen=True)
class Flow:
    river: str
    level: str
    flow: Fuzzy


@dataclass(frozen=True)
class Case:
    """A checked water case, as `pysolver.read` returns it. Two cases with the same data are equal."""

    crops: tuple[Crop, ...]
    rivers: tuple[River, ...]
    canals: tuple[Canal, ...]
    alternatives: tuple[Alternative, ...]
    levels: tuple[Level, ...]
    flows: tuple[Flow, ...]
    settings: Settings
    warnings: tuple[Finding, ...] = field(default=(), compare=False)

    def levels_by_flow(self) -> list[Level]:
        """Driest first, by the total of all rivers."""
        totals = dict.fromkeys((level.name for level in self.levels), 0.0)
        for row in self.flows:
            totals[row.level] += row.flow.low + row.flow.high
        return sorted(self.levels, key=lambda level: totals[level.name])
