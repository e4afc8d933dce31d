"""Today's facts in the model's terms, and one step of the policy on them."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.operation.policies.adaptive import ahead_from, due_periods, futures_after, open_after
from pysolver.operation.policies.carry_over import carry_over_bands, with_bands
from pysolver.operation.policies.conditions import Conditions, conditions_at, rules_through
from pysolver.operation.policies.futures import Past, Position, with_totals
from pysolver.operation.policies.seasons import (
    at_midpoints,
    for_one_period,
    forecast,
    levels_of,
    nearest_level,
    present,
    seasons_of,
)
from pysolver.operation.policies.state import Course, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.operation.policies.year_types import YearTypes
from pysolver.operation.replay.rehearsal import (
    in_network_order,
    past_of,
    planned,
    position_in,
)
from pysolver.operation.this_month.today import Timing, Today
from pysolver.records.record import Record, rain_of
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side
from pysolver.water.declaring.stocks import YearSoFar
from pysolver.water.methods.three_methods import Outcome


@dataclass(frozen=True, eq=False)
class Situation:
    """Today's facts, in the model's terms. `state` has the plan's promises, but for what was really planted."""

    outcome: Outcome
    side: Side
    past: Past
    position: Position
    so_far: Seasons
    levels: Seasons
    nearest_level: int
    timings: list[Timing]
    state: State

    @classmethod
    def of(cls, today: Today, record: Record, work: Work) -> "Situation":
        """Make the plan, and gather today's facts."""
        today.check_readings()
        today.faults.raise_errors()
        year = slice(today.year, today.year + 1)
        outcome = planned(today.case, record, work)
        network = outcome.upper.side.network
        side = at_midpoints(network, record.rain is not None)
        flow, rain = in_network_order(record, record.volumes[year], network), rain_of(record, today.faults)
        this_year = seasons_of(network, flow, rain[year])
        so_far = Seasons(this_year.flow[:, : today.now + 1], this_year.unit_demand[:, : today.now + 1])
        level, timings = nearest_level(side, so_far.flow[0]), today.timings(network)
        promises = today.promises(network, outcome.upper.point.promises)
        past, position = past_of(record, rain, network), position_in(record, today.year)
        year_types = YearTypes(side, past)
        declared = record.levels[today.year][: today.now + 1] if record.levels else []
        in_force = year_types.in_force(so_far.flow[0], position, declared)
        if not any(declared):
            in_force[-1] = year_types.expected(so_far.flow[0], position, today.forecasts(network))
        rules = rules_through(side, list(map(Conditions, in_force)))
        plan = [case for case in outcome.cases if case] or [outcome.lower, outcome.upper]
        until_now = side.season(0).during(0, today.now + 1).under(rules, so_far.flow)
        stocks = today.stocks(YearSoFar(until_now, today.now, [(case.side, case.point) for case in plan], level))
        state = State(stocks, promises, promises, conditions_at(side, today.now, in_force[-1], stocks))
        if today.replayed:
            earlier = today.replayed.state
            promises = np.where(np.isnan(earlier.promises), promises, earlier.promises)
            state = replace(state, promises=promises, last_promises=earlier.last_promises)
        return cls(outcome, side, past, position, so_far, levels_of(side), level, timings, state)


@dataclass(frozen=True, eq=False)
class Decided:
    """What a step decided, with the facts that it was given. `futures` start with this period."""

    step: Step
    state: State
    futures: Seasons
    course: Course

    @classmethod
    def by(cls, step: Step, state: State, futures: Seasons, today: Today) -> "Decided":
        """Where Replay has decided this very period, its decision is kept, and only the later ones are planned."""
        done = today.replayed.done if today.replayed else None
        held = state
        if done is not None:
            promises = done.promises.copy()
            promises[list(step.later)] = np.nan
            held = replace(state, promises=promises)
        return cls(step, state, futures, step.solve(held, futures, done, for_show=True))

    @property
    def likeliest(self) -> tuple[Side, Course]:
        """The middle future, and what is done now."""
        k = len(self.futures.flow) // 2
        side = self.step.at(self.state, self.futures).season(k).with_promises(self.course.promises[k])
        return side, self.course.first_period_of(k)


def _adaptive(situation: Situation, state: State, today: Today, work: Work) -> Decided:
    """Decide this period as the adaptive policy does."""
    side, so_far, past = situation.side, situation.so_far, situation.past
    network = side.network
    flow, rain = past.futures(so_far.flow[0], situation.position)
    days = np.array([period.days or 1.0 for period in network.periods[today.now + 1 :]])
    if not len(days):
        today.warn_of_unused_forecasts("it is not used: this is the year's last period")
    for number, river in enumerate(network.rivers):
        if river.forecast and len(days):
            flow[..., number] = with_totals(flow[..., number], river.forecast.low, river.forecast.high, days)
    bands = today.replayed.bands if today.replayed else None
    if bands is None:
        perennials = side.holding(np.where(due_periods(network) < 0, state.promises, np.nan))
        is_other = np.arange(len(past.flow)) != situation.position.own
        bands = carry_over_bands(perennials, open_after(perennials, 0), past, is_other, work)
    side = replace(with_bands(side.holding(state.promises), bands), risk_weight=network.case.settings.risk_weight)
    side = side.after(state.last_promises)
    futures = futures_after(network, so_far, flow, rain)
    driest_first = np.argsort(futures.flow.sum(axis=(1, 2)), kind="stable")
    return Decided.by(
        Step(*ahead_from(side, today.now)), state, Seasons(*(figures[driest_first] for figures in futures)), today
    )


def decide(situation: Situation, today: Today, policy: str, work: Work) -> tuple[Decided, Step]:
    """Decide this period, and also return a step that holds every promise, for the outlook."""
    side, state = situation.side, situation.state
    if policy != "adaptive":
        use = "it sets only the flow level in force" if today.case.has_rules_by_level else "it is not used"
        today.warn_of_unused_forecasts(f"{use}: only the adaptive policy takes one")
        step = Step(side.with_promises(state.promises).season(0).during(today.now))
        if policy == "standard":
            alone = Step(for_one_period(side.with_promises(state.promises), today.now))
            return Decided.by(alone, state, present(situation.so_far), today), step
        future = forecast(situation.levels, situation.nearest_level, situation.so_far)
        return Decided.by(step, state, future, today), step
    today.warn_of_unknown_areas(side.network)
    settled = replace(state, promises=np.where(np.array(situation.timings) == "planted", state.promises, np.nan))
    decided = _adaptive(situation, settled, today, work)
    held = side.with_promises(decided.likeliest[0].promise_low).after(state.last_promises)
    return decided, Step(held.season(0).during(today.now))
