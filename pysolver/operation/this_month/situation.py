"""Today's facts in the model's terms, and one step of the policy on them."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.operation.policies.catalogue import POLICIES
from pysolver.operation.policies.conditions import Conditions, conditions_at, rules_through
from pysolver.operation.policies.futures import Past
from pysolver.operation.policies.policy import Policy, Situation, in_words
from pysolver.operation.policies.seasons import (
    at_midpoints,
    levels_of,
    nearest_level,
    seasons_of,
)
from pysolver.operation.policies.state import Course, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.operation.policies.year_types import YearTypes
from pysolver.operation.replay.rehearsal import (
    in_network_order,
    levels_through,
    past_of,
    position_in,
)
from pysolver.operation.this_month.today import Today
from pysolver.records.record import Record, rain_of
from pysolver.solving.running.work import Work
from pysolver.water.data.sides import Side
from pysolver.water.declaring.stocks import Stocks, YearSoFar
from pysolver.water.methods.three_methods import Outcome


def _levels_in_force(today: Today, record: Record, side: Side, past: Past, so_far: Seasons) -> list[str]:
    """Name the flow level that has held in each period of this year."""
    position = position_in(record, today.year)
    year_types = YearTypes(side, past)
    declared = record.levels[today.year][: today.now + 1] if record.levels else []
    last_whole_year = np.flatnonzero(record.is_whole[: today.year])[-1:].tolist()
    opening = levels_through(record, last_whole_year, year_types)[0][-1] if last_whole_year else year_types.likeliest
    return year_types.in_force(so_far.flow[0], position, declared, opening, today.forecasts(side.network))


def situation_of(today: Today, record: Record, outcome: Outcome, for_blanks: Stocks | None = None) -> Situation:
    """Gather today's facts. The promises are the plan's, but for what was really planted.

    `for_blanks` are the values of some stocks, for where no reading is typed.
    """
    network = outcome.upper.side.network
    side = at_midpoints(network, record.rain is not None)
    year = slice(today.year, today.year + 1)
    rain = rain_of(record, today.faults)
    this_year = seasons_of(network, in_network_order(record, record.volumes[year], network), rain[year])
    so_far = this_year.so_far(0, today.now)
    level = nearest_level(side, so_far.flow[0])
    past = past_of(record, rain, network)
    in_force = _levels_in_force(today, record, side, past, so_far)
    promises = today.promises(network, outcome.upper.point.promises)

    rules = rules_through(side, list(map(Conditions, in_force)))
    until_now = side.season(0).during(0, today.now + 1).under(rules, so_far.flow)
    plan = [case for case in outcome.cases if case] or [outcome.lower, outcome.upper]
    stocks = today.stocks(
        YearSoFar(until_now, today.now, [(case.side, case.point) for case in plan], level), for_blanks or {}
    )
    state = State(stocks, promises, promises, conditions_at(side, today.now, in_force[-1], stocks))
    if today.replayed:
        earlier = today.replayed.state
        promises = np.where(np.isnan(earlier.promises), promises, earlier.promises)
        state = replace(state, promises=promises, last_promises=earlier.last_promises)
    bands = today.replayed.bands if today.replayed else None
    position = position_in(record, today.year)
    return Situation(side, outcome.upper.point.promises, past, position, so_far, levels_of(side), level, state, bands)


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


def decide(situation: Situation, today: Today, policy: type[Policy], work: Work) -> Decided:
    """Decide this period. Under an allocation rule, the board has met already."""
    side = situation.side
    state = situation.state
    if policy.chooses_promises and not policy.announces:
        today.warn_of_unknown_areas(side.network)
        is_planted = np.array(today.timings(side.network)) == "planted"
        state = replace(state, promises=np.where(is_planted, state.promises, np.nan))
    if not (policy.weighs_futures or policy.announces):
        use = "it sets only the flow level in force" if today.case.has_rules_by_level else "it is not used"
        others = (in_words(name) for name, other in POLICIES.items() if other.weighs_futures or other.announces)
        today.warn_of_unused_forecasts(f"{use}: only {' or '.join(others)} takes one")
    elif today.now == len(side.network.periods) - 1:
        today.warn_of_unused_forecasts("it is not used: this is the year's last period")
    step, futures = policy.step_now(replace(situation, state=state), work)
    return Decided.by(step, state, futures, today)
