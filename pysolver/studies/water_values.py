"""What more water is worth at a flow level, in the bad and the good case, with the promises held."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.check import TOLERANCE
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side, side_by_side
from pysolver.water.fast.shortcuts import FastEffort
from pysolver.water.methods.chain import margins_of
from pysolver.water.methods.seasons import solve_seasons
from pysolver.water.methods.three_methods import Outcome, Solved

# The extra water, as a share of a typical target: well above the solvers' rounding, well below any real volume.
STEP = 1e-3
MORE = 0.1
# A value is a small difference between two answers, so it needs more digits than a plan does.
WIDEST_GAP = 1e-4
Cases = tuple[float | None, float | None]


@dataclass(frozen=True)
class WaterValue:
    """In currency per m³, should the level occur. `crop` names a canal, and `intake` an intake.

    `value` is for one more m³, in the best period, with the purchases held. `tenth_more` is for a tenth more flow,
    with the purchases free.
    """

    river: str
    crop: str | None
    level: str
    probability: float
    value: Cases
    tenth_more: Cases = (None, None)
    intake: str | None = None

    @property
    def is_river(self) -> bool:
        return self.crop is None and self.intake is None

    @property
    def pair(self) -> list[float]:
        known = [end for end in self.value if end is not None] or [0.0]
        return [min(known), max(known)]


def free_season(solved: Solved, k: int) -> Side:
    return solved.side.with_promises(solved.point.promises).season(k)


def _season_values(job: tuple[Solved, int], work: Work) -> list[list[float]]:
    """By river, a m³ more and a tenth more; by canal and by intake, a m³ more."""
    (solved, k), free = job, free_season(*job)
    held = free.with_purchases(np.maximum(solved.point.season(k).bought, free.network.metered))
    settings = replace(free.network.case.settings, gap=min(free.network.case.settings.gap, WIDEST_GAP))
    step, slack = STEP * free.volume_scale, TOLERANCE * free.volume_scale
    noise = 1e-6 * float(free.shortage_cost.max())
    flows, canals = free.flow[0].sum(axis=0), np.arange(len(held.capacity))

    def solved_apart(seasons: list[Side]) -> list[Answer[Decision]]:
        effort = FastEffort.starting_now(settings, work)
        return solve_seasons(side_by_side(seasons), list(range(len(seasons))), effort, None) if seasons else []

    def gains(before: float, extras: Array, changed: Callable[[int], Side]) -> list[float]:
        places, per_unit = np.flatnonzero(extras).tolist(), np.zeros(len(extras))
        after = np.array([answer.value for answer in solved_apart([changed(at) for at in places])])
        per_unit[places] = (after - before) / extras[places]
        return [value if (abs(value) if free.is_ranked else value) > noise else 0.0 for value in per_unit.tolist()]

    def more_flow(river: int) -> Side:
        return free.with_flow(free.flow * (1 + MORE * (np.arange(len(flows)) == river)))

    def wider(canal: int) -> Side:
        return replace(held, allocation_high=held.allocation_high + step * (canals == canal))

    base, free_base = solved_apart([held, free])
    submodel, margins = margins_of(held, FastEffort.starting_now(settings, work))
    balances, intakes = submodel.layout.rows["balance"][0], submodel.layout.rows["intake_capacity"][0]
    peaks = submodel.layout.columns["taken"][0].T.tolist()
    return [
        [max(margins.of_rows([row], step) for row in by_period) for by_period in balances.T.tolist()],
        gains(free_base.value, MORE * flows, more_flow),
        gains(base.value, step * (held.capacity - base.point.allocation[0] < slack), wider),
        [
            max(margins.of_rows([row], step), *(margins.of_highs([column], step) for column in its))
            for row, its in zip(intakes.tolist(), peaks, strict=True)
        ],
    ]


def water_values(outcome: Outcome, work: Work) -> list[WaterValue]:
    """Every river at every level, in the user's order, then each canal or intake whose limit is worth something."""
    network = outcome.upper.side.network
    jobs = [(solved, k) for solved in outcome.cases if solved for k in range(len(network.levels))]
    found = dict(zip(jobs, work.batch("Water values", _season_values, jobs), strict=True))

    def cases(k: int, kind: int, position: int) -> Cases:
        bad, good = (found[solved, k][kind][position] if solved else None for solved in outcome.cases)
        return bad, good

    rivers, canals = [], []
    for level in network.case.levels:
        k = network.level_number[level.name]
        for river in network.case.rivers:
            one_more, tenth_more = (cases(k, kind, network.river_number[river.name]) for kind in (0, 1))
            rivers.append(WaterValue(river.name, None, level.name, level.probability, one_more, tenth_more))
        for number, canal in enumerate(network.canals):
            if any(value := cases(k, 2, number)):
                canals.append(WaterValue(canal.river, canal.crop, level.name, level.probability, value))
        for number, intake in enumerate(network.intakes):
            if any(value := cases(k, 3, number)):
                canals.append(WaterValue(intake.river, None, level.name, level.probability, value, intake=intake.name))
    return rivers + canals


def bottlenecks(values: list[WaterValue]) -> list[WaterValue]:
    """Most valuable first, by the middle of the two cases."""
    return sorted((value for value in values if value.pair[1] > 0), key=lambda value: -sum(value.pair))
