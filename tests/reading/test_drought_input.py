"""Faults in the tables of a shared drought, and the files of older formats beside them."""

import pytest

import pysolver
from tests.districts.drought import cuts, droughty, equals, rules_when
from tests.districts.rules import SETTINGS, canal, crop, rows
from tests.districts.small import dam, flows
from tests.helpers import CASES, errors, read, sheet_rows, write_book, write_folder


def stages(*given):
    return {"Stages": [["Stage", "River", "Storage"], *map(list, given)], "Reservoirs": dam()}


def lakes(*points):
    return {"Lakes": [["River", "Storage", "Area"], *(["Nile", *point] for point in points)], "Reservoirs": dam()}


def priorities(*given):
    return {"Priorities": [["Priority", "Name", "Sharing"], *map(list, given)], "Crops": rows(crop("Rice", Priority=1))}


FAULTS = [
    ({"Cuts": cuts(("Rice", "Shure", 0.5))}, "Cuts!B2", 'Levels or Stages (did you mean "Sure"?)'),
    ({"Cuts": cuts(("Ricee", "Sure", 0.5))}, "Cuts!A2", 'did you mean "Rice"?'),
    ({"Cuts": cuts(("Rice", "Sure", 50))}, "Cuts!C2", "Supply"),
    ({"Cuts": cuts(("Rice", "Sure", None))}, "Cuts!C2", "a blank"),
    ({"Cuts": cuts(("Rice", "Sure", 0.5), ("rice", "SURE", 0.6))}, "Cuts!A3", "a second row"),
    (
        equals(5, 5) | {"Priorities": [["Priority", "Name"], [1, "A"]], "Cuts": cuts(("A", "Sure", 0.5))},
        "Cuts!A2",
        "both",
    ),
    ({"Rules": rules_when(("Required flow", "Shure", None, 1, 1))}, "Rules!C2", 'did you mean "Sure"?'),
    ({"Rules": rules_when(*[("Required flow", "Sure", None, 1, 1)] * 2)}, "Rules!A3", "a second row"),
    ({"Rules": rules_when(("Environmental flow", None, 2, 1, 1))}, "Rules!D2", "can be missed"),
    ({"Rules": [["River", "Rule", "Unit", "P1"], ["Nile", "Required flow", "mm", 1]]}, "Rules!C2", "cfs"),
    (
        {"Rules": [["River", "Rule", "Unit", "P1"], ["Nile", "Least storage", "cfs", 1]], "Reservoirs": dam()},
        "Rules!C2",
        "MCM",
    ),
    (
        {
            "Rules": rules_when(("Most storage", None, None, 4, 4), ("Least storage", "Sure", None, 5, None)),
            "Reservoirs": dam(),
        },
        "Rules!E3",
        "Most storage",
    ),
    (stages(("Alert", "Nile", 5)) | {"Reservoirs": dam()[:1]}, "Stages!B2", "a row in Reservoirs"),
    (stages(("Sure", "Nile", 5)), "Stages!A2", "a flow level has it"),
    (stages(("Alert", "Nile", 50)), "Stages!C2", "at most the Capacity"),
    (stages(("Alert", "Nile", None)), "Stages!C2", "no Storage"),
    (stages(("Alert", "Nile", 5), ("alert", "Nile", 4)), "Stages!A3", "a second row"),
    (
        stages() | {"Stages": [["Stage", "River", "Storage", "P1"], ["Alert", "Nile", 5, 4]]},
        "Stages!C2",
        "one or the other",
    ),
    (lakes((0, 9), (5, 8)), "Lakes!C3", "shrinks as it fills"),
    (lakes((0, 9)), "Lakes!A2", "two or more"),
    (lakes((0, 1), (5, 8), (5, 9)), "Lakes!A4", "a second row"),
    (lakes((0, 1), (5, 8), ("50%", 9)), "Lakes!B4", "a second row"),
    (priorities((1, "A", "equally shared")), "Priorities!C2", "by value"),
    (priorities((1, "A", None), (1, "B", None)), "Priorities!A3", "a second row"),
    (priorities((1, "A", None), (2, "a", None)), "Priorities!B3", "a second row"),
    (
        priorities((1, "A", "equal")) | {"Canals": rows(canal("Nile", "Rice", "[5, 10]"))},
        "Canals!C2",
        "something fixed",
    ),
    ({"Rivers": [["River", "Own flow"], ["Nile", 0]]}, "Rivers!B2", "rows in Flows"),
]


@pytest.mark.parametrize(("tables", "cell", "said"), FAULTS)
def test_each_fault_names_its_cell_and_nothing_else(tables, cell, said):
    found = errors(droughty(**tables))
    assert list(found) == [cell]
    assert said in found[cell]


def test_all_at_once():
    tables = {name: table for at in (0, 8, 13, 18, 22, 26) for name, table in FAULTS[at][0].items()}
    assert set(errors(droughty(**tables))) == {FAULTS[at][1] for at in (0, 8, 13, 18, 22, 26)}


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (stages(("Alert", "Nile", 5)), "no cut or rule for the stage Alert"),
        (stages(("Alert", "Nile", 0.5)) | {"Reservoirs": dam(Dead_storage=1, Initial_storage=1)}, "with a % sign"),
        (priorities((2, "Nobody", None)), "no user with Priority 2"),
        (lakes((0, 1), (5, 8)) | {"Reservoirs": dam(Surface_area=3)}, "Lakes take its place"),
        ({"Rules": rules_when(("Normal flow", None, None, 1, 1))}, "no Required flow"),
        ({"Rules": rules_when(("Required flow", "Sure", None, None, None))}, "To lift a rule, type 0"),
        (equals(5, 5) | {"Reservoirs": dam(Carry_over_value=9)}, "no water back from the equal shares of Farms"),
    ],
)
def test_what_can_have_no_effect_is_named(tables, said):
    assert any(said in str(warning) for warning in read(droughty(**tables)).warnings)


def test_a_district_may_have_own_flows_alone():
    case = read(droughty(Rivers=[["River", "Own flow"], ["Nile", 8]], Flows=flows()))
    assert [row.flow.low for row in case.flows] == [4, 4]


OWN = {
    "Settings": SETTINGS,
    "Cuts": cuts(("Rice", "Sure", 0)),
    "Lakes": [["Lake", "Fish"], ["Victoria", 3]],
    "Rivers": [["River", "Own flow"], ["Nile", 99]],
    "Needs": [["Crop", "P1 (%)", "P2 (%)"], ["Rice", 75, 25]],
}


def test_an_older_file_keeps_its_own_sheets_and_is_told_how_to_use_them(tmp_path):
    case = pysolver.read(write_book(tmp_path / "a.xlsx", droughty(**OWN)))
    assert (case.cuts, case.lakes, case.rivers[0].own_flow) == ((), (), None)
    assert [warning.sheet for warning in case.warnings if "Format version to 4" in warning.expected] == [
        "Cuts",
        "Rivers",
    ]


def test_an_older_file_refuses_the_newer_rules_as_it_did():
    assert (
        "Format version to 4"
        in errors(droughty(Settings=SETTINGS, Rules=rules_when(("Required flow", None, None, 1, 1))))["Rules!C1"]
    )
    assert (
        "Format version to 4"
        in errors(droughty(Settings=SETTINGS, Rules=[["River", "Rule", "P1"], ["Nile", "Normal flow", 1]]))["Rules!B2"]
    )
    with pytest.raises(pysolver.NoPlanError):
        pysolver.solve(read(droughty(Settings=SETTINGS, Reservoirs=dam(Final_storage=9))))


def test_upgrade_keeps_the_answers_and_lists_the_users_own_sheets(cli, tmp_path):
    old = write_book(tmp_path / "old.xlsx", droughty(**OWN))
    new = tmp_path / "new.xlsx"
    assert cli("new", new, "--from", old).status == 0
    assert cli("solve", new, "--json").json["schedule"] == cli("solve", old, "--json").json["schedule"]
    assert {"Cuts", "Lakes"} <= {row[0] for row in sheet_rows(new, "Not copied")}


def test_upgrade_writes_in_the_days_of_months_that_it_does_not_know(cli, tmp_path):
    by_month = [["River", "Level", "Mehr", "Esfand"], ["Nile", "Sure", 9, 1]]
    old = write_folder(
        tmp_path / "old", droughty(Settings=SETTINGS, Periods=[["Period"], ["Mehr"], ["Esfand"]], Flows=by_month)
    )
    assert cli("new", new := tmp_path / "new.xlsx", "--from", old).status == 0
    assert cli("solve", new, "--json").json["plan_range"] == cli("solve", old, "--json").json["plan_range"]


def test_the_frozen_version_3_district_keeps_its_answers_through_upgrade(cli, tmp_path):
    old = CASES / "version-3" / "district-rules.xlsm"
    new = tmp_path / "new.xlsm"
    assert cli("new", new, "--from", old).status == 0
    for method in ("robust", "fuzzy"):
        before, after = (pysolver.solve(pysolver.read(source, {"Method": method})) for source in (old, new))
        assert (*after.benefit, *after.plan_range) == pytest.approx((*before.benefit, *before.plan_range))
