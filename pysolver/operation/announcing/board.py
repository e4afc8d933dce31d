"""The board's meeting at the start of a period: it announces, and sets the limits and the areas that are due."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pysolver.case.allocation_rule import Curve
from pysolver.operation.announcing.accounts import Accounts
from pysolver.operation.announcing.available import WaterBudget
from pysolver.operation.announcing.bulletin import Available, Bulletin
from pysolver.operation.announcing.fallowing import areas_to_plant
from pysolver.operation.policies.due import due_periods
from pysolver.operation.policies.estimates import Remainder
from pysolver.operation.policies.state import Seasons, State
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.sides import Side
from pysolver.water.parts.canals import DELIVERED

# A share is lowered only if the middle estimate gives one that is lower by more than this.
MOST_OVERPROMISED = 0.1


def revised(standing: float, cautious: float, middle: float) -> float:
    """A later announcement, from the share that stands and the curve's values under the two estimates."""
    return middle if standing - middle > MOST_OVERPROMISED + ROUNDING else max(standing, cautious)


class Board:
    """Follows one allocation rule. `side` is at the midpoints, with no promise held."""

    def __init__(self, side: Side, planned: Array, curves: Sequence[Curve]) -> None:
        network = side.network
        self.side = side
        self.planned = planned
        self.curves = curves
        self.timetable = network.case.timetable
        self.exceedance = network.case.settings.exceedance
        self.budget = WaterBudget(side)
        self.accounts = Accounts(network, planned, [curve.priority for curve in curves])
        is_a_field = np.arange(len(planned)) >= len(network.canals)
        self.due = np.where(is_a_field & (side.promise_low < side.promise_high), due_periods(network), -1)
        self._planting_periods = set(self.due.tolist())

    def opening_bulletin(self) -> Bulletin:
        """A record opens at 100%."""
        full = (1.0,) * len(self.curves)
        network = self.side.network
        no_limits = np.full(len(network.crops), np.inf)
        return Bulletin(full, full, (False,) * len(full), None, np.zeros(len(network.canals)), no_limits)

    def needs_an_estimate(self, now: int) -> bool:
        plants_early = now < self.timetable.first_announcement and now in self._planting_periods
        return self.timetable.announces_in(now) or plants_early

    def before_the_accounts(self, state: State, now: int) -> Array:
        """What each canal delivered this year before the first announcement."""
        if now > self.timetable.first_announcement and state.bulletin:
            return state.bulletin.before_the_accounts
        return state.stocks[DELIVERED.name]

    def delivered(self, state: State, now: int) -> Array:
        """What each canal has delivered since the year's first announcement."""
        return np.maximum(state.stocks[DELIVERED.name] - self.before_the_accounts(state, now), 0.0)

    def available(self, state: State, so_far: Seasons, remainder: Remainder) -> Available:
        """Work out the Available water under the cautious estimate."""
        to_come = remainder.exceeded(self.exceedance)
        return self.budget.available(state, so_far.flow[0], to_come, self.delivered(state, so_far.now))

    def curves_at(self, available: Available) -> tuple[float, ...]:
        return tuple(curve.share_at(available.total) for curve in self.curves)

    def _promises(self, state: State, now: int, shares: Sequence[float]) -> Array:
        """Plant the fields that are due. Those that come later have no demand yet, so any area will do for them."""
        promises = np.where(np.isnan(state.promises), self.planned, state.promises)
        is_open = np.isnan(state.promises) & (self.due >= now)
        if now not in self._planting_periods or not is_open.any():
            return promises
        network = self.side.network
        fields = slice(len(network.canals), None)
        wanted = (self.accounts.by_user(shares) * self.accounts.entitled)[network.field_crop]
        promises[fields] = areas_to_plant(self.side, np.where(is_open, np.nan, promises)[fields], wanted)
        return promises

    def meet(self, state: State, so_far: Seasons, remainder: Remainder | None) -> State:
        """Return the state with this period's bulletin, and with every promise.

        `remainder` may be None unless the period `needs_an_estimate`.
        """
        now = so_far.now
        before = (state.bulletin or self.opening_bulletin()).shares
        shares = for_planting = before
        lowered = (False,) * len(before)
        available = None
        if remainder and self.needs_an_estimate(now):
            available = self.available(state, so_far, remainder)
            for_planting = self.curves_at(available)
            if now > self.timetable.first_announcement:
                by_the_middle = self.curves_at(available._replace(to_come=remainder.middle))
                shares = for_planting = tuple(map(revised, before, for_planting, by_the_middle))
                lowered = tuple(new < old for new, old in zip(shares, before, strict=True))
            elif now == self.timetable.first_announcement:
                shares = for_planting
        delivered = self.side.network.surface_per_crop(self.delivered(state, now))
        bulletin = Bulletin(
            shares=shares,
            shares_before=before,
            lowered=lowered,
            available=available if self.timetable.announces_in(now) else None,
            before_the_accounts=self.before_the_accounts(state, now),
            limits=self.accounts.limits(now, shares, so_far.unit_demand[0, now], delivered),
        )
        return replace(state, promises=self._promises(state, now, for_planting), bulletin=bulletin)
