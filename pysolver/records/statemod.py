"""A monthly time series of StateMod. Its months have no header: a line gives its period, unit and kind of year."""

import re
from collections.abc import Sequence

from pysolver.case.reckoning import GREGORIAN
from pysolver.grids.cells import Cells

_PERIOD = re.compile(r"\s*\d\d?/\s?\d{4}\s*-\s*\d\d?/\s?\d{4}\s+(\S+)\s+(CYR|WYR|IYR)\s*")
FIRST_MONTHS = {"CYR": 1, "WYR": 10, "IYR": 11}
UNITS = {"ACFT": "acre-ft", "AF/M": "acre-ft"}
# The year and the station take so many characters, and then each month.
LABEL_WIDTH = 17
MONTH_WIDTH = 8


def _figures(line: str) -> list[str]:
    """Large figures fill their columns, and then no space sets them apart."""
    if len(words := line[LABEL_WIDTH:].split()) >= 13 or all(len(word) <= MONTH_WIDTH for word in words):
        return words[:12]
    starts = range(LABEL_WIDTH, LABEL_WIDTH + 12 * MONTH_WIDTH, MONTH_WIDTH)
    return [line[start : start + MONTH_WIDTH].strip() for start in starts]


def statemod_grid(lines: Sequence[str]) -> Cells:
    """Rewrite the file as a grid of years by months. It is empty for any other kind of file."""
    filled = {number: line for number, line in enumerate(lines, 1) if line.strip()}
    top = min(filled, default=0)
    if not (found := _PERIOD.fullmatch(filled.pop(top, ""))):
        return {}
    unit = found[1]
    first = FIRST_MONTHS[found[2]]
    months = [*GREGORIAN.months[first - 1 :], *GREGORIAN.months[: first - 1]]
    rows = {top: [f"Year ({UNITS.get(unit, unit)})", "Station", *months]}
    rows |= {number: [line[:4], line[4:LABEL_WIDTH].strip(), *_figures(line)] for number, line in filled.items()}
    return {number: {at: text for at, text in enumerate(row, 1) if text} for number, row in rows.items()}
