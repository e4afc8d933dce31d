"""One period's decision: how it weighs futures, and that its shortcuts change no answer."""

import numpy as np
import pytest

from pysolver.operation.policies import step_model
from pysolver.operation.policies.conditions import Conditions
from pysolver.operation.policies.re_plan import re_plan
from pysolver.operation.policies.seasons import as_levels, at_midpoints, seasons_of
from pysolver.operation.policies.standard import standard
from pysolver.operation.policies.state import State
from pysolver.operation.policies.step import Step
from pysolver.solving.repeated.known_optima import KnownOptima
from pysolver.water.data.network import Network
from pysolver.water.declaring.stocks import stocks_in_use
from pysolver.water.model import assembly
from pysolver.water.model.live import LiveModel
from pysolver.water.parts import rivers
from tests.districts.drought import droughty, equals
from tests.districts.groundwater import random_groundwater
from tests.districts.rough import typed_drought
from tests.districts.small import dam
from tests.helpers import read
from tests.operation.replay.test_replay import held, lived


def first_deliveries(tables, *futures):
    """What each canal gets now, when the Nile may bring any of these flows."""
    network = Network(read(tables))
    seasons = seasons_of(network, np.array(futures, dtype=float)[..., None])
    side = as_levels(at_midpoints(network), seasons)
    stocks = {stock.name: stock.opening(side) for stock in stocks_in_use(side)}
    state = State(stocks, side.promise_low, side.promise_low, Conditions())
    return Step(side).decide(state, seasons).course.schedule.ravel()


def test_equal_shares_serve_the_worst_future_first():
    """A and B want 10 between them in each period. There are 10 now, and then nothing in one future of three.

    That future is best served by 50% in each period. The sum over the futures would be best at 100% now.
    """
    tables = droughty(**equals(10, 10), Reservoirs=dam())
    assert first_deliveries(tables, (10, 0), (10, 20), (10, 20)) == pytest.approx([2.5, 2.5], abs=1e-6)


def years_of(side, seed, count):
    """Years that are dry, usual or wet, and often just like an earlier one."""
    wetness = np.random.default_rng(seed).choice([0, 0.3, 0.31, 1, 1, 1.1, 3], (count, *side.flow.shape[1:]))
    return wetness * side.flow.mean(axis=0)


def without_the_shortcuts(monkeypatch):
    monkeypatch.setattr(LiveModel, "follow", lambda self, side: False)
    monkeypatch.setattr(step_model, "LARGEST", 0)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("district", [random_groundwater, typed_drought])
@pytest.mark.parametrize(("policy", "count"), [(standard, 12), (re_plan, 3)])
def test_a_policy_does_the_same_if_its_model_is_declared_and_solved_in_each_period(
    seed, district, policy, count, monkeypatch
):
    side = held(read(district(seed)))
    flows = years_of(side, seed, count)
    fast = lived(policy, side, flows)
    without_the_shortcuts(monkeypatch)
    for ours, plain in zip(fast, lived(policy, side, flows), strict=True):
        assert ours == pytest.approx(plain, abs=1e-5 * side.volume_scale)


def one_dam():
    return held(read(droughty(Reservoirs=dam())))


def test_known_optima_decide_most_periods_of_one_dam(monkeypatch):
    found = []
    look_up = KnownOptima.values

    def noting(self, bounds):
        found.append(look_up(self, bounds))
        return found[-1]

    monkeypatch.setattr(KnownOptima, "values", noting)
    lived(standard, one_dam(), np.random.default_rng(0).uniform(0, 12, (50, 2, 1)))
    assert sum(values is not None for values in found) >= 80


def test_a_part_that_reads_a_flow_outside_a_formula_is_still_right(monkeypatch):
    """This part lets half of the flow seep away. Rice wants 5 a period, and has no dam."""

    def seep(model):
        model.supply(rivers.BALANCE, -0.5 * model.side.flow)

    parts = assembly.of_each_part("declare")
    monkeypatch.setattr(assembly, "of_each_part", lambda name: [*parts, seep])
    flows = np.array([[2.0, 4], [6, 20], [8, 1], [3, 3]])[..., None]
    schedule, _ = lived(standard, at_midpoints(Network(read(droughty()))), flows)
    assert schedule == pytest.approx(np.minimum(flows / 2, 5))
