"""The fuzzy method's view of a side: flows that fall as the satisfaction λ rises."""

from dataclasses import dataclass

import numpy as np

from pysolver.solving.satisfaction import Answer, Aspiration
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.best import best_decision
from pysolver.water.model.answer import decision_in
from pysolver.water.model.order import checked


@dataclass(frozen=True, eq=False)
class FlexibleFlows:
    """A side whose flows fall from Q⁺ to Q⁻ as the satisfaction rises."""

    loose: Side
    tight: Side

    def at(self, degree: float) -> Side:
        return self.loose.towards(self.tight, degree)

    def best_at(self, degree: float, attempt: PlainAttempt, known: Decision | None) -> Answer[Decision]:
        return best_decision(self.at(degree), attempt, known)

    def stretch(
        self, aspiration: Aspiration, cap: float, attempt: PlainAttempt, held: Decision | None
    ) -> tuple[float, Answer[Decision]] | None:
        """Find the highest satisfaction that meets the goal, with the purchases of `held`."""
        if attempt.seconds_left <= 0:
            return None
        side = self.loose if held is None else self.loose.with_purchases(held.bought)
        for lenient in (False, True):
            problem = attempt.problem(side, ModelOptions(self.tight, cap, lenient=lenient))
            if (solution := attempt.highest_satisfaction(problem, aspiration)).status != "infeasible":
                break
        if solution.values is None:
            return None
        degree = float(np.clip(solution.values[problem.layout.satisfaction], 0.0, cap))
        side = side.towards(self.tight, degree)
        decision = checked(side, decision_in(problem.layout, side, solution.values))
        return degree, Answer(decision, objective(side, decision), np.inf, solution.status == "time limit")
