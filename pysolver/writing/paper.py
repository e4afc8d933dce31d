"""Fitting a canvas to paper, so that no chart or short table is cut, and no heading is left at a page's foot.

Excel ignores page breaks on a sheet that it fits to the paper by itself, so the zoom is worked out here.
"""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pysolver.grids.cells import Box
from pysolver.writing.canvas import ROW_POINTS, TYPE_SIZE, Canvas, PrintSetup

# In inches: left and right, and top and bottom.
SIDE_MARGIN = 0.5
END_MARGIN = 0.6
POINTS_AN_INCH = 72
# Within the margins, in points: the smaller of A4 and Letter each way, as width and height.
PORTRAIT = (520, 680)
LANDSCAPE = (716, 484)
# In points. No page is shrunk so far that its type is printed smaller.
SMALLEST_TYPE = 8
# A chart is tied to the columns that it covers on a screen, and stretches with them.
ON_SCREEN = 5.25
# A sentence's letters are narrower than the digits that widths count in.
SENTENCE_CHARACTERS = 93
# In characters. A file's widths count the padding too.
CELL_PADDING = 0.71
USUAL_WIDTH = 8.43


class Printer(NamedTuple):
    """The program that prints a sheet. Both sizes are in points."""

    character: float  # of a column's width
    chart_type: int

    def smallest_zoom(self, canvas: Canvas) -> int:
        return math.ceil(100 * SMALLEST_TYPE / (self.chart_type if canvas.charts else TYPE_SIZE))


# Excel gives a chart that it draws 10-point type. Elsewhere, a wider font may stand in for Calibri.
IN_EXCEL = Printer(5.9, 10)
ANYWHERE = Printer(7.0, TYPE_SIZE)
# In characters: what fits across a sheet of paper that is turned on its side, at the smallest zoom.
WIDEST_PAGE = LANDSCAPE[0] / ANYWHERE.character * 100 / math.ceil(100 * SMALLEST_TYPE / TYPE_SIZE)
UPRIGHT_PAGE = WIDEST_PAGE * PORTRAIT[0] / LANDSCAPE[0]


class Passage(NamedTuple):
    """Rows that stay on one sheet of paper, if they fit on one. `end` is the row after its last."""

    first: int
    end: int


def least_width(canvas: Canvas) -> float:
    """The characters that a page's sentences and charts take across."""
    return max([SENTENCE_CHARACTERS, *(chart.width / ON_SCREEN for chart in canvas.charts)])


def _printed_widths(canvas: Canvas, first: int, end: int, character: float) -> list[float]:
    """The columns that some rows take, with those that their sentences and charts run on into. Each is in points."""
    least = character * least_width(canvas)
    used = max(column for row, column in canvas.cells if first <= row < end)
    points = list[float]()
    for width in itertools.chain(canvas.widths, itertools.repeat(USUAL_WIDTH)):
        if len(points) >= used and sum(points) >= least:
            break
        points.append(character * (width + CELL_PADDING))
    return points


def _height(canvas: Canvas, first: int, end: int) -> float:
    return (end - first) * ROW_POINTS + sum(
        points - ROW_POINTS for row, points in canvas.heights.items() if first <= row < end
    )


def _breaks(canvas: Canvas, passages: Sequence[Passage], forced: Collection[int], room: float) -> list[int]:
    """The rows that start a page. A passage that is taller than one runs on, and the next starts afresh."""
    breaks = []
    top = passages[0].first
    for before, passage in itertools.pairwise(passages):
        runs_on = _height(canvas, *passage) > room and _height(canvas, top, passage.first) < room / 2
        is_full = _height(canvas, top, before.end) > room or (_height(canvas, top, passage.end) > room and not runs_on)
        if passage.first in forced or is_full:
            # A chart's frame would otherwise show at the foot of the page before.
            breaks.append(top := passage.first - any(chart.row == passage.first for chart in canvas.charts))
    return breaks


def print_setup(
    canvas: Canvas, passages: Sequence[Passage], forced: Collection[int], printer: Printer, most_sheets: int = 0
) -> PrintSetup:
    """Choose the paper's way up, the zoom and the breaks. `passages` are all that is printed, from the top.

    `forced` rows start a page, and what comes before the first of them is kept to one if it can be.
    """
    first = passages[0].first
    end = passages[-1].end
    is_partial = first > 1 or end <= canvas.extent[0]
    widths = _printed_widths(canvas, first, end, printer.character)
    across = sum(widths)
    smallest = printer.smallest_zoom(canvas)
    first_page_ends = min(forced, default=end if most_sheets else passages[0].end)
    is_landscape = 100 * PORTRAIT[0] / across < smallest
    width, height = LANDSCAPE if is_landscape else PORTRAIT
    zoom = max(smallest, min(100, math.floor(100 * width / across)))

    def shrunk_for(top: int, bottom: int, least: float) -> int:
        """The zoom at which some rows fit on one sheet, unless that is too small."""
        needed = math.floor(100 * height / _height(canvas, top, bottom))
        return needed if needed >= least else zoom

    zoom = min(
        zoom,
        shrunk_for(first, first_page_ends, smallest),
        *(shrunk_for(*rows, max(0.8 * zoom, smallest)) for rows in passages),
    )
    while zoom > smallest and 0 < most_sheets <= len(_breaks(canvas, passages, forced, 100 * height / zoom)):
        zoom -= 1
    area = Box(first, 1, end - 1, len(widths)) if is_partial else None
    return PrintSetup(is_landscape, zoom, tuple(_breaks(canvas, passages, forced, 100 * height / zoom)), area)
