"""The standard policy where rivers share neither water nor crops. Serving the users in turn is then the LP's answer."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from pysolver.operation.step import yearly_limits
from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import demand
from pysolver.water.data.inputs import OF_VERSION_2
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.data.worth import worth

UNDERSTANDS = OF_VERSION_2 - {"River.flows_into", "Canal.peak_flow"} | {"Field.is_perennial", "Level.rain"}


def are_separate(network: Network) -> bool:
    return network.inputs <= UNDERSTANDS and all(len(canals) <= 1 for canals in network.canals_of_crop)


def _raise_towards(given: list[float], goal: list[float], wanted: list[float], tied: list[int], water: float) -> float:
    """Users who tie reach the same share of their demand, as far as each may. Returns the water left."""
    needed = sum(goal[user] - given[user] for user in tied)
    if needed <= water:
        for user in tied:
            given[user] = goal[user]
        return water - needed
    if len(tied) == 1:
        given[tied[0]] += water
    elif water:
        low, high, whole = (np.array([values[user] for user in tied]) for values in (given, goal, wanted))
        shares = np.unique(np.concatenate([low, high]) / np.tile(np.where(whole > 0, whole, 1.0), 2))
        share = np.interp(low.sum() + water, np.clip(np.outer(shares, whole), low, high).sum(axis=1), shares)
        for user, amount in zip(tied, np.clip(share * whole, low, high).tolist(), strict=True):
            given[user] = amount
    return 0.0


def _best_first(values: Sequence[Any]) -> list[list[int]]:
    """The users, in groups that tie."""
    users = sorted(range(len(values)), key=values.__getitem__, reverse=True)
    return [list(tied) for _, tied in itertools.groupby(users, key=values.__getitem__)]


def _one_river(side: Side, river: int, spare: list[list[float]]) -> tuple[list[list[float]], list[float]]:
    """`spare` is the flow beyond the environment's, by year and period."""
    calendar, canals = side.calendar, side.network.canals_of_river[river]
    efficiency = float(side.efficiency[canals].max(initial=0.0))
    crops, values = side.network.canal_crop[canals], np.array(worth(side))[canals].tolist()
    wanted = demand(side, side.promise_low)[0][:, crops]
    by_period = wanted, wanted * calendar.minimum_supply[:, crops], 1 - calendar.evaporation[:, river]
    periods = list(zip(*(its.tolist() for its in by_period), strict=True))
    for_minimums = _best_first(list(zip(side.shortage_cost[0, crops].tolist(), values, strict=True)))
    paying = [tied for tied in _best_first(values) if values[tied[0]] >= 0]
    limits = yearly_limits(side)[canals].tolist()
    dead, full, start = (float(ends[river]) for ends in (calendar.dead, calendar.capacity, calendar.initial))
    live, schedule, storage = start - dead, [], []
    for year in spare:
        left = limits
        for flow, (whole, minimum, kept) in zip(year, periods, strict=True):
            at_hand, given, most = live * kept + flow, [0.0] * len(canals), list(map(min, whole, left))
            water = at_hand * efficiency
            for groups, goal in ((for_minimums if any(minimum) else (), list(map(min, minimum, most))), (paying, most)):
                for tied in groups:
                    water = _raise_towards(given, goal, whole, tied, water)
            live = min(water / efficiency if efficiency else at_hand, full - dead)
            left = [max(limit - amount, 0.0) for limit, amount in zip(left, given, strict=True)]
            schedule.append(given)
            storage.append(dead + live)
    return schedule, storage


def served_in_turn(side: Side, flows: Array) -> tuple[Array, Array]:
    schedule, storage = np.zeros((*flows.shape[:2], len(side.network.canals))), np.zeros_like(flows)
    spare = flows - side.with_flow(flows).environment
    for river, canals in enumerate(side.network.canals_of_river):
        given, stored = _one_river(side, river, spare[..., river].tolist())
        schedule[..., canals] = np.reshape(given, (*flows.shape[:2], len(canals)))
        storage[..., river] = np.reshape(stored, flows.shape[:2])
    return schedule, storage
