"""One crisp side as a PuLP model."""

import itertools
from collections.abc import Mapping

import numpy as np

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.matrices.matrix import Unscaled, unscaled
from pysolver.solving.matrices.model import Expression, Model, linear
from pysolver.solving.matrices.names import all_different
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.declaring.tables import ModelTable, Variables
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import ModelNumbers, Stencil
from pysolver.water.model.naming import ModelCell, Naming, by_numbers_alone


def _names(declaration: Declaration, tables: Mapping[ModelTable, Index], count: int, naming: Naming) -> list[str]:
    """Name each of so many positions. One that all levels share is named for the first."""
    names = [""] * count
    for table, places in tables.items():
        shared: Mask = np.zeros(places.shape[-1], dtype=bool)
        if isinstance(table, Variables):
            shared = np.asarray(declaration.is_shared(table).any(axis=0))
        cells = np.argwhere(places >= 0).tolist()
        for (level, *period, item), at in zip(cells, places[places >= 0].tolist(), strict=True):
            if not names[at]:
                is_shared = bool(shared[item])
                level_number = declaration.side.levels[level]
                names[at] = naming(ModelCell(table, item, level_number, period[0] if period else None, is_shared))
    return all_different(names)


class SubModel:
    """PuLP's model of what the parts declare for a side."""

    def __init__(self, side: Side, options: ModelOptions = PLAIN, naming: Naming = by_numbers_alone) -> None:
        declaration = declared(side, options)
        self.side = side
        self.stencil = Stencil(declaration, len(side.levels))
        self.layout = layout = self.stencil.layout
        self._declared = self.stencil.filled(declaration)
        self.model = Model("water")
        matrix = self._declared.matrix
        self._add_variables(matrix, _names(declaration, dict(layout.columns.items()), layout.width, naming))
        self._add_rows(matrix, _names(declaration, dict(layout.rows.items()), layout.height, naming))
        self.model.maximise(self.expression(matrix.cost))

    def _add_variables(self, matrix: Unscaled, names: list[str]) -> None:
        figures = (matrix.low.tolist(), matrix.high.tolist(), matrix.integer.tolist(), matrix.units.tolist())
        for name, low, high, integer, unit in zip(names, *figures, strict=True):
            self.model.variable(name, low, high, integer=integer, unit=unit)

    def _add_rows(self, matrix: Unscaled, names: list[str]) -> None:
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
