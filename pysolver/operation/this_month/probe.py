"""Asks of one period alone whether a user could get more, and at whose cost."""

from dataclasses import replace

import numpy as np

from pysolver.operation.policies.seasons import for_one_period
from pysolver.operation.policies.state import Course, Seasons, State
from pysolver.operation.policies.step import Step
from pysolver.solving.arrays import Array, Index, Mask
from pysolver.water.answers.decision import demand
from pysolver.water.answers.withheld import dust_of
from pysolver.water.model.order import order_of_things
from pysolver.water.model.problem import weights_of
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.flow_rules import ENVIRONMENT


class Probe:
    """Tries changes on this period alone, with some of what was decided held."""

    def __init__(self, step: Step, state: State, futures: Seasons, course: Course) -> None:
        self.state = replace(state, promises=course.promises[0])
        self.now = Seasons(futures.flow[:1, :1], futures.unit_demand[:1, :1])
        self.released = course.schedule[0, 0]
        self.stored = course.storage[0, 0]
        alone = for_one_period(step.side.with_promises(course.promises[0]), 0)
        self.step = Step(alone)
        self.dust = dust_of(alone)
        self.canals, self.dams = (self.step.loaded.layout.columns[table][0, 0] for table in (ALLOCATION, STORAGE))

    def _at_least(self, columns: Index, low: Array) -> None:
        self.step.loaded.lp.bound(columns[columns >= 0], np.maximum(low[columns >= 0] - self.dust / 100, 0.0))

    def _flooded(self) -> Seasons:
        side = self.step.side
        wanted = demand(side, side.promise_high)[0, 0, side.network.canal_crop] @ side.withdrawal
        return self.now._replace(
            flow=self.now.flow + 2 * wanted + self.step.at(self.state, self.now).rules.environmental_flow
        )

    def gains(self, more: Mask, held: Mask, rules: bool = True, storage: bool = False, flood: bool = False) -> bool:
        """Whether the canals `more` could bring more, with those that are `held` bringing no less.

        With `rules` none is missed by more, and with `storage` no dam is lower. A `flood` brings ample water.
        """
        step = self.step
        side = step.at(self.state, self._flooded() if flood else self.now)
        numbers = step.load(side)
        lp = step.loaded.lp
        layout = step.loaded.layout
        self._at_least(self.canals, self.released)
        of_rules = (link for link in order_of_things(side) if link.missed)
        soft = np.flatnonzero(sum((weights_of(link, layout, numbers) for link in of_rules), np.zeros(layout.width)))
        if rules and not flood and len(soft) and lp.maximise(lp.objective((soft, -1.0))):
            lp.bound(soft, high=lp.values(soft) + self.dust / 100)
        if not rules and ENVIRONMENT in layout.rows:
            lp.right_side(layout.rows[ENVIRONMENT][layout.rows[ENVIRONMENT] >= 0], 0.0)
        self._at_least(self.canals, self.released * held)
        if storage:
            self._at_least(self.dams, np.maximum(self.stored, side.floor[0, 0] + self.dust / 100))
        wider = self.canals[more & (self.canals >= 0)]
        if not len(wider) or not lp.rank(lp.objective((wider, 1.0))):
            return False
        return bool(lp.values(wider).sum() > self.released[more].sum() + self.dust)

    def _fall_short(self, columns: Index, before: Array) -> Mask:
        """Find which of these columns must be less after a gain, if they lose as little as can be."""
        lp = self.step.loaded.lp
        is_there = columns >= 0
        is_less = np.zeros(len(columns), dtype=bool)
        present = columns[is_there]
        lowest = lp.low[present] * lp.first.units[present]
        lp.bound(present, high=np.maximum(before[is_there], lowest))
        if lp.maximise(lp.objective((present, 1.0))):
            is_less[is_there] = lp.values(present) < before[is_there] - self.dust / 10
        return is_less

    def canals_that_lose(self, own: Mask) -> Mask:
        """Find the canals that lose by the last gain, which was that of the canals `own`."""
        return self._fall_short(np.where(own, -1, self.canals), self.released)

    def dams_that_lose(self) -> Mask:
        """Find the rivers whose dams lose by the last gain."""
        return self._fall_short(self.dams, self.stored)
