"""The turbines, which earn from what a dam lets pass."""

from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW

TURBINED = Variables("turbined", in_answer=False, is_decided_now=False)  # H

TURBINE = Rows("turbine")


def declare(model: Declaration) -> None:
    """A turbine takes no more than the outflow: H ≤ O. The Turbine flow is a bound."""
    calendar = model.calendar
    if not (pays := calendar.power_value > 0).any():
        return
    model.variables(TURBINED, pays, high=calendar.turbine_flow, earns=calendar.power_value)
    model.rows(TURBINE, pays, at_most=model.slack_in_a_period)
    model.add(TURBINE, TURBINED)
    model.add(TURBINE, OUTFLOW, -1.0)
