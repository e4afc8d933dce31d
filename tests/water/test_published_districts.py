"""The districts whose answers are published, or were found apart from this code. See tests/cases/README.md."""

import pytest

import pysolver
from tests.districts.small import DISTRICT
from tests.helpers import CASES, copy_of, row_of, sheet_rows

METHODS = ("fuzzy", "interval", "robust")
PUBLISHED = {"hay-grain": (1_160_000, [2000, 8000]), "dam-and-pump": (100_150, [382.5]), "firm-yield": (31.5, [])}
ROBUST = [11_667_670, 20_476_228]
INTERVAL = [10_821_946, 24_280_693]
EXAMPLE = {
    "robust": (ROBUST, ROBUST, [500, 200, 1392.20, 100]),
    "interval": (INTERVAL, INTERVAL, [2500, 200, 1500, 1000]),
    "fuzzy": ([23_256_588] * 2, INTERVAL, [2500, 200, 1500, 1000]),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_answer_from_csv_and_from_a_workbook(name, cli, tmp_path):
    (benefit, areas) = PUBLISHED[name]
    book = tmp_path / "case.xlsx"
    assert cli("new", book, "--from", CASES / name).status == 0
    for source in (CASES / name, book):
        for method in METHODS:
            answer = cli("solve", source, "--json", "--set", f"Method={method}").json
            assert answer["benefit"] == pytest.approx([benefit] * 2)
            assert [row["area"] for row in answer["areas"]] == pytest.approx(areas)


@pytest.mark.parametrize("method", METHODS)
def test_the_plain_district_from_csv_and_from_a_workbook(method, cli, tmp_path):
    book = tmp_path / "district.xlsm"
    assert cli("new", book, "--from", DISTRICT).status == 0
    for source in (DISTRICT, book):
        answer = cli("solve", source, "--json", "--set", f"Method={method}").json
        found = [*answer["benefit"], *answer["plan_range"], *(row["area"] for row in answer["areas"][:4])]
        assert found == pytest.approx([value for part in EXAMPLE[method] for value in part], rel=1e-5)
        assert method != "fuzzy" or answer["satisfaction"] == pytest.approx([0.6458] * 2, abs=1e-4)


def test_the_examples_crop_water():
    answer = pysolver.solve(pysolver.read(DISTRICT)).to_dict()
    potato = [row for row in answer["needs"] if row["crop"] == "Potato"]
    assert [row["period"] for row in potato] == ["May", "Jun", "Jul", "Aug", "Sep"]
    assert [row["net"] for row in potato] == pytest.approx([41.5, 178.4, 260.5, 214.6, 26.5], abs=0.05)
    assert sum(row["etc"] for row in potato) == pytest.approx(776.1, abs=0.05)
    wheat = answer["areas"][0]
    assert wheat["promise"] * 1e6 / wheat["area"] == pytest.approx(5973, abs=0.5)


def test_the_published_values_of_land_and_of_julys_water(cli):
    answer = cli("analyse", CASES / "hay-grain", "--json", "--set", "Stress draws=1").json
    assert [row["cases"] for row in answer["period_values"]] == [pytest.approx([value] * 2) for value in (0, 2, 0)]
    assert answer["land_value"] == pytest.approx([80, 80])


def test_the_result_sheets(cli, tmp_path):
    book = tmp_path / "district.xlsm"
    assert cli("new", book, "--from", DISTRICT).status == 0
    assert cli("solve", book).status == 0
    assert row_of(sheet_rows(book, "Summary"), "Potato")[1] == pytest.approx(1392.2, abs=0.01)
    assert row_of(sheet_rows(book, "Crop water"), "Wheat")[4] == pytest.approx(5973, abs=0.5)
    assert row_of(sheet_rows(book, "Storage"), "Oct")[1] == 42
    town = row_of(sheet_rows(book, "Schedule")[::-1], "Town from Upper river")
    assert town[2] / town[14] == pytest.approx(0.08)


def test_a_scenario_gives_what_the_same_edit_of_the_input_gives(cli, tmp_path):
    scenarios = {row["name"]: row for row in cli("compare", DISTRICT, "--json").json["scenarios"]}
    assert len({tuple(row["benefit"]) for row in scenarios.values()}) == 5
    dams = copy_of(DISTRICT, tmp_path) / "reservoirs.csv"
    dams.write_text(dams.read_text().replace("Upper river,42", "Upper river,50"))
    assert scenarios["Higher dam"]["benefit"] == pytest.approx(cli("solve", dams.parent, "--json").json["benefit"])


def test_an_exported_district_reads_back_as_the_same_case(cli, tmp_path):
    assert cli("export", DISTRICT, tmp_path / "out").status == 0
    assert pysolver.read(tmp_path / "out") == pysolver.read(DISTRICT)
    assert "balance_0_0_0" in (tmp_path / "out" / "lower.lp").read_text()


def test_the_frozen_version_2_inputs_still_open(cli, tmp_path):
    frozen = CASES / "version-2"
    assert pysolver.read(frozen / "district.xlsm") == pysolver.read(frozen / "district")
    assert cli("solve", frozen / "district.xlsm", "--output", tmp_path / "a.xlsm").status == 0
    assert row_of(sheet_rows(tmp_path / "a.xlsm", "Summary"), "Plan range")[1:3] == pytest.approx(ROBUST, rel=1e-5)
    assert len(cli("compare", frozen / "district.xlsm", "--json").json["scenarios"]) == 5
    assert cli("levels", frozen / "district.xlsm", "--json").json == cli("levels", frozen / "district", "--json").json
