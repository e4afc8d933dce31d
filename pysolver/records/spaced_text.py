"""Text whose columns are parted by spaces. A blank there must not let the next column slide into its place."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from pysolver.grids.cells import Cells
from pysolver.reading.text.months import month_named
from pysolver.records.series import is_a_figure

# A unit in brackets stays with the word before it.
_WORD = re.compile(r"\S+(?: +[(\[][^)\]]*[)\]])?")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{8}")
# A year and its months.
GRID_WIDTH = 13


class Word(NamedTuple):
    """A run of characters in a line, and where it stands."""

    start: int
    end: int
    text: str

    @property
    def point(self) -> int:
        """Where its decimal mark is, or would be."""
        return self.start + len(re.split("[.,]", self.text)[0])


class SpacedText(NamedTuple):
    """The cells of a text whose columns are set apart by spaces.

    In the rows `in_doubt` something is missing, and nothing shows what.
    """

    cells: Cells
    in_doubt: set[int]


Line = list[Word]


def _columns(lines: Sequence[Line]) -> list[range]:
    """The stretches of a line that some word covers."""
    columns: list[range] = []
    for start, end in sorted({word[:2] for line in lines for word in line}):
        if columns and start <= columns[-1].stop:
            columns[-1] = range(columns[-1].start, max(columns[-1].stop, end))
        else:
            columns.append(range(start, end))
    return columns


def _placed(line: Line, columns: list[range]) -> dict[int, Word] | None:
    """Place a line's words by column, from 1. None unless each word stands in one column, and has that to itself."""
    places = [
        [number for number, column in enumerate(columns, 1) if word.start < column.stop and column.start < word.end]
        for word in line
    ]
    if any(len(found) != 1 for found in places) or len({found[0] for found in places}) < len(line):
        return None
    return {found[0]: word for found, word in zip(places, line, strict=True)}


def _aligned(lines: dict[int, Line]) -> dict[int, dict[int, Word]] | None:
    """Place every line's words by column.

    None unless spaces pad the columns, and the words of each share an edge or their decimal mark.
    """
    columns = _columns(list(lines.values()))
    rows = {}
    for number, line in lines.items():
        if (placed := _placed(line, columns)) is None:
            return None
        rows[number] = placed
    for column in range(1, len(columns) + 1):
        words = [row[column] for row in rows.values() if column in row and is_a_figure(row[column].text)]
        if all(len({getattr(word, edge) for word in words}) > 1 for edge in ("start", "end", "point")):
            return None
    is_padded = any(
        after.start > before.end + 1 for line in lines.values() for before, after in itertools.pairwise(line)
    )
    return rows if is_padded else None


def _is_data(line: Line) -> bool:
    if re.match(r"[-+]?\d", line[0].text) or any(_DATE.match(word.text) for word in line):
        return True
    return 2 * sum(is_a_figure(word.text) for word in line) >= len(line) > 2


def _header_of_a_grid(lines: dict[int, Line], first_data: int) -> dict[int, Line]:
    """The line of months just above the data, and any that follow it."""
    above = [number for number in lines if number < first_data][-3:]
    names_months = (sum(bool(month_named(word.text[:3])) for word in lines[number]) >= 6 for number in above)
    start = next(itertools.compress(above, names_months), first_data)
    return {number: lines[number] for number in above if number >= start}


def _in_doubt(data: dict[int, Line], width: int) -> set[int]:
    """Find the rows that are short and end in a number, where a number could also stand further right."""
    last_number = max(
        (at for line in data.values() for at, word in enumerate(line, 1) if is_a_figure(word.text)), default=0
    )
    return {
        number for number, line in data.items() if len(line) < max(width, last_number) and is_a_figure(line[-1].text)
    }


def spaced_text(texts: Sequence[str]) -> SpacedText:
    """Split text whose columns are set apart by spaces."""
    found = ([Word(*word.span(), word[0].strip('"')) for word in _WORD.finditer(text.expandtabs())] for text in texts)
    lines = {number: line for number, line in enumerate(found, 1) if line}
    cells: Cells = {number: {at: word.text for at, word in enumerate(line, 1)} for number, line in lines.items()}
    data = {number: line for number, line in lines.items() if _is_data(line)}
    data = _without_notes(list(lines), data)
    header = _header_of_a_grid(lines, min(data, default=0))
    if len({len(line) for line in (header | data).values()}) <= 1:
        return SpacedText(cells, set())
    if rows := _aligned(header | data) or (None if _lacks_a_column(header, data) else _aligned(data)):
        cells.update({number: {at: word.text for at, word in row.items()} for number, row in rows.items()})
        return SpacedText(cells, set())
    return SpacedText(cells, _in_doubt(data, min(GRID_WIDTH, max(map(len, header.values()), default=0))))


def _lacks_a_column(header: dict[int, Line], data: dict[int, Line]) -> bool:
    return any(len(line) > len(_columns(list(data.values()))) for line in header.values())


def _without_notes(numbers: list[int], data: dict[int, Line]) -> dict[int, Line]:
    """A note above the table may start with a figure too. The table starts with the first long run of such lines."""
    runs = [list(run) for is_data, run in itertools.groupby(numbers, data.__contains__) if is_data]
    longest = max(map(len, runs), default=0)
    first = next((run[0] for run in runs if 4 * len(run) >= longest), 0)
    return {number: line for number, line in data.items() if number >= first}
