"""The allocation rule through a record. Each small case is worked out by hand."""

import numpy as np
import pytest

from pysolver import NoPlanError
from pysolver.commands.inputs import base_with_record
from pysolver.grids.frames import frame_source
from pysolver.operation.policies.allocation_rule import AllocationRule
from pysolver.operation.replay.rehearsal import Rehearsal, planned
from pysolver.reading.format.schema import RECORD, WATER_TABLES
from pysolver.reading.tables.reader import read_draft
from pysolver.solving.running.work import Work
from pysolver.water.data.demands import unit_demand, usual_rain
from tests.districts.allocation import BY_RULE, RULE_CASE, by_rule, column, fields, points, random_rule
from tests.districts.drought import cuts
from tests.districts.rules import canal, crop, rows
from tests.districts.small import dam
from tests.helpers import frames_of, row_of, sheet_rows, write_folder


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *flags: cli(command, write_folder(tmp_path / "case", tables), "--json", *flags)


@pytest.fixture
def lived(run):
    return lambda tables: run("replay", tables).json["allocation_rule"]


def told(found, key="share", **which):
    return [row[key] for row in found["announcements"] if which.items() <= row.items()]


def stored(found):
    return found["storage"][0]["storage"]


@pytest.mark.parametrize("from_a_workbook", [False, pytest.param(True, marks=pytest.mark.wide)])
def test_the_recorded_case(cli, tmp_path, from_a_workbook):
    source = RULE_CASE
    if from_a_workbook:
        source = tmp_path / "rule.xlsm"
        assert cli("new", source, "--from", RULE_CASE).status == 0
    replay = cli("replay", source, "--json").json
    found = replay["allocation_rule"]
    assert (found["mean_benefit"], min(found["benefit"])) == pytest.approx((20_146_459, 16_746_480), abs=1)
    assert [sum(row["volume"]) for row in found["delivered"]] == pytest.approx([160, 360, 520, 773.539, 636.602], 1e-6)
    assert told(found, "available", year="1989", priority=3) == pytest.approx([39.498, 48.897, 52.863, 52.19], abs=1e-3)
    assert told(found, year="1989", priority=3) == [0.21, 0.41, 0.5, 0.5]
    assert told(found, year="1992", priority=3) == [0.96, 0.83, 1, 1]
    assert [told(found, period="Jun", priority=number).count(1) for number in (2, 3)] == [40, 24]
    assert (found["lowered"], found["not_honoured"]) == (["1992"], [])
    assert [policy["policy"] for policy in replay["policies"]] == ["standard", "re-plan"]
    assert replay["adaptive"]["mean_benefit"] == pytest.approx(20.23e6, rel=0.005)


def test_the_sheet_runs_only_the_rule_and_the_standard_policy(cli, tmp_path, monkeypatch):
    monkeypatch.delattr("pysolver.operation.policies.re_plan.re_plan")
    assert cli("replay", RULE_CASE, "--output", tmp_path / "out.xlsx").status == 0
    sheet = sheet_rows(tmp_path / "out.xlsx", "Replay")
    assert row_of(sheet, "1989")[:7] == pytest.approx(["1989", 39.498, 52.19, 1, 1, 0.21, 0.5], abs=1e-3)
    assert row_of(sheet, "Field crops")[2:6] == [0.49, 24, 1, 0]
    assert not [row for row in sheet if row[0] in ("Re-plan", "Adaptive")]


def test_a_higher_announcement_makes_up_for_earlier_cuts(lived):
    """15 gives 50%, so 5 in P1. Then 10 + 9 + 5 = 24 gives 80%, and the 19 that are left go in two halves."""
    found = lived(by_rule([(15, 0, 0), 9, 0]))
    assert told(found) == [0.5, 0.8, 0.8]
    assert stored(found) == pytest.approx([10, 9.5, 0])


@pytest.mark.parametrize(("middle", "share"), [(6, 0.8), (5.9, 0.69)])
def test_a_share_is_lowered_only_if_the_middle_estimate_is_over_ten_points_below(lived, middle, share):
    """80% is announced. In P2, 7 are stored and 8 taken, so a middle estimate of 6 gives 70%."""
    found = lived(by_rule([(15, 9, 9), (0, 0, 2 * middle), 9]))
    assert told(found)[:2] == [0.8, share]
    assert found["lowered"] == ([] if share == 0.8 else ["2001"])


@pytest.mark.parametrize(("exceedance", "to_come"), [(0.5, 9), (0.7, 5), (0.9, 1), (0.99, 0)])
def test_a_forecast_is_a_straight_line_that_stays_above_zero(lived, exceedance, to_come):
    found = lived(by_rule([(3, 1, 17), 0, 0], settings=[("Exceedance", exceedance)]))
    assert told(found, "available")[0] == pytest.approx(3 + to_come)


def without_forecasts(years):
    tables = by_rule(*years)
    return tables | {"Record": [row[:3] for row in tables["Record"]]}


def test_five_to_nine_years_are_used_unscaled_with_a_warning(run):
    """The first year's others bring 2, 4, 6 and 8, whose tenth percentile is 2.6."""
    replay = run("replay", without_forecasts([(1, 50, 0), (9, 2, 0), (9, 4, 0), (9, 6, 0), (9, 8, 0)])).json
    assert told(replay["allocation_rule"], "available")[0] == pytest.approx(3.6)
    assert any("only 5 whole years" in text for text in replay["warnings"])


def test_a_shorter_record_is_refused_or_under_another_policy_left_out(run):
    tables = without_forecasts([(9, 2, 0)] * 4)
    assert "record.csv!A1" in run("replay", tables).err
    replay = run("replay", tables, "--set", "Policy=standard").json
    assert replay["allocation_rule"] is None
    assert any("allocation rule needs 5 whole years" in text for text in replay["warnings"])


def test_until_the_first_announcement_last_years_share_holds(lived):
    """The record opens at 100%. P2 has 10 + 2, so 40% of the 20 that remain. The next P1 then gets 4."""
    found = lived(by_rule([20, 2, 0], [10, 0, 0], settings=[("Announce in", "P2")]))
    assert told(found)[0] == 0.4
    assert stored(found)[:4] == pytest.approx([10, 8, 4, 10])


def test_what_is_owed_is_the_greater_flow_in_each_period_or_the_award(lived):
    rules = [["River", "Rule", "P1", "P2", "P3"], ["Nile", "Required flow", 1, 3, 1]]
    rules.append(["Nile", "Environmental flow", 2, 2, 2])
    assert told(lived(by_rule([20, 0, 0], Rules=rules)), "available")[0] == pytest.approx(20 - 7)
    rules += [["Nile", "Award", 4, 8, 8], ["Nile", "Normal flow", 40, 1, 1]]
    assert told(lived(by_rule([20, 0, 0], Rules=rules)), "available")[0] == pytest.approx(20 - 20 / 2)


def test_aquifers_are_left_out_and_wells_make_up_a_minimum_supply(lived):
    """Pumping costs more than a shortage, so only the minimum of 8 is made up, from the 5 that are announced."""
    tables = by_rule(
        [15, 0, 0],
        Crops=rows(crop("Rice", Priority=1, Minimum_supply=0.8)),
        Rivers=rows({"River": "Nile"}, {"River": "Ground", "Transport_cost": 99, "Own_flow": 6}),
        Canals=rows(canal("Nile", "Rice", 30), canal("Ground", "Rice", None)),
        Reservoirs=[
            ["River", "Capacity", "Initial storage", "Kind"],
            ["Nile", 99, 0, None],
            ["Ground", 99, 50, "aquifer"],
        ],
    )
    found = lived(tables)
    assert told(found, "available") == pytest.approx([15] * 3)
    assert [row["taken"] for row in found["rivers"]] == [pytest.approx([15]), pytest.approx([9])]


def test_a_minimum_supply_falls_to_the_limit_and_is_not_called_missed(run):
    replay = run("replay", by_rule([15, 0, 0], Crops=rows(crop("Rice", Priority=1, Minimum_supply=0.8)))).json
    assert stored(replay["allocation_rule"]) == pytest.approx([10, 5, 0])
    assert not [text for text in replay["warnings"] if text.startswith("Under the allocation rule")]


@pytest.mark.parametrize(
    ("tables", "is_honoured"),
    [
        ({"Record": by_rule([0, 30, 0])["Record"]}, False),
        ({"Rules": [["River", "Rule", "P1", "P2", "P3"], ["Nile", "Least storage", 0, 0, 25]]}, False),
        ({"Cuts": cuts(("Rice", "Sure", 0.5))}, True),
        ({"Canals": rows(canal("Nile", "Rice", 30, Peak_flow=4))}, True),
        ({"Canals": rows(canal("Nile", "Rice", 30, Capacity=12))}, True),
        ({"Canals": rows(canal("Nile", "Rice", 30, Allocation_cost=99))}, True),
    ],
)
def test_only_a_want_of_water_breaks_an_announcement(lived, tables, is_honoured):
    found = lived(by_rule([30, 0, 0]) | tables)
    assert sum(found["delivered"][0]["volume"]) < 29
    assert found["not_honoured"] == ([] if is_honoured else [{"year": "2001", "priority": 1}])


def fallowing(*given, flow, settings=()):
    """A curve from 0% at nothing to 100% at 10. All of the year's water comes in P1."""
    return fields(
        *given,
        first=99,
        Reservoirs=dam(Capacity=99),
        Record=[["Year", "Period", "Nile", "Forecast low", "Forecast high"], [2001, "P1", flow, 0, 0], [2001, "P2", 0]],
        Settings=[*BY_RULE, *map(list, settings)],
    ) | {"Allocation rule": points((1, 0, 0), (1, 10, 1))}


@pytest.mark.parametrize(
    ("area", "entitled", "planted", "delivered"),
    [
        ("[0, 1000]", None, 600, 6),
        ("[0, 1000]", 500, 300, 3),
        ("[800, 1000]", 1000, 800, 6),
        ("[0, 400]", 1000, 400, 4),
    ],
)
def test_a_field_plants_its_share_of_its_entitled_area_within_its_range(lived, area, entitled, planted, delivered):
    found = lived(fallowing({"Crop": "Rice", "Area": area, "Entitled_area": entitled}, flow=6))
    assert found["areas"] == [{"crop": "Rice", "area": pytest.approx([planted])}]
    assert found["delivered"][0]["volume"] == pytest.approx([delivered])


def test_a_field_that_is_due_before_the_first_announcement_follows_the_curve(lived):
    found = lived(fallowing({"Crop": "Rice", "Area": "[0, 1000]"}, flow=6, settings=[("Announce in", "P2")]))
    assert found["areas"][0]["area"] == pytest.approx([600])


@pytest.mark.parametrize(("least", "areas"), [(0, [450, 150]), (200, [400, 200])])
def test_areas_that_do_not_fit_the_land_are_scaled_down_together(lived, least, areas):
    rice = {"Crop": "Rice", "Area": "[0, 900]", "Entitled_area": 900}
    oats = {"Crop": "Oats", "Area": f"[{least}, 300]", "Entitled_area": 300}
    found = lived(fallowing(rice, oats, flow=20, settings=[("Land", 600)]))
    assert [row["area"][0] for row in found["areas"]] == pytest.approx(areas)


def test_a_scenario_changes_a_point_the_exceedance_or_the_dates(run):
    scenarios = [
        ["Scenario", "Table", "Where", "Field", "Change"],
        ["Point", "Allocation rule", "Farms, 30", "Available water", 60],
        ["Share", "Allocation rule", "Priority=1, Available water=0", "Share", 0.4],
        ["Bold", "Settings", None, "Exceedance", 0.5],
        ["Late", "Settings", None, "Announce in", "P2; P3"],
    ]
    tables = by_rule([(12, 3, 9), 3, 0], Scenarios=scenarios, Priorities=[["Priority", "Name"], [1, "Farms"]])
    tried = run("compare", tables, "--replay").json["scenarios"]
    assert [told(option["replay"])[0] for option in tried] == [0.5, 0.25, 0.7, 0.6, 0.16]
    assert "does nothing to a plan" in run("compare", tables).err


def test_a_sweep_through_history_moves_a_point(run):
    sweep = {"table": "Allocation rule", "where": 30, "field": "Available water", "from": 30, "to": 60, "steps": 2}
    tables = by_rule([15, 0, 0], settings=[(f"Sweep {name}", value) for name, value in sweep.items()])
    assert [told(point["replay"])[0] for point in run("sweep", tables, "--replay").json["points"]] == [0.5, 0.25]


def replayed(run, tables):
    if (replay := run("replay", tables)).status == 3:
        pytest.skip("this district has no plan")
    return replay.json


@pytest.mark.parametrize("seed", range(12))
def test_a_curve_at_100_percent_everywhere_is_the_standard_policy(run, seed):
    replay = replayed(run, random_rule(seed, is_always_full=True))
    found, standard = replay["allocation_rule"], replay["policies"][0]
    assert found["benefit"] == pytest.approx(standard["benefit"], rel=1e-6, abs=1)
    for own, other in zip(found["storage"], standard["storage"], strict=True):
        assert own["storage"] == pytest.approx(other["storage"], abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_no_announcement_uses_a_later_flow_of_its_own_year(run, seed):
    """The first year is changed, since in any other the earlier years' estimates would change the opening storage."""
    tables = random_rule(seed)
    before = replayed(run, tables)["allocation_rule"]
    last = column(tables["Periods"], "Period")[-1]
    for row in tables["Record"][1:]:
        row[2:] = [flow + 40 for flow in row[2:]] if row[:2] == [2001, last] else row[2:]
    after = replayed(run, tables)["allocation_rule"]
    for period in column(tables["Periods"], "Period")[:-1]:
        own, other = (told(found, "available", year="2001", period=period) for found in (before, after))
        assert own == pytest.approx(other, abs=1e-6)
    assert before["rivers"] != after["rivers"]


@pytest.mark.parametrize("seed", range(12))
def test_below_100_percent_no_delivery_takes_a_user_beyond_its_account(seed):
    draft = read_draft(frame_source(frames_of(random_rule(seed))), WATER_TABLES, (RECORD,))
    case, record, _ = base_with_record(draft)
    try:
        rehearsal = Rehearsal.of(planned(case, record, Work()), record)
    except NoPlanError:
        pytest.skip("this district has no plan")
    course = rehearsal.course(rehearsal.prepared(AllocationRule, Work()), Work())
    network = rehearsal.side.network
    first = case.timetable.first_announcement
    shares = np.reshape([bulletin.shares for bulletin in course.bulletins], (*course.schedule.shape[:2], -1))[:, first:]
    usual = unit_demand(network, usual_rain(network))[0, first:].sum(axis=0)
    promised = network.promises_per_crop(rehearsal.promises * network.is_promise)
    for at, curve in enumerate(case.curves):
        for number, user in enumerate(network.crops):
            if user.priority == curve.priority:
                delivered = network.surface_per_crop(course.schedule)[:, first:, number]
                account = shares[..., at] * usual[number] * (getattr(user, "entitled_area", None) or promised[number])
                is_beyond = delivered.cumsum(axis=1) > account + 1e-6
                assert not (is_beyond & (delivered > 1e-6) & (shares[..., at] < 1)).any()
