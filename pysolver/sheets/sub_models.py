"""The Sub-models sheet of a case with one season: Steps 1 and 2 of the paper's Algorithm 1, figure by figure."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from pysolver.case.fuzzy import Fuzzy
from pysolver.case.settings import Settings
from pysolver.case.water import Case
from pysolver.results.figures import (
    LEVEL,
    TEXT,
    format_for,
    in_currency,
    money_format,
    money_label,
    price_label,
    volume_label,
)
from pysolver.results.water import Plan
from pysolver.sheets.page import Block, Heading, Page, Sentence, Table, TableColumn, table_from
from pysolver.water.data.sides import Picks, Which, core_picks, fuzzy_picks
from pysolver.water.methods.sub_problems import sub_problems
from pysolver.water.methods.three_methods import NOT_NESTED, Outcome

NAME = "Sub-models"
CAPTION = "Each range that you typed, beside the crisp figures that the lower and the upper sub-problem use."
SIDES: tuple[Which, Which] = ("lower", "upper")
MOST_ROWS = 500
Role = Literal["gain", "cost", "resource"]


class Parameter(NamedTuple):
    """One uncertain input. `role` names the rule of `Picks` that makes it crisp."""

    title: str
    unit: str
    role: Role
    values: dict[str, Fuzzy]
    in_users_units: Callable[[float], float] = float
    limits: tuple[float, float] = (0.0, np.inf)


def _parameters(case: Case) -> list[Parameter]:
    """List the uncertain inputs that a case uses, in the order of its sheets."""
    settings = case.settings
    price = price_label(settings)
    volume = volume_label(settings)
    per_area = f"{money_label(settings)} per {settings.units.area}"
    priced = settings.units.priced.per
    by_area = settings.units.area.per
    canals = {f"{canal.river}, {canal.crop}": canal for canal in case.canals}
    offers = {f"{offer.crop}, {offer.name}": offer for offer in case.alternatives}
    efficiencies = {river.name: river.efficiency for river in case.rivers if river.efficiency != Fuzzy(1, 1)}
    efficiencies |= {f"Intake {intake.name}": intake.efficiency for intake in case.intakes if intake.efficiency}
    capacities = {name: canal.capacity for name, canal in canals.items() if canal.capacity.high < np.inf}
    blocks = {name: offer.volume for name, offer in offers.items() if offer.take_or_pay}
    found = [
        Parameter(
            "Benefit NB", price, "gain", {row.name: row.benefit for row in case.crops}, priced, (-np.inf, np.inf)
        ),
        Parameter("Shortage cost SC", price, "cost", {row.name: row.shortage_cost for row in case.crops}, priced),
        Parameter("Revenue", per_area, "gain", {row.name: row.revenue for row in case.fields}, by_area),
        Parameter("Cost of growing", per_area, "cost", {row.name: row.cost for row in case.fields}, by_area),
        Parameter("Transport cost TC", price, "cost", {row.name: row.transport_cost for row in case.rivers}, priced),
        Parameter("Efficiency", "share", "resource", efficiencies, limits=(0.0, 1.0)),
        Parameter("Allocation cost AC", price, "cost", {at: row.allocation_cost for at, row in canals.items()}, priced),
        Parameter("Canal capacity c", volume, "resource", capacities),
        Parameter("Cost of an alternative E", price, "cost", {at: row.cost for at, row in offers.items()}, priced),
        Parameter("Volume ΔT that can be used", volume, "resource", {at: row.volume for at, row in offers.items()}),
        Parameter("Volume ΔT that is paid for", volume, "cost", blocks),
    ]
    return [parameter for parameter in found if any(value != Fuzzy(0, 0) for value in parameter.values.values())]


def _rule(role: Role, settings: Settings) -> str:
    """Word the rule that turns a range of this role into a crisp figure."""
    more_is_better = role != "cost"
    if settings.method != "fuzzy":
        best, worst = ("high", "low") if more_is_better else ("low", "high")
        return f"The upper sub-problem takes the {best} end, and the lower takes the {worst} end."
    level, equation = ("h", "A.13") if role == "resource" else ("η", "A.12")
    is_hopeful = settings.measure == "possibility"
    end = "high + right spread" if more_is_better == is_hopeful else "low − left spread"
    reach = f"(1 − {level})" if is_hopeful else level
    root = "√" if settings.shape == "quadratic" else ""
    source = f"Eq. {equation}" if is_hopeful else f"Eq. {equation} under necessity"
    return f"{source}: the crisp figure is {end} × {root}{reach}."


def _parameter_blocks(parameter: Parameter, by_side: list[Picks], settings: Settings) -> list[Block]:
    names = list(parameter.values)[:MOST_ROWS]
    values = [parameter.values[name] for name in names]
    typed = {"Low": [value.low for value in values], "High": [value.high for value in values]}
    if settings.method == "fuzzy":
        typed["Left\nspread"] = [value.left for value in values]
        typed["Right\nspread"] = [value.right for value in values]
    crisp = {
        which.capitalize(): np.clip(list(map(getattr(picks, parameter.role), values)), *parameter.limits).tolist()
        for which, picks in zip(SIDES, by_side, strict=True)
    }
    code = format_for((parameter.in_users_units(value.high) for value in values), 5)
    columns = [TableColumn("", names)]
    for label, group in {"As typed": typed, "Sub-problem": crisp}.items():
        columns += [
            TableColumn(header, list(map(parameter.in_users_units, figures)), code, label)
            for header, figures in group.items()
        ]
    blocks: list[Block] = [
        Heading(f"{parameter.title} ({parameter.unit})"),
        Sentence(_rule(parameter.role, settings), "muted"),
        table_from(columns),
    ]
    if len(parameter.values) > len(names):
        blocks.append(Sentence(f"Only the first {MOST_ROWS} rows are shown. Export writes them all.", "muted"))
    return blocks


def _flow_blocks(case: Case, outcome: Outcome) -> list[Block]:
    """The flows are read from the sides as they were solved."""
    network = outcome.upper.side.network
    rows = case.flows[:MOST_ROWS]
    volume = format_for((row.flow.high for row in rows), 5)
    columns = [
        TableColumn("", [f"{row.river}, {row.level}" for row in rows]),
        TableColumn("Low", [row.flow.low for row in rows], volume, "As typed"),
        TableColumn("High", [row.flow.high for row in rows], volume, "As typed"),
    ]
    for which, solved in zip(SIDES, (outcome.lower, outcome.upper), strict=True):
        flows = [solved.side.flow[network.level_number[row.level], 0, network.river_number[row.river]] for row in rows]
        columns.append(TableColumn(which.capitalize(), list(map(float, flows)), volume, "Sub-problem"))
    rule = _rule("resource", case.settings)
    if outcome.satisfaction:
        rule = "Eq. A.23: the crisp figure is high − λ × (high − low), so a higher λ plans on less water."
    return [Heading(f"Flow Q ({volume_label(case.settings)})"), Sentence(rule, "muted"), table_from(columns)]


def _overview(case: Case, plan: Plan, outcome: Outcome) -> list[Block]:
    """Give each sub-problem's confidence, size and result."""
    settings = case.settings
    problems = sub_problems(outcome)
    lower, upper = (problems[which].size for which in SIDES)
    order = ("first", "second") if settings.method == "robust" else ("second", "first")
    benefits = [solved.answer.value * settings.volume_unit for solved in (outcome.lower, outcome.upper)]
    rows: list[tuple[list[Any], str]] = [(["Solved", *order], TEXT)]
    if plan.satisfaction:
        rows += [
            (["Confidence in prices, η", settings.objective_level_high, settings.objective_level_low], "0.00"),
            (["Confidence in capacities, h", settings.constraint_level_high, settings.constraint_level_low], "0.00"),
        ]
    rows += [
        (["Variables", lower.variables, upper.variables], "#,##0"),
        (["Binary variables among them", lower.binaries, upper.binaries], "#,##0"),
        (["Constraints", lower.constraints, upper.constraints], "#,##0"),
        *([(["Satisfaction λ", *plan.satisfaction], LEVEL)] if plan.satisfaction else []),
        ([f"Benefit{in_currency(settings)}", *benefits], money_format(benefits)),
    ]
    objective = "the satisfaction λ" if plan.satisfaction else "the benefit"
    about = f"Each sub-problem maximises {objective}. The second keeps the targets of the first"
    about += "." if NOT_NESTED in outcome.warnings else ", and is nested in its answer."
    return [
        Heading("The two sub-problems"),
        Table(["", "Lower", "Upper"], [row for row, _ in rows], [code for _, code in rows], by_row=True),
        Sentence(f"{about} Variables that are held at one value are not counted. Export writes both as LP files."),
    ]


def _aspiration_blocks(settings: Settings, plan: Plan) -> list[Block]:
    if not plan.aspiration:
        return []
    low, high = plan.aspiration
    sources = []
    if settings.aspiration_low is None:
        sources.append("Aspiration low is the optimum of the lower sub-problem alone, at the low end of every flow.")
    if settings.aspiration_high is None:
        sources.append("Aspiration high is the optimum of the upper sub-problem alone, at the high end of every flow.")
    return [
        Heading(f"Aspirations{in_currency(settings)}"),
        Sentence("Eq. A.21: the benefit must reach f⁻ + λ × (f⁺ − f⁻).", "muted"),
        Table(["", "Low f⁻", "High f⁺"], [["Aspiration", low, high]], [TEXT, *[money_format(plan.aspiration)] * 2]),
        Sentence(" ".join(sources) or "Both are as typed in Settings.", "muted"),
    ]


def sub_models_page(case: Case, plan: Plan, outcome: Outcome) -> Page:
    settings = case.settings
    network = outcome.upper.side.network
    by_side = [fuzzy_picks(network, which) if settings.method == "fuzzy" else core_picks(which) for which in SIDES]
    blocks = [*_overview(case, plan, outcome), *_aspiration_blocks(settings, plan), *_flow_blocks(case, outcome)]
    for parameter in _parameters(case):
        blocks += _parameter_blocks(parameter, by_side, settings)
    return Page(NAME, CAPTION, blocks, is_optional=True)
