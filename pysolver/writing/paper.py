"""Fitting a canvas to paper, so that no chart or short table is cut, and no heading is left at a page's foot.

Excel ignores page breaks on a sheet that it fits to the paper by itself, so the zoom is worked out here.
"""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from pysolver.grids.cells import Box
from pysolver.writing.canvas import ROW_POINTS, Canvas, PrintSetup

# Within Excel's own margins, in points: the smaller of A4 and Letter each way, as width and height.
PORTRAIT, LANDSCAPE = (494, 680), (691, 484)
CHARACTER_POINTS = 5.6
# In characters. A file's widths count the padding too.
CELL_PADDING, USUAL_WIDTH = 0.71, 8.43
# A page is turned on its side rather than printed smaller than the first. To stay whole it may shrink to the second.
SMALLEST_UPRIGHT, SMALLEST_PRINT, SMALLEST_TO_FIT = 68, 62, 55


class Passage(NamedTuple):
    """Rows that stay on one sheet of paper, if they fit on one. `end` is the row after its last."""

    first: int
    end: int


def _points_across(widths: Sequence[float]) -> float:
    return sum(CHARACTER_POINTS * (width + CELL_PADDING) for width in widths)


def _height(canvas: Canvas, first: int, end: int) -> float:
    return (end - first) * ROW_POINTS + sum(
        points - ROW_POINTS for row, points in canvas.heights.items() if first <= row < end
    )


def _breaks(canvas: Canvas, passages: Sequence[Passage], forced: Collection[int], room: float) -> list[int]:
    """The rows that start a page. A passage that is taller than one runs on, and the next starts afresh."""
    breaks, top = [], passages[0].first
    for before, passage in itertools.pairwise(passages):
        runs_on = _height(canvas, *passage) > room and _height(canvas, top, passage.first) < room / 2
        is_full = _height(canvas, top, before.end) > room or (_height(canvas, top, passage.end) > room and not runs_on)
        if passage.first in forced or is_full:
            breaks.append(top := passage.first)
    return breaks


def print_setup(
    canvas: Canvas, passages: Sequence[Passage], forced: Collection[int], least_points: float, most_sheets: int = 0
) -> PrintSetup:
    """Choose the paper's way up, the zoom and the breaks. `passages` are all that is printed, from the top.

    `forced` rows start a page, and what comes before each is kept to one if it can be.
    """
    first, end = passages[0].first, passages[-1].end
    is_partial = first > 1 or end <= canvas.extent[0]
    used = max(column for row, column in canvas.cells if first <= row < end)
    widths = canvas.widths[:used]
    while _points_across(widths) < least_points:
        widths.append(canvas.widths[len(widths)] if len(widths) < len(canvas.widths) else USUAL_WIDTH)
    across = _points_across(widths)
    is_landscape = 100 * PORTRAIT[0] / across < SMALLEST_UPRIGHT
    width, height = LANDSCAPE if is_landscape else PORTRAIT
    zoom = max(10, min(100, math.floor(100 * width / across)))
    sections = itertools.pairwise([first, *(row for row in sorted(forced) if first < row < end)])
    to_fit = (math.floor(100 * height / _height(canvas, *rows)) for rows in (*sections, *passages))
    zoom = min([zoom, *(needed for needed in to_fit if needed >= SMALLEST_PRINT)])
    while (
        most_sheets
        and zoom > SMALLEST_TO_FIT
        and len(_breaks(canvas, passages, forced, 100 * height / zoom)) >= most_sheets
    ):
        zoom -= 1
    area = Box(first, 1, end - 1, len(widths)) if is_partial else None
    return PrintSetup(is_landscape, zoom, tuple(_breaks(canvas, passages, forced, 100 * height / zoom)), area)
