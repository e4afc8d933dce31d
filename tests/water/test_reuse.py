"""A model built for one side, and given another's numbers, is the very model that PuLP builds for that other side."""

from dataclasses import fields

import numpy as np
import pytest

import pysolver
from pysolver.solving.matrices.matrix import scaled, scaled_matrix
from pysolver.water.answers.decision import Decision
from pysolver.water.data.network import Network
from pysolver.water.data.sides import crisp_side, fuzzy_picks
from pysolver.water.declaring.options import ModelOptions
from pysolver.water.fast import reuse, useless_purchases
from pysolver.water.methods.nesting import SecondSide
from pysolver.water.model.submodel import SubModel
from tests.districts.small import random_district
from tests.helpers import AJABSHIR, random_tables, read


def sides_of(tables, rng, **settings):
    network = Network(read(tables, **settings))
    upper, lower = (crisp_side(network, fuzzy_picks(network, which)) for which in ("upper", "lower"))
    schedule = rng.random((len(network.levels), len(network.periods), len(network.canals)))
    first = Decision(upper.promise_high, schedule, rng.integers(0, 2, upper.bought_low.shape) * 1.0, None, None, None)
    return [
        (upper, ModelOptions(lower, cap=rng.random())),
        (lower, ModelOptions(lower)),
        (SecondSide(lower, is_upper=False).nested(first, lower.probability > 0), ModelOptions(lower, lenient=True)),
        (SecondSide(upper, is_upper=True).nested(first, upper.probability > 0), ModelOptions(lower)),
    ]


def assert_same_as_built_afresh(side, options):
    narrow = useless_purchases.narrowed(side)
    reuse.problem(side, narrow, options)  # If its shape is new, PuLP builds this one.
    reused = scaled(reuse.problem(side, narrow, options).numbers.matrix)
    fresh = scaled_matrix(SubModel(narrow, options).model)
    in_order = np.lexsort((fresh.columns, fresh.rows))
    for name in (item.name for item in fields(fresh)):
        expected = getattr(fresh, name)[in_order] if name in ("rows", "columns", "values") else getattr(fresh, name)
        np.testing.assert_allclose(getattr(reused, name), expected, rtol=1e-13, err_msg=name)


def with_one_column_changed(tables):
    for name, (header, *rows) in tables.items():
        for at in range(len(header)) if name not in ("Settings", "Levels") else ():
            if any(isinstance(row[at], int | float) for row in rows):
                factor = 2 if header[at] == "Days" else 1.02 if header[at].endswith("high") else 0.98
                changed = [[*row[:at], row[at] and row[at] * factor, *row[at + 1 :]] for row in rows]
                yield tables | {name: [header, *changed]}


@pytest.mark.parametrize("tables", [random_tables(5, minimum_supplies=True), random_district(3), random_district(6)])
@pytest.mark.wide
def test_every_column_of_the_input_reaches_a_reused_model(tables):
    rng = np.random.default_rng(1)
    variants = list(with_one_column_changed(tables))
    assert len(variants) >= 20
    for changed in variants:
        for side, options in sides_of(tables, rng)[::3] + sides_of(changed, rng):
            assert_same_as_built_afresh(side, options)


@pytest.mark.parametrize("seed", range(12))
def test_so_does_every_setting(seed):
    tables = random_district(seed)
    rng = np.random.default_rng(seed)
    risky = {"Risk_weight": 0.4}
    for settings in (
        {},
        {"Measure": "necessity", "Default_spread": 0.9},
        {"Land (ha)": 200},
        {"Volume unit (m3)": 1000},
        risky,
        risky | {"Measure": "necessity", "Default_spread": 0.9},
        risky | {"Risk_tail": 0.5},
    ):
        for side, options in sides_of(tables, rng, **settings):
            assert_same_as_built_afresh(side, options)


def test_other_confidences_need_no_other_model(monkeypatch):
    pysolver.solve(pysolver.read(AJABSHIR))
    monkeypatch.setattr(SubModel, "__init__", lambda *given: pytest.fail("a model was built again"))
    plan = pysolver.solve(pysolver.read(AJABSHIR, {"Objective level low": 0.3, "Constraint level low": 0.5}))
    assert plan.status == "optimal"
