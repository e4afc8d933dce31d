"""The series in a gauge file's dated rows, with the names and units that its headers give them."""

import itertools
import re
from collections.abc import Iterator

from pysolver.grids.cells import Cells, column_letters
from pysolver.reading.text.names import plain_word, split_unit, tidy_cell
from pysolver.records.labels import groups, label_columns
from pysolver.records.series import Series, is_a_figure, text_of
from pysolver.records.stamps import possible_dates
from pysolver.records.units import FLOW_WORDS, gauge_unit_named, unit_in_header
from pysolver.records.year_columns import DAY_WORDS, MONTH_WORDS, YEAR_WORDS, Dated

Headers = dict[int, str]

MOST_HEADER_ROWS = 6
UNIT_WORDS = ("unit", "units", "unitname", "einheit", "unidad", "unite", "unidade")
NOT_FLOWS = frozenset((
    *YEAR_WORDS, *MONTH_WORDS, *DAY_WORDS, "hhmm", "time", "hour", "weekno", "flag", "dataflag", "qualitycode", "slno",
    "interpolationtype", "id", "param", "stationid", "siteno", "sensornumber", "parametercd", "tsid",
))  # fmt: skip
_CODE_OF_A_SERIES = re.compile(r"(?:station|site|param(?:eter)?|statistic)(?:id|no|nr|number|cd|code)")
# USGS ends a header with the parameter, of which 00060 is the flow, and for daily values the statistic.
_USGS_CODED = re.compile(r".*_\d{5}(_cd)?")
_USGS_FLOW = re.compile(r".*_00060(_00003)?")


def _header_rows(cells: Cells, dated: Dated, columns: set[int]) -> list[Headers]:
    """The rows of headers just above the values, nearest first."""
    first = min(dated.dates)
    rows = []
    for row in itertools.islice((row for row in reversed(cells) if row < first), MOST_HEADER_ROWS):
        texts = {at: text_of(cell) for at, cell in cells[row].items()}
        if not texts.keys() & columns or any(possible_dates(text) and not text.isdecimal() for text in texts.values()):
            break
        if not all(re.fullmatch(r"\d+[sdn]", text) for text in texts.values()):  # RDB's row of column widths
            rows.append(texts)
    return rows


def _counts_rows(cells: Cells, rows: list[int], column: int) -> bool:
    texts = [text_of(cells[row].get(column)) for row in rows]
    return all(map(str.isdecimal, texts)) and all(int(b) > int(a) for a, b in itertools.pairwise(texts))


def _is_one_short(cells: Cells, dated: Dated, header: Headers) -> bool:
    """R writes no header above its row names."""
    rows = list(dated.dates)
    word = plain_word(split_unit(header.get(1, ""))[0])
    if 1 not in header or max(header) != max(max(cells[row]) for row in rows) - 1:
        return False
    if dated.columns[0] == 1:
        return word in (*FLOW_WORDS, "stage", "level", "rain")
    return word in DAY_WORDS or _counts_rows(cells, rows, 1)


def _as_unit(text: str) -> str | None:
    name, bracketed = split_unit(text)
    return gauge_unit_named(text if name else bracketed)


def _is_of_units(row: Headers) -> bool:
    return any(_as_unit(text) or not split_unit(text)[0] for text in row.values()) and all(
        not all(split_unit(text)) for text in row.values()
    )


def _stated_unit(cells: Cells, dated: Dated, rows: list[int], header: Headers) -> str | None:
    """Find the unit in a column of units, or in a note such as "Unit: m³/s"."""
    in_column = [at for at, name in header.items() if plain_word(name) in UNIT_WORDS]
    texts = {text_of(cells[row].get(at)) for at in in_column for row in rows}
    for row in itertools.takewhile(lambda row: row < min(dated.dates) and not in_column, cells):
        parts = [part for cell in cells[row].values() for part in text_of(cell).split(":") if part.strip()]
        texts |= {unit for word, unit in itertools.pairwise(parts) if plain_word(word) in UNIT_WORDS}
    return gauge_unit_named(texts.pop()) if len(texts) == 1 else None


def _has_numbers(cells: Cells, rows: list[int], column: int) -> bool:
    found = (cell for row in rows if is_a_figure(cell := tidy_cell(cells[row].get(column))))
    texts = [text_of(cell) for cell in itertools.islice(found, 20)]
    return bool(texts) and not all(map(possible_dates, texts))


def _flow_columns(cells: Cells, dated: Dated, columns: set[int], header: Headers, is_usgs: bool) -> list[int]:
    rows = list(dated.dates)

    def may_be_flow(at: int) -> bool:
        name = header.get(at, "")
        if is_usgs and _USGS_CODED.fullmatch(name):
            return bool(_USGS_FLOW.fullmatch(name))
        if not name and at < dated.columns[0] and len(columns) > 1:
            return not _counts_rows(cells, rows, at) and len({cells[row].get(at) for row in rows}) > 1
        return plain_word(name) not in NOT_FLOWS and not _CODE_OF_A_SERIES.fullmatch(plain_word(name))

    return [at for at in sorted(columns) if may_be_flow(at) and _has_numbers(cells, rows, at)]


def series_in(sheet: str, cells: Cells, dated: Dated) -> Iterator[Series]:
    """Find each column of numbers beside the dates."""
    columns = {at for row in dated.dates for at in cells[row]} - set(dated.columns)
    above = _header_rows(cells, dated, columns)
    remarks = list(dated.remarks)
    units = above.pop(0) if len(above) > 1 and _is_of_units(above[0]) else {}
    if above and _is_one_short(cells, dated, above[0]):
        above = [{at + 1: text for at, text in above[0].items()}]
        remarks.append(("a header that is one cell short", "it is taken to start in the second column"))
    named = (
        row for row in reversed(above) if "name" in row.get(dated.columns[0], "").casefold() and row.keys() >= columns
    )
    header = next(named if units else iter(()), above[0] if above else {})
    words = set(map(plain_word, header.values()))
    is_usgs = "agencycd" in words
    is_grdc = {"yyyymmdd", "hhmm"} <= words
    when = {row: (date, dated.periods.get(row)) for row, date in dated.dates.items()}
    labels = label_columns(cells, when, header, columns)
    flows = _flow_columns(cells, dated, columns - set(labels), header, is_usgs)
    unused = [at for at in sorted(columns - {*flows, *labels}) if _has_numbers(cells, list(dated.dates), at)]
    for (group, rows), column in itertools.product(groups(cells, list(when), header, labels).items(), flows):
        name = header.get(column) or column_letters(column)
        under = _as_unit(units.get(column, ""))
        fixed = "m3/s" if is_grdc else "cfs" if is_usgs and _USGS_FLOW.fullmatch(name) else None
        if under:
            name += f" ({under})"
        unit = fixed or unit_in_header(name) or (_stated_unit(cells, dated, rows, header) if len(flows) == 1 else None)
        others = [row[column] for row in above if column in row and len(flows) > 1]
        series = Series(name + group, sheet, unit, bool(fixed), other_names=[name, *others], remarks=remarks)
        series.titles = list(filter(None, (header.get(column), units.get(column))))
        series.if_water_months = [dated.if_water_months.get(row, "") for row in rows if dated.if_water_months]
        series.ruled_out = [header.get(at) or f"column {column_letters(at)}" for at in unused]
        series.periods = [dated.periods[row] for row in rows if dated.periods]
        for row in rows:
            series.add(dated.dates[row], row, dated.columns[0], column, cells[row].get(column))
        yield series
