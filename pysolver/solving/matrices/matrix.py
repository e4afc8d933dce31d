"""A PuLP model as the arrays that an engine takes, scaled so that its tolerances mean the same in any units."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pysolver.solving.arrays import Array, Index, Mask
from pysolver.solving.matrices.model import Model

Status = Literal["optimal", "time limit", "infeasible", "unbounded"]

# Beyond this, a cost is no longer exact enough to be told from its neighbours, and soon counts as infinite.
LARGEST_COST = 2.0**50


class Bounds(NamedTuple):
    """The bounds of a model's columns and rows."""

    low: Array
    high: Array
    row_low: Array
    row_high: Array


@dataclass(frozen=True, eq=False)
class _Arrays:
    """The program max cost · x + offset, as arrays. `rows`, `columns` and `values` are the entries, in order of row."""

    rows: Index
    columns: Index
    values: Array
    row_low: Array
    row_high: Array
    low: Array
    high: Array
    cost: Array
    offset: float
    integer: Mask
    units: Array


@dataclass(frozen=True, eq=False)
class Unscaled(_Arrays):
    """A model's own numbers. `units` are its columns' typical sizes."""


@dataclass(frozen=True, eq=False)
class Matrix(_Arrays):
    """A model's numbers, scaled to lie near 1.

    A column times its unit, and the objective times `cost_unit`, are the model's.
    """

    row_units: Array
    cost_unit: float

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer))

    def holding(self, columns: ArrayLike, values: ArrayLike) -> "Matrix":
        low = self.low.copy()
        high = self.high.copy()
        low[np.asarray(columns)] = high[np.asarray(columns)] = values
        return replace(self, low=low, high=high)

    def by_row(self, per_entry: Array) -> Array:
        return np.bincount(self.rows, per_entry, len(self.row_low)).astype(float)


@dataclass(frozen=True)
class StopCriteria:
    """When an engine may stop. The absolute gap is in the matrix's scale."""

    relative_gap: float
    absolute_gap: float
    presolve: bool = True
    is_careful: bool = False


@dataclass(frozen=True, eq=False)
class Result:
    """An engine's answer, in the matrix's scale."""

    status: Status
    bound: float = math.inf
    values: Array | None = None
    row_prices: Array | None = None
    column_prices: Array | None = None


def _power_of_two(sizes: Any) -> Any:
    """Round sizes to a power of two, by which scaling loses no digits."""
    return np.exp2(np.round(np.log2(np.where(sizes > 0, sizes, 1.0))))


def cost_unit_of(cost: Array) -> float:
    """A typical cost becomes about 128, unless the smallest would then sink into the engine's tolerance."""
    sizes = np.abs(cost[cost != 0])
    if not len(sizes):
        return 1.0
    return float(_power_of_two(max(min(np.median(sizes) / 128, sizes.min() * 16), sizes.max() / LARGEST_COST)))


def _ends(items: Iterable[float | None], absent: float) -> Array:
    return np.array([absent if item is None else item for item in items], dtype=float)


def unscaled(model: Model) -> Unscaled:
    """Read a PuLP model's numbers into arrays."""
    column = model.column
    count = len(model.variables)
    entries = [sorted((column[variable.name], value) for variable, value in row.items()) for row in model.rows]
    cost = np.zeros(count)
    integer = np.zeros(count, dtype=bool)
    integer[model.integers] = True
    for variable, value in model.objective.items():
        cost[column[variable.name]] = value
    return Unscaled(
        rows=np.repeat(np.arange(len(entries)), [len(row) for row in entries]),
        columns=np.array([entry[0] for row in entries for entry in row], dtype=np.intp),
        values=np.array([entry[1] for row in entries for entry in row], dtype=float),
        row_low=_ends((row.getLb() for row in model.rows), -math.inf),
        row_high=_ends((row.getUb() for row in model.rows), math.inf),
        low=_ends((variable.lowBound for variable in model.variables), -math.inf),
        high=_ends((variable.upBound for variable in model.variables), math.inf),
        cost=cost,
        offset=model.objective.constant,
        integer=integer,
        units=np.array(model.units),
    )


def scaled(plain: Unscaled, keeps_zeros: bool = False) -> Matrix:
    """A matrix that `keeps_zeros` has a place for every coefficient, which may be given another value later."""
    units = _power_of_two(plain.units)
    is_there = (plain.values != 0) | keeps_zeros
    rows = plain.rows[is_there]
    columns = plain.columns[is_there]
    values = plain.values[is_there] * units[columns]
    largest = np.zeros(len(plain.row_low))
    smallest = np.full(len(plain.row_low), np.inf)
    # A whole number that is held is as good as a constant, however large its coefficient.
    is_constant = ((plain.low == plain.high) & (units == 1))[columns]
    counts = (~is_constant | (np.bincount(rows, ~is_constant, len(largest)) == 0)[rows]) & (values != 0)
    np.maximum.at(largest, rows[counts], np.abs(values[counts]))
    np.minimum.at(smallest, rows[counts], np.abs(values[counts]))
    # No coefficient may be scaled so far down that the engine takes it for zero.
    row_units = _power_of_two(np.minimum(largest / 16, smallest * 1024))
    cost_unit = cost_unit_of(plain.cost * units)
    return Matrix(
        rows=rows,
        columns=columns,
        values=values / row_units[rows],
        row_low=plain.row_low / row_units,
        row_high=plain.row_high / row_units,
        low=plain.low / units,
        high=plain.high / units,
        cost=plain.cost * units / cost_unit,
        offset=plain.offset / cost_unit,
        integer=plain.integer,
        units=units,
        row_units=row_units,
        cost_unit=cost_unit,
    )


def scaled_matrix(model: Model) -> Matrix:
    return scaled(unscaled(model))
