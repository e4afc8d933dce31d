"""Replay, Compare and Find allocation rule, from Python."""

import pandas as pd
import pytest

import pysolver
from tests.districts.allocation import RULE_CASE, by_rule
from tests.districts.rules import UNIT
from tests.helpers import frames_of
from tests.operation.announcing.test_rule_search import small


def test_replay_has_a_row_for_each_policy_and_year():
    frame = pysolver.replay(RULE_CASE)
    assert frame["policy"].value_counts().to_dict() == {"standard": 40, "allocation rule": 40}
    year = frame.set_index(["policy", "year"]).loc["allocation rule", "1989"]
    figures = year[["benefit", "delivered: Wheat", "delivered: Maize", "announced: 3"]].tolist()
    assert figures == pytest.approx([16_746_480, 10.982, 9, 0.5], rel=1e-4)
    assert (frame.attrs["hindsight"], frame.attrs["warnings"]) == (pytest.approx(20.99e6, rel=1e-3), [])


def test_compare_has_a_row_for_each_scenario_and_one_with_a_fault_is_blank():
    """Rice earns 300, less 30 for each unit that it lacks. The plan has 30, and the record's one year has 15."""
    changes = [["Drier", "Flows", "Flow", "-20%"], ["Wrong", "Reservoirs", "Dead storage", 500]]
    tables = frames_of(by_rule([15, 0, 0], Scenarios=[["Scenario", "Table", "Field", "Change"], *changes]))
    frame = pysolver.compare(tables).set_index("scenario")
    assert (frame["bad_case"] / UNIT).tolist() == pytest.approx([300, 120, float("nan")], nan_ok=True)
    assert "Wrong" in frame.attrs["warnings"][0]
    assert "mean_benefit" not in frame
    lived = pysolver.compare(tables, {"Policy": "standard"}, through_history=True)
    assert (lived["mean_benefit"][:2] / UNIT).tolist() == pytest.approx([-150, -240])


def test_a_rule_that_is_found_can_be_replayed():
    tables = frames_of(small())
    first = pysolver.find_rule(tables).query("rule == 1")
    rule = pd.DataFrame({"Priority": first["priority"], "Available water": first["available"], "Share": first["share"]})
    lived = pysolver.replay(tables | {"Allocation rule": rule}, {"Policy": "allocation rule"})
    benefit = lived.query("policy == 'allocation rule'")["benefit"]
    assert [benefit.mean(), benefit.min()] == pytest.approx(first[["mean_benefit", "worst_benefit"]].iloc[0].tolist())


def test_bad_input_raises():
    with pytest.raises(pysolver.InputError, match="no Record table"):
        pysolver.find_rule(frames_of(small(Record=None)))
