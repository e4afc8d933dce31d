"""The Rule search sheet: the trade-off between the mean and the worst year, and the rules that span it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pysolver.errors import first_few
from pysolver.operation.rule_search.finding import FoundRules, span_of
from pysolver.operation.rule_search.search import beats, mean_first
from pysolver.operation.rule_search.trying import TriedRule
from pysolver.reading.format.own_sheets import POINT_HEADERS, RULE_SEARCH
from pysolver.results.figures import PERCENT, TEXT, exact_format, in_money, money_format, money_label, volume_label
from pysolver.sheets.page import (
    Block,
    Chart,
    ChartOf,
    EndOfPrint,
    Gap,
    Heading,
    Page,
    Sentence,
    Table,
    of_the_district,
    warning_blocks,
)
from pysolver.sheets.track_record import how_often, titles_of

TYPED = "Typed rule"
FEW_YEARS = 20
# A rule that does not qualify is worth a remark if its mean year is better than Rule 1's by more than this share.
NOTABLE_GAIN = 0.02


def _offered(found: FoundRules) -> dict[str, TriedRule]:
    return {f"Rule {number}": rule for number, rule in enumerate(found.rules, 1)}


def _earnings(found: FoundRules, rule: TriedRule) -> str:
    mean, worst = (in_money(float(value), found.case.settings) for value in (rule.benefit.mean(), rule.benefit.min()))
    return f"{mean} in the mean year and {worst} in the worst"


def _lead(found: FoundRules) -> list[Block]:
    if not found.rules:
        return [Sentence(found.obstacle, "warning")]
    if len(found.rules) == 1:
        earnings = _earnings(found, found.rules[0])
        return [Sentence(f"Of the rules found that qualify, Rule 1 is the best on both counts. It earns {earnings}.")]
    return [
        Sentence(
            f"The choice is between more in an average year and a softer worst year. Rule 1 earns "
            f"{_earnings(found, found.rules[0])}. Rule {len(found.rules)} earns {_earnings(found, found.rules[-1])}."
        )
    ]


def _about_the_standard_policy(found: FoundRules) -> list[Block]:
    mean, worst = mean_first(np.array(found.standard))
    figures = {name: mean_first(rule.benefit) for name, rule in _offered(found).items()}
    beaten = [name for name, (own_mean, own_worst) in figures.items() if own_mean < mean and own_worst < worst]
    if not beaten:
        return []
    return [
        Sentence(
            f"The standard policy earns more than {first_few(beaten)} in both the mean and the worst year. "
            "But it announces nothing in advance, and need not meet the conditions that a rule must."
        )
    ]


def _about_the_typed_rule(found: FoundRules) -> list[Block]:
    if not (typed := found.typed):
        return []
    better = [name for name, rule in _offered(found).items() if beats(rule, typed)]
    worse = [name for name, rule in _offered(found).items() if beats(typed, rule)]
    same = [name for name, rule in _offered(found).items() if rule.curves == typed.curves]
    sentences = []
    if same:
        sentences.append(f"The typed rule is {same[0]}.")
    elif better:
        sentences.append(f"The typed rule is beaten on both the mean and the worst year by {first_few(better)}.")
    elif worse and not found.faults_of(typed):
        sentences.append(f"The typed rule beats {first_few(worse)} on both the mean and the worst year.")
    elif found.rules:
        sentences.append("None of these rules beats the typed rule on both the mean and the worst year.")
    if faults := found.faults_of(typed):
        sentences.append(f"The typed rule does not qualify. {faults}")
    return [Sentence(" ".join(sentences))] if sentences else []


def _what_holds_the_rules_back(found: FoundRules) -> list[Block]:
    """Name the faults of a rule that earns clearly more than Rule 1, and comes nearest to qualifying."""
    if not found.rules:
        return []
    best = float(found.rules[0].benefit.mean())
    richer = [rule for rule in found.tried if rule.benefit.mean() > best + NOTABLE_GAIN * abs(best)]
    if not richer:
        return []
    nearest = min(richer, key=found.yardstick.distance)
    mean = in_money(float(nearest.benefit.mean()), found.case.settings)
    return [Sentence(f"Another rule earns {mean} in the mean year, but does not qualify. {found.faults_of(nearest)}")]


def _trade_off(found: FoundRules) -> tuple[Chart, Table]:
    """Each point is a series of its own, so that the legend names it."""
    benefits: dict[str, Any] = {name: rule.benefit for name, rule in _offered(found).items()}
    benefits |= {TYPED: found.typed.benefit} if found.typed else {}
    benefits["Standard"] = found.standard
    benefits |= {"Hindsight": found.hindsight} if found.hindsight else {}
    rows = [
        [float(np.min(own)), *(float(np.mean(own)) if other == name else None for other in benefits)]
        for name, own in benefits.items()
    ]
    money = money_format(value for row in rows for value in row)
    currency = money_label(found.case.settings)
    title = "The mean year against the worst"
    chart = Chart("points", title, f"Mean year ({currency})", len(benefits), x_axis=f"Worst year ({currency})")
    return chart, Table(["Worst year", *benefits], rows, [money] * (1 + len(benefits)))


def _rules_table(found: FoundRules) -> list[Block]:
    rules = _offered(found) | ({TYPED: found.typed} if found.typed else {})
    if not rules:
        return []
    money = money_format(float(value) for rule in rules.values() for value in rule.benefit)
    records = [rule.announced for rule in rules.values()]
    rows: list[list[Any]] = [
        ["Mean year", *(float(rule.benefit.mean()) for rule in rules.values())],
        ["Worst year", *(float(rule.benefit.min()) for rule in rules.values())],
        ["Years lowered", *(len(own.years_with(own.lowered)) for own in records)],
    ]
    formats = [money, money, "0"]
    strong = []
    for at, title in enumerate(titles_of(records[0])):
        strong.append(len(rows))
        rows.append([title, *[None] * len(rules)])
        rows.append(["Mean final share", *(float(own.final[:, at].mean()) for own in records)])
        rows.append(["Least final share", *(float(own.final[:, at].min()) for own in records)])
        rows.append(["Years at 100%", *(int((own.final[:, at] == 1).sum()) for own in records)])
        formats += [TEXT, PERCENT, PERCENT, "0"]
    heading = Heading(f"How each rule does in the {len(found.years)} years, {span_of(found.years)}")
    return [heading, Table(["Figure", *rules], rows, formats, by_row=True, strong=strong)]


def _points(found: FoundRules) -> list[Block]:
    """List each rule's points. Adopt a rule reads this table back."""
    rows = [
        [f"{name}: {found.case.heading_of(curve.priority)}", curve.priority, *np.ravel(curve.points).tolist()]
        for name, rule in _offered(found).items()
        for curve in rule.curves
    ]
    if not rows:
        return []
    volume = exact_format(row[at] for row in rows for at in (2, 4))
    formats = [TEXT, exact_format(row[1] for row in rows).replace("#,##", ""), volume, PERCENT, volume, PERCENT]
    return [
        Heading(f"The points of each rule (Available water in {volume_label(found.case.settings)})"),
        Table(POINT_HEADERS, rows, formats, above=["", "", "Point 1", "Point 1", "Point 2", "Point 2"]),
        Sentence("To use one, choose Operate > Adopt a rule, and then click Solve for its Report.", "muted"),
    ]


def _halves_table(found: FoundRules) -> Table:
    """Set each half's rule beside Rule 1, which was chosen with the years of the test in sight."""
    rows: list[Sequence[Any]] = []
    strong = []
    for half in found.other_half:
        strong.append(len(rows))
        rows.append([f"Judged on {span_of(half.tested_on)}", None, None, None])
        rules = {f"Chosen on {span_of(half.chosen_on)}": half.rule} | (
            {"Rule 1": found.rules[0]} if found.rules else {}
        )
        for name, rule in rules.items():
            benefit = rule.benefit[half.years]
            broken = int(rule.announced.not_honoured[half.years].any(axis=1).sum())
            rows.append([name, float(benefit.mean()), float(benefit.min()), broken])
    money = money_format(value for row in rows for value in row[1:3])
    headers = ["Rule", "Mean year", "Worst year", "Years not\nhonoured"]
    return Table(headers, rows, [TEXT, money, money, "0"], strong=strong)


def _other_half(found: FoundRules) -> list[Block]:
    halves = found.other_half
    text = "These rules were chosen on the same years that they are judged by, so a new drought may go worse."
    if len(found.years) < FEW_YEARS:
        text += f" A record of {len(found.years)} years may well hold no severe drought."
    text += " As a test, the rule with the best mean was chosen on each half of the record, and judged on the other."
    if len(halves) < 2:
        text += f" No rule was found for {'one' if halves else 'either'} half."
    blocks: list[Block] = [Heading("How far the figures can be trusted"), Sentence(text)]
    for half in halves:
        if broken := list(dict.fromkeys(row["year"] for row in half.not_honoured)):
            text = f"The rule that was chosen on {span_of(half.chosen_on)} is not honoured in {how_often(broken)}."
            blocks.append(Sentence(text, "warning"))
    return [*blocks, _halves_table(found)] if halves else blocks


def rule_search_page(found: FoundRules) -> Page:
    chart, behind_the_chart = _trade_off(found)
    method = (
        f"{len(found.tried)} rules were tried. One qualifies if every announcement is honoured, and it misses no more "
        "of any operating rule, or of the demand of a user with no curve, than announcing 0% would."
    )
    blocks: list[Block] = [
        *([Sentence(found.stopped, "warning")] if found.stopped else []),
        *_lead(found),
        *_about_the_typed_rule(found),
        *_about_the_standard_policy(found),
        ChartOf(behind_the_chart, chart),
        *_rules_table(found),
        Sentence(method, "muted"),
        *_what_holds_the_rules_back(found),
        *_points(found),
        *_other_half(found),
        *warning_blocks(list(map(str, found.findings))),
        EndOfPrint(),
        Heading("The mean year of each point on the chart"),
        Gap(),
        behind_the_chart,
    ]
    caption = "Allocation rules that history bears out, each replayed through the record."
    return Page(RULE_SEARCH, of_the_district(found.case.settings, caption), blocks)
