"""Solving several variants of a case side by side. One that has no plan does not stop the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pysolver.errors import NoPlanError
from pysolver.reading.changes import Variant
from pysolver.results.water import Plan, water_plan
from pysolver.solving.work import Work
from pysolver.water.methods import solve_case


@dataclass(frozen=True)
class Run:
    variant: Variant
    plan: Plan | None
    reason: str = ""

    @property
    def troubles(self) -> list[str]:
        """Why there is no plan, or the plan's warnings apart from those about the input."""
        of_input = set(map(str, self.variant.case.warnings))
        texts = [text for text in self.plan.warnings if text not in of_input] if self.plan else [self.reason]
        return [f"{self.variant.name}: {text}" for text in texts]

    def to_dict(self) -> dict[str, Any]:
        answer = self.plan.to_dict() if self.plan else {"status": "no plan", "reason": self.reason}
        return {"name": self.variant.name, **answer}


def run_all(title: str, variants: Sequence[Variant], work: Work) -> list[Run]:
    def run(variant: Variant, quiet: Work) -> Run:
        try:
            return Run(variant, water_plan(variant.case, solve_case(variant.case, quiet)))
        except NoPlanError as error:
            return Run(variant, None, str(error))

    runs = work.batch(title, run, variants)
    if not any(run.plan for run in runs):
        raise NoPlanError(f"{runs[0].variant.name}: {runs[0].reason}")
    return runs
