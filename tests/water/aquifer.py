"""An aquifer under a river, from which wells pump into that river at a cost. Nothing recharges it."""

import numpy as np

from pysolver.water.answers.results import ResultRow
from pysolver.water.declaring.stocks import ReadingColumn, Stock
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import BALANCE

PUMPED = Variables("pumped", "rivers", in_answer=True, is_decided_now=True)
LEFT = Variables("left", "rivers")
AQUIFER = Rows("aquifer", "rivers")

GROUNDWATER = Stock(
    "groundwater",
    opening=lambda side: np.array([river.groundwater for river in side.network.rivers]),
    carry=lambda side, before, decision: before - decision.others["pumped"][0].sum(axis=0),
    reading=ReadingColumn("Rivers", "Groundwater now", lambda river: river.name if river.groundwater else ""),
)
STOCKS = [GROUNDWATER]


def _cost(network):
    return np.array([river.pumping_cost for river in network.rivers])


def declare(model):
    has_aquifer = model.in_each_period(np.array([river.groundwater > 0 for river in model.network.rivers]))
    model.variables(PUMPED, has_aquifer, earns=-_cost(model.network))
    model.variables(LEFT, has_aquifer)
    model.equations(AQUIFER, has_aquifer, equal=model.opening(GROUNDWATER))
    model.add(AQUIFER, LEFT)
    model.add(AQUIFER, LEFT.earlier(1), -1.0)
    model.add(AQUIFER, PUMPED)
    model.add(BALANCE, PUMPED, -1.0)


def inflow(side, decision):
    return decision.others["pumped"]


def money(side, decision):
    return -decision.others["pumped"].sum(axis=1) @ _cost(side.network)


def excess(audit):
    pumped = audit.decision.others["pumped"]
    return {"aquifer": [-pumped, pumped.cumsum(axis=1) - GROUNDWATER.at_start(audit.side)]}


def results(side, decision):
    yield ResultRow("Pumped from the aquifers", decision.others["pumped"].sum(axis=(1, 2)))
    yield ResultRow("Cost of pumping", -money(side, decision), is_money=True)
