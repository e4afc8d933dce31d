"""The turbines, which earn from what a dam lets pass."""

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
