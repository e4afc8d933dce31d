"""The share of the objective that the Risk weight gives to the worst seasons."""

import numpy as np

from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows, Variables

THRESHOLD = Variables("tail_threshold")
EXCESS = Variables("tail_excess")

TAIL = Rows("tail")


def typical_money(side: Side) -> float:
    """The size of what a typical promise earns or loses, by which the solver's tolerances are set."""
    volumes = side.calendar.promise_volume
    benefits = np.abs(side.earnings)[volumes > 0] / volumes[volumes > 0]
    price = max(np.median(side.shortage_cost), np.median(benefits) if len(benefits) else 0)
    return side.volume_scale * float(price) / 4


def declare_risk(model: Declaration) -> None:
    """CVaR as an LP: the mean of the worst α share of costs is min over t of t + Σ_k p_k max(0, cost_k − t) / α.

    What all levels share earns the same in each, and so stays out of it.
    """
    side = model.side
    money = typical_money(model.side)
    once = np.ones(1, dtype=bool)
    model.rows(TAIL, once, at_most=0.0)
    for table, variables in model.all_variables.items():
        if np.ndim(variables.earns) or variables.earns:
            model.add(TAIL, table, np.where(model.is_shared(table), 0.0, np.negative(variables.earns)))
    weight = side.risk_weight * side.probability[:, None, None] / side.risk_tail
    model.variables(THRESHOLD, once, low=-np.inf, unit=money, shared=once, risk_term=-side.risk_weight)
    model.variables(EXCESS, once, unit=money, risk_term=-weight)
    model.add(TAIL, THRESHOLD, -1.0)
    model.add(TAIL, EXCESS, -1.0)
