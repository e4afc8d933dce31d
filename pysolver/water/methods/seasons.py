"""With the promises held, each level is a season of its own."""

import numpy as np

from pysolver.solving.satisfaction import Answer
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.one_milp import InfeasibleSideError, solve_whole

# A lot of about this size spreads the cost of each call over many seasons, and is still a small LP.
ALLOCATIONS_IN_A_LOT = 1200
MOST_IN_A_LOT = 50


def lots_of(network: Network, count: int) -> list[range]:
    size = int(np.clip(ALLOCATIONS_IN_A_LOT // (len(network.canals) * len(network.periods)), 1, MOST_IN_A_LOT))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def solve_seasons(
    side: Side, which: list[int], attempt: PlainAttempt, known: Decision | None
) -> list[Answer[Decision]]:
    """Solve some levels one by one, with the promises held."""
    answers = {which[at]: answer for at, answer in attempt.portion(0.5).proven_seasons(side.at_levels(which)).items()}
    left = [k for k in which if k not in answers]

    def solve(position: int) -> Answer[Decision]:
        # Most levels are quick, so a hard one may take more than an even share of the time.
        k = left[position]
        even = attempt.work.cores / (len(left) - position)
        share = min(1.0, max(even, min(3 * even, 0.5)))
        return solve_whole(side.season(k), attempt.portion(share), known.season(k) if known else None)

    try:
        answers |= zip(left, attempt.work.map(solve, range(len(left))), strict=True)
    except InfeasibleSideError:
        raise InfeasibleSideError(side) from None
    return [answers[k] for k in which]
