"""Water that finds its way back to a river: the users' returns, and the intakes' seepage."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import Decision, returned
from pysolver.water.data.sides import RETURNING, Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.stocks import Stock
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.intakes import TAKEN
from pysolver.water.parts.rivers import BALANCE


def _still_on_the_way(side: Side, before: Array, decision: Decision) -> Array:
    periods = decision.schedule.shape[1]
    schedule = np.zeros((1, periods + len(before), decision.schedule.shape[2]))
    schedule[:, :periods] = decision.schedule
    arriving: Array = returned(side, schedule)[0]
    arriving[: len(before)] += before
    return arriving[periods:]


ON_THE_WAY = Stock(
    RETURNING,  # by period from now, and by river
    opening=lambda side: np.zeros((side.network.longest_delay, len(side.network.rivers))),
    carry=_still_on_the_way,
    is_used=lambda side: side.network.longest_delay > 0,
)
STOCKS = [ON_THE_WAY]


def declare(model: Declaration) -> None:
    """Add what comes back to the balance of each river."""
    network = model.network
    # What was delivered before the model's first period is still on its way.
    model.supply(BALANCE, lambda side: side.returning)

    # A river gains Σ share × A, from so many periods before.
    if network.returns:
        canal, river, delay, share = map(np.array, zip(*network.returns, strict=True))
        for lag, arrives in model.calendar.arrivals(delay):
            model.add(BALANCE.at(river), ALLOCATION.at(canal).earlier(lag), -share * arrives)

    # And it gains Σ X − Σ A of each intake that seeps to it.
    if network.seepage:
        intake, river, delay, _ = map(np.array, zip(*network.seepage, strict=True))
        for lag, arrives in model.calendar.arrivals(delay):
            model.add(BALANCE.at(river), TAKEN.at(intake).earlier(lag), -arrives)
        seep, canal = np.nonzero(intake[:, None] == network.canal_intake)
        for lag, arrives in model.calendar.arrivals(delay[seep]) if len(seep) else ():
            model.add(BALANCE.at(river[seep]), ALLOCATION.at(canal).earlier(lag), arrives)


def inflow(side: Side, decision: Decision) -> Array:
    return side.returning + returned(side, decision.schedule)
