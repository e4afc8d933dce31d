"""Analyse: water values, the value of information and the stress test, gathered as tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.settings import WATER_METHODS
from pysolver.case.water import Case
from pysolver.errors import NoPlanError
from pysolver.results.status import status_of
from pysolver.solving.running.work import Work
from pysolver.studies.information import Information, value_of_information
from pysolver.studies.planning_values import PlanningValues, planning_values
from pysolver.studies.rule_costs import RuleCost, rule_costs
from pysolver.studies.stress import Trial, stress_gap, stress_test
from pysolver.studies.water_values import WaterValue, bottlenecks, water_values
from pysolver.water.data.network import Network
from pysolver.water.data.ordering import by_names
from pysolver.water.fast.shortcuts import FastAttempt, solve_fast
from pysolver.water.methods.three_methods import Outcome, solve_sides

PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False)
class Stress:
    """One method's stress test. `crops` has a row per crop, in the user's order."""

    trial: Trial
    crops: pd.DataFrame

    @property
    def percentiles(self) -> dict[str, float]:
        return {str(rank): float(np.percentile(self.trial.benefits, rank)) for rank in PERCENTILES}

    def to_dict(self) -> dict[str, Any]:
        return {
            "method": self.trial.method,
            "mean": float(self.trial.benefits.mean()),
            "percentiles": self.percentiles,
            "minimum_supply_failures": self.trial.minimum_failures,
            "crops": self.crops.to_dict("records"),
        }


def _planning_figures(values: PlanningValues) -> dict[str, Any]:
    return {
        "period_values": [
            {"river": river, "level": level, "period": period, "cases": list(cases)}
            for (river, level, period), cases in values.water.items()
        ],
        "land_value": values.land and list(values.land),
        "dam_values": [{"river": river, "cases": list(cases)} for river, cases in values.dams.items()],
    }


def _figures(value: WaterValue) -> dict[str, Any]:
    return {"value": value.pair, "cases": list(value.value)}


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that Analyse found. The first stress test is that of the method in Settings."""

    case: Case
    values: list[WaterValue]
    information: Information
    stress: list[Stress]
    warnings: list[str]
    planning: PlanningValues | None = None
    rule_costs: Sequence[RuleCost] = ()

    def to_dict(self) -> dict[str, Any]:
        settings = self.case.settings
        return {
            "evpi": self.information.evpi,
            "vss": self.information.vss,
            "expected_benefit": self.information.expected_benefit,
            "water_values": [
                {"river": value.river, "level": value.level, **_figures(value), "tenth_more": list(value.tenth_more)}
                for value in self.values
                if value.is_river
            ],
            "bottlenecks": [
                {
                    "river": value.river,
                    "crop": value.crop,
                    "intake": value.intake,
                    "level": value.level,
                    **_figures(value),
                }
                for value in bottlenecks(self.values)
            ],
            "stress": {
                "draws": settings.stress_draws,
                "seed": settings.stress_seed,
                "gap": stress_gap(settings),
                "methods": [stress.to_dict() for stress in self.stress],
            },
            **(_planning_figures(self.planning) if self.planning else {}),
            "rule_costs": [cost.to_dict() for cost in self.rule_costs],
            "warnings": self.warnings,
        }


def _stress(network: Network, trial: Trial) -> Stress:
    order = network.numbers_of(network.case.users)
    unmet = trial.unmet[:, order]
    short_draws = (unmet > 0).sum(axis=0)
    columns = {
        "crop": [crop.name for crop in network.case.users],
        "target": trial.crop_targets[order],
        "chance_unmet": short_draws / len(unmet),
        "mean_unmet_when_short": unmet.sum(axis=0) / np.maximum(short_draws, 1),
        "worst_unmet": unmet.max(axis=0),
    }
    return Stress(trial, pd.DataFrame(columns))


def _outcome(case: Case, method: str, work: Work) -> Outcome | str:
    """Solve by a method other than the one in Settings, or say why it has no plan."""
    other = replace(case, settings=replace(case.settings, method=method))
    try:
        if case.may_miss_final_storage:
            return solve_fast(other, work)
        return solve_sides(Network(other), FastAttempt.starting_now(other.settings, work))
    except NoPlanError as error:
        return f"The {method} method is left out of the stress test. {error}"


def analyse(case: Case, work: Work) -> Analysis:
    """Do all the studies of the Analyse button."""
    network = Network(case)
    own = case.settings.method
    others = [method for method in WATER_METHODS if method != own]
    # Side by side, with the longest early. Where the method in Settings has no plan, that is the error.
    jobs: list[Callable[[Work], Any]] = [
        partial(solve_fast, case),
        partial(value_of_information, network),
        *(partial(_outcome, case, method) for method in others),
        partial(planning_values, network) if case.is_district else lambda quiet: None,
    ]
    outcome, information, *rest, planning = work.batch("Solving", lambda job, quiet: job(quiet), jobs)
    results = {own: outcome, **dict(zip(others, rest, strict=True))}
    outcomes = {method: result for method, result in results.items() if isinstance(result, Outcome)}
    values = water_values(outcome, work)
    costs = rule_costs(case, outcome, work)
    # The draws go by name, so that a seed gives the same seasons after a number is changed.
    named = Network(case, by_names(case))
    promises = {
        method: named.promises_of(network, outcome.upper.point.promises) for method, outcome in outcomes.items()
    }
    trials = stress_test(named, promises, work)
    warnings = status_of([answer for outcome in outcomes.values() for answer in outcome.answers])[2]
    if any(trial.timed_out for trial in trials):
        warnings.append("Some simulated seasons reached the time limit.")
    if any(cost.timed_out for cost in costs):
        warnings.append("The costs of some rules are estimates, because their solves reached the time limit.")
    warnings += [
        *outcomes[own].warnings,
        *(result for result in results.values() if isinstance(result, str)),
        *information.warnings,
        *map(str, case.warnings),
    ]
    return Analysis(case, values, information, [_stress(named, trial) for trial in trials], warnings, planning, costs)
