"""Whether a decision obeys the equations of docs/model.md, tested as they are written there and with no solver.

Each part tests its own equations. None of them looks at the model's matrix.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import CHECK_TOLERANCE, SUM_NOISE
from pysolver.water.answers.decision import Decision, demand, outflow, own_inflow, storage_before
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side

Excess = Mapping[str, Sequence[Array | Mask]]
"""For each family of equations: the volumes by which they are exceeded, or masks of those that are broken."""


class Audit:
    """A decision under test, with the figures that several parts need.

    Each `noise` is what a long sum may be out by. The outflows close the balance, so one that fails is negative.
    """

    def __init__(self, side: Side, decision: Decision) -> None:
        self.side = side
        self.decision = decision
        self.outflow = outflow(side, decision)
        promised = demand(side, decision.promises).sum(axis=1).max(axis=0)
        handled = own_inflow(side, decision) + decision.storage + storage_before(side, decision.storage)
        self.crop_noise = SUM_NOISE * promised
        self.canal_noise = self.crop_noise[side.network.canal_crop]
        self.river_noise = SUM_NOISE * side.network.with_all_above(handled)
        largest = max(float(promised.max()), float(decision.storage.max()), 1e-3 * CHECK_TOLERANCE * side.volume_scale)
        self._limit = CHECK_TOLERANCE * min(side.volume_scale, largest)

    def allows(self, excess: Array | Mask) -> bool:
        return bool(not excess.any() if excess.dtype == bool else (excess <= self._limit).all())


def in_all_periods(excess: Array) -> Array:
    """What is allowed is for the whole season, so that it cannot add up over the periods."""
    return np.asarray(np.maximum(excess, 0.0).sum(axis=1))


def violations(side: Side, decision: Decision) -> list[str]:
    """Name the families of equations that a decision breaks."""
    audit = Audit(side, decision)
    families = (family for excess in of_each_part("excess") for family in excess(audit).items())
    return [name for name, amounts in families if not all(map(audit.allows, amounts))]
