"""The Analysis sheet. It opens with what the figures mean."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pysolver.errors import first_few
from pysolver.results.figures import (
    TEXT,
    format_for,
    in_currency,
    in_money,
    money_format,
    money_label,
    money_range,
    money_scale,
    price_label,
    shown,
    volume_label,
)
from pysolver.sheets.page import (
    CASES,
    Block,
    Chart,
    Heading,
    Page,
    Sentence,
    Table,
    TableColumn,
    table_from,
    warning_blocks,
)
from pysolver.studies.analysis import PERCENTILES, Analysis, Stress
from pysolver.studies.rule_costs import PRIORITY, SHARING, Lifted
from pysolver.studies.stress import stress_gap
from pysolver.studies.water_values import MissedRule, WaterValue, bottlenecks
from pysolver.tolerances import ALIKE

BINS = 10
CHANCE = "0.0%"
MUCH_THE_SAME = 0.005


def _where(value: WaterValue) -> str:
    if value.intake:
        return f"Intake {value.intake}"
    return value.river if value.is_river else f"Canal from {value.river} to {value.crop}"


def _places(analysis: Analysis) -> list[list[Any]]:
    """List each bottleneck once, most valuable first: where, at which flow levels, and its mean value in each case."""
    found: dict[str, list[WaterValue]] = {}
    for value in bottlenecks(analysis.values):
        found.setdefault(_where(value), []).append(value)

    def mean(items: list[WaterValue], end: int) -> float | None:
        expected = sum(item.probability * (item.value[end] or 0) for item in items)
        return None if items[0].value[end] is None else float(analysis.case.settings.units.priced.per(expected))

    rows: list[list[Any]] = [
        [place, first_few((item.level for item in items), most=3), mean(items, 0), mean(items, 1)]
        for place, items in found.items()
    ]
    return sorted(rows, key=lambda row: -sum(filter(None, row[2:])))


def _goes_to_missed_rules(analysis: Analysis) -> list[str]:
    found: dict[MissedRule, list[WaterValue]] = {}
    for value in analysis.values:
        for rule in value.goes_to:
            found.setdefault(rule, []).append(value)
    return [
        f"At flow level {first_few(value.level for value in values)}, more water in "
        f"{first_few(value.river for value in values)} would go to the {rule.name} of {rule.river}, which is missed. "
        "The water values count only money, and so nothing for that."
        for rule, values in found.items()
    ]


def _opening(analysis: Analysis) -> list[str]:
    """Say what Analyse found, in a few sentences."""
    settings = analysis.case.settings
    information = analysis.information
    own = analysis.stress[0]
    one_more = f"One more {settings.units.priced}"
    sentences = []
    if ranked := _places(analysis):
        place, _, *cases = ranked[0]
        ends = sorted(end for end in cases if end is not None)
        worth = money_range(ends[0], ends[-1], settings)
        where = f"the {place[0].lower()}{place[1:]}" if place.startswith(("Canal from", "Intake")) else place
        sentences = [f"The tightest bottleneck is {where}. {one_more} there is worth {worth}, on average."]
    sentences += _goes_to_missed_rules(analysis)
    for cost in (cost for cost in analysis.rule_costs if cost.lifted.rule in (PRIORITY, SHARING)):
        by_case = zip(("bad", "good"), cost.cost, strict=True)
        costs = [f"{in_money(end, settings)} in the {name} case" for name, end in by_case if end]
        if costs:
            what = f"the equal shares of {cost.lifted.who}" if cost.lifted.who else "the priorities"
            sentences.append(f"Compared with sharing by value, {what} cost {' and '.join(costs)} each year.")
    if information.evpi:
        sentences.append(f"A perfect forecast of the flow level would be worth {in_money(information.evpi, settings)}.")
    if information.vss:
        gain = in_money(information.vss, settings)
        sentences.append(f"Planning for every flow level, rather than for the mean flow, gains {gain}.")
    elif information.vss is None and information.evpi is not None:
        sentences.append("A plan for the mean flow alone could not be kept at every flow level. See the warnings.")
    earned = money_range(own.percentiles["5"], own.percentiles["95"], settings)
    sentences.append(f"In 9 of 10 simulated seasons, the plan earns {earned}.")
    weakest = own.crops.iloc[int(own.crops["chance_unmet"].to_numpy().argmax())]
    if weakest["chance_unmet"]:
        sentences.append(
            f"The promise to {weakest['crop']} fails most often, in {weakest['chance_unmet']:.0%} of those seasons."
        )
    else:
        sentences.append("Every promise is kept in all of those seasons.")
    if own.trial.minimum_failures:
        sentences.append(f"{own.trial.minimum_failures} of the {settings.stress_draws} seasons miss a minimum supply.")
    return sentences


def _water_values(analysis: Analysis) -> list[Block]:
    """Show what more water is worth."""
    priced = analysis.case.settings.units.priced
    unit = price_label(analysis.case.settings)
    price = format_for(priced.per(end) for value in analysis.values for end in (*value.value, *value.tenth_more))
    rivers = [
        [water.river, water.level, *map(priced.per, (*water.value, *water.tenth_more))]
        for water in analysis.values
        if water.is_river
    ]
    heading = Heading(f"The value of more river water at each flow level ({unit})")
    if not any(figure for row in rivers for figure in row[2:]):
        blocks: list[Block] = [heading, Sentence("More river water would earn nothing with these promises.")]
    else:
        above = ["", "", *[f"One more {priced}"] * 2, *["10% more flow"] * 2]
        headers = ["River", "Flow level", *["Bad case", "Good case"] * 2]
        about = (
            f"The value of one more {priced} holds the purchases as they are, so it is 0 where a block already covers "
            "the shortage. The value of 10% more flow chooses the purchases again, and is the one to use for a project."
        )
        blocks = [heading, Table(headers, rivers, [TEXT, TEXT] + [price] * 4, above=above), Sentence(about, "muted")]
    if ranked := _places(analysis):
        blocks += [
            Heading(f"Bottlenecks: the average value of one more {priced} ({unit})"),
            Table(["Where", "Binding at", "Bad case", "Good case"], ranked, [TEXT, TEXT, price, price], runs_on=True),
        ]
    return blocks


def _planning(analysis: Analysis) -> list[Block]:
    """Show what more of each limit is worth when the plan is made again."""
    values = analysis.planning
    case = analysis.case
    if values is None:
        return []
    currency = money_label(case.settings)
    area = case.settings.units.area
    priced = case.settings.units.priced
    blocks: list[Block] = []
    rows: list[list[Any]] = [[f"One more {area} of land", *map(area.per, values.land)]] if values.land else []
    rows += [
        [f"One more {priced} of capacity on {river}", *map(priced.per, cases)] for river, cases in values.dams.items()
    ]
    if rows:
        formats = [format_for(row[1:], 3) for row in rows]
        blocks += [
            Heading(
                f"The yearly value of more land and storage, if the plan is made again{in_currency(case.settings)}"
            ),
            Table(["Addition", "Bad case", "Good case"], rows, formats, by_row=True),
        ]
    price = format_for((priced.per(end) for cases in values.water.values() for end in cases), 3)
    levels = [level.name for level in case.levels_by_flow()]
    by_period = [
        [
            river.name,
            period.name,
            *(priced.per(end) for level in levels for end in values.water[river.name, level, period.name]),
        ]
        for river in case.rivers
        for period in case.periods
    ]
    if not (worth_something := [row for row in by_period if any(row[2:])]):
        return blocks
    headers = ["River", "Period", *["Bad case", "Good case"] * len(levels)]
    above = ["", "", *(level for level in levels for _ in CASES)]
    blocks += [
        Heading(f"The value of one more {priced} by period, if the plan is made again ({currency} per {priced})"),
        Table(headers, worth_something, [TEXT, TEXT] + [price] * (len(headers) - 2), above=above),
    ]
    if len(worth_something) < len(by_period):
        blocks.append(Sentence("In the periods that are not listed, more water would earn nothing.", "muted"))
    return blocks


def _in_words(lifted: Lifted) -> str:
    if lifted.rule == PRIORITY:
        return "The priorities"
    if lifted.rule == SHARING:
        return f"Equal shares: {lifted.who}"
    return f"Cut: {lifted.who}, when {lifted.when}" if lifted.who else f"{lifted.rule}: {lifted.river}"


def _rule_costs(analysis: Analysis) -> list[Block]:
    """Show what each rule costs."""
    if not analysis.rule_costs:
        return []
    costly = [rule for rule in analysis.rule_costs if any(end != 0 for end in rule.cost)]
    if not costly:
        return [Heading("What the rules cost"), Sentence("Lifting any one rule would not raise the benefit.")]
    rows = [[_in_words(rule.lifted), *rule.cost] for rule in costly]
    money = money_format(end for rule in analysis.rule_costs for end in rule.cost)
    how = "Each cost is the gain from planning again without that one rule, so the costs do not add up."
    blocks: list[Block] = [
        Heading(f"What each rule costs a year{in_currency(analysis.case.settings)}"),
        Sentence(how, "muted"),
    ]
    if free := first_few(_in_words(rule.lifted) for rule in analysis.rule_costs if rule not in costly):
        blocks.append(Sentence(f"These cost nothing: {free}.", "muted"))
    if analysis.case.stages:
        blocks.append(
            Sentence("Rules that apply only in a drought stage are not priced. Replay shows their effect.", "muted")
        )
    if any((end or 0) < 0 for rule in analysis.rule_costs for end in rule.cost):
        odd = "A cost below 0 means that the plan made without the rule earns less in that case."
        blocks.append(Sentence(odd, "muted"))
    return [*blocks, Table(["Rule", "Bad case", "Good case"], rows, [TEXT, money, money])]


def _information(analysis: Analysis) -> list[Block]:
    """Show what a perfect forecast is worth, and what planning for several levels gains."""
    information = analysis.information
    figures = {
        "Expected benefit": information.expected_benefit,
        "EVPI: a perfect forecast": information.evpi,
        "VSS: gain over the mean flow": information.vss,
    }
    expected = information.expected_benefit or 0.0
    settings = analysis.case.settings
    doubt = in_money(float(f"{abs(expected) * settings.gap:.1g}"), settings)
    rows = [[name, "infeasible" if value is None else value] for name, value in figures.items()]
    blocks: list[Block] = [Heading(f"Value of information, at the midpoints of all ranges{in_currency(settings)}")]
    if expected:
        blocks.append(
            Sentence(f"Each figure is accurate to about {doubt}. For more digits, type a smaller Gap.", "muted")
        )
    formats = [money_format(figures.values())] * len(figures)
    return [*blocks, Table(["Figure", "Value"], rows, formats, by_row=True)]


def _histogram(analysis: Analysis, tests: Sequence[Stress]) -> Block:
    benefits = [stress.trial.benefits for stress in tests]
    least = float(np.min(benefits))
    most = float(np.max(benefits))
    if most - least <= ALIKE * max(abs(least), abs(most)):
        return Sentence(f"Every simulated season earns the same: {in_money(most, analysis.case.settings)}.")
    edges = np.linspace(least, most, BINS + 1)
    size, _, word = money_scale(np.abs(edges).max() / 10)
    ends = [shown(edge / size, format_for([(edges[1] - edges[0]) / size], digits=2)) for edge in edges]
    counts = [np.histogram(values, edges)[0].tolist() for values in benefits]
    rows = [[f"{ends[number]} to {ends[number + 1]}", *row] for number, row in enumerate(zip(*counts, strict=True))]
    unit = f"{word} {money_label(analysis.case.settings)}".strip()
    chart = Chart("column", f"Simulated seasons by benefit ({unit})", "seasons", series=len(counts))
    headers = [f"Benefit ({unit})", *(stress.trial.method.capitalize() for stress in tests)]
    return Table(headers, rows, [TEXT] + ["#,##0"] * len(counts), chart)


def _differs(one: Stress, other: Stress) -> bool:
    """Whether two methods' plans earn so differently that both are worth showing."""
    size = max(map(abs, one.percentiles.values()))
    apart = max(abs(one.percentiles[rank] - other.percentiles[rank]) for rank in one.percentiles)
    return apart > MUCH_THE_SAME * size or one.trial.minimum_failures != other.trial.minimum_failures


def _failures(analysis: Analysis, tests: Sequence[Stress]) -> list[Block]:
    """Show how often each promise fails, under each method."""
    own = tests[0].crops
    volume = format_for(tests[0].crops["target"])
    columns = [TableColumn(analysis.case.user_word.capitalize(), own["crop"].tolist())]
    for stress in tests:
        figures = {"target": ("Promise", volume), "chance_unmet": ("Chance of\na shortage", CHANCE)}
        if stress is tests[0]:
            figures |= {"mean_unmet_when_short": ("Mean\nshortage", volume), "worst_unmet": ("Worst\nshortage", volume)}
        label = stress.trial.method.capitalize() if len(tests) > 1 else ""
        columns += [
            TableColumn(header, stress.crops[name].tolist(), code, label) for name, (header, code) in figures.items()
        ]
    return [
        Heading(f"How often each promise fails, after any purchases ({volume_label(analysis.case.settings)})"),
        table_from(columns),
        Sentence("The mean shortage counts only the seasons that have one.", "muted"),
    ]


def _stress(analysis: Analysis) -> list[Block]:
    """Show how the plan fares in the simulated seasons, beside the other methods' plans where those differ."""
    settings = analysis.case.settings
    own, *others = analysis.stress
    tests = [own, *(other for other in others if _differs(own, other))]
    rows = [[f"{rank}th percentile", *(stress.percentiles[str(rank)] for stress in tests)] for rank in PERCENTILES]
    rows.append(["Mean", *(float(stress.trial.benefits.mean()) for stress in tests)])
    formats = [money_format(own.percentiles.values())] * len(rows)
    if any(stress.trial.minimum_failures for stress in tests):
        rows.append(["Seasons that miss a minimum supply", *(stress.trial.minimum_failures for stress in tests)])
        formats.append("#,##0")
    about = f"Each season is solved to within {stress_gap(settings) * 100:g}% of its best."
    if alike := [other.trial.method for other in others if not _differs(own, other)]:
        plans = f"{first_few(alike)} {'plans earn' if len(alike) > 1 else 'plan earns'}"
        about += f" The {plans} within {MUCH_THE_SAME:.1%} of the {own.trial.method} plan at every percentile."
    return [
        Heading(f"Stress test: the benefit in {settings.stress_draws} simulated seasons{in_currency(settings)}"),
        Table(["Benefit", *(stress.trial.method.capitalize() for stress in tests)], rows, formats, by_row=True),
        Sentence(about, "muted"),
        Heading("Distribution of the benefit"),
        _histogram(analysis, tests),
        *_failures(analysis, tests),
    ]


def analysis_page(analysis: Analysis) -> Page:
    blocks = [
        *map(Sentence, _opening(analysis)),
        *_rule_costs(analysis),
        *_water_values(analysis),
        *_planning(analysis),
        *_information(analysis),
        *_stress(analysis),
        *warning_blocks(analysis.warnings),
    ]
    return Page("Analysis", "What more water and better information are worth, and how often a promise fails.", blocks)
