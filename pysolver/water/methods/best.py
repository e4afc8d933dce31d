"""The best checked decision for one side. With fixed targets the levels are independent, and are solved apart."""

from dataclasses import replace

import numpy as np

from pysolver.solving.satisfaction import Answer
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision, join, objective, season_benefits, weigh
from pysolver.water.data.sides import Side
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.huge_blocks import with_huge_blocks_decided
from pysolver.water.methods.seasons import solve_seasons
from pysolver.water.model.order import faults_of, is_ranked

UNLIKELY = 1e-3


def best_decision(side: Side, attempt: PlainAttempt, known: Decision | None = None) -> Answer[Decision]:
    """Find the best decision for a side.

    `known` is a decision from a similar side, to fall back on if time runs out.
    """
    if side.promises_are_fixed:
        return _solve_by_season(side, attempt, known)
    return with_huge_blocks_decided(side, attempt, known)


def serve_neglected_levels(side: Side, answer: Answer[Decision], attempt: PlainAttempt) -> Answer[Decision]:
    """Z hardly feels an unlikely level, or a good one when risk is weighed. Give those their best allocation too."""
    neglected = [k for k, probability in enumerate(side.probability) if probability < UNLIKELY or side.risk_weight]
    if not neglected:
        return answer
    seasons = [answer.point.season(k) for k in range(len(side.levels))]
    improved = solve_seasons(side.with_promises(answer.point.promises), neglected, attempt, answer.point)
    for k, season in zip(neglected, improved, strict=True):
        alone = side.season(k)
        own = objective(side.season(k), seasons[k])
        # One that is as good stays, since it may have been chosen among ties.
        is_better = season.value > own + 10 * ROUNDING * abs(own) or (
            is_ranked(side) and side.probability[k] < UNLIKELY
        )
        if is_better or faults_of(alone, seasons[k]):
            seasons[k] = season.point
    decision = join(seasons)
    timed_out = answer.timed_out or any(season.timed_out for season in improved)
    return replace(answer, point=decision, value=objective(side, decision), timed_out=timed_out)


def _solve_by_season(side: Side, attempt: PlainAttempt, known: Decision | None) -> Answer[Decision]:
    # A level that earns next to nothing would otherwise be solved to far more digits than the whole needs.
    near = attempt.gap * abs(objective(side, known)) / 4 if known and len(side.levels) > 1 else 0.0
    seasons = solve_seasons(side, list(range(len(side.levels))), replace(attempt, close_enough=near), known)
    decision = join([season.point for season in seasons])
    answer = Answer(
        decision,
        weigh(side, season_benefits(side, decision)),
        weigh(side, np.array([season.bound for season in seasons])),
        any(season.timed_out for season in seasons),
    )
    if answer.gap > attempt.gap + ROUNDING and attempt.absolute_gap is None and not answer.timed_out:
        # Gains at one level and losses at another cancel, so their relative gaps do not add up to the whole one's.
        return _solve_by_season(side, replace(attempt, absolute_gap=attempt.gap * abs(answer.value) / 2), decision)
    return answer
