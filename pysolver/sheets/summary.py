"""The Summary of a water plan. It answers first, and only with what can happen: the bad case and the good case."""

import math

import numpy as np
import pandas as pd

from pysolver.case.settings import Settings
from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.draw_down import drawn_down
from pysolver.results.figures import (
    LEVEL,
    TEXT,
    area_format,
    format_for,
    in_money,
    money_format,
    money_label,
    shown,
    volume_label,
)
from pysolver.results.water import Plan
from pysolver.sheets.drought import owed_blocks, share_blocks, stage_remark, store_blocks
from pysolver.sheets.page import (
    ABOUT_THE_CASES,
    CASES,
    Block,
    Chart,
    Heading,
    Page,
    Sentence,
    Table,
    by_case,
    cases_in,
    solver_sentence,
    table_of,
    warning_blocks,
)
from pysolver.sheets.rules import missed_rules, order_blocks, order_of_service, rule_headlines
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.methods.three_methods import Outcome

NO_PLAN = "there is no plan; see the warnings"
FORESIGHT = "It takes each season's flows as known once it starts. Replay shows what is left without that."
PROMISE_AND_NEED = "A field's promise is for the Rain of Periods. What it needs follows each level's own rain."
RANKS_AND_FUZZY = "λ is found as if water went by value. Priorities and rules then apply, so Benefit may be less."
SAME_INTERVAL = "Here they are the plan range."
ABOUT_THE_INTERVALS = {
    "fuzzy": "They take your data with their spreads, so they may lie beyond what can happen.",
    "interval": "The low end may be below your bad case.",
    "robust": "The high end may be below your good case.",
}


def supply_at(plan: Plan, level: str) -> pd.DataFrame:
    return plan.supply[plan.supply["level"] == level]


def supply_table(case: Case, plan: Plan, level: str) -> Table:
    """Show what each user gets and lacks at one flow level."""
    volume = format_for(plan.supply["target"])
    asked = {"needed": "Needs"} if case.has_rainfall else {"target": "Promise"}
    bought = {"purchase": "Of it bought"} if case.alternatives else {}
    columns, user = asked | {"supplied": "Gets"} | bought | {"unmet": "Short"}, case.user_word
    chart = Chart(
        "column",
        f"{level}: {f'what each {user} needs and' if case.has_rainfall else f'the promise, and what each {user}'} gets",
        volume_label(case.settings),
        series=1 + len(cases_in(supply_at(plan, level), columns)),
    )
    formats = {name: (header, volume) for name, header in columns.items()}
    return table_of(supply_at(plan, level), {"crop": (user.capitalize(), TEXT), **formats}, chart)


def _in_words(volume: float, settings: Settings) -> str:
    """A Volume unit that has no name is turned into m³."""
    unit = volume_label(settings)
    if unit.endswith("m³"):
        volume *= settings.volume_unit
        volume, unit = (volume / 1e6, "million m³") if volume >= 1e6 else (volume, "m³")
    return f"{shown(volume, format_for([volume]))} {unit}"


def _who_goes_short(case: Case, supply: pd.DataFrame, column: str) -> str:
    """Name who goes short: seniors first, and then those who lack the largest share."""
    priority = {user.name: math.inf if user.priority is None else user.priority for user in case.users}
    short = supply[supply[column] > 0]
    shares = dict(zip(short["crop"], short[column] / short["needed"], strict=True))
    if not shares:
        return "every promise is kept"
    names = sorted(shares, key=lambda name: (priority[name], -round(shares[name], 6)))
    listed = (f"{name} by {shares[name]:.0%}" if shares[name] >= 0.01 else f"{name} by under 1%" for name in names)
    return f"these go short: {first_few(listed)}"


def _headlines(case: Case, plan: Plan, outcome: Outcome) -> list[str]:
    """Say what the plan comes to, in a few sentences."""
    settings, driest = case.settings, case.levels_by_flow()[0].name
    bad, good = (None if end is None else in_money(end, settings) for end in plan.case_benefits)
    dry = supply_at(plan, driest)
    promise = f"Promise {_in_words(dry['target'].sum(), settings)} in all."
    if case.fields:
        area = settings.units.area.of(plan.areas["area"].sum())
        promise = f"Plant {shown(area, format_for([area], 3))} {settings.units.area.plural}. {promise}"
    if bad and good:
        promise += f" On average that earns {bad if bad == good else f'{bad} in the bad case, and {good} in the good'}."
    lines = [promise]
    if plan.status != "optimal":
        lines.insert(0, "The time limit was reached: this plan is not proven to be the best.")
    outlooks = {
        f"in the {name} case": _who_goes_short(case, dry, f"unmet_{name}") if earned else NO_PLAN
        for name, earned in {"bad": bad, "good": good}.items()
    }
    if len(set(outlooks.values())) == 1:
        outlooks = {"in both cases": outlooks["in the bad case"]}
    lines += [f"At the driest flow level ({driest}), {where}, {outlook}." for where, outlook in outlooks.items()]
    if dams := first_few(drawn_down(outcome)):
        lines.append(
            f"An average year draws down the dam on {dams}, so this plan cannot be repeated. See the warnings."
        )
    return lines


def _supplies(case: Case, plan: Plan) -> Table:
    """Tabulate what each user gets. Of many levels it shows the driest, the likeliest of the rest, and the wettest."""
    levels = case.levels_by_flow()
    if len(levels) > 3:
        levels = [levels[0], max(levels[1:-1], key=lambda level: level.probability), levels[-1]]
    first = supply_at(plan, levels[0].name)
    headers, columns = [case.user_word.capitalize(), "Promise"], [first["crop"].tolist(), first["target"].tolist()]
    if case.fields:
        headers.insert(1, f"Area ({case.settings.units.area.plural})")
        columns.insert(1, case.settings.units.area.of(plan.areas["area"]).tolist() + [None] * len(case.crops))
    shown_by_level = {"needed": "\nneeds"} if case.has_rainfall else {}
    shown_by_level |= {f"supplied{end}": words for end, words in cases_in(plan.supply, ["supplied"]).items()}
    for level in levels:
        headers += [level.name + words for words in shown_by_level.values()]
        columns += [supply_at(plan, level.name)[name].tolist() for name in shown_by_level]
    total = [f"All {case.user_word}s", *(sum(filter(None, column)) for column in columns[1:])]
    formats = [TEXT, area_format(case.settings)] if case.fields else [TEXT]
    formats += [format_for(plan.supply["target"])] * (len(headers) - len(formats))
    return Table(headers, [*zip(*columns, strict=True), total], formats, has_total=True)


def _block_remark(case: Case, plan: Plan) -> list[Sentence]:
    """Explain each crop that goes shorter where things go better, and buys a block only where they go worse."""
    driest, wettest = (case.levels_by_flow()[end].name for end in (0, -1))
    worse_and_better = [((driest, end), (wettest, end)) for end in CASES]
    worse_and_better += [((level.name, "_bad"), (level.name, "_good")) for level in case.levels]
    is_block = np.array([offer.take_or_pay > 0 for offer in case.alternatives], dtype=bool)
    buyers = np.array([offer.crop for offer in case.alternatives], dtype=object)

    def buys(level: str, end: str) -> np.ndarray:
        return np.asarray(plan.purchases.loc[plan.purchases["level"] == level, f"volume{end}"].to_numpy() > 0)

    def unmet(level: str, end: str) -> np.ndarray:
        return np.asarray(supply_at(plan, level)[f"unmet{end}"].to_numpy())

    names: list[str] = []
    for worse, better in worse_and_better if is_block.any() else ():
        gave_up_a_block = set(buyers[is_block & buys(*worse) & ~buys(*better)])
        goes_shorter = zip(case.users, unmet(*better) > unmet(*worse) + NEGLIGIBLE, strict=True)
        names += [user.name for user, is_odd in goes_shorter if is_odd and user.name in gave_up_a_block]
    text = f"These get less in some places where things go better, and there do without a block: {first_few(names)}."
    return [Sentence(text, "muted")] if names else []


def _earnings(case: Case, plan: Plan) -> Table:
    figures = {"Plan range": plan.case_benefits, f"Worst {case.settings.risk_tail:.0%} of seasons": plan.worst_seasons}
    rows = [[name, *("none" if end is None else end for end in pair)] for name, pair in figures.items()]
    return by_case("Figure", rows, money_format(plan.benefit))


def _intervals(case: Case, plan: Plan) -> Table:
    money = money_format(plan.benefit)
    figures = {
        "Benefit": (plan.benefit, money),
        "Expected benefit": (plan.expected_benefit if case.settings.risk_weight else None, money),
        "Aspiration": (plan.aspiration, money),
        "Satisfaction λ": (plan.satisfaction, LEVEL),
    }
    rows = [([name, *pair], code) for name, (pair, code) in figures.items() if pair]
    return Table(["Figure", "Low", "High"], [row for row, _ in rows], [code for _, code in rows], by_row=True)


def _promise_blocks(case: Case, plan: Plan) -> list[Block]:
    decided, bought = "plant and promise" if case.fields else "promise", " with purchases" if case.alternatives else ""
    blocks: list[Block] = [
        Heading(f"What to {decided}, and what each {case.user_word} gets{bought} ({volume_label(case.settings)})"),
        _supplies(case, plan),
    ]
    if case.has_rainfall:
        blocks.append(Sentence(PROMISE_AND_NEED, "muted"))
    return [*blocks, *_block_remark(case, plan)]


def _earning_blocks(case: Case, plan: Plan) -> list[Block]:
    blocks: list[Block] = [
        Heading(f"What a season earns ({money_label(case.settings)})"),
        _earnings(case, plan),
        Sentence("The plan range is the average over all flow levels. Budget on it.", "muted"),
    ]
    if len(case.periods) > 1:
        blocks.append(Sentence(FORESIGHT, "muted"))
    return blocks


def _interval_blocks(case: Case, plan: Plan) -> list[Block]:
    if case.is_district and plan.repeats_the_plan_range:
        return []
    method, currency = case.settings.method, money_label(case.settings)
    blocks: list[Block] = [
        Heading(f"The {method} method's own intervals, to compare with published studies ({currency})"),
        Sentence(
            SAME_INTERVAL if plan.repeats_the_plan_range else f"Do not budget on these. {ABOUT_THE_INTERVALS[method]}",
            "muted",
        ),
    ]
    if plan.satisfaction and case.is_ranked:
        blocks.append(Sentence(RANKS_AND_FUZZY, "muted"))
    return [*blocks, _intervals(case, plan)]


def summary_page(case: Case, plan: Plan, outcome: Outcome) -> Page:
    driest = case.levels_by_flow()[0].name
    blocks: list[Block] = [
        *share_blocks(case, plan),
        *map(Sentence, _headlines(case, plan, outcome) + rule_headlines(plan)),
        *order_blocks(outcome.lower.side),
        *stage_remark(case),
        *_promise_blocks(case, plan),
        *store_blocks(case, plan),
        *owed_blocks(case, plan),
        *_earning_blocks(case, plan),
        *order_of_service(case, plan),
        *missed_rules(case, plan),
        Heading(f"Who goes short at the driest flow level, {driest} ({volume_label(case.settings)})"),
        supply_table(case, plan, driest),
    ]
    if plan.notes:
        blocks += [Heading("Worth knowing"), *map(Sentence, plan.notes)]
    blocks += [
        *_interval_blocks(case, plan),
        *warning_blocks(plan.warnings),
        solver_sentence(plan.status, plan.gap, case.settings),
    ]
    return Page("Summary", ABOUT_THE_CASES, blocks)
