"""The intakes, whose limits hold at the river for several canals together."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import taken
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, all_season
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.canals import ALLOCATION, carried_so_far

TAKEN = Variables("taken", "intakes")  # Σ X

INTAKE = Rows("intake", "intakes")
INTAKE_CAPACITY = Rows("intake_capacity", "intakes")


def declare(model: Declaration) -> None:
    """Declare what each intake takes, and its limits."""
    side = model.side
    network = model.network
    if not network.intakes:
        return
    everywhere = model.in_each_period(np.ones(len(network.intakes), dtype=bool))

    # An intake takes Σ A ÷ efficiency, over its canals. Its Peak flow is a bound.
    model.variables(TAKEN, everywhere, high=model.calendar.volumes(intake.peak_flow for intake in network.intakes))
    model.equations(INTAKE, everywhere)
    model.add(INTAKE, TAKEN, -1.0)
    canals = np.flatnonzero(network.canal_intake >= 0)
    model.add(INTAKE.at(network.canal_intake[canals]), ALLOCATION.at(canals), all_season(side.withdrawal[..., canals]))

    # Σ_t Σ X ≤ Capacity, less what was taken before the model's first period.
    capacity = np.array([intake.capacity for intake in network.intakes])

    def left(side: Side) -> Array:
        return all_season(capacity - network.per_intake(carried_so_far(side) * side.withdrawal))

    model.rows(INTAKE_CAPACITY, np.isfinite(capacity), at_most=left)
    model.add(INTAKE_CAPACITY, TAKEN)


def excess(audit: Audit) -> Excess:
    intakes = audit.side.network.intakes
    at_intakes = taken(audit.side, audit.decision.schedule)
    peaks = audit.side.calendar.volumes(intake.peak_flow for intake in intakes)
    beyond_the_capacity = at_intakes.sum(axis=1) - [intake.capacity for intake in intakes]
    return {"intake": [beyond_the_capacity, in_all_periods(at_intakes - peaks)]}
