"""Where a canal delivers for nothing, river water ties with what is left of a paid block. The river comes first."""

import numpy as np

from pysolver.solving.arrays import filled_in_turn
from pysolver.water.answers.decision import Decision, outflow
from pysolver.water.answers.purchases import with_best_use
from pysolver.water.data.sides import Side


def river_first(side: Side, decision: Decision) -> Decision:
    """Water that would flow away unused takes the place of bought water, which can only raise Z."""
    network, dust = side.network, 1e-9 * side.volume_scale
    is_free = np.broadcast_to((side.delivery_cost == 0) & (side.withdrawal > 0), decision.allocation.shape)
    room = np.minimum(side.allocation_high, network.canal_limits(decision.promises)) - decision.allocation
    canals = (is_free & (room > dust) & (decision.topped_up.sum(axis=1)[:, network.canal_crop] > 0)).any(axis=0)
    if not canals.any():
        return decision
    schedule, topped_up = decision.schedule.copy(), decision.topped_up.copy()
    spare, field_room = (
        outflow(side, decision) - side.environment,
        side.field_high - network.per_crop(decision.allocation),
    )
    for canal in np.flatnonzero(canals).tolist():
        crop, passed = network.canal_crop[canal], network.down_from(int(network.canal_river[canal]))
        efficiency = side.efficiency[..., passed[:1]]
        below_peak = side.calendar.peak[:, canal] - schedule[..., canal]
        usable = np.minimum(np.minimum(spare[..., passed].min(axis=-1) * efficiency, below_peak), topped_up[..., crop])
        in_the_season = is_free[:, canal] * np.minimum(room[:, canal], field_room[:, crop])
        more = filled_in_turn(in_the_season[:, None], np.where(usable > dust, usable, 0.0))
        schedule[..., canal] += more
        topped_up[..., crop] -= more
        field_room[:, crop] -= more.sum(axis=1)
        spare[..., passed] -= (more * side.withdrawal[..., [canal]])[..., None]
    return with_best_use(side, decision.promises, schedule, decision.bought, decision.storage, topped_up)
