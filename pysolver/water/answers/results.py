"""The rows that the parts add to the results."""

from typing import NamedTuple

from pysolver.solving.arrays import Array
from pysolver.water.answers.decision import Decision
from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side


class ResultRow(NamedTuple):
    """A volume for each level, or a sum of money in the model's terms: a price times a volume."""

    label: str
    values: Array
    is_money: bool = False


def result_rows(side: Side, decision: Decision) -> list[ResultRow]:
    """Gather every part's rows, with money in the currency."""
    unit = side.network.case.settings.volume_unit
    rows = (row for results in of_each_part("results") for row in results(side, decision))
    return [row._replace(values=row.values * unit) if row.is_money else row for row in rows]
