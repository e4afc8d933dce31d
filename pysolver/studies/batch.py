"""Solving several variants of a case side by side. One that has no plan does not stop the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pysolver.case.water import Case
from pysolver.errors import NoPlanError, apart_from
from pysolver.reading.changes import Variant
from pysolver.results.water import Plan, water_plan
from pysolver.solving.running.helpers import spread
from pysolver.solving.running.work import Work
from pysolver.water.fast.shortcuts import solve_fast


@dataclass(frozen=True)
class Run:
    variant: Variant
    plan: Plan | None
    reason: str = ""

    @property
    def troubles(self) -> list[str]:
        """Why there is no plan, or the plan's warnings apart from those about the input."""
        texts = apart_from(self.variant.case.warnings, self.plan.warnings) if self.plan else [self.reason]
        return [f"{self.variant.name}: {text}" for text in texts]

    def to_dict(self) -> dict[str, Any]:
        answer = self.plan.to_dict() if self.plan else {"status": "no plan", "reason": self.reason}
        return {"name": self.variant.name, **answer}


def _run(case: Case, work: Work) -> tuple[Plan | None, str]:
    try:
        return water_plan(case, solve_fast(case, work)), ""
    except NoPlanError as error:
        return None, str(error)


def run_all(title: str, variants: Sequence[Variant], work: Work) -> list[Run]:
    answers = spread(title, _run, [variant.case for variant in variants], work)
    runs = [Run(variant, *answer) for variant, answer in zip(variants, answers, strict=True)]
    if not any(run.plan for run in runs):
        raise NoPlanError(f"{runs[0].variant.name}: {runs[0].reason}")
    return runs
