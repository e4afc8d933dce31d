"""One side on its way to an engine, and back."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.solving.engines.solver import Solution, solve_reduced
from pysolver.solving.matrices.matrix import scaled
from pysolver.solving.matrices.reduction import Reduction
from pysolver.solving.repeated.even_shares import ShareRows
from pysolver.solving.running.attempt import Attempt
from pysolver.water.answers.decision import Decision, objective
from pysolver.water.data.sides import Side
from pysolver.water.declaring.links import Link
from pysolver.water.model.agreement import confirm_benefits
from pysolver.water.model.answer import decision_in
from pysolver.water.model.filling import ModelNumbers
from pysolver.water.model.layout import Layout
from pysolver.water.model.order import BENEFIT, checked
from pysolver.water.parts.purchases import BOUGHT


def weights_of(link: Link, layout: Layout, numbers: ModelNumbers) -> Array:
    """A link as a weight for every column, to be maximised. The Risk weight acts on the whole benefit alone."""
    copies = len(numbers.expected) // layout.width
    if link.users is not None:
        return np.where(np.tile(layout.is_of(link.users), copies), numbers.expected, 0.0)
    if link.name == BENEFIT:
        return numbers.matrix.cost
    weights = np.zeros(len(numbers.expected) + 1)
    if link.missed and link.missed in layout.columns:
        weights[layout.in_copies(link.missed, copies * layout.levels)] = np.negative(link.weights)
    return weights[:-1]


def shares_of(link: Link, layout: Layout) -> ShareRows | None:
    """Where the shortfalls that a link evens out stand in the matrix. None for any other link."""
    if not (evenly := link.evenly):
        return None
    levels = len(evenly.whole)
    takes_part = evenly.whole > 0
    columns, rows = (layout.in_copies(table, levels)[takes_part] for table in (evenly.shortfalls, evenly.rows))
    largest = np.unique(layout.in_copies(evenly.largest.table, levels)[:, evenly.largest.items])
    return ShareRows(columns, rows, largest, evenly.whole[takes_part])


class Problem:
    """A side's scaled matrix, with what is needed to read an answer back."""

    def __init__(self, side: Side, numbers: ModelNumbers, layout: Layout) -> None:
        self.side = side
        self.numbers = numbers
        self.layout = layout
        self.reduction = Reduction(scaled(numbers.matrix))

    @property
    def purchases_to_decide(self) -> int:
        return int(self.reduction.matrix.integer.sum())

    def solve(self, attempt: Attempt, start: Decision | None = None, relaxed: bool = False) -> Solution:
        """Maximise the whole benefit. `start` suggests the purchases, and `relaxed` allows part of a block."""
        suggested = None
        if start:
            suggested = np.zeros(self.layout.width)
            suggested[self.layout.columns[BOUGHT]] = start.bought
        return solve_reduced(self.reduction, attempt, suggested, relaxed)

    def decision(self, values: Array, bought_above: float = 0.5) -> Decision:
        return decision_in(self.layout, self.side, values, bought_above)

    def confirmed(self, values: Array, bound: float = -np.inf) -> Decision:
        """Read the decision, and check both it and its benefit with no solver. With no `bound`, it is an optimum."""
        decision = checked(self.side, self.decision(values))
        confirm_benefits(self.numbers.matrix, values, objective(self.side, decision), bound)
        return decision
