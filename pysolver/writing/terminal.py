"""A page as plain text."""

import itertools

from pysolver.results.figures import TEXT, shown
from pysolver.sheets.page import WARNINGS_HEADING, EndOfPrint, Heading, Page, Sentence, Table
from pysolver.writing.lines import wrapped

MOST_ROWS = 60
WIDTH = 110


def _room(widths: list[int], columns: list[int]) -> int:
    return sum(widths[column] + 2 for column in columns) - 2


def _table_lines(table: Table) -> list[str]:
    """Lay a table out as lines of text."""
    rows = table.rows[:MOST_ROWS]
    texts = [
        [shown(value, table.format_at(number, column)) for column, value in enumerate(row)]
        for number, row in enumerate(rows)
    ]
    headers = list(itertools.zip_longest(*(header.split("\n") for header in table.headers), fillvalue=""))
    widths = [max(map(len, column)) for column in zip(*headers, *texts, strict=True)]
    for label, columns in table.groups:
        widths[columns[0]] += max(0, len(label) - _room(widths, columns))
    upper = "  ".join(label.rjust(_room(widths, columns)) for label, columns in table.groups)
    to_the_left = [column == 0 or (not table.by_row and table.formats[column] == TEXT) for column in range(len(widths))]
    lines = [upper.rstrip()] if upper else []
    lines += [
        "  ".join(
            text.ljust(width) if is_text else text.rjust(width)
            for text, width, is_text in zip(row, widths, to_the_left, strict=True)
        ).rstrip()
        for row in [*headers, *texts]
    ]
    if len(table.rows) > len(rows):
        lines.append(f"… and {len(table.rows) - len(rows)} more rows")
    return [*lines, ""]


def page_text(page: Page) -> str:
    """Lay a page out as text. Warnings are left out: they go to standard error."""
    lines = [page.name, "=" * len(page.name)]
    for block in itertools.takewhile(lambda block: block != EndOfPrint(), page.blocks):
        if isinstance(block, Table):
            lines += _table_lines(block)
        elif isinstance(block, Heading) and block != WARNINGS_HEADING:
            lines += ["", block.text] if lines[-1] else [block.text]
        elif isinstance(block, Sentence) and block.tone != "warning":
            lines += wrapped(block.text, WIDTH)
    return "\n".join(lines).rstrip()
