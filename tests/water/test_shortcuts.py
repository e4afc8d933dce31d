"""Each shortcut gives the plain model's answer, and steps aside for a rule that it never saw."""

import pytest

import pysolver
from pysolver.results.water import water_plan
from pysolver.solving.running.work import Work
from pysolver.water.data.inputs import OF_CROP_WATER
from pysolver.water.data.network import Network
from pysolver.water.data.sides import case_side
from pysolver.water.fast import head_start
from pysolver.water.fast.shortcuts import FastAttempt
from pysolver.water.methods.attempt import PlainAttempt
from pysolver.water.methods.three_methods import solve_case
from tests.benchmark.cases import synthetic_tables
from tests.districts.small import DISTRICT, random_district, rough_district, two_periods
from tests.helpers import AJABSHIR, random_tables, read, tiny

SHORTCUTS = [name for name in vars(FastAttempt) if not name.startswith("_")]
FIGURES = ("benefit", "plan_range", "aspiration", "satisfaction")


def figures(case, kind):
    try:
        plan = water_plan(case, solve_case(case, Work(cores=1), kind=kind)).to_dict()
    except pysolver.NoPlanError as error:
        return str(error).partition(".")[0], []
    ends = [end for name in FIGURES for end in plan[name] or ()]
    return [end is None for end in ends], [end for end in ends if end is not None]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("tables", [random_tables, random_district, rough_district])
def test_each_shortcut_on_its_own_agrees_with_the_plain_model(tables, seed, monkeypatch):
    monkeypatch.setattr(head_start, "SOME_INTEGERS", 0)
    monkeypatch.setattr(head_start, "MANY_INTEGERS", seed % 3 * 5000)
    case = read(tables(seed), Method=("fuzzy", "interval", "fuzzy", "robust")[seed % 4])
    outcome, plain = figures(case, PlainAttempt)
    for kept in SHORTCUTS:
        alone = type(kept, (FastAttempt,), {name: getattr(PlainAttempt, name) for name in SHORTCUTS if name != kept})
        assert figures(case, alone) == (outcome, pytest.approx(plain, rel=1e-5, abs=1e-4)), kept


@pytest.mark.parametrize("seed", range(4))
def test_a_search_that_is_stopped_polished_and_taken_up_again_ends_at_the_optimum(seed, monkeypatch):
    case = read(synthetic_tables(3, 9, 3, seed), Method="robust")
    polished = []
    polish = head_start._polished
    monkeypatch.setattr(head_start, "SOME_INTEGERS", 0)
    monkeypatch.setattr(head_start, "FEW_NODES", 1)
    monkeypatch.setattr(head_start, "_polished", lambda *given: polished.append(polish(*given)) or polished[-1])
    assert figures(case, FastAttempt)[1] == pytest.approx(figures(case, PlainAttempt)[1], rel=1e-5)
    assert polished


@pytest.mark.parametrize("example", [AJABSHIR, DISTRICT])
def test_the_examples_take_the_shortcuts(example):
    assert {"Crop.benefit", "Canal.target"} <= Network(pysolver.read(example)).inputs <= OF_CROP_WATER


@pytest.mark.parametrize(("peak", "is_in_use"), [(None, False), (0, True), (999999, True)])
def test_a_column_that_is_left_blank_is_not_in_use(peak, is_in_use):
    tables = two_periods(Canals=[["River", "Crop", "Target", "Peak flow"], ["Nile", "Rice", 10, peak]])
    assert ("Canal.peak_flow" in Network(read(tables)).inputs) == is_in_use


@pytest.mark.parametrize("is_understood", [True, False])
def test_the_one_that_leans_on_the_rules_steps_aside_for_any_other_input(is_understood):
    case = read(tiny(Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Too dear", 99, 4]]))
    network = Network(case)
    attempt = FastAttempt.starting_now(case.settings, Work())
    network.inputs |= set() if is_understood else {"Canal.added_later"}
    side = case_side(network, "upper")
    side = side.with_promises(side.promise_high)
    assert (attempt.narrowed(side) is not side) == is_understood
    assert attempt.proven_seasons(side)
