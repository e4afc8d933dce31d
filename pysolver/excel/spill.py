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
from pysolver.grids.cells import Cell, Grid
from pysolver.reading.text.months import period_key
from pysolver.reading.text.names import as_text, described, name_key, suggestion
from pysolver.results.district import CASE_NAMES
from pysolver.results.program import ProgramPlan
from pysolver.results.water import Plan

Rows = list[list[Any]]

HEADERS = ["Item", "River", "Crop", "Level", "Low", "High"]
# A district adds these on the right, so that formulas on the first six columns keep working.
DISTRICT_HEADERS = ["Period", "Bad case", "Good case"]
BY_PERIOD = ("Release", "Storage")
MESSAGE_PREFIX = "pysolver: "
REMEMBERED_SOLVES = 16


@lru_cache(maxsize=REMEMBERED_SOLVES)
def _remembered(case: Case | Program) -> Plan | ProgramPlan | str:
    """Solve a case, or recall its answer. Keyed by content, so it can save a solve but never change an answer."""
    try:
        return api.solve_for_figures(case)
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
    """Solve a water case, and lay its plan out as rows for a worksheet function."""
    plan: Plan = _solved(case)
    figures = {"Benefit": plan.benefit, "Plan range": plan.plan_range, "Satisfaction": plan.satisfaction}
    rows: Rows = [HEADERS, ["Status", plan.status, "", "", "", ""]]
    rows += [[name, "", "", "", *_pair(pair)] for name, pair in figures.items() if pair]
    rows += [["Target", river, crop, "", target, target] for river, crop, target in plan.targets.to_numpy().tolist()]
    for item in ("allocation", "shortage"):
        columns = ["river", "crop", "level", f"{item}_low", f"{item}_high"]
        rows += [[item.title(), *row] for row in plan.allocations[columns].dropna().to_numpy().tolist()]
    if case.is_district:
        rows = [HEADERS + DISTRICT_HEADERS, *rows[1:], *_district_rows(case, plan)]
    rows += [["Warning", str(text)] for text in (*plan.warnings, *case.warnings)]
    return [row + [""] * (len(rows[0]) - len(row)) for row in rows]


def _district_rows(case: Case, plan: Plan) -> Rows:
    """Lay out what a district adds to a worksheet function's rows."""
    rows: Rows = [
        ["Area", "", crop, "", *[case.settings.units.area.of(area)] * 2]
        for crop, area, _ in plan.areas.to_numpy().tolist()
    ]
    fields = plan.crops[plan.crops["crop"].isin(plan.areas["crop"])]
    shortages = fields[["crop", "level", "shortage_low", "shortage_high"]].to_numpy().tolist()
    rows += [["Shortage", "", *row] for row in shortages]
    rows += [["Target", "", crop, "", promise, promise] for crop, _, promise in plan.areas.to_numpy().tolist()]
    dams = plan.storage[plan.storage["river"].isin([dam.river for dam in case.reservoirs])].assign(crop="")
    for item, frame, column in (("Release", plan.schedule, "allocation"), ("Storage", dams, "storage")):
        found: dict[tuple[str, ...], dict[str, float]] = {}
        for which, *names, value in frame[["case", "river", "crop", "level", "period", column]].to_numpy().tolist():
            found.setdefault(tuple(names), {})[which] = value
        for (*names, period), ends in found.items():
            rows.append([item, *names, "", "", period, *_pair(map(ends.get, CASE_NAMES))])
    return rows + _share_rows(case, plan)


def _share_rows(case: Case, plan: Plan) -> Rows:
    """Lay out what each Priority gets, or is told if it shares equally, where there is a Priorities table."""
    found: dict[tuple[str, str], dict[str, float | None]] = {}
    for row in plan.to_dict()["shares"] if case.priorities else ():
        told = row["share"] if row["announce"] is None else row["announce"]
        found.setdefault((case.title_of(row["priority"]), row["level"]), {})[row["case"]] = told
    return [["Share", "", *names, "", "", "", *_pair(map(ends.get, CASE_NAMES))] for names, ends in found.items()]


def program_rows(program: Program) -> Rows:
    plan: ProgramPlan = _solved(program)
    rows: Rows = [["Item", "Low", "High"], ["Objective", *plan.objective]]
    rows += plan.variables[["variable", "low", "high"]].to_numpy().tolist()
    rows += [["Satisfaction", *plan.satisfaction]] if plan.satisfaction else []
    rows += [["Status", plan.status, ""], ["Box feasible", "yes" if plan.box_feasible else "no", ""]]
    return rows + [["Warning", str(text), ""] for text in (*plan.warnings, *program.warnings)]


def _table(spill: Grid, item: str) -> list[dict[str, Cell]]:
    top = min(spill.cells, default=1)
    left = min(spill.cells.get(top, [1]))
    headers = [spill.at(top, left + offset) for offset in range(len(HEADERS))]
    if str(headers[0]).startswith(MESSAGE_PREFIX):
        raise PysolverError(str(headers[0]).removeprefix(MESSAGE_PREFIX))
    columns = list(enumerate(HEADERS + DISTRICT_HEADERS, left))
    rows = [{name: spill.at(row, at) for at, name in columns} for row in spill.cells if spill.at(row, left) == item]
    if headers == HEADERS and not rows and item in ("Area", "Release", "Storage"):
        raise refusal("", "", f"no {item.lower()} in this plan", "the spill of a district that has one")
    if headers != HEADERS or not rows:
        raise refusal("", "", described(headers[0]), "the whole spill of WATER_PLAN, such as A1#")
    return rows


def look_up(spill: Grid, item: str, river: str = "", crop: str = "", level: str = "", period: str = "") -> list[float]:
    """The two ends or the two cases, summed over what is not named. Levels, and a storage's periods, do not add up."""
    rows = _table(spill, item)
    for header, wanted in {"River": river, "Crop": crop, "Level": level, "Period": period}.items():
        if header == "Period" and item not in BY_PERIOD:
            break
        key = period_key if header == "Period" else name_key
        names = [as_text(cell) if isinstance(cell := row[header], str | float) else "" for row in rows]
        if wanted:
            rows = [row for row, name in zip(rows, names, strict=True) if key(name) == key(wanted)]
        must_be_named = header == "Level" or (header, item) == ("Period", "Storage")
        if not rows or (must_be_named and not wanted and len(set(names)) > 1):
            served = f" that {river} serves" if river and header == "Crop" else " in the plan"
            raise refusal("", "", described(wanted or None), f"a {header.lower()}{served}{suggestion(wanted, names)}")
    ends = [[row[header] for row in rows] for header in (DISTRICT_HEADERS[1:] if item in BY_PERIOD else HEADERS[4:])]
    if not all(isinstance(value, float) for end in ends for value in end):
        raise refusal("", "", f"no number for {item}", "the whole spill of a WATER_PLAN whose two cases have a plan")
    return [sum(value for value in end if isinstance(value, float)) for end in ends]
