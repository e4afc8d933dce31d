"""Replay's table of each policy's years."""

import numpy as np

from pysolver.operation.replay.all_policies import Replay
from pysolver.operation.replay.history import History
from pysolver.results.figures import TEXT, format_for
from pysolver.sheets.page import Table
from pysolver.solving.arrays import Array


def _columns(history: History) -> dict[str, Array]:
    """For each river, last year's storage + inflow − taken − evaporated − outflow is this year's storage."""
    totals = history.totals
    columns = {f"{user}\ndelivered": got for user, got in history.totals.delivered.items()}
    case = totals.case
    for user in dict.fromkeys(well.crop for well in case.wells):
        columns[f"{user}\nfrom wells"] = totals.from_wells[user]
    for offer in history.bought:
        columns[f"{offer.crop}\nbought"] = totals.bought[offer.crop]
    periods = len(totals.case.periods)
    for river in totals.taken:
        is_an_aquifer = river in case.aquifers
        columns[f"{river}\ninflow"] = totals.inflow[river]
        columns[f"{river}\n{'pumped' if is_an_aquifer else 'withdrawn'}"] = totals.taken[river]
        if river in history.storage and not is_an_aquifer:
            columns[f"{river}\nevaporated"] = totals.evaporated[river]
        columns[f"{river}\noutflow"] = totals.outflow[river]
        if river in history.storage:
            columns[f"{river}\nstorage"] = np.array(history.storage[river][periods - 1 :: periods])
    return columns


def year_table(replay: Replay) -> Table:
    """A row for each policy and year."""
    by_policy = {history.policy.capitalize(): _columns(history) for history in replay.histories}
    rows = [
        [policy, year, *(float(values[at]) for values in columns.values())]
        for policy, columns in by_policy.items()
        for at, year in enumerate(replay.years)
    ]
    first = next(iter(by_policy.values()))
    volume = format_for(float(values.max()) for values in first.values())
    return Table(["Policy", "Year", *first], rows, [TEXT, TEXT] + [volume] * len(first))
