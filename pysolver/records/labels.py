"""Columns that tell several series in one table apart, such as a station's name or a parameter's code."""

import re
from collections.abc import Hashable, Mapping

from pysolver.grids.cells import Cells, column_letters
from pysolver.reading.text.names import plain_word
from pysolver.records.series import is_a_figure, text_of

MOST_GROUPS = 50
_NAMES_A_SERIES = re.compile(
    r"(?:station|site|gauge|gage|param(?:eter)?|variable|sensor|river|estacion|ts)(?:id|no|nr|name|number|cd|code)?"
)


def names_a_series(header: str) -> bool:
    return bool(_NAMES_A_SERIES.fullmatch(plain_word(header)))


def label_columns(
    cells: Cells,
    when: Mapping[int, Hashable],
    headers: Mapping[int, str],
    others: set[int],
    has_values_elsewhere: bool = False,
) -> list[int]:
    """Find which of the columns `others` tell series apart. `when` gives each row of values its date.

    A column counts if its header says that it names a series, or if the same dates come again for each of its values.
    """
    rows = list(when)
    values = {at: [text_of(cells[row].get(at)) for row in rows] for at in sorted(others)}
    few = [at for at, texts in values.items() if 1 < len(set(texts)) <= min(MOST_GROUPS, len(rows) / 2) and all(texts)]
    labels = [at for at in few if names_a_series(headers.get(at, ""))]

    def distinct(columns: list[int]) -> int:
        return len(set(zip(when.values(), *(values[at] for at in columns), strict=True)))

    def is_a_code(at: int) -> bool:
        return all(text.isdecimal() or not is_a_figure(text) for text in set(values[at]))

    for at in sorted(filter(is_a_code, few), key=lambda at: any(map(is_a_figure, set(values[at])))):
        repeats = distinct(labels) < 0.9 * len(rows)
        leaves_values = has_values_elsewhere or len(others) > len(labels) + 1
        if repeats and leaves_values and distinct([*labels, at]) > 1.2 * distinct(labels):
            labels.append(at)
    return labels


def groups(cells: Cells, rows: list[int], headers: Mapping[int, str], labels: list[int]) -> dict[str, list[int]]:
    """The rows of each series, by the words that follow its name."""
    found: dict[str, list[int]] = {}
    for row in rows:
        names = (f"{headers.get(at) or column_letters(at)} {text_of(cells[row].get(at))}" for at in labels)
        found.setdefault(f" of {', '.join(names)}" if labels else "", []).append(row)
    return found
