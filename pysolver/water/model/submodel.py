"""One crisp side as a PuLP model."""

import itertools
from collections.abc import Mapping

import numpy as np

from pysolver.solving.arrays import Array, Index
from pysolver.solving.matrices.matrix import Unscaled, unscaled
from pysolver.solving.matrices.model import Expression, Model, linear
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.declaring.tables import ModelTable
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import ModelNumbers, Stencil


def _names(tables: Mapping[ModelTable, Index], labels: tuple[int, ...], count: int) -> list[str]:
    """Name each position for its kind, item, level and period. One that all levels share is named for the first."""
    names = [""] * count
    for table, positions in tables.items():
        cells = np.argwhere(positions >= 0)
        for (level, *period, item), at in zip(cells.tolist(), positions[positions >= 0].tolist(), strict=True):
            names[at] = names[at] or "_".join(map(str, (table.name, item, labels[level], *period)))
    return names


class SubModel:
    """PuLP's model of what the parts declare for a side."""

    def __init__(self, side: Side, options: ModelOptions = PLAIN) -> None:
        declaration = declared(side, options)
        self.side, self.stencil = side, Stencil(declaration, len(side.levels))
        self.layout, self._declared = self.stencil.layout, self.stencil.filled(declaration)
        self.model = Model("water")
        self._add_variables(self._declared.matrix)
        self._add_rows(self._declared.matrix)
        self.model.maximise(self.expression(self._declared.matrix.cost))

    def _add_variables(self, matrix: Unscaled) -> None:
        names = _names(dict(self.layout.columns.items()), self.side.levels, self.layout.width)
        figures = (matrix.low.tolist(), matrix.high.tolist(), matrix.integer.tolist(), matrix.units.tolist())
        for name, low, high, integer, unit in zip(names, *figures, strict=True):
            self.model.variable(name, low, high, integer=integer, unit=unit)

    def _add_rows(self, matrix: Unscaled) -> None:
        names = _names(dict(self.layout.rows.items()), self.side.levels, self.layout.height)
        variables = map(self.model.variables.__getitem__, matrix.columns.tolist())
        terms = list(zip(variables, matrix.values.tolist(), strict=True))
        spans = itertools.pairwise(np.searchsorted(matrix.rows, np.arange(len(names) + 1)).tolist())
        for name, low, high, span in zip(names, matrix.row_low.tolist(), matrix.row_high.tolist(), spans, strict=True):
            own = terms[slice(*span)]
            row = linear([term for term in own if term[1]] or own)
            self.model.require(name, row == low if low == high else row <= high if low == -np.inf else row >= low)

    @property
    def numbers(self) -> ModelNumbers:
        """The model's numbers, with the matrix that PuLP now holds."""
        return self._declared._replace(matrix=unscaled(self.model))

    def expression(self, weights: Array) -> Expression:
        """Σ weight × variable, from a weight for every column."""
        columns = np.flatnonzero(weights)
        return linear(zip(map(self.model.variables.__getitem__, columns), weights[columns].tolist(), strict=True))

    def require_benefit(self, k: int, least: float) -> None:
        """Require that level k earns at least so much, should it occur."""
        counts = np.isin(self.layout.level_of_column, (k, -1))
        self.model.require(f"benefit_{k}", self.expression(self._declared.earns * counts) >= least)
