"""An allocation rule's curves, as a table and a chart."""

from collections.abc import Sequence

import numpy as np

from pysolver.case.allocation_rule import Curve
from pysolver.case.water import Case
from pysolver.results.figures import PERCENT, TEXT, exact_format, volume_label
from pysolver.sheets.page import Chart, Table

MOST_CURVES_DRAWN = 8
# The chart runs on past the last point by this share, to show that the curves are flat there.
MARGIN = 0.1


def points_table(case: Case, curves: Sequence[Curve]) -> Table:
    """A row for each Priority, with its points from left to right."""
    count = max(len(curve.points) for curve in curves)
    rows = [
        [case.heading_of(curve.priority), *np.ravel(curve.points).tolist(), *[None] * 2 * (count - len(curve.points))]
        for curve in curves
    ]
    volume = exact_format((available for curve in curves for available, _ in curve.points), 3)
    is_whole = all(round(100 * share, 6).is_integer() for curve in curves for _, share in curve.points)
    return Table(
        ["Priority", *["Available", "Share"] * count],
        rows,
        [TEXT, *[volume, PERCENT if is_whole else "0.0%"] * count],
        above=["", *(f"Point {number}" for number in range(1, count + 1) for _ in range(2))],
    )


def curves_chart(case: Case, curves: Sequence[Curve]) -> tuple[Chart, Table]:
    corners = {available for curve in curves for available, _ in curve.points}
    volumes = sorted({0.0, *corners, max(corners) + MARGIN * abs(max(corners))})
    shares = [np.interp(volumes, *np.transpose(curve.points)).tolist() for curve in curves]
    table = Table(
        ["Available water", *(case.heading_of(curve.priority) for curve in curves)],
        list(zip(volumes, *shares, strict=True)),
        [exact_format(volumes, 3), *[PERCENT] * len(curves)],
    )
    across = f"Available water ({volume_label(case.settings)})"
    series = min(len(curves), MOST_CURVES_DRAWN)
    return Chart("curves", "The allocation rule", "share of entitlement", series, x_axis=across), table
