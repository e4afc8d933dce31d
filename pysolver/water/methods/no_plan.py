"""Why a side has no plan: too little land, or too little water for the minimum supplies and final storages."""

from dataclasses import dataclass, replace

import numpy as np

from pysolver.errors import NoPlanError, SolverError, first_few
from pysolver.solving.arrays import Array
from pysolver.solving.engines import solver
from pysolver.solving.running.attempt import Attempt
from pysolver.solving.running.work import Work
from pysolver.tolerances import CHECK_TOLERANCE, SLACK, SUM_NOISE
from pysolver.water.answers.decision import demand
from pysolver.water.data.network import Network
from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.model.submodel import SubModel
from pysolver.water.parts.dams import BELOW_FINAL
from pysolver.water.parts.users import BELOW_MINIMUM

MOST_SENTENCES = 8
# A dam is drawn below its Final storage before a minimum supply is missed.
STORAGE_WEIGHT = 1e-3
UNPROVEN = "The solver found no plan, but cannot show that any water is missing"


@dataclass(frozen=True, eq=False)
class Missing:
    """The least that must be missed of the minimum supplies and the final storages."""

    supply: Array  # by level, period and crop
    storage: Array  # by level and river


def refuse_too_little_land(network: Network) -> None:
    for together, land, t, intake in network.land_limits:
        period = network.periods[t]
        planted = [network.fields[at] for at in together if network.fields[at].area.low]
        if (least := sum(field.area.low for field in planted)) > land * (1 + SUM_NOISE):
            names = first_few(sorted(field.name for field in planted))
            limit = intake and f"the Land of {intake}"
            unit = network.case.settings.units.area
            raise NoPlanError(
                f"No plan: in {period.name} the least areas of {names} come to {unit.of(least):,.6g} {unit.plural}, "
                f"or {unit.of(least - land):,.6g} {unit.plural} more than {limit or 'Land'}. "
                "Lower an Area low, or raise Land."
            )


def least_missing(side: Side, work: Work) -> Missing:
    """Find the least that must be missed, with every alternative bought."""
    network = side.network
    submodel = SubModel(side, ModelOptions(elastic=True))
    layout = submodel.layout
    weights = np.zeros(submodel.layout.width + 1)
    for table, weight in ((BELOW_MINIMUM, 1.0), (BELOW_FINAL, STORAGE_WEIGHT)):
        weights[layout.columns.get(table, -1)] = -weight
    submodel.model.maximise(submodel.expression(weights[:-1]))
    solution = solver.solve(submodel.model, Attempt.starting_now(network.case.settings, work).unhurried())
    if solution.values is None:
        raise SolverError(UNPROVEN)
    supply = np.zeros(side.unit_demand.shape)
    storage = np.zeros(side.flow[:, 0].shape)
    return Missing(
        layout.values(solution.values, BELOW_MINIMUM) if BELOW_MINIMUM in layout.columns else supply,
        layout.values(solution.values, BELOW_FINAL) if BELOW_FINAL in layout.columns else storage,
    )


def as_near_as_can_be(season: Side, missing: Missing) -> Side:
    """One level with its promises held, excused from just what it cannot do."""
    calendar = season.calendar
    margin = SLACK * season.volume_scale
    wanted = demand(season, season.promise_low)[0]
    excused = (missing.supply[0] + margin * (missing.supply[0] > 0)) / np.where(wanted > 0, wanted, 1.0)
    final = np.maximum(calendar.final - missing.storage[0] - margin, calendar.dead)
    rules = season.rules._replace(minimum_supply=np.maximum(season.rules.minimum_supply - excused, 0.0))
    return replace(season, calendar=replace(calendar, final=final), rules=rules)


def _volume(network: Network, volume: float) -> str:
    return f"{volume:,.6g} {network.case.settings.units.volume.after_a_number}"


def _about_supplies(side: Side, missing: Array, threshold: float) -> str:
    """Say which minimum supplies lack water, and when."""
    network = side.network
    short = np.flatnonzero((missing > threshold).any(axis=0)).tolist()
    rivers = sorted({network.canal_river[canal] for crop in short for canal in network.canals_of_crop[crop]})
    neighbours = sorted({network.canal_crop[canal] for river in rivers for canal in network.canals_of_river[river]})
    rivals = [crop for crop in neighbours if crop not in short and side.rules.minimum_supply[..., crop].any()]
    periods = np.array(side.calendar.periods)[missing.max(axis=1) > threshold].tolist()
    when = f" in {first_few(network.periods[t].name for t in periods)}" if len(network.periods) > 1 else ""
    sources = first_few(sorted(network.rivers[river].name for river in rivers)) or "no river"
    if dams := first_few(sorted(network.rivers[river].name for river in rivers if river in network.dams)):
        sources += f", the storage of {dams}"
    return (
        f"{_volume(network, missing.sum())} is missing{when} for the minimum supply of "
        f"{first_few(sorted(network.crops[crop].name for crop in short))}: the flow and canals of {sources} "
        "and the alternatives cannot bring it"
        + (f" while also serving {first_few(sorted(network.crops[crop].name for crop in rivals))}" if rivals else "")
    )


def explain(side: Side, work: Work) -> str:
    """Say what is missing in a side that has no plan. Empty if nothing is."""
    network = side.network
    missing = least_missing(side, work)
    threshold = min(
        CHECK_TOLERANCE * side.volume_scale, max(float(missing.supply.max()), float(missing.storage.max())) / 2
    )
    sentences = []
    for k, level in enumerate(side.levels):
        reasons = [_about_supplies(side, missing.supply[k], threshold)] if missing.supply[k].max() > threshold else []
        reasons += [
            f"{network.case.reservoirs_in_words([network.rivers[river].name])} ends {network.periods[-1].name} "
            f"{_volume(network, missing.storage[k, river])} short of its Final storage"
            for river in np.flatnonzero(missing.storage[k] > threshold).tolist()
            if not network.final_gives_way
        ]
        sentences += [f"At flow level {network.levels[level].name}, {reason}." for reason in reasons]
    return " ".join(sentences[:MOST_SENTENCES])
