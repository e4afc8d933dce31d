"""What must be left in a river: its Environmental flow, and its Required flow."""

from collections.abc import Iterator

from pysolver.case.rules import REQUIRED_FLOW
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order, by_priority
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW, SATISFACTION

BELOW_REQUIRED = Variables("below_required", "rivers")

ENVIRONMENT = Rows("environment", "rivers")
REQUIRED = Rows("required", "rivers")


def _has_a_required_flow(side: Side) -> bool:
    return side.keeps_the_order and bool(side.rules.required_flow.any())


def declare(model: Declaration) -> None:
    if model.side.rules.environmental_flow.any():
        _environment(model)
    if _has_a_required_flow(model.side):
        _required(model)


def _environment(model: Declaration) -> None:
    """The river keeps its Environmental flow, up to its natural flow: O ≥ min(both). That falls as λ rises."""
    least, tight = model.side.environment, model.options.tight
    is_ruled = model.at_any_level(model.side.rules.environmental_flow > 0)
    model.rows(ENVIRONMENT, is_ruled, at_least=least - model.slack_in_a_period)
    model.add(ENVIRONMENT, OUTFLOW)
    model.add(ENVIRONMENT, SATISFACTION, least - tight.environment if tight else 0.0)


def _required(model: Declaration) -> None:
    """The river gets what is owed of its Required flow, or misses it: O + missed ≥ owed."""
    is_ruled = model.at_any_level(model.side.rules.required_flow > 0)
    model.variables(BELOW_REQUIRED, is_ruled)
    model.rows(REQUIRED, is_ruled, at_least=model.side.owed)
    model.add(REQUIRED, OUTFLOW)
    model.add(REQUIRED, BELOW_REQUIRED)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    if _has_a_required_flow(side):
        figures, priorities = side.rules.required_flow, side.rules.required_priority
        yield from by_priority(side, REQUIRED_FLOW, Order.REQUIRED_FLOW, BELOW_REQUIRED, figures, priorities)
