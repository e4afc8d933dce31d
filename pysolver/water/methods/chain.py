"""The order of things, as a chain of objectives for the solver and as rows for an exported model."""

import numpy as np

from pysolver.solving.matrices.matrix import scaled
from pysolver.solving.matrices.model import Model
from pysolver.solving.repeated.chain import Chain, Goal, Settled, settle
from pysolver.solving.repeated.margins import Margins
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.model.layout import Layout
from pysolver.water.model.order import order_of_things
from pysolver.water.model.problem import Problem, weights_of
from pysolver.water.model.submodel import SubModel


def chain_of(problem: Problem) -> Chain:
    """Write a problem's order of things as a chain of goals.

    Each link chooses the purchases of its own users. The whole benefit chooses the rest.
    """
    layout, numbers = problem.layout, problem.numbers
    goals, avoidable = [], np.zeros(len(numbers.expected), dtype=bool)
    for link in order_of_things(problem.side):
        weights = weights_of(link, layout, numbers)
        if link.users is not None:
            owns = np.resize(layout.is_of(link.users), len(weights))
        else:
            owns = np.full(len(weights), link.missed is None)
        goals.append(Goal(link.name, weights, owns))
        if link.must_be_possible:
            avoidable |= weights != 0
    return Chain(goals, np.flatnonzero(avoidable))


def settled(side: Side, attempt: PlainAttempt, relaxed: bool = False) -> tuple[Problem, Chain, Settled] | None:
    """Follow the order of things. None if the side has no plan."""
    for options in (PLAIN, ModelOptions(lenient=True)):
        problem = attempt.problem(side, options)
        matrix, chain = problem.reduction.whole, chain_of(problem)
        if found := settle(matrix.relaxed() if relaxed else matrix, chain, attempt):
            return problem, chain, found
    return None


def margins_of(side: Side, attempt: PlainAttempt) -> tuple[Layout, Margins]:
    """What a little more of something is worth to a side, and where its rows and columns are."""
    problem = attempt.problem(side)
    return problem.layout, Margins(scaled(problem.numbers.matrix), chain_of(problem), attempt.work)


def with_links_held(side: Side, decision: Decision) -> Model:
    """The last link as one model, in which no earlier one may stand lower than this decision does."""
    submodel = SubModel(side)
    numbers = submodel.numbers
    for link in order_of_things(side)[:-1]:
        if (weights := weights_of(link, submodel.layout, numbers)).any():
            reached = link.score(decision)
            least = reached - ROUNDING * (abs(reached) + side.volume_scale)
            submodel.model.require(f"link_{link.name}", submodel.expression(weights) >= least)
    return submodel.model
