"""The upper and the lower sub-problem of a solved case, each as the one MILP that the paper writes down."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pysolver.solving.matrices.model import Model
from pysolver.water.data.sides import Side, Which, crisp_side, fuzzy_picks
from pysolver.water.declaring.options import PLAIN, ModelOptions
from pysolver.water.methods.chain import with_links_held
from pysolver.water.methods.second_side import Solved
from pysolver.water.methods.three_methods import Outcome
from pysolver.water.model.assembly import declared
from pysolver.water.model.filling import Stencil
from pysolver.water.model.naming import Naming
from pysolver.water.model.submodel import SubModel


class ProblemSize(NamedTuple):
    """How large a MILP is. Variables that are held at one value are not counted."""

    variables: int
    binaries: int
    constraints: int


@dataclass(frozen=True, eq=False)
class SubProblem:
    """One sub-problem. Under the fuzzy method, its flows fall as λ rises, as `options` says."""

    side: Side
    options: ModelOptions
    solved: Solved

    @property
    def size(self) -> ProblemSize:
        declaration = declared(self.side, self.options)
        matrix = Stencil(declaration, len(self.side.levels)).filled(declaration).matrix
        is_free = matrix.low < matrix.high
        goal_rows = 1 if self.options.tight else 0
        binaries = np.count_nonzero(matrix.integer & is_free)
        return ProblemSize(int(np.count_nonzero(is_free)), int(binaries), len(matrix.row_low) + goal_rows)

    def model(self, naming: Naming) -> Model:
        """Build it in PuLP, with the benefit Z as its objective."""
        if self.options.tight:
            return SubModel(self.side, self.options, naming).model
        return with_links_held(self.side, self.solved.point, naming)


def sub_problems(outcome: Outcome) -> dict[Which, SubProblem]:
    """Give the upper and the lower sub-problem. The one that was solved second is nested in the other's answer."""
    if not (outcome.loosest and outcome.satisfaction):
        return {
            "upper": SubProblem(outcome.upper.side, PLAIN, outcome.upper),
            "lower": SubProblem(outcome.lower.side, PLAIN, outcome.lower),
        }
    lower, upper = outcome.loosest
    low_flows = crisp_side(upper.network, fuzzy_picks(upper.network, "lower"))
    return {
        "upper": SubProblem(upper, ModelOptions(low_flows, cap=1.0), outcome.upper),
        "lower": SubProblem(lower, ModelOptions(low_flows, cap=outcome.satisfaction[1]), outcome.lower),
    }
