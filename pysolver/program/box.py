"""The solution box [x⁻, x⁺], and whether every plan in it is allowed by some value of the data."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.case.program import Program
from pysolver.program.linear import breaks, remainder
from pysolver.program.sides import CrispRow, ProgramSide, generous_row, inequalities, rising
from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING


@dataclass(frozen=True)
class CornerTest:
    """How one row fares at the box's worst corner.

    In the user's orientation: for a ≥ row, `worst` is the least that the box gives.
    """

    row: str
    sense: str
    worst: float
    limit: float
    passed: bool


def _generous_rows(program: Program) -> list[CrispRow]:
    return [generous_row(inequality) for inequality in inequalities(program)]


def _exceeds(program: Program, row: CrispRow, x: Array) -> bool:
    integer = np.array(program.types) != "continuous"
    return bool(breaks(row.coefficients[np.newaxis], np.array([row.loose]), integer, x)[0])


def corner_tests(program: Program, one: Array, other: Array) -> list[CornerTest]:
    low = np.minimum(one, other)
    high = np.maximum(one, other)
    tests = []
    for row in _generous_rows(program):
        corner = np.where(row.coefficients > 0, high, low)
        use = float(row.coefficients @ corner)
        sense = "<=" if row.sign > 0 else ">="
        passed = not _exceeds(program, row, corner)
        tests.append(CornerTest(row.name, sense, row.sign * use + 0.0, row.sign * row.loose + 0.0, passed))
    return tests


def with_corner_rows(upper: ProgramSide, lower: Array) -> ProgramSide:
    """Add Fan and Huang's rows, which keep each row's worst corner within a⁻x ≤ b⁺.

    The lower side's share of it is known.
    """
    in_a1 = rising(upper.program)
    rows = []
    for row in _generous_rows(upper.program):
        moves = (row.coefficients > 0) == in_a1
        room = float(remainder(np.array([row.loose]), np.where(moves, 0.0, row.coefficients)[np.newaxis], lower)[0])
        rows.append(
            CrispRow(f"{row.name} (worst corner)", row.sign, np.where(moves, row.coefficients, 0.0), room, room)
        )
    return replace(upper, rows=upper.rows + tuple(rows))


def shrunk(side: ProgramSide, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Scale the box about its centre by the largest factor at which all of it meets a⁻x ≤ b⁺ (Huang and Cao)."""
    centre = (lower + upper) / 2
    half = (upper - lower) / 2
    factor = 1.0
    for row in _generous_rows(side.program):
        if _exceeds(side.program, row, centre + np.sign(row.coefficients) * np.abs(half)):
            reach = float(np.abs(row.coefficients) @ np.abs(half))
            factor = min(factor, max(0.0, row.loose - float(row.coefficients @ centre)) / reach)
    low = centre - factor * np.abs(half)
    high = centre + factor * np.abs(half)
    # Whole numbers move inward. With none inside, take the nearest one towards the lower side.
    whole_low = np.ceil(low - ROUNDING)
    whole_high = np.floor(high + ROUNDING)
    nearest = np.where(half > 0, np.floor(centre), np.ceil(centre))
    low = np.where(side.integer, np.where(whole_low > whole_high, nearest, whole_low), low) + 0.0
    high = np.where(side.integer, np.where(whole_low > whole_high, nearest, whole_high), high) + 0.0
    return np.where(half >= 0, low, high), np.where(half >= 0, high, low)
