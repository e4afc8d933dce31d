"""What river water is worth to each user, and which users it is worth the same to."""

from collections import defaultdict

import numpy as np

from pysolver.solving.arrays import Mask
from pysolver.water.data.sides import Side


def worth(side: Side, k: int = 0) -> list[float]:
    """SC − AC − TC of each m³ that a canal takes from its river, rounded so that canals that tie are equal."""
    values = (side.shortage_cost[k, side.network.canal_crop] - side.delivery_cost) * side.efficiency
    return [float(f"{value:.10g}") for value in values]


def tied_users(side: Side) -> Mask:
    """Whether a user's water is worth just what that of another user of its Priority is, by level and user."""
    network = side.network
    is_tied = np.zeros(side.shortage_cost.shape, dtype=bool)
    ranks = network.crop_rank if side.keeps_the_order else np.zeros_like(network.crop_rank)
    for k in range(len(side.levels)):
        if k and np.array_equal(side.shortage_cost[k], side.shortage_cost[k - 1]):
            is_tied[k] = is_tied[k - 1]
            continue
        users_by_worth = defaultdict(set)
        for user, value in zip(network.canal_crop.tolist(), worth(side, k), strict=True):
            users_by_worth[ranks[user], value].add(user)
        for users in users_by_worth.values():
            if len(users) > 1:
                is_tied[k, list(users)] = True
    return is_tied
