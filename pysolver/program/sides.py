"""From a program to one crisp side, in the standard form: max c·x, A x ≤ b, x ≥ 0."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.program import Program, Row, RowKind
from pysolver.solving.arrays import Array, Mask


@dataclass(frozen=True)
class Inequality:
    """A row as ≤. `sign` is −1 where it was turned round; an equality gives one of each."""

    row: Row
    kind: RowKind
    sign: int
    coefficients: list[Fuzzy]
    bound: Fuzzy


@dataclass(frozen=True, eq=False)
class CrispRow:
    """The row coefficients · x ≤ loose − λ (loose − tight)."""

    name: str
    sign: int
    coefficients: Array
    loose: float
    tight: float


@dataclass(frozen=True, eq=False)
class ProgramSide:
    """One crisp side of a program."""

    program: Program
    upper: bool
    gains: Array
    rows: tuple[CrispRow, ...]
    low: Array
    high: Array

    @property
    def integer(self) -> Mask:
        return np.array([kind != "continuous" for kind in self.program.types])

    @property
    def sorted_rows(self) -> list[CrispRow]:
        """The rows in order of name, so that sorting the table never changes which optimum is found."""
        return sorted(self.rows, key=lambda row: (row.name, row.sign))

    def at(self, level: float) -> "ProgramSide":
        """Eq. A.23 at a fixed λ."""
        bounds = [row.loose - level * (row.loose - row.tight) for row in self.rows]
        rows = (replace(row, loose=bound, tight=bound) for row, bound in zip(self.rows, bounds, strict=True))
        return replace(self, rows=tuple(rows))


def inequalities(program: Program) -> list[Inequality]:
    result = []
    for row in program.rows:
        values = program.coefficients_of(row)
        kind = program.kind_of(row)
        if row.sense != ">=":
            result.append(Inequality(row, kind, 1, values, row.bound))
        if row.sense != "<=":
            result.append(Inequality(row, kind, -1, [-value for value in values], -row.bound))
    return result


def is_uncertain_equality(program: Program, row: Row) -> bool:
    return row.sense == "=" and any(value.low < value.high for value in [*program.coefficients_of(row), row.bound])


def rising(program: Program) -> Mask:
    """The set A₁: variables of which more is better. The rest are A₂."""
    return np.array(program.gains(upper=False)) >= 0


def _ends(inequality: Inequality) -> tuple[Array, Array]:
    values = inequality.coefficients
    return np.array([value.low for value in values]), np.array([value.high for value in values])


def _crisp(inequality: Inequality, coefficients: Array, loose: float, tight: float | None = None) -> CrispRow:
    return CrispRow(inequality.row.name, inequality.sign, coefficients, loose, loose if tight is None else tight)


def generous_row(inequality: Inequality) -> CrispRow:
    """Make the row a⁻ x ≤ b⁺, which is the most that any value of the data allows.

    A fuzzy row reaches to the ends of its spreads.
    """
    if inequality.kind != "fuzzy":
        return _crisp(inequality, _ends(inequality)[0], inequality.bound.high)
    lowest = np.array([value.low - value.left for value in inequality.coefficients])
    return _crisp(inequality, lowest, inequality.bound.high + inequality.bound.right)


def strict_row(inequality: Inequality) -> CrispRow:
    """Make the row a⁺ x ≤ b⁻, which is what every value of the cores allows."""
    return _crisp(inequality, _ends(inequality)[1], inequality.bound.low)


def fuzzy_row(program: Program, inequality: Inequality, upper: bool, in_a1: Mask) -> CrispRow:
    """Eqs. A.27 and A.32: Theorem A.1, with the bound and A₂ at one level and A₁ at the other."""
    settings = program.settings
    levels = settings.constraint_level_low, settings.constraint_level_high
    own, other = levels if upper else levels[::-1]
    coefficients = [
        value.smallest(other if first else own, settings.measure, settings.shape)
        for value, first in zip(inequality.coefficients, in_a1, strict=True)
    ]
    return _crisp(inequality, np.array(coefficients), inequality.bound.largest(own, settings.measure, settings.shape))


def interval_row(inequality: Inequality, upper: bool, in_a1: Mask) -> CrispRow:
    """Eqs. A.29 and A.33: the end nearer to zero for A₁ on the upper side and A₂ on the lower; else the farther."""
    low, high = _ends(inequality)
    bound = inequality.bound
    flexible = inequality.kind == "flexible"
    if inequality.row.sense == "=":
        # Both tight ends together can never hold, so an equality is a band. A flexible one closes on its midpoint.
        return _crisp(inequality, low, bound.high, (bound.low + bound.high) / 2 if flexible else None)
    nearer = np.where(low >= 0, low, high)
    farther = np.where(low >= 0, high, low)
    coefficients = np.where(in_a1 == upper, nearer, farther)
    if flexible:
        return _crisp(inequality, coefficients, bound.high, bound.low)
    return _crisp(inequality, coefficients, bound.high if upper else bound.low)


def side_of(program: Program, upper: bool, rows: list[CrispRow]) -> ProgramSide:
    high = np.array([1.0 if kind == "binary" else np.inf for kind in program.types])
    return ProgramSide(program, upper, np.array(program.gains(upper)), tuple(rows), np.zeros(len(high)), high)


def crisp_side(program: Program, upper: bool) -> ProgramSide:
    """The rows of Problem A.5 (upper) or A.6 (lower)."""
    in_a1 = rising(program)
    rows = [
        fuzzy_row(program, item, upper, in_a1) if item.kind == "fuzzy" else interval_row(item, upper, in_a1)
        for item in inequalities(program)
    ]
    return side_of(program, upper, rows)


def nested(side: ProgramSide, first: Array) -> ProgramSide:
    """Eq. A.34: the lower side stays below the upper on A₁, and above it on A₂."""
    at_least = rising(side.program) == side.upper
    return replace(side, low=np.where(at_least, first, side.low), high=np.where(at_least, side.high, first))
