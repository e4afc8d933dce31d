"""What each field plants under an announcement."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ROUNDING
from pysolver.water.data.sides import Side


def _largest_factor(areas: Array, least: Array, land: float) -> float:
    """The largest factor, up to 1, by which some areas fit the land, if none of them falls below its least."""
    if areas.sum() <= land * (1 + ROUNDING):
        return 1.0
    corners = np.unique([0.0, 1.0, *(least[areas > 0] / areas[areas > 0])])
    totals = np.maximum(np.outer(corners, areas), least).sum(axis=1)
    return float(np.interp(land, totals, corners))


def areas_to_plant(side: Side, planted: Array, wanted: Array) -> Array:
    """Give each field that is not yet `planted` the area that is `wanted`, within its range and the Land.

    Both arrays run over the fields, and `planted` is NaN where it is still open. Open areas are scaled down together.
    """
    fields = slice(len(side.network.canals), None)
    is_open = np.isnan(planted)
    least = np.where(is_open, side.promise_low[fields], planted)
    areas = np.where(is_open, np.clip(wanted, least, side.promise_high[fields]), planted)
    factors = np.ones(len(areas))
    for limit in side.network.land_limits:
        members = list(limit.fields)
        factor = _largest_factor(areas[members], least[members], limit.area)
        factors[members] = np.minimum(factors[members], factor)
    return np.maximum(factors * areas, least)
