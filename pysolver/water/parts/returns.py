"""Water that finds its way back to a river: the users' returns, and the intakes' seepage."""

import numpy as np

from pysolver.water.declaring.declaration import Declaration
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.intakes import TAKEN
from pysolver.water.parts.rivers import BALANCE


def declare(model: Declaration) -> None:
    """Add what comes back to the balance of each river."""
    network = model.network
    # What was delivered before the model's first period is still on its way.
    model.supply(BALANCE, model.calendar.returning)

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
