"""What drains from the aquifers. They store water as dams do, and their wells are canals."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import Decision, drained
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.parts.dams import START, STORAGE
from pysolver.water.parts.rivers import BALANCE


def _reaching_rivers(side: Side, by_aquifer: Array) -> Array:
    """Move each aquifer's figure to the river that it drains into."""
    network = side.network
    arriving = np.zeros_like(by_aquifer)
    np.add.at(arriving.T, network.drained_into, by_aquifer.T[network.draining])
    return arriving


def declare(model: Declaration) -> None:
    """δ (V_t−1 − Dead storage) leaves an aquifer, and enters the river that it flows into."""
    share = model.calendar.drainage
    if not share.any():
        return
    aquifers = np.flatnonzero(share.any(axis=0))
    network = model.network
    for rivers, sources, sign in ((aquifers, aquifers, 1.0), (network.drained_into, network.draining, -1.0)):
        own = sign * share[:, sources]
        model.add(BALANCE.at(rivers), STORAGE.at(sources).earlier(1), own)
        model.add(BALANCE.at(rivers).in_period(0), START.at(sources), own[0] * model.has_no_year_before)
    below_dead = share * model.calendar.dead
    model.supply(BALANCE, below_dead - _reaching_rivers(model.side, below_dead))


def inflow(side: Side, decision: Decision) -> Array | float:
    return _reaching_rivers(side, drained(side, decision.storage)) if len(side.network.draining) else 0.0
