"""The Summary of a water plan.

A case with one season opens with the paper's answer, the intervals. A district opens with what can happen: the bad
case and the good case.
"""

import math

from pysolver.case.settings import Settings
from pysolver.case.water import Case, Level
from pysolver.results.draw_down import drawn_down
from pysolver.results.figures import (
    LEVEL,
    area_format,
    format_for,
    in_currency,
    in_money,
    money_format,
    money_range,
    shown,
    volume_label,
)
from pysolver.results.water import Plan, about_the_benefit
from pysolver.sheets.drought import award_blocks, owed_blocks, share_blocks, stage_remark, store_blocks
from pysolver.sheets.intervals import across_levels, allocation_chart, at_level, interval_table, rows_with_any
from pysolver.sheets.page import (
    ABOUT_THE_CASES,
    Block,
    Gap,
    Heading,
    Page,
    Sentence,
    Table,
    TableColumn,
    are_alike,
    by_case,
    cases_in,
    solver_sentence,
    table_from,
    warning_blocks,
)
from pysolver.sheets.rules import missed_rules, order_blocks, order_of_service, rule_headlines
from pysolver.sheets.supply import (
    block_remark,
    cases_with_a_plan,
    constraint_blocks,
    receipts,
    supply_table,
    who_goes_short,
)
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.methods.three_methods import Outcome

MOST_LEVELS = 5
ABOUT_THE_ENDS = "Each result is an interval, whose ends come from the lower and the upper sub-problem."
NOT_PROVEN = "The time limit was reached, so this plan is not proven to be the best."
FORESIGHT = "The plan assumes that a year's flows are known once it starts. Replay shows the result without that."
PROMISE_AND_NEED = "A field's promise assumes the Rain on Periods. Its demand follows each flow level's own rain."
RANKS_AND_FUZZY = (
    "λ is found as if water went by value. Priorities and rules are then applied, which may lower Benefit."
)


def _total_promise(volume: float, settings: Settings) -> str:
    """A total is worded in m³ or million m³, unless the Volume unit has a name of its own."""
    unit = volume_label(settings)
    if unit.endswith("m³"):
        volume *= settings.volume_unit
        volume, unit = (volume / 1e6, "million m³") if volume >= 1e6 else (volume, "m³")
    return f"{shown(volume, format_for([volume]))} {unit}"


def _decision(case: Case, plan: Plan) -> str:
    promise = _total_promise(at_level(plan.supply, case.levels[0])["target"].sum(), case.settings)
    if not case.fields:
        return f"Promise {promise} in all."
    unit = case.settings.units.area
    area = unit.of(plan.areas["area"].sum())
    return f"Plant {shown(area, format_for([area], 3))} {unit.plural}, and promise {promise} in all."


def _cautions(plan: Plan, outcome: Outcome) -> list[str]:
    """Say what a reader must know before using any figure."""
    sentences = [NOT_PROVEN] if plan.status != "optimal" else []
    if dams := outcome.upper.side.network.case.reservoirs_in_words(drawn_down(outcome)):
        sentences.append(f"An average year draws down {dams}, so this plan cannot be repeated. See the warnings.")
    return sentences + rule_headlines(plan)


def _budget_advice(case: Case, plan: Plan) -> Sentence:
    """Say in one sentence how the method's interval stands to what can happen."""
    settings = case.settings
    if are_alike(plan.benefit, [math.nan if end is None else end for end in plan.plan_range]):
        return Sentence("This interval is also the plan range, so you can budget on it.")
    reason = "This interval differs from what the plan can earn"
    if about_the_benefit(case, plan.expected_benefit, plan.case_benefits):
        reason = f"The fuzzy method reads prices {'hopefully' if settings.measure == 'possibility' else 'cautiously'}"
    low, high = plan.plan_range
    figures = "" if low is None or high is None else f" of {money_range(low, high, settings)}"
    return Sentence(f"{reason}, so budget on the plan range{figures}.")


def _benefit_blocks(case: Case, plan: Plan) -> list[Block]:
    money = money_format(plan.benefit)
    figures = {
        "Benefit": (plan.benefit, money),
        "Expected benefit": (plan.expected_benefit if case.settings.risk_weight else None, money),
        "Satisfaction λ": (plan.satisfaction, LEVEL),
        "Aspiration": (plan.aspiration if len(case.periods) > 1 else None, money),
    }
    rows = [([name, *pair], code) for name, (pair, code) in figures.items() if pair]
    blocks: list[Block] = [
        Heading(f"Net benefit by the {case.settings.method} method{in_currency(case.settings)}"),
        Table(["Result", "Lower", "Upper"], [row for row, _ in rows], [code for _, code in rows], by_row=True),
        _budget_advice(case, plan),
    ]
    if plan.satisfaction and case.is_ranked:
        blocks.append(Sentence(RANKS_AND_FUZZY, "muted"))
    return blocks


def _plan_range_blocks(case: Case, plan: Plan) -> list[Block]:
    figures = {"Plan range": plan.case_benefits, f"Worst {case.settings.risk_tail:.0%} of seasons": plan.worst_seasons}
    rows = [[name, *("no plan" if end is None else end for end in pair)] for name, pair in figures.items()]
    about = "The plan range is the average benefit over all flow levels, and is the figure to budget on."
    if len(case.periods) > 1:
        about += f" {FORESIGHT}"
    else:
        about += f" {ABOUT_THE_CASES}"
    return [
        Heading(f"What the plan can earn in a season{in_currency(case.settings)}"),
        by_case("Result", rows, money_format(plan.benefit)),
        Sentence(about, "muted"),
    ]


def _users_and_promises(case: Case, plan: Plan, header: str) -> list[TableColumn]:
    rows = at_level(plan.supply, case.levels[0])
    columns = [TableColumn(case.user_word.capitalize(), rows["crop"].tolist())]
    if case.fields:
        unit = case.settings.units.area
        areas = unit.of(plan.areas["area"]).tolist() + [None] * len(case.crops)
        columns.append(TableColumn(f"Area ({unit.plural})", areas, area_format(case.settings)))
    return [*columns, TableColumn(header, rows["target"].tolist(), format_for(plan.supply["target"]))]


def _closing_blocks(case: Case, plan: Plan) -> list[Block]:
    shown_above = {constraint.note for constraint in plan.constraints}
    shown_above |= set(about_the_benefit(case, plan.expected_benefit, plan.case_benefits))
    notes: list[Block] = [Sentence(note) for note in plan.notes if note not in shown_above]
    if notes:
        notes.insert(0, Heading("Notes"))
    return [
        *notes,
        *warning_blocks(plan.warnings),
        Gap(),
        solver_sentence(plan.status, plan.gap, case.settings),
    ]


def _rights_and_stores(case: Case, plan: Plan) -> list[Block]:
    sections = (store_blocks, owed_blocks, award_blocks, order_of_service, missed_rules)
    return [block for section in sections for block in section(case, plan)]


def _shortage_blocks(case: Case, plan: Plan, levels: list[Level]) -> list[Block]:
    """Show the intervals of the shortages, of the alternatives that cover them, and of what those leave unmet."""
    unit = volume_label(case.settings)
    volume = format_for(plan.crops["target"])
    first = {"crop": case.user_word.capitalize(), "target": "Target"}
    if not (plan.crops["shortage_high"] > NEGLIGIBLE * plan.crops["needed"]).any():
        return [Sentence("The rivers meet every target in full, at both ends of the interval.")]
    blocks: list[Block] = [
        Heading(f"Shortage S: the part of the target that the rivers do not bring ({unit})"),
        interval_table(plan.crops, levels, first, "shortage", volume),
    ]
    if case.wells and not (pumping := rows_with_any(plan.crops, ["crop"], "wells_high")).empty:
        blocks += [Heading(f"What the wells deliver ({unit})"), interval_table(pumping, levels, first, "wells", volume)]
    if not case.alternatives:
        return blocks
    bought = rows_with_any(plan.purchases, ["crop", "alternative"], "volume_high")
    if bought.empty:
        return [*blocks, Sentence("No alternative is bought.")]
    # One label and a blank keep this table's levels in line with those of the others.
    labelled = bought.assign(label=bought["crop"] + ", " + bought["alternative"], blank=None)
    blocks += [
        Heading(f"Alternatives that cover the shortages: volume used ({unit})"),
        interval_table(labelled, levels, {"label": "Alternative", "blank": ""}, "volume", volume),
    ]
    unmet = rows_with_any(plan.crops, ["crop"], "unmet_high")
    if unmet.empty:
        return [*blocks, Sentence("These purchases cover every shortage.", "muted")]
    return [
        *blocks,
        Heading(f"Shortage that is still unmet after purchases ({unit})"),
        interval_table(unmet, levels, first, "unmet", volume),
    ]


def _receipt_blocks(case: Case, plan: Plan, levels: list[Level]) -> list[Block]:
    if not (names := cases_with_a_plan(plan)):
        return []
    columns = {name: header.replace(" ", "\n") for name, header in receipts(case, names[0]).items()}
    if case.alternatives:  # Two columns to a level keep the table in line with those above it.
        del columns[f"unmet_{names[0]}"]
    by_level = across_levels(plan.supply, levels, columns, format_for(plan.supply["target"]))
    return [
        Heading(f"What each {case.user_word} receives in the {names[0]} case ({volume_label(case.settings)})"),
        table_from([*_users_and_promises(case, plan, "Target"), *by_level], total="Total"),
        *block_remark(case, plan),
    ]


def _of_one_season(case: Case, plan: Plan, outcome: Outcome) -> Page:
    levels = case.levels_to_show(MOST_LEVELS)
    first = {"crop": case.user_word.capitalize(), "target": "Target"}
    chart, behind_the_chart = allocation_chart(case, plan, levels)
    lead = [f"{_decision(case, plan)} {who_goes_short(case, plan)[0]}"]
    if len(levels) < len(case.levels):
        lead.append(f"Of the {len(case.levels)} flow levels, {len(levels)} are shown here. Allocations has them all.")
    blocks: list[Block] = [
        *map(Sentence, _cautions(plan, outcome)),
        *_benefit_blocks(case, plan),
        Heading(f"Allocation A = q − S from the rivers, at each flow level ({volume_label(case.settings)})"),
        interval_table(plan.crops, levels, first, "allocation", format_for(plan.crops["target"])),
        *map(Sentence, lead),
        *chart,
        *_shortage_blocks(case, plan, levels),
        *_plan_range_blocks(case, plan),
        *_receipt_blocks(case, plan, levels),
        *share_blocks(case, plan),
        *order_blocks(outcome.lower.side),
        *stage_remark(case),
        *_rights_and_stores(case, plan),
        *constraint_blocks(case, plan),
        *_closing_blocks(case, plan),
        *behind_the_chart,
    ]
    return Page("Summary", ABOUT_THE_ENDS, blocks)


def _district_headlines(case: Case, plan: Plan) -> list[str]:
    bad, good = (None if end is None else in_money(end, case.settings) for end in plan.case_benefits)
    lead = _decision(case, plan)
    if bad and good:
        earned = bad if bad == good else f"{bad} in the bad case, and {good} in the good case"
        lead += f" On average that earns {earned}."
    return [lead, *who_goes_short(case, plan)]


def _delivery_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show what the rivers deliver to each user at each level, and apart from that what is bought."""
    levels = case.levels_to_show(3)
    unit = volume_label(case.settings)
    volume = format_for(plan.supply["target"])

    def in_each_case(figure: str) -> dict[str, str]:
        return {figure + end: words.strip().capitalize() for end, words in cases_in(plan.supply, [figure]).items()}

    under_each_level = ({"needed": "Demand"} if case.has_rainfall else {}) | in_each_case("allocation")
    columns = _users_and_promises(case, plan, "Promise") + across_levels(plan.supply, levels, under_each_level, volume)
    decided = "plant and promise" if case.fields else "promise"
    blocks: list[Block] = [
        Heading(f"What to {decided}, and what the rivers deliver at each flow level ({unit})"),
        table_from(columns, total="Total"),
    ]
    if case.has_rainfall:
        blocks.append(Sentence(PROMISE_AND_NEED, "muted"))
    others = {"wells": "What the wells deliver"} if case.wells else {}
    for figure, what in (others | {"purchase": "What is bought"}).items():
        largest = plan.supply.assign(most=plan.supply[[f"{figure}_bad", f"{figure}_good"]].max(axis=1))
        if not (users := rows_with_any(largest, ["crop"], "most")).empty:
            names = TableColumn("User", at_level(users, levels[0])["crop"].tolist())
            by_level = across_levels(users, levels, in_each_case(figure), volume)
            blocks += [Heading(f"{what} in addition ({unit})"), table_from([names, *by_level], total="Total")]
    return [*blocks, *block_remark(case, plan)]


def _of_a_district(case: Case, plan: Plan, outcome: Outcome) -> Page:
    driest = case.levels_by_flow()[0]
    blocks: list[Block] = [
        *share_blocks(case, plan),
        *map(Sentence, _district_headlines(case, plan) + _cautions(plan, outcome)),
        *order_blocks(outcome.lower.side),
        *stage_remark(case),
        *_delivery_blocks(case, plan),
        *_plan_range_blocks(case, plan),
        *_rights_and_stores(case, plan),
        Heading(f"Who goes short at the driest flow level, {driest.name} ({volume_label(case.settings)})"),
        supply_table(case, plan, driest),
        *constraint_blocks(case, plan),
        *([] if plan.repeats_the_plan_range else _benefit_blocks(case, plan)),
        *_closing_blocks(case, plan),
    ]
    return Page("Summary", ABOUT_THE_CASES, blocks)


def summary_page(case: Case, plan: Plan, outcome: Outcome) -> Page:
    return _of_a_district(case, plan, outcome) if len(case.periods) > 1 else _of_one_season(case, plan, outcome)
