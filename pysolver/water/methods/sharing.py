"""Users to whom water is worth the same share it in proportion. The model's Z alone would favour any one of them."""

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.matrix import Matrix
from pysolver.solving.repeated.even_shares import EvenShares
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision, demand, unmet
from pysolver.water.data.sides import Side
from pysolver.water.data.worth import tied_users
from pysolver.water.model.layout import Layout
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.users import UNMET

# In typical promises. A higher bound was typed for "no limit", and is no measure of a fair share.
LARGEST_CLAIM = 1e3


def levels_to_share(side: Side, decision: Decision) -> Mask:
    """Mark the levels at which a user who ties gets less from the rivers than it asks for."""
    lacking = (unmet(side, decision) + decision.topped_up).sum(axis=1)
    return np.asarray((tied_users(side) & (lacking > ROUNDING * side.volume_scale)).any(axis=1))


def of_promises(side: Side, layout: Layout, matrix: Matrix) -> EvenShares:
    """Even out the promises that are free, each as a share of its upper bound."""
    volumes = side.calendar.promise_volume
    is_free = (side.promise_low < side.promise_high) & (volumes > 0)
    chosen = np.flatnonzero(is_free & tied_users(side)[:, side.network.promise_crop].any(axis=0))
    claims = np.minimum(side.promise_high[chosen], LARGEST_CLAIM * side.volume_scale / volumes[chosen])
    return EvenShares(matrix, layout.promises[chosen], claims, np.zeros_like(chosen))


def of_shortages(side: Side, layout: Layout, matrix: Matrix, promises: Array) -> EvenShares:
    """Even out what is unmet at each level, as a share of each user's demand in each period."""
    wanted = demand(side, promises)
    k, t, user = np.nonzero((wanted > 0) & tied_users(side)[:, None])
    return EvenShares(matrix, layout.in_copies(UNMET, len(side.levels))[k, t, user], wanted[k, t, user], k)


def of_deliveries(side: Side, layout: Layout, matrix: Matrix, promises: Array) -> EvenShares:
    """Even out what the rivers bring.

    Among users who can buy, equal shortages may still leave open who gets river water and who buys.
    """
    network = side.network
    wanted = demand(side, promises)[..., network.canal_crop]
    can_buy = np.isin(network.canal_crop, network.alternative_crop)
    k, t, canal = np.nonzero((wanted > 0) & can_buy & tied_users(side)[:, None, network.canal_crop])
    return EvenShares(matrix, layout.in_copies(ALLOCATION, len(side.levels))[k, t, canal], wanted[k, t, canal], k)
