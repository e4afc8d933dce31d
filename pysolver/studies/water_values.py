"""What one more m³ is worth at a level, with the targets and purchases held.

The best targets sit exactly where a constraint starts to bind, so the LP's duals are not unique there: a solver may
return what a m³ less would cost. Solving again with a little more water gives the value that was asked for.
"""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.effort import Effort
from pysolver.solving.work import Work
from pysolver.water.decision import TOLERANCE
from pysolver.water.methods import Outcome, Solved
from pysolver.water.optimise import best_decision
from pysolver.water.sides import Side

# The extra water, as a share of a typical target: well above the solvers' rounding, well below any real volume.
STEP = 1e-3


@dataclass(frozen=True)
class WaterValue:
    """In currency per m³, should the level occur. `crop` is None for a river, and names the crop for a canal."""

    river: str
    crop: str | None
    level: str
    probability: float
    lower_side: float
    upper_side: float

    @property
    def pair(self) -> list[float]:
        return sorted((self.lower_side, self.upper_side))


def held_season(solved: Solved, k: int) -> Side:
    """Level k with the side's data, targets and purchases. Nesting is dropped, or it would forbid using more water."""
    side, decision = solved.side, solved.point.season(k)
    season = (
        side.with_targets(decision.targets).season(k).with_purchases(np.maximum(decision.bought, side.network.metered))
    )
    return replace(season, allocation_low=0 * season.allocation_low, allocation_high=side.capacity[np.newaxis])


def _season_values(season: Side, work: Work) -> tuple[list[float], list[float]]:
    """The value of each river's flow and of each canal's capacity. What is not used up is worth nothing."""

    def solved(side: Side) -> float:
        return best_decision(side, Effort.unhurried(side.network.case.settings, work)).value

    base = best_decision(season, Effort.unhurried(season.network.case.settings, work))
    step, slack = STEP * season.volume_scale, TOLERANCE * season.volume_scale
    noise = 1e-6 * max(1.0, float(season.shortage_cost.max()))

    def gain(field: str, position: int) -> float:
        more = getattr(season, field).copy()
        more[0, position] += step
        value = (solved(replace(season, **{field: more})) - base.value) / step
        return value if value > noise else 0.0

    allocation = base.point.allocation[0]
    spare_flow = season.deliverable[0] - season.network.per_river(allocation)
    return (
        [gain("flow", river) if spare < slack else 0.0 for river, spare in enumerate(spare_flow)],
        [
            gain("allocation_high", canal) if spare < slack else 0.0
            for canal, spare in enumerate(season.capacity - allocation)
        ],
    )


def water_values(outcome: Outcome, work: Work) -> list[WaterValue]:
    """Every river at every level, in the user's order, then each canal whose capacity is worth something."""
    network = outcome.upper.side.network
    case, count = network.case, len(network.levels)
    seasons = [held_season(solved, k) for solved in (outcome.lower, outcome.upper) for k in range(count)]
    found = work.batch("Water values", _season_values, seasons)
    rivers, canals = [], []
    for level in case.levels:
        lower, upper = found[network.level_number[level.name]], found[count + network.level_number[level.name]]
        for river in case.rivers:
            number = network.river_number[river.name]
            rivers.append(
                WaterValue(river.name, None, level.name, level.probability, lower[0][number], upper[0][number])
            )
        for canal, low, high in zip(network.canals, lower[1], upper[1], strict=True):
            if low or high:
                canals.append(WaterValue(canal.river, canal.crop, level.name, level.probability, low, high))
    return rivers + canals


def bottlenecks(values: list[WaterValue]) -> list[WaterValue]:
    """Most valuable first, by the middle of the two sides."""
    return sorted((value for value in values if value.pair[1] > 0), key=lambda value: -sum(value.pair))
