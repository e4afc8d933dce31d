"""The Analysis sheet. It opens with what the figures mean."""

from typing import Any

import numpy as np

from pysolver.errors import first_few
from pysolver.results.figures import (
    TEXT,
    format_for,
    in_money,
    money_format,
    money_label,
    money_scale,
    price_label,
    shown,
    volume_label,
)
from pysolver.sheets.page import CASES, Block, Chart, Heading, Page, Sentence, Table, table_of, warning_blocks
from pysolver.studies.analysis import PERCENTILES, Analysis
from pysolver.studies.rule_costs import PRIORITY, SHARING, Lifted
from pysolver.studies.stress import stress_gap
from pysolver.studies.water_values import MissedRule, WaterValue, bottlenecks
from pysolver.tolerances import ALIKE

BINS = 10
CHANCE = "0.0%"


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
    settings, information, own = analysis.case.settings, analysis.information, analysis.stress[0]
    one_more = f"One more {settings.units.priced}"
    sentences = [f"{one_more} would earn nothing anywhere, with these promises and purchases."]
    if ranked := _places(analysis):
        place, _, *cases = ranked[0]
        worth = " to ".join(
            dict.fromkeys(in_money(end, settings) for end in sorted(end for end in cases if end is not None))
        )
        sentences = [f"The tightest bottleneck: {place}. {one_more} there is worth {worth}, on average."]
    sentences += _goes_to_missed_rules(analysis)
    for cost in (cost for cost in analysis.rule_costs if cost.lifted.rule in (PRIORITY, SHARING)):
        ends = zip(("bad", "good"), cost.cost, strict=True)
        costs = [f"{in_money(end, settings)} in the {name} case" for name, end in ends if end is not None]
        if costs:
            what = f"the equal shares of {cost.lifted.who}" if cost.lifted.who else "the priorities"
            sentences.append(f"Against sharing by value, each year {what} cost {' and '.join(costs)}.")
    if information.evpi is not None:
        sentences.append(f"A perfect forecast of the flow level would be worth {in_money(information.evpi, settings)}.")
    if information.vss is not None:
        gain = in_money(information.vss, settings) if information.vss else "nothing"
        sentences.append(f"Planning for every flow level, not just for the mean flow, gains {gain}.")
    elif information.evpi is not None:
        sentences.append("A plan for the mean flow alone could not be kept at every flow level. See the warnings.")
    low, high = (in_money(own.percentiles[rank], settings) for rank in ("5", "95"))
    sentences.append(f"In 9 of 10 drawn seasons, the {settings.method} method's promises earn {low} to {high}.")
    weakest = own.crops.iloc[int(own.crops["chance_unmet"].to_numpy().argmax())]
    if weakest["chance_unmet"]:
        sentences.append(
            f"The promise to {weakest['crop']} fails most often: in {weakest['chance_unmet']:.0%} of them."
        )
    else:
        sentences.append("No promise fails in any of them.")
    if own.trial.minimum_failures:
        sentences.append(f"{own.trial.minimum_failures} of {settings.stress_draws} cannot meet a minimum supply.")
    return sentences


def _water_values(analysis: Analysis) -> list[Block]:
    """Show what more water is worth."""
    priced, unit = analysis.case.settings.units.priced, price_label(analysis.case.settings)
    price = format_for(priced.per(end) for value in analysis.values for end in (*value.value, *value.tenth_more))
    rivers = [
        [water.river, water.level, *map(priced.per, (*water.value, *water.tenth_more))]
        for water in analysis.values
        if water.is_river
    ]
    headers = [what + words for what in (f"One more {priced}", "A tenth more") for words in CASES.values()]
    blocks: list[Block] = [
        Heading(f"Water values, should that flow level occur ({unit})"),
        Sentence(
            f"One more {priced}: when it helps most, with the purchases held. So 0 where a block covers it.", "muted"
        ),
        Sentence("A tenth more: of the river's flow, with the purchases chosen again. It suits a project.", "muted"),
        Table(["River", "Flow level", *headers], rivers, [TEXT, TEXT] + [price] * 4),
    ]
    if ranked := _places(analysis):
        blocks += [
            Heading(f"Bottlenecks: one more {priced} on average over the flow levels, most valuable first ({unit})"),
            Table(["Where", "Full at", "Bad case", "Good case"], ranked, [TEXT, TEXT, price, price]),
        ]
    return blocks


def _planning(analysis: Analysis) -> list[Block]:
    """Show what more of each limit is worth when the plan is made again."""
    values, case = analysis.planning, analysis.case
    if values is None:
        return []
    currency, area, priced = money_label(case.settings), case.settings.units.area, case.settings.units.priced
    blocks: list[Block] = []
    rows: list[list[Any]] = [[f"One more {area} of land", *map(area.per, values.land)]] if values.land else []
    rows += [[f"One more {priced} of dam: {river}", *map(priced.per, cases)] for river, cases in values.dams.items()]
    if rows:
        formats = [format_for(row[1:], 3) for row in rows]
        blocks += [
            Heading(f"What land and dams are worth in a season, with the areas and promises chosen again ({currency})"),
            Table(["What", "Bad case", "Good case"], rows, formats, by_row=True),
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
    headers = ["River", "Period", *(level + words for level in levels for words in CASES.values())]
    return [
        *blocks,
        Heading(
            f"One more {priced} in each period, with the areas and promises chosen again ({currency} per {priced})"
        ),
        Table(headers, by_period, [TEXT, TEXT] + [price] * (len(headers) - 2)),
    ]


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
    rows = [[_in_words(rule.lifted), *rule.cost] for rule in analysis.rule_costs]
    money = money_format(end for rule in analysis.rule_costs for end in rule.cost)
    how = "Each is the gain in the plan range if the plan is made again without it alone, so they do not add up."
    blocks: list[Block] = [
        Heading(f"What each rule costs a year ({money_label(analysis.case.settings)})"),
        Sentence(how, "muted"),
    ]
    if analysis.case.stages:
        blocks.append(Sentence("What holds only in a stage is not priced here. Replay shows what stages do.", "muted"))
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
    expected, settings = information.expected_benefit or 0.0, analysis.case.settings
    doubt = in_money(float(f"{abs(expected) * settings.gap:.1g}"), settings)
    rows = [[name, "infeasible" if value is None else value] for name, value in figures.items()]
    blocks: list[Block] = [Heading(f"Value of information, at the midpoints of all ranges ({money_label(settings)})")]
    if expected:
        blocks.append(Sentence(f"Each is proven to about {doubt}. For more digits, type a smaller Gap.", "muted"))
    formats = [money_format([value]) for value in figures.values()]
    return [*blocks, Table(["Figure", "Value"], rows, formats, by_row=True)]


def _histogram(analysis: Analysis) -> Block:
    benefits = [stress.trial.benefits for stress in analysis.stress]
    least, most = float(np.min(benefits)), float(np.max(benefits))
    if most - least <= ALIKE * max(abs(least), abs(most)):
        return Sentence(f"Every drawn season earns the same: {in_money(most, analysis.case.settings)}.")
    edges = np.linspace(least, most, BINS + 1)
    size, _, word = money_scale(np.abs(edges).max() / 10)
    ends = [shown(edge / size, format_for([(edges[1] - edges[0]) / size], digits=2)) for edge in edges]
    counts = [np.histogram(values, edges)[0].tolist() for values in benefits]
    rows = [[f"{ends[number]} to {ends[number + 1]}", *row] for number, row in enumerate(zip(*counts, strict=True))]
    unit = f"{word} {money_label(analysis.case.settings)}".strip()
    chart = Chart("column", f"Drawn seasons by benefit ({unit})", "seasons", series=len(counts))
    headers = [f"Benefit ({unit})", *(stress.trial.method for stress in analysis.stress)]
    return Table(headers, rows, [TEXT] + ["#,##0"] * len(counts), chart)


def _stress(analysis: Analysis) -> list[Block]:
    """Show how each method's promises fare in the drawn seasons."""
    settings, tests = analysis.case.settings, analysis.stress
    methods, unit = [stress.trial.method for stress in tests], volume_label(settings)
    money, volume = money_format(tests[0].percentiles.values()), format_for(tests[0].crops["target"])
    rows = [[f"{rank}th percentile", *(stress.percentiles[str(rank)] for stress in tests)] for rank in PERCENTILES]
    rows.append(["Mean", *(float(stress.trial.benefits.mean()) for stress in tests)])
    rows.append(["Draws that miss a minimum supply", *(stress.trial.minimum_failures for stress in tests)])
    columns = [
        tests[0].crops["crop"].tolist(),
        *(stress.crops[name].tolist() for name in ("target", "chance_unmet") for stress in tests),
    ]
    risks = {
        "crop": (analysis.case.user_word.capitalize(), TEXT),
        "chance_unmet": ("Chance of unmet demand", CHANCE),
        "mean_unmet_when_short": ("Mean size when it occurs", volume),
        "worst_unmet": ("Worst size", volume),
    }
    return [
        Heading(
            f"Stress test: each method on the same {settings.stress_draws} drawn seasons ({money_label(settings)})"
        ),
        Sentence(f"Each season is solved to within {stress_gap(settings) * 100:g}% of its best.", "muted"),
        Table(["Benefit", *methods], rows, [money] * (len(rows) - 1) + ["#,##0"], by_row=True),
        Heading("How the drawn benefits spread"),
        _histogram(analysis),
        Heading(f"How often the {methods[0]} method's promises fail ({unit})"),
        table_of(tests[0].crops, risks),
        Heading(f"The methods' promises ({unit}), and the chance that each fails"),
        Table(
            [
                analysis.case.user_word.capitalize(),
                *(f"{what}: {method}" for what in ("Promise", "Fails") for method in methods),
            ],
            list(zip(*columns, strict=True)),
            [TEXT] + [volume] * len(tests) + [CHANCE] * len(tests),
        ),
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
