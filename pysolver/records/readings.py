"""A series' cells as numbers, with NaN for each gap. Every code that is taken for one is named in a warning."""

import re
from collections import Counter

import numpy as np

from pysolver.grids.cells import Cell, Unusable
from pysolver.reading.faults import Faults
from pysolver.reading.tables.rows import is_flag
from pysolver.reading.text.names import as_text, described, word_key
from pysolver.reading.text.numbers import Notation, UnreadableError, parse_number
from pysolver.records.questions import UnsettledError
from pysolver.records.record import reading_of
from pysolver.records.series import WITH_A_SLASH, Series
from pysolver.solving.arrays import Array

DECIMAL_MARKS = {"point": Notation(True, False), "comma": Notation(False, True), "slash": Notation(True, False)}
NO_FLOW = ("dry", "zfl", "noflow", "nil", "seco", "trocken")
# How many times the size of all other values a code is: any value, and one that is negative or all nines.
FAR_ABOVE = 1000
FAR_OFF = 10
MOST_CODES = 3


def _notation(series: Series, decimal: str) -> Notation:
    if series.is_fixed or decimal:
        return DECIMAL_MARKS.get(decimal, Notation())
    texts = [cell for cell in series.cells if isinstance(cell, str)]
    notation = Notation.shown_by(((text, False) for text in texts), series.semicolons)
    notation = notation or Notation(point=None if series.semicolons else True)
    for cell, place in zip(series.cells, series.places, strict=True):
        found = re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}", cell) if isinstance(cell, str) else None
        if found and (notation.point if found[1] == "." else notation.comma) is None:
            question = f'numbers such as {cell}, in which "{found[1]}" could mark decimals or group thousands'
            raise UnsettledError(place, question, "decimal", ("point", "comma"))
    return notation


def _without_slashes(series: Series, decimal: str) -> list[Cell]:
    """34/3 could be a fraction, a date or two readings, so it is 34.3 only if the user says so."""
    cells = list(series.cells)
    for at, cell in enumerate(cells):
        if isinstance(cell, str) and (found := WITH_A_SLASH.fullmatch(cell)):
            if not decimal:
                question = f'numbers such as {cell}, in which "/" could mark decimals'
                raise UnsettledError(series.places[at], question, "decimal", DECIMAL_MARKS)
            cells[at] = f"{found[1]}.{found[2]}" if decimal == "slash" else cell
    return cells


def _far_from_the_rest(values: list[float]) -> list[float]:
    """Pick the values that lie so far from the others that they may be codes. `values` all differ."""
    by_size = sorted(values, key=abs, reverse=True)
    for count in range(min(MOST_CODES, len(by_size) - 1), 0, -1):
        rest = abs(by_size[count])
        if rest and all(
            abs(value) >= rest * (FAR_OFF if value < 0 or re.fullmatch(r"9{3,}\.[09]+", str(value)) else FAR_ABOVE)
            for value in by_size[:count]
        ):
            # Two floods in a dry river's trickle are not two codes.
            return by_size[:count] if count == 1 or len(by_size) > 4 * count else []
    return []


def _codes(values: Array) -> list[float]:
    counts = Counter(values[~np.isnan(values)].tolist())
    codes = [value for value in counts if np.isnan(reading_of(value))]
    codes += _far_from_the_rest([value for value in counts if value not in codes])
    # No computed inflow dips further below 0 than the largest flood rises above it, and by a round figure at that.
    flood = max((value for value in counts if value not in codes), default=0.0)
    codes += [value for value in counts if value < -max(flood, 10) and value.is_integer() and value not in codes]
    negative = Counter({value: count for value, count in counts.items() if value < 0 and value not in codes})
    # Computed inflows dip below 0 by amounts that differ.
    for value, count in negative.most_common(1):
        if count == negative.total() > 1 or count >= max(10, 0.8 * negative.total()):
            codes.append(value)
    return codes


def readings(series: Series, decimal: str, faults: Faults) -> Array:
    """Read a series' cells as numbers, with NaN for a gap."""
    notation = _notation(series, decimal)
    values = np.full(len(series.cells), np.nan)
    dry = []
    for at, cell in enumerate(_without_slashes(series, decimal)):
        try:
            if cell is None or is_flag(cell):
                if isinstance(cell, str) and word_key(cell) in NO_FLOW:
                    dry.append(at)
            elif isinstance(cell, Unusable):
                raise UnreadableError("one number")
            else:
                values[at] = parse_number(cell, notation)
        except UnreadableError as error:
            faults.error(series.places[at], described(cell), str(error))

    def warn(where: list[int], what: str, done: str) -> None:
        faults.warn(series.places[where[0]], what + (f", {len(where):,} times" if len(where) > 1 else ""), done)

    for code in _codes(values):
        warn(np.flatnonzero(values == code).tolist(), f"the value {as_text(code)}", "it is taken as a code for a gap")
        values[values == code] = np.nan
    if dry:
        warn(dry, described(series.cells[dry[0]]), "it is taken as no flow")
        values[dry] = 0.0
    return values
