"""The tables that WATER_PLAN and FUZZY_LP spill, and looking values up in the first.

A look-up reads the spilled cells and nothing else, so it never solves, and works after the file is reopened.
"""

import copy
from functools import lru_cache
from typing import Any

from pysolver import api
from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.errors import NoPlanError, PysolverError, refusal
from pysolver.grids.cells import Grid
from pysolver.reading.names import as_text, described, name_key, suggestion
from pysolver.results.program import ProgramPlan
from pysolver.results.water import Plan

Rows = list[list[Any]]

HEADERS = ["Item", "River", "Crop", "Level", "Low", "High"]
MESSAGE_PREFIX = "pysolver: "
REMEMBERED_SOLVES = 16


@lru_cache(maxsize=REMEMBERED_SOLVES)
def _remembered(case: Case | Program) -> Plan | ProgramPlan | str:
    """Keyed by content, so it can save a solve but never change an answer."""
    try:
        return api.solve(case)
    except NoPlanError as error:
        return str(error)


def _solved(case: Case | Program) -> Any:
    # Warnings name cells, which may move while the content stays, so they are not remembered.
    bare = copy.copy(case)
    vars(bare)["warnings"] = ()
    plan = _remembered(bare)
    if isinstance(plan, str):
        raise NoPlanError(plan)
    return plan


def _pair(pair: Any) -> list[Any]:
    return ["none" if end is None else end for end in pair]


def water_rows(case: Case) -> Rows:
    plan: Plan = _solved(case)
    figures = {"Benefit": plan.benefit, "Plan range": plan.plan_range, "Satisfaction": plan.satisfaction}
    rows: Rows = [HEADERS, ["Status", plan.status, "", "", "", ""]]
    rows += [[name, "", "", "", *_pair(pair)] for name, pair in figures.items() if pair]
    rows += [["Target", river, crop, "", target, target] for river, crop, target in plan.targets.to_numpy().tolist()]
    for item in ("allocation", "shortage"):
        columns = ["river", "crop", "level", f"{item}_low", f"{item}_high"]
        rows += [[item.title(), *row] for row in plan.allocations[columns].to_numpy().tolist()]
    return rows + [["Warning", str(text), "", "", "", ""] for text in (*plan.warnings, *case.warnings)]


def program_rows(program: Program) -> Rows:
    plan: ProgramPlan = _solved(program)
    rows: Rows = [["Item", "Low", "High"], ["Objective", *plan.objective]]
    rows += plan.variables[["variable", "low", "high"]].to_numpy().tolist()
    rows += [["Satisfaction", *plan.satisfaction]] if plan.satisfaction else []
    rows += [["Status", plan.status, ""], ["Box feasible", "yes" if plan.box_feasible else "no", ""]]
    return rows + [["Warning", str(text), ""] for text in (*plan.warnings, *program.warnings)]


def look_up(spill: Grid, item: str, river: str = "", crop: str = "", level: str = "") -> list[float]:
    """The low and high ends, summed over the rivers or crops that are not named."""
    top = min(spill.cells, default=1)
    left = min(spill.cells.get(top, [1]))
    table = [[spill.at(row, left + offset) for offset in range(len(HEADERS))] for row in spill.cells or [top]]
    if str(table[0][0]).startswith(MESSAGE_PREFIX):
        raise PysolverError(str(table[0][0]).removeprefix(MESSAGE_PREFIX))
    if table[0] != HEADERS or not any(row[0] == item for row in table):
        raise refusal("", "", described(table[0][0]), "the whole spill of WATER_PLAN, such as A1#")
    rows = [row for row in table if row[0] == item]
    for column, wanted in enumerate((river, crop, level), 1):
        names = [as_text(cell) if isinstance(cell := row[column], str | float) else "" for row in rows]
        if wanted:
            rows = [row for row, name in zip(rows, names, strict=True) if name_key(name) == name_key(wanted)]
        if not rows or (not wanted and HEADERS[column] == "Level" and len(set(names)) > 1):
            served = f" that {river} serves" if river and HEADERS[column] == "Crop" else " in the plan"
            raise refusal(
                "", "", described(wanted or None), f"a {HEADERS[column].lower()}{served}{suggestion(wanted, names)}"
            )
    ends = [[row[column] for row in rows] for column in (4, 5)]
    if not all(isinstance(value, float) for end in ends for value in end):
        raise refusal("", "", f"no number for {item}", "the whole spill of WATER_PLAN, such as A1#")
    return [sum(value for value in end if isinstance(value, float)) for end in ends]
