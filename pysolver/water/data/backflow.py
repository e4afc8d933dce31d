"""Water that finds its way back to a river: the crops' returns, and the intakes' seepage."""

from collections import defaultdict
from typing import NamedTuple

from pysolver.case.water import Case


class Backflow(NamedTuple):
    """A share of what `source` gives up in a period reaches `river`, `delay` periods later."""

    source: int
    river: int
    delay: int
    share: float


def _paths(case: Case) -> dict[str, set[str]]:
    """The rivers that each river's water can reach next, within one period."""
    users = {row.name: row for row in case.users}
    onward = defaultdict(set)
    for river in case.rivers:
        if river.name not in case.aquifers:  # Its drainage follows from the storage that the period opens with.
            onward[river.name].add(river.flows_into)
    for intake in case.intakes:
        if any(canal.intake == intake.name for canal in case.canals):
            onward[intake.river].add(intake.seeps_to)
    for canal in case.canals:
        if (user := users[canal.crop]).return_share and (user.return_delay or (1.0,))[0]:
            onward[canal.river].add(user.returns_to)
    return onward


class Loops:
    """Finds the returns that come back to a river which they were taken from."""

    def __init__(self, case: Case) -> None:
        self.onward = _paths(case)

    def delayed(self, origin: str, target: str, shares: tuple[float, ...]) -> dict[int, float]:
        """The share of a return that arrives after each delay.

        Round a loop nothing arrives in the same period, or a dry river could feed itself.
        """
        reached = set[str]()
        latest = {target}
        while latest:
            reached |= latest
            latest = {river for last in latest for river in self.onward[last]} - reached
        delays: dict[int, float] = defaultdict(float)
        for delay, share in enumerate(shares):
            delays[max(delay, origin in reached)] += share
        return {int(delay): share for delay, share in delays.items() if share}
