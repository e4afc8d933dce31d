"""The limit that an allocation rule puts on what rivers deliver to a user. Wells are not limited."""

import numpy as np

from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows
from pysolver.water.parts.canals import add_surface_water

ANNOUNCED = Rows("announced", "crops")


def declare(model: Declaration) -> None:
    """Rivers deliver at most the limit: Σ_i A ≤ limit."""
    if np.any(model.side.is_limited):
        model.rows(ANNOUNCED, model.calendar.has_demand & model.side.is_limited, at_most=lambda side: side.limits)
        add_surface_water(model, ANNOUNCED)


def excess(audit: Audit) -> Excess:
    delivered = audit.side.network.surface_per_crop(audit.decision.schedule)
    return {"announced limit": [in_all_periods(delivered - audit.side.limits - audit.crop_noise)]}
