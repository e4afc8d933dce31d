"""Where each shortcut steps in. Without one of these methods, the plain way takes its place."""

from pysolver.case.water import Case
from pysolver.errors import SolverError
from pysolver.solving.engines.solver import Solution
from pysolver.solving.repeated.newton import meet_goal
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer, Aspiration
from pysolver.water.answers.decision import Decision
from pysolver.water.data.ordering import Ranks
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.fast import head_start, reuse, season_search, useless_purchases
from pysolver.water.methods.attempt import CarefulAttempt, PlainAttempt
from pysolver.water.methods.three_methods import Outcome, solve_case
from pysolver.water.model.problem import Problem


class FastAttempt(PlainAttempt):
    """An attempt at a water case that takes every shortcut."""

    def narrowed(self, side: Side) -> Side:
        return useless_purchases.narrowed(side)

    def problem(self, side: Side, options: ModelOptions = PLAIN, apart: bool = False) -> Problem:
        return reuse.problem(side, self.narrowed(side), options, apart)

    def proven_seasons(self, side: Side) -> dict[int, Answer[Decision]]:
        return season_search.proven_seasons(side, self)

    def head_start(self, problem: Problem) -> Answer[Decision] | None:
        return head_start.head_start(problem, self)

    def highest_satisfaction(self, problem: Problem, aspiration: Aspiration) -> Solution:
        found = meet_goal(problem.reduction, problem.layout.satisfaction, aspiration, self)
        return found or super().highest_satisfaction(problem, aspiration)


def solve_fast(case: Case, work: Work, ranks: Ranks | None = None) -> Outcome:
    """Solve with the shortcuts. If that fails, solve again with none and with more care."""
    work = work.within(case.settings.time_limit)
    try:
        return solve_case(case, work, ranks, FastAttempt)
    except SolverError:
        return solve_case(case, work, ranks, CarefulAttempt)
