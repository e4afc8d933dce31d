"""The turbines, which earn from what a dam lets pass."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import Decision, turbined
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW

TURBINED = Variables("turbined", "rivers")  # H

TURBINE = Rows("turbine", "rivers")


def declare(model: Declaration) -> None:
    """A turbine takes no more than the outflow: H ≤ O. The Turbine flow is a bound."""
    value = model.side.rules.power_value
    if not (pays := model.at_any_level(value > 0)).any():
        return
    model.variables(TURBINED, pays, high=model.calendar.turbine_flow, earns=value)
    model.rows(TURBINE, pays, at_most=model.slack_in_a_period)
    model.add(TURBINE, TURBINED)
    model.add(TURBINE, OUTFLOW, -1.0)


def money(side: Side, decision: Decision) -> Array | float:
    """What the power earns at each level."""
    value = side.rules.power_value
    return np.asarray((turbined(side, decision) * value).sum(axis=(1, 2))) if value.any() else 0.0


def most_earned(side: Side) -> float:
    all_there_is = side.flow.sum(axis=(1, 2)).max() + side.calendar.capacity.sum()
    return float((side.rules.power_value.max(axis=0) * np.minimum(side.calendar.turbine_flow, all_there_is)).sum())
