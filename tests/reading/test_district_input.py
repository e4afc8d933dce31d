"""Bad input in a district's tables, and version 1 input that only looks like a district."""

import datetime

import pytest

import pysolver
from tests.districts.small import DISTRICT, dam, flows, two_periods
from tests.helpers import AJABSHIR, errors, folder_tables, read, solve, tiny, write_book

TYPES = [
    ["Type", "Kc initial", "Kc mid", "Kc end", "Days initial", "Days development", "Days mid", "Days late"],
    ["Bean", 0.5, 1, 0.6, 2, 2, 2, 2],
]


def planted(day, et0=50):
    return two_periods(
        Periods=[["Period", "Days", "ET0"], ["P1", 10, et0], ["P2", 10, 2 * et0]],
        Fields=[["Crop", "Area", "Revenue", "Type", "Planting period", "Planting day"], ["Bean", 1, 9, "Bean", *day]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 10], ["Nile", "Bean", None]],
        **{"Crop types": TYPES},
    )


def test_kc_runs_day_by_day_across_periods():
    """Kc is 0.5, 0.5, 0.75 at 5 mm a day, then 1, 1, 1, 0.8, 0.6 at 10 mm."""
    assert [need.etc for need in read(planted(["P1", 8])).fields[0].needs] == pytest.approx([1.75 * 5, 4.4 * 10])


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (two_periods(Rivers=[["River", "Flows into"], ["Nile", "Nile"]]), "Rivers!B2", "loop"),
        (two_periods(Flows=flows(Nile=[6])), "Flows!A1", "P2"),
        (two_periods(Reservoirs=dam(Initial_storage=11)), "Reservoirs!C2", "Capacity"),
        (two_periods(Reservoirs=dam(Initial_storage=None)), "Reservoirs!C2", "blank"),
        (two_periods(Reservoirs=dam(Final_storage=11)), "Reservoirs!D2", "Capacity"),
        (two_periods(Canals=[["River", "Crop", "Target"], ["Nile", "Rice", None]]), "Canals!C2", "blank"),
        (planted(["P2", 8]), "Fields!D2", "days"),
        (planted(["P3", 1]), "Fields!E2", "P3"),
        (planted(["P1", 11]), "Fields!F2", "10"),
    ],
)
def test_a_fault_names_its_cell(tables, place, words):
    found = errors(tables)
    assert list(found) == [place]
    assert words in found[place]


def test_et0_that_looks_like_mm_a_day_is_questioned():
    tables = folder_tables(DISTRICT)
    for row in tables["Periods"][1:]:
        row[1] = float(row[1]) / 30
    assert "looks like mm a day" in errors(tables)["Periods!B2"]
    assert read(folder_tables(DISTRICT)).warnings == ()


@pytest.mark.parametrize("typed", ["jan", "January", datetime.datetime(2026, 1, 1)])
def test_a_month_however_it_is_typed(typed, tmp_path):
    rows = [["River", "Level", "Period", "Flow"], ["Nile", "Sure", typed, 6], ["Nile", "Sure", "Feb", 0]]
    book = write_book(tmp_path / "case.xlsx", two_periods(Periods=[["Period"], ["Jan"], ["February"]], Flows=rows))
    assert pysolver.solve(pysolver.read(book)).benefit[0] == pytest.approx(100 - 30 * 10 * 28 / 59)


@pytest.mark.parametrize(
    "own",
    [
        {"Fields": [["Crop", "Area", "Revenue"], ["Rice", 40, 900]]},
        {"Needs": [["Crop", "Jan"], ["Rice", "a new pump"]]},
        {"Periods": [["Period"], ["Jan"], ["Feb"]]},
        {"Reservoirs": dam(Initial_storage=10)},
        {"Flows": [["River", "Level", "Flow", "Period"], ["Nile", "Sure", 6, "1990-2020"]]},
    ],
)
def test_version_1_input_with_tables_of_the_users_own_keeps_its_answer(own):
    assert solve(tiny(**own), Method="robust").benefit == pytest.approx((60, 60))


def test_a_district_states_the_version_that_makes_an_older_release_refuse_it(cli, tmp_path):
    for source, version in ((DISTRICT, 5), (AJABSHIR, 1)):
        book = tmp_path / f"{version}.xlsx"
        assert cli("new", book, "--from", source).status == 0
        assert pysolver.read(book).settings.format_version == version
