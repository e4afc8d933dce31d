"""Asking every part for its share of a sub-model."""

from pysolver.water.data.discovery import of_each_part
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.model.risk import declare_risk


def declared(side: Side, options: ModelOptions = PLAIN, seen_by_parts: Side | None = None) -> Declaration:
    """The whole sub-model of a side. `seen_by_parts` stands for that side outside the formulas."""
    model = Declaration(side, options, seen_by_parts)
    for declare in of_each_part("declare"):
        declare(model)
    if side.risk_weight:
        declare_risk(model)
    return model
