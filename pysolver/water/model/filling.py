"""Putting a declaration's numbers into the places that its layout gives them.

With the levels apart, a layout of one level is filled once for each, and the copies stand side by side.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Bounds, Unscaled
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import ModelTable, Rows, Variables
from pysolver.water.model.layout import Layout


class ModelNumbers(NamedTuple):
    """A sub-model's matrix, and by column what a unit of it earns."""

    matrix: Unscaled
    earns: Array  # in its own season
    expected: Array  # on average over the levels, whatever the Risk weight


class _Buffer:
    """Room for several tables of numbers, one after another, with a row for each copy of the model."""

    def __init__(self, shapes: Iterable[tuple[int, ...]]) -> None:
        self.shapes = list(shapes)
        self.ends = np.cumsum([0, *map(math.prod, self.shapes)]).tolist()

    def holding(self, tables: Iterable[ArrayLike], copies: int, default: float = np.nan) -> Array:
        """Broadcast each table into its place. One that is just the default costs nothing."""
        buffer = np.full((copies, self.ends[-1]), default)
        for start, end, shape, numbers in zip(self.ends, self.ends[1:], self.shapes, tables, strict=False):
            if isinstance(numbers, np.ndarray) or numbers != default:
                buffer[:, start:end].reshape(copies * shape[0], *shape[1:])[...] = numbers
        return buffer

    def place_of(self, number: int, buffer: Array) -> Array:
        """The part of a buffer with one copy that holds one table. Writing to it changes the buffer."""
        return buffer[0, self.ends[number] : self.ends[number + 1]].reshape(self.shapes[number])


class Filling(NamedTuple):
    """A declaration's bounds and coefficients, each kind in its buffer."""

    low: Array
    high: Array
    row_low: Array
    row_high: Array
    coefficients: Array


def _flat(tables: Sequence[Index]) -> Index:
    return np.concatenate([table.ravel() for table in tables])


def _first_cells(tables: Sequence[Index]) -> Index:
    """Find for each position in turn the first cell of the tables that holds it."""
    positions, cells = np.unique(_flat(tables), return_index=True)
    return np.asarray(cells[positions >= 0])


class Stencil:
    """Fills the matrix of any declaration that has the shape of the first."""

    def __init__(self, model: Declaration, levels: int) -> None:
        self.layout = layout = Layout(model, levels)
        columns, rows = ([layout.with_periods(table) for table in kind] for kind in (layout.columns, layout.rows))
        self._columns = _Buffer(table.shape for table in columns)
        self._column_cells = _first_cells(columns)
        self._rows = _Buffer(table.shape for table in rows)
        self._row_cells = _first_cells(rows)
        terms = [term for term in layout.terms if term]
        self._terms = _Buffer(term.rows.shape for term in terms)
        row = _flat([term.rows for term in terms])
        column = _flat([term.columns for term in terms])
        self._term_cells = np.flatnonzero((row >= 0) & (column >= 0))
        # On Windows, numpy 1 counts in 32 bits.
        keys = row[self._term_cells].astype(np.int64) * layout.width + column[self._term_cells]
        entries, self._entry_of_cell = np.unique(keys, return_inverse=True)
        self._entry_rows, self._entry_columns = np.divmod(entries, layout.width)

    def _of_columns(self, tables: Iterable[ArrayLike], copies: int, default: float) -> Array:
        return self._columns.holding(tables, copies, default)[:, self._column_cells].ravel()

    def filling(self, model: Declaration) -> Filling:
        """Put a declaration's bounds and coefficients into their buffers."""
        copies = len(model.side.levels) // self.layout.levels
        variables = model.all_variables.values()
        row_low = {table: rows.low for table, rows in model.all_rows.items()}
        row_high = {table: rows.high for table, rows in model.all_rows.items()}
        for table, amount in model.supplies:
            row_low[table] = np.add(row_low[table], amount)
            row_high[table] = np.add(row_high[table], amount)
        placed = (term.coefficient for term, place in zip(model.terms, self.layout.terms, strict=True) if place)
        return Filling(
            low=self._columns.holding((table.low for table in variables), copies, 0.0),
            high=self._columns.holding((table.high for table in variables), copies, np.inf),
            row_low=self._rows.holding(row_low.values(), copies, -np.inf),
            row_high=self._rows.holding(row_high.values(), copies, np.inf),
            coefficients=self._terms.holding(placed, copies, 1.0),
        )

    def places_of_bounds(self, table: ModelTable, filling: Filling) -> tuple[Array, Array]:
        """Where a table's lower and upper bounds stand in a filling."""
        if isinstance(table, Rows):
            number = list(self.layout.rows).index(table)
            return self._rows.place_of(number, filling.row_low), self._rows.place_of(number, filling.row_high)
        number = list(self.layout.columns).index(cast(Variables, table))
        return self._columns.place_of(number, filling.low), self._columns.place_of(number, filling.high)

    def place_of_term(self, term: int, filling: Filling) -> Array:
        """Where the coefficients of a term stand in a filling. Only the terms that have a place count."""
        return self._terms.place_of(term, filling.coefficients)

    def bounds(self, filling: Filling) -> Bounds:
        return Bounds(
            filling.low.take(self._column_cells, axis=1).ravel(),
            filling.high.take(self._column_cells, axis=1).ravel(),
            filling.row_low.take(self._row_cells, axis=1).ravel(),
            filling.row_high.take(self._row_cells, axis=1).ravel(),
        )

    def entries(self, filling: Filling) -> Array:
        """Work out the matrix's entries. Terms that fall on the same row and column add up."""
        copies = len(filling.coefficients)
        count = len(self._entry_rows)
        entry = self._entry_of_cell + count * np.arange(copies)[:, None]
        cells = filling.coefficients[:, self._term_cells]
        return np.bincount(entry.ravel(), cells.ravel(), count * copies).astype(float)

    def with_earnings(self, numbers: ModelNumbers, model: Declaration) -> ModelNumbers:
        """Take what a declaration's variables now earn, and keep the rest of the numbers."""
        cost, earns, expected = self._objective(model)
        return ModelNumbers(replace(numbers.matrix, cost=cost), earns, expected)

    def _objective(self, model: Declaration) -> tuple[Array, Array, Array]:
        """What each column adds to Z, to its own season, and to the expected benefit."""
        layout = self.layout
        side = model.side
        copies = len(side.levels) // layout.levels
        variables = model.all_variables.values()
        earns = self._of_columns((table.earns for table in variables), copies, 0.0)
        expected = cost = earns
        if copies == 1:
            # What all levels share is certain, and has no part in the risk.
            is_certain = layout.level_of_column < 0
            expected = cost = np.where(is_certain, earns, earns * side.probability[layout.level_of_column])
            if side.risk_weight:
                cost = np.where(is_certain, expected, (1 - side.risk_weight) * expected)
                cost += self._of_columns((table.risk_term for table in variables), copies, 0.0)
        return cost, earns, expected

    def filled(self, model: Declaration, filling: Filling | None = None) -> ModelNumbers:
        """Put a declaration's numbers into the matrix.

        If the declaration has more levels than the layout, each copy counts as if its level were certain.
        """
        layout = self.layout
        side = model.side
        copies = len(side.levels) // layout.levels
        variables = model.all_variables.values()
        cost, earns, expected = self._objective(model)
        copy = np.arange(copies)[:, None]
        filling = filling or self.filling(model)
        matrix = Unscaled(
            rows=(self._entry_rows + copy * layout.height).ravel(),
            columns=(self._entry_columns + copy * layout.width).ravel(),
            values=self.entries(filling),
            **self.bounds(filling)._asdict(),
            cost=cost,
            offset=0.0,
            integer=self._of_columns((table.integer for table in variables), copies, 0.0) > 0,
            units=self._of_columns((table.unit for table in variables), copies, side.volume_scale / 4),
        )
        return ModelNumbers(matrix, earns, expected)
