"""The plan's promises and areas, lived through the record under each policy."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import Finding, NoPlanError, first_few
from pysolver.operation.failures import NEGLIGIBLE, Failure, Service, failures, service
from pysolver.operation.policies import POLICIES, at_midpoints
from pysolver.reading.faults import Faults
from pysolver.records.record import Record, complete_years, period_of_year
from pysolver.results.reasons import environment_cut_short
from pysolver.results.water import plan_range_of, warnings_of
from pysolver.solving.arrays import Array
from pysolver.solving.running.work import Work
from pysolver.studies.levels import grouped
from pysolver.water.answers.check import violations
from pysolver.water.answers.decision import Decision, allowed_unmet, demand, season_benefits, unmet
from pysolver.water.data.network import Network
from pysolver.water.data.ordering import by_numbers
from pysolver.water.data.sides import Side
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome


@dataclass(frozen=True, eq=False)
class History:
    """What one policy did. Crops and dams are in the user's order."""

    policy: str
    benefit: list[float]
    crops: dict[str, Service]
    storage: dict[str, list[float]]
    drought: Failure | None
    missed_minimum: dict[str, int]

    @property
    def mean_benefit(self) -> float:
        return float(np.mean(self.benefit))

    def to_dict(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "benefit": self.benefit,
            "mean_benefit": self.mean_benefit,
            "crops": [{"crop": crop} | asdict(its) for crop, its in self.crops.items()],
            "storage": [{"river": river, "storage": its} for river, its in self.storage.items()],
        }


@dataclass(frozen=True, eq=False)
class Replay:
    case: Case
    plan_range: tuple[float | None, float | None]
    plan_warnings: tuple[str, ...]
    years: list[str]
    inflow: list[float]
    histories: list[History]
    made_the_levels: bool
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> list[str]:
        missed = [
            f"Under the {history.policy} policy a minimum supply was missed, in this many periods: "
            f"{first_few((f'{crop} {count}' for crop, count in history.missed_minimum.items()), 100)}."
            for history in self.histories
            if history.missed_minimum
        ]
        return list(dict.fromkeys([*missed, *map(str, self.findings), *self.plan_warnings]))

    def to_dict(self) -> dict[str, Any]:
        return {"years": self.years, "policies": [its.to_dict() for its in self.histories], "warnings": self.warnings}


def in_network_order(record: Record, volumes: Array, network: Network) -> Array:
    return volumes[..., [record.rivers.index(river.name) for river in network.rivers]]


def planned(case: Case, record: Record, work: Work) -> Outcome:
    """Rivers that are alike in all but their records are told apart by those, and not by name."""
    flows = np.nan_to_num(record.volumes, nan=-1.0).reshape(-1, len(record.rivers)).T.tolist()
    return solve_fast(case, work, by_numbers(case, dict(zip(record.rivers, flows, strict=True))))


def with_nothing_bought(side: Side, schedule: Array, storage: Array) -> Decision:
    nothing = np.zeros((len(schedule), len(side.network.alternatives)))
    return Decision(side.promise_low, schedule, nothing, nothing, 0 * side.network.per_crop(schedule), storage)


def checked_years(side: Side, flows: Array, schedule: Array, storage: Array) -> Decision:
    """Each year as a level. Minimum supplies and final storages may be missed, and nothing else."""
    calendar, decision = side.calendar, with_nothing_bought(side, schedule, storage)
    initial = np.concatenate([[calendar.initial], storage[:-1, -1]])[:, None]
    calendar = replace(calendar, initial=initial, final=calendar.dead, minimum_supply=0 * calendar.minimum_supply)
    if broken := violations(replace(side.season(0), calendar=calendar).with_flow(flows), decision):
        raise NoPlanError(f"The releases failed our own check ({', '.join(broken)}), so they are not shown.")
    return decision


def _history(policy: str, side: Side, flows: Array, work: Work) -> History:
    network, calendar, case = side.network, side.calendar, side.network.case
    decision = checked_years(side, flows, *POLICIES[policy](side, flows, work))
    benefit = season_benefits(replace(side, calendar=replace(calendar, carry_over=0 * calendar.dead)), decision)
    short, wanted = np.maximum(unmet(side, decision), 0.0), demand(side, side.promise_low)
    missed = (short - allowed_unmet(side, side.promise_low) > NEGLIGIBLE * wanted).sum(axis=(0, 1))
    crops = {crop.name: network.crop_number[crop.name] for crop in case.users}
    return History(
        policy,
        (benefit * case.settings.volume_unit).tolist(),
        {name: service(short[..., crop], wanted[:, crop]) for name, crop in crops.items()},
        {dam.river: decision.storage[..., network.river_number[dam.river]].ravel().tolist() for dam in case.reservoirs},
        max(failures(short.sum(axis=2), wanted.sum(axis=1)), key=lambda run: run.unmet, default=None),
        {name: int(missed[crop]) for name, crop in crops.items() if missed[crop]},
    )


def _made_the_levels(network: Network, flows: Array) -> bool:
    """Whether each level's range is that of its share of these years, within rounding."""
    levels, typed = network.case.levels_by_flow(), np.zeros((len(network.levels), 2, len(network.rivers)))
    for row in network.flows:
        typed[network.level_number[row.level], :, network.river_number[row.river]] += row.flow.low, row.flow.high
    return all(
        len(years)
        and np.allclose(typed[network.level_number[level.name]], np.quantile(years.sum(axis=1), [0, 1], 0), 0.01)
        for level, years in zip(levels, grouped(flows, [level.probability for level in levels]), strict=True)
    )


def replay(case: Case, record: Record, faults: Faults, work: Work) -> Replay:
    years, volumes = complete_years(record, faults)
    if not years:
        faults.error(record.whole, "no complete year", "at least one with a value for every river and period")
    faults.raise_errors()
    outcome = planned(case, record, work)
    side = at_midpoints(outcome.upper.side.network, outcome.upper.point.promises)
    flows = in_network_order(record, volumes, side.network)
    histories = [_history(policy, side, flows, work) for policy in POLICIES]
    inflow, same_years = flows.sum(axis=(1, 2)).tolist(), _made_the_levels(side.network, flows)
    plan_range, warnings = plan_range_of(case, outcome), warnings_of(case, outcome)
    in_the_record = side.at_levels([0] * len(years)).with_flow(flows)
    cut_short = environment_cut_short(
        in_the_record, lambda year, t: f"in {period_of_year(case.periods, t, years[year])}"
    )
    return Replay(case, plan_range, (*cut_short, *warnings), years, inflow, histories, same_years, faults.findings)
