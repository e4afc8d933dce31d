"""The cuts, which limit what rivers may deliver to a user in a dry year or a stage."""

from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows
from pysolver.water.parts.canals import ALLOCATION
from pysolver.water.parts.users import add_demanded

CUT = Rows("cut", "crops")


def declare(model: Declaration) -> None:
    """Rivers deliver at most the Supply of each period's demand: Σ_i A ≤ Supply × d D."""
    if not model.network.case.cuts:
        return
    # The rows are there whether or not a cut holds, so that a policy's LP keeps its shape.
    model.rows(CUT, model.calendar.has_demand & model.network.may_be_cut, at_most=model.slack_in_a_period)
    model.add(CUT.at(model.network.canal_crop), ALLOCATION)
    add_demanded(model, CUT, -model.side.rules.supply)
