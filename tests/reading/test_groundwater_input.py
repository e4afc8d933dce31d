"""Format version 5: what it refuses, and that older files keep their answers."""

import pytest

import pysolver
from tests.districts.drought import VERSION_4, droughty
from tests.districts.groundwater import newest, with_a_well
from tests.districts.rules import canal, rows, rules
from tests.districts.small import dam
from tests.helpers import errors, read, write_folder


def test_every_fault_is_named_by_its_cell_at_once():
    sizes = {"Capacity": 40, "Initial_storage": 20}
    tables = with_a_well(
        Rivers=rows(
            {"River": "Nile", "Paid_so_far": -1},
            {"River": "Ground", "Environmental_flow": 1},
            {"River": "Odd", "Own_flow": 0},
        ),
        Reservoirs=rows(
            {"River": "Ground", **sizes, "Kind": "Aquifer", "Drainage": 1.5, "Head": 3, "Surface_area": 9},
            {"River": "Nile", **sizes, "Kind": None, "Drainage": 0.1, "Cost_when_empty": 1},
            {"River": "Odd", **sizes, "Kind": "pond"},
        ),
        Canals=rows(canal("Nile", "Rice", None), canal("Ground", "Rice", None, Max_allocation=3)),
        Rules=rules(("Ground", "Award", 1, 1), ("Ground", "Required flow", 1, 1), ("Ground", "Least storage", 1, 1)),
        Lakes=[["River", "Storage", "Area"], ["Ground", 0, 1], ["Ground", 9, 2]],
    )
    found = errors(tables)
    expected = {
        "Rivers!B2": "0 or more for Paid so far",
        "Rivers!C3": "cannot release water",
        "Reservoirs!E2": "from 0 to 1 for Drainage",
        "Reservoirs!F2": "a Head for the aquifer Ground",
        "Reservoirs!G2": "a Surface area for the aquifer Ground",
        "Reservoirs!E3": "a Drainage for the dam Nile",
        "Reservoirs!H3": "a Cost when empty for the dam Nile",
        "Reservoirs!D4": "one of dam, aquifer",
        "Canals!C2": "a Target",
        "Canals!D3": "the well has no Target",
        "Rules!B2": "the rule Award on the aquifer Ground",
        "Rules!B3": "the rule Required flow on the aquifer Ground",
        "Lakes!A2": "a lake on the aquifer",
        "Lakes!A3": "a lake on the aquifer",
    }
    assert found.keys() == expected.keys()
    assert [cell for cell, words in expected.items() if words not in found[cell]] == []


@pytest.mark.parametrize(
    ("tables", "cell", "words"),
    [
        ({"Rivers": rows({"River": "Nile", "Paid_so_far": 3}, {"River": "Ground"})}, "B2", "no Award on Nile"),
        ({"Rivers": rows({"River": "Nile"}, {"River": "Ground", "Flows_into": "Nile"})}, "B3", "nothing reaches"),
        ({"Canals": rows(canal("Ground", "Rice", None))}, "C2", "no Target for Rice in any row"),
    ],
)
def test_what_has_no_effect_is_warned_of(tables, cell, words):
    assert [found.cell for found in read(with_a_well(**tables)).warnings if words in str(found)] == [cell]


def test_a_drainage_needs_periods_with_days():
    assert "Periods!A2" in "".join(errors(with_a_well(aquifer={"Drainage": 0.1}, Periods=[["Period"], ["P1"], ["P2"]])))


def test_an_older_file_keeps_its_own_column_called_kind_and_so_does_its_upgrade(cli, tmp_path):
    tables = droughty(Reservoirs=dam(Kind="aquifer", Drainage=0.5))
    tables["Levels"] = [["Level", "Probability", "Up to"], ["Sure", 1, 9]]
    assert read(tables) == read(droughty(Reservoirs=dam()))
    assert "set Format version to 5" in str(read(tables).warnings[0])
    cli("new", tmp_path / "new.xlsm", "--from", write_folder(tmp_path / "old", tables))
    assert pysolver.read(tmp_path / "new.xlsm") == read(newest(Reservoirs=dam()))


def test_an_older_file_is_told_how_to_use_an_award():
    found = errors(newest(Rules=rules(("Nile", "Award", 1, 1)), Settings=VERSION_4))
    assert "set Format version to 5" in found["Rules!B2"]
