"""The Priorities whose users get the same share of their demand from the rivers, as far as that can be."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import entitled_demand, undelivered
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.links import Evenly, Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.canals import add_surface_water
from pysolver.water.parts.users import UNMET

UNDELIVERED = Variables("undelivered", "crops")
# By equal Priority: the largest share of a demand that is undelivered.
DEEPEST = Variables("deepest")
# Where the levels are a policy's futures, each has its own deepest, and this is the largest of those.
DEEPEST_OF_ALL = Variables("deepest_of_all")

FROM_RIVERS = Rows("from_rivers", "crops")
EQUAL_SHARE = Rows("equal_share", "crops")
WORST_FUTURE = Rows("worst_future")


def _has_futures(side: Side, options: ModelOptions) -> bool:
    return options.under_way and len(side.levels) > 1


def _wanted(side: Side) -> Array:
    return entitled_demand(side, side.promise_low)


def _wanted_unless_entitled(side: Side) -> Array:
    return np.where(side.network.is_entitled, np.inf, _wanted(side))


def _shortfall(side: Side, options: ModelOptions) -> Variables:
    """Where a policy has only the rivers to draw on, and no Entitled area, what is unmet is what is undelivered."""
    may_differ = side.buys_by_period or side.network.is_well.any() or side.network.is_entitled.any()
    return UNMET if options.under_way and not may_differ else UNDELIVERED


def declare(model: Declaration) -> None:
    """Σ_i A + undelivered = d D, and undelivered ≤ deepest × d D. A member's D is one figure, so that is linear.

    For a field, that figure may be its Entitled area. It may then plant more, and get more than d D.
    """
    side = model.side
    groups = list(model.network.equal_users.values())
    if not (groups and side.keeps_the_order):
        return
    group_of_user = np.argmax(groups, axis=0)
    is_member = model.calendar.has_demand & np.any(groups, axis=0)
    once = np.ones(len(groups), dtype=bool)
    if (shortfall := _shortfall(side, model.options)) is UNDELIVERED:
        model.variables(UNDELIVERED, is_member)
        model.rows(FROM_RIVERS, is_member, at_least=_wanted, at_most=_wanted_unless_entitled)
        model.add(FROM_RIVERS, UNDELIVERED)
        add_surface_water(model, FROM_RIVERS)
    model.variables(DEEPEST, once, unit=1.0, shared=None if _has_futures(side, model.options) else once)
    model.rows(EQUAL_SHARE, is_member, at_most=0.0)
    model.add(EQUAL_SHARE, shortfall, side.is_likely.astype(float))
    model.add(EQUAL_SHARE, DEEPEST.at(group_of_user), lambda side: -_wanted(side))
    if _has_futures(side, model.options):
        model.variables(DEEPEST_OF_ALL, once, unit=1.0, shared=once)
        model.rows(WORST_FUTURE, once, at_most=0.0)
        model.add(WORST_FUTURE, DEEPEST)
        model.add(WORST_FUTURE, DEEPEST_OF_ALL, -1.0)


def links(side: Side, options: ModelOptions) -> Iterator[Link]:
    """Each equal Priority evens its shares out over its users, the periods and the levels.

    A policy serves its worst future first. Then all its futures rise together, which takes far fewer turns.
    """
    if not side.keeps_the_order:
        return
    for group, (priority, users) in enumerate(side.network.equal_users.items()):
        wanted = _wanted(side)
        whole = np.where(users & side.is_likely & (wanted > ROUNDING * side.volume_scale), wanted, 0.0)
        evenly = Evenly(
            _shortfall(side, options), EQUAL_SHARE, DEEPEST.at(np.array([group])), whole, partial(undelivered, side)
        )
        link = Link(f"equal_shares_{group}", Order.EQUAL_SHARES, evenly.shares_met, 1, priority, evenly=evenly)
        if _has_futures(side, options):
            own = np.arange(len(side.network.equal_users)) == group
            yield replace(
                link, name=f"worst_future_{group}", turn=0, evenly=None, missed=DEEPEST_OF_ALL, weights=1.0 * own
            )
        yield link
