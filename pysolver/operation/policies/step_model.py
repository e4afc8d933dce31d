"""A step's model under one set of rules, and how its order of things is followed."""

from itertools import takewhile

import numpy as np

from pysolver.errors import SolverError
from pysolver.operation.policies.loaded_lp import LoadedLp
from pysolver.solving.arrays import Array
from pysolver.solving.repeated.chain import Goal
from pysolver.solving.repeated.known_optima import LARGEST, KnownOptima
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link, Order
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods.chain import goal_of
from pysolver.water.model.assembly import declared
from pysolver.water.model.live import LiveModel
from pysolver.water.model.order import BENEFIT, order_of_things
from pysolver.water.model.watching import Watched, Watcher

NOT_WORKED_OUT = "A period's releases could not be worked out"


class StepModel:
    """The model of a side, which follows that side's facts for as long as it can. It reuses `loaded` if that fits."""

    def __init__(self, side: Side, options: ModelOptions, loaded: LoadedLp) -> None:
        watcher = Watcher(side)
        model = declared(side, options, watcher.as_side())
        if loaded.shape != model.shape():
            loaded = LoadedLp(side, model, options.own_promises)
        self.loaded = loaded
        self.live = LiveModel(side, model, watcher, loaded.stencil)
        self._links = Watched(lambda seen: order_of_things(seen, options), side)
        self._goals = self._goals_of_the_links()
        self._is_small = side.flow.shape[:2] == (1, 1) and loaded.layout.width + loaded.layout.height <= LARGEST
        self._known: KnownOptima | None = None
        self._only_bounds_changed = False

    def _goals_of_the_links(self) -> list[tuple[Link, Goal]]:
        return [(link, goal_of(link, self.loaded.layout, self.live.numbers)) for link in self._links.value]

    def follow(self, side: Side) -> bool:
        """Take the facts of another side. False if its model must be declared anew."""
        entries = self.live.entries
        numbers = self.live.numbers
        if not self.live.follow(side):
            return False
        has_other_goals = self._links.follow(side) or self.live.numbers is not numbers
        if has_other_goals:
            self._goals = self._goals_of_the_links()
        self._only_bounds_changed = not has_other_goals and self.live.entries is entries
        if not self._only_bounds_changed:
            self._known = None
        return True

    def known_optimum(self) -> Array | None:
        """The values of all variables, if the same bounds hold as at an earlier optimum."""
        return self._known.values(self.live.bounds) if self._known else None

    def learn_the_optimum(self) -> None:
        """Remember the optimum that was just found, where that is likely to pay."""
        if self._is_small and self._only_bounds_changed:
            layout = self.loaded.layout
            self._known = self._known or KnownOptima(self.loaded.lp, layout.width, layout.height)
            self._known.learn(self.live.bounds, self.loaded.lp)

    def rank(self, objective: Array) -> None:
        if not self.loaded.lp.rank(objective, is_feasible=True):
            raise SolverError(NOT_WORKED_OUT)

    def _follow_the_link(self, link: Link, goal: Goal, is_feasible: bool) -> bool:
        lp = self.loaded.lp
        if link.missed and is_feasible and lp.keeps_at_zero(np.flatnonzero(goal.weights)):
            return True
        # The first link starts far from its optimum, and so do equal shares.
        if not self._is_small and (link.place == Order.EQUAL_SHARES or not is_feasible):
            lp.kept.resume(link.name)
        if goal.shares:
            return goal.follow(lp, is_feasible)
        return lp.rank(self.loaded.objective(link.name, goal.weights), is_feasible=is_feasible)

    def follow_the_order(self) -> bool:
        """Make each link as good as it can be. True unless some shortfalls had to be evened out."""
        lp = self.loaded.lp
        goals = self._goals
        # Mostly nothing need be missed, and then one solve does the work of all the first links, which count a miss.
        leading = [goal.weights for _, goal in takewhile(lambda pair: pair[0].missed, goals)]
        missed = np.flatnonzero(sum(leading, np.zeros(self.loaded.layout.width)))
        usual_high = lp.high[missed]
        lp.high[missed] = 0.0
        waiting = goals
        if self._follow_the_link(*goals[len(leading)], is_feasible=False):
            waiting = goals[len(leading) + 1 :]
        else:
            lp.high[missed] = usual_high
        for link, goal in waiting:
            is_asked = goal.shares or link.name == BENEFIT or goal.weights.any()
            if is_asked and not self._follow_the_link(link, goal, is_feasible=True):
                raise SolverError(NOT_WORKED_OUT)
        return not any(goal.shares for _, goal in goals)
