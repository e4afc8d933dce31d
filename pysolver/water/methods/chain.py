"""The order of things, as a chain of objectives for the solver and as rows for an exported model."""

from itertools import takewhile

import numpy as np

from pysolver.solving.matrices.matrix import scaled
from pysolver.solving.matrices.model import Model, linear
from pysolver.solving.repeated.chain import Chain, Goal, Settled, settle
from pysolver.solving.repeated.margins import Margins
from pysolver.tolerances import ROUNDING
from pysolver.water.answers.decision import Decision
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.model.filling import ModelNumbers
from pysolver.water.model.layout import Layout
from pysolver.water.model.naming import Naming, by_numbers_alone
from pysolver.water.model.order import BENEFIT, order_of_things
from pysolver.water.model.problem import Problem, shares_of, weights_of
from pysolver.water.model.submodel import SubModel


def goal_of(link: Link, layout: Layout, numbers: ModelNumbers) -> Goal:
    """Write a link as a goal for the solver.

    Each link chooses the purchases of its own users. The whole benefit chooses the rest.
    """
    weights = weights_of(link, layout, numbers)
    if link.users is not None:
        owns = np.resize(layout.is_of(link.users), len(weights))
    else:
        owns = np.full(len(weights), link.name == BENEFIT)
    return Goal(link.name, weights, owns, shares_of(link, layout))


def chain_of(problem: Problem) -> Chain:
    """Write a problem's order of things as a chain of goals."""
    goals = []
    avoidable = np.zeros(len(problem.numbers.expected), dtype=bool)
    for link in order_of_things(problem.side):
        goals.append(goal_of(link, problem.layout, problem.numbers))
        if link.must_be_possible:
            avoidable |= goals[-1].weights != 0
    count = [goal.name for goal in goals].index(BENEFIT) + 1
    return Chain(goals[:count], np.flatnonzero(avoidable), goals[count:])


def settled(side: Side, attempt: PlainAttempt, relaxed: bool = False) -> tuple[Problem, Chain, Settled] | None:
    """Follow the order of things. None if the side has no plan."""
    for options in (PLAIN, ModelOptions(lenient=True)):
        problem = attempt.problem(side, options)
        matrix = problem.reduction.whole
        chain = chain_of(problem)
        if found := settle(matrix.relaxed() if relaxed else matrix, chain, attempt):
            return problem, chain, found
    return None


def margins_of(side: Side, attempt: PlainAttempt) -> tuple[Layout, Margins]:
    """What a little more of something is worth to a side, and where its rows and columns are."""
    problem = attempt.problem(side)
    return problem.layout, Margins(scaled(problem.numbers.matrix), chain_of(problem), attempt.work)


def with_links_held(side: Side, decision: Decision, naming: Naming = by_numbers_alone) -> Model:
    """The whole benefit as one model, in which no earlier link may stand lower than this decision does."""
    submodel = SubModel(side, naming=naming)
    numbers = submodel.numbers
    model = submodel.model
    for link in takewhile(lambda link: link.name != BENEFIT, order_of_things(side)):
        if link.evenly and (shares := shares_of(link, submodel.layout)):
            most = link.evenly.amounts(decision)[link.evenly.whole > 0] + ROUNDING * side.volume_scale
            for number, (column, bound) in enumerate(zip(shares.columns.tolist(), most.tolist(), strict=True)):
                model.require(f"link_{link.name}_{number}", linear([(model.variables[column], 1.0)]) <= bound)
        elif (weights := weights_of(link, submodel.layout, numbers)).any():
            reached = float(link.score(decision))
            least = reached - ROUNDING * (abs(reached) + side.volume_scale)
            model.require(f"link_{link.name}", submodel.expression(weights) >= least)
    return model
