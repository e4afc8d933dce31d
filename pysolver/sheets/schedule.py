"""The Schedule sheet: what each gate is to pass, and then what each user is to get."""

from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.water import Case
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.gates import Account, Gate, gates_of, pumps_of
from pysolver.results.reasons import solved_cases
from pysolver.results.water import Plan
from pysolver.sheets.by_period import for_paper, through_the_year
from pysolver.sheets.page import (
    Block,
    Gap,
    Heading,
    Page,
    PageBreak,
    Sentence,
    Table,
    are_alike,
    of_the_district,
    once_where_alike,
)
from pysolver.sheets.rules import intake_blocks
from pysolver.solving.arrays import Array
from pysolver.water.methods.three_methods import Outcome


def _account_rows(account: Account) -> dict[str, Array]:
    return {"award so far": account.owed, "paid so far": account.paid, "balance": account.balance}


def _gate_table(case: Case, gates: list[Gate], k: int, first: str = "Gate") -> Table:
    """Each gate's rate and volume at one level, and what is owed there and paid."""
    settings = case.settings
    seconds = np.array([period.seconds for period in case.periods])
    rows: list[list[Any]] = []
    formats = []
    strong = []
    for gate in gates:
        volumes = {"volume": gate.volumes, "owed": gate.owed, "paid": gate.paid}
        volume = format_for(gate.volumes.ravel())
        name = gate.name
        if seconds.all():
            rates = settings.units.rate.of(gate.volumes * settings.volume_unit / seconds)
            strong.append(len(rows))
            rows.append([name, str(settings.units.rate), *rates[k].tolist(), None])
            formats.append(format_for(rates.ravel()))
            name = ""
        for what, values in volumes.items():
            if values is not None:
                rows.append([name, what, *values[k].tolist(), float(values[k].sum())])
                formats.append(volume)
                name = ""
        for what, values in _account_rows(gate.account).items() if gate.account else ():
            rows.append(["", what, *values[k].tolist(), None])
            formats.append(volume)
    headers = [first, "", *(period.name for period in case.periods), "Total"]
    return Table(headers, rows, formats, by_row=True, strong=strong)


def _gate_blocks(case: Case, outcome: Outcome, caption: str) -> list[Block]:
    """A page for each level, in the first case that has a plan. Each has the caption, so that it stands alone."""
    (which, solved), *others = solved_cases(outcome)
    gates = gates_of(solved.side, solved.point)
    pumps = pumps_of(solved.side, solved.point)
    blocks = list[Block]()
    is_alike = any(
        are_alike(solved.point.schedule, other.point.schedule) and are_alike(solved.side.flow, other.side.flow)
        for _, other in others
    )
    for level in case.levels:
        k = solved.side.network.level_number[level.name]
        where = "both cases" if is_alike else f"the {which} case"
        if blocks:
            blocks += [Sentence(caption, "muted"), Gap()]
        for first, places, what in (
            ("Gate", gates, "what to set at each gate, measured at the river"),
            ("Wells", pumps, "what to pump, measured at the aquifer"),
        ):
            for table in for_paper(_gate_table(case, places, k, first), keys=2) if places else ():
                blocks += [Heading(f"{level.name}: {what}, in {where}"), table]
        blocks.append(PageBreak())
    return blocks


def _across(case: Case, frame: pd.DataFrame, volume: str) -> Table:
    """Lay one level's canals out with the periods across the top, and a total for each case."""
    rows: list[list[Any]] = []
    strong = []
    for which, part in frame.groupby("case", sort=False):
        volumes = part["allocation"].to_numpy().reshape(len(case.periods), -1).T
        names = (f"{user} from {river}" for river, user in part[["river", "crop"]].to_numpy().tolist())
        rows += [
            [name, which, *own.tolist(), float(own.sum())]
            for name, own in zip(names, volumes, strict=False)
            if own.any()
        ]
        strong.append(len(rows))
        rows.append(["All users", which, *volumes.sum(axis=0).tolist(), float(volumes.sum())])
    headers = ["Canal", "Case", *(period.name for period in case.periods), "Total"]
    return Table(headers, rows, [TEXT] * 2 + [volume] * (len(case.periods) + 1), strong=strong)


def _user_blocks(case: Case, plan: Plan) -> list[Block]:
    blocks: list[Block] = []
    for level in case.levels:
        canals = once_where_alike(plan.schedule[plan.schedule["level"] == level.name], ["allocation"])
        heading = Heading(
            f"{level.name}: what reaches each user ({volume_label(case.settings)}). Other canals stay closed."
        )
        tables = for_paper(_across(case, canals, format_for(plan.storage["withdrawn"])), keys=2)
        blocks += [block for table in tables for block in (heading, table)]
    return blocks


def _demand_against_supply(case: Case, supply: pd.DataFrame) -> list[Block]:
    first = supply[supply["case"] == supply["case"].iloc[0]]
    levels = case.levels_by_flow()
    ends = (
        {f"Demand:\n{level.name}": level for level in (levels[0], levels[-1])}
        if case.has_rainfall
        else {"Demand": levels[0]}
    )
    demand = {
        name: first[first["level"] == level.name].groupby("period", sort=False)["demand"].sum().tolist()
        for name, level in ends.items()
    }
    table = through_the_year(case, supply, "supplied", demand, "Demand against supply")
    assert table.chart
    bought = ", purchases included" if case.alternatives else ""
    return [Heading(f"{table.chart.title}{bought} ({table.chart.axis})"), table]


def schedule_page(case: Case, plan: Plan, outcome: Outcome) -> Page:
    year = f" of {case.settings.plan_year}" if case.settings.plan_year else ""
    caption = f"What to release in each period{year}. Volumes are in {volume_label(case.settings)}."
    caption = of_the_district(case.settings, caption)
    if plan.period_supply.empty:
        return Page("Schedule", caption, [Sentence("Neither the bad nor the good case has a plan.", "warning")])
    blocks = [*_gate_blocks(case, outcome, caption), *_user_blocks(case, plan), *intake_blocks(case, plan)]
    return Page("Schedule", caption, [*blocks, *_demand_against_supply(case, plan.period_supply)])
