"""The adaptive policy and hindsight, in the replay."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pysolver.operation.policies.adaptive import Adaptive
from pysolver.operation.policies.futures import Past, Position, group_weights, with_totals
from pysolver.operation.policies.seasons import at_midpoints, seasons_of
from pysolver.solving.running.work import StoppedError, Work
from pysolver.water.data.network import Network
from tests.districts.crops import random_crops
from tests.districts.rules import canal, crop, rows, ruled
from tests.districts.small import DISTRICT, dam, flows, random_district, rough_district
from tests.helpers import errors, read, row_of, sheet_rows, write_folder
from tests.operation.replay.test_replay import record, with_no_level


@pytest.fixture
def replayed(cli, tmp_path):
    return lambda tables, *more: cli("replay", write_folder(tmp_path / "case", tables), "--json", *more).json


def late_oats(years, **more):
    """A hectare takes 1 in P2, earns 60, and loses its revenue of 100 if it goes dry. There is no dam."""
    return ruled(
        Crops=[["Crop", "Benefit", "Shortage cost"]],
        Fields=rows({"Crop": "Oats", "Area": "[0, 99]", "Revenue": 100, "Cost": 40, "Timing_weight": 0, **more}),
        Needs=[["Crop", "P1", "P2"], ["Oats", None, 0.1]],
        Canals=rows(canal("Nile", "Oats", None)),
        Flows=flows(Nile=[5, 5]),
        Settings=[["Setting", "Value"], ["Format version", 3], ["Method", "robust"]],
        Record=record(*years),
    )


@pytest.mark.wide
def test_the_example_earns_what_the_prototype_did(cli, tmp_path):
    answer = cli("replay", DISTRICT, "--json", "--output", tmp_path / "a.xlsx").json
    assert answer["hindsight"] == pytest.approx(17_965_573, rel=1e-6)
    assert (answer["adaptive"]["mean_benefit"], min(answer["adaptive"]["benefit"])) == pytest.approx(
        (17.51e6, 14.2e6), rel=5e-3
    )
    assert [policy["policy"] for policy in answer["policies"]] == ["standard", "re-plan"]
    sheet = sheet_rows(tmp_path / "a.xlsx", "Replay")
    assert "the adaptive policy earns most" in sheet[5][0]
    assert row_of(sheet, "Adaptive")[3] == pytest.approx(17.51 / 17.966, abs=1e-3)


def test_an_area_waits_for_its_period_and_hindsight_plants_what_the_river_will_bring(replayed):
    years = [(1, flow) for flow in range(1, 12)]
    answer = replayed(late_oats(years, Decide_by="P2"))
    assert answer["adaptive"]["areas"] == [{"crop": "Oats", "area": pytest.approx(list(range(1, 12)))}]
    assert answer["hindsight"] == answer["adaptive"]["mean_benefit"] == pytest.approx(60 * 6)


def test_a_period_ahead_it_is_a_newsvendor_over_the_other_years(replayed):
    """One more hectare pays while under 60% of futures leave it dry. In the last year these are 1.5, 3.5, … 9.5.

    At exactly 60% it is a tie, which the smaller area wins. Weighed wholly on the driest, that future decides.
    """
    tables = late_oats([(1, flow) for flow in range(1, 12)])
    tables["Record"] = [[2 * row[0] if at else row[0], *row[1:]] for at, row in enumerate(tables["Record"])]
    assert replayed(tables)["adaptive"]["areas"][0]["area"][-1] == pytest.approx(5.5)
    assert replayed(tables, "--set", "Risk weight=1")["adaptive"]["areas"][0]["area"][-1] == pytest.approx(1.5)


def test_the_sheet_says_what_a_risk_weight_bought(cli, tmp_path):
    folder = write_folder(tmp_path / "case", late_oats([(1, flow) for flow in range(1, 12)]))
    assert "set Risk weight" in cli("replay", folder).out
    assert (
        "A Risk weight of 1 takes the adaptive policy's worst year from"
        in cli("replay", folder, "--set", "Risk weight=1").out
    )


def positions(years):
    return [Position(before, own) for own, before in enumerate(years.before)]


def past(flow):
    flow = np.array(flow, dtype=float)[..., None]
    return Past(flow, 0 * flow[..., 0], np.append(np.nan, flow[:-1, -1, 0]), np.arange(len(flow)) - 1)


def test_futures_follow_the_signal_within_a_factor_of_four():
    """The second period has always brought twice the first."""
    years = past([(flow, 2 * flow) for flow in range(10, 20)])
    assert years.futures(np.array([[30.0]]), Position(np.nan, None))[0].ravel() == pytest.approx([60] * 5, rel=0.01)
    assert years.futures(np.array([[0.0]]), Position(np.nan, None))[0].ravel() == pytest.approx(
        [21 / 4, 25 / 4, 29 / 4, 33 / 4, 37 / 4]
    )


def test_groups_are_equal_and_a_forecast_sets_their_totals():
    assert group_weights(np.array([3.0, 1, 2]), 2) @ [3, 1, 2] == pytest.approx([(1 + 1) / 1.5, (1 + 3) / 1.5])
    assert with_totals(np.array([[0.0, 0], [1, 3], [2, 0]]), 2, 10, np.ones(2)).tolist() == [
        [1, 1],
        [1.5, 4.5],
        [10, 0],
    ]


def test_a_years_flows_reach_none_of_its_own_futures():
    flow = np.random.default_rng(1).uniform(1, 9, (12, 3))
    other = flow.copy()
    other[4, 1:] *= 50
    one, two = (past(flows).futures(flow[4, :1, None], Position(flow[3, -1], 4))[0] for flows in (flow, other))
    assert np.array_equal(one, two)


@pytest.mark.parametrize("seed", [2, 3, 8, 9, 10, 11])
def test_from_the_same_state_later_flows_and_rain_change_no_decision(seed):
    network = Network(read(random_crops(seed)))
    rng = np.random.default_rng(seed)
    side = at_midpoints(network, True)
    flow = rng.uniform(0, 2 * side.flow.mean(), (10, *side.flow.shape[1:]))
    rain = rng.uniform(0, 90, flow.shape[:2])
    cut = rng.integers(flow.shape[1]) + 1
    lived = []
    for factor in (1, 0.1):
        flow[0, cut:] *= factor
        rain[0, cut:] *= factor
        years = Past(flow, rain, np.append(np.nan, flow[:-1, -1].sum(axis=1)), np.arange(10) - 1)
        policy = Adaptive.of(side, side.promise_low, years, Work())
        lived.append(with_no_level(policy.operator(0.3, positions(years)), seasons_of(network, flow, rain)))
    assert lived[0].schedule[0, :cut] == pytest.approx(lived[1].schedule[0, :cut], abs=1e-7)
    assert lived[0].storage[0, :cut] == pytest.approx(lived[1].storage[0, :cut], abs=1e-7)


@pytest.mark.parametrize("seed", range(18))
def test_no_policy_earns_more_than_hindsight(seed, cli, tmp_path):
    """The records have dry periods, a gap and, for every third, rain."""
    tables = [random_crops, random_district, rough_district][seed % 3](seed // 3 * 6 + 2)
    rng = random.Random(seed)
    periods, rivers = ([row[0] for row in tables[name][1:]] for name in ("Periods", "Rivers"))
    names = rivers + ["Rain"] * (seed % 3 == 0)
    tables["Record"] = [["Year", "Period", *names]] + [
        [year, period, *(rng.choice([0, 0, 1, 3, 8]) * (30 if name == "Rain" else 1) for name in names)]
        for year in range(2001, 2013)
        for period in periods
    ]
    tables["Record"][-len(periods) - 1][2] = None
    tables["Reservoirs"][1][5] = rng.choice([None, 20])
    options = ["--set", "Method=robust", "--set", f"Risk weight={rng.choice([0, 0.5])}"]
    answer = cli("replay", write_folder(tmp_path / "case", tables), "--json", *options).json
    for policy in (*answer["policies"], answer["adaptive"]):
        assert policy["mean_benefit"] <= answer["hindsight"] + 1e-7 * abs(answer["hindsight"])


def test_hindsight_drops_what_comes_before_money_and_carries_returns_into_the_next_year(replayed):
    """Rice earns 10 a unit and Bean 1. Half of what Rice gets in P2 returns in the next P1, which Bean can then use."""
    tables = ruled(
        Crops=rows(crop("Rice", Returns_to="Nile", Return_share=0.5, Return_delay="0, 1"), crop("Bean", 1, Priority=1)),
        Needs=[["Crop", "P1", "P2"], ["Rice", 0, 1], ["Bean", 1, 0]],
        Canals=rows(canal("Nile", "Rice", "[0, 99]"), canal("Nile", "Bean", "[0, 99]")),
        Rules=[["River", "Rule", "P2"], ["Nile", "Required flow", 3]],
        Record=record((0, 8), (0, 0)),
    )
    assert replayed(tables)["hindsight"] == pytest.approx(864_000 * (80 + 4) / 2)


def test_nine_years_get_a_note_and_no_time_gets_no_hindsight(replayed):
    answer = replayed(late_oats([(1, 2)] * 9), "--set", "Time limit=1e-9")
    assert (answer["adaptive"], answer["hindsight"]) == (None, None)
    assert any("needs 10 whole years of record, and has 9" in text for text in answer["warnings"])
    assert replayed(late_oats([(0, 0)] * 10))["adaptive"]["benefit"] == [0] * 10


def test_a_blank_carry_over_value_is_worked_out_and_shown(cli, tmp_path):
    """Rice is always short, so a unit in store saves 30 next year, less 5%. Today's need comes first, at 30."""
    tables = ruled(Canals=rows(canal("Nile", "Rice", 99)), Reservoirs=dam(), Record=record(*[(6, 1)] * 10))
    assert cli("replay", write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx").status == 0
    assert row_of(sheet_rows(tmp_path / "a.xlsx", "Replay")[::-1], "Nile")[1:9] == pytest.approx([28.5] * 8)


def test_it_keeps_water_for_a_dry_year_unless_told_that_it_is_worth_nothing(replayed):
    """Bean earns 1 a unit. Rice loses 30 in every other year, when nothing flows."""
    tables = ruled(
        Crops=rows(crop("Rice"), crop("Bean", 1, 2)),
        Canals=rows(canal("Nile", "Rice", 4), canal("Nile", "Bean", "[0, 99]")),
        Record=record(*[(10, 0), (0, 0)] * 5),
    )
    for value, kept in ((None, True), (0, False)):
        storage = replayed(tables | {"Reservoirs": dam(**{"Carry-over_value": value})})["adaptive"]["storage"]
        assert (storage[0]["storage"][1] >= 3.7) == kept


def test_a_replay_reports_its_years_and_can_be_stopped():
    network = Network(read(late_oats([])))
    said = []
    side = at_midpoints(network)
    years = past([(1, 2)] * 10)
    work = Work()
    work = replace(work, report=lambda text: (said.append(text), len(said) == 3 and work.stop.set()))
    operator = Adaptive.of(side, side.promise_low, years, Work()).operator(0, positions(years))
    with pytest.raises(StoppedError):
        with_no_level(operator, seasons_of(network, years.flow), work)
    assert said[-1] == "Adaptive: year 3 of 10"


def test_a_crop_cannot_be_decided_after_it_has_begun():
    tables = late_oats([], Decide_by="P2") | {"Needs": [["Crop", "P1", "P2"], ["Oats", 0, 1]]}
    assert "P1 or earlier" in errors(tables)["Fields!F2"]
    assert "first takes water" in errors(ruled(Crops=rows(crop("Rice", Decide_by="P2"))))["Crops!D2"]
