"""When each area or target is decided."""

import numpy as np

from pysolver.case.water import Field
from pysolver.solving.arrays import Index
from pysolver.water.data.network import Network


def due_periods(network: Network) -> Index:
    """The period in which each promise is chosen. −1 for one that keeps the plan's."""

    def due(crop: int) -> int:
        row = network.crops[crop]
        if isinstance(row, Field) and row.is_perennial:
            return -1
        if row.decide_by:
            return network.period_number[row.decide_by]
        return max(network.first_periods[crop] - 1, 0) if isinstance(row, Field) else 0

    return np.where(network.is_promise, list(map(due, network.promise_crop.tolist())), -1)
