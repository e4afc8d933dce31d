"""What-ifs on a dam's Capacity."""

import pytest

from tests.commands.test_drought_commands import record
from tests.districts.rules import canal, rows
from tests.districts.small import EXAMPLE, dam
from tests.helpers import folder_tables, sheet_rows, write_book, write_folder
from tests.water.test_drought_equations import lake


def compared(cli, tmp_path, tables, capacity):
    changes = [["Scenario", "Table", "Field", "Change"], ["Other", "Reservoirs", "Capacity", capacity]]
    tables = tables | {"Scenarios": changes, "Canals": rows(canal("Nile", "Rice", 200))}
    return cli("compare", write_folder(tmp_path / "case", tables), "--json")


def test_a_dam_that_is_made_smaller_starts_full(cli, tmp_path):
    """From 8, the lake evaporates 1 + 8 / 2 at once, which leaves 3."""
    result = compared(cli, tmp_path, lake(50), 8)
    first = result.json["scenarios"][1]["storage"][0]
    assert first["evaporated"] == pytest.approx(5)
    assert "the smaller reservoir starts full" in result.err


def test_a_new_capacity_under_a_fixed_surface_area_is_warned_of(cli, tmp_path):
    with_a_curve = lake(5)
    fixed = with_a_curve | {"Lakes": with_a_curve["Lakes"][:1], "Reservoirs": dam(Surface_area=900)}
    assert "scenarios.csv!C2: found a new Capacity" in compared(cli, tmp_path, fixed, 20).err
    assert "Surface area" not in compared(cli, tmp_path, with_a_curve, 120).err


def test_room_that_is_never_filled_gains_nothing_from_evaporation(cli, tmp_path):
    changes = [[f"Dam of {size}", "Reservoirs", "Upper river", "Capacity", size] for size in (44, 46)]
    tables = folder_tables(EXAMPLE) | {"Scenarios": [["Scenario", "Table", "Where", "Field", "Change"], *changes]}
    _, lower, higher = cli("compare", write_folder(tmp_path / "case", tables), "--json").json["scenarios"]
    assert higher["case_benefits"][0] == pytest.approx(lower["case_benefits"][0], rel=1e-9)


@pytest.mark.parametrize("flags", [(), ("--replay",)])
def test_an_option_that_cannot_be_used_is_named_and_the_rest_run(cli, tmp_path, flags):
    changes = [
        ["Scenario", "Table", "Field", "Change"],
        ["Silted", "Reservoirs", "Capacity", 3],
        ["Mistyped", "Resorvoirs", "Capacity", 20],
        ["Unfinished", "Reservoirs", "Capacity", None],
        ["Raised", "Reservoirs", "Capacity", 120],
    ]
    tables = lake(9, dead=4, Scenarios=changes, Record=record((1, 1), (2, 2)))
    result = cli(
        "compare", write_book(tmp_path / "case.xlsx", tables), "--json", "--output", tmp_path / "a.xlsx", *flags
    )
    options = result.json["scenarios"]
    assert [option["status"] for option in options] == ["optimal", "no plan", "no plan", "no plan", "optimal"]
    for option, words in zip(options[1:4], ("at most the Capacity, 3", "!B3", "!D4"), strict=True):
        assert words in option["reason"]
        assert f"{option['name']}: It was not run" in str(sheet_rows(tmp_path / "a.xlsx", "Comparison"))
    assert not flags or [bool(option["replay"]) for option in options] == [True, False, False, False, True]


@pytest.mark.parametrize("flags", [(), ("--replay",)])
def test_a_point_that_cannot_be_used_is_named_and_the_rest_run(cli, tmp_path, flags):
    folder = write_folder(tmp_path / "case", lake(9, dead=4, Record=record((1, 1), (2, 2))))
    sweep = {"table": "Reservoirs", "field": "Capacity", "from": 0, "to": 20, "steps": 3}
    settings = [word for name, value in sweep.items() for word in ("--set", f"Sweep {name}={value}")]
    result = cli("sweep", folder, "--json", "--output", tmp_path / "a.xlsx", *settings, *flags)
    assert [point["status"] for point in result.json["points"]] == ["no plan", "optimal", "optimal"]
    assert "Warning: 0: It was not run" in result.err
