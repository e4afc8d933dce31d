"""The order of things for one side, as the one list of links that Solve, the policies, the check and export read."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from pysolver.errors import SolverError
from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE, CHECK_TOLERANCE
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import PLAIN, ModelOptions

BENEFIT = "benefit"
Scores = Mapping[str, float | Array]
"""How a decision stands on each link, by the link's name and in the order of things. Higher is better."""


def position_of(link: Link) -> tuple[float, ...]:
    """Where a link stands in the order of things. The least comes first."""
    return link.priority, link.place, link.turn


def order_of_things(side: Side, options: ModelOptions = PLAIN) -> list[Link]:
    """Every part's links, the first first. The whole benefit is the money of the last Priority that has users."""
    links = [Link(BENEFIT, Order.BENEFIT, partial(objective, side), priority=side.network.priorities[-1])]
    if side.keeps_the_order or options.elastic:
        links += [link for links_of in of_each_part("links") for link in links_of(side, options)]
    return sorted(links, key=position_of)


def is_ranked(side: Side) -> bool:
    """Whether there is any link but the whole benefit."""
    return len(order_of_things(side)) > 1


def scores_of(side: Side, decision: Decision) -> Scores:
    """Score a decision on each link, with no solver."""
    return {link.name: link.score(decision) for link in order_of_things(side)}


def is_better(side: Side, one: Scores, other: Scores) -> bool:
    """Whether the first link on which the two differ by more than rounding favours the first."""
    for link in order_of_things(side):
        ours = np.atleast_1d(one[link.name])
        theirs = np.atleast_1d(other[link.name])
        rounding = 0.0 if link.name == BENEFIT else CHECK_TOLERANCE * (1.0 if link.evenly else side.volume_scale)
        if len(differing := np.flatnonzero(np.abs(ours - theirs) > ALIKE * np.abs(theirs) + rounding)):
            return bool(ours[differing[0]] > theirs[differing[0]])
    return False


def faults_of(side: Side, decision: Decision, options: ModelOptions = PLAIN) -> list[str]:
    """The families of the check that a decision breaks, apart from those that a link allows to be missed."""
    if not (broken := violations(side, decision)):
        return []
    excused = {link.excuses for link in order_of_things(side, options)}
    return [family for family in broken if family not in excused]


def checked(side: Side, decision: Decision) -> Decision:
    """The decision itself, unless it fails the check."""
    if broken := faults_of(side, decision):
        raise SolverError(f"The solver's plan failed our own check ({', '.join(broken)}), so it is not shown")
    return decision
