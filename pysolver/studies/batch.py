"""Solving several variants of a case side by side. One that has no plan does not stop the rest."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pysolver.case.water import Case
from pysolver.errors import NoPlanError, apart_from, first_few
from pysolver.reading.variants import Variant
from pysolver.results.outcomes import Totals, plan_totals
from pysolver.results.water import Plan, water_plan
from pysolver.solving.running.helpers import spread
from pysolver.solving.running.work import Work
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.three_methods import Outcome

MOST_FAULTS = 3


class Answered(NamedTuple):
    """What solving one variant gave, as in `Run`."""

    plan: Plan | None
    totals: dict[str, Totals]
    reason: str = ""


@dataclass(frozen=True)
class Run:
    """One variant with its plan, or with the reason why it has none."""

    variant: Variant
    plan: Plan | None
    totals: dict[str, Totals]  # of the bad and the good case, where each has a plan
    reason: str = ""

    def to_dict(self) -> dict[str, Any]:
        answer = self.plan.to_dict() if self.plan else {"status": "no plan", "reason": self.reason}
        return {"name": self.variant.name, **answer}


def each_once(texts_of_runs: list[tuple[str, str]], count: int) -> list[str]:
    names: dict[str, list[str]] = {}
    for name, text in texts_of_runs:
        names.setdefault(text, []).append(name)
    return [f"{'All' if len(where) == count > 1 else first_few(where)}: {text}" for text, where in names.items()]


def reasons_for_no_plan(runs: Sequence[Run]) -> list[str]:
    """Give each reason once, after the names of the runs that it holds for."""
    return each_once([(run.variant.name, run.reason) for run in runs if not run.plan], len(runs))


def plan_warnings(runs: Sequence[Run]) -> list[str]:
    """Give each warning once, after the names of the runs that it holds for. Those about the input are left out."""
    found = [
        (run.variant.name, text)
        for run in runs
        if run.plan
        for text in apart_from(run.variant.case.warnings, run.plan.warnings)
    ]
    return each_once(found, len(runs))


def answered(case: Case, outcome: Outcome) -> Answered:
    return Answered(water_plan(case, outcome), plan_totals(outcome))


def _run(case: Case, work: Work) -> Answered:
    try:
        return answered(case, solve_fast(case, work))
    except NoPlanError as error:
        return Answered(None, {}, str(error))


def _not_run(variant: Variant) -> Answered:
    faults = " ".join(map(str, variant.faults[:MOST_FAULTS]))
    return Answered(None, {}, f"It was not run, because the inputs are faulty once its changes are made. {faults}")


def runs_of(variants: Sequence[Variant], answers: Iterable[Answered]) -> list[Run]:
    """Pair the variants with their answers, and raise if none has a plan. A faulty variant has no answer."""
    remaining = iter(answers)
    runs = [Run(variant, *(_not_run(variant) if variant.faults else next(remaining))) for variant in variants]
    if not any(run.plan for run in runs):
        raise NoPlanError(f"{runs[0].variant.name}: {runs[0].reason}")
    return runs


def run_all(
    title: str, variants: Sequence[Variant], work: Work, problem_of: Callable[[Case], Hashable] = id
) -> list[Run]:
    """Solve each variant. Cases for which `problem_of` gives the same value are solved once."""
    cases = [variant.case for variant in variants if not variant.faults]
    problems = list(map(problem_of, cases))
    distinct = dict(zip(problems, cases, strict=True))
    answers = spread(title, _run, list(distinct.values()), work, each=len(cases) / max(len(distinct), 1))
    answer_to = dict(zip(distinct, answers, strict=True))
    return runs_of(variants, (answer_to[problem] for problem in problems))
