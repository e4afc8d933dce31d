"""What must be left in a river: its Environmental flow, and its Required flow."""

from collections.abc import Iterator

import numpy as np

from pysolver.case.rules import REQUIRED_FLOW
from pysolver.solving.arrays import Array
from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.data.sides import FLOW_SO_FAR, Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Link, Order, by_priority
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Stock
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import OUTFLOW, SATISFACTION

BELOW_REQUIRED = Variables("below_required", "rivers")

ENVIRONMENT = Rows("environment", "rivers")
REQUIRED = Rows("required", "rivers")


def _gauged(side: Side, periods: int | None = None) -> Array:
    """The natural flow and the Normal flow of each river, summed over the first periods that have a Normal flow."""
    normal = side.rules.normal_flow[0, :periods]
    natural = side.network.with_all_above(side.flow[0, :periods]) * ~np.isnan(normal)
    return np.array([natural.sum(axis=0), np.nansum(normal, axis=0)])


GAUGED = Stock(
    FLOW_SO_FAR,
    opening=lambda side: np.zeros((2, len(side.network.rivers))),
    carry=lambda side, before, decision: before + _gauged(side),
    resets_each_year=True,
    is_used=lambda side: side.network.case.has_normal_flow,
    today=lambda year, typed: _gauged(year.side, year.now),
)
STOCKS = [GAUGED]


def _has_a_required_flow(side: Side) -> bool:
    return side.keeps_the_order and bool(side.rules.required_flow.any())


def declare(model: Declaration) -> None:
    if model.side.rules.environmental_flow.any():
        _environment(model)
    if _has_a_required_flow(model.side):
        _required(model)


def _environment(model: Declaration) -> None:
    """The river keeps its Environmental flow, up to its natural flow: O ≥ min(both). That falls as λ rises."""
    tight = model.options.tight
    is_ruled = model.at_any_level(model.side.rules.environmental_flow > 0)
    model.rows(ENVIRONMENT, is_ruled, at_least=lambda side: side.environment - model.slack_in_a_period)
    model.add(ENVIRONMENT, OUTFLOW)
    model.add(ENVIRONMENT, SATISFACTION, model.side.environment - tight.environment if tight else 0.0)


def _required(model: Declaration) -> None:
    """The river gets what is owed of its Required flow, or misses it: O + missed ≥ owed."""
    is_ruled = model.at_any_level(model.side.rules.required_flow > 0)
    model.variables(BELOW_REQUIRED, is_ruled)
    model.rows(REQUIRED, is_ruled, at_least=lambda side: side.owed)
    model.add(REQUIRED, OUTFLOW)
    model.add(REQUIRED, BELOW_REQUIRED)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    if _has_a_required_flow(side):
        figures = side.rules.required_flow
        priorities = side.rules.required_priority
        yield from by_priority(side, REQUIRED_FLOW, Order.REQUIRED_FLOW, BELOW_REQUIRED, figures, priorities)


def excess(audit: Audit) -> Excess:
    lacking = audit.side.environment - np.maximum(audit.outflow, 0.0)
    return {"environment": [in_all_periods(lacking - audit.river_noise)]}
