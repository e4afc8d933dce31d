"""A page laid out on cells. The file and the live book are both written from this, so they show the same."""

import itertools
import zlib
from dataclasses import dataclass, field

from pysolver.grids.cells import Box
from pysolver.results.figures import TEXT
from pysolver.sheets.page import Chart

NAVY, GREY, RED, PALE = "#1F3864", "#595959", "#C00000", "#E8EDF5"
SERIES_COLOURS = (NAVY, "#E08E0B", "#6FA8DC", "#8C8C8C", "#3B8A5A", "#A23B72", "#C9B458", "#000000")

STALE_CELL, OWNER_CELL = (2, 1), (3, 1)
# Released workbooks carry these words, so they must go on marking a sheet as ours.
OWNER_MARK = "pysolver writes this sheet"
OWNER_NOTE = f"{OWNER_MARK}, and replaces all that is on it. To keep it, rename it."
CAPTION_ROW, FIRST_BLOCK_ROW = 4, 5
CHART_ROWS, ROW_POINTS = 16, 15
AS_SPACES = str.maketrans("01", " \u00a0")
# Within the margins, in points: the smaller of A4 and Letter each way.
PAPER, CHARACTER_POINTS, SMALLEST_PRINT = (720, 505), 5.7, 0.65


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
    size: int = 11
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

    `source` holds the header row and the category column. The size is in points.
    """

    chart: Chart
    source: Box
    row: int
    width: int
    number_format: str
    height: int = (CHART_ROWS - 1) * ROW_POINTS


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
    breaks: list[int] = field(default_factory=list)  # the rows that start a printed page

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
        look = repr((self.extent, self.styles, self.widths, self.heights, self.charts, self.breaks))
        self.cells[OWNER_CELL] = OWNER_NOTE + f"{zlib.crc32(look.encode()):032b}1".translate(AS_SPACES)

    @property
    def print_scale(self) -> int:
        """The zoom in percent that fits the canvas across A4 landscape.

        Excel ignores page breaks on a sheet that it fits to the paper by itself.
        """
        ends = [1, *self.breaks, self.extent[0] + 1]
        tallest = max(last - first for first, last in itertools.pairwise(ends)) + 4
        across, down = PAPER[0] / sum(CHARACTER_POINTS * (width + 0.71) for width in self.widths), PAPER[1] / tallest
        return max(10, int(100 * min(1.0, across, max(down / ROW_POINTS, SMALLEST_PRINT))))


def blank_canvas(name: str, caption: str, stale: Value = "") -> Canvas:
    canvas = Canvas(name)
    canvas.line(1, name, TITLE)
    canvas.line(STALE_CELL[0], stale, ALERT)
    canvas.line(OWNER_CELL[0], OWNER_NOTE, Style(size=9, colour=GREY))
    canvas.line(CAPTION_ROW, caption, TONES["muted"])
    return canvas
