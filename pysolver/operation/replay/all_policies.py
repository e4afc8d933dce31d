"""The record, lived through under each policy, and with hindsight."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from pysolver.case.water import Case
from pysolver.errors import Finding
from pysolver.operation.announcing.needs import what_a_replay_lacks
from pysolver.operation.policies.catalogue import POLICIES, too_few_years
from pysolver.operation.policies.policy import Policy
from pysolver.operation.policies.re_plan import RePlan
from pysolver.operation.policies.standard import Standard
from pysolver.operation.policies.state import Course
from pysolver.operation.replay.firm_yield import FirmYield
from pysolver.operation.replay.hindsight import with_hindsight
from pysolver.operation.replay.history import History, as_lived, conditions_of, earned_with_hindsight, history_of
from pysolver.operation.replay.rehearsal import Rehearsal, planned, years_to_replay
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
WITHOUT_RISK = " without risk"


def _is_shown(case: Case, policy: type[Policy]) -> bool:
    """A board that follows a rule compares it with the standard policy alone."""
    return policy.announces or policy is Standard or not case.follows_a_rule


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
    without_risk: dict[str, list[float]]  # by policy that heeds a Risk weight, if there is one: its earnings with none
    hindsight: list[float] | None
    carry_over: dict[str, list[float]]  # by dam whose own is blank, and by band of storage
    notes: list[str]
    firm_yield: FirmYield | None
    observed: dict[str, Array]  # by dam, year and period, with NaN for a gap

    def for_the_sheet(self) -> "Replay":
        """Leave out the policies that were run only for the JSON."""
        shown = [history for history in self.histories if _is_shown(self.case, POLICIES[history.policy])]
        return replace(self, histories=shown, carry_over={}) if len(shown) < len(self.histories) else self

    @property
    def policy_warnings(self) -> list[str]:
        return [text for history in self.histories for text in history.warnings()]

    @property
    def warnings(self) -> list[str]:
        """Gather all that the user should be warned of."""
        return list(dict.fromkeys([*self.policy_warnings, *map(str, self.findings), *self.notes, *self.plan_warnings]))

    def to_dict(self) -> dict[str, Any]:
        # A policy that chooses its own promises stands under its own name, with its areas.
        apart: dict[str, Any] = {name: None for name, policy in POLICIES.items() if policy.chooses_promises}
        for history in self.histories:
            if history.policy in apart:
                areas = [{"crop": crop, "area": areas} for crop, areas in history.areas.items()]
                apart[history.policy] = history.to_dict() | {"areas": areas}
        return {
            "years": self.years,
            "policies": [history.to_dict() for history in self.histories if history.policy not in apart],
            **{name.replace(" ", "_"): figures for name, figures in apart.items()},
            "hindsight": self.hindsight and float(np.mean(self.hindsight)),
            "firm_share": self.firm_yield and self.firm_yield.share,
            "warnings": self.warnings,
        }


def _made_the_levels(network: Network, flows: Array) -> bool:
    """Whether each level's range is that of its share of these years, within rounding."""
    levels = network.case.levels_by_flow()
    typed = np.zeros((len(network.levels), 2, len(network.rivers)))
    for row in network.flows:
        typed[network.level_number[row.level], :, network.river_number[row.river]] += row.flow.low, row.flow.high
    groups = grouped(flows * ~network.is_aquifer, [level.probability for level in levels])
    return all(
        len(years)
        and np.allclose(typed[network.level_number[level.name]], np.quantile(flows[years].sum(axis=1), [0, 1], 0), 0.01)
        for level, years in zip(levels, groups, strict=True)
    )


def _lived(rehearsal: Rehearsal, policies: list[Policy], work: Work) -> dict[str, Any]:
    """Run each policy, hindsight and the firm yield at once, the longest first, and give their results by name."""
    slow = [policy for policy in policies if policy.weighs_futures]
    jobs: dict[str, Callable[[Work], Course | FirmYield | None]] = {}
    for policy in slow:
        jobs[policy.name] = partial(rehearsal.course, policy)
        if rehearsal.side.network.case.settings.risk_weight:
            jobs[policy.name + WITHOUT_RISK] = partial(rehearsal.course, policy, with_risk=False)
    jobs["hindsight"] = partial(with_hindsight, rehearsal.side, rehearsal.promises, rehearsal.seasons)
    jobs |= {policy.name: partial(rehearsal.course, policy) for policy in policies if policy not in slow}
    jobs["firm yield"] = rehearsal.firm_yield
    is_long = slow and rehearsal.seasons.flow[..., 0].size >= STEPS_FOR_A_HELPER
    return dict(zip(jobs, in_helpers(list(jobs.values()), work if is_long else replace(work, cores=1)), strict=True))


def _why_left_out(policy: type[Policy], case: Case, record: Record) -> str:
    """Say why the record is too short for a policy, if it is."""
    count = int(record.is_whole.sum())
    if count < policy.fewest_years:
        return too_few_years(policy.name, count)
    return what_a_replay_lacks(case, record) if policy.announces else ""


def replay(case: Case, record: Record, faults: Faults, work: Work, every_policy: bool = False) -> Replay:
    """Make the plan, and run it through the record under each policy that the sheet shows, or under `every_policy`."""
    years = years_to_replay(record, faults)
    outcome = planned(case, record, work)
    rehearsal = Rehearsal.of(outcome, record)
    offered = (policy for policy in POLICIES.values() if case.curves or not policy.announces)
    asked = {
        policy: _why_left_out(policy, case, record) for policy in offered if every_policy or _is_shown(case, policy)
    }
    policies = [rehearsal.prepared(policy, work) for policy, reason in asked.items() if not reason]
    lived = _lived(rehearsal, policies, work)
    hindsight = lived.pop("hindsight")
    firm_yield = lived.pop("firm yield")
    histories = {name: history_of(name, rehearsal, course) for name, course in lived.items()}
    side = rehearsal.side.after(rehearsal.promises)
    seasons = rehearsal.seasons
    simplest = lived[Standard.name]
    as_it_went = as_lived(side, seasons, simplest, conditions_of(side, simplest, rehearsal.levels))
    cut_short = environment_cut_short(as_it_went, lambda year, t: f"in {period_of_year(case.periods, t, years[year])}")
    notes = [
        f"{reason} It is therefore left out." for policy, reason in asked.items() if reason and _is_shown(case, policy)
    ]
    if _is_shown(case, RePlan):
        notes += spent_on_power(side, histories[Standard.name], histories[RePlan.name])
    if not hindsight:
        notes.append("Hindsight is left out: it did not finish within the Time limit (s).")
    return Replay(
        case=case,
        case_benefits=case_benefits_of(case, outcome),
        plan_warnings=(*cut_short, *warnings_of(case, outcome)),
        years=years,
        inflow=side.network.surface_flow(seasons.flow).tolist(),
        histories=[histories[policy.name] for policy in policies],
        made_the_levels=_made_the_levels(side.network, seasons.flow),
        findings=faults.findings,
        without_risk={
            name: histories[name + WITHOUT_RISK].benefit for name in POLICIES if name + WITHOUT_RISK in lived
        },
        hindsight=hindsight and earned_with_hindsight(side, seasons, hindsight),
        carry_over={dam: values for policy in policies for dam, values in policy.carry_over_values().items()},
        notes=notes,
        firm_yield=firm_yield,
        observed=rehearsal.observed,
    )
