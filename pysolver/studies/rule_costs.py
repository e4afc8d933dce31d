"""What each rule, and the priorities, cost in a season: the plan is made again without it."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pysolver.case.drought import BY_VALUE
from pysolver.case.rules import ENVIRONMENTAL_FLOW, FINAL_STORAGE, NORMAL_FLOW, POWER_PRICE
from pysolver.case.water import Case
from pysolver.errors import NoPlanError
from pysolver.results.water import case_benefits_of
from pysolver.solving.running.work import Work
from pysolver.studies.water_values import Cases
from pysolver.tolerances import ALIKE
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome

PRIORITY = "Priority"
SHARING = "Sharing"
CUT = "Cut"


class Lifted(NamedTuple):
    """What a plan is made again without: a river's rule, a cut or the equal shares of `who`, or all priorities."""

    rule: str
    river: str | None = None
    who: str | None = None
    when: str | None = None


@dataclass(frozen=True)
class RuleCost:
    """What something costs in money, in the bad and the good case."""

    lifted: Lifted
    cost: Cases
    timed_out: bool

    def to_dict(self) -> dict[str, Any]:
        named = {key: value for key, value in self.lifted._asdict().items() if value or key == "river"}
        return named | {"cases": list(self.cost)}


def _without(case: Case, lifted: Lifted) -> Case:
    """Take one thing out of a case."""
    rule, river, who, when = lifted
    if rule == PRIORITY:
        crops = tuple(replace(row, priority=None) for row in case.crops)
        return replace(case, crops=crops, fields=tuple(replace(row, priority=None) for row in case.fields))
    if rule == SHARING:
        rows = (replace(row, sharing=BY_VALUE) if case.title_of(row.number) == who else row for row in case.priorities)
        return replace(case, priorities=tuple(rows))
    if rule == CUT:
        return replace(case, cuts=tuple(cut for cut in case.cuts if (cut.who, cut.when) != (who, when)))
    if rule == FINAL_STORAGE:
        dams = (replace(dam, final_storage=dam.dead_storage) if dam.river == river else dam for dam in case.reservoirs)
        return replace(case, reservoirs=tuple(dams))
    rules = tuple(kept for kept in case.rules if (kept.name, kept.river) != (rule, river))
    is_lifted = [(rule, river) == (ENVIRONMENTAL_FLOW, row.name) for row in case.rivers]
    rivers = (
        replace(row, environmental_flow=0.0) if lifted else row
        for row, lifted in zip(case.rivers, is_lifted, strict=True)
    )
    return replace(case, rules=rules, rivers=tuple(rivers))


def _to_price(case: Case) -> list[Lifted]:
    """List what is priced. A plan knows no stages, so what holds only in a stage is left out.

    An Environmental flow on Rivers is priced only beside something else.
    """
    in_plans = {"", *(level.name for level in case.levels)}
    found = [Lifted(PRIORITY)] if len({user.priority for user in case.users}) > 1 else []
    found += [Lifted(SHARING, who=case.title_of(number)) for number in case.equal_priorities]
    found += [Lifted(CUT, who=cut.who, when=cut.when) for cut in case.cuts if cut.when in in_plans]
    rules = (rule for rule in case.rules if rule.name not in (POWER_PRICE, NORMAL_FLOW) and rule.when in in_plans)
    found += [Lifted(rule.name, rule.river) for rule in rules]
    if case.may_miss_final_storage:
        found += [Lifted(FINAL_STORAGE, dam.river) for dam in case.reservoirs if dam.final_storage > dam.dead_storage]
    if found:
        found += [Lifted(ENVIRONMENTAL_FLOW, river.name) for river in case.rivers if river.environmental_flow]
    return list(dict.fromkeys(found))


def _gain(more: float | None, less: float | None) -> float | None:
    """The difference, or 0 if that is only rounding."""
    if more is None or less is None:
        return None
    return more - less if abs(more - less) > ALIKE * abs(less) else 0.0


def rule_costs(case: Case, outcome: Outcome, work: Work) -> list[RuleCost]:
    """Make the plan again without each rule, cut and equal Priority in turn."""
    earned = case_benefits_of(case, outcome)
    to_price = _to_price(case)

    def cost(lifted: Lifted, own_work: Work) -> RuleCost:
        try:
            freed = solve_fast(_without(case, lifted), own_work)
        except NoPlanError:
            return RuleCost(lifted, (None, None), False)
        bad, good = map(_gain, case_benefits_of(case, freed), earned)
        return RuleCost(lifted, (bad, good), any(answer.timed_out for answer in freed.answers))

    return work.batch("What the rules cost", cost, to_price) if to_price else []
