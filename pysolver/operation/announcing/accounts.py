"""Each user's account for the year, and the limit that it sets in each period."""

from collections.abc import Sequence

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.data.demands import unit_demand, usual_rain
from pysolver.water.data.network import Network


class Accounts:
    """The entitlements of a district. Arrays run over the users. `priorities` are those that are announced."""

    def __init__(self, network: Network, planned: Array, priorities: Sequence[float]) -> None:
        self.first = network.case.timetable.first_announcement
        self.members = np.array([[user.priority == number for user in network.crops] for number in priorities])
        self.is_announced = np.asarray(self.members.any(axis=0))
        self.is_limited = self.is_announced | network.is_entitled
        # A user with no curve points past the last one, where the share is 100%.
        self._curve = np.where(self.is_announced, self.members.argmax(axis=0), len(priorities))
        # The sum of a user's targets, or a field's Entitled area, for which a blank is the plan's.
        as_planned = network.promises_per_crop(planned * network.is_promise)
        self.entitled = np.where(network.is_entitled, network.entitled_area, as_planned)
        usual = unit_demand(network, usual_rain(network))[0] * self.entitled
        self.entitlement = usual[self.first :].sum(axis=0)
        self._later = np.array([usual[t + 1 :].sum(axis=0) for t in range(len(usual))])

    def by_user(self, shares: Sequence[float]) -> Array:
        return np.array([*shares, 1.0])[self._curve]

    def limits(self, now: int, shares: Sequence[float], unit_demand_now: Array, delivered: Array) -> Array:
        """Spread what is left in each account over the demand that remains.

        `delivered` is what rivers have brought since the first announcement. Before that, the share limits each period.
        """
        share = self.by_user(shares)
        wanted = unit_demand_now * self.entitled
        if now >= self.first and min(shares) < 1:
            left = np.maximum(share * self.entitlement - delivered, 0.0)
            remaining = wanted + self._later[now]
            share = np.divide(left, remaining, out=np.ones_like(left), where=(share < 1) & (left < remaining))
        return np.where(self.is_limited, share * wanted, np.inf)
