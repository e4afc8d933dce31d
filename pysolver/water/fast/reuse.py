"""PuLP builds a model once for each shape. Another side of that shape only puts its own numbers in."""

import threading
from collections import OrderedDict
from dataclasses import replace

import numpy as np

from pysolver.water.data.sides import Side
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import Stencil
from pysolver.water.model.problem import Problem
from pysolver.water.model.submodel import SubModel

SHAPES_KEPT = 8

_stencils: OrderedDict[tuple[object, ...], Stencil] = OrderedDict()
# Threads mostly want the same shape, and building holds the GIL in any case.
_one_at_a_time = threading.Lock()


def problem(side: Side, narrowed: Side, options: ModelOptions = PLAIN, apart: bool = False) -> Problem:
    """The side's problem, built from `narrowed`. With its levels `apart`, each has a copy of the model for one."""
    if apart:
        narrowed = replace(narrowed, probability=np.ones(len(side.levels)), risk_weight=0.0)
    model = declared(narrowed, options)
    levels = 1 if apart else len(side.levels)
    shape = (levels, *model.shape())
    built = None
    with _one_at_a_time:
        if shape not in _stencils and apart:
            _stencils[shape] = Stencil(model, levels)
        elif shape not in _stencils:
            built = SubModel(narrowed, options)
            _stencils[shape] = built.stencil
        _stencils.move_to_end(shape)
        stencil = _stencils[shape]
        if len(_stencils) > SHAPES_KEPT:
            _stencils.popitem(last=False)
    return Problem(side, built.numbers if built else stencil.filled(model), stencil.layout)
