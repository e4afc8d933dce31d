"""Running a policy through a record. Each period is decided from that period and those before it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pysolver.operation.policies.conditions import conditions_at
from pysolver.operation.policies.state import Course, Done, Seasons, State, decision_of
from pysolver.solving.arrays import Array, Index
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side
from pysolver.water.declaring.stocks import stocks_in_use

LevelsInForce = Sequence[Sequence[str]]
"""The name of the flow level that holds, by year and period."""


class Operator(NamedTuple):
    """A policy, set up for one district."""

    title: str
    side: Side
    # From the year's number, the state, and that year up to the present period: what to do in it.
    decide: Callable[[int, State, Seasons], Done]
    # The period in which each promise is chosen. One with −1 is held, as all are if there is no such list.
    due: Index | None = None


class Moment(NamedTuple):
    """One period of a replay: the facts at its start, and what is done in it."""

    year: int
    period: int
    state: State
    done: Course


def moments(operator: Operator, years: Seasons, levels: LevelsInForce, work: Work) -> Iterator[Moment]:
    """Decide one period after another."""
    side = operator.side
    in_use = stocks_in_use(side)
    stocks = {stock.name: stock.opening(side) for stock in in_use}
    afresh = {stock.name: stock.opening(side) for stock in in_use if stock.resets_each_year}
    due = np.full(len(side.promise_low), -1) if operator.due is None else operator.due
    last = side.promise_low if side.last_promises is None else side.last_promises
    for year in range(len(years.flow)):
        work.report(f"{operator.title}: year {year + 1} of {len(years.flow)}")
        promises = side.promise_low
        stocks = stocks | afresh
        for t, level in enumerate(levels[year]):
            work.raise_if_stopped()
            state = State(stocks, np.where(due < t, promises, np.nan), last, conditions_at(side, t, level, stocks))
            so_far = Seasons(years.flow[year : year + 1, : t + 1], years.unit_demand[year : year + 1, : t + 1])
            period, done = operator.decide(year, state, so_far)
            yield Moment(year, t, state, done)

            decision = decision_of(period, done)
            stocks = {stock.name: stock.carry(period, stocks[stock.name], decision) for stock in in_use}
            promises = done.promises
        last = promises


def live_through(operator: Operator, years: Seasons, levels: LevelsInForce, work: Work) -> Course:
    """Run a policy through the years, and gather what it does in each."""
    count, periods, _ = years.flow.shape
    schedule = np.zeros((count, periods, len(operator.side.network.canals)))
    storage = np.zeros_like(years.flow)
    promises = np.tile(operator.side.promise_low, (count, 1))
    others: dict[str, Array] = {}
    for year, t, _, done in moments(operator, years, levels, work):
        schedule[year, t] = done.schedule[0, 0]
        storage[year, t] = done.storage[0, 0]
        promises[year] = done.promises
        for name, values in done.others.items():
            others.setdefault(name, np.zeros((count, periods, values.shape[-1])))[year, t] = values[0, 0]
    return Course(schedule, storage, promises, others)
