"""A page is a title and a run of blocks: headings, sentences, and tables with their charts."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pysolver.case.settings import Settings
from pysolver.results.figures import TEXT, is_blank, with_its_sign
from pysolver.results.rules import CASE_WORDS
from pysolver.tolerances import NEGLIGIBLE

ENDS = {"_low": "\nlower", "_high": "\nupper"}
CASES = {"_bad": "\nbad case", "_good": "\ngood case"}
BOTH_CASES = {"_bad": "\nboth cases"}
ABOUT_THE_CASES = "The bad case takes the worst end of every range, and the good case takes the best end."


@dataclass(frozen=True)
class Heading:
    """A title within a page."""

    text: str


@dataclass(frozen=True)
class Sentence:
    """A paragraph of a page."""

    text: str
    tone: Literal["plain", "muted", "warning"] = "plain"


@dataclass(frozen=True)
class Chart:
    """Plots the `series` columns that follow the table's first `labels` columns, against those.

    For curves and points, the first column holds numbers, and `x_axis` is their title.
    """

    kind: Literal["column", "stacked", "line", "long line", "curves", "points"]
    title: str
    axis: str
    series: int
    labels: int = 1
    x_axis: str = ""


@dataclass(frozen=True)
class Table:
    """A table of a page. `formats` holds an Excel number format for each column, or with `by_row` for each row.

    `strong` rows stand out, as a total does. The columns of `changes` show their sign. `above` is a second header
    row, in which neighbouring columns with the same text share one label. A table that `runs_on` holds long texts,
    which spread over several of the page's columns, so that they widen none for the other tables.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str]
    chart: Chart | None = None
    by_row: bool = False
    has_total: bool = False
    strong: Collection[int] = ()
    changes: Collection[int] = ()
    above: Sequence[str] = ()
    runs_on: bool = False

    def format_at(self, row: int, column: int) -> str:
        code = self.formats[row if self.by_row else column]
        return with_its_sign(code) if column in self.changes and code != TEXT else code

    def is_strong(self, row: int) -> bool:
        return row in self.strong or (self.has_total and row == len(self.rows) - 1)

    @property
    def groups(self) -> list[tuple[str, list[int]]]:
        """Each label of the upper header row, with the columns under it."""
        runs = itertools.groupby(range(len(self.above)), self.above.__getitem__)
        return [(label, list(columns)) for label, columns in runs]

    def with_columns(self, kept: Sequence[int]) -> "Table":
        return replace(
            self,
            headers=[self.headers[at] for at in kept],
            rows=[[row[at] for at in kept] for row in self.rows],
            formats=self.formats if self.by_row else [self.formats[at] for at in kept],
            changes=[new for new, old in enumerate(kept) if old in self.changes],
            above=[self.above[at] for at in kept] if self.above else (),
        )

    def without_blank_columns(self) -> "Table":
        columns = range(len(self.headers))
        return self.with_columns([at for at in columns if not all(is_blank(row[at]) for row in self.rows)])

    def _belongs_to_the_last(self, column: int) -> bool:
        shares_a_label = bool(self.above) and self.above[column] == self.above[column - 1] != ""
        return shares_a_label or column in self.changes

    def in_parts(self, keys: int, most: int) -> list["Table"]:
        """Cut a table that is too wide for paper. Each part repeats its first `keys` columns, and has `most` others."""
        bundles: list[list[int]] = []
        for column in range(keys, len(self.headers)):
            if bundles and self._belongs_to_the_last(column):
                bundles[-1].append(column)
            else:
                bundles.append([column])
        parts: list[list[int]] = []
        for bundle in bundles:
            if parts and len(parts[-1]) + len(bundle) <= most:
                parts[-1] += bundle
            else:
                parts.append(bundle)
        return [self.with_columns([*range(keys), *part]) for part in parts] if len(parts) > 1 else [self]


class TableColumn(NamedTuple):
    """One column of a table, with the label that stands `above` its header."""

    header: str
    values: Sequence[Any]
    number_format: str = TEXT
    above: str = ""

    def summed(self) -> "TableColumn":
        """Add a total at its foot. A column that has only blanks gets a blank."""
        known = [value for value in self.values if not is_blank(value)]
        return self._replace(values=[*self.values, sum(known) if known else None])


def table_from(columns: Sequence[TableColumn], total: str = "") -> Table:
    """Put columns side by side. With a label for the `total`, each column of numbers is summed in a last row."""
    if total:
        first = columns[0]._replace(values=[*columns[0].values, total])
        others = (
            column._replace(values=[*column.values, None]) if column.number_format == TEXT else column.summed()
            for column in columns[1:]
        )
        columns = [first, *others]
    above = [column.above for column in columns]
    return Table(
        headers=[column.header for column in columns],
        rows=list(zip(*(column.values for column in columns), strict=True)),
        formats=[column.number_format for column in columns],
        has_total=bool(total),
        above=above if any(above) else (),
    )


@dataclass(frozen=True)
class ChartOf:
    """The chart of a long table that stands further down the page."""

    table: Table
    chart: Chart


@dataclass(frozen=True)
class Tile:
    """One cell of a diagram."""

    kind: Literal[
        "header", "volume header", "water", "river", "dam", "aquifer", "intake", "arrow", "crop", "volume", "note"
    ]
    value: str | float = ""


@dataclass(frozen=True)
class Diagram:
    """A picture made of cells. It is the only wide block on its page."""

    rows: Sequence[Sequence[Tile]]
    number_format: str


@dataclass(frozen=True)
class PageBreak:
    """What follows is printed on a new sheet of paper."""


@dataclass(frozen=True)
class Gap:
    """An empty row, which keeps what is on either side of it on one sheet of paper."""


@dataclass(frozen=True)
class EndOfPrint:
    """What follows is for the screen alone."""


Block = Heading | Sentence | Table | ChartOf | Diagram | PageBreak | Gap | EndOfPrint


@dataclass(frozen=True)
class Page:
    """What one result sheet says."""

    name: str
    caption: str
    blocks: list[Block] = field(default_factory=list)
    is_detail: bool = False  # It does not come out of hiding by itself.
    is_optional: bool = False  # A protected workbook that lacks its sheet is solved without it.
    is_always_current: bool = False  # Every command writes it and shows it, so it is never marked out of date.
    title: str = ""  # of a page that is handed on. It heads the paper, which leaves out the lines that are ours.
    most_sheets: int = 0  # of paper, if it is to be shrunk until it fits on so many
    shorter: "Page | None" = None  # what takes its place if even that is not enough


def are_alike(one: ArrayLike, other: ArrayLike) -> bool:
    """Whether two runs of figures differ by no more than rounding."""
    first = np.asarray(one, dtype=float)
    second = np.asarray(other, dtype=float)
    rounding = NEGLIGIBLE * float(np.nan_to_num(np.abs(first)).max(initial=0.0))
    return first.shape == second.shape and bool(np.allclose(first, second, 0.0, rounding, equal_nan=True))


def cases_in(frame: pd.DataFrame, names: Iterable[str]) -> dict[str, str]:
    """The endings of the columns to show for the bad and the good case, with their words. Where alike, one will do."""
    pairs = (name for name in names if f"{name}_bad" in frame)
    return BOTH_CASES if all(are_alike(frame[f"{name}_bad"], frame[f"{name}_good"]) for name in pairs) else CASES


def table_of(frame: pd.DataFrame, columns: dict[str, tuple[str, str]], chart: Chart | None = None) -> Table:
    """Turn some columns of a frame into a table for a sheet.

    `columns` gives each frame column a header and a format. A name without its `_low` stands for both ends.

    So does one without its `_bad`, for the bad and the good case.
    """
    chosen = dict[str, tuple[str, str]]()
    cases = cases_in(frame, columns)
    for name, (header, number_format) in columns.items():
        ends = {"": ""} if name in frame else ENDS if f"{name}_low" in frame else cases
        chosen |= {name + end: (header + words, number_format) for end, words in ends.items()}
    rows = list(zip(*(frame[name].tolist() for name in chosen), strict=True))
    return Table([header for header, _ in chosen.values()], rows, [code for _, code in chosen.values()], chart)


def by_case(first: str, rows: Sequence[Sequence[Any]], number_format: str) -> Table:
    """A table of labels, each with its bad and its good case. Where those are alike, it has one column for both."""
    if all(
        bad == good or (not isinstance(bad, str) and not isinstance(good, str) and are_alike(bad, good))
        for _, bad, good in rows
    ):
        return Table([first, "Both cases"], [row[:2] for row in rows], [TEXT, number_format])
    return Table([first, "Bad case", "Good case"], rows, [TEXT, number_format, number_format])


def once_where_alike(frame: pd.DataFrame, figures: Sequence[str]) -> pd.DataFrame:
    """Word a frame's column of cases. If the two are alike in these figures, only one is kept, as "both"."""
    parts = [part for _, part in frame.groupby("case", sort=False)]
    if len(parts) == len(CASES) and are_alike(parts[0][list(figures)], parts[1][list(figures)]):
        return parts[0].assign(case="both")
    return frame.replace({"case": CASE_WORDS})


WARNINGS_HEADING = Heading("Warnings")
MOST_WARNINGS = 10


def warning_blocks(warnings: Sequence[str], most: int = MOST_WARNINGS) -> list[Block]:
    more = [Sentence(f"There are {len(warnings) - most} more on the Checks sheet.")] if len(warnings) > most else []
    return [WARNINGS_HEADING, *(Sentence(text, "warning") for text in warnings[:most]), *more] if warnings else []


def of_the_district(settings: Settings, caption: str) -> str:
    """Put the district's name, if it has one, in front of a caption."""
    return f"{settings.district}. {caption}" if settings.district else caption


def solver_sentence(status: str, gap: float | None, settings: Settings) -> Sentence:
    proof = "no gap proven" if gap is None else f"proven gap {gap:.4%}"
    allowed = f"allowed {settings.gap * 100:g}%"
    method = settings.method + (f" ({settings.measure}, {settings.shape})" if settings.method == "fuzzy" else "")
    return Sentence(f"Method: {method}. Solver: {settings.solver}. Status: {status}, {proof}, {allowed}.", "muted")
