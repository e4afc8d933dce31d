"""Available water, line by line. Aquifers and wells are left out of every line."""

import numpy as np

from pysolver.operation.announcing.bulletin import Available
from pysolver.operation.policies.conditions import Conditions
from pysolver.operation.policies.state import State
from pysolver.solving.arrays import Array
from pysolver.water.data.sides import AWARDED_SO_FAR, PAID_SO_FAR, STORED, Side


class WaterBudget:
    """Works out the Available water of one district."""

    def __init__(self, side: Side) -> None:
        network = side.network
        self.side = side
        self.is_surface = ~network.is_aquifer
        self.leaves = self.is_surface & [not river.flows_into for river in network.rivers]
        self.withdrawal = side.withdrawal * ~network.is_well
        self._flows_owed: dict[Conditions, Array] = {}

    def _flow_owed(self, conditions: Conditions, now: int) -> Array:
        """By river: the greater of the Environmental and the Required flow in each period that is left."""
        if conditions not in self._flows_owed:
            rules = self.side.calendar.rulebook.when(conditions.level, *conditions.stages)
            by_period = np.maximum(rules.environmental_flow, rules.required_flow)[0]
            self._flows_owed[conditions] = by_period[::-1].cumsum(axis=0)[::-1]
        return np.asarray(self._flows_owed[conditions][now])

    def _award_owed(self, state: State, inflow: Array, now: int) -> Array:
        """By river: the year's Award times its factor so far, less what has been paid."""
        rules = self.side.calendar.rulebook.when(state.conditions.level, *state.conditions.stages)
        rest = self.side.changed(rules=rules.each(lambda values: values[:, now:]), stocks=state.stocks)
        in_full, shared = state.stocks[AWARDED_SO_FAR] + rest.awards[:, 0].sum(axis=1)
        this_period = rest.changed(rules=rest.rules.each(lambda values: values[:, :1]), flow=inflow[None, None])
        awarded = in_full + shared * this_period.share_of_normal()[0, 0]
        return np.asarray(awarded - state.stocks[PAID_SO_FAR])

    def available(self, state: State, so_far: Array, to_come: float, delivered: Array) -> Available:
        """`so_far` is this year's flow by period and river. `delivered` is by canal, since the first announcement."""
        now = len(so_far) - 1
        owed = self._flow_owed(state.conditions, now)
        if AWARDED_SO_FAR in state.stocks:
            owed = np.maximum(owed, self._award_owed(state, so_far[now], now))
        live_storage = np.maximum(state.stocks[STORED] - self.side.calendar.dead, 0.0)
        return Available(
            storage=float(live_storage @ self.is_surface),
            inflow=float(so_far[now] @ self.is_surface),
            to_come=to_come,
            taken=float(delivered @ self.withdrawal),
            owed=float(owed @ self.leaves),
        )
