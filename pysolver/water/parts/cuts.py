"""The cuts, which limit what rivers may deliver to a user in a dry year or a stage. Wells are not cut."""

import numpy as np

from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import demand
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows
from pysolver.water.parts.canals import add_surface_water
from pysolver.water.parts.users import add_demanded

CUT = Rows("cut", "crops")


def declare(model: Declaration) -> None:
    """Rivers deliver at most the Supply of each period's demand: Σ_i A ≤ Supply × d D."""
    if not model.network.case.cuts:
        return
    # The rows are there whether or not a cut holds, so that a policy's LP keeps its shape.
    model.rows(CUT, model.calendar.has_demand & model.network.may_be_cut, at_most=model.slack_in_a_period)
    add_surface_water(model, CUT)
    add_demanded(model, CUT, -model.side.rules.supply)


def excess(audit: Audit) -> Excess:
    side = audit.side
    decision = audit.decision
    most = np.where(side.rules.supply < 1, side.rules.supply * demand(side, decision.promises), np.inf)
    return {"cut": [in_all_periods(side.network.surface_per_crop(decision.schedule) - most - audit.crop_noise)]}
