"""Where a decision's own figures show why a user goes short though water is there. No solver takes part.

What a dam, a rule or a senior withholds can be shown only by solving again: see `methods/causes.py`.
"""

from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.tolerances import DUST
from pysolver.water.answers.decision import Decision, demand, most_under_cuts, outflow, taken, unmet
from pysolver.water.answers.missed import paid
from pysolver.water.data.inputs import OF_GROUNDWATER, input_names
from pysolver.water.data.sides import Side

UNDERSTANDS = OF_GROUNDWATER | input_names(Field="entitled_area")


class Limit(NamedTuple):
    """A column's name, and the canal or the intake that has reached it."""

    name: str
    river: str
    intake: str = ""
    is_a_well: bool = False


class Reason(NamedTuple):
    """Why a canal brings a user no more, as the decision's own figures show."""

    kind: Literal["cost", "timing", "canal", "cut"]
    river: str
    limit: Limit | None = None


def dust_of(side: Side) -> float:
    """A smaller volume is the solver's rounding, and needs no reason."""
    return DUST * side.volume_scale


def limits_reached(side: Side, decision: Decision, carried: Array | float = 0.0) -> list[dict[Limit, Mask]]:
    """Find each limit that stops each canal from bringing more, by level and period.

    `carried` came before the first.
    """
    network = side.network
    calendar = side.calendar
    dust = dust_of(side)
    totals = (decision.allocation + carried)[:, None]
    at_intakes = taken(side, decision.schedule)
    intake_totals = taken(side, totals)
    peaks = calendar.volumes(canal.peak_flow for canal in network.canals)
    targets = np.reshape(network.target_limits(decision.promises), (-1, 1, len(network.canals)))
    found = []
    for number, canal in enumerate(network.canals):
        is_a_well = bool(network.is_well[number])
        room = {
            Limit("Target", canal.river, is_a_well=is_a_well): targets[..., number] - totals[..., number],
            Limit("Capacity", canal.river, is_a_well=is_a_well): side.capacity[number] - totals[..., number],
            Limit("Peak flow", canal.river, is_a_well=is_a_well): peaks[:, number] - decision.schedule[..., number],
        }
        if canal.intake:
            intake = network.intakes[at := network.intake_number[canal.intake]]
            room[Limit("Capacity", canal.river, intake.name)] = intake.capacity - intake_totals[..., at]
            room[Limit("Peak flow", canal.river, intake.name)] = (
                intake.peak_flow * calendar.unit_rate - at_intakes[..., at]
            )
        shape = decision.schedule.shape[:2]
        found.append(
            {limit: np.broadcast_to(left <= dust, shape) for limit, left in room.items() if (left <= dust).any()}
        )
    return found


def is_cut(side: Side, decision: Decision) -> Mask:
    """Whether a user gets all that a cut allows it, and less than it asks for, by level, period and user."""
    most = most_under_cuts(side, decision.promises)
    delivered = side.network.surface_per_crop(decision.schedule)
    return np.asarray((most < demand(side, decision.promises)) & (delivered > most - dust_of(side)))


def flowing_away(side: Side, decision: Decision) -> Array:
    """What leaves each river and is put to no use there or below, by level, period and river."""
    network = side.network
    put_to_use = np.maximum(side.owed, np.where(side.rules.power_value > 0, side.calendar.turbine_flow, 0.0))
    spare = np.maximum(outflow(side, decision) - np.maximum(side.environment, put_to_use), 0.0)
    if network.has_award.any():  # Water is spare only as far as the account stays in credit for the rest of the year.
        credit = paid(side, decision) - side.award_owed
        lowest_to_come = np.minimum.accumulate(credit[:, ::-1], axis=1)[:, ::-1]
        spare = np.clip(lowest_to_come, 0.0, spare)
    to_the_mouth = [spare[..., network.down_from(river)].min(axis=-1) for river in range(len(network.rivers))]
    return np.stack(to_the_mouth, axis=-1)


def _within_reach(side: Side, decision: Decision) -> tuple[Mask, Mask]:
    """Whether water flows away unused, and whether a dam at or above holds any, by level, period and river."""
    stored = side.network.with_all_above(decision.storage - side.calendar.dead)
    return flowing_away(side, decision) > dust_of(side), stored > dust_of(side)


def withheld(side: Side, decision: Decision) -> dict[Reason, Mask]:
    """Find where each reason holds, by level, period and user.

    None is given for a case with inputs that are unknown here.
    """
    network = side.network
    calendar = side.calendar
    is_short = unmet(side, decision) > dust_of(side)
    if not network.inputs <= UNDERSTANDS or not is_short.any():
        return {}
    flows_away, is_stored = _within_reach(side, decision)
    found: dict[Reason, Mask] = defaultdict(lambda: np.zeros_like(is_short))
    found[Reason("cut", "")] = is_short & is_cut(side, decision)
    is_short = is_short & ~is_cut(side, decision)
    for number, limits in enumerate(limits_reached(side, decision)):
        user = network.canal_crop[number]
        river = network.canal_river[number]
        name = network.canals[number].river
        if not side.withdrawal[number]:
            continue
        is_denied = is_short[..., user] & (flows_away[..., river] | is_stored[..., river])
        cost = side.delivery_cost[number]
        loss = side.shortage_cost[:, user, None]
        if any(members[user] for members in network.equal_users.values()) and not network.is_well[number]:
            cost = -np.inf  # Equal shares are delivered whatever they cost.
        found[Reason("cost", name)][..., user] |= is_denied & (cost >= loss)
        is_denied = is_denied & (cost < loss)
        for limit, is_reached in limits.items():
            found[Reason("canal", name, limit)][..., user] |= is_denied & is_reached
            is_denied = is_denied & ~is_reached
        if not calendar.in_one_period[user]:
            saves_too_little = cost >= (1 - calendar.timing_weight[user]) * loss
            found[Reason("timing", name)][..., user] |= is_denied & flows_away[..., river] & saves_too_little
    return {reason: where for reason, where in found.items() if where.any()}
