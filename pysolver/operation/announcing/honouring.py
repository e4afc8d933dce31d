"""Whether an announcement is honoured: no member may get less than its limit for want of water."""

import numpy as np

from pysolver.operation.policies.state import Done, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.arrays import Array, Mask
from pysolver.water.answers.decision import demand, most_under_cuts
from pysolver.water.answers.withheld import dust_of
from pysolver.water.data.sides import AWARDED_SO_FAR, Side


def _ample_flow(period: Side, wanted: Array) -> Array:
    """A flow in each river that is more than every user and every rule could take."""
    rules = period.rules
    claims = rules.environmental_flow + rules.required_flow + rules.award + rules.least + period.calendar.dead
    of_users = wanted[period.network.canal_crop] @ period.withdrawal
    ample = period.volume_scale + 2 * (of_users + claims.sum() + np.sum(period.stocks.get(AWARDED_SO_FAR, 0.0)))
    return np.asarray(period.flow + ample * ~period.network.is_aquifer)


def short_of_water(step: Step, state: State, done: Done, announced: Mask) -> Mask:
    """Find the announced users who would have got more from the rivers, had there been ample water.

    So water that is held for a senior or a rule counts, and a cut, a full canal or a cheaper well does not.
    """
    period, course = done
    network = period.network
    dust = dust_of(period)
    delivered = network.surface_per_crop(course.schedule[0, 0])
    is_short = announced & (np.ravel(period.limits) > delivered + dust)
    if not is_short.any():
        return is_short
    wanted = demand(period, course.promises)[0, 0]
    is_short &= np.minimum(wanted, most_under_cuts(period, course.promises)[0, 0]) > delivered + dust
    if not is_short.any():
        return is_short
    flooded = step.decide(state, Seasons(_ample_flow(period, wanted), period.unit_demand)).course
    return np.asarray(is_short & (network.surface_per_crop(flooded.schedule[0, 0]) > delivered + dust))
