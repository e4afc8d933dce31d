"""What water left in a dam is worth to the years after, where no Carry-over value is typed.

A year is solved over groups of the record's years, from several starting storages. What one more m³ at the start would
earn is then the value of one more at the end of the year before, less a discount. A few rounds let that reach further.
"""

from dataclasses import replace

import numpy as np

from pysolver.operation.policies.futures import Past, group_weights
from pysolver.operation.policies.seasons import as_levels, for_money_alone, seasons_of
from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.matrix import scaled_matrix
from pysolver.solving.repeated.ranked import RankedLp
from pysolver.solving.running.work import Work
from pysolver.tolerances import NEGLIGIBLE
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.model.submodel import SubModel
from pysolver.water.parts.dams import KEPT, START

GROUPS = 10
BANDS = 8
ROUNDS = 3
DISCOUNT = 0.95


def dams_to_value(side: Side) -> list[int]:
    dams = side.network.dams
    return [river for river, dam in dams.items() if dam.carry_over_is_blank and dam.capacity > dam.dead_storage]


def values_by_dam(side: Side, bands: Array) -> dict[str, list[float]]:
    """Give each dam's values of carry-over, in the user's order."""
    number = side.network.river_number
    valued = dams_to_value(side)
    return {
        dam.river: bands[number[dam.river]].tolist()
        for dam in side.network.case.reservoirs
        if number[dam.river] in valued
    }


def with_bands(side: Side, values: Array) -> Side:
    return replace(side, calendar=replace(side.calendar, carry_over_bands=values))


def carry_over_bands(side: Side, later: tuple[int, ...], past: Past, years: Mask, work: Work) -> Array:
    """Work out what kept water is worth, by river and by band of live storage from the bottom up.

    `later` promises are chosen once the year is known.
    """
    if not (dams := dams_to_value(side)):
        return side.calendar.carry_over_bands
    calendar = side.calendar
    values = np.zeros((len(side.network.rivers), BANDS))
    weights = group_weights(side.network.surface_flow(past.flow[years]), GROUPS)
    groups = seasons_of(side.network, np.tensordot(weights, past.flow[years], 1), weights @ past.rain[years])
    side = as_levels(with_bands(for_money_alone(side), values + np.isin(range(len(values)), dams)[:, None]), groups)
    submodel = SubModel(side, ModelOptions(own_promises=later))
    lp = RankedLp(scaled_matrix(submodel.model))
    kept = submodel.layout.columns[KEPT][..., dams]
    start = submodel.layout.columns[START][:, dams]
    earned = lp.first.cost * lp.first.cost_unit / lp.first.units
    dust = NEGLIGIBLE * float(side.shortage_cost.max())
    for _ in range(ROUNDS):
        earned[kept] = values[dams].T / GROUPS
        objective = earned * lp.first.units / lp.first.cost_unit
        for band in range(BANDS):
            work.raise_if_stopped()
            lp.bound(start, *[(calendar.dead + (calendar.capacity - calendar.dead) * (band + 0.5) / BANDS)[dams]] * 2)
            if lp.maximise(objective):
                values[dams, band] = DISCOUNT * lp.column_prices(start).sum(axis=0)
        values = np.minimum.accumulate(np.where(values > dust, values, 0.0), axis=1)
    return values
