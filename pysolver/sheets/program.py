"""The sheets of a general program's answer."""

import itertools
from typing import Any

from pysolver.case.program import Program
from pysolver.results.figures import TEXT, exact_format, format_for
from pysolver.results.program import ProgramPlan
from pysolver.sheets.page import (
    Block,
    Heading,
    Page,
    Sentence,
    Table,
    TableColumn,
    solver_sentence,
    table_from,
    warning_blocks,
)


def _numbers(header: str, values: list[Any], above: str = "") -> TableColumn:
    return TableColumn(header, values, exact_format(values), above)


def _summary(program: Program, plan: ProgramPlan) -> Page:
    """Make the first sheet of a program's results."""
    figures = {
        f"Objective ({program.sense})": plan.objective,
        "Aspiration": plan.aspiration,
        "Satisfaction λ": plan.satisfaction,
    }
    rows = [[name, *pair] for name, pair in figures.items() if pair]
    formats = ["0.0000" if pair is plan.satisfaction else format_for(pair, 6) for pair in figures.values() if pair]
    verdict = (
        "The box of intervals passes: every plan in it is feasible for some value of the data."
        if plan.box_feasible
        else "The box of intervals fails: it holds plans that are feasible for no value of the data. Try robust "
        "or three-step."
    )
    variables = plan.variables
    uses = plan.rows
    box = plan.box
    value = exact_format([*variables["low"], *variables["high"]])
    by_variable = [
        TableColumn("Variable", variables["variable"].tolist()),
        TableColumn("Lower", variables["low"].tolist(), value),
        TableColumn("Upper", variables["high"].tolist(), value),
        TableColumn("Type", variables["type"].tolist()),
    ]
    by_row = [TableColumn("Row", uses["row"].tolist()), TableColumn("Sense", uses["sense"].tolist())]
    for side, what in itertools.product(("lower", "upper"), ("use", "bound")):
        by_row.append(_numbers(what.capitalize(), uses[f"{what}_{side}"].tolist(), f"{side.capitalize()} sub-problem"))
    by_corner = [
        TableColumn("Row", box["row"].tolist()),
        TableColumn("Sense", box["sense"].tolist()),
        _numbers("Worst corner", box["worst"].tolist()),
        _numbers("Most generous bound", box["limit"].tolist()),
        TableColumn("Passed", ["yes" if passed else "NO" for passed in box["passed"]]),
    ]
    blocks: list[Block] = [
        Table(["Result", "Lower", "Upper"], rows, formats, by_row=True),
        Heading("Variables"),
        table_from(by_variable),
        Heading("Use of each row"),
        table_from(by_row),
        Heading("Box test"),
        Sentence(verdict, "plain" if plan.box_feasible else "warning"),
        table_from(by_corner),
        *warning_blocks(plan.warnings),
        solver_sentence(plan.status, plan.gap, program.settings),
    ]
    return Page(
        "Summary", "The upper sub-problem takes the favourable figures, and the lower takes the unfavourable.", blocks
    )


def _sub_models(plan: ProgramPlan) -> Page:
    blocks: list[Block] = []
    for number, (name, frame) in enumerate((("Lower", plan.lower_model), ("Upper", plan.upper_model))):
        level = f", with its flexible bounds at λ = {plan.satisfaction[number]:.5f}" if plan.satisfaction else ""
        rows = frame.to_numpy().tolist()
        formats = list(map(exact_format, zip(*rows, strict=True)))
        formats[0] = formats[-2] = TEXT
        blocks[:0] = [Heading(f"{name} sub-problem{level}"), Table(list(frame.columns), rows, formats)]
    if plan.method == "three-step":
        blocks.append(Sentence("These are the two-step sub-models. Answer is their optimum after the box is shrunk."))
    return Page(
        "Sub-models",
        "The two crisp programs. The rows At least and At most nest the second in the first one's answer.",
        blocks,
    )


def program_pages(program: Program, plan: ProgramPlan) -> list[Page]:
    return [_summary(program, plan), _sub_models(plan)]
