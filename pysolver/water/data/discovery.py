"""Finding the parts. Each module of `water/parts` is one, and is looked up when it is first needed.

This is the one place that looks ahead to a later room, so that a new part needs no line in any list.
"""

import importlib
import pkgutil
from functools import cache
from typing import Any

PARTS = "pysolver.water.parts"


@cache
def of_each_part(name: str) -> tuple[Any, ...]:
    """Collect the function or constant of this name from every part that has one."""
    folder = importlib.import_module(PARTS).__path__
    parts = [importlib.import_module(f"{PARTS}.{found.name}") for found in pkgutil.iter_modules(folder)]
    return tuple(getattr(part, name) for part in parts if hasattr(part, name))
