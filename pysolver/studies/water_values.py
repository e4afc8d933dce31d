"""What more water is worth at a flow level, in the bad and the good case, with the promises held."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import CHECK_TOLERANCE, NEGLIGIBLE
from pysolver.water.answers.decision import Decision
from pysolver.water.answers.missed import missed
from pysolver.water.answers.withheld import dust_of
from pysolver.water.data.sides import Side, side_by_side
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.chain import margins_of
from pysolver.water.methods.seasons import solve_seasons
from pysolver.water.methods.three_methods import Outcome, Solved
from pysolver.water.model.order import is_ranked
from pysolver.water.parts.intakes import INTAKE_CAPACITY, TAKEN
from pysolver.water.parts.rivers import BALANCE

# The extra water, as a share of a typical target: well above the solvers' rounding, well below any real volume.
STEP = 1e-3
MORE = 0.1
# A value is a small difference between two answers, so it needs more digits than a plan does.
WIDEST_GAP = 1e-4
Cases = tuple[float | None, float | None]


class MissedRule(NamedTuple):
    """A rule that is missed on a river."""

    name: str
    river: str


@dataclass(frozen=True)
class WaterValue:
    """What more water is worth in currency per m³, should the level occur.

    `crop` names a canal, and `intake` an intake.

    `value` is for one more m³, in the best period, with the purchases held. `tenth_more` is for a tenth more flow,
    with the purchases free. `goes_to` are the rules that would then be missed by less.
    """

    river: str
    crop: str | None
    level: str
    probability: float
    value: Cases
    tenth_more: Cases = (None, None)
    intake: str | None = None
    goes_to: tuple[MissedRule, ...] = ()

    @property
    def is_river(self) -> bool:
        return self.crop is None and self.intake is None

    @property
    def pair(self) -> list[float]:
        known = [end for end in self.value if end is not None] or [0.0]
        return [min(known), max(known)]


def free_season(solved: Solved, k: int) -> Side:
    return solved.side.with_promises(solved.point.promises).season(k)


@dataclass(frozen=True)
class _SeasonValues:
    """The values of water at one flow level, in one case."""

    one_more: list[float]  # by river
    tenth_more: list[float]  # by river
    goes_to: list[list[MissedRule]]  # by river
    of_canals: list[float]
    of_intakes: list[float]


def _missed_less(side: Side, before: Decision, wetter: Side, after: Decision) -> list[MissedRule]:
    if not is_ranked(side):
        return []
    missed_after = missed(wetter, after)
    return [
        MissedRule(rule, side.network.rivers[river].name)
        for rule, volumes in missed(side, before).items()
        for river in np.flatnonzero((volumes - missed_after[rule]).sum(axis=(0, 1)) > dust_of(side)).tolist()
    ]


def _season_values(job: tuple[Solved, int], work: Work) -> _SeasonValues:
    """Work out what more water and more capacity are worth at one flow level."""
    (solved, k) = job
    free = free_season(*job)
    held = free.with_purchases(np.maximum(solved.point.season(k).bought, free.network.metered))
    settings = replace(free.network.case.settings, gap=min(free.network.case.settings.gap, WIDEST_GAP))
    step = STEP * free.volume_scale
    slack = CHECK_TOLERANCE * free.volume_scale
    noise = NEGLIGIBLE * float(free.shortage_cost.max())
    flows = free.flow[0].sum(axis=0)
    canals = np.arange(len(held.capacity))

    def solved_apart(seasons: dict[int, Side]) -> dict[int, Answer[Decision]]:
        if not seasons:
            return {}
        together = side_by_side(list(seasons.values()))
        attempt = FastAttempt.starting_now(settings, work)
        return dict(zip(seasons, solve_seasons(together, list(range(len(seasons))), attempt, None), strict=True))

    def gains(before: float, extras: Array, after: dict[int, Answer[Decision]]) -> list[float]:
        per_unit = [
            (after[at].value - before) / extra if at in after else 0.0 for at, extra in enumerate(extras.tolist())
        ]
        return [value if (abs(value) if is_ranked(free) else value) > noise else 0.0 for value in per_unit]

    base, free_base = solved_apart({0: held, 1: free}).values()
    wetter = {
        river: free.with_flow(free.flow * (1 + MORE * (np.arange(len(flows)) == river)))
        for river in np.flatnonzero(flows).tolist()
    }
    wider = {
        canal: replace(held, allocation_high=held.allocation_high + step * (canals == canal))
        for canal in np.flatnonzero(held.capacity - base.point.allocation[0] < slack).tolist()
    }
    with_more_flow = solved_apart(wetter)
    layout, margins = margins_of(held, FastAttempt.starting_now(settings, work))
    balances = layout.rows[BALANCE][0]
    intakes = []
    peaks = []
    if held.network.intakes:
        intakes = layout.rows[INTAKE_CAPACITY][0].tolist()
        peaks = layout.columns[TAKEN][0].T.tolist()
    return _SeasonValues(
        one_more=[max(margins.of_rows([row], step) for row in by_period) for by_period in balances.T.tolist()],
        tenth_more=gains(free_base.value, MORE * flows, with_more_flow),
        goes_to=[
            _missed_less(free, free_base.point, wetter[river], with_more_flow[river].point) if river in wetter else []
            for river in range(len(flows))
        ],
        of_canals=gains(base.value, np.full(len(canals), step), solved_apart(wider)),
        of_intakes=[
            max(margins.of_rows([row], step), *(margins.of_highs([column], step) for column in columns))
            for row, columns in zip(intakes, peaks, strict=True)
        ],
    )


def water_values(outcome: Outcome, work: Work) -> list[WaterValue]:
    """Every river at every level, in the user's order, then each canal or intake whose limit is worth something."""
    network = outcome.upper.side.network
    jobs = [(solved, k) for solved in outcome.cases if solved for k in range(len(network.levels))]
    found = dict(zip(jobs, work.batch("Water values", _season_values, jobs), strict=True))

    def cases(k: int, kind: str, position: int) -> Cases:
        bad, good = (getattr(found[solved, k], kind)[position] if solved else None for solved in outcome.cases)
        return bad, good

    rivers = []
    canals = []
    for level in network.case.levels:
        k = network.level_number[level.name]
        for river in network.case.rivers:
            at = network.river_number[river.name]
            rules = dict.fromkeys(rule for solved in outcome.cases if solved for rule in found[solved, k].goes_to[at])
            values = cases(k, "one_more", at), cases(k, "tenth_more", at)
            rivers.append(WaterValue(river.name, None, level.name, level.probability, *values, goes_to=tuple(rules)))
        for number, canal in enumerate(network.canals):
            if any(value := cases(k, "of_canals", number)):
                canals.append(WaterValue(canal.river, canal.crop, level.name, level.probability, value))
        for number, intake in enumerate(network.intakes):
            if any(value := cases(k, "of_intakes", number)):
                canals.append(WaterValue(intake.river, None, level.name, level.probability, value, intake=intake.name))
    return rivers + canals


def bottlenecks(values: list[WaterValue]) -> list[WaterValue]:
    """List the limits that are worth something, most valuable first by the middle of the two cases."""
    return sorted((value for value in values if value.pair[1] > 0), key=lambda value: -sum(value.pair))
