"""The values of carry-over that the adaptive policy worked out."""

from pysolver.case.settings import Settings
from pysolver.results.figures import TEXT, format_for, price_label
from pysolver.sheets.page import Block, Heading, Sentence, Table


def carry_over_blocks(settings: Settings, values: dict[str, list[float]]) -> list[Block]:
    if not values:
        return []
    rows = [[dam, *map(settings.units.priced.per, bands)] for dam, bands in values.items()]
    count = len(rows[0]) - 1
    price = format_for((settings.units.priced.per(bands[0]) for bands in values.values()), 3)
    return [
        Heading(f"The value of carry-over, by how full the reservoir is ({price_label(settings)})"),
        Sentence(
            "Carry-over value is blank, so these come from the record. To override them, type one, even 0.", "muted"
        ),
        Table(
            ["Reservoir", *(f"To {band / count:.0%}" for band in range(1, count + 1))], rows, [TEXT] + [price] * count
        ),
    ]
