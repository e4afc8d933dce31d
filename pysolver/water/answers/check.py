"""Whether a decision obeys the equations of docs/model.md, tested as they are written there and with no solver."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import CHECK_TOLERANCE, SUM_NOISE
from pysolver.water.answers.decision import (
    Decision,
    allowed_unmet,
    demand,
    evaporated,
    outflow,
    own_inflow,
    storage_before,
    taken,
    unmet,
)
from pysolver.water.data.sides import Side


def _in_all_periods(excess: Array) -> Array:
    """What is allowed is for the whole season, so that it cannot add up over the periods."""
    return np.asarray(np.maximum(excess, 0.0).sum(axis=1))


def _direction_of_evaporation(side: Side) -> Array:
    """By period, from the typed depths: 1 where a lake can only lose water, and −1 where it can only gain."""
    depths = [[side.network.periods[t].evaporation] for t in side.calendar.periods]
    return np.asarray(np.sign(depths), dtype=float)


def violations(side: Side, decision: Decision) -> list[str]:
    """The equations that it breaks. The outflows are worked out from `balance`, so one that fails shows as negative."""
    network, calendar, storage = side.network, side.calendar, decision.storage
    promised = demand(side, decision.promises).sum(axis=1).max(axis=0)
    per_crop = network.per_crop(decision.allocation)
    left_unmet, leaving = unmet(side, decision), outflow(side, decision)
    of_crop, of_canal = SUM_NOISE * promised, SUM_NOISE * promised[network.canal_crop]
    of_river = SUM_NOISE * network.with_all_above(own_inflow(side, decision) + storage + storage_before(side, storage))
    has_target, at_intakes = network.has_target, taken(side, decision.schedule)
    most_supplied = np.where(side.rules.supply < 1, side.rules.supply * demand(side, decision.promises), np.inf)
    beyond_the_cut = network.per_crop(decision.schedule) - most_supplied
    excess = {
        "promise": [
            np.maximum(side.promise_low - decision.promises, decision.promises - side.promise_high),
            (decision.allocation - decision.targets - of_canal)[:, has_target],
        ],
        "demand": list(map(_in_all_periods, (-left_unmet - of_crop, -decision.schedule, -decision.topped_up))),
        "purchases": [np.abs(decision.topped_up.sum(axis=1) - network.alternatives_per_crop(decision.used)) - of_crop],
        "supply": [decision.used - side.supply * decision.bought - of_crop[network.alternative_crop], -decision.used],
        "minimum": [_in_all_periods(left_unmet - allowed_unmet(side, decision.promises) - of_crop)],
        "cut": [_in_all_periods(beyond_the_cut - of_crop)],
        "canal": [decision.allocation - side.allocation_high - of_canal, decision.allocation * (side.withdrawal == 0)],
        "peak flow": [
            _in_all_periods(decision.schedule - calendar.volumes(canal.peak_flow for canal in network.canals))
        ],
        "balance": [_in_all_periods(-leaving - of_river)],
        "evaporation": [_in_all_periods(-evaporated(side, storage) * _direction_of_evaporation(side) - of_river)],
        "intake": [
            at_intakes.sum(axis=1) - [intake.capacity for intake in network.intakes],
            _in_all_periods(at_intakes - calendar.volumes(intake.peak_flow for intake in network.intakes)),
        ],
        "storage": [side.floor - storage, storage - side.rules.most],
        "final storage": [(calendar.final - storage[:, -1])[:, calendar.final > calendar.dead]],
        "environment": [_in_all_periods(side.environment - np.maximum(leaving, 0.0) - of_river)],
        "nesting": [
            side.allocation_low - decision.allocation - of_canal,
            side.field_low - per_crop - of_crop,
            per_crop - side.field_high - of_crop,
        ],
    }
    largest = max(float(promised.max()), float(storage.max()), 1e-3 * CHECK_TOLERANCE * side.volume_scale)
    limit = CHECK_TOLERANCE * min(side.volume_scale, largest)
    broken = [name for name, amounts in excess.items() if not all((part <= limit).all() for part in amounts)]
    bought = decision.bought
    held = ((decision.areas[..., list(land.fields)].sum(axis=-1), land.area) for land in network.land_limits)
    if not all((areas <= most * (1 + CHECK_TOLERANCE)).all() for areas, most in held):
        broken.append("land")
    if not (((bought == 0) | (bought == 1)) & (side.bought_low <= bought) & (bought <= side.bought_high)).all():
        broken.append("payment")
    return broken
