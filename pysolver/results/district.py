"""The tables of a plan that a district adds: areas, needs, the schedule and the dams' balances."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pysolver.case.water import Canal, Case
from pysolver.errors import first_few
from pysolver.solving.arrays import Array
from pysolver.tolerances import ALIKE
from pysolver.water.answers.decision import demand, evaporated, inflow, outflow_and_drainage, unmet, withdrawn
from pysolver.water.methods.three_methods import Outcome, Solved

# The bad and the good case, as the JSON calls them.
CASE_NAMES = ("worst", "best")


def by_period(outcome: Outcome, names: dict[str, list[str]], numbers: list[int], figures: Any) -> pd.DataFrame:
    """A row for each case, level, period and item. `figures` gives a solved case's arrays, by column."""
    network = outcome.upper.side.network
    case = network.case
    levels = network.numbers_of(network.case.levels)
    solved = {name: case_solved for name, case_solved in zip(CASE_NAMES, outcome.cases, strict=True) if case_solved}
    keys = list(
        itertools.product(solved if numbers else (), (level.name for level in case.levels), network.period_number)
    )
    data: dict[str, Any] = {
        column: np.repeat([key[at] for key in keys], len(numbers))
        for at, column in enumerate(("case", "level", "period"))
    }
    data |= {column: values * len(keys) for column, values in names.items()}
    arrays = [figures(one_case) for one_case in solved.values()]
    for column in arrays[0] if arrays else figures(outcome.upper):
        data[column] = np.concatenate([[], *(by_column[column][levels][..., numbers].ravel() for by_column in arrays)])
    return pd.DataFrame(data)


def _tidy(solved: Solved, values: Array) -> Array:
    return np.where(values > ALIKE * solved.side.volume_scale, values, 0.0)


def _balance(solved: Solved) -> dict[str, Array]:
    side = solved.side
    decision = solved.point
    return {
        "inflow": _tidy(solved, inflow(side, decision)),
        "withdrawn": withdrawn(side, decision.schedule),
        "evaporated": evaporated(side, decision.storage),
        "outflow": _tidy(solved, outflow_and_drainage(side, decision)),
        "storage": decision.storage,
    }


def _names_of(canals: Sequence[Canal]) -> dict[str, list[str]]:
    return {"river": [row.river for row in canals], "crop": [row.crop for row in canals]}


def _pumped(solved: Solved) -> dict[str, Array]:
    """What leaves the aquifer, before any losses on the way."""
    return {"volume": solved.point.schedule * solved.side.withdrawal}


def _supply(solved: Solved) -> dict[str, Array]:
    short = _tidy(solved, unmet(solved.side, solved.point))
    wanted = demand(solved.side, solved.point.promises)
    return {"demand": wanted, "supplied": wanted - short}


def _needs(case: Case) -> pd.DataFrame:
    rows = [
        [field.name, period.name, need.days, need.coefficient, need.etc, need.effective_rain, need.net]
        + [None if need.etc is None else depth for depth in (need.preparation, need.percolation)]
        for field in case.fields
        for period, need in zip(case.periods, field.needs, strict=True)
        if need
    ]
    figures = ["days", "kc", "etc", "effective_rain", "net", "preparation", "percolation"]
    return pd.DataFrame(rows, columns=["crop", "period", *figures]).astype(dict.fromkeys(figures, float))


def district_tables(case: Case, outcome: Outcome) -> dict[str, pd.DataFrame]:
    """Make the plan's tables that run by period."""
    network = outcome.upper.side.network
    decision = outcome.upper.point
    area = {field.name: value for field, value in zip(network.fields, decision.areas.tolist(), strict=True)}
    areas = [
        [field.name, area[field.name], area[field.name] * field.volume / case.settings.volume_unit]
        for field in case.fields
    ]
    canals = _names_of(case.canals)
    rivers = [row.name for row in case.rivers]
    crops = [row.name for row in case.users]
    return {
        "areas": pd.DataFrame(areas, columns=["crop", "area", "promise"]),
        "needs": _needs(case),
        "schedule": by_period(
            outcome, canals, network.numbers_of(case.canals), lambda solved: {"allocation": solved.point.schedule}
        ),
        "pumped": by_period(outcome, _names_of(case.wells), network.numbers_of(case.wells), _pumped),
        "storage": by_period(outcome, {"river": rivers}, network.numbers_of(case.rivers), _balance),
        "period_supply": by_period(outcome, {"crop": crops}, network.numbers_of(case.users), _supply),
    }


def parched_fields(solved: Solved) -> list[tuple[str, str]]:
    """The fields, each with a level, that miss over half their ETc. FAO-33's straight line holds only up to that."""
    network = solved.side.network
    short = unmet(solved.side, solved.point).sum(axis=1) * network.case.settings.volume_unit
    return [
        (field.name, level.name)
        for field, crop, area in zip(network.fields, network.field_crop, solved.point.areas, strict=True)
        for k, level in enumerate(network.levels)
        if short[k, crop] * field.efficiency / 10 > 0.500001 * field.etc * area > 0
    ]


def beyond_ky(outcome: Outcome) -> list[str]:
    """Warn of the parched fields, in the first case that has any."""
    for name, solved in zip(("bad", "good"), outcome.cases, strict=True):
        if solved and (parched := parched_fields(solved)):
            fields = first_few(sorted(f"{field} ({level})" for field, level in parched))
            return [
                f"In the {name} case these crops miss over half their ETc, where Ky no longer holds and the "
                "loss may be "
                f"greater than shown: {fields}."
            ]
    return []
