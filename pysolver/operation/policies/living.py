"""Running a policy through a record. Each period is decided from that period and those before it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pysolver.operation.announcing.bulletin import Bulletin
from pysolver.operation.policies.conditions import Conditions, conditions_at
from pysolver.operation.policies.state import Course, Done, Seasons, State, decision_of
from pysolver.solving.arrays import Array, Index
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import STORED, Side
from pysolver.water.declaring.stocks import stocks_in_use

LevelsInForce = Sequence[Sequence[str]]
"""The name of the flow level that holds, by year and period."""
Readings = Mapping[tuple[int, int], Array]
"""By year and period: each river's storage at its start, with NaN where none was observed."""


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


class Journey:
    """Carries a policy's facts from each period to the next."""

    def __init__(self, operator: Operator) -> None:
        self.side = operator.side
        self.stocks = stocks_in_use(operator.side)
        self.due = np.full(len(self.side.promise_low), -1) if operator.due is None else operator.due

    def opening(self) -> State:
        """The facts at the end of a year that came before the record."""
        side = self.side
        last = side.promise_low if side.last_promises is None else side.last_promises
        return State({stock.name: stock.opening(side) for stock in self.stocks}, last, last, Conditions())

    def new_year(self, state: State) -> State:
        afresh = {stock.name: stock.opening(self.side) for stock in self.stocks if stock.resets_each_year}
        promises = np.where(self.due < 0, self.side.promise_low, np.nan)
        return State({**state.stocks, **afresh}, promises, state.promises, state.conditions, state.bulletin)

    def starting(self, state: State, t: int, level: str) -> State:
        """Add the level and the stages that hold in a period."""
        conditions = conditions_at(self.side, t, level, state.stocks)
        return State(state.stocks, state.promises, state.last_promises, conditions, state.bulletin)

    def after(self, state: State, t: int, done: Done) -> State:
        """The facts at the end of a period. A promise that is due later stays open."""
        period, course = done
        decision = decision_of(period, course)
        stocks = {stock.name: stock.carry(period, state.stocks[stock.name], decision) for stock in self.stocks}
        promises = np.where(self.due > t, state.promises, course.promises)
        bulletin = course.bulletins[0] if course.bulletins else None
        return State(stocks, promises, state.last_promises, state.conditions, bulletin)


def moments(
    operator: Operator, years: Seasons, levels: LevelsInForce, work: Work, readings: Readings | None = None
) -> Iterator[Moment]:
    """Decide one period after another. Where a period has `readings`, it starts from those."""
    journey = Journey(operator)
    state = journey.opening()
    for year in range(len(years.flow)):
        work.report(f"{operator.title}: year {year + 1} of {len(years.flow)}")
        state = journey.new_year(state)
        for t, level in enumerate(levels[year]):
            work.raise_if_stopped()
            if readings and (seen := readings.get((year, t))) is not None:
                storage = np.where(np.isnan(seen), state.stocks[STORED], seen)
                state = replace(state, stocks={**state.stocks, STORED: storage})
            state = journey.starting(state, t, level)
            done = operator.decide(year, state, years.so_far(year, t))
            yield Moment(year, t, state, done.course)
            state = journey.after(state, t, done)


def course_of(lived: Iterable[Moment], side: Side, count: int) -> Course:
    """Gather what was done in the periods of so many whole years."""
    periods = len(side.calendar.periods)
    schedule = np.zeros((count, periods, len(side.network.canals)))
    storage = np.zeros((count, periods, len(side.network.rivers)))
    promises = np.tile(side.promise_low, (count, 1))
    others: dict[str, Array] = {}
    bulletins: list[Bulletin] = []
    for year, t, _, done in lived:
        schedule[year, t] = done.schedule[0, 0]
        storage[year, t] = done.storage[0, 0]
        promises[year] = done.promises
        bulletins += done.bulletins
        for name, values in done.others.items():
            others.setdefault(name, np.zeros((count, periods, values.shape[-1])))[year, t] = values[0, 0]
    return Course(schedule, storage, promises, others, tuple(bulletins))


def live_through(operator: Operator, years: Seasons, levels: LevelsInForce, work: Work) -> Course:
    """Run a policy through the years, and gather what it does in each."""
    return course_of(moments(operator, years, levels, work), operator.side, len(years.flow))
