"""Telling when two confidences give the fuzzy method the same crisp problems, so that one solve serves both."""

import numpy as np

from pysolver.case.water import Case
from pysolver.water.answers.decision import most_needed
from pysolver.water.data.network import Network
from pysolver.water.data.sides import DRAWN, crisp_side, fuzzy_picks


def crisp_figures(case: Case) -> bytes:
    """Give all that η and h decide in a case's two sides.

    A volume on offer counts only as far as its user could need it.
    """
    network = Network(case)
    figures = []
    for which in ("lower", "upper"):
        side = crisp_side(network, fuzzy_picks(network, which))
        usable = np.minimum(side.supply, most_needed(side)[:, network.alternative_crop])
        figures += [usable, side.shortage_cost, *(getattr(side, name) for name in DRAWN if name != "supply")]
    return b"".join(array.tobytes() for array in figures)
