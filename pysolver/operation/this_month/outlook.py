"""The rest of the year after this period's releases, should it be like each flow level."""

from dataclasses import dataclass

import numpy as np

from pysolver.case.rules import FINAL_STORAGE
from pysolver.operation.policies.policy import Situation
from pysolver.operation.policies.seasons import forecast
from pysolver.operation.policies.state import Course, State, decision_of
from pysolver.operation.policies.step import Step
from pysolver.operation.this_month.advice import Miss, Prospect
from pysolver.results.figures import with_unit
from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import demand
from pysolver.water.answers.missed import missed
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side


@dataclass(frozen=True, eq=False)
class LevelAhead:
    """The rest of the year, should it be like one flow level.

    The arrays run over the periods from this one, and the rivers.
    """

    prospect: Prospect
    flow: Array
    storage: Array


def by_user(network: Network, values: Array) -> dict[str, float]:
    """Give figures by user's name, in the user's order."""
    return {user.name: float(values[network.crop_number[user.name]]) for user in network.case.users}


def _coming_misses(side: Side, course: Course) -> list[Miss]:
    """List the rules that are missed after this period, whose own misses are certain and are told apart.

    A Final storage is only ever foreseen.
    """
    network = side.network
    found = []
    for rule, volumes in missed(side, decision_of(side, course)).items():
        start = 0 if rule == FINAL_STORAGE else 1
        for river in network.case.rivers:
            short = volumes[0, start:, network.river_number[river.name]]
            if short.any():
                first = network.periods[side.calendar.periods[start + int(np.flatnonzero(short)[0])]]
                found.append(Miss(rule, river.name, first.name, float(short.sum())))
    return found


def levels_ahead(situation: Situation, state: State, now: Course) -> list[LevelAhead]:
    """Plan the rest of the year at each flow level, the driest first.

    `state` has every promise, and `now` is what is done in this period.
    """
    held = situation.side.with_promises(state.promises).after(state.last_promises)
    step = Step(held.season(0).during(situation.so_far.now))
    network = held.network
    found = []
    for level in network.case.levels_by_flow():
        future = forecast(situation.levels, network.level_number[level.name], situation.so_far)
        side = step.at(state, future, now)
        course = step.solve(state, future, now, for_show=True)
        supplied = network.per_crop(course.schedule) + decision_of(side, course).topped_up
        prospect = Prospect(
            level=level.name,
            supplied=by_user(network, supplied[0].sum(axis=0)),
            storage={
                dam.river: float(course.storage[0, -1, network.river_number[dam.river]])
                for dam in network.case.reservoirs
            },
            needed=by_user(network, demand(side, state.promises)[0].sum(axis=0)),
            missed=_coming_misses(side, course),
        )
        found.append(LevelAhead(prospect, future.flow[0], course.storage[0]))
    return found


def coming_misses_in_words(network: Network, outlook: list[Prospect]) -> list[str]:
    """A sentence for each rule and river."""
    by_rule: dict[tuple[str, str], list[str]] = {}
    for prospect in outlook:
        for miss in prospect.missed:
            since = "" if miss.rule == FINAL_STORAGE else f", from {miss.first}"
            text = f"by {with_unit(miss.volume, network.case.settings)} if it is like {prospect.level}{since}"
            by_rule.setdefault((miss.rule, miss.river), []).append(text)
    return [
        f"In the rest of the year, the {rule} of {river} will be missed: {'; '.join(texts[:3])}."
        for (rule, river), texts in by_rule.items()
    ]
