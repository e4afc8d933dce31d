"""A benefit that the model and the equations see differently is a failure of ours, and is never called optimal."""

import pytest

import pysolver
from pysolver.errors import SolverError
from pysolver.water.answers import decision
from tests.helpers import AJABSHIR, CASES

SOURCES = [AJABSHIR, CASES / "version-2" / "district", CASES / "version-3" / "district-rules"]


@pytest.mark.parametrize("source", SOURCES, ids=["purchases", "periods", "priorities"])
@pytest.mark.parametrize("method", ["robust", "interval", "fuzzy"])
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_money_that_only_one_of_the_two_counts_is_refused(source, method, factor, monkeypatch):
    case = pysolver.read(source, {"Method": method})
    earned = decision.crop_benefits
    monkeypatch.setattr(decision, "crop_benefits", lambda side, point: factor * earned(side, point))
    with pytest.raises(SolverError, match=r"by the equations, and .* by the solver"):
        pysolver.solve(case)
