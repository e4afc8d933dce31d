"""Each worksheet function: its VBA wrapper, xlwings' DLL and server, and the stand-in's ranges."""

import pytest
from pyopenvba.interpreter import MISSING, VBAErrorValue

from tests.helpers import CASES, folder_tables, row_of, write_book
from tests.wine.inside.com import to_vba

TABLES = ("Crops", "Rivers", "Canals", "Alternatives", "Levels", "Flows", "Settings")


def table(excel, name):
    return excel.sheet(name).sheet.vba_get("UsedRange")


def spilled(excel, *arguments):
    """As a range again, which is how a look-up gets it."""
    rows = excel.interpreter.run("WATER_PLAN", arguments)
    assert not isinstance(rows, str), rows
    cells = excel.workbook.vba_get("Worksheets").vba_get("Add").vba_get("Range", [f"A1:F{rows.bounds[0][1]}"])
    cells.vba_set("Value", rows)
    return cells


def pair(excel, *call):
    result = excel.interpreter.run(call[0], call[1:])
    return getattr(result, "items", result)


@pytest.fixture
def loucks(excel, tmp_path):
    tables = folder_tables(CASES / "loucks") | {"Try": [["Flows", None, "Flow", 0.25]]}
    excel.open_workbook(write_book(tmp_path / "loucks.xlsx", tables))
    return [table(excel, name) for name in tables if name != "Try"]


@pytest.mark.parametrize("as_values", [False, True])
def test_the_plan_and_its_look_ups(excel, loucks, as_values):
    plan = spilled(excel, *(cells.vba_get("Value") if as_values else cells for cells in loucks))
    plan = plan.vba_get("Value") if as_values else plan
    assert pair(excel, "WATER_BENEFIT", plan) == pytest.approx([425, 425])
    assert pair(excel, "WATER_TARGET", plan, MISSING, "Industrial", "low") == pytest.approx(3)
    assert pair(excel, "WATER_ALLOCATION", plan, MISSING, MISSING, "Low") == pytest.approx([4, 4])
    assert pair(excel, "WATER_SHORTAGE", plan, "Stream", "Agricultural", "Low") == pytest.approx([5, 5])


def test_a_percentage_in_an_ordinary_cell_is_a_percentage(excel, loucks):
    """A quarter more water makes the dry year's 4 into 5."""
    excel.range("Try!D1").vba_set("NumberFormat", "0%")
    plan = spilled(excel, *loucks, excel.range("Try!A1:D1"))
    assert pair(excel, "WATER_ALLOCATION", plan, MISSING, MISSING, "Low", "low") == pytest.approx(5)


def test_a_fault_keeps_its_address(excel, loucks):
    excel.sheet("Flows").set_value("C2", "=NA()")
    assert excel.run("WATER_PLAN", *loucks).startswith("pysolver: Flows!C2: found the error #N/A")
    assert "#N/A" in excel.run("FUZZY_CUT", VBAErrorValue(2042), 0.5)


def test_the_example_from_its_excel_tables(excel):
    excel.click("NewWater")
    plan = spilled(excel, *(excel.range(f"{name}!{name}[#All]") for name in TABLES))
    assert pair(excel, "WATER_BENEFIT", plan) == pytest.approx([2739.258e6, 2770.724e6], rel=1e-5)


def test_the_fuzzy_functions(excel, tmp_path):
    tables = folder_tables(CASES / "program-interval") | {"Number": [[20, 24, 2, 4]]}
    excel.open_workbook(write_book(tmp_path / "program.xlsx", tables))
    for number in ("(20, 24, 2, 4)", table(excel, "Number"), to_vba((20.0, 24.0, 2.0, 4.0))):
        assert pair(excel, "FUZZY_CUT", number, 0.75) == [19.5, 25]
        assert excel.run("FUZZY_POSSIBILITY", number, 25.0) == 0.75
        assert excel.run("FUZZY_NECESSITY", number, 19.5) == 0.25
    for program in (table(excel, "Program"), table(excel, "Program").vba_get("Value")):
        answer = excel.run("FUZZY_LP", program, "best-worst")
        assert row_of(answer, "Objective")[1:] == pytest.approx([5.0553, 17.4615], abs=1e-4)
