"""What a plan or a policy does to the money and to the water, in the figures by which options are compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.district import CASE_NAMES
from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE
from pysolver.water.answers import decision as figures
from pysolver.water.answers.decision import Decision
from pysolver.water.answers.missed import missed
from pysolver.water.answers.results import ResultRow, result_rows
from pysolver.water.data.sides import Side
from pysolver.water.methods.three_methods import Outcome
from pysolver.water.parts import aquifers

BySeason = dict[str, Array]
"""By a user's or a river's name, in the user's order: a total for each level, or for each year of a record."""


@dataclass(frozen=True, eq=False)
class Totals:
    """The totals of each season. Volumes are in the case's volume unit, and money is in its currency."""

    case: Case
    weights: Array  # how likely each season is
    earned: Array
    area: Array  # of all fields, in ha
    earned_by: BySeason  # by user, as are the next four
    demand: BySeason
    delivered: BySeason  # by the rivers
    from_wells: BySeason
    bought: BySeason
    inflow: BySeason  # by river, as are the rest: all that enters it
    returned: BySeason  # of that, the returns and the seepage
    taken: BySeason
    evaporated: BySeason
    outflow: BySeason
    drained: BySeason  # of an aquifer's outflow, the part that is drainage
    storage_change: BySeason
    missed: dict[tuple[str, str], Array]  # by rule and river
    of_parts: list[ResultRow]

    def mean(self, values: Array) -> float:
        return float(self.weights @ values)

    def by_source(self) -> dict[str, Array]:
        """What all users together receive from each kind of source that the district has."""
        sources = {"Surface water": self.delivered}
        if self.case.wells:
            sources["Wells"] = self.from_wells
        if self.case.alternatives:
            sources["Purchases"] = self.bought
        return {name: np.sum(list(by_user.values()), axis=0) for name, by_user in sources.items()}


def totals_of(side: Side, decision: Decision) -> Totals:
    """Sum a decision up over its periods."""
    network = side.network
    case = side.network.case
    dust = ALIKE * side.volume_scale

    def by_user(values: Array) -> BySeason:
        return {user.name: values[:, network.crop_number[user.name]] for user in case.users}

    def by_river(by_period: Array) -> BySeason:
        sums = by_period.sum(axis=1)
        sums = np.where(np.abs(sums) > dust, sums, 0.0)
        return {river.name: sums[:, network.river_number[river.name]] for river in case.rivers}

    unit = case.settings.volume_unit
    return Totals(
        case=case,
        weights=side.probability,
        earned=figures.season_benefits(side, decision) * unit,
        area=np.broadcast_to(decision.areas.sum(axis=-1), side.probability.shape),
        earned_by=by_user(figures.crop_benefits(side, decision) * unit),
        demand=by_user(figures.demand(side, decision.promises).sum(axis=1)),
        delivered=by_user(network.surface_per_crop(decision.allocation)),
        from_wells=by_user(network.wells_per_crop(decision.allocation)),
        bought=by_user(network.alternatives_per_crop(decision.used)),
        inflow=by_river(figures.inflow(side, decision)),
        returned=by_river(figures.own_inflow(side, decision) - side.flow - aquifers.inflow(side, decision)),
        taken=by_river(figures.withdrawn(side, decision.schedule)),
        evaporated=by_river(figures.evaporated(side, decision.storage)),
        outflow=by_river(figures.outflow_and_drainage(side, decision)),
        drained=by_river(figures.drained(side, decision.storage)),
        storage_change=by_river(decision.storage - figures.storage_before(side, decision.storage)),
        missed={
            (rule, river): volumes
            for rule, by_period in missed(side, decision).items()
            for river, volumes in by_river(by_period).items()
            if volumes.any()
        },
        of_parts=result_rows(side, decision),
    )


def groups_of(case: Case) -> dict[str, list[str]]:
    """The users of each Priority under its title, the first first. With no Priorities, each user stands alone."""
    numbers = sorted({user.priority for user in case.users}, key=lambda number: number or np.inf)
    if len(numbers) == 1 and not case.name_of(numbers[0]):
        return {user.name: [user.name] for user in case.users}
    groups = {}
    for number in numbers:
        members = [user.name for user in case.users if user.priority == number]
        groups[case.name_of(number) or first_few(members, 2)] = members
    return groups


def plan_totals(outcome: Outcome) -> dict[str, Totals]:
    """The totals of the bad and of the good case, where each has a plan. Their levels are in the user's order."""
    network = outcome.upper.side.network
    levels = network.numbers_of(network.case.levels)
    return {
        name: totals_of(solved.side.at_levels(levels), figures.join([solved.point.season(k) for k in levels]))
        for name, solved in zip(CASE_NAMES, outcome.cases, strict=True)
        if solved
    }


def outcome_table(by_case: dict[str, Totals]) -> pd.DataFrame:
    """Make the plan's table of what each river gives, lets pass and stores in a season."""
    columns = ("taken", "outflow", "storage_change")
    rows: list[list[Any]] = [
        [name, level.name, river.name, *(float(getattr(totals, column)[river.name][k]) for column in columns)]
        for name, totals in by_case.items()
        for k, level in enumerate(totals.case.levels)
        for river in totals.case.rivers
    ]
    return pd.DataFrame(rows, columns=["case", "level", "river", *columns])
