"""Where each variable and row of a sub-model stands in its matrix, and the way back from values to a decision."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pysolver.solving.arrays import Array, Index, look_up
from pysolver.water.answers.decision import Decision, most_carried
from pysolver.water.answers.purchases import with_best_use
from pysolver.water.data.sides import Side
from pysolver.water.model.variables import Variables

Places = Sequence[Mapping[Any, int]]
"""For each level, the position of each variable or row of one kind."""


def _table(places: Places, shape: tuple[int, ...]) -> Index:
    table = np.full((len(places), *shape), -1)
    for k, positions in enumerate(places):
        if positions:
            keys = np.array(list(positions)).reshape(len(positions), -1)
            inside = keys[:, 0] >= 0  # Storage is also known before the first period.
            table[k, *keys[inside].T] = np.array(list(positions.values()))[inside]
    return table


class Layout:
    """`columns` and `rows` hold a table for each kind, by level and then by that kind's keys, with −1 where none is.

    Values may be those of several copies of the model, one after another. Their levels then follow one another too.
    """

    def __init__(self, v: Variables, rows: Mapping[str, Places]) -> None:
        network, periods, column = v.network, len(v.calendar.periods), v.model.column
        canals, crops = len(network.canals), len(network.crops)
        rivers, offers = len(network.rivers), len(network.alternatives)
        keys = {
            **dict.fromkeys(("canal", "nested_canal", "carried"), (canals,)),
            **dict.fromkeys(("worst", "nested_field", "purchases"), (crops,)),
            **dict.fromkeys(("bought", "metered", "supply"), (offers,)),
            **dict.fromkeys(("unmet", "topped_up", "missing"), (periods, crops)),
            **dict.fromkeys(("demand", "no_surplus", "minimum", "worst_period"), (periods, crops)),
            **dict.fromkeys(("storage", "outflow", "balance", "environment"), (periods, rivers)),
            **dict.fromkeys(("turbined", "below_required", "below_curve"), (periods, rivers)),
            **dict.fromkeys(("taken", "intake"), (periods, len(network.intakes))),
            "intake_capacity": (len(network.intakes),),
            "allocation": (periods, canals),
            "last_promises": (len(network.promise_crop),),
            "missing_storage": (rivers,),
            "kept": v.calendar.carry_over_bands.shape,
        }

        def places(kind: str) -> Places:
            return [{key: column[item.name] for key, item in getattr(one, kind).items()} for one in v.seasons]

        self.width, self.satisfaction = len(column), np.array(column["satisfaction"])
        self.promises_by_level = np.array([[column[item.name] for item in its.promises] for its in v.seasons])
        self.promises = self.promises_by_level[0]
        self.columns = {kind: _table(places(kind), keys[kind]) for kind in keys if hasattr(v.seasons[0], kind)}
        self.rows = {kind: _table(rows[kind], keys[kind]) for kind in keys if kind not in self.columns}

    def in_copies(self, kind: str, levels: int) -> Index:
        """The columns of that kind, in as many copies of the model as hold so many levels."""
        table = self.columns[kind]
        count = levels // len(table)
        return np.concatenate([np.where(table < 0, -1, table + copy * self.width) for copy in range(count)])

    def values(self, values: Array, kind: str) -> Array:
        table = self.columns[kind]
        found = look_up(values.reshape(-1, self.width), table)
        return found.reshape(len(found) * len(table), *table.shape[1:])

    def promises_in(self, side: Side, values: Array) -> Array:
        promises = np.clip(values[self.promises], side.promise_low, side.promise_high)
        volumes = promises * side.calendar.promise_volume
        return np.where((volumes > 0) & (volumes < 1e-7 * side.volume_scale), side.promise_low, promises)

    def decision(self, side: Side, values: Array, bought_above: float = 0.5) -> Decision:
        promises = self.promises_in(side, values)
        limits = most_carried(side, promises)
        schedule = np.minimum(self.values(values, "allocation"), limits)
        # Solver dust would show as a shortage, or as a delivery, that is not there.
        dust = 1e-9 * side.volume_scale
        return with_best_use(
            side,
            promises,
            np.where(schedule < dust, 0.0, np.where(limits - schedule < dust, limits, schedule)),
            (self.values(values, "bought") > bought_above).astype(float),
            np.clip(self.values(values, "storage"), side.calendar.dead, side.calendar.most),
            self.values(values, "topped_up"),
        )


def demand_entries(side: Side, layout: Layout) -> dict[str, tuple[Index, Index]]:
    """The rows and columns of `demand_coefficients`."""
    network = side.network
    promises = np.where(network.is_promise, layout.promises_by_level, -1)[:, None]
    if side.last_promises is not None:
        is_last_years = side.is_last_years[:, network.promise_crop]
        promises = np.where(is_last_years, layout.columns["last_promises"][:, None], promises)
    return {
        kind: (layout.rows[kind][..., network.promise_crop], promises) for kind in ("demand", "no_surplus", "minimum")
    }
