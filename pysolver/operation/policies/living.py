"""Running a policy through a record. Each period is decided from that period and those before it."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pysolver.operation.policies.conditions import Conditions, gauged, stages_holding
from pysolver.operation.policies.step import Course, Seasons, State
from pysolver.solving.arrays import Array, Index
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import returned
from pysolver.water.data.sides import Side

LevelsInForce = Sequence[Sequence[str]]
"""The name of the flow level that holds, by year and period."""


class Operator(NamedTuple):
    """A policy, set up for one district."""

    title: str
    side: Side
    # From the year's number, the state, and that year up to the present period: what to do from then on.
    decide: Callable[[int, State, Seasons], Course]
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
    network = side.network
    longest = network.longest_delay
    stored = side.calendar.initial
    returning = np.zeros((longest + 1, len(network.rivers)))
    due = np.full(len(side.promise_low), -1) if operator.due is None else operator.due
    last = side.promise_low if side.last_promises is None else side.last_promises
    for year in range(len(years.flow)):
        work.report(f"{operator.title}: year {year + 1} of {len(years.flow)}")
        promises = side.promise_low
        carried = np.zeros(len(network.canals))
        worst = np.zeros(len(network.crops))
        flow_so_far = np.zeros((2, len(stored)))
        for t, level in enumerate(levels[year]):
            work.raise_if_stopped()
            conditions = Conditions(level, stages_holding(side, t, stored))
            decided = np.where(due < t, promises, np.nan)
            state = State(stored, carried, worst, returning, decided, last, conditions, flow_so_far)
            so_far = Seasons(*(figures[year : year + 1, : t + 1] for figures in years))
            done = operator.decide(year, state, so_far).first_period_of(0)
            yield Moment(year, t, state, done)

            released = done.schedule[0, 0]
            stored = done.storage[0, 0]
            promises = done.promises
            standing = np.where(network.is_last_years[t, network.promise_crop], last, promises)
            wanted = years.unit_demand[year, t] * network.promises_per_crop(standing * network.is_promise)
            worst = np.maximum(worst, (wanted - network.per_crop(released)) / side.worst_share[0, t])
            carried = carried + released
            if longest:
                from_now = returning + returned(side, np.pad(done.schedule, [(0, 0), (0, longest), (0, 0)]))[0]
                returning = np.pad(from_now[1:], [(0, 1), (0, 0)])
            if network.case.has_normal_flow:
                rules = side.calendar.rulebook.ahead([t], *conditions)
                flow_so_far = flow_so_far + gauged(side, rules, years.flow[year, [t]])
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
