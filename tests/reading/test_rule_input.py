"""Format version 3: its faults, and the older files that it must leave alone."""

import openpyxl
import pytest

import pysolver
from tests.districts.rules import SETTINGS, canal, crop, rows, ruled, rules
from tests.districts.small import dam, flows, two_periods
from tests.excel.cells import call, ranges
from tests.helpers import CASES, errors, read, row_of, write_folder
from tests.operation.replay.test_replay import record

TWO_RIVERS = {"Rivers": [["River"], ["Nile"], ["Sump"]], "Flows": flows(Nile=[6, 0], Sump=[0, 0])}
FAULTS = [
    (
        {
            "Intakes": rows({"Intake": "Well", "River": "Sump"}),
            "Canals": rows(canal("Nile", "Rice", Intake="Well")),
            **TWO_RIVERS,
        },
        "Canals!D2",
        "an intake on this canal's river, Nile",
    ),
    ({"Canals": rows(canal("Nile", "Rice", Intake="Main"))}, "Canals!D2", "a name from Intakes"),
    (
        {"Crops": rows(crop("Rice", Returns_to="Nile", Return_share=1, Return_delay="0.5, 0.4"))},
        "Crops!F2",
        "up to 0.9",
    ),
    ({"Crops": rows(crop("Rice", Returns_to="Nile", Return_share=1, Return_delay="2, -1"))}, "Crops!F2", "add up to 1"),
    ({"Crops": rows(crop("Rice", Returns_to="Nile", Return_share=1, Return_delay="slow"))}, "Crops!F2", "add up to 1"),
    ({"Crops": rows(crop("Rice", Returns_to="Nile"))}, "Crops!D2", "no Return share for Rice"),
    ({"Crops": rows(crop("Rice", Returns_to="Nil", Return_share=1))}, "Crops!D2", 'did you mean "Nile"'),
    ({"Crops": rows(crop("Rice", Return_share=0.4))}, "Crops!D2", "no Returns to"),
    ({"Crops": rows(crop("Rice", Priority="senior"))}, "Crops!D2", "one number"),
    ({"Crops": rows(crop("Rice", Priority=0))}, "Crops!D2", "above 0"),
    ({"Rules": rules(("Nile", "Requird flow", 1, 1))}, "Rules!B2", 'did you mean "Required flow"'),
    ({"Rules": rules(("Nile", "Required flow", "#N/A", 1))}, "Rules!C2", "#N/A"),
    ({"Rules": rules(("Nile", "Required flow", -1, 1))}, "Rules!C2", "0 or more"),
    ({"Rules": rules(("Nile", "Required flow", 1, 1), ("Nile", "required-flow", 2, 2))}, "Rules!A3", "a second row"),
    ({"Rules": [["River", "Rule", "P3"], ["Nile", "Required flow", 1]]}, "Rules!C1", "each name from Periods"),
    ({"Rules": rules(("Nile", "Most storage", 1, 1))}, "Rules!A2", "a row in Reservoirs"),
    ({"Reservoirs": dam(), "Rules": rules(("Nile", "Most storage", 11, 1))}, "Rules!C2", "the Capacity, 10"),
    (
        {"Reservoirs": dam(Final_storage=3), "Rules": rules(("Nile", "Most storage", 1, 1))},
        "Rules!D2",
        "Final storage, 3",
    ),
    (
        {"Reservoirs": dam(), "Rules": rules(("Nile", "Most storage", 4, None), ("Nile", "Least storage", 5, 5))},
        "Rules!C3",
        "at most that period's Most storage, 4",
    ),
]


@pytest.mark.parametrize(("tables", "cell", "said"), FAULTS)
def test_each_fault_names_its_cell_and_nothing_else(tables, cell, said, tmp_path):
    found = errors(write_folder(tmp_path / "case", ruled(**tables)))
    assert list(found) == [cell.lower().partition("!")[0] + ".csv!" + cell.partition("!")[2]]
    assert said in str(found)


def test_all_at_once():
    tables = ruled(**FAULTS[0][0], **FAULTS[2][0], **FAULTS[10][0])
    assert sorted(errors(tables)) == ["Canals!D2", "Crops!F2", "Rules!B2"]


def test_a_rate_in_a_rule_needs_the_periods_days():
    tables = ruled(Periods=[["Period"], ["P1"], ["P2"]], Rules=rules(("Nile", "Required flow", 1, None)))
    assert all("a flow is given in m³/s" in text for text in errors(tables).values())


def test_a_header_may_name_the_unit_that_is_in_force():
    crops = [["Crop", "Benefit (low)", "Benefit high (USD/m³)", "Shortage cost ($)"], ["Rice", 9, 10, 30]]
    tables = ruled(
        Crops=crops,
        Reservoirs=dam(**{"Head (m)": 9, "Dead storage (MCM)": 0, "Turbine flow (m3/s)": 1, "Surface area (-)": 0}),
    )
    assert read(tables | {"Settings": [*SETTINGS[:2], ["Volume unit", 1e6]]}).warnings == ()


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"Intakes": rows({"Intake": "Main", "River": "Nile"})}, "no canal from"),
        ({"Reservoirs": dam(Power_price=9)}, "no Head"),
    ],
)
def test_what_can_have_no_effect_is_named(tables, said):
    assert [said in str(warning) for warning in pysolver.solve(read(ruled(**tables))).warnings] == [True]


def test_a_fields_blank_return_share_is_what_it_does_not_use():
    fields = rows({"Crop": "Oats", "Area": 1, "Revenue": 1, "Field_efficiency": 0.7, "Returns_to": "Nile"})
    case = read(ruled(Fields=fields, Needs=[["Crop", "P1", "P2"], ["Oats", 1, 1]]))
    assert case.fields[0].return_share == pytest.approx(0.3)


PLAIN = two_periods(Crops=rows(crop("Rice")), Reservoirs=dam(), Record=record((6, 0)))
OWN = PLAIN | {
    "Crops": rows(crop("Rice", Priority="high", Decide_by="June")),
    "Reservoirs": dam(Head="J. S.", Headworks=3),
    "Rules": [["River", "Rule"], ["Nile", "No swimming"]],
    "Rainfall": [["Level", "P1"], ["Sure", 3]],
    "Canals": [["River", "Crop", "Target (TAF)"], ["Nile", "Rice", 10]],
    "Record": [["Year", "Period", "Nile (acre-ft)"], *record((6, 0))[1:]],
}


def test_an_older_file_keeps_its_own_sheets_and_columns_and_is_told_how_to_use_them(tmp_path):
    case = pysolver.read(write_folder(tmp_path / "case", OWN))
    assert case == read(PLAIN)
    told = [warning.sheet for warning in case.warnings if "set Format version to 3" in warning.expected]
    assert sorted(told) == ["canals.csv", "crops.csv", "crops.csv", "rainfall.csv", "reservoirs.csv", "rules.csv"]


def test_a_scenario_cannot_bring_a_priority_into_an_older_file(cli, tmp_path):
    scenarios = [["Scenario", "Table", "Field", "Change"], ["First", "Crops", "Priority", 1]]
    assert (
        "set Format version to 3"
        in cli("compare", write_folder(tmp_path / "case", PLAIN | {"Scenarios": scenarios})).err
    )


def test_a_worksheet_function_still_takes_rivers_with_a_column_called_rule():
    tables = two_periods(Rivers=[["River", "Rule"], ["Nile", "No swimming"]])
    assert row_of(call("WATER_PLAN", *ranges(tables)), "Benefit")[4] == pytest.approx(100 - 30 * 5)


@pytest.mark.parametrize("name", ["own", "frozen"])
@pytest.mark.wide
def test_new_from_upgrades_a_file_and_keeps_its_answers(name, cli, tmp_path):
    old = write_folder(tmp_path / "case", OWN) if name == "own" else CASES / "version-2" / "district.xlsm"
    new = tmp_path / "new.xlsx"
    assert cli("new", new, "--from", old).status == 0
    assert pysolver.read(new).settings.format_version == 5
    before, after = (cli("solve", source, "--json").json for source in (old, new))
    assert after["plan_range"] == pytest.approx(before["plan_range"])
    before, after = (cli("replay", source, "--json").json["policies"] for source in (old, new))
    assert [policy["benefit"] for policy in after] == [pytest.approx(policy["benefit"]) for policy in before]


def test_a_workbook_of_version_2_has_no_name_for_a_table_that_it_lacks(cli, tmp_path):
    assert cli("solve", write_folder(tmp_path / "case", PLAIN), "--output", tmp_path / "a.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    listed = {defined.value.partition("[")[0] for name, defined in book.defined_names.items() if name.endswith("Names")}
    assert listed == {"Rivers", "Levels", "Periods", "CropTypes"}
