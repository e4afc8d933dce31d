"""The canals, each of which brings water from one river to one user."""

import numpy as np

from pysolver.water.answers.decision import most_carried
from pysolver.water.declaring.declaration import Declaration, all_season
from pysolver.water.declaring.tables import Rows, Variables
from pysolver.water.parts.rivers import BALANCE
from pysolver.water.parts.users import DEMAND, NO_SURPLUS, TARGET

ALLOCATION = Variables("allocation", "canals", is_decided_now=True)  # A

PROMISE = Rows("promise", "canals")
CANAL = Rows("canal", "canals")
NESTED_CANAL = Rows("nested_canal", "canals")
NESTED_FIELD = Rows("nested_field", "crops")


def declare(model: Declaration) -> None:
    _allocation(model)
    _season_totals(model)


def _allocation(model: Declaration) -> None:
    """A meets demand, and takes A ÷ efficiency from its river. Its Peak flow is a bound."""
    side, network = model.side, model.network
    user, withdrawal = network.canal_crop, all_season(side.withdrawal)
    # Other rows imply the first bound. A canal by which nothing can arrive is closed.
    most = np.minimum(most_carried(side, side.promise_high), model.calendar.canal_peaks) * (withdrawal > 0)
    cost = all_season(side.delivery_cost)
    model.variables(ALLOCATION, model.calendar.has_demand[:, user], high=most, earns=-cost, user=user)
    model.add(DEMAND.at(user), ALLOCATION)
    model.add(NO_SURPLUS.at(user), ALLOCATION)
    model.add(BALANCE.at(network.canal_river), ALLOCATION, withdrawal)


def _season_totals(model: Declaration) -> None:
    """A season keeps to the target and the Capacity, less what was carried already: Σ_t A ≤ q and Σ_t A ≤ c.

    On a side that is nested, the totals also stay on their own side of the first side's.
    """
    side, network = model.side, model.network
    is_used = np.asarray(model.calendar.has_demand.any(axis=0))[network.canal_crop]
    model.rows(PROMISE, is_used & network.has_target, at_most=-side.carried)
    model.add(PROMISE, ALLOCATION)
    model.add(PROMISE, TARGET, -1.0)
    if (has_capacity := is_used & np.isfinite(side.allocation_high).all(axis=0)).any():
        model.rows(CANAL, has_capacity, at_most=all_season(side.allocation_high) + model.slack - side.carried)
        model.add(CANAL, ALLOCATION)
    if side.is_nested_above:
        model.rows(NESTED_CANAL, is_used, at_least=all_season(side.allocation_low) - model.slack)
        model.add(NESTED_CANAL, ALLOCATION)
        _nested_fields(model, at_least=all_season(side.field_low) - model.slack)
    elif np.isfinite(side.field_high).any():
        _nested_fields(model, at_most=all_season(side.field_high) + model.slack)


def _nested_fields(model: Declaration, **bound: np.ndarray) -> None:
    network = model.network
    has_canal = np.isin(np.arange(len(network.crops)), network.canal_crop)
    model.rows(NESTED_FIELD, network.is_field & has_canal & model.calendar.has_demand.any(axis=0), **bound)
    model.add(NESTED_FIELD.at(network.canal_crop), ALLOCATION)
