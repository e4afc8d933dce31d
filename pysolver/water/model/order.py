"""The order of things for one side, as the one list of links that Solve, the policies, the check and export read."""

from collections.abc import Mapping
from functools import partial

from pysolver.errors import SolverError
from pysolver.tolerances import ALIKE, CHECK_TOLERANCE
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.model.assembly import PARTS

BENEFIT = "benefit"
Scores = Mapping[str, float]
"""How a decision stands on each link, by the link's name and in the order of things. Higher is better."""


def position_of(link: Link) -> tuple[float, ...]:
    """Where a link stands in the order of things. The least comes first."""
    return link.place, link.turn


def order_of_things(side: Side, options: ModelOptions = PLAIN) -> list[Link]:
    """Every part's links, the first first. The last is the whole benefit."""
    links = [Link(BENEFIT, Order.BENEFIT, partial(objective, side))]
    if side.keeps_the_order or options.elastic:
        links += [link for part in PARTS if hasattr(part, "links") for link in part.links(side, options)]
    return sorted(links, key=position_of)


def is_ranked(side: Side) -> bool:
    """Whether any link comes before the whole benefit."""
    return len(order_of_things(side)) > 1


def scores_of(side: Side, decision: Decision) -> Scores:
    """Score a decision on each link, with no solver."""
    return {link.name: link.score(decision) for link in order_of_things(side)}


def is_better(side: Side, one: Scores, other: Scores) -> bool:
    """Whether the first link on which the two differ by more than rounding favours the first."""
    for name in (link.name for link in order_of_things(side)):
        rounding = ALIKE * abs(other[name]) + (0.0 if name == BENEFIT else CHECK_TOLERANCE * side.volume_scale)
        if abs(one[name] - other[name]) > rounding:
            return one[name] > other[name]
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
