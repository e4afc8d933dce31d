"""The benefit that is worked out with no solver must be the one that the solver saw."""

import numpy as np
from numpy.typing import ArrayLike

from pysolver.errors import SolverError
from pysolver.solving.arrays import Array, Mask
from pysolver.solving.matrices.matrix import Unscaled
from pysolver.tolerances import CHECK_TOLERANCE


def confirm_benefits(
    matrix: Unscaled, values: Array, benefits: ArrayLike, bounds: ArrayLike = -np.inf, copies: Mask | None = None
) -> None:
    """Raise unless each benefit lies between the objective at the solver's `values` and the solver's bound.

    A benefit may exceed that objective, because a decision puts its purchases to their best use, which a point short
    of the optimum need not. Of a matrix that holds a copy of the model for each level, `copies` picks those to confirm.
    """
    copies = np.ones(1, dtype=bool) if copies is None else copies
    cost = matrix.cost.reshape(len(copies), -1)[copies]
    units = matrix.units.reshape(len(copies), -1)[copies]
    points = values.reshape(len(copies), -1)[copies]
    ours = np.atleast_1d(benefits)
    reached = (cost * points).sum(axis=1)
    # Each variable may be off by as much as the check allows.
    room = CHECK_TOLERANCE * (np.abs(cost) * (np.abs(points) + units)).sum(axis=1)
    agrees = (reached - room <= ours) & (ours <= np.maximum(bounds, reached) + room)
    if not agrees.all():
        first = agrees.argmin()
        raise SolverError(
            f"The solver's plan failed our own check (its benefit is {ours[first]:.7g} by the equations, and "
            f"{reached[first]:.7g} by the solver), so it is not shown"
        )
