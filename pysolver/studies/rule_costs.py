"""What each rule, and the priorities, cost in a season: the plan is made again without it."""

from dataclasses import dataclass, replace
from typing import Any

from pysolver.case.rules import ENVIRONMENTAL_FLOW, POWER_PRICE
from pysolver.case.water import Case
from pysolver.errors import NoPlanError
from pysolver.results.water import case_benefits_of
from pysolver.solving.running.work import Work
from pysolver.studies.water_values import Cases
from pysolver.tolerances import ALIKE
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome

PRIORITY = "Priority"


@dataclass(frozen=True)
class RuleCost:
    """What a rule costs in money, in the bad and the good case. `river` is None for the priorities."""

    rule: str
    river: str | None
    cost: Cases
    timed_out: bool

    def to_dict(self) -> dict[str, Any]:
        return {"rule": self.rule, "river": self.river, "cases": list(self.cost)}


def _without(case: Case, rule: str, river: str | None) -> Case:
    if rule == PRIORITY:
        crops = tuple(replace(row, priority=None) for row in case.crops)
        return replace(case, crops=crops, fields=tuple(replace(row, priority=None) for row in case.fields))
    rules = tuple(kept for kept in case.rules if (kept.name, kept.river) != (rule, river))
    is_lifted = [(rule, river) == (ENVIRONMENTAL_FLOW, row.name) for row in case.rivers]
    rivers = (
        replace(row, environmental_flow=0.0) if lifted else row
        for row, lifted in zip(case.rivers, is_lifted, strict=True)
    )
    return replace(case, rules=rules, rivers=tuple(rivers))


def _gain(more: float | None, less: float | None) -> float | None:
    """The difference, or 0 if that is only rounding."""
    if more is None or less is None:
        return None
    return more - less if abs(more - less) > ALIKE * abs(less) else 0.0


def rule_costs(case: Case, outcome: Outcome, work: Work) -> list[RuleCost]:
    """An Environmental flow on Rivers is priced only beside other rules or priorities."""
    rules: list[tuple[str, str | None]] = [(PRIORITY, None)] if len({user.priority for user in case.users}) > 1 else []
    rules += [(rule.name, rule.river) for rule in case.rules if rule.name != POWER_PRICE]
    rules += [(ENVIRONMENTAL_FLOW, river.name) for river in case.rivers if river.environmental_flow] if rules else []
    earned = case_benefits_of(case, outcome)

    def cost(which: tuple[str, str | None], own_work: Work) -> RuleCost:
        try:
            freed = solve_fast(_without(case, *which), own_work)
        except NoPlanError:
            return RuleCost(*which, (None, None), False)
        bad, good = map(_gain, case_benefits_of(case, freed), earned)
        return RuleCost(*which, (bad, good), any(answer.timed_out for answer in freed.answers))

    return work.batch("What the rules cost", cost, list(dict.fromkeys(rules))) if rules else []
