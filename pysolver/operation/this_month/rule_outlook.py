"""The rest of the year under an allocation rule, which goes on announcing as each flow level's inflows arrive."""

import numpy as np

from pysolver.operation.policies.allocation_rule import AllocationRule
from pysolver.operation.policies.living import Journey
from pysolver.operation.policies.policy import Situation
from pysolver.operation.policies.state import Done, Seasons, State, decision_of
from pysolver.operation.this_month.advice import Miss, Prospect
from pysolver.operation.this_month.outlook import LevelAhead, by_user
from pysolver.solving.running.work import Work
from pysolver.water.answers.decision import demand, unmet
from pysolver.water.answers.missed import missed
from pysolver.water.data.network import Network


def _coming_misses(network: Network, later: list[Done]) -> list[Miss]:
    found: dict[tuple[str, str], Miss] = {}
    for period, course in later:
        name = network.periods[period.calendar.periods[0]].name
        for rule, volumes in missed(period, decision_of(period, course)).items():
            for river in network.case.rivers:
                if short := float(volumes[0, 0, network.river_number[river.name]]):
                    so_far = found.get((rule, river.name), Miss(rule, river.name, name, 0.0))
                    found[rule, river.name] = Miss(rule, river.name, so_far.first, so_far.volume + short)
    return list(found.values())


def _level_ahead(level: str, lived: list[Done]) -> LevelAhead:
    network = lived[0].period.network
    needed = np.sum([demand(period, course.promises)[0, 0] for period, course in lived], axis=0)
    short = np.sum([unmet(period, decision_of(period, course))[0, 0] for period, course in lived], axis=0)
    storage = np.array([done.course.storage[0, 0] for done in lived])
    prospect = Prospect(
        level=level,
        supplied=by_user(network, needed - short),
        storage={dam.river: float(storage[-1, network.river_number[dam.river]]) for dam in network.case.reservoirs},
        needed=by_user(network, needed),
        missed=_coming_misses(network, lived[1:]),
    )
    return LevelAhead(prospect, np.array([done.period.flow[0, 0] for done in lived]), storage)


def levels_ahead_by_rule(situation: Situation, before: State, now: Done, work: Work) -> list[LevelAhead]:
    """Follow the rule to the year's end at each flow level, the driest first. `now` followed the state `before`."""
    network = situation.side.network
    so_far = situation.so_far
    policy = AllocationRule.of(situation.side, situation.planned, situation.past, work)
    operator = policy.operator(0.0, [situation.position._replace(forecasts={})])
    journey = Journey(operator)
    found = []
    for level in network.case.levels_by_flow():
        k = network.level_number[level.name]
        pairs = zip(so_far, situation.levels, strict=True)
        year = Seasons(*(np.concatenate([past, own[k : k + 1, so_far.now + 1 :]], axis=1) for past, own in pairs))
        state = before
        lived = [now]
        for t in range(so_far.now + 1, len(network.periods)):
            state = journey.starting(journey.after(state, t - 1, lived[-1]), t, before.conditions.level)
            lived.append(operator.decide(0, state, year.so_far(0, t)))
        found.append(_level_ahead(level.name, lived))
    return found
