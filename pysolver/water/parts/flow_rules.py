"""What must be left in a river: its Environmental flow, and its Required flow."""

from collections.abc import Iterator

from pysolver.case.rules import REQUIRED_FLOW
from pysolver.water.answers.missed import missed_in_all
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW, SATISFACTION

BELOW_REQUIRED = Variables("below_required", in_answer=False, is_decided_now=False)

ENVIRONMENT, REQUIRED = Rows("environment"), Rows("required")


def _has_a_required_flow(side: Side) -> bool:
    return side.keeps_the_order and bool(side.calendar.required_flow.any())


def declare(model: Declaration) -> None:
    if model.calendar.environmental_flow.any():
        _environment(model)
    if _has_a_required_flow(model.side):
        _required(model)


def _environment(model: Declaration) -> None:
    """The river keeps its Environmental flow, up to its natural flow: O ≥ min(both). That falls as λ rises."""
    least, tight = model.side.environment, model.options.tight
    model.rows(ENVIRONMENT, model.calendar.environmental_flow > 0, at_least=least - model.slack_in_a_period)
    model.add(ENVIRONMENT, OUTFLOW)
    model.add(ENVIRONMENT, SATISFACTION, least - tight.environment if tight else 0.0)


def _required(model: Declaration) -> None:
    """The river gets its Required flow, or misses it: O + missed ≥ Required flow."""
    required = model.calendar.required_flow
    model.variables(BELOW_REQUIRED, required > 0)
    model.rows(REQUIRED, required > 0, at_least=required)
    model.add(REQUIRED, OUTFLOW)
    model.add(REQUIRED, BELOW_REQUIRED)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    if _has_a_required_flow(side):
        yield Link(
            "required_flow",
            Order.REQUIRED_FLOW,
            lambda decision: -missed_in_all(side, decision, REQUIRED_FLOW),
            missed=BELOW_REQUIRED,
        )
