"""How a side gets to an engine. Each method here is the plain way, and a place where a shortcut may step in."""

from dataclasses import replace

import numpy as np

from pysolver.solving.engines.solver import Solution
from pysolver.solving.repeated.added_rows import with_goal
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.satisfaction import Answer, Aspiration
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.model.problem import Problem
from pysolver.water.model.submodel import SubModel


class PlainAttempt(Attempt):
    """An attempt at a water case that takes no shortcut."""

    def narrowed(self, side: Side) -> Side:
        """A side to build the model from, which has the same optimum."""
        return side

    def problem(self, side: Side, options: ModelOptions = PLAIN, apart: bool = False) -> Problem:
        """Build a side's problem. With its levels `apart`, each counts as if it were certain."""
        weighed = replace(side, probability=np.ones(len(side.levels)), risk_weight=0.0) if apart else side
        submodel = SubModel(self.narrowed(weighed), options)
        return Problem(side, submodel.numbers, submodel.layout)

    def proven_seasons(self, side: Side) -> dict[int, Answer[Decision]]:
        """Answer those levels that need no MILP of their own, with the promises held."""
        return {}

    def head_start(self, problem: Problem) -> Answer[Decision] | None:
        """A checked answer, from which the engine goes on if it is marked as timed out."""
        return None

    def highest_satisfaction(self, problem: Problem, aspiration: Aspiration) -> Solution:
        return with_goal(problem.reduction.whole, problem.layout.satisfaction, aspiration, self)


class CarefulAttempt(PlainAttempt):
    """The slow way, for a case on which the usual one has failed."""

    is_careful = True
