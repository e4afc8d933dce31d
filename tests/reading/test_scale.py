"""A figure that is far out of scale with the rest of the case is questioned by its cell, with the likely cause."""

import pytest

import pysolver
from tests.districts.drought import cuts, droughty, rules_when
from tests.districts.rules import canal, rows
from tests.districts.small import EXAMPLE, dam
from tests.helpers import read, write_folder
from tests.operation.replay.test_replay import record

EVAPORATING = [["Period", "Days", "Evaporation"], ["P1", 10, 100], ["P2", 10, 100]]


def district(**tables):
    """The Nile brings 60 to a dam of 100."""
    return droughty(30, 30, **{"Reservoirs": dam(Capacity=100, Initial_storage=50)} | tables)


def stage(storage):
    return {"Stages": [["Stage", "River", "Storage"], ["Alert", "Nile", storage]], "Cuts": cuts(("Rice", "Alert", 0.5))}


def lake(*points):
    return {"Periods": EVAPORATING, "Lakes": [["River", "Storage", "Area"], *(["Nile", *point] for point in points)]}


QUESTIONED = [
    (stage(0.5), "Stages!C2", "if 50% of the Capacity is meant"),
    (stage(30) | {"Reservoirs": dam(Capacity=5000, Initial_storage=900)}, "Stages!C2", "if 30% of the Capacity"),
    ({"Rules": rules_when(("Least storage", None, None, 0.2, 0.4))}, "Rules!F2", "if 40% of the Capacity"),
    ({"Rules": rules_when(("Most storage", None, None, 0.8, None))}, "Rules!E2", "if 80% of the Capacity"),
    ({"Reservoirs": dam(Capacity=100, Initial_storage=0.6)}, "Reservoirs!C2", "if 60% of the Capacity"),
    ({"Reservoirs": dam(Capacity=100, Storage_now=0.45)}, "Reservoirs!D2", "if 45% of the Capacity"),
    ({"Reservoirs": dam(Capacity=100, Final_storage=0.3)}, "Reservoirs!D2", "if 30% of the Capacity"),
    ({"Reservoirs": dam(Capacity=42000)}, "Reservoirs!B2", "the rivers bring at most 60 "),
    ({"Rules": rules_when(("Required flow", None, None, 900, 900))}, "Rules!B2", "check that it is in m³/s"),
    ({"Canals": rows(canal("Nile", "Rice", 45000))}, "Canals!C2", "the rivers bring at most 60 "),
    (lake((0, 0), (100, 9e6)), "Lakes!C3", "check that the area is in ha"),
    (lake((0, 0), (100, 9)), "Lakes!C3", "9.6e+02 m deep"),
    (lake((0.2, 100), (1, 900)) | {"Reservoirs": dam(Capacity=100)}, "Lakes!B3", "percentages with their % sign"),
    ({"Periods": EVAPORATING, "Reservoirs": dam(Capacity=100, Surface_area=9e6)}, "Reservoirs!D2", "m deep"),
]
SOUND = [
    stage("1%"),
    stage(20),
    stage(5) | {"Reservoirs": dam(Capacity=999999, Initial_storage=50)},
    {"Reservoirs": dam(Capacity=100, Initial_storage=0.5, Dead_storage=0.5)},
    {"Rules": rules_when(("Least storage", None, None, 0.5, 40))},
    {"Canals": rows(canal("Nile", "Rice", "[0, 45000]"))},
    lake((0, 0), (100, 900)),
    lake((50, 400), (5000, 40000)),
]


@pytest.mark.parametrize(("tables", "cell", "cause"), QUESTIONED)
def test_a_figure_out_of_scale_is_questioned(tables, cell, cause):
    (warning,) = map(str, read(district(**tables)).warnings)
    assert (warning.partition(":")[0], cause in warning) == (cell, True), warning


@pytest.mark.parametrize("tables", SOUND)
def test_a_sound_figure_is_not(tables):
    assert read(district(**tables)).warnings == ()


def test_nothing_in_the_example_is_questioned():
    assert pysolver.read(EXAMPLE).warnings == ()


@pytest.mark.parametrize("points", [[(0, 0), (50000, 500), (100000, 1000)], [(0.02, 500), (0.1, 1000)]])
def test_a_lake_far_outside_its_dam_is_not_solved_and_still_opens_exports_and_upgrades(cli, tmp_path, points):
    folder = write_folder(tmp_path / "case", district(**lake(*points), Record=record((1, 1))))
    for command in ("solve", "compare", "replay", "analyse"):
        result = cli(command, folder)
        assert (result.status, "expected points within the reservoir" in result.err) == (2, True)
    assert cli("export", folder, tmp_path / "out").status == 0
    assert cli("new", tmp_path / "new.xlsm", "--from", folder).status == 0
    assert pysolver.read(tmp_path / "out").lakes == pysolver.read(tmp_path / "new.xlsm").lakes != ()


@pytest.mark.parametrize(("low", "high", "is_far"), [(3000, 4000, True), (0.02, 0.04, True), (5, 90, False)])
def test_a_forecast_is_compared_with_the_record(cli, tmp_path, low, high, is_far):
    tables = district(
        Reservoirs=dam(Capacity=100, Storage_now=50),
        Rivers=[["River", "Forecast low", "Forecast high"], ["Nile", low, high]],
        Record=record(*[(30, 20 + year) for year in range(10)], (30,)),
    )
    result = cli("releases", write_folder(tmp_path / "case", tables), "--set", "Policy=adaptive")
    assert (result.status, "rivers.csv!B2: found a Forecast of" in result.err) == (0, is_far)


@pytest.mark.parametrize(("flow", "is_far"), [(30000, True), (0.03, True), (9, False)])
def test_the_record_is_compared_with_flows(cli, tmp_path, flow, is_far):
    result = cli("replay", write_folder(tmp_path / "case", district(Record=record((flow, flow)))))
    assert (result.status, "check the Record unit" in result.err) == (0, is_far)
