"""What the sheets say of a drought: each Priority's percentage, what is owed, what the dams gain, and the stages."""

import math

import numpy as np
import pandas as pd

from pysolver.case.water import Case
from pysolver.errors import first_few
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.results.rules import CASE_WORDS
from pysolver.results.shares import percent
from pysolver.results.water import Plan
from pysolver.sheets.page import Block, Heading, Sentence, Table
from pysolver.tolerances import NEGLIGIBLE, WORTH_SAYING

SHARE = "0.0%"
MOST_LEVELS = 5
NOT_ANNOUNCED = "The plan knows each season's flows in advance, and does not follow the allocation rule. See Report."
NO_STAGES = "The plan knows each season's flows in advance, so it has no drought stages. Replay shows their effect."


def _by_level(case: Case, first: str, figures: dict[str, pd.DataFrame], column: str, number_format: str) -> Table:
    """A row for each item and a column for each level. The two cases have a row each only where they differ."""
    levels = [level.name for level in case.levels_to_show(MOST_LEVELS)]
    rows = []
    for name, frame in figures.items():
        by_case = {
            CASE_WORDS[str(which)]: part.set_index("level").loc[levels, column].to_numpy(dtype=float)
            for which, part in frame.groupby("case", sort=False)
        }
        if len(by_case) == 2 and np.allclose(by_case["bad"], by_case["good"], 0.0, NEGLIGIBLE, equal_nan=True):
            by_case = {"both": by_case["bad"]}
        for which, values in by_case.items():
            rows.append([name, which, *(None if math.isnan(value) else value for value in values.tolist())])
    return Table([first, "Case", *levels], rows, [TEXT, TEXT] + [number_format] * len(levels))


def _title(case: Case, priority: float) -> str:
    return case.heading_of(None if math.isnan(priority) else priority)


def share_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show the percentage for each Priority at each level, where the district has named any or shares equally."""
    if not case.priorities or plan.shares.empty:
        return []
    shares = plan.shares.astype(dict.fromkeys(("priority", "share", "announce", "lowest", "highest"), float))
    shares["told"] = shares["announce"].fillna(shares["share"])
    shares["title"] = [_title(case, priority) for priority in shares["priority"]]
    by_priority = {str(title): rows for title, rows in shares.groupby("title", sort=False)}
    blocks: list[Block] = [
        Heading("What each Priority gets from the rivers, as a share of its demand"),
        _by_level(case, "Priority", by_priority, "told", SHARE),
    ]
    if case.follows_a_rule:
        blocks.append(Sentence(NOT_ANNOUNCED, "muted"))
    elif equal := first_few(map(case.title_of, case.equal_priorities)):
        blocks.append(
            Sentence(f"These share equally, so their figure is the percentage to announce: {equal}.", "muted")
        )
    uneven = shares[shares["highest"] - shares["lowest"] > 10 * WORTH_SAYING].sort_values("lowest", kind="stable")
    for row in uneven.drop_duplicates("title").to_dict("records"):
        where = f"At flow level {row['level']} in the {CASE_WORDS[row['case']]} case"
        span = f"from {percent(row['lowest'])} to {percent(row['highest'])}"
        blocks.append(
            Sentence(f"{where}, the share of {row['title']} cannot be even: by period it runs {span}.", "muted")
        )
    return blocks


def stage_remark(case: Case) -> list[Block]:
    return [Sentence(NO_STAGES, "muted")] if case.stages else []


def store_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show how much each dam gains or loses in a season."""
    if not case.reservoirs or plan.storage.empty:
        return []
    last = plan.storage[plan.storage["period"] == case.periods[-1].name]
    changes = {
        dam.label: (rows := last[last["river"] == dam.river]).assign(change=rows["storage"] - dam.initial_storage)
        for dam in case.reservoirs
    }
    volume = format_for(dam.capacity for dam in case.reservoirs)
    return [
        Heading(f"Change in storage over a season ({volume_label(case.settings)})"),
        _by_level(case, "Reservoir", changes, "change", volume),
    ]


def owed_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show what is owed at each Required flow in a season, and how much of that is paid."""
    if plan.owed.empty:
        return []
    by_period = plan.owed.assign(paid=plan.owed[["owed", "passed"]].min(axis=1))
    sums = by_period.groupby(["river", "case", "level"], sort=False)[["owed", "paid"]].sum().reset_index()
    figures = {
        f"{river}: {what}": rows.assign(volume=rows[what])
        for river, rows in sums.groupby("river", sort=False)
        for what in ("owed", "paid")
    }
    return [
        Heading(f"The Required flow in a season, and how much of it is delivered ({volume_label(case.settings)})"),
        _by_level(case, "Required flow", figures, "volume", format_for(sums["owed"])),
    ]


def award_blocks(case: Case, plan: Plan) -> list[Block]:
    """Show where each Award stands at the year's end."""
    if plan.awards.empty:
        return []
    at_the_end = plan.awards[plan.awards["period"] == case.periods[-1].name]
    figures = {
        f"{river}: {what}": rows.assign(volume=rows[what])
        for river, rows in at_the_end.groupby("river", sort=False)
        for what in ("owed", "paid", "arrears")
    }
    return [
        Heading(f"The Award at the year's end ({volume_label(case.settings)})"),
        _by_level(case, "Award", figures, "volume", format_for(at_the_end["owed"])),
    ]
