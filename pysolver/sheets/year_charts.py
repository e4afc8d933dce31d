"""Charts of an aquifer's level and a river's outflow, year by year, with a line for each policy or option."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from pysolver.case.rules import AWARD, REQUIRED_FLOW
from pysolver.case.water import Case
from pysolver.operation.replay.history import History
from pysolver.results.figures import TEXT, format_for, volume_label
from pysolver.sheets.page import Chart, Table
from pysolver.solving.arrays import Array

MOST_MARKED_YEARS = 30
MOST_OF_A_KIND = 3


def kind_of_line(years: Sequence[str]) -> Literal["line", "long line"]:
    return "line" if len(years) <= MOST_MARKED_YEARS else "long line"


class YearCharts:
    """Draws some histories of one district. An option may have a Volume unit of its own, so all take that of `case`."""

    def __init__(self, case: Case, years: Sequence[str], histories: Mapping[str, History]) -> None:
        self.case = case
        self.years = years
        self.histories = histories

    def _chart(self, title: str, volumes: Sequence[Array]) -> tuple[Chart, Table]:
        sizes = (history.totals.case.settings.volume_unit for history in self.histories.values())
        columns = [
            (own * size / self.case.settings.volume_unit).tolist() for own, size in zip(volumes, sizes, strict=True)
        ]
        formats = [TEXT] + [format_for(map(max, columns))] * len(columns)
        table = Table(["Year", *self.histories], list(zip(self.years, *columns, strict=True)), formats)
        return Chart(kind_of_line(self.years), title, volume_label(self.case.settings), len(columns)), table

    def aquifer_levels(self) -> list[tuple[Chart, Table]]:
        count = len(self.case.periods)
        aquifers = [row for row in self.case.reservoirs if row.is_aquifer]
        return [
            self._chart(
                f"{aquifer.label}: storage at each year's end",
                [np.array(history.storage[aquifer.river][count - 1 :: count]) for history in self.histories.values()],
            )
            for aquifer in aquifers[:MOST_OF_A_KIND]
        ]

    def outflows(self) -> list[tuple[Chart, Table]]:
        """Draw the rivers that owe water downstream. If none does, draw those that leave the district."""
        case = self.case
        owing = {rule.river for rule in case.rules if rule.name in (REQUIRED_FLOW, AWARD)}
        leaving = {river.name for river in case.rivers if not river.flows_into and river.name not in case.aquifers}
        rivers = [river.name for river in case.rivers if river.name in (owing or leaving)] if case.is_district else []
        by_river = {river: [history.totals.outflow[river] for history in self.histories.values()] for river in rivers}
        flowing = [river for river in rivers if np.any(by_river[river])]
        return [self._chart(f"{river}: outflow in each year", by_river[river]) for river in flowing[:MOST_OF_A_KIND]]
