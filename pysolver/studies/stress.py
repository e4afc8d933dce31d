"""The stress test: hold the targets, draw a season, and manage it as well as can be done."""

import random
from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.fuzzy import Fuzzy
from pysolver.solving.effort import Effort
from pysolver.solving.solver import Array
from pysolver.solving.work import Work
from pysolver.water.decision import TOLERANCE, unmet
from pysolver.water.infeasibility import least_missing
from pysolver.water.network import Network
from pysolver.water.optimise import InfeasibleSideError, best_decision
from pysolver.water.sides import Side, crisp_side, uniform_reading


@dataclass(frozen=True, eq=False)
class Season:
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
    """Every uncertain value uniformly from its core, once: a block's volume is the same to use and to pay for."""
    drawn: dict[int, float] = {}

    def pick(value: Fuzzy) -> float:
        if value.low == value.high:
            return value.low
        return drawn.setdefault(id(value), generator.uniform(value.low, value.high))

    return crisp_side(network, uniform_reading(pick))


def manage_season(season: Side, work: Work) -> Season:
    """A season that cannot meet the minimum supplies comes as near to them as it can, and still counts."""
    network, missed = season.network, False
    effort = Effort.starting_now(network.case.settings, work)
    try:
        answer = best_decision(season, effort)
    except InfeasibleSideError:
        promised, missing = network.per_crop(season.target_low), least_missing(season, work)[0]
        excused = missing + 0.1 * TOLERANCE * season.volume_scale
        lowered = season.minimum_supply - excused / np.where(promised > 0, promised, 1.0)
        season, missed = replace(season, minimum_supply=np.maximum(lowered, 0.0)), True
        answer = best_decision(season, effort)
    short = unmet(season, answer.point)[0]
    short = np.where(short > TOLERANCE * season.volume_scale, short, 0.0)
    return Season(answer.value * network.case.settings.volume_unit, short, missed, answer.timed_out)


def stress_test(network: Network, targets: dict[str, Array], work: Work) -> list[Trial]:
    """Each draw has a generator of its own, so the result does not depend on the number of cores."""
    settings = network.case.settings

    def draw(number: int, quiet: Work) -> list[Season]:
        generator = random.Random(f"{settings.stress_seed} {number}")
        side = drawn_side(network, generator)
        season = side.season(generator.choices(side.levels, side.probability.tolist())[0])
        distinct = {promise.tobytes(): promise for promise in targets.values()}
        managed = {key: manage_season(season.with_targets(promise), quiet) for key, promise in distinct.items()}
        return [managed[promise.tobytes()] for promise in targets.values()]

    draws = work.batch("Stress test", draw, range(settings.stress_draws))
    return [
        Trial(
            method,
            network.per_crop(targets[method]),
            np.array([season.benefit for season in seasons]),
            np.array([season.unmet for season in seasons]),
            sum(season.missed_minimum for season in seasons),
            any(season.timed_out for season in seasons),
        )
        for method, seasons in zip(targets, zip(*draws, strict=True), strict=True)
    ]
