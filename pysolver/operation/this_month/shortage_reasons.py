"""Why a user gets less than it asks for in this period, found by asking the model what would give it more."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from pysolver.case.rules import AWARD, ENVIRONMENTAL_FLOW, FINAL_STORAGE, LEAST_STORAGE, POWER_PRICE, REQUIRED_FLOW
from pysolver.errors import first_few
from pysolver.operation.policies.state import Course, Seasons, State, decision_of
from pysolver.operation.policies.step import Step
from pysolver.operation.this_month.probe import Probe
from pysolver.results.reasons import crop_names
from pysolver.results.shares import percent
from pysolver.results.withheld import cause_in_words, causes_in_words, limit_in_words
from pysolver.solving.arrays import Mask
from pysolver.water.answers.decision import Decision, unmet
from pysolver.water.answers.withheld import dust_of, is_cut, limits_reached
from pysolver.water.data.sides import Side
from pysolver.water.methods.causes import CARRY_OVER, MINIMUM_SUPPLY, PRIORITY, SHARING, Trials, causes_in, losers
from pysolver.water.parts.canals import DELIVERED

Why = Literal["later", "final storage", "rule", "senior", "canal", "cost", "others", "no water", "cut", "announced"]
WHY_OF_CAUSES: dict[str, Why] = {
    FINAL_STORAGE: "final storage",
    REQUIRED_FLOW: "rule",
    AWARD: "rule",
    ENVIRONMENTAL_FLOW: "rule",
    LEAST_STORAGE: "rule",
    CARRY_OVER: "later",
    POWER_PRICE: "others",
    PRIORITY: "senior",
    MINIMUM_SUPPLY: "others",
    SHARING: "others",
}


class Explanation(NamedTuple):
    """Why a user goes short. `words` name the dam, rule, canal or user. They are empty where nothing could be shown."""

    why: Why
    words: str


class _Explainer:
    """Finds the reason for each user's shortage in one decided period."""

    def __init__(self, step: Step, state: State, futures: Seasons, course: Course) -> None:
        decided = course.promises[0].copy()
        decided[list(step.later)] = np.nan
        self.step = step
        self.state = replace(state, promises=decided)
        self.futures = futures
        self.side = step.at(self.state, futures)
        self.network = step.side.network
        self.decision = decision_of(self.side, course)
        self.probe = Probe(step, state, futures, course)
        self.trials = Trials(step.side, causes_in(self.side, self.decision), self._solve)
        self.now = self.side.season(0).during(0, 1)
        self.done_now = decision_of(self.now, course.first_period_of(0))
        self.every = np.ones(len(self.network.canals), dtype=bool)

    def _solve(self, eased: Side) -> Decision:
        return decision_of(eased, Step(eased, self.step.later).solve(self.state, self.futures))

    def _rivers(self, canals: Mask) -> str:
        return first_few(self.network.canals[canal].river for canal in np.flatnonzero(canals))

    def _cut(self, user: int) -> Explanation:
        (level, stages) = self.state.conditions
        name = self.network.crops[user].name
        holding = (cut for cut in self.network.case.cuts if name in cut.users and cut.when in (level, *stages))
        cut = min(holding, key=lambda cut: cut.supply)
        when = f"at the flow level {cut.when}" if cut.when == level else f"in the stage {cut.when}"
        return Explanation("cut", f"{cut.who} is cut to {cut.supply * 100:.3g}% {when}.")

    def _announced(self, user: int) -> Explanation:
        assert self.state.bulletin
        case = self.network.case
        priority = self.network.crops[user].priority
        shares = zip(case.curves, self.state.bulletin.shares, strict=True)
        share = next((share for curve, share in shares if curve.priority == priority), 1.0)
        if share == 1:
            return Explanation("announced", "It gets all that its entitled area needs, and has planted more.")
        return Explanation("announced", f"It gets all that the {percent(share)} for {case.title_of(priority)} allows.")

    def _full_canals(self, own: Mask) -> Explanation:
        if not own.any():
            return Explanation("canal", "It has no canal.")
        reached = limits_reached(self.now, self.done_now, DELIVERED.at_start(self.now))
        limits = dict.fromkeys(limit for canal in np.flatnonzero(own) for limit in reached[canal])
        return Explanation("canal", " ".join(map(limit_in_words, limits)))

    def _comes_first(self, user: int, own: Mask) -> Explanation | None:
        """The dams, rules and seniors without which the user would get more now."""
        enough = self.probe.released[own].sum() + self.probe.dust
        shown = {}
        for causes in self.trials.to_blame(lambda other: bool(other.schedule[0, 0, own].sum() > enough)):
            losing = np.asarray(losers(self.side, self.decision, self.trials.without(causes)).any(axis=0))
            if words := causes_in_words(self.side, causes, losing, user):
                shown[words] = WHY_OF_CAUSES[causes[0].name]
        if not shown:
            return None
        return Explanation(next(iter(shown.values())), f"It is held back for {', and for '.join(shown)}.")

    def _not_released(self, user: int, own: Mask) -> Explanation | None:
        """Where it could have more now, and no other user less."""
        side = self.side
        probe = self.probe
        loss = self.side.shortage_cost[0, user]
        timing = 0.0 if side.calendar.in_one_period[user] else side.calendar.timing_weight[user]
        seldom_pays = own & (side.delivery_cost >= (1 - timing) * loss)
        too_dear = Explanation("cost", f"Delivering it from {self._rivers(seldom_pays)} would cost more than it saves.")
        if not probe.gains(own & (side.delivery_cost < loss), self.every):
            return too_dear if probe.gains(own, self.every) else None
        rivers = (self.network.rivers[river].name for river in np.flatnonzero(probe.dams_that_lose()))
        dams = self.network.case.reservoirs_in_words(rivers)
        if probe.gains(seldom_pays, self.every, storage=True):
            return too_dear
        return Explanation("later", f"It is held back for later periods, in {dams}." if dams else "")

    def _taken_by_others(self, user: int, own: Mask) -> Explanation | None:
        network = self.network
        seniors = network.crop_rank[network.canal_crop] < network.crop_rank[user]
        trials: tuple[tuple[Why, Mask], ...] = (("others", seniors), ("senior", ~self.every))
        for why, held in trials:
            if self.probe.gains(own, held):
                takers = crop_names(network, network.per_crop(self.probe.canals_that_lose(own).astype(float)) > 0)
                return Explanation(why, f"There is no water left: it goes to {takers or 'other users'}.")
        return None

    def _kept_by_rules(self, own: Mask) -> Explanation | None:
        """Name the rules that keep this user's water.

        Without the rules others would be served before this user, so solving again does not show it.
        """
        if not self.probe.gains(own, self.every, rules=False):
            return None
        network = self.network
        mouths = {network.down_from(river)[-1] for river in network.canal_river[own].tolist()}
        rules = first_few(
            cause_in_words(network, cause)
            for cause, is_pressed in causes_in(self.now, self.done_now).items()
            if is_pressed and WHY_OF_CAUSES[cause.name] == "rule" and network.down_from(cause.river or 0)[-1] in mouths
        )
        return Explanation("rule", f"There is no water left, beyond {rules}." if rules else "")

    def of(self, user: int) -> Explanation:
        """Explain why a user goes short, and name any limit that keeps its wells from making that up."""
        own = self.network.canal_crop == user
        why, words = self._main_reason(user, own)
        if why != "canal" and (wells := own & self.network.is_well).any():
            words = f"{words} {self._full_canals(wells).words}".strip()
        return Explanation(why, words)

    def _main_reason(self, user: int, own: Mask) -> Explanation:
        delivered = self.network.surface_per_crop(self.done_now.schedule)
        if (delivered > self.now.limits - self.probe.dust)[0, 0, user]:
            return self._announced(user)
        if is_cut(self.now, self.done_now)[0, 0, user]:
            return self._cut(user)
        if not self.probe.gains(own, self.every, flood=True):
            return self._full_canals(own)
        return (
            self._comes_first(user, own)
            or self._not_released(user, own)
            or self._taken_by_others(user, own)
            or self._kept_by_rules(own)
            or self._out_of_water(own)
        )

    def _out_of_water(self, own: Mask) -> Explanation:
        reached = limits_reached(self.now, self.done_now, DELIVERED.at_start(self.now))
        has_room = own & np.array([not limits for limits in reached])
        return Explanation(
            "no water", f"There is no more water in {self._rivers(has_room if has_room.any() else own)}."
        )


def shortage_reasons(step: Step, state: State, futures: Seasons, course: Course) -> dict[int, Explanation]:
    """Explain the shortage of each user that goes short."""
    side = step.at(state, futures)
    short = unmet(side, decision_of(side, course))[0, 0]
    users = np.flatnonzero(short > 10 * dust_of(side)).tolist()
    if not users:
        return {}
    explainer = _Explainer(step, state, futures, course)
    return {user: explainer.of(user) for user in users}
