"""Every worksheet function, through xlwings' real decorators, converters and dispatcher."""

import datetime
from types import SimpleNamespace

import pytest

from pysolver import api
from pysolver.excel import spill
from pysolver.excel.safe_xlwings import xw as xlwings
from pysolver.grids import live_book
from pysolver.grids.cells import Unusable
from tests.districts.small import DISTRICT, dam, two_periods
from tests.excel.cells import MISSING, NOT_AVAILABLE, SPILL, Sheet, call, ranges
from tests.helpers import AJABSHIR, CASES, folder_tables, row_of, tiny

CHANGES = ["Table", "Where", "Field", "Change"]


def spilled(*arguments):
    result = call("WATER_PLAN", *arguments)
    return Sheet("What-if", result if isinstance(result, list) else [[result]]).whole


def pair(low, high):
    return [pytest.approx([low, high], abs=1e-6, rel=1e-5)]


@pytest.fixture
def loucks():
    return spilled(*ranges(folder_tables(CASES / "loucks")))


@pytest.fixture
def solves(monkeypatch):
    spill._remembered.cache_clear()
    calls = []
    solve = api.solve_for_figures
    monkeypatch.setattr(api, "solve_for_figures", lambda case: (calls.append(case), solve(case))[1])
    return calls


def test_ajabshir_with_its_tables_in_any_order():
    tables = {name: rows for name, rows in folder_tables(AJABSHIR).items() if name not in ("Record", "Scenarios")}
    plan = spilled(*reversed(ranges(tables)))
    assert call("WATER_BENEFIT", plan) == pair(2739.604e6, 2771.856e6)
    assert row_of(plan.Value2, "Warning")[1].startswith("Alternatives!C19")


def test_look_ups(loucks):
    assert call("WATER_BENEFIT", loucks, "HIGH") == pytest.approx(425)
    assert call("WATER_TARGET", loucks) == pair(10, 10)
    assert call("WATER_TARGET", loucks, "stream", "Industrial", "low") == pytest.approx(3)
    assert call("WATER_ALLOCATION", loucks, "Stream", MISSING, "Low") == pair(4, 4)
    assert call("WATER_SHORTAGE", loucks, MISSING, Sheet("A", [["Agricultural"]]).whole, "Low") == pair(5, 5)


def test_the_two_ends_differ():
    plan = spilled(
        *ranges(
            tiny(
                Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[4, 8]"]],
                Settings=[["Setting", "Value"], ["Method", "interval"]],
            )
        )
    )
    assert (call("WATER_ALLOCATION", plan), call("WATER_SHORTAGE", plan)) == (pair(4, 8), pair(0, 4))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((MISSING, "Industrail", "Low"), 'did you mean "Industrial"'),
        ((MISSING, MISSING), "a level"),
        ((MISSING, NOT_AVAILABLE, "Low"), "#N/A"),
        ((MISSING, MISSING, "Low", "middle"), "low, high"),
    ],
)
def test_a_bad_look_up_is_a_message_and_never_a_sum(loucks, arguments, words):
    assert words in call("WATER_ALLOCATION", loucks, *arguments)


def test_changes_as_a_range_or_an_array():
    percent = Sheet("What-if", [CHANGES, ["Flows", None, "Flow", -0.5], [None] * 4], {(2, 4): "0%"}).whole
    for changes in (percent, (("Flows", "Sure", "Flow", "-50%"),)):
        assert call("WATER_BENEFIT", spilled(*ranges(tiny()), changes)) == pair(30, 30)
    assert "several scenarios" in call("WATER_PLAN", *ranges(tiny(Scenarios=folder_tables(AJABSHIR)["Scenarios"])))


@pytest.mark.parametrize(
    ("value", "words"),
    [(SPILL, "#SPILL!"), (NOT_AVAILABLE, "#N/A"), (True, "TRUE"), (datetime.datetime(2026, 3, 5), "a date")],
)
def test_bad_input_is_one_line_that_reaches_the_dependent_cells(value, words):
    plan = spilled(*ranges(tiny(Rivers=[["River", "Efficiency"], ["Nile", value]])))
    assert plan.Value2.startswith("pysolver: Rivers!B2: found")
    assert words in plan.Value2
    assert call("WATER_BENEFIT", plan) == plan.Value2


def test_other_mistakes():
    assert "Crops[#All]" in call("WATER_PLAN", Sheet("Crops", [["Rice", 10, 30]]).whole)
    assert "no Flows table" in call("WATER_PLAN", *ranges(tiny())[:-1])
    assert "A1#" in call("WATER_BENEFIT", Sheet("What-if", [["Item"]]).whole)
    hopeless = tiny(
        Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 1, 1, 1]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 9]],
    )
    assert "3 m³ is missing" in call("WATER_PLAN", *ranges(hopeless))


def test_a_union_of_ranges_is_refused_since_excel_would_hand_over_only_its_first_part():
    tables = ranges(tiny())
    tables[0].address += ",$A$9:$C$9"
    assert "several ranges in one" in call("WATER_PLAN", *tables)


def test_currency_keeps_its_digits_and_whole_columns_cost_nothing():
    crops = Sheet("Crops", [["Crop", "Benefit", "Shortage cost"], ["Rice", 0.00012345, 30]], {(2, 2): "$0.00"})
    plan = spilled(crops.range((1, 1), (1_048_576, 3)), *ranges(tiny())[1:])
    assert call("WATER_BENEFIT", plan, "low") == pytest.approx(6 * 0.00012345)


@pytest.mark.wide
def test_one_edit_is_one_solve_for_200_dependent_cells(solves):
    def recalculate(flow):
        tables = ranges(tiny(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", flow]]))
        return {round(call("WATER_TARGET", spilled(*tables), MISSING, "Rice", "low"), 6) for _ in range(200)}

    assert (recalculate(6), len(solves)) == ({6}, 1)
    assert (recalculate(7), len(solves)) == ({7}, 2)
    assert (recalculate(6), len(solves)) == ({6}, 2)


def test_a_look_up_needs_no_memory_of_the_solve(loucks, solves):
    assert (call("WATER_BENEFIT", loucks), solves) == (pair(425, 425), [])


def test_the_cache_is_bounded(solves):
    for flow in [*range(1, spill.REMEMBERED_SOLVES + 2), 1]:
        spilled(*ranges(tiny(Flows=[["River", "Level", "Flow"], ["Nile", "Sure", flow]])))
    assert len(solves) == spill.REMEMBERED_SOLVES + 2


def test_fuzzy_cut():
    assert call("FUZZY_CUT", "(20, 24, 2, 3)", 0.75) == pair(19.5, 24.75)
    assert call("FUZZY_CUT", Sheet("A", [[20, 24, 2, 3]]).whole, 0.75, "quadratic", "high") == 25.5
    assert "from 0 to 1" in call("FUZZY_CUT", 5.0, 2.0)
    assert "A!A1" in call("FUZZY_CUT", Sheet("A", [[20, None, 2, 3]]).whole, 0.5)


@pytest.mark.parametrize(
    ("arguments", "possibility", "necessity"),
    [
        ((17.0,), 1, 1),
        ((19.5,), 1, 0.25),
        ((22.0,), 1, 0),
        ((25.0,), 0.75, 0),
        ((29.0,), 0, 0),
        ((25.0, "<="), 1, 0.25),
        ((26.0, ">=", "quadratic"), 0.75, 0),
        (("(27, 30, 2, 0)",), 0.5, 0),  # 24 + 4 (1 − t) = 27 − 2 (1 − t).
    ],
)
def test_possibility_and_necessity(arguments, possibility, necessity):
    assert call("FUZZY_POSSIBILITY", "(20, 24, 2, 4)", *arguments) == possibility
    assert call("FUZZY_NECESSITY", "(20, 24, 2, 4)", *arguments) == necessity


def test_fuzzy_lp():
    program, settings = ranges(folder_tables(CASES / "program-interval"))
    assert call("FUZZY_LP", program, "Best-worst")[1] == pytest.approx(["Objective", 5.0553, 17.4615], abs=1e-4)
    assert call("FUZZY_LP", program, settings)[2] == pytest.approx(["x1", 3.6279, 5.7857], abs=1e-4)
    (zimmermann,) = ranges(folder_tables(CASES / "program-zimmermann"))
    assert row_of(call("FUZZY_LP", zimmermann), "Satisfaction")[1] == pytest.approx(0.5080818)
    assert 'did you mean "robust"' in call("FUZZY_LP", program, "robst")


def test_on_a_mac_an_error_is_told_from_a_blank_by_its_text(monkeypatch):
    monkeypatch.setattr(live_book, "on_mac", lambda: True)
    sheet = Sheet("A", [[0, 0, 0]])
    shown = {"value2": [0.123456, "", ""], "string_value": ["$0.12", "#SPILL!", ""]}
    cells = SimpleNamespace(sheet=sheet, address="$A$1:$C$1", raw_value=[0.1235, "", ""])
    cells.api = SimpleNamespace(**{name: SimpleNamespace(get=lambda row=row: row) for name, row in shown.items()})
    assert live_book.range_grid(xlwings.Range(impl=cells)).cells == {1: {1: 0.123456, 2: Unusable("the error #SPILL!")}}


def test_the_function_wizard_costs_one_solve(solves):
    """It calls the function at every key, with the arguments so far."""
    tables = ranges(tiny())
    for count in (*range(1, len(tables) + 1), len(tables), len(tables)):
        call("WATER_PLAN", *tables[:count])
    assert len(solves) == 1


def test_a_district_with_its_tables_in_any_order():
    tables = {name: rows for name, rows in folder_tables(DISTRICT).items() if name not in ("Record", "Scenarios")}
    plan = spilled(*reversed(ranges(tables)))
    assert call("WATER_BENEFIT", plan) == pair(11_667_670, 20_476_228)
    assert call("WATER_AREA", plan, "potato") == pytest.approx(1392.20, abs=0.01)
    assert call("WATER_RELEASE", plan, "Upper river", "Town", "Wet", "January", "good") == pytest.approx(4 * 0.07)


def test_releases_and_storage():
    """The dam takes half of the first period's 6, so that both periods are as short."""
    plan = spilled(*ranges(two_periods(timing=0.5, Reservoirs=dam())))
    assert call("WATER_RELEASE", plan, "Nile", "Rice", "Sure", "P2") == pair(3, 3)
    assert call("WATER_RELEASE", plan, MISSING, MISSING, "Sure") == pair(6, 6)
    assert call("WATER_STORAGE", plan, "Nile", "Sure", "P1", "bad") == pytest.approx(3)
    assert "P3" in call("WATER_STORAGE", plan, "Nile", "Sure", "P3")
