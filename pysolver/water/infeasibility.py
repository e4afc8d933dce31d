"""Why a side has no plan. Only minimum supplies can cause that, so measure by how much they are missed."""

import numpy as np

from pysolver.errors import first_few
from pysolver.solving import solver
from pysolver.solving.effort import Effort
from pysolver.solving.solver import Array
from pysolver.solving.work import Work
from pysolver.water.decision import TOLERANCE
from pysolver.water.sides import Side
from pysolver.water.submodel import SubModel

MOST_LEVELS = 8


def least_missing(side: Side, work: Work) -> Array:
    """By level and crop, with every alternative bought."""
    submodel = SubModel(side, elastic=True)
    return submodel.missing(solver.solve(submodel.model, Effort.unhurried(side.network.case.settings, work)))


def explain(side: Side, work: Work) -> str:
    network, unit = side.network, side.network.case.settings.volume_unit
    missing = least_missing(side, work)
    threshold = min(TOLERANCE * side.volume_scale, float(missing.max()) / 2)
    sentences = []
    for k, level in enumerate(side.levels):
        short = np.flatnonzero(missing[k] > threshold).tolist()
        if not short:
            continue
        rivers = sorted({network.canal_river[canal] for crop in short for canal in network.canals_of_crop[crop]})
        neighbours = sorted({network.canal_crop[canal] for river in rivers for canal in network.canals_of_river[river]})
        rivals = [crop for crop in neighbours if crop not in short and side.minimum_supply[crop] > 0]
        volume = f"{missing[k].sum():,.6g}" + (" m³" if unit == 1 else f" × {unit:,g} m³")
        sentences.append(
            f"At level {network.levels[level].name}, {volume} is missing for the minimum supply of "
            f"{first_few(network.crops[crop].name for crop in short)}: the flow and canals of "
            f"{first_few(network.rivers[river].name for river in rivers)} and the alternatives cannot bring it"
            + (f" while also serving {first_few(network.crops[crop].name for crop in rivals)}." if rivals else ".")
        )
    return " ".join(sentences[:MOST_LEVELS])
