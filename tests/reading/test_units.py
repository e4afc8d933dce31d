"""The same district in any units gives the same plan, and is shown in those units."""

import random
import re
from dataclasses import replace

import openpyxl
import pytest

import pysolver
from tests.districts.crops import AMERICAN, SETTINGS, SIZES, farmed, field, kind, random_crops, restated
from tests.districts.rules import rows, ruled
from tests.districts.small import DISTRICT, dam, two_periods, with_record
from tests.excel.cells import call, ranges
from tests.helpers import CASES, edit_book, errors, folder_tables, read, row_of, sheet_rows, solve, write_folder
from tests.water.test_rule_properties import plan_or_none

ACRE = SIZES["area"]["acres"]
ACRE_FOOT = SIZES["volume"]["AF"]
METRIC = re.compile(r"\bha\b|hectare|m³|\bm3\b|\bmm\b")


@pytest.mark.parametrize("seed", range(24))
def test_any_district_in_any_units_gives_the_same_plan(seed, cli, tmp_path):
    tables = with_record(random_crops(seed), seed)
    rng = random.Random(seed)
    units = {kind: rng.choice(list(SIZES[kind])) for kind in SETTINGS}
    other = restated(tables, units, lambda kind: rng.choice([None, rng.choice(list(SIZES[kind]))]))
    before, after = (plan_or_none(given, Method="robust") for given in (tables, other))
    assert (before is None) == (after is None)
    if before:
        assert after.plan_range == pytest.approx(before.plan_range, rel=1e-5)
        assert after.areas["area"].tolist() == pytest.approx(before.areas["area"].tolist(), rel=1e-5)
        folders = (write_folder(tmp_path / name, given) for name, given in (("a", tables), ("b", other)))
        first, second = (
            cli("replay", folder, "--json", "--set", "Method=robust").json["hindsight"] for folder in folders
        )
        assert second == pytest.approx(first, rel=1e-6)
    assert cli("new", tmp_path / "a.xlsm", "--from", write_folder(tmp_path / "b", other)).status == 0
    case = read(other)
    assert pysolver.read(tmp_path / "a.xlsm") == replace(case, settings=replace(case.settings, format_version=5))


@pytest.mark.wide
def test_no_sheet_of_an_american_district_speaks_of_hectares_or_cubic_metres(cli, tmp_path):
    tables = folder_tables(CASES / "version-3" / "district-rules") | {
        name: folder_tables(CASES / "district-crops")[name] for name in ("Rainfall",)
    }
    tables["Record"] = folder_tables(DISTRICT)["Record"][: 1 + 12 * 10 + 7]
    tables["Reservoirs"] = [[*row, "Storage now" if at == 0 else 9] for at, row in enumerate(tables["Reservoirs"])]
    tables["Settings"] += [["Stress draws", 5], ["Policy", "adaptive"]]
    book = tmp_path / "a.xlsm"
    assert cli("new", book, "--from", write_folder(tmp_path / "case", restated(tables, AMERICAN))).status == 0
    assert [cli(name, book).status for name in ("solve", "compare", "analyse", "replay", "releases")] == [0] * 5
    texts = {
        cell
        for sheet in openpyxl.load_workbook(book, data_only=True)
        for row in sheet.values
        for cell in row
        if isinstance(cell, str)
    }
    assert [text for text in texts if METRIC.search(text) and "number of m³" not in text] == []
    assert row_of(sheet_rows(book, "Summary"), "Grape")[1] == pytest.approx(900 / ACRE)
    assert {"money per acre", "Area (acres)", "Set to\n(cfs)", "Net need\n(in)"} <= texts


ONE_FIELD = farmed([kind("A", 20)], [field("A", Area=2)])


def test_figures_are_shown_in_the_users_units_and_given_to_programs_in_ours(cli, tmp_path):
    """2 ha that need 100 mm each, at 0.9 a m³ if it is missing."""
    tables = restated(ONE_FIELD, AMERICAN)
    answer = cli("solve", write_folder(tmp_path / "case", tables), "--json", "--output", tmp_path / "a.xlsx").json
    assert answer["areas"] == [{"crop": "A", "area": pytest.approx(2), "promise": pytest.approx(2000 / ACRE_FOOT)}]
    shown = row_of(sheet_rows(tmp_path / "a.xlsx", "Crop water"), "A")[1:8]
    assert shown == pytest.approx([100 / 25.4, 100 / 25.4, 1, 100 / 304.8, 1, 0.9 * ACRE_FOOT, 0.9 * ACRE_FOOT])
    assert row_of(call("WATER_PLAN", *ranges(tables)), "Area")[4] == pytest.approx(2 / ACRE)
    with pytest.raises(pysolver.NoPlanError, match=r"4\.94211 acres"):
        solve(tables, Land=1)


@pytest.mark.parametrize(
    ("header", "change", "area"),
    [
        ("Area", ["Area", 5], 5 * ACRE),
        ("Area (ha)", ["Area", 5], 5),
        ("Area", ["Area (rai)", 5], 0.8),
        ("Area (ha)", ["Area", "+50%"], 3),
    ],
)
def test_a_scenario_is_in_the_unit_of_its_column_unless_it_names_another(header, change, area, cli, tmp_path):
    tables = farmed(
        [kind("A", 20)],
        [field("A", Area=2)],
        Scenarios=[["Scenario", "Table", "Field", "Change"], ["B", "Fields", *change]],
    )
    tables["Fields"][0][4] = header
    runs = cli("compare", write_folder(tmp_path / "case", tables), "--json", "--set", "Area unit=acres").json[
        "scenarios"
    ]
    assert runs[1]["areas"][0]["area"] == pytest.approx(area)


def test_a_depth_may_be_by_the_day_in_a_row_of_units_and_a_rule_may_name_its_own():
    periods = [["Period", "Days", "ET0"], [None, "d", "mm/day"], ["P1", 10, 5], ["P2", 20, 4]]
    case = read(ruled(Periods=periods, Rules=[["River", "Rule", "P1"], ["Nile", "Required flow (l/s)", 500]]))
    assert ([period.et0 for period in case.periods], case.rules[0].values, case.warnings) == ([50, 80], (0.5, None), ())


@pytest.mark.parametrize(
    ("tables", "cell", "said"),
    [
        (ruled(Reservoirs=dam(**{"Dead storage (cfs)": 0})), "Reservoirs!D1", "m3, Ml, MCM, acre-ft, TAF, TMC"),
        (ruled(Reservoirs=dam(**{"Surface area (furlongs)": 1})), "Reservoirs!D1", "ha, acre, km2"),
        (ruled(Reservoirs=dam(**{"Dead storage (MCM/month)": 0})), "Reservoirs!D1", "not each for a month"),
        (
            ruled(Reservoirs=dam(**{"Dead storage (MCM)": 9})),
            "Reservoirs!D2",
            "found 9; expected at most the Capacity, 10",
        ),
        (ruled(Rivers=[["River", "Transport cost ($/ha)"], ["Nile", 1]]), "Rivers!B1", "money per m3, Ml"),
        (
            ruled(Reservoirs=dam(), Rules=[["River", "Rule", "P1 (cfs)"], ["Nile", "Most storage", 1]]),
            "Rules!C1",
            "MCM",
        ),
        (
            ruled(Settings=[["Setting", "Value"], ["Format version", 3], ["Area unit", "bigha"]]),
            "Settings!B3",
            "ha, acre",
        ),
        (
            ruled(Settings=[["Setting", "Value"], ["Format version", 3], ["Volume unit", "cfs"]]),
            "Settings!B3",
            "acre-ft",
        ),
    ],
)
def test_a_unit_that_is_unknown_or_of_the_wrong_kind_is_refused_with_the_known_ones(tables, cell, said):
    assert [(place, said in text) for place, text in errors(tables).items()] == [(cell, True)]


def test_in_an_older_file_a_unit_is_a_label_and_summary_says_so():
    fields = rows({"Crop": "Oats", "Area (acres)": 3, "Revenue ($/ha)": 1})
    plan = solve(two_periods(Fields=fields, Needs=[["Crop", "P1", "P2"], ["Oats", 0, 0]]))
    assert plan.areas["area"][0] == 3
    assert [text.partition(";")[0] for text in plan.warnings] == ['Fields!B1: found the unit "acres"']


def test_captions_that_were_saved_without_their_values_are_no_stray_cells(cli, tmp_path):
    book = tmp_path / "a.xlsm"
    assert cli("new", book, "--district").status == 0
    edit_book(book, lambda book: None)
    assert pysolver.read(book).warnings == ()
