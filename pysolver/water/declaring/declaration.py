"""A sub-model as its parts declare it: tables of variables, tables of rows, and the terms that join them.

Each number is an array that broadcasts over levels, periods and items. A table for the whole season has one period.

A bound, a supply, a coefficient or an earning may also be given as a formula of the side. When a policy's facts change,
only the formulas are then worked out again. A number that is given directly is just as right, but slows a replay.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.tolerances import SLACK
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.declaring.stocks import Stock
from pysolver.water.declaring.tables import ModelTable, Rows, Selection, Variables

SideFormula = Callable[[Side], ArrayLike]
Number = ArrayLike | SideFormula


class DeclaredVariables(NamedTuple):
    """A table of variables, as it was given to `Declaration.variables`."""

    where: Mask
    low: ArrayLike
    high: ArrayLike
    earns: ArrayLike
    unit: ArrayLike
    integer: ArrayLike
    user: Index | None
    shared: Mask | None
    risk_term: ArrayLike


class DeclaredRows(NamedTuple):
    """A table of rows, as it was given to `Declaration.rows`."""

    where: Mask
    low: ArrayLike
    high: ArrayLike


class Term(NamedTuple):
    """A term, as it was given to `Declaration.add`."""

    rows: Selection
    variables: Selection
    coefficient: ArrayLike


def value_of(number: Number, side: Side) -> ArrayLike:
    return number(side) if callable(number) else number


def all_season(values: Array) -> Array:
    """Give figures that run by item, or by level and item, the one period of a whole season."""
    return values[..., None, :]


def _selected(table: ModelTable | Selection) -> Selection:
    return table if isinstance(table, Selection) else Selection(table)


def _fingerprint(indices: Index | Mask | int | None) -> object:
    return (indices.shape, indices.tobytes()) if isinstance(indices, np.ndarray) else indices


class Declaration:
    """What the parts have declared for one side."""

    def __init__(self, side: Side, options: ModelOptions, seen_by_parts: Side | None = None) -> None:
        self._seen_by_formulas = side
        self.side = side = seen_by_parts or side
        self.options = options
        self.network = side.network
        self.calendar = side.calendar
        self.periods = len(side.calendar.periods)
        # How far a lenient model's bounds give way. That must not add up over the periods.
        self.slack = SLACK * side.volume_scale if options.lenient else 0.0
        self.slack_in_a_period = self.slack / self.periods
        self.all_variables: dict[Variables, DeclaredVariables] = {}
        self.all_rows: dict[Rows, DeclaredRows] = {}
        self.terms: list[Term] = []
        self.supplies: list[tuple[Rows, ArrayLike]] = []
        # The same numbers as they were given, formulas and all.
        self.given_bounds: dict[ModelTable, tuple[Number, Number]] = {}
        self.given_earnings: dict[Variables, Number] = {}
        self.given_coefficients: list[Number] = []
        self.given_supplies: list[tuple[Rows, Number]] = []

    def _now(self, number: Number) -> ArrayLike:
        return value_of(number, self._seen_by_formulas)

    def in_each_period(self, where: Mask) -> Mask:
        """Repeat a mask of items for each period."""
        return np.repeat(where[None], self.periods, axis=0)

    @staticmethod
    def at_any_level(where: Mask) -> Mask:
        """All levels have the same variables and rows, so one that needs them gives them to the rest."""
        return np.asarray(where.any(axis=0))

    @property
    def has_no_year_before(self) -> Array:
        """This is 1 for a level that starts from given figures, and 0 for one that goes on from the level before."""
        starts = np.ones((len(self.side.levels), 1, 1))
        if self.options.consecutive:
            starts[1:] = 0.0
        return starts

    def opening(self, stock: Stock) -> SideFormula:
        """A stock's value as a supply to the first period. A year that goes on from the one before gets none."""
        is_first = (np.arange(self.periods) == 0)[:, None]
        counts = is_first if stock.resets_each_year else is_first * self.has_no_year_before
        return lambda side: stock.at_start(side) * counts

    def variables(
        self,
        table: Variables,
        where: Mask,
        *,
        low: Number = 0.0,
        high: Number = np.inf,
        earns: Number = 0.0,
        unit: ArrayLike | None = None,
        integer: ArrayLike = False,
        user: Index | None = None,
        shared: Mask | None = None,
        risk_term: ArrayLike = 0.0,
    ) -> None:
        """Declare a variable at each level, wherever `where` is true. That runs by item, or by period and item.

        `earns` is what one unit adds to its season's benefit, and `user` says for each item whose benefit that is.
        `unit` is its typical size, if it is no volume. Items that are `shared` are one variable for all levels.
        `risk_term` goes into the objective as it is, and is no part of any season's benefit.
        """
        unit = self.side.volume_scale / 4 if unit is None else unit
        self.given_bounds[table] = low, high
        self.given_earnings[table] = earns
        self.all_variables[table] = DeclaredVariables(
            where, self._now(low), self._now(high), self._now(earns), unit, integer, user, shared, risk_term
        )

    def rows(self, table: Rows, where: Mask, *, at_least: Number = -np.inf, at_most: Number = np.inf) -> None:
        """Declare a row at each level, wherever `where` is true. Each is an equation, or has only one bound."""
        self.given_bounds[table] = at_least, at_most
        self.all_rows[table] = DeclaredRows(where, self._now(at_least), self._now(at_most))

    def equations(self, table: Rows, where: Mask, *, equal: Number = 0.0) -> None:
        """Declare rows whose terms add up to exactly so much."""
        self.rows(table, where, at_least=equal, at_most=equal)

    def add(self, rows: Rows | Selection, variables: Variables | Selection, coefficient: Number = 1.0) -> None:
        """Add a term to some rows. They are paired with the variables by level, period and position.

        A row for the season sums its variables over the periods. A pair of which one half does not exist is skipped.
        """
        self.given_coefficients.append(coefficient)
        self.terms.append(Term(_selected(rows), _selected(variables), self._now(coefficient)))

    def supply(self, rows: Rows, amount: Number) -> None:
        """Add a constant to the right side of some rows."""
        self.given_supplies.append((rows, amount))
        self.supplies.append((rows, self._now(amount)))

    def is_shared(self, table: Variables) -> Mask:
        """Whether one variable serves all levels, by period and item."""
        declared = self.all_variables[table]
        shared = np.zeros(np.atleast_2d(declared.where).shape, dtype=bool)
        if declared.shared is not None:
            shared |= declared.shared
        if self.options.under_way and table.is_decided_now and declared.where.ndim > 1:
            shared[0] = True
        return shared

    def shape(self) -> tuple[object, ...]:
        """All but the numbers and the count of levels. Declarations of one shape can share a layout."""
        variables = (
            (table, _fingerprint(declared.where), _fingerprint(declared.user), _fingerprint(declared.shared))
            for table, declared in self.all_variables.items()
        )
        rows = ((table, _fingerprint(declared.where)) for table, declared in self.all_rows.items())
        terms = (
            (selection.table, _fingerprint(selection.items), _fingerprint(selection.delay), selection.period)
            for term in self.terms
            for selection in term[:2]
        )
        return self.options.under_way, self.options.consecutive, *variables, *rows, *terms
