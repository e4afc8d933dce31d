"""The rows that the model's parts add to a sheet."""

from collections.abc import Mapping, Sequence

from pysolver.case.settings import Settings
from pysolver.results.figures import TEXT, format_for, in_currency, money_format, volume_label
from pysolver.sheets.page import Block, Heading, Table
from pysolver.water.answers.results import ResultRow


def other_heading(is_money: bool, settings: Settings) -> str:
    return (
        f"Other costs and earnings{in_currency(settings)}" if is_money else f"Other volumes ({volume_label(settings)})"
    )


def part_blocks(rows: Sequence[ResultRow], columns: Mapping[str, int], settings: Settings) -> list[Block]:
    """Make a table of the volumes and one of the money. `columns` gives the level under each header."""
    blocks: list[Block] = []
    for is_money, format_of in ((False, format_for), (True, money_format)):
        shown = {row.label: row.values[list(columns.values())] for row in rows if row.is_money == is_money}
        cells = [[label, *values.tolist()] for label, values in shown.items() if values.any()]
        if cells:
            code = format_of(value for values in shown.values() for value in values)
            blocks.append(Heading(other_heading(is_money, settings)))
            blocks.append(Table(["Item", *columns], cells, [TEXT] + [code] * len(columns)))
    return blocks
