"""The record, lived through under each policy, and with hindsight."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import Finding
from pysolver.operation.policies.adaptive import Adaptive
from pysolver.operation.policies.carry_over import values_by_dam
from pysolver.operation.policies.futures import FEWEST_YEARS
from pysolver.operation.policies.seasons import POLICIES
from pysolver.operation.policies.state import Course
from pysolver.operation.replay.firm_yield import FirmYield
from pysolver.operation.replay.hindsight import with_hindsight
from pysolver.operation.replay.history import History, as_lived, conditions_of, earned_with_hindsight
from pysolver.operation.replay.rehearsal import Rehearsal, planned, too_few_years, years_to_replay
from pysolver.operation.replay.turbines import spent_on_power
from pysolver.reading.faults import Faults
from pysolver.records.record import Record, period_of_year
from pysolver.results.reasons import environment_cut_short
from pysolver.results.water import case_benefits_of, warnings_of
from pysolver.solving.arrays import Array
from pysolver.solving.running.helpers import in_helpers
from pysolver.solving.running.work import Work
from pysolver.studies.levels import grouped
from pysolver.water.data.network import Network

STEPS_FOR_A_HELPER = 200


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
    firm_yield: FirmYield | None
    observed: dict[str, Array]  # by dam, year and period, with NaN for a gap

    @property
    def all_histories(self) -> list[History]:
        return [*self.histories, *filter(None, [self.adaptive])]

    @property
    def policy_warnings(self) -> list[str]:
        return [text for history in self.all_histories for text in history.warnings()]

    @property
    def warnings(self) -> list[str]:
        """Gather all that the user should be warned of."""
        return list(dict.fromkeys([*self.policy_warnings, *map(str, self.findings), *self.notes, *self.plan_warnings]))

    def to_dict(self) -> dict[str, Any]:
        areas = [{"crop": crop, "area": areas} for crop, areas in self.adaptive.areas.items()] if self.adaptive else []
        return {
            "years": self.years,
            "policies": [history.to_dict() for history in self.histories],
            "adaptive": self.adaptive and self.adaptive.to_dict() | {"areas": areas},
            "hindsight": self.hindsight and float(np.mean(self.hindsight)),
            "firm_share": self.firm_yield and self.firm_yield.share,
            "warnings": self.warnings,
        }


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


def _lived(rehearsal: Rehearsal, adaptive: Adaptive | None, work: Work) -> dict[str, Any]:
    """Run each policy, hindsight and the firm yield at once, the longest first, and give their results by name."""
    side, seasons = rehearsal.side, rehearsal.seasons
    risk = side.network.case.settings.risk_weight
    jobs: dict[str, Callable[[Work], Course | FirmYield | None]] = {}
    if adaptive:
        jobs["adaptive"] = partial(rehearsal.adaptive_course, adaptive, risk)
        jobs |= {"without risk": partial(rehearsal.adaptive_course, adaptive, 0.0)} if risk else {}
    jobs["hindsight"] = partial(with_hindsight, side, rehearsal.promises, seasons)
    jobs |= {name: partial(rehearsal.course, name) for name in POLICIES}
    jobs["firm yield"] = rehearsal.firm_yield
    is_long = adaptive and seasons.flow[..., 0].size >= STEPS_FOR_A_HELPER
    return dict(zip(jobs, in_helpers(list(jobs.values()), work if is_long else replace(work, cores=1)), strict=True))


def replay(case: Case, record: Record, faults: Faults, work: Work) -> Replay:
    """Make the plan, and run it through the record under each policy."""
    years, outcome = years_to_replay(record, faults), planned(case, record, work)
    rehearsal = Rehearsal.of(outcome, record)
    adaptive = rehearsal.adaptive(work) if len(years) >= FEWEST_YEARS else None
    lived = _lived(rehearsal, adaptive, work)
    hindsight, firm_yield = lived.pop("hindsight"), lived.pop("firm yield")
    histories = {name: rehearsal.history(name, course) for name, course in lived.items()}
    side, seasons = rehearsal.side.after(rehearsal.promises), rehearsal.seasons
    standard = as_lived(side, seasons, lived["standard"], conditions_of(side, lived["standard"], rehearsal.levels))
    cut_short = environment_cut_short(standard, lambda year, t: f"in {period_of_year(case.periods, t, years[year])}")
    notes = [f"{too_few_years(len(years))} It is therefore left out."] if not adaptive else []
    notes += spent_on_power(side, histories["standard"], histories["re-plan"])
    if not hindsight:
        notes.append("Hindsight is left out: it did not finish within the Time limit (s).")
    return Replay(
        case=case,
        case_benefits=case_benefits_of(case, outcome),
        plan_warnings=(*cut_short, *warnings_of(case, outcome)),
        years=years,
        inflow=seasons.flow.sum(axis=(1, 2)).tolist(),
        histories=[histories[name] for name in POLICIES],
        made_the_levels=_made_the_levels(side.network, seasons.flow),
        findings=faults.findings,
        adaptive=histories.get("adaptive"),
        without_risk=histories["without risk"].benefit if "without risk" in lived else None,
        hindsight=hindsight and earned_with_hindsight(side, seasons, hindsight),
        carry_over=values_by_dam(side, np.mean(adaptive.bands, axis=0)) if adaptive else {},
        notes=notes,
        firm_yield=firm_yield,
        observed=rehearsal.observed,
    )
