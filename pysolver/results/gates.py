"""What someone sets: each intake, the canals that have none, and each release to a river."""

from typing import NamedTuple

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE
from pysolver.water.answers.decision import Decision, outflow, taken
from pysolver.water.data.sides import Side


class Gate(NamedTuple):
    """The volumes that pass one place, by level and period.

    Where a release is ruled, `owed` is the greater of its Environmental flow and its Required flow.
    """

    name: str
    volumes: Array
    owed: Array | None = None
    river: str = ""  # of a release

    @property
    def paid(self) -> Array | None:
        return None if self.owed is None else np.minimum(self.owed, self.volumes)


def _takes(side: Side, decision: Decision) -> list[Gate]:
    network = side.network
    case = side.network.case
    by_intake = taken(side, decision.schedule)
    by_canal = decision.schedule * side.withdrawal[..., None, :]
    gates = []
    for river in case.rivers:
        intakes = [row.name for row in case.intakes if row.river == river.name and row.name in network.intake_number]
        gates += [Gate(name, by_intake[..., network.intake_number[name]]) for name in intakes]
        if direct := [at for at, canal in enumerate(network.canals) if canal.river == river.name and not canal.intake]:
            name = f"{'Other canals' if intakes else 'Canals'} from {river.name}"
            if len(direct) == 1:
                name = f"{network.canals[direct[0]].crop} from {river.name}"
            gates.append(Gate(name, by_canal[..., direct].sum(axis=-1)))
    return gates


def _releases(side: Side, decision: Decision) -> list[Gate]:
    """A river is listed if it has a dam, or if something is owed there. An aquifer is only if it overflows."""
    network = side.network
    passed = outflow(side, decision)
    passed = np.where(passed > ALIKE * side.volume_scale, passed, 0.0)
    owed = np.maximum(side.owed, side.environment)
    gates = []
    for river, at in zip(network.case.rivers, network.numbers_of(network.case.rivers), strict=True):
        is_ruled = bool(owed[..., at].any())
        is_open_water = at in network.dams and (
            network.dams[at].surface_area or network.has_lake[at] or river.flows_into
        )
        if is_ruled or is_open_water or (network.has_dam[at] and passed[..., at].any()):
            name = f"{'Release to' if network.has_dam[at] else 'Leave in'} {river.name}"
            gates.append(Gate(name, passed[..., at], owed[..., at] if is_ruled else None, river.name))
    return gates


def gates_of(side: Side, decision: Decision) -> list[Gate]:
    """List what is taken, measured at the river, and then what is released."""
    return [*_takes(side, decision), *_releases(side, decision)]
