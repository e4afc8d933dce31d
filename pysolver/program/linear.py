"""One crisp program as arrays, and the arithmetic on it that needs no solver and depends on no choice of units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.model import Expression, Model, Variable, linear
from pysolver.tolerances import LAST_DIGIT, NEGLIGIBLE, ROUNDING


def breaks(matrix: Array, bounds: Array, integer: Mask, x: Array) -> Mask:
    """Which rows x exceeds. A whole number is exact, so its coefficient, however large, widens no tolerance."""
    terms = np.abs(matrix * x)
    sizes = np.column_stack([np.where(integer, np.abs(matrix), terms), np.abs(bounds)])
    allowed = NEGLIGIBLE * least(sizes, axis=1) + ROUNDING * terms[:, ~integer].sum(axis=1)
    allowed += LAST_DIGIT * (terms.sum(axis=1) + np.abs(bounds))
    return np.asarray(matrix @ x - bounds > allowed)


def remainder(bounds: Array, matrix: Array, x: Array) -> Array:
    """Work out bounds − matrix x, without the dust that is left where they cancel."""
    left = bounds - matrix @ x
    return np.where(np.abs(left) <= 10 * LAST_DIGIT * (np.abs(matrix) @ np.abs(x)), 0.0, left)


def least(sizes: Array, axis: int) -> Array:
    """The smallest that is above zero, or infinity."""
    return np.asarray(np.min(sizes, axis=axis, where=sizes > 0, initial=np.inf))


@dataclass(frozen=True, eq=False)
class Linear:
    """The program max gains · x + constant, with matrix x ≤ bounds and 0 ≤ low ≤ x ≤ high."""

    matrix: Array
    bounds: Array
    gains: Array
    low: Array
    high: Array
    integer: Mask
    constant: float = 0.0

    def value(self, x: Array) -> float:
        return float(self.gains @ x) + self.constant

    def broken_by(self, x: Array) -> Mask:
        return breaks(self.matrix, self.bounds, self.integer, x)

    @property
    def free(self) -> Mask:
        return self.low < self.high

    def with_row(self, coefficients: Array, bound: float) -> "Linear":
        return replace(self, matrix=np.vstack([self.matrix, coefficients]), bounds=np.append(self.bounds, bound))

    def with_integers(self, x: Array) -> "Linear":
        return replace(self, low=np.where(self.integer, x, self.low), high=np.where(self.integer, x, self.high))

    def without_fixed(self) -> "Linear":
        """Take the fixed variables out.

        Fixed variables go into the bounds, and take their coefficients with them. Rows left empty are dropped.
        """
        free = self.free
        fixed = np.where(free, 0.0, self.low)
        live = (self.matrix[:, free] != 0).any(axis=1)
        matrix = self.matrix[np.ix_(live, free)]
        bounds = remainder(self.bounds, self.matrix, fixed)[live]
        ends = self.low[free], self.high[free]
        return Linear(matrix, bounds, self.gains[free], *ends, self.integer[free], self.value(fixed))

    @cached_property
    def units(self) -> Array:
        """The smallest amount of each variable that matters to some row, which no large M can inflate.

        A row's size is its bound. One with none takes it from its variables, and only last from its integers.
        """
        sizes = np.abs(self.matrix)
        units = np.where(self.integer, 1.0, np.inf)
        rows = np.where(self.bounds != 0, np.abs(self.bounds), np.inf)
        for lenders in (~self.integer, np.ones_like(self.integer)):
            while True:
                found = least(np.divide(rows[:, None], sizes, out=np.zeros_like(sizes), where=sizes > 0), axis=0)
                units = np.where(np.isinf(units), np.minimum(found, self.high), units)
                lent = least(sizes * np.where(lenders & np.isfinite(units), units, 0.0), axis=1)
                if not (np.isinf(rows) & np.isfinite(lent)).any():
                    break
                rows = np.where(np.isinf(rows), lent, rows)
        # What no row sizes is zero, its lower bound, or unbounded. Any unit that lets its gain be seen will do.
        gains = np.abs(self.gains)
        typical = np.median(known) if len(known := (gains * np.where(np.isinf(units), 0, units))[gains > 0]) else 0
        return np.where(np.isinf(units), (typical or 1.0) / np.where(gains > 0, gains, typical or 1.0), units)

    def modelled(self, variables: Sequence[str] = (), rows: Sequence[str] = ()) -> tuple[Model, list[Variable]]:
        """Build this program in PuLP. Its variables and rows are numbered, unless their names are given."""
        variables = variables or [f"x_{number}" for number in range(len(self.gains))]
        rows = rows or [f"row_{number}" for number in range(len(self.bounds))]
        model = Model("program")
        x = [
            model.variable(name, low, high, integer=bool(integer), unit=unit)
            for name, low, high, integer, unit in zip(
                variables, self.low, self.high, self.integer, self.units.tolist(), strict=True
            )
        ]

        def product(coefficients: Array, constant: float = 0.0) -> Expression:
            used = np.flatnonzero(coefficients).tolist() or [0]  # PuLP cannot write a row with no variable.
            return linear(((x[number], float(coefficients[number])) for number in used), constant)

        for name, coefficients, bound in zip(rows, self.matrix, self.bounds.tolist(), strict=True):
            model.require(name, product(coefficients) <= bound)
        model.maximise(product(self.gains, self.constant))
        return model, x
