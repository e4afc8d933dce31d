"""The stress test: hold the targets, draw a season, and manage it as well as can be done."""

import random
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.settings import Settings
from pysolver.solving.arrays import Array
from pysolver.solving.running.helpers import spread
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import CHECK_TOLERANCE, ROUNDING
from pysolver.water.answers.decision import Decision, join, unmet
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side, crisp_side, side_by_side, uniform_picks
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.fullest_dams import with_ties_settled
from pysolver.water.methods.no_plan import as_near_as_can_be, least_missing
from pysolver.water.methods.one_milp import InfeasibleSideError, solve_whole
from pysolver.water.methods.seasons import lots_of
from pysolver.water.methods.sharing import levels_to_share

# Far below the noise of drawing a few hundred seasons.
LEAST_GAP = 1e-4


@dataclass(frozen=True, eq=False)
class Season:
    """How one drawn season went."""

    benefit: float
    unmet: Array
    missed_minimum: bool
    timed_out: bool


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's targets over all the draws. Arrays run over draws, then over the network's crops."""

    method: str
    crop_targets: Array
    benefits: Array
    unmet: Array
    minimum_failures: int
    timed_out: bool


def drawn_side(network: Network, generator: random.Random) -> Side:
    """Every uncertain value uniformly from its core, once: a block's volume is the same to use and to pay for.

    A river's periods rise and fall together, since a level's range is that of whole seasons.
    """
    drawn: dict[object, float] = {}
    season_of = {id(row.flow): (row.river, row.level) for row in network.flows}

    def pick(value: Fuzzy) -> float:
        if value.low == value.high:
            return value.low
        share = drawn.setdefault(season_of.get(id(value), id(value)), generator.random())
        return value.low + (value.high - value.low) * share

    return crisp_side(network, uniform_picks(pick))


def stress_gap(settings: Settings) -> float:
    return max(settings.gap, LEAST_GAP)


def _attempt(side: Side, work: Work) -> FastAttempt:
    settings = side.network.case.settings
    return replace(FastAttempt.starting_now(settings, work), gap=stress_gap(settings))


def _shared(season: Side, answer: Answer[Decision], work: Work) -> Answer[Decision]:
    if not levels_to_share(season, answer.point).any():
        return answer
    return with_ties_settled(season, answer, _attempt(season, work))


def _on_its_own(season: Side, work: Work) -> tuple[Answer[Decision], bool]:
    """A season that cannot meet the minimum supplies comes as near to them as it can. Says whether it missed them."""
    attempt = _attempt(season, work)
    try:
        return _shared(season, solve_whole(season, attempt), work), False
    except InfeasibleSideError:
        missing = least_missing(season, work)
        eased = as_near_as_can_be(season, missing)
        return _shared(eased, solve_whole(eased, attempt), work), bool(missing.supply.any())


def manage_seasons(side: Side, work: Work) -> list[Season]:
    """One for each level, with the promises held."""
    proven = _attempt(side, work).proven_seasons(side)
    managed = [
        (_shared(season, proven[k], work), False) if k in proven else _on_its_own(season, work)
        for k, season in enumerate(map(side.season, range(len(side.levels))))
    ]
    shortages = unmet(side, join([answer.point for answer, _ in managed])).sum(axis=1)
    shortages = np.where(shortages > CHECK_TOLERANCE * side.volume_scale, shortages, 0.0)
    unit = side.network.case.settings.volume_unit
    return [
        Season(answer.value * unit, short, missed, answer.timed_out)
        for (answer, missed), short in zip(managed, shortages, strict=True)
    ]


def _drawn_season(network: Network, number: int) -> Side:
    """Draw one season at random. Each draw has a generator of its own, so the result does not depend on who does it."""
    generator = random.Random(f"{network.case.settings.stress_seed} {number}")
    side = drawn_side(network, generator)
    return side.season(generator.choices(side.levels, side.probability.tolist())[0])


def _draws(network: Network, distinct: list[Array], numbers: range, work: Work) -> list[tuple[Season, ...]]:
    drawn = side_by_side([_drawn_season(network, number) for number in numbers])
    return list(zip(*(manage_seasons(drawn.with_promises(promises), work) for promises in distinct), strict=True))


def stress_test(network: Network, targets: dict[str, Array], work: Work) -> list[Trial]:
    """Try each method's promises in the same drawn seasons.

    Methods whose promises are the same, but for the solver's rounding, share their seasons.
    """
    count = network.case.settings.stress_draws
    promised = list(targets.values())
    first_like = [
        next(at for at, other in enumerate(promised) if np.allclose(promises, other, ROUNDING, 0))
        for promises in promised
    ]
    kinds = sorted(set(first_like))
    lots = lots_of(network, count)
    done = spread(
        "Stress test", partial(_draws, network, [promised[at] for at in kinds]), lots, work, count / len(lots)
    )
    draws = [[seasons[kinds.index(at)] for at in first_like] for lot in done for seasons in lot]
    return [
        Trial(
            method,
            network.promised(targets[method]),
            np.array([season.benefit for season in seasons]),
            np.array([season.unmet for season in seasons]),
            sum(season.missed_minimum for season in seasons),
            any(season.timed_out for season in seasons),
        )
        for method, seasons in zip(targets, zip(*draws, strict=True), strict=True)
    ]
