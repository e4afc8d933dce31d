"""A page laid out on cells. The file and the live book are both written from this, so they show the same."""

import itertools
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

from pysolver.grids.cells import Box
from pysolver.results.figures import PERCENT, TEXT
from pysolver.sheets.page import Chart

NAVY = "#1F3864"
GREY = "#595959"
RED = "#C00000"
PALE = "#E8EDF5"
MID_BLUE = "#2F5597"
# From the foot of a stacked column to its top, ever paler.
STACKED_COLOURS = (NAVY, "#E08E0B", "#D9D9D9")
ACROSS = "center_across_selection"
SERIES_COLOURS = (NAVY, "#E08E0B", "#6FA8DC", "#8C8C8C", "#3B8A5A", "#A23B72", "#C9B458", "#000000")
POINT_SHAPES = ("circle", "square", "diamond", "triangle")
POINT_SIZE = 9

STALE_CELL = (2, 1)
OWNER_CELL = (3, 1)
# Released workbooks carry these words, so they must go on marking a sheet as ours.
OWNER_MARK = "pysolver writes this sheet"
OWNER_NOTE = f"{OWNER_MARK}, and replaces all that is on it. To keep it, rename it."
CAPTION_ROW = 4
FIRST_BLOCK_ROW = 5
CHART_ROWS = 16
ROW_POINTS = 15
TITLE_POINTS = 22
TYPE_SIZE = 11
AS_SPACES = str.maketrans("01", " \u00a0")


@dataclass(frozen=True)
class Formula:
    """A cell's formula. `stored` is shown until a spreadsheet calculates it."""

    text: str
    stored: str | float = ""


Value = str | float | Formula


@dataclass(frozen=True)
class Style:
    """How a cell looks."""

    bold: bool = False
    size: int = TYPE_SIZE
    colour: str = ""
    fill: str = ""
    number_format: str = TEXT
    align: str = ""
    wrap: bool = False


TITLE = Style(bold=True, size=16, colour=NAVY)
HEADING = Style(bold=True, size=12, colour=NAVY)
HEADER = Style(bold=True, colour="#FFFFFF", fill=NAVY, wrap=True)
ALERT = Style(bold=True, colour=RED)
TONES = {"plain": Style(), "muted": Style(colour=GREY), "warning": Style(colour="#9C4A00")}


@dataclass(frozen=True)
class PlacedChart:
    """A chart and its place on a canvas.

    `source` holds the header row and the category columns. The size is in points. An axis that starts `from_zero`
    cannot magnify a small difference.
    """

    chart: Chart
    source: Box
    row: int
    width: int
    number_format: str
    height: int
    from_zero: bool = True
    x_format: str = TEXT

    @property
    def highest(self) -> float | None:
        """An axis of shares ends at 100%."""
        return 1.0 if self.number_format == PERCENT else None

    @property
    def colours(self) -> Iterator[str]:
        return itertools.cycle(STACKED_COLOURS if self.chart.kind == "stacked" else SERIES_COLOURS)

    @property
    def shapes(self) -> Iterator[str]:
        return itertools.cycle(POINT_SHAPES)

    @property
    def categories(self) -> Box:
        return self.source._replace(top=self.source.top + 1, right=self.source.left + self.chart.labels - 1)

    @property
    def figures(self) -> Box:
        """The columns of the series, with their headers."""
        return self.source._replace(left=self.source.left + self.chart.labels)


@dataclass(frozen=True)
class PrintSetup:
    """How a sheet is printed. `breaks` are the rows that start a page, and with no `area` all of it is printed."""

    is_landscape: bool = False
    zoom: int = 100
    breaks: tuple[int, ...] = ()
    area: Box | None = None


@dataclass
class Canvas:
    """A sheet's cells, styles and charts, ready to be written.

    Styled boxes do not overlap. `header_row` is the row that stays in sight, if the page is one long table.
    """

    name: str
    cells: dict[tuple[int, int], Value] = field(default_factory=dict)
    styles: list[tuple[Box, Style]] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    heights: dict[int, int] = field(default_factory=dict)
    charts: list[PlacedChart] = field(default_factory=list)
    header_row: int = 0
    hidden: bool = False
    paper: PrintSetup = PrintSetup()  # for a file, which any program may print
    paper_in_excel: PrintSetup = PrintSetup()
    before: str = ""  # the sheet in front of which it is added, if it is new. Otherwise it goes last.

    def line(self, row: int, value: Value, style: Style) -> None:
        self.cells[row, 1] = value
        if style != Style():
            self.styles.append((Box(row, 1, row, 1), style))

    @property
    def extent(self) -> tuple[int, int]:
        return max(row for row, _ in self.cells), max(column for _, column in self.cells)

    def sign(self) -> None:
        """Add a digest of all but the values to the owner's line. A live sheet that bears it needs only new values.

        Its bits are two kinds of space, so that it goes wherever the sheet goes and is never seen.
        """
        look = repr((self.extent, self.styles, self.widths, self.heights, self.charts, self.paper_in_excel))
        self.cells[OWNER_CELL] = OWNER_NOTE + f"{zlib.crc32(look.encode()):032b}1".translate(AS_SPACES)


def blank_canvas(name: str, caption: str, stale: Value = "") -> Canvas:
    canvas = Canvas(name, heights={1: TITLE_POINTS})
    canvas.line(1, name, TITLE)
    canvas.line(STALE_CELL[0], stale, ALERT)
    canvas.line(OWNER_CELL[0], OWNER_NOTE, Style(colour="#7F7F7F"))
    canvas.line(CAPTION_ROW, caption, TONES["muted"])
    return canvas
