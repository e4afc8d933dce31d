"""A shared drought in every command, and the case whose answers are published. See tests/cases/README.md."""

import highspy
import pytest

import pysolver
from pysolver.commands.catalogue import COMMANDS
from pysolver.reading.inputs import open_path
from pysolver.reading.variants import scenarios as variants
from tests.districts.drought import cuts, droughty, dry_and_wet, equals, rules_when
from tests.districts.rules import UNIT, canal, crop, rows
from tests.districts.small import dam, flows
from tests.excel.cells import call, ranges
from tests.helpers import CASES, folder_tables, row_of, sheet_rows, write_folder
from tests.operation.replay.test_replay import record
from tests.water.test_drought_equations import bad, lake, town_and_farm

FROZEN = CASES / "version-4"
PUBLISHED = {"robust": ([13_095_374, 28_227_708], 500), "interval": ([12_806_473, 28_528_445], 1480)}


@pytest.fixture
def run(cli, tmp_path):
    return lambda command, tables, *options: cli(command, write_folder(tmp_path / "case", tables), "--json", *options)


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("name", ["district-drought", "district-drought.xlsm"])
def test_the_frozen_version_4_district(name, method):
    plan = pysolver.solve(pysolver.read(FROZEN / name, {"Method": method}))
    assert (list(plan.plan_range), plan.areas["area"][0]) == (
        pytest.approx(PUBLISHED[method][0], 1e-5),
        pytest.approx(PUBLISHED[method][1]),
    )
    shares = plan.shares.query("case == 'worst'").set_index(["name", "level"])["share"]
    told = [shares["Orchards", "Dry"], shares["Orchards", "Normal"], shares["Drinking water", "Dry"]]
    assert told == pytest.approx([0.8688, 0.8894, 0.85], abs=1e-4)
    assert bad(plan.storage, "storage", level="Dry", river="Upper river", period="Sep") == [6.3]
    assert plan.owed.query("case == 'worst' and level == 'Dry'")["owed"].sum() == pytest.approx(10.844, abs=1e-3)


def test_its_export_reads_back_and_its_lp_file_has_the_plans_optimum(cli, tmp_path):
    assert cli("export", FROZEN / "district-drought.xlsm", tmp_path).status == 0
    assert pysolver.read(tmp_path) == pysolver.read(FROZEN / "district-drought")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "lower.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(13.095374, rel=1e-5)


def test_the_worksheet_functions_tell_its_tables_by_their_headers():
    tables = {name: table for name, table in folder_tables(FROZEN / "district-drought").items() if name != "Record"}
    spill = call("WATER_PLAN", *ranges(tables))
    assert row_of(spill, "Plan range")[4:6] == pytest.approx(PUBLISHED["robust"][0], rel=1e-5)
    assert row_of(spill, "Share", "", "Orchards", "Dry")[7] == pytest.approx(0.8688, abs=1e-4)


def staged(*years, **more):
    """A full dam of 20 owes Rice 5 a period: 80% of that below 12, and 40% below 7."""
    return droughty(
        5,
        5,
        **{
            "Reservoirs": dam(Capacity=20, Initial_storage=20, Storage_now=6),
            "Stages": [["Stage", "River", "Storage"], ["Alert", "Nile", "60%"], ["Emergency", "Nile", 7]],
            "Cuts": cuts(("Rice", "Alert", 0.8), ("Rice", "Emergency", 0.4)),
            "Record": record(*years),
        }
        | more,
    )


def test_every_policy_obeys_the_stage_that_a_period_starts_in(run):
    """From 20 it gives 5, 5, 4, 2 and 2. Then 20 flow in, and it gives 2 more, as that period starts at 2."""
    standard, re_plan = run("replay", staged((0, 0), (0, 0), (0, 20))).json["policies"]
    assert standard["storage"][0]["storage"] == pytest.approx([15, 10, 6, 4, 2, 20])
    assert standard["stages"] == re_plan["stages"] == [[], [], ["Alert"], *[["Alert", "Emergency"]] * 3]


def test_a_look_ahead_applies_a_stage_to_its_first_period_alone(run):
    """The dam starts at 6, in Emergency, and no water comes. Bean wants 5 in P1, and Rice, who earns more, 5 in P2.

    So re-plan keeps 5 for Rice, and gives Bean 1. If the cut on Rice held in P2 too, it would give Bean 4.
    """
    tables = staged(
        (0, 0),
        Reservoirs=dam(Capacity=20, Initial_storage=6),
        Flows=flows(Nile=[0, 0]),
        Crops=rows(crop("Rice"), crop("Bean", loss=20)),
        Canals=rows(canal("Nile", "Rice", 5), canal("Nile", "Bean", 5)),
        Needs=[["Crop", "P1", "P2"], ["Rice", 0, 1], ["Bean", 1, 0]],
    )
    delivered = run("replay", tables).json["policies"][1]["delivered"]
    assert delivered[1] == {"crop": "Bean", "volume": pytest.approx([1])}


def test_a_stage_may_have_a_storage_for_each_period_and_a_dam_just_at_it_is_not_below(run):
    stages = [["Stage", "River", "P1", "P2"], ["Alert", "Nile", 11, 16], ["Emergency", "Nile", None, 1]]
    assert run("replay", staged((0, 0), (0, 0), Stages=stages)).json["policies"][0]["stages"] == [
        [],
        ["Alert"],
        [],
        ["Alert"],
    ]


def test_of_several_rows_that_hold_the_least_figure_counts_whatever_their_order(run):
    ruled = [
        ("Required flow", None, None, 3, 3),
        ("Required flow", "Emergency", None, 2, 2),
        ("Required flow", "Alert", None, 1, 1),
    ]
    for order in (ruled, ruled[::-1]):
        advice = run("releases", staged((0,), Rules=rules_when(*order))).json
        assert (advice["stages"], advice["rivers"][0]["outflow"]) == (["Alert", "Emergency"], pytest.approx(1))


def test_this_month_names_the_cut_and_solve_knows_no_stages(run, cli, tmp_path):
    (cut,) = run("releases", staged((9,))).json["cuts"]
    assert (cut["short"], cut["reason"], cut["because"]) == (
        pytest.approx(3),
        "cut",
        "Rice is cut to 40% in the stage Emergency.",
    )
    assert "The drought stage in force is Alert, Emergency." in cli("releases", tmp_path / "case").out
    assert "has no drought stages" in cli("solve", tmp_path / "case").out


def test_replay_counts_the_stages_and_draws_them(cli, tmp_path):
    folder = write_folder(tmp_path / "case", staged((0, 0), (0, 0), (0, 20)))
    assert cli("replay", folder, "--output", tmp_path / "a.xlsx").status == 0
    sheet = sheet_rows(tmp_path / "a.xlsx", "Replay")
    assert [row_of(sheet, name)[1] for name in ("No stage", "Alert", "Emergency")] == [2, 4, 3]
    assert row_of(sheet, "P1 of 2001")[3:6] == [20, 12, 7]


def by_level(*years, declared=()):
    """Dry brings 2 and 2, and Wet 4 and 12, so the rest of an average year is 7. At Dry, Rice is cut to a fifth."""
    header, *periods = record(*years)
    given = [[*row, level] for row, level in zip(periods, [*declared, *[None] * len(periods)], strict=False)]
    return droughty(
        **dry_and_wet((2, 2), (4, 12)), Cuts=cuts(("Rice", "Dry", 0.2)), Record=[[*header, "Level"], *given]
    )


def test_the_level_is_that_nearest_to_the_flow_so_far_and_an_average_rest(run):
    """3.5 + 7 is nearer to 16 than to 4, and 2.5 + 7 is not. In the end, the years bring 6.5 and 11.5."""
    standard = run("replay", by_level((3.5, 3), (2.5, 9))).json["policies"][0]
    assert standard["levels"] == ["Wet", "Dry", "Dry", "Wet"]
    assert standard["benefit"] == pytest.approx([(100 - 30 * 5.5) * UNIT, (100 - 30 * 4) * UNIT])


def test_a_declared_level_holds_until_the_next_or_the_years_end(run):
    tables = by_level((9, 9), (9, 9), (9,), declared=["dry", None, None, "Dry", "Dry"])
    assert run("replay", tables).json["policies"][1]["levels"] == ["Dry", "Dry", "Wet", "Dry"]
    advice = run("releases", tables).json
    assert (advice["level"], advice["releases"][0]["allocation"]) == ("Dry", pytest.approx(1))
    assert 'did you mean "Dry"' in run("replay", by_level((9, 9), declared=["Dryy"])).err


def test_a_level_may_be_declared_on_a_date_and_outlasts_an_import(cli, tmp_path):
    tables = by_level() | {"Periods": [["Period"], ["Dec"], ["Jan"]]}
    tables["Flows"] = [[{"P1": "Dec", "P2": "Jan"}.get(cell, cell) for cell in row] for row in tables["Flows"]]
    tables["Record"] = [["Date", "Level", "Nile"], ["2000-12-01", None, 9], ["2001-01-01", "Dry", 9]]
    folder = write_folder(tmp_path / "case", tables)
    gauge = tmp_path / "gauge.csv"
    assert cli("replay", folder, "--json").json["policies"][0]["levels"] == ["Wet", "Dry"]
    gauge.write_text("Date,Flow (MCM)\n2000-12-01,20\n2001-01-01,30\n")
    assert cli("record", folder, gauge, "--river", "Nile", "--yes").status == 0
    assert cli("replay", folder, "--json").json["policies"][0]["levels"] == ["Wet", "Dry"]


def test_a_policy_owes_by_the_years_flow_so_far(run):
    """Of a Normal flow of 8 and 8, the year brings 4 and then 8. So 4 × ½ and 4 × ¾ are owed."""
    ruled = rules_when(("Required flow", None, None, 4, 4), ("Normal flow", None, None, 8, 8))
    tables = droughty(Rules=ruled, Canals=rows(canal("Nile", "Rice", 20)), Record=record((4, 8)))
    for policy in run("replay", tables).json["policies"]:
        assert policy["crops"][0]["volume_reliability"] == pytest.approx((2 + 5) / 20)
    assert run("releases", tables).json["rivers"][0]["outflow"] == pytest.approx(3)


def test_standard_shares_one_period_and_re_plan_its_look_ahead(run, cli, tmp_path):
    tables = droughty(12, 0, **equals(10, 10), Reservoirs=dam(Storage_now=0), Record=record((12, 0), (12,)))
    standard, re_plan = run("replay", tables).json["policies"]
    assert (standard["storage"][0]["storage"][0], re_plan["storage"][0]["storage"][0]) == pytest.approx((2, 6))
    assert [crop["volume_reliability"] for crop in standard["crops"]] == pytest.approx([0.6, 0.6])
    assert "Announce 60% to Farms." in cli("releases", tmp_path / "case").out


def test_a_policy_draws_nothing_from_below_dead_storage(run):
    """From 12, 7 evaporate and 1 can be drawn. From 4 it falls to 1, and then to 0."""
    tables = lake(12, dead=4, Canals=rows(canal("Nile", "Rice")), Record=record((0, 0), (0, 0)))
    for policy in run("replay", tables).json["policies"]:
        assert policy["storage"][0]["storage"] == pytest.approx([4, 1, 0, 0], abs=1e-6)


def test_hindsight_drops_cuts_and_takes_the_most_lenient_row(run):
    ruled = rules_when(("Environmental flow", None, None, 3, 3), ("Environmental flow", "Alert", None, 1, 2))
    tables = staged((4, 4), Rules=ruled, Reservoirs=dam(Capacity=20), Cuts=cuts(("Rice", "Sure", 0)))
    assert run("replay", tables).json["hindsight"] == pytest.approx((100 - 30 * (10 - 3 - 2)) * UNIT)


def test_a_river_with_an_own_flow_needs_no_record_and_gets_no_flows(run, cli, tmp_path):
    tables = droughty(
        Rivers=[["River", "Own flow", "Flows into"], ["Nile", None, None], ["Spring", 4, "Nile"]],
        Record=record(*[(1, 2)] * 5),
    )
    assert run("replay", tables).json["policies"][0]["crops"][0]["volume_reliability"] == pytest.approx(0.7)
    assert cli("levels", tmp_path / "case", "--yes").status == 0
    assert {row[0] for row in folder_tables(tmp_path / "case")["Flows"][1:]} == {"Nile"}


def scenarios(*changes):
    return {
        "Scenarios": [
            ["Scenario", "Table", "Where", "Field", "Change"],
            *([f"S{n}", *row] for n, row in enumerate(changes)),
        ]
    }


def earned(answer):
    return pytest.approx([scenario["plan_range"][0] / UNIT for scenario in answer.json["scenarios"]])


def test_a_scenario_changes_a_sharing_a_supply_and_one_dry_year_rule(run):
    """Of 10 in all, 2 are owed. A shortage costs A 20 and B 21, so by value B gets all 8."""
    ruled = rules_when(("Required flow", None, None, 4, 4), ("Required flow", "Sure", None, 1, 1))
    changes = scenarios(
        ("Priorities", "Farms", "Sharing", "by value"),
        ("Priorities", "1", "Sharing", "by value"),
        ("Cuts", "Farms, Sure", "Supply", "0.1"),
        ("Rules", "Required flow, Sure", "P1", "0"),
        ("Rules", "Required flow, When=", "Rule", "0"),
        ("Rules", "Required flow", "Priority", "2"),
    )
    answer = run("compare", droughty(5, 5, **equals(10, 10), Rules=ruled, Cuts=cuts(("Farms", "Sure", 1)), **changes))
    by_value = 200 - 10 * 20 - 2 * 21
    assert earned(answer) == [
        200 - 6 * 41,
        by_value,
        by_value,
        200 - 9 * 41,
        200 - 5.5 * 41,
        200 - 6 * 41,
        200 - 5 * 41,
    ]


@pytest.mark.parametrize(("change", "storage"), [("5", 5), ("30% of Capacity", 6), ("-50%", 6), ("30%", None)])
def test_a_scenario_changes_a_stages_storage(change, storage, run, tmp_path):
    answer = run("compare", staged() | scenarios(("Stages", "Alert", "Storage", change)))
    if storage is None:
        assert '"30% of Capacity" to set it' in answer.err
        return
    changed = variants(COMMANDS["compare"].read(open_path(tmp_path / "case")))[1].case
    assert [stage.storage for stage in changed.stages] == [(storage, storage), (7, 7)]


def test_a_percentage_on_flows_changes_an_own_flow_too_unless_it_names_a_level(run):
    changes = scenarios(*(("Flows", where, "Flow", "-50%") for where in (None, "Spring", "P1", "Sure")))
    tables = droughty(
        Rivers=[["River", "Own flow", "Flows into"], ["Nile", None, None], ["Spring", 4, "Nile"]],
        Flows=flows(Nile=[1, 1]),
        **changes,
    )
    assert earned(run("compare", tables)) == [100 - 30 * (10 - gets) for gets in (6, 3, 4, 4.5, 5)]


def test_a_sweep_varies_a_supply(run):
    sweep = ["Sweep table=Cuts", "Sweep field=Supply", "Sweep from=0", "Sweep to=1", "Sweep steps=3"]
    answer = run("sweep", droughty(9, 9, Cuts=cuts(("Rice", "Sure", 1))), *(f"--set={setting}" for setting in sweep))
    assert [point["plan_range"][0] / UNIT for point in answer.json["points"]] == pytest.approx([-200, -50, 100])


def test_analyse_prices_equal_shares_a_cut_and_a_reserve(run):
    """The reserve leaves 10 of 12, and the cut holds back 2 of those. With no cut, by value B would get A's 5."""
    tables = droughty(6, 6, **equals(10, 10), Reservoirs=dam())
    tables |= {"Cuts": cuts(("Farms", "Sure", 0.4)), "Rules": rules_when(("Least storage", None, 1, None, 2))}

    def costs(tables):
        found = run("analyse", tables, "--set", "Stress draws=5").json["rule_costs"]
        return {(cost["rule"], cost.get("who") or cost["river"]): cost["cases"][0] / UNIT for cost in found}

    assert costs(tables) == pytest.approx({("Sharing", "Farms"): 0, ("Cut", "Farms"): 41, ("Least storage", "Nile"): 0})
    assert costs(tables | {"Cuts": cuts()}) == pytest.approx({("Sharing", "Farms"): 5, ("Least storage", "Nile"): 41})


def test_summary_leads_with_the_percentages_and_shows_what_each_dam_loses(cli, tmp_path):
    tables = town_and_farm(("Least storage", None, 2, None, 1)) | {
        "Priorities": [["Priority", "Name", "Sharing"], [3, "Farms", "equal"]]
    }
    result = cli("solve", write_folder(tmp_path / "case", tables), "--output", tmp_path / "a.xlsx")
    sheet = [row for row in sheet_rows(tmp_path / "a.xlsx", "Summary")[4:] if any(row)]
    assert [row[:3] for row in sheet[2:4]] == [["Priority 1", "both", 1], ["Farms", "both", pytest.approx(1 / 6)]]
    assert row_of(sheet, "Nile", "both")[2] == pytest.approx(-7)
    assert "1. Town\n2. The Least storage of Nile\n3. Farms, in equal shares\n" in result.out
