"""A built model whose numbers can be replaced, a whole table at a time.

A table holds positions, with −1 where the model has nothing. Numbers for it have its shape, or one that broadcasts to
it. For several copies of a one-level model, side by side, their first axis runs over the copies.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pysolver.solving.arrays import Index, Item, Mask
from pysolver.solving.matrices.matrix import Unscaled, unscaled
from pysolver.solving.matrices.model import Model


class Stencil:
    """`entries` names each kind of coefficient that will change, by a table of rows and a table of columns."""

    def __init__(self, model: Model, **entries: tuple[Index, Index]) -> None:
        built, width = unscaled(model), len(model.variables)

        def key(rows: Index, columns: Index) -> Index:
            # On Windows, numpy 1 counts in 32 bits.
            return np.where((rows < 0) | (columns < 0), -1, rows.astype(np.int64) * width + columns)

        own, keys = key(built.rows, built.columns), {name: key(*tables) for name, tables in entries.items()}
        # PuLP may have dropped a coefficient that was 0 at first.
        every = np.unique(np.concatenate([own, *(table[table >= 0] for table in keys.values())]))
        values = np.zeros(len(every))
        values[np.searchsorted(every, own)] = built.values
        self.built = replace(built, rows=every // width, columns=every % width, values=values)
        self.entries = {name: np.where(table < 0, -1, np.searchsorted(every, table)) for name, table in keys.items()}


class Copies:
    def __init__(self, stencil: Stencil, count: int) -> None:
        self.stencil, self.count, built = stencil, count, stencil.built
        self.low, self.high, self.cost = map(self._tiled, (built.low, built.high, built.cost))
        self.row_low, self.row_high = map(self._tiled, (built.row_low, built.row_high))
        self.units, self.integer = self._tiled(built.units), self._tiled(built.integer)

    def _tiled(self, own: NDArray[Item]) -> NDArray[Item]:
        """A row for each copy, with a spare place at its end for every −1."""
        return np.tile(np.append(own, np.zeros(1, own.dtype)), (self.count, 1))

    def _put(self, target: NDArray[Item], table: Index, numbers: ArrayLike) -> None:
        by_copy = self.count > 1 and np.ndim(numbers) == table.ndim > 1
        target[:, table] = np.expand_dims(numbers, 1) if by_copy else numbers

    def bound(self, columns: Index, low: ArrayLike, high: ArrayLike) -> None:
        self._put(self.low, columns, low)
        self._put(self.high, columns, high)

    def make_whole(self, columns: Index, which: Mask) -> None:
        self._put(self.integer, columns, which)

    def earn(self, columns: Index, cost: ArrayLike) -> None:
        self._put(self.cost, columns, cost)

    def size(self, columns: Index, unit: float) -> None:
        self._put(self.units, columns, unit)

    def right_side(self, rows: Index, numbers: ArrayLike) -> None:
        """Each row keeps its sense."""
        for ends in (self.row_low, self.row_high):
            changed = ends.copy()
            self._put(changed, rows, numbers)
            np.copyto(ends, changed, where=np.isfinite(ends))

    def with_entries(self, **entries: ArrayLike) -> Unscaled:
        built, values, copy = self.stencil.built, self._tiled(self.stencil.built.values), np.arange(self.count)[:, None]
        for name, table in self.stencil.entries.items():
            self._put(values, table, entries[name])
        by_place = ("low", "high", "cost", "row_low", "row_high", "units", "integer")
        return Unscaled(
            rows=(built.rows + copy * len(built.row_low)).ravel(),
            columns=(built.columns + copy * len(built.low)).ravel(),
            values=values[:, :-1].ravel(),
            offset=built.offset * self.count,
            **{name: getattr(self, name)[:, :-1].ravel() for name in by_place},
        )
