"""A model that is declared once, and whose numbers then follow a policy's facts from step to step.

Only the parts' formulas are worked out again, and only those that read a figure which has changed. If a part has used
such a figure outside a formula, the model steps aside, and must be declared anew.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array
from pysolver.solving.matrices.matrix import Bounds
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration, Number, SideFormula, value_of
from pysolver.water.declaring.tables import Variables
from pysolver.water.model.filling import Stencil
from pysolver.water.model.watching import Watched, Watcher


class _LiveNumbers(NamedTuple):
    """A formula, and the places in a filling that take its value."""

    formula: Watched[ArrayLike]
    places: list[Array]


def _sum_of(numbers: list[Number]) -> SideFormula:
    first, *others = numbers

    def total(side: Side) -> ArrayLike:
        value = value_of(first, side)
        for number in others:
            value = np.add(value, value_of(number, side))
        return value

    return total


def _brought_up_to_date(numbers: list[_LiveNumbers], side: Side) -> bool:
    """Fill in each formula that has changed, and say whether there was any."""
    has_changed = False
    for formula, places in numbers:
        if formula.follow(side):
            has_changed = True
            for place in places:
                place[...] = formula.value
    return has_changed


class LiveModel:
    """The numbers of a model that was declared for `side`, while `watcher` noted what the parts read.

    `entries`, `bounds` and the earnings in `numbers` are those of the last side that it followed.
    """

    def __init__(self, side: Side, model: Declaration, watcher: Watcher, stencil: Stencil) -> None:
        self._side = side
        self._model = model
        self._watcher = watcher
        self._stencil = stencil
        self._filling = stencil.filling(model)
        self.numbers = stencil.filled(model, self._filling)
        matrix = self.numbers.matrix
        self.entries = matrix.values
        self.bounds = Bounds(matrix.low, matrix.high, matrix.row_low, matrix.row_high)

    @cached_property
    def _live_bounds(self) -> list[_LiveNumbers]:
        found = []
        for table, (low, high) in self._model.given_bounds.items():
            if not (self._stencil.layout.with_periods(table) >= 0).any():
                continue
            supplies = [amount for rows, amount in self._model.given_supplies if rows is table]
            at_low, at_high = self._stencil.places_of_bounds(table, self._filling)
            ends = [(low, [at_low, at_high])] if low is high else [(low, [at_low]), (high, [at_high])]
            for end, places in ends:
                if any(map(callable, [end, *supplies])):
                    found.append(_LiveNumbers(Watched(_sum_of([end, *supplies]), self._side), places))
        return found

    @cached_property
    def _live_coefficients(self) -> list[_LiveNumbers]:
        terms = zip(self._model.given_coefficients, self._stencil.layout.terms, strict=True)
        placed = [(coefficient, term) for coefficient, term in terms if term]
        return [
            _LiveNumbers(Watched(coefficient, self._side), [self._stencil.place_of_term(number, self._filling)])
            for number, (coefficient, term) in enumerate(placed)
            if callable(coefficient) and ((term.rows >= 0) & (term.columns >= 0)).any()
        ]

    @cached_property
    def _live_earnings(self) -> dict[Variables, Watched[ArrayLike]]:
        given = self._model.given_earnings
        return {table: Watched(earns, self._side) for table, earns in given.items() if callable(earns)}

    def _follow_the_earnings(self, side: Side) -> None:
        declared = self._model.all_variables
        for table, formula in self._live_earnings.items():
            if formula.follow(side):
                declared[table] = declared[table]._replace(earns=formula.value)
                self.numbers = self._stencil.with_earnings(self.numbers, self._model)

    def follow(self, side: Side) -> bool:
        """Take the numbers of another side. False if its model must be declared anew."""
        if not self._watcher.would_read_the_same(side):
            return False
        if _brought_up_to_date(self._live_bounds, side):
            self.bounds = self._stencil.bounds(self._filling)
        if _brought_up_to_date(self._live_coefficients, side):
            self.entries = self._stencil.entries(self._filling)
        self._follow_the_earnings(side)
        return True
