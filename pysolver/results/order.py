"""The order of things in words. It is read from the links that the model follows, so the two cannot differ."""

import itertools

import numpy as np

from pysolver.case.rules import AWARD, ENVIRONMENTAL_FLOW, FINAL_STORAGE, LEAST_STORAGE, REQUIRED_FLOW
from pysolver.errors import first_few
from pysolver.results.reasons import crop_names, when_in_words
from pysolver.solving.arrays import Mask
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.model.order import order_of_things

# A longer run of Priorities with no rule between them is given as one step.
MOST_IN_A_RUN = 8
# Each rule's name, and the array of `InForce` that holds it.
RANKED_RULES = {
    Order.REQUIRED_FLOW: (REQUIRED_FLOW, "required_flow"),
    Order.AWARD: (AWARD, "award"),
    Order.LEAST_STORAGE: (LEAST_STORAGE, "least"),
}


def _rivers(network: Network, chosen: Mask) -> str:
    return first_few(river.name for river in network.case.rivers if chosen[network.river_number[river.name]])


def _when(side: Side, counts: Mask, is_set: Mask) -> str:
    """Name the levels and periods in which a rule has one of its Priorities. They run along the two axes."""
    if (counts == is_set).all():
        return ""
    network = side.network
    if (counts == is_set)[counts.any(axis=1)].all():
        at_levels = np.isin(np.arange(len(network.levels)), np.array(side.levels)[counts.any(axis=1)])
        return f" {when_in_words(network, at_levels)}"
    if len(side.levels) == 1:
        return f" in {first_few(network.periods[t].name for t in np.flatnonzero(counts[0]))}"
    return f" {when_in_words(network, counts)}"


def _rule(side: Side, link: Link) -> str:
    """Word a rule that may have a Priority."""
    name, held_in = RANKED_RULES[link.place]
    is_set = getattr(side.rules, held_in) > 0
    counts = is_set & (np.asarray(link.weights) > 0)
    network = side.network
    rivers = []
    for river in network.case.rivers:
        at = network.river_number[river.name]
        if counts[..., at].any():
            rivers.append(river.name + _when(side, counts[..., at], is_set[..., at]))
    return f"The {name} of {first_few(rivers)}" if rivers else ""


def _users(network: Network, priority: float) -> str:
    case = network.case
    if name := case.name_of(priority):
        users = name
    elif len(network.priorities) == 1:
        users = "All users"
    else:
        users = crop_names(network, network.priorities[network.crop_rank] == priority)
    return f"{users}, in equal shares" if priority in case.equal_priorities else users


def _step(side: Side, link: Link) -> str:
    """Word one link. Equal shares are part of their Priority's step, and so have no words of their own."""
    network = side.network
    if link.place is Order.MINIMUM_SUPPLY:
        return f"The Minimum supply of {crop_names(network, np.asarray(side.rules.minimum_supply.any(axis=(0, 1))))}"
    if link.place is Order.FINAL_STORAGE:
        return f"The {FINAL_STORAGE} of {_rivers(network, side.calendar.final > side.calendar.dead)}"
    if link.place in RANKED_RULES:
        return _rule(side, link)
    if link.place in (Order.PRIORITY, Order.BENEFIT):
        return _users(network, link.priority)
    return "" if link.place is Order.EQUAL_SHARES else link.name.replace("_", " ").capitalize()


def steps_in_order(side: Side) -> list[str]:
    """List what is served, the first first. Only the rules that hold at the side's levels are in it."""
    steps = []
    if protected := _rivers(side.network, np.asarray(side.rules.environmental_flow.any(axis=(0, 1)))):
        steps.append(f"The {ENVIRONMENTAL_FLOW} of {protected}")
    # A plan holds minimum supplies and final storages as bounds. Made elastic, they show in their places.
    links = order_of_things(side.with_ranks(True), ModelOptions(elastic=True))
    for is_of_users, run in itertools.groupby(links, lambda link: link.place >= Order.EQUAL_SHARES):
        words = [text for link in run if (text := _step(side, link))]
        if is_of_users and len(words) > MOST_IN_A_RUN:
            rest = words[MOST_IN_A_RUN - 1 :]
            words[MOST_IN_A_RUN - 1 :] = [f"The next {len(rest)} Priorities in turn, from {rest[0]} to {rest[-1]}"]
        steps += words if is_of_users else dict.fromkeys(words)
    return steps
