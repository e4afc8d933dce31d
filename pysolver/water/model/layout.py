"""Where each declared variable and row stands in the matrix."""

from typing import NamedTuple, cast

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask, look_up
from pysolver.water.declaring.declaration import Declaration, Term
from pysolver.water.declaring.tables import ModelTable, Rows, Selection, Variables
from pysolver.water.parts.rivers import SATISFACTION
from pysolver.water.parts.users import AREA, TARGET

NONE = -1


class PlacedTerm(NamedTuple):
    """The row and the column of each of a term's coefficients, with −1 where there is none."""

    rows: Index
    columns: Index


def _numbered(exists: Mask, first: int) -> Index:
    positions = np.full(exists.shape, NONE)
    positions[exists] = first + np.arange(np.count_nonzero(exists))
    return positions


class Layout:
    """The positions of a model's variables and rows, which follow from its shape alone.

    `columns` and `rows` hold a table for each kind, by level, period and item, with −1 where there is none. A table
    for the whole season has no axis of periods. Values may be those of several copies of the model, one after another.
    """

    def __init__(self, model: Declaration, levels: int) -> None:
        self.levels = levels
        self._is_consecutive = model.options.consecutive
        self._positions: dict[ModelTable, Index] = {}
        self.width = self.height = 0
        self.columns = {table: self._place_variables(model, table) for table in model.all_variables}
        self.rows = {table: self._place_rows(model, table) for table in model.all_rows}
        self.terms = [self._place_term(term) for term in model.terms]
        self.level_of_column, self.user_of_column = self._owners(model)
        self.satisfaction = int(self.columns[SATISFACTION][0, 0])
        self.promises_by_level = np.hstack([self.columns[TARGET], self.columns[AREA]])
        self.promises = self.promises_by_level[0]

    def with_periods(self, table: ModelTable) -> Index:
        """The positions of a table by level, period and item, even if it has only the one period of a season."""
        return self._positions[table]

    def _at_each_level(self, where: Mask) -> Mask:
        return np.repeat(np.atleast_2d(where)[None], self.levels, axis=0)

    def _keep(self, table: ModelTable, positions: Index, where: Mask) -> Index:
        self._positions[table] = positions
        return positions if where.ndim > 1 else positions[:, 0]

    def _place_variables(self, model: Declaration, table: Variables) -> Index:
        where = model.all_variables[table].where
        is_shared = model.is_shared(table)
        is_new = self._at_each_level(where)
        is_new[1:] &= ~is_shared
        positions = _numbered(is_new, self.width)
        self.width += int(np.count_nonzero(is_new))
        return self._keep(table, np.where(is_shared, positions[0], positions), where)

    def _place_rows(self, model: Declaration, table: Rows) -> Index:
        exists = self._at_each_level(model.all_rows[table].where)
        positions = _numbered(exists, self.height)
        self.height += int(np.count_nonzero(exists))
        return self._keep(table, positions, model.all_rows[table].where)

    def _selected(self, selection: Selection) -> Index:
        positions = self._positions[selection.table]
        if selection.items is not None:
            positions = positions[..., selection.items]
        if selection.period is not None:
            return positions[:, [selection.period]]
        if not np.any(selection.delay):
            return positions
        levels, periods, items = positions.shape
        moment = np.arange(levels * periods).reshape(levels, periods, 1) - selection.delay
        earliest = 0 if self._is_consecutive else periods * np.arange(levels)[:, None, None]
        found = positions.reshape(levels * periods, items)[np.maximum(moment, 0), np.arange(items)]
        return np.where(moment >= earliest, found, NONE)

    def _place_term(self, term: Term) -> PlacedTerm | None:
        """Find a term's rows and columns, or return None if either are not in this model."""
        if term.rows.table not in self._positions or term.variables.table not in self._positions:
            return None
        return PlacedTerm(*np.broadcast_arrays(self._selected(term.rows), self._selected(term.variables)))

    def _owners(self, model: Declaration) -> tuple[Index, Index]:
        """Find each column's level and user, with −1 where it belongs to all levels, or to no user."""
        level = np.full(self.width + 1, NONE)
        user = np.full(self.width + 1, NONE)
        for table, variables in model.all_variables.items():
            positions = self._positions[table]
            level[positions] = np.where(model.is_shared(table), NONE, np.arange(self.levels)[:, None, None])
            user[positions] = NONE if variables.user is None else variables.user
        return level[:-1], user[:-1]

    def is_of(self, users: Mask) -> Mask:
        """Whether each column counts in the benefit of one of these users."""
        return np.asarray(np.append(users, False)[self.user_of_column])

    def in_copies(self, table: ModelTable, levels: int) -> Index:
        """The columns or the rows of a table, in as many copies of the model as hold so many levels."""
        positions = self.rows[table] if isinstance(table, Rows) else self.columns[cast(Variables, table)]
        starts = (self.height if isinstance(table, Rows) else self.width) * np.arange(levels // self.levels)
        return np.concatenate([np.where(positions < 0, NONE, positions + start) for start in starts])

    def values(self, values: Array, table: Variables) -> Array:
        """Look a table's variables up in a solution. One that does not exist is 0."""
        positions = self.columns[table]
        found = look_up(values.reshape(-1, self.width), positions)
        return found.reshape(len(found) * len(positions), *positions.shape[1:])
