"""Asking every part for its share of a sub-model."""

import importlib
import pkgutil

from pysolver.water import parts
from pysolver.water.data.sides import Side
from pysolver.water.declaring.declaration import Declaration
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.model.risk import declare_risk

PARTS = [importlib.import_module(f"{parts.__name__}.{found.name}") for found in pkgutil.iter_modules(parts.__path__)]


def declared(side: Side, options: ModelOptions = PLAIN) -> Declaration:
    """The whole sub-model of a side."""
    model = Declaration(side, options)
    for part in PARTS:
        part.declare(model)
    if side.risk_weight:
        declare_risk(model)
    return model
