"""The rivers, and the water balance of each in each period.

Other parts add their own terms to it: what leaves a river counts as positive, and what enters as negative.
"""

import numpy as np

from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows, Variables

OUTFLOW = Variables("outflow", "rivers")  # O
SATISFACTION = Variables("satisfaction")  # λ of the fuzzy method

BALANCE = Rows("balance", "rivers")


def declare(model: Declaration) -> None:
    """Each river balances: O − Σ_upstream O + all that is taken or stored = Q, where Q falls as λ rises."""
    side = model.side
    tight = model.options.tight
    everywhere = model.in_each_period(np.ones(len(model.network.rivers), dtype=bool))
    once = np.ones(1, dtype=bool)
    model.variables(SATISFACTION, once, high=model.options.cap if tight else 0.0, unit=1.0, shared=once)
    model.variables(OUTFLOW, everywhere, low=-model.slack_in_a_period)
    model.equations(BALANCE, everywhere, equal=lambda side: side.flow)
    model.add(BALANCE, OUTFLOW)
    model.add(BALANCE, SATISFACTION, side.flow - tight.flow if tight else 0.0)
    above, below = model.network.confluences
    model.add(BALANCE.at(below), OUTFLOW.at(above), -1.0)


def excess(audit: Audit) -> Excess:
    return {"balance": [in_all_periods(-audit.outflow - audit.river_noise)]}
