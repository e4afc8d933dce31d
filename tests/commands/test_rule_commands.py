"""Rights and rules in every command, and the cases whose answers are published. See tests/cases/README.md."""

import highspy
import pytest

import pysolver
from pysolver.operation.replay import rehearsal
from tests.districts.rules import UNIT, canal, crop, rows, ruled, rules
from tests.districts.small import dam, flows
from tests.excel.cells import call, ranges
from tests.helpers import CASES, folder_tables, row_of, sheet_rows, write_folder
from tests.operation.replay.test_replay import record
from tests.water.test_rule_equations import BOTH_CANALS, HEAD, TWO_RIVERS, rivals

FROZEN = CASES / "version-3"
DISTRICT_RULES = {
    "robust": ([10_556_265, 18_251_762], [500, 900, 200, 100]),
    "interval": ([5_521_652, 20_287_167], [500, 900, 873.75, 926.25]),
}


@pytest.fixture(params=["csv", "workbook"])
def published(request, cli, tmp_path):
    def source(name):
        assert cli("new", tmp_path / "case.xlsx", "--from", CASES / name).status == 0
        return CASES / name if request.param == "csv" else tmp_path / "case.xlsx"

    return source


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *options: cli(command, write_folder(tmp_path / "case", tables), "--json", *options)


def test_statemods_water_rights(published, cli):
    source = published("water-rights")
    missed = [(row["period"], round(row["volume"], 1)) for row in cli("solve", source, "--json").json["missed"]]
    assert missed == [("Oct", 27.4), ("Jan", 0.2)] * 2
    standard = cli("replay", source, "--json").json["policies"][0]
    promised = (24_000, 36_000, 12_000)
    diverted = sum(
        2 * target * row["volume_reliability"] for target, row in zip(promised, standard["crops"], strict=True)
    )
    assert diverted == pytest.approx(18_798 + 23_359, abs=4)


def test_statemods_diversions_by_month_and_year(monkeypatch, cli):
    found = {}
    live = rehearsal.live_through
    monkeypatch.setattr(
        rehearsal, "live_through", lambda policy, *given: found.setdefault(policy.title, live(policy, *given))
    )
    assert cli("replay", CASES / "water-rights", "--json").status == 0
    diverted = found["Standard"].schedule.sum(axis=2)
    assert diverted[0] == pytest.approx([0, 151, 13, 0, 553, 156, 336, 6000, 6000, 2586, 1587, 1417], abs=1)
    assert diverted.sum(axis=1) == pytest.approx([18_798, 23_359], abs=2)


@pytest.mark.parametrize("method", ["fuzzy", "interval", "robust"])
def test_power_and_farms(method, published, cli):
    answer = cli("solve", published("power-and-farms"), "--json", "--set", f"Method={method}").json
    assert answer["benefit"] + answer["plan_range"] == pytest.approx([51.6 * 86_400] * 4)


@pytest.mark.parametrize("method", DISTRICT_RULES)
@pytest.mark.parametrize("name", ["district-rules", "district-rules.xlsm"])
def test_the_frozen_version_3_district(name, method, cli):
    answer = cli("solve", FROZEN / name, "--json", "--set", f"Method={method}").json
    (plan_range, areas) = DISTRICT_RULES[method]
    assert answer["plan_range"] + [row["area"] for row in answer["areas"][:4]] == pytest.approx(
        plan_range + areas, rel=1e-5
    )
    earned = [row["benefit"][0] for row in answer["priorities"]]
    assert method != "robust" or earned == pytest.approx([1_896_000, 7_121_551, 158_710, 1_380_004], rel=1e-5)


@pytest.mark.wide
def test_its_standard_policy(cli):
    standard = cli("replay", FROZEN / "district-rules", "--json").json["policies"][0]
    assert standard["mean_benefit"] == pytest.approx(12.41e6, rel=0.01)


def test_its_export_reads_back_and_its_lp_file_has_the_plans_optimum(cli, tmp_path):
    assert cli("export", FROZEN / "district-rules.xlsm", tmp_path).status == 0
    assert pysolver.read(tmp_path) == pysolver.read(FROZEN / "district-rules")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "lower.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(10.556265, rel=1e-5)


def test_the_worksheet_functions_tell_the_new_tables_by_their_headers():
    tables = {
        name: table
        for name, table in folder_tables(FROZEN / "district-rules").items()
        if name not in ("Record", "Scenarios")
    }
    spill = call("WATER_PLAN", *reversed(ranges(tables)))
    assert row_of(spill, "Plan range")[4:6] == pytest.approx(DISTRICT_RULES["robust"][0], rel=1e-5)


def test_a_scenario_changes_a_priority_one_period_of_a_rule_and_an_intakes_efficiency(run):
    """Of 6 in P1, 1 must pass. Rice takes the other 5, unless Bean comes first."""
    scenarios = [
        ["Scenario", "Table", "Where", "Field", "Change"],
        ["Bean first", "Crops", "Bean", "Priority", 0.5],
        ["Stricter", "Rules", "Nile, Required flow", "P1", 3],
        ["Leaky", "Intakes", "Main", "Efficiency", "-20%"],
    ]
    tables = rivals(
        {"Priority": 1},
        Scenarios=scenarios,
        Rules=rules(("Nile", "Required flow", 1, None)),
        Intakes=rows({"Intake": "Main", "River": "Nile", "Efficiency": 1}),
        Canals=rows(canal("Nile", "Rice", Intake="Main"), canal("Nile", "Bean")),
    )
    earned = [scenario["plan_range"][0] / UNIT + 2200 for scenario in run("compare", tables).json["scenarios"]]
    assert earned == pytest.approx([30 * 5, 300 * 5, 30 * 3, 30 * 4])
    sweep = ["Sweep table=Rules", "Sweep field=P1", "Sweep from=2", "Sweep to=4", "Sweep steps=2"]
    points = run("sweep", tables, *(f"--set={setting}" for setting in sweep)).json["points"]
    assert [point["plan_range"][0] / UNIT + 2200 for point in points] == pytest.approx([30 * 4, 30 * 2])


def test_analyse_prices_the_priorities_each_rule_and_water_in_their_order(run, tmp_path):
    """Of 4 in P1, 1 must pass, and Rice gets 3. Bean would make 300 of each, not 30. So would Rice of one more, 30."""
    tables = rivals({"Priority": 1}, Rules=rules(("Nile", "Required flow", 1, 1)), first=4)
    answer = run("analyse", tables, "--set", "Stress draws=2", "--output", tmp_path / "a.xlsx").json
    costs = {(cost["rule"], cost["river"]): cost["cases"][0] / UNIT for cost in answer["rule_costs"]}
    assert costs == pytest.approx({("Priority", None): 3 * 270, ("Required flow", "Nile"): 30})
    assert [value["cases"][0] for value in answer["period_values"]] == pytest.approx([30, 0])
    assert answer["stress"]["methods"][0]["mean"] / UNIT == pytest.approx(-2200 + 30 * 3)
    assert row_of(sheet_rows(tmp_path / "a.xlsx", "Analysis"), "The priorities")[1] == pytest.approx(810 * UNIT)


@pytest.mark.parametrize("limit", [{"Capacity": 4}, {"Peak_flow": 2}])
def test_a_full_intake_is_a_bottleneck(limit, run):
    intakes = rows({"Intake": "Main", "River": "Nile", "Efficiency": 0.5, **limit})
    tables = ruled(99, 99, Intakes=intakes, Canals=rows(canal("Nile", "Rice", Intake="Main")))
    (found,) = run("analyse", tables, "--set", "Stress draws=1").json["bottlenecks"]
    assert (found["intake"], found["value"]) == ("Main", pytest.approx([15, 15]))


def benefits(answer):
    return [[value / UNIT for value in policy["benefit"]] for policy in answer.json["policies"]]


def test_the_replay_carries_returns_into_the_next_year(run):
    """Rice's 4 in the last period of the first year give Bean 2 in the first period of the second."""
    crops = rows(crop("Rice", Returns_to="Sump", Return_share=0.5, Return_delay="0, 1"), crop("Bean"))
    years = [[*row, 0 if at else "Sump"] for at, row in enumerate(record((0, 4), (0, 0)))]
    tables = ruled(
        Crops=crops, Rivers=TWO_RIVERS, Canals=BOTH_CANALS, Flows=flows(Nile=[5, 5], Sump=[0, 0]), Record=years
    )
    assert benefits(run("replay", tables)) == [pytest.approx([-400 + 30 * 4, -400 + 30 * 2])] * 2


def test_the_standard_policys_turbine_takes_only_what_passes_anyway(run):
    """Of 18, standard gives 5, keeps 10 and spills 3. Re-plan sends all through the turbine, at 50."""
    tables = ruled(Reservoirs=dam(**HEAD, Power_price=50), Record=record((18, 0)))
    assert benefits(run("replay", tables)) == [pytest.approx([100 + 3 * 50]), pytest.approx([100 - 300 + 18 * 50])]


def test_missed_minimums_rank_by_priority_and_come_before_a_required_flow(run):
    tables = rivals(
        {"Priority": 1, "Minimum_supply": 0.6},
        {"Minimum_supply": 0.6},
        first=20,
        second=20,
        Rules=rules(("Nile", "Required flow", 1, 1)),
        Record=record((20, 20), (4,)),
    )
    answer = run("releases", tables).json
    assert [row["allocation"] for row in answer["releases"]] == pytest.approx([3, 1])
    assert "The Required flow of Nile is missed now, by 864,000 m³." in answer["warnings"]


def test_an_intakes_capacity_lasts_the_year_and_this_month_spreads_a_shortage(run):
    intakes = rows({"Intake": "Main", "River": "Nile", "Capacity": 6})
    tables = ruled(
        9, 9, Intakes=intakes, Canals=rows(canal("Nile", "Rice", Intake="Main")), Record=record((9, 9), (9, 9), (9,))
    )
    assert benefits(run("replay", tables)) == [pytest.approx([100 - 30 * 4] * 2)] * 2
    assert run("releases", tables).json["releases"][0]["allocation"] == pytest.approx(3)


def test_the_sheets(cli, tmp_path):
    curves = rules(
        ("Nile", "Most storage", 7, None), ("Nile", "Least storage", None, 3), ("Nile", "Required flow", 2, 2)
    )
    intakes = rows({"Intake": "Main", "River": "Nile", "Peak_flow": 4, "Capacity": 7})
    canals = rows(canal("Nile", "Rice", Intake="Main"), canal("Nile", "Bean"))
    tables = rivals(
        {"Priority": 1}, Reservoirs=dam(**HEAD, Power_price=2), Rules=curves, Intakes=intakes, Canals=canals
    )
    book = tmp_path / "a.xlsx"
    assert cli("solve", write_folder(tmp_path / "case", tables), "--output", book).status == 0
    summary = sheet_rows(book, "Summary")
    storage = sheet_rows(book, "Storage")
    order = [row[0] for row in summary if str(row[0])[1:3] == ". "]
    assert order == ["1. The Required flow of Nile", "2. The Least storage of Nile", "3. Rice", "4. Bean"]
    assert row_of(summary, "Least storage")[:5] == ["Least storage", "Nile", "Sure", "P2", pytest.approx(1)]
    assert row_of(sheet_rows(book, "Schedule"), "Main: its limit")[2:5] == pytest.approx([4, 4, 7])
    assert [row_of(storage, period)[3:5] for period in ("P1", "P2")] == [[7, 0], [10, 3]]
    assert row_of(storage, "Nile", "both", "Sure")[3:6] == pytest.approx([4, 4 * UNIT, 8 * UNIT])
