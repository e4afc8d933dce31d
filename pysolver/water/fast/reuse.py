"""A sub-model is built in PuLP once for each shape. Every side of that shape then only puts in its own numbers.

Nothing of an earlier side is left in the matrix, so an answer never depends on what was solved before it.
"""

import threading
from dataclasses import dataclass, field, fields
from functools import lru_cache

import numpy as np

from pysolver.solving.arrays import look_up
from pysolver.solving.matrices.matrix import Unscaled
from pysolver.solving.matrices.stencil import Copies, Stencil
from pysolver.water.data.inputs import OF_CROP_WATER
from pysolver.water.data.sides import Side
from pysolver.water.model.layout import Layout, demand_entries
from pysolver.water.model.numbers import PLAIN, Form, Numbers, demand_coefficients, typical_money
from pysolver.water.model.problem import Problem
from pysolver.water.model.submodel import SubModel

UNDERSTANDS = OF_CROP_WATER
SHAPES_KEPT = 8


def shape_of(side: Side) -> tuple[object, ...]:
    """All that goes into a model, apart from what `Built.unscaled` puts in."""
    network, calendar = side.network, side.calendar
    arrays = [
        *(np.asarray(getattr(calendar, item.name)) for item in fields(calendar)),
        *(network.canal_river, network.canal_crop, network.field_crop, network.alternative_crop),
        network.canal_intake,
        side.probability,
        np.isfinite(side.allocation_high),
        np.isfinite(side.field_high),
    ]
    return (
        *((array.shape, array.tobytes()) for array in arrays),
        *(tuple(network.downstream), tuple(network.dams), tuple(network.land_limits)),
        *(tuple(network.returns), tuple(network.seepage)),
        network.crisp_numbers,
        *(side.risk_weight, side.risk_tail, side.promises_are_fixed, side.is_nested_above, side.is_ranked),
    )


class Built:
    def __init__(self, side: Side, lenient: bool) -> None:
        submodel = SubModel(side, Form(lenient=lenient))
        self.layout: Layout = submodel.layout
        model, network, rows, columns = submodel.model, side.network, self.layout.rows, self.layout.columns
        self.tail = np.array([at for name, at in model.column.items() if name.startswith("tail_")], dtype=np.intp)
        self.weight = ((1 - side.risk_weight) * side.probability)[:, None]
        tails = np.array([model.row.get(f"tail_{label}", -1) for label in side.levels])[:, None]
        kinds = ("allocation", "unmet", "worst", "bought", "metered")
        self.costly = np.hstack([columns[kind].reshape(len(side.levels), -1) for kind in kinds])
        in_demand = np.where(side.calendar.in_one_period, rows["demand"], -1)
        self.stencil = Stencil(
            model,
            cover_in_demand=(in_demand[..., network.alternative_crop], columns["bought"][:, None]),
            cover_in_purchases=(rows["purchases"][:, network.alternative_crop], columns["bought"]),
            metered=(rows["supply"], columns["bought"]),
            **demand_entries(side, self.layout),
            worst=(rows["worst_period"], columns["worst"][:, None]),
            withdrawal=(rows["balance"][..., network.canal_river], columns["allocation"]),
            taken=(look_up(rows["intake"], network.canal_intake, -1), columns["allocation"]),
            water_at_risk=(rows["balance"], self.layout.satisfaction),
            environment_at_risk=(rows["environment"], self.layout.satisfaction),
            tail=(tails, self.costly),
        )

    def unscaled(self, side: Side, form: Form) -> Unscaled:
        """If the side has more levels than this model, there is a copy of the model for each."""
        numbers, rows, columns = Numbers(side, form), self.layout.rows, self.layout.columns
        copy = Copies(self.stencil, len(side.levels) // len(self.weight))
        copy.bound(self.layout.satisfaction, 0.0, form.cap if form.tight else 0.0)
        copy.bound(self.layout.promises, side.promise_low, side.promise_high)
        copy.bound(columns["allocation"], 0.0, numbers.allocation_high)
        copy.bound(columns["bought"], numbers.bought_low, numbers.bought_high)
        copy.bound(columns["metered"], 0.0, numbers.metered_high)
        copy.make_whole(columns["bought"], numbers.bought_low < numbers.bought_high)

        copy.right_side(rows["canal"], numbers.canal_high)
        copy.right_side(rows["nested_canal"], numbers.canal_low)
        copy.right_side(rows["nested_field"], numbers.field_low if side.is_nested_above else numbers.field_high)
        copy.right_side(rows["balance"], numbers.water)
        copy.right_side(rows["environment"], numbers.environment)

        periods = len(side.calendar.periods)
        by_period = (np.tile(its, periods) for its in (numbers.delivery_cost, numbers.unmet_cost))
        costs = np.hstack([*by_period, numbers.worst_cost, numbers.block_cost, numbers.metered_cost])
        copy.earn(self.layout.promises, side.earnings)
        copy.earn(self.costly, -self.weight * costs)
        if side.risk_weight:
            copy.size(self.tail, typical_money(side))
        return copy.with_entries(
            **demand_coefficients(side),
            worst=-side.worst_share,
            cover_in_demand=numbers.block_cover[:, None],
            cover_in_purchases=-numbers.block_cover,
            metered=-numbers.metered_high,
            withdrawal=numbers.withdrawal[:, None],
            taken=numbers.withdrawal[:, None],
            water_at_risk=numbers.water_at_risk,
            environment_at_risk=numbers.environment_at_risk,
            tail=costs,
        )


@dataclass(frozen=True)
class _Wanted:
    shape: tuple[object, ...]
    lenient: bool
    side: Side = field(compare=False)


@lru_cache(SHAPES_KEPT)
def _build(wanted: _Wanted) -> Built:
    return Built(wanted.side, wanted.lenient)


_one_at_a_time = threading.Lock()


def built_for(side: Side, lenient: bool) -> Built:
    with _one_at_a_time:  # Threads mostly want the same shape, and building holds the GIL in any case.
        return _build(_Wanted(shape_of(side), lenient, side))


def problem(side: Side, narrowed: Side, form: Form = PLAIN, apart: bool = False) -> Problem | None:
    """With its levels `apart`, each has a copy of the model for one."""
    if not side.network.inputs <= UNDERSTANDS:
        return None
    built = built_for(side.season(0) if apart else side, form.lenient)
    return Problem(side, built.unscaled(narrowed, form), built.layout)
