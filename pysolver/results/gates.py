"""What someone sets: each intake, the canals that have none, and each release to a river."""

from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE, SLACK
from pysolver.water.answers.decision import Decision, outflow, taken
from pysolver.water.answers.missed import paid
from pysolver.water.data.sides import Side


class Account(NamedTuple):
    """An Award's running totals for the year, by level and period."""

    owed: Array
    paid: Array

    @property
    def balance(self) -> Array:
        """Above 0 it is a credit, and below 0 it is arrears."""
        balance = self.paid - self.owed
        return np.where(np.abs(balance) > SLACK * self.owed.max(), balance, 0.0)


class Gate(NamedTuple):
    """The volumes that pass one place, by level and period.

    Where a release is ruled, `owed` is the greater of its Environmental flow and its Required flow.
    """

    name: str
    volumes: Array
    owed: Array | None = None
    river: str = ""  # of a release
    account: Account | None = None  # of a release that pays an Award

    @property
    def paid(self) -> Array | None:
        return None if self.owed is None else np.minimum(self.owed, self.volumes)


def _takes(side: Side, decision: Decision, of_aquifers: bool) -> list[Gate]:
    network = side.network
    case = side.network.case
    by_intake = taken(side, decision.schedule)
    by_canal = decision.schedule * side.withdrawal[..., None, :]
    gates = []
    word = "wells" if of_aquifers else "canals"
    for river in (river for river in case.rivers if (river.name in case.aquifers) == of_aquifers):
        intakes = [row.name for row in case.intakes if row.river == river.name and row.name in network.intake_number]
        gates += [Gate(name, by_intake[..., network.intake_number[name]]) for name in intakes]
        if direct := [at for at, canal in enumerate(network.canals) if canal.river == river.name and not canal.intake]:
            name = f"{f'Other {word}' if intakes else word.capitalize()} from {river.name}"
            if len(direct) == 1:
                name = f"{network.canals[direct[0]].crop} from {river.name}"
            gates.append(Gate(name, by_canal[..., direct].sum(axis=-1)))
    return gates


def _releases(side: Side, decision: Decision) -> list[Gate]:
    """A river is listed if it has a dam, or if something is owed there.

    A store with no lake that flows into nothing may be an aquifer with no Kind, and is listed only if it overflows.
    """
    network = side.network
    passed = outflow(side, decision)
    passed = np.where(passed > ALIKE * side.volume_scale, passed, 0.0)
    owed = np.maximum(side.owed, side.environment)
    gates = []
    for river, at in zip(network.case.rivers, network.numbers_of(network.case.rivers), strict=True):
        if network.is_aquifer[at]:
            continue
        is_ruled = bool(owed[..., at].any())
        account = Account(side.award_owed[..., at], paid(side, decision)[..., at]) if network.has_award[at] else None
        is_open_water = at in network.dams and (
            network.dams[at].surface_area or network.has_lake[at] or river.flows_into
        )
        if is_ruled or account or is_open_water or (network.has_dam[at] and passed[..., at].any()):
            name = f"{'Release to' if network.has_dam[at] else 'Leave in'} {river.name}"
            gates.append(Gate(name, passed[..., at], owed[..., at] if is_ruled else None, river.name, account))
    return gates


def gates_of(side: Side, decision: Decision) -> list[Gate]:
    """List what is taken, measured at the river, and then what is released."""
    return [*_takes(side, decision, of_aquifers=False), *_releases(side, decision)]


def pumps_of(side: Side, decision: Decision) -> list[Gate]:
    """List what is pumped, measured at the aquifer."""
    return _takes(side, decision, of_aquifers=True)
