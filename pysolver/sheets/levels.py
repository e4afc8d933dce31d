"""The levels made from a record, as shown before they are written."""

from pysolver.results.figures import LEVEL, TEXT, exact_format, format_for
from pysolver.sheets.page import Page, Table
from pysolver.studies.levels import FlowLevels


def levels_page(found: FlowLevels) -> Page:
    volume = format_for(row.flow.high for row in found.flows)
    by_level = [[level.name, level.probability, level.up_to] for level in found.levels]
    bounds = exact_format(level.up_to for level in found.levels)
    levels = Table(["Level", "Probability", "Up to"], by_level, [TEXT, LEVEL, bounds]).without_blank_columns()
    names = ["River", "Level", "Period"][: 2 + found.has_periods]
    rows = [[*[row.river, row.level, row.period][: len(names)], row.flow.low, row.flow.high] for row in found.flows]
    flows = Table([*names, "Flow low", "Flow high"], rows, [TEXT] * len(names) + [volume, volume])
    rain = [(level, period, found.units.depth.of(depth)) for level, period, depth in found.rainfall]
    rainfall = Table(
        ["Level", "Period", f"Rain ({found.units.depth})"], rain, [TEXT, TEXT, format_for(row[2] for row in rain)]
    )
    return Page("Levels from record", "", [levels, flows, *([rainfall] if rain else [])])
