"""From the values of a sub-model's variables to a decision."""

import numpy as np

from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE, ROUNDING
from pysolver.water.answers.decision import Decision, most_carried
from pysolver.water.answers.purchases import with_best_use
from pysolver.water.data.sides import Side
from pysolver.water.model.layout import Layout
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.dams import STORAGE
from pysolver.water.parts.purchases import BOUGHT, TOPPED_UP


def promises_in(layout: Layout, side: Side, values: Array) -> Array:
    """The targets and then the areas, without the solver's rounding."""
    promises = np.clip(values[layout.promises], side.promise_low, side.promise_high)
    volumes = promises * side.calendar.promise_volume
    return np.where((volumes > 0) & (volumes < ALIKE * side.volume_scale), side.promise_low, promises)


def others_in(layout: Layout, values: Array) -> dict[str, Array]:
    """Read each variable that an answer carries and has no field of its own for, by name."""
    return {table.name: layout.values(values, table) for table in layout.columns if table.in_answer}


def decision_in(layout: Layout, side: Side, values: Array, bought_above: float = 0.5) -> Decision:
    """A block counts as bought if its variable is above `bought_above`."""
    promises = promises_in(layout, side, values)
    limits = most_carried(side, promises)
    schedule = np.minimum(layout.values(values, ALLOCATION), limits)
    # The solver's rounding would show as a shortage, or as a delivery, that is not there.
    rounding = ROUNDING * side.volume_scale
    return with_best_use(
        side,
        promises,
        np.where(schedule < rounding, 0.0, np.where(limits - schedule < rounding, limits, schedule)),
        (layout.values(values, BOUGHT) > bought_above).astype(float),
        np.clip(layout.values(values, STORAGE), side.floor, side.rules.most),
        layout.values(values, TOPPED_UP),
        others_in(layout, values),
    )
