"""How the side that is solved second is tied to the first one's answer."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.solving.arrays import Mask
from pysolver.solving.satisfaction import Aspiration
from pysolver.water.answers.decision import Decision, demand
from pysolver.water.data.sides import Side


@dataclass(frozen=True, eq=False)
class SecondSide:
    """The side that is solved second, nested in the first.

    Under the fuzzy method its flows fall towards those of `tight` as λ rises to `cap`, to meet the `aspiration`.
    """

    side: Side
    is_upper: bool
    tight: Side | None = None
    cap: float = 0.0
    aspiration: Aspiration | None = None

    def at(self, degree: float) -> "SecondSide":
        return replace(self, side=self.side.towards(self.tight, degree)) if self.tight else self

    def with_purchases_nested(self, first: Decision, levels: Mask) -> Side:
        """The lower side buys all that the upper does."""
        side = self.side
        at = levels[:, None]
        if not self.is_upper:
            return replace(side, bought_low=np.where(at, first.bought, side.bought_low))
        # Keeping a metered source open costs the lower side nothing, so it counts as bought there.
        return replace(side, bought_high=np.where(at, np.maximum(first.bought, side.network.metered), side.bought_high))

    def nested(self, first: Decision, levels: Mask) -> Side:
        """The same promises. At `levels`, the lower side also gets no more than the upper in a season, by each canal
        with a Target, or in all where a user has a canal with none.
        """
        side = self.with_purchases_nested(first, levels).with_promises(first.promises)
        network = self.side.network
        # Elsewhere a bound that cannot bind takes its place, so that all levels have models of one shape.
        at = levels[:, None]
        is_pooled = network.is_pooled
        most = 0.0 if self.is_upper else 1.0
        of_canals = np.where(at, first.allocation, most * first.targets)
        of_crops = np.where(at, network.per_crop(first.allocation), most * demand(side, first.promises).sum(axis=1))
        if self.is_upper:
            of_canals = of_canals * ~is_pooled[network.canal_crop]
            return replace(side, allocation_low=of_canals, field_low=of_crops * is_pooled, is_nested_above=True)
        of_canals = np.minimum(side.allocation_high, np.where(is_pooled[network.canal_crop], np.inf, of_canals))
        return replace(side, allocation_high=of_canals, field_high=np.where(is_pooled, of_crops, np.inf))
