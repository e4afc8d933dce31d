"""What users receive in the bad and the good case, who goes short, and why. River water and purchases stand apart."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from pysolver.case.water import Case, Level
from pysolver.errors import first_few
from pysolver.results.figures import format_for, volume_label
from pysolver.results.water import Plan
from pysolver.sheets.intervals import at_level
from pysolver.sheets.page import CASES, Block, Chart, Heading, Sentence, Table, TableColumn, cases_in, table_from
from pysolver.tolerances import NEGLIGIBLE

MOST_NAMED = 4
ABOUT_THE_RELIEF = "Shortage removed is the most by which a season's shortage falls if that constraint is lifted."


def cases_with_a_plan(plan: Plan) -> list[str]:
    return [name for name, earned in zip(("bad", "good"), plan.case_benefits, strict=True) if earned is not None]


def receipts(case: Case, which: str) -> dict[str, str]:
    """The columns of `Plan.supply` that make up a user's demand in one case, with their headers."""
    bought = {f"purchase_{which}": "Bought"} if case.alternatives else {}
    wells = {f"wells_{which}": "From wells"} if case.wells else {}
    return {f"allocation_{which}": "From rivers", **wells, **bought, f"unmet_{which}": "Unmet"}


def supply_table(case: Case, plan: Plan, level: Level) -> Table:
    """Show what each user receives and lacks at one flow level, with a chart of the first case that has a plan."""
    rows = at_level(plan.supply, level)
    volume = format_for(plan.supply["target"])
    names = cases_with_a_plan(plan)
    labels = {which: f"{which.capitalize()} case" for which in names}
    if (
        len(names) == 2
        and len(cases_in(rows, ["allocation", "purchase", "unmet", *(["wells"] if case.wells else [])])) == 1
    ):
        labels = {"bad": "Both cases"}
    columns = [TableColumn(case.user_word.capitalize(), rows["crop"].tolist())]
    for which, label in labels.items():
        columns += [
            TableColumn(header, rows[name].tolist(), volume, label) for name, header in receipts(case, which).items()
        ]
    columns.append(TableColumn("Demand", rows["needed"].tolist(), volume))
    if not names:
        return table_from(columns)
    title = f"Flow level {level.name}, {labels[names[0]].lower()}: what each {case.user_word} receives"
    chart = Chart("stacked", title, volume_label(case.settings), series=len(receipts(case, names[0])))
    return replace(table_from(columns), chart=chart)


def _share_in_words(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _shortages(case: Case, supply: pd.DataFrame, which: str) -> str:
    """Name who goes short, by how much and where: seniors first, and then those who lack most on average."""
    priority = {user.name: math.inf if user.priority is None else user.priority for user in case.users}
    short = supply[supply[f"unmet_{which}"] > 0]
    shares: dict[str, dict[str, float]] = {}
    for name, level, unmet, needed in short[["crop", "level", f"unmet_{which}", "needed"]].to_numpy().tolist():
        shares.setdefault(name, {})[level] = unmet / needed

    def in_words(name: str) -> str:
        sizes = set(map(_share_in_words, shares[name].values()))
        size = f"{'up to ' if len(sizes) > 1 else ''}{_share_in_words(max(shares[name].values()))}"
        if len(case.levels) == 1:
            return f"{name} by {size}"
        where = "every flow level" if len(shares[name]) == len(case.levels) else first_few(shares[name], 3)
        return f"{name} by {size} (at {where})"

    def mean_share(name: str) -> float:
        return round(sum(level.probability * shares[name].get(level.name, 0.0) for level in case.levels), 6)

    names = sorted(shares, key=lambda name: (priority[name], -mean_share(name)))
    return first_few(map(in_words, names), MOST_NAMED)


def who_goes_short(case: Case, plan: Plan) -> list[str]:
    """Say who goes short at any flow level, in each case."""
    even = " even after purchases" if case.alternatives else ""
    outlooks = dict.fromkeys(("the bad case", "the good case"), "there is no plan, as the warnings explain")
    for which in cases_with_a_plan(plan):
        short = _shortages(case, plan.supply, which)
        outlooks[f"the {which} case"] = f"these {case.user_word}s go short{even}: {short}"
        if not short:
            outlooks[f"the {which} case"] = f"no {case.user_word} goes short{' after purchases' if even else ''}"
    if len(set(outlooks.values())) == 1:
        outlooks = {"both the bad and the good case": outlooks["the bad case"]}
    return [f"In {where}, {outlook}." for where, outlook in outlooks.items()]


def block_remark(case: Case, plan: Plan) -> list[Block]:
    """Explain each crop that goes shorter where things go better, and buys a block only where they go worse."""
    by_flow = case.levels_by_flow()
    driest = by_flow[0]
    wettest = by_flow[-1]
    in_wetter_years = [((driest, end), (wettest, end)) for end in CASES]
    in_the_good_case = [((level, "_bad"), (level, "_good")) for level in case.levels]
    is_block = np.array([offer.take_or_pay > 0 for offer in case.alternatives], dtype=bool)
    buyers = np.array([offer.crop for offer in case.alternatives], dtype=object)
    if not is_block.any():
        return []

    def buys(level: Level, end: str) -> np.ndarray:
        return np.asarray(at_level(plan.purchases, level)[f"volume{end}"].to_numpy() > 0)

    def unmet(level: Level, end: str) -> np.ndarray:
        return np.asarray(at_level(plan.supply, level)[f"unmet{end}"].to_numpy())

    for where, pairs in {"In wetter years": in_wetter_years, "In the good case": in_the_good_case}.items():
        names: list[str] = []
        for worse, better in pairs:
            gave_up_a_block = set(buyers[is_block & buys(*worse) & ~buys(*better)])
            goes_shorter = zip(case.users, unmet(*better) > unmet(*worse) + NEGLIGIBLE, strict=True)
            names += [user.name for user, is_odd in goes_shorter if is_odd and user.name in gave_up_a_block]
        if names:
            text = f"{where} a block is not worth its cost for {first_few(names)}, so a shortage is accepted instead."
            return [Sentence(f"Water is bought in whole blocks. {text}", "muted")]
    return []


def constraint_blocks(case: Case, plan: Plan) -> list[Block]:
    """Tabulate what keeps water from the users who go short."""
    if not (found := plan.constraints):
        return []
    reliefs = [constraint.relief for constraint in found]
    columns = [
        TableColumn("Constraint", [constraint.name for constraint in found]),
        TableColumn("Affects", [constraint.users for constraint in found]),
        TableColumn("Flow levels", [f"{constraint.levels}, {constraint.case} case" for constraint in found]),
    ]
    remarks = [constraint.remark for constraint in found if constraint.remark]
    heading = "What limits supply"
    if any(reliefs):
        columns.append(TableColumn("Shortage\nremoved", reliefs, format_for(reliefs, 3)))
        heading += f" ({volume_label(case.settings)})"
        remarks.insert(0, ABOUT_THE_RELIEF + ("" if all(reliefs) else " A blank means that lifting it was not tried."))
    table = replace(table_from(columns), runs_on=True)
    return [Heading(heading), table, *(Sentence(text, "muted") for text in dict.fromkeys(remarks))]
