"""The sheets of a general program's answer."""

from pysolver.case.program import Program
from pysolver.results.figures import AS_NEEDED, TEXT, format_for
from pysolver.results.program import ProgramPlan
from pysolver.sheets.page import Block, Heading, Page, Sentence, Table, solver_sentence, table_of, warning_blocks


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
        "The box passes: every plan in it is allowed by some value of the data."
        if plan.box_feasible
        else "The box fails: it holds plans that no value of the data allows. Try robust or three-step."
    )
    names = {"row": ("Row", TEXT), "sense": ("Sense", TEXT)}
    sides = {
        f"{what}_{side}": (f"{side.title()} side: {what}", AS_NEEDED)
        for side in ("lower", "upper")
        for what in ("use", "bound")
    }
    box = plan.box.assign(passed=["yes" if passed else "NO" for passed in plan.box["passed"]])
    blocks: list[Block] = [
        Table(["Figure", "Low", "High"], rows, formats, by_row=True),
        Heading("Variables"),
        table_of(
            plan.variables,
            {
                "variable": ("Variable", TEXT),
                "low": ("Low", AS_NEEDED),
                "high": ("High", AS_NEEDED),
                "type": ("Type", TEXT),
            },
        ),
        Heading("Use of each row"),
        table_of(plan.rows, names | sides),
        Heading("Box test"),
        Sentence(verdict, "plain" if plan.box_feasible else "warning"),
        table_of(
            box,
            names
            | {
                "worst": ("Worst corner", AS_NEEDED),
                "limit": ("Most generous bound", AS_NEEDED),
                "passed": ("Passed", TEXT),
            },
        ),
        *warning_blocks(plan.warnings),
        solver_sentence(plan.status, plan.gap, program.settings),
    ]
    return Page("Summary", "The upper side is the favourable one, and the lower side the unfavourable.", blocks)


def _sub_models(plan: ProgramPlan) -> Page:
    blocks: list[Block] = []
    for number, (name, frame) in enumerate((("Lower", plan.lower_model), ("Upper", plan.upper_model))):
        level = f", with its flexible bounds at λ = {plan.satisfaction[number]:.5f}" if plan.satisfaction else ""
        formats = [TEXT, *[AS_NEEDED] * (frame.shape[1] - 3), TEXT, AS_NEEDED]
        blocks[:0] = [Heading(f"{name} side{level}"), Table(list(frame.columns), frame.to_numpy().tolist(), formats)]
    if plan.method == "three-step":
        blocks.append(Sentence("These are the two-step sub-models. Answer is their optimum after the box is shrunk."))
    return Page(
        "Sub-models",
        "The two plain programs, to check by hand. At least and At most keep the second within the first's answer.",
        blocks,
    )


def program_pages(program: Program, plan: ProgramPlan) -> list[Page]:
    return [_summary(program, plan), _sub_models(plan)]
