"""What rights and rules add to the sheets: the order of service and missed rules, intakes, and power."""

import math
from typing import Any

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.reading.text.names import as_text
from pysolver.results.figures import TEXT, format_for, money_format, money_label, volume_label
from pysolver.results.order import steps_in_order
from pysolver.results.rules import CASE_WORDS
from pysolver.results.water import Plan
from pysolver.sheets.by_period import for_paper
from pysolver.sheets.page import CASES, Block, Heading, Sentence, Table, are_alike, by_case, once_where_alike, table_of
from pysolver.water.data.sides import Side

MOST_MISSES = 12


def order_blocks(side: Side) -> list[Block]:
    """List what comes before what, if anything does."""
    if not side.network.case.is_ranked:
        return []
    steps = (Sentence(f"{number}. {step}") for number, step in enumerate(steps_in_order(side), 1))
    return [Sentence("Water is allocated in this order:"), *steps]


def rule_headlines(plan: Plan) -> list[str]:
    """Say which rules are missed."""
    if plan.missed.empty:
        return []
    rules = plan.missed[["rule", "river"]].drop_duplicates().to_numpy()
    return [f"These rules cannot always be met: {first_few(f'the {rule} of {river}' for rule, river in rules)}."]


def order_of_service(case: Case, plan: Plan) -> list[Block]:
    if len(plan.priorities) == 1:
        return []
    rows = [
        [f"{'Last' if math.isnan(rank) else as_text(rank)}: {case.name_of(rank) or first_few(crops, 2)}", bad, good]
        for rank, crops, bad, good in plan.priorities.to_numpy().tolist()
    ]
    remark = (
        "Each Priority earns all that it can before the next is served. Power and carry-over are counted with the last."
    )
    if case.equal_priorities:
        remark = f"Equal shares take precedence over benefit. {remark}"
    return [
        Heading(f"The benefit of each Priority, in the order of service ({money_label(case.settings)})"),
        by_case("Priority", rows, money_format(plan.benefit)),
        Sentence(remark, "muted"),
    ]


def missed_rules(case: Case, plan: Plan) -> list[Block]:
    """The largest, if there are many."""
    if plan.missed.empty:
        return []
    found: dict[tuple[str, ...], dict[str, float]] = {}
    for which, *where, volume in (
        plan.missed[["case", "rule", "river", "level", "period", "volume"]].to_numpy().tolist()
    ):
        found.setdefault(tuple(where), {})[which] = volume
    largest = sorted(found, key=lambda where: -max(found[where].values()))[:MOST_MISSES]
    nothing = [None if earned is None else 0.0 for earned in plan.case_benefits]
    rows: list[list[Any]] = [
        [*where, *map(missed.get, CASE_WORDS, nothing)] for where, missed in found.items() if where in largest
    ]
    headers = ["Rule", "River", "Level", "Period", *(f"Missed{words}" for words in CASES.values())]
    more = [Sentence(f"These are the largest of {len(found)}. The warnings name them all.", "muted")]
    if are_alike([row[-2] for row in rows], [row[-1] for row in rows]):
        headers = [*headers[:-2], "Missed\nboth cases"]
        rows = [row[:-1] for row in rows]
    return [
        Heading(f"Rules that are missed ({volume_label(case.settings)})"),
        Table(headers, rows, [TEXT] * 4 + [format_for(plan.missed["volume"])] * (len(headers) - 4)),
        *(more if len(found) > len(rows) else []),
    ]


def intake_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show what each intake takes."""
    if plan.intakes.empty:
        return []
    rows = []
    unit = case.settings.volume_unit
    for intake in case.intakes:
        own = plan.intakes[plan.intakes["intake"] == intake.name]
        limits = [*(intake.peak_flow * (period.seconds or 1) / unit for period in case.periods), intake.capacity]
        if len(own) and min(limits) < math.inf:
            rows.append([f"{intake.name}: its limit", "", *(None if math.isinf(limit) else limit for limit in limits)])
        for (which, level), part in once_where_alike(own, ["taken"]).groupby(["case", "level"], sort=False):
            rows.append([f"{intake.name}: {level}", str(which), *part["taken"], part["taken"].sum()])
    headers = ["Intake", "Case", *(period.name for period in case.periods), "Total"]
    return [
        Heading(
            f"The withdrawal at each intake, against its Peak flow and its Capacity ({volume_label(case.settings)})"
        ),
        *for_paper(Table(headers, rows, [TEXT] * 2 + [format_for(plan.intakes["taken"])] * (len(headers) - 2)), keys=2),
    ]


def power_blocks(case: Case, plan: Plan) -> list[Block]:
    if plan.power.empty:
        return []
    sums = plan.power.groupby(["river", "case", "level"], sort=False)[["flow", "energy", "revenue"]].sum().reset_index()
    columns = {name: (name.title(), TEXT) for name in ("river", "case", "level")}
    columns["flow"] = "Through\nthe turbine", format_for(sums["flow"])
    columns["energy"] = "Energy\n(MWh)", format_for(sums["energy"])
    columns["revenue"] = f"Revenue\n({money_label(case.settings)})", money_format(sums["revenue"])
    return [Heading("Power in a season"), table_of(once_where_alike(sums, ["flow", "revenue"]), columns)]
