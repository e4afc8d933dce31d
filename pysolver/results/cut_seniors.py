"""Where Cuts turns the order of priority upside down."""

import numpy as np

from pysolver.errors import first_few
from pysolver.results.reasons import solved_cases, when_in_words
from pysolver.solving.arrays import Array
from pysolver.tolerances import WORTH_SAYING
from pysolver.water.answers.decision import Decision, demand
from pysolver.water.answers.withheld import is_cut
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome

ADVICE = "If that is not meant, give the junior a row in Cuts too."


def _names(network: Network, users: Array) -> str:
    case = network.case
    chosen = (user for user in case.users if users[network.crop_number[user.name]])
    return first_few(case.name_of(user.priority) or user.name for user in chosen)


def juniors_ahead(side: Side, decision: Decision) -> tuple[str, str, Array]:
    """Name the seniors who are cut, and the juniors who meanwhile get a larger share, and mark the seasons."""
    network = side.network
    wanted = demand(side, decision.promises)
    delivered = network.surface_per_crop(decision.schedule)
    share = np.divide(delivered, wanted, out=np.full(wanted.shape, np.nan), where=wanted > 0)
    is_held_down = is_cut(side, decision)
    seniors = np.zeros(len(network.crops))
    juniors = np.zeros(len(network.crops))
    seasons = np.zeros(len(wanted))
    for senior in np.flatnonzero(is_held_down.any(axis=(0, 1))):
        is_ahead = (share > share[..., [senior]] + 10 * WORTH_SAYING) & is_held_down[..., [senior]]
        is_ahead &= network.crop_rank > network.crop_rank[senior]
        seniors[senior] = is_ahead.any()
        juniors += is_ahead.any(axis=(0, 1))
        seasons += is_ahead.any(axis=(1, 2))
    return _names(network, seniors), _names(network, juniors), seasons


def cut_seniors(outcome: Outcome) -> list[str]:
    """Warn of them in the first case that has any."""
    for name, solved in solved_cases(outcome) if outcome.upper.side.network.case.cuts else ():
        seniors, juniors, levels = juniors_ahead(solved.side, solved.point)
        if seniors:
            when = when_in_words(solved.side.network, levels > 0)
            return [
                f"A cut leaves {seniors} with a smaller share of demand than {juniors}, whose Priority is later, "
                f"{when} in the {name} case. {ADVICE}"
            ]
    return []
