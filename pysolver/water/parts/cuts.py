"""The cuts, which limit what rivers may deliver to a user in a dry year or a stage. Wells are not cut."""

from pysolver.water.answers.check import Audit, Excess, in_all_periods
from pysolver.water.answers.decision import most_under_cuts
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.tables import Rows
from pysolver.water.parts.canals import add_surface_water
from pysolver.water.parts.users import add_demanded

CUT = Rows("cut", "crops")


def declare(model: Declaration) -> None:
    """Rivers deliver at most the Supply of each period's demand: Σ_i A ≤ Supply × d D.

    For a field with an Entitled area, D is that area and not the one that is planted.
    """
    network = model.network
    if not network.case.cuts:
        return
    supply = model.side.rules.supply
    is_of_the_entitlement = network.is_entitled & (supply < 1)
    # The rows are there whether or not a cut holds, so that a policy's LP keeps its shape.
    model.rows(CUT, model.calendar.has_demand & network.may_be_cut, at_most=model.slack_in_a_period)
    add_surface_water(model, CUT)
    add_demanded(model, CUT, -supply * ~is_of_the_entitlement)
    if is_of_the_entitlement.any():
        model.supply(CUT, lambda side: supply * is_of_the_entitlement * side.unit_demand * network.entitled_area)


def excess(audit: Audit) -> Excess:
    side = audit.side
    decision = audit.decision
    most = most_under_cuts(side, decision.promises)
    return {"cut": [in_all_periods(side.network.surface_per_crop(decision.schedule) - most - audit.crop_noise)]}
