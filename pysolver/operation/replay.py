"""The record, lived through under each policy, and with hindsight."""

import itertools
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pysolver.case.rules import FINAL_STORAGE
from pysolver.case.water import Case
from pysolver.errors import Finding, SolverError, first_few
from pysolver.operation.adaptive import Adaptive
from pysolver.operation.carry_over import values_by_dam
from pysolver.operation.conditions import Conditions, levels_in_force, rules_through, stages_holding
from pysolver.operation.failures import Failure, Service, failures, service
from pysolver.operation.futures import FEWEST_YEARS, Past
from pysolver.operation.hindsight import known_years, with_hindsight
from pysolver.operation.policies import POLICIES, Declared, as_levels, at_midpoints, seasons_of
from pysolver.operation.step import Course, Seasons, with_nothing_bought
from pysolver.reading.faults import Faults
from pysolver.records.record import Record, complete_years, period_of_year, rain_of
from pysolver.results.figures import in_volume, volume_label
from pysolver.results.reasons import environment_cut_short
from pysolver.results.water import case_benefits_of, warnings_of
from pysolver.solving.arrays import Array
from pysolver.solving.running.helpers import in_helpers
from pysolver.solving.running.work import Work
from pysolver.studies.levels import grouped
from pysolver.tolerances import NEGLIGIBLE, ROUNDING
from pysolver.water.answers.decision import (
    Decision,
    allowed_unmet,
    demand,
    returned,
    season_benefits,
    storage_before,
    unmet,
)
from pysolver.water.answers.missed import missed
from pysolver.water.data.network import Network
from pysolver.water.data.ordering import by_numbers
from pysolver.water.data.rulebook import joined_rules
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome
from pysolver.water.model.order import faults_of

STEPS_FOR_A_HELPER = 200


@dataclass(frozen=True, eq=False)
class History:
    """What one policy did. Crops and dams are in the user's order."""

    policy: str
    benefit: list[float]
    crops: dict[str, Service]
    storage: dict[str, list[float]]
    drought: Failure | None
    missed_minimum: dict[str, int]
    missed_rules: list[str]
    areas: dict[str, list[float]]
    conditions: list[Conditions]  # by period

    @property
    def mean_benefit(self) -> float:
        return float(np.mean(self.benefit))

    def to_dict(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "benefit": self.benefit,
            "mean_benefit": self.mean_benefit,
            "crops": [{"crop": crop} | asdict(served) for crop, served in self.crops.items()],
            "storage": [{"river": river, "storage": volumes} for river, volumes in self.storage.items()],
            "levels": [period.level for period in self.conditions],
            "stages": [list(period.stages) for period in self.conditions],
        }


@dataclass(frozen=True, eq=False)
class Replay:
    """How each policy fared through the record."""

    case: Case
    case_benefits: tuple[float | None, float | None]
    plan_warnings: tuple[str, ...]
    years: list[str]
    inflow: list[float]
    histories: list[History]
    made_the_levels: bool
    findings: tuple[Finding, ...]
    adaptive: History | None
    without_risk: list[float] | None  # where there is a Risk weight, what adaptive would earn with none
    hindsight: list[float] | None
    carry_over: dict[str, list[float]]  # by dam whose own is blank, and by band of storage
    notes: list[str]

    @property
    def all_histories(self) -> list[History]:
        return [*self.histories, *filter(None, [self.adaptive])]

    @property
    def warnings(self) -> list[str]:
        """Gather all that the user should be warned of."""
        minimums = [
            f"Under the {history.policy} policy a minimum supply was missed, in this many periods: "
            f"{first_few((f'{crop} {count}' for crop, count in history.missed_minimum.items()), 100)}."
            for history in self.all_histories
            if history.missed_minimum
        ]
        rules = [
            f"Under the {history.policy} policy {text}"
            for history in self.all_histories
            for text in history.missed_rules
        ]
        return list(dict.fromkeys([*minimums, *rules, *map(str, self.findings), *self.notes, *self.plan_warnings]))

    def to_dict(self) -> dict[str, Any]:
        areas = [{"crop": crop, "area": areas} for crop, areas in self.adaptive.areas.items()] if self.adaptive else []
        return {
            "years": self.years,
            "policies": [history.to_dict() for history in self.histories],
            "adaptive": self.adaptive and self.adaptive.to_dict() | {"areas": areas},
            "hindsight": self.hindsight and float(np.mean(self.hindsight)),
            "warnings": self.warnings,
        }


def in_network_order(record: Record, volumes: Array, network: Network) -> Array:
    return volumes[..., [record.rivers.index(river.name) for river in network.rivers]]


def planned(case: Case, record: Record, work: Work) -> Outcome:
    """Make the plan that is replayed.

    Rivers that are alike in all but their records are told apart by those, and not by name.
    """
    flows = np.nan_to_num(record.volumes, nan=-1.0).reshape(-1, len(record.rivers)).T.tolist()
    return solve_fast(case, work, by_numbers(case, dict(zip(record.rivers, flows, strict=True))))


def past_of(record: Record, rain: Array, network: Network) -> Past:
    whole = np.flatnonzero(record.is_whole).tolist()
    number = {year: at for at, year in enumerate(whole)}
    follows = [number.get(year - 1, -1) if record.follows_the_last(year) else -1 for year in whole]
    flow, before = in_network_order(record, record.volumes[whole], network), list(map(record.flow_before, whole))
    return Past(flow, rain[whole], np.array(before), np.array(follows, dtype=np.intp))


def too_few_years(count: int) -> str:
    return f"The adaptive policy takes {FEWEST_YEARS} whole years of record, and has {count}."


def through_years(years: Side, course: Course) -> Side:
    """Let each level start with the storage, returns and standing fields of the years before it."""
    side, calendar, on_end = years, years.calendar, course.schedule.reshape(1, -1, course.schedule.shape[2])
    initial = np.concatenate([[calendar.initial], course.storage[:-1, -1]])[:, None]
    returning = returned(side, on_end).reshape(years.flow.shape) - returned(side, course.schedule)
    calendar = replace(calendar, initial=initial, returning=returning, carry_over=0 * calendar.carry_over)
    side = replace(side, calendar=calendar)
    return side if side.last_promises is None else side.after(np.vstack([side.last_promises, course.promises[:-1]]))


def conditions_of(side: Side, seasons: Seasons, course: Course, declared: Declared) -> list[list[Conditions]]:
    """The level and the stages that held, by year and period."""
    opening = np.vstack([side.calendar.initial, course.storage.reshape(-1, len(side.network.rivers))[:-1]])
    return [
        [
            Conditions(level, stages_holding(side, t, opening[year * len(flow) + t]))
            for t, level in enumerate(levels_in_force(side, flow, declared[year] if declared else ()))
        ]
        for year, flow in enumerate(seasons.flow)
    ]


def as_lived(side: Side, seasons: Seasons, course: Course, conditions: list[list[Conditions]]) -> Side:
    """Make each year a level, under the rules that were in force as a policy lived through it."""
    rules = joined_rules(rules_through(side, year) for year in conditions)
    years = through_years(as_levels(side, seasons).under(rules), course)
    return years.with_low_water(years.lake_balance.after(storage_before(years, course.storage)))


def checked_years(years: Side, course: Course, but: tuple[str, ...] = ()) -> Decision:
    """Check what a policy did, and return it as a decision.

    Minimum supplies and final storages may be missed, and no other limit.
    """
    decision = with_nothing_bought(years, course)
    if broken := [family for family in faults_of(years, decision, ModelOptions(elastic=True)) if family not in but]:
        raise SolverError(f"The releases failed our own check ({', '.join(broken)}), so they are not shown")
    return decision


def _earned(years: Side, decision: Decision) -> list[float]:
    return list((season_benefits(years, decision) * years.network.case.settings.volume_unit).tolist())


def _with_hindsight(side: Side, seasons: Seasons, course: Course) -> list[float]:
    years = through_years(known_years(side, seasons), course)
    return _earned(years, checked_years(years, course))


def _missed_rules(years: Side, decision: Decision) -> list[str]:
    case = years.network.case
    return [
        f"the {rule} of {river.name} was missed in {np.count_nonzero(missing)} of {missing.size} periods, "
        f"by {in_volume(missing.sum())} in all and {in_volume(missing.max())} at most ({volume_label(case.settings)})."
        for rule, volumes in missed(years, decision).items()
        for river in case.rivers
        if rule != FINAL_STORAGE and (missing := volumes[..., years.network.river_number[river.name]]).any()
    ]


def _history(policy: str, side: Side, seasons: Seasons, course: Course, declared: Declared) -> History:
    """Sum up what a policy did through the years."""
    network, case = side.network, side.network.case
    conditions = conditions_of(side, seasons, course, declared)
    decision = checked_years(years := as_lived(side, seasons, course, conditions), course)
    short, wanted = np.maximum(unmet(years, decision), 0.0), demand(years, course.promises)
    wanted[wanted < ROUNDING * side.volume_scale] = 0.0
    lacking = ((short - allowed_unmet(years, course.promises) > NEGLIGIBLE * wanted) & (wanted > 0)).sum(axis=(0, 1))
    crops = {crop.name: network.crop_number[crop.name] for crop in case.users}
    areas = dict(zip((field.name for field in network.fields), decision.areas.T.tolist(), strict=True))
    return History(
        policy,
        _earned(years, decision),
        {name: service(short[..., crop], wanted[..., crop]) for name, crop in crops.items()},
        {dam.river: decision.storage[..., network.river_number[dam.river]].ravel().tolist() for dam in case.reservoirs},
        max(failures(short.sum(axis=2), wanted.sum(axis=2)), key=lambda run: run.unmet, default=None),
        {name: int(lacking[crop]) for name, crop in crops.items() if lacking[crop]},
        _missed_rules(years, decision),
        {field.name: areas[field.name] for field in case.fields},
        [period for year in conditions for period in year],
    )


def _made_the_levels(network: Network, flows: Array) -> bool:
    """Whether each level's range is that of its share of these years, within rounding."""
    levels, typed = network.case.levels_by_flow(), np.zeros((len(network.levels), 2, len(network.rivers)))
    for row in network.flows:
        typed[network.level_number[row.level], :, network.river_number[row.river]] += row.flow.low, row.flow.high
    return all(
        len(years)
        and np.allclose(typed[network.level_number[level.name]], np.quantile(flows[years].sum(axis=1), [0, 1], 0), 0.01)
        for level, years in zip(levels, grouped(flows, [level.probability for level in levels]), strict=True)
    )


def _lived(
    side: Side, planned: Array, seasons: Seasons, adaptive: Adaptive | None, declared: Declared, work: Work
) -> dict[str, Any]:
    """Run each policy and hindsight at once, the longest first, and give their courses by name."""
    risk = side.network.case.settings.risk_weight
    jobs: dict[str, Callable[[Work], Course | None]] = {}
    if adaptive:
        jobs["adaptive"] = partial(adaptive.through, seasons, risk, declared=declared)
        jobs |= {"without risk": partial(adaptive.through, seasons, 0.0, declared=declared)} if risk else {}
    jobs["hindsight"] = partial(with_hindsight, side, planned, seasons)
    jobs |= {
        name: partial(policy, side.with_promises(planned), seasons, declared=declared)
        for name, policy in POLICIES.items()
    }
    is_long = adaptive and seasons.flow[..., 0].size >= STEPS_FOR_A_HELPER
    return dict(zip(jobs, in_helpers(list(jobs.values()), work if is_long else replace(work, cores=1)), strict=True))


def replay(case: Case, record: Record, faults: Faults, work: Work) -> Replay:
    """Make the plan, and run it through the record under each policy."""
    years, rain = complete_years(record, faults)[0], rain_of(record, faults)
    if not years:
        faults.error(record.whole, "no complete year", "at least one with a value for every river and period")
    faults.raise_errors()
    outcome = planned(case, record, work)
    network, promises = outcome.upper.side.network, outcome.upper.point.promises
    side, past = at_midpoints(network, record.rain is not None), past_of(record, rain, network)
    seasons = seasons_of(network, past.flow, past.rain)
    work.report("Valuing carry-over")
    adaptive = Adaptive.of(side, promises, past, work) if len(years) >= FEWEST_YEARS else None
    declared = record.levels and list(itertools.compress(record.levels, record.is_whole))
    lived = _lived(side, promises, seasons, adaptive, declared, work)
    side, hindsight = side.after(promises), lived.pop("hindsight")
    histories = {name: _history(name, side, seasons, course, declared) for name, course in lived.items()}
    standard = as_lived(side, seasons, lived["standard"], conditions_of(side, seasons, lived["standard"], declared))
    cut_short = environment_cut_short(standard, lambda year, t: f"in {period_of_year(case.periods, t, years[year])}")
    notes = [f"{too_few_years(len(years))} So it is left out."] if not adaptive else []
    if not hindsight:
        notes.append("Hindsight is left out: it did not finish within the Time limit (s).")
    return Replay(
        case=case,
        case_benefits=case_benefits_of(case, outcome),
        plan_warnings=(*cut_short, *warnings_of(case, outcome)),
        years=years,
        inflow=past.flow.sum(axis=(1, 2)).tolist(),
        histories=[histories[name] for name in POLICIES],
        made_the_levels=_made_the_levels(network, past.flow),
        findings=faults.findings,
        adaptive=histories.get("adaptive"),
        without_risk=histories["without risk"].benefit if "without risk" in lived else None,
        hindsight=hindsight and _with_hindsight(side, seasons, hindsight),
        carry_over=values_by_dam(side, np.mean(adaptive.bands, axis=0)) if adaptive else {},
        notes=notes,
    )
