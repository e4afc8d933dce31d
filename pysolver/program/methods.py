"""The five methods for a general program. Each gives a lower and an upper side with its answer."""

import itertools
from dataclasses import replace

from pysolver.case.program import STRADDLE_ADVICE, Program
from pysolver.errors import Finding, InputError, refusal
from pysolver.program.box import shrunk, with_corner_rows
from pysolver.program.optimise import FlexibleRows, best_point
from pysolver.program.sides import (
    ProgramSide,
    crisp_side,
    generous_row,
    inequalities,
    is_uncertain_equality,
    nested,
    side_of,
    strict_row,
)
from pysolver.solving.arrays import Array
from pysolver.solving.outcome import SolvedSide, TwoSides
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Answer, missed_aspiration, ordered_aspiration, satisfy

MOST_UNCERTAIN_EQUALITIES = 10

Solved = SolvedSide[ProgramSide, Array]
Outcome = TwoSides[ProgramSide, Array]
"""In the standard form: a min program's objective is still negated."""


def _solved(side: ProgramSide, attempt: Attempt) -> Solved:
    return Solved(side, best_point(side, attempt))


def two_step(program: Program, attempt: Attempt) -> Outcome:
    """Solve the upper side, and then the lower side nested in it (Huang)."""
    upper = _solved(crisp_side(program, upper=True), attempt.portion(0.5))
    return Outcome(_solved(nested(crisp_side(program, upper=False), upper.point), attempt), upper)


def robust(program: Program, attempt: Attempt) -> Outcome:
    """Solve the lower side, and then an upper side that keeps the whole box feasible (Fan and Huang)."""
    lower = _solved(crisp_side(program, upper=False), attempt.portion(0.5))
    upper = with_corner_rows(nested(crisp_side(program, upper=True), lower.point), lower.point)
    return Outcome(lower, _solved(upper, attempt))


def three_step(program: Program, attempt: Attempt) -> Outcome:
    """Shrink the two-step box until all of it is feasible (Huang and Cao)."""
    wide = two_step(program, attempt)

    def moved(solved: Solved, x: Array) -> Solved:
        value = float(solved.side.gains @ x)
        return Solved(solved.side, Answer(x, value, value))

    lower, upper = shrunk(wide.upper.side, wide.lower.point, wide.upper.point)
    return Outcome(moved(wide.lower, lower), moved(wide.upper, upper), supporting=wide.answers)


def best_worst(program: Program, attempt: Attempt) -> Outcome:
    """Find the exact range of optimal values (Tong).

    An uncertain equality is worst at one of its two extremes, a⁺x = b⁻ or a⁻x = b⁺, so each combination is tried.
    """
    rows = inequalities(program)
    open_rows = [row.name for row in program.rows if is_uncertain_equality(program, row)]
    if len(open_rows) > MOST_UNCERTAIN_EQUALITIES:
        found = f"{len(open_rows)} equalities with uncertain data"
        raise refusal("Program", "", found, f"at most {MOST_UNCERTAIN_EQUALITIES} under best-worst")
    best = _solved(side_of(program, True, [generous_row(row) for row in rows]), attempt.portion(0.5))
    extremes = []
    for signs in itertools.product((1, -1), repeat=len(open_rows)):
        strict_sign = dict(zip(open_rows, signs, strict=True))
        crisp = [
            strict_row(row) if strict_sign.get(row.row.name, row.sign) == row.sign else generous_row(row)
            for row in rows
        ]
        extremes.append(_solved(side_of(program, False, crisp), attempt))
    warnings = []
    if open_rows and best.side.integer.any():
        warnings.append("With integers, an uncertain equality may be worse between its extremes than at them.")
    worst = min(extremes, key=lambda solved: solved.answer.value)
    return Outcome(worst, best, supporting=[solved.answer for solved in extremes], warnings=warnings)


def fuzzy(program: Program, attempt: Attempt) -> Outcome:
    """Solve Problem A.5, and then Problem A.6 nested in its answer."""
    settings = program.settings
    hopeful = crisp_side(program, upper=True)
    cautious = crisp_side(program, upper=False)
    low = settings.aspiration_low
    high = settings.aspiration_high
    if program.sense == "min":
        low, high = (None if end is None else -end for end in (high, low))
    ends = [best_point(hopeful.at(0.0), attempt.portion(0.25))]
    if low is None:
        ends.append(best_point(cautious.at(1.0), attempt.portion(0.3)))
        low = ends[1].value
    high = ends[0].value if high is None else high
    if (settings.aspiration_low, settings.aspiration_high) == (None, None):
        low, high = sorted((low, high))  # A.27 takes A₁ at h⁺, so the upper side is not always the looser.
    aspiration = ordered_aspiration(low, high, settings, 1.0 if program.sense == "max" else -1.0)

    upper_level, upper = satisfy(FlexibleRows(hopeful), ends[0], aspiration, 1.0, attempt.portion(0.5))
    rows = FlexibleRows(nested(cautious, upper.point))
    lower_level, lower = satisfy(rows, rows.best_at(0.0, attempt.portion(0.5), None), aspiration, upper_level, attempt)
    below = aspiration.sides_below(lower.value, upper.value)
    return Outcome(
        Solved(rows.side.at(lower_level), lower),
        Solved(hopeful.at(upper_level), upper),
        (lower_level, upper_level),
        aspiration,
        ends,
        missed_aspiration(below),
        (rows.side, hopeful),
        below,
    )


METHODS = {"fuzzy": fuzzy, "two-step": two_step, "best-worst": best_worst, "robust": robust, "three-step": three_step}


def solve_program(program: Program, work: Work) -> Outcome:
    """Solve a program by the method in its settings."""
    if straddlers := program.straddlers():
        found = (f"a coefficient of {name} in {row or 'the objective'} that straddles zero" for row, name in straddlers)
        raise InputError(Finding("Program", "", text, STRADDLE_ADVICE) for text in found)
    work.report("Solving the program")
    method = program.settings.method
    outcome = METHODS[method](program, Attempt.starting_now(program.settings, work))
    bands = [
        f"Row {row.name} is an equality with uncertain data, so it is held as a band on both sides. "
        "Method best-worst gives its worst case."
        for row in program.rows
        if method != "best-worst" and program.kind_of(row) == "interval" and is_uncertain_equality(program, row)
    ]
    return replace(outcome, warnings=outcome.warnings + bands)
