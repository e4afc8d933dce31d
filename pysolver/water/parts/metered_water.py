"""Water that a policy buys by the meter, period by period, up to each alternative's Volume for the year.

The check and the money are those of `purchases.py`, since a decision holds these purchases as it holds a plan's.
"""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, all_season
from pysolver.water.declaring.stocks import Stock
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.users import DEMAND, NO_SURPLUS

PURCHASED = Variables("purchased", "alternatives", in_answer=True, is_decided_now=True)

YEARLY_VOLUME = Rows("yearly_volume", "alternatives")

PURCHASED_SO_FAR = Stock(
    "purchased so far",
    opening=lambda side: np.zeros(len(side.network.alternatives)),
    carry=lambda side, before, decision: before + decision.used[0],
    resets_each_year=True,
    is_used=lambda side: side.buys_by_period,
)
STOCKS = [PURCHASED_SO_FAR]


def _left_to_buy(side: Side) -> Array:
    return all_season(np.maximum(side.supply - PURCHASED_SO_FAR.at_start(side), 0.0))


def declare(model: Declaration) -> None:
    """What is bought covers its user's demand in that period, and Σ_t W ≤ the Volume less what was bought already."""
    if not model.side.buys_by_period:
        return
    buyer = model.network.alternative_crop
    is_offered = model.calendar.has_demand[:, buyer] & (model.network.metered > 0)
    model.variables(PURCHASED, is_offered, earns=-all_season(model.side.price), user=buyer)
    model.add(DEMAND.at(buyer), PURCHASED)
    model.add(NO_SURPLUS.at(buyer), PURCHASED)
    model.rows(YEARLY_VOLUME, np.asarray(is_offered.any(axis=0)), at_most=_left_to_buy)
    model.add(YEARLY_VOLUME, PURCHASED)
