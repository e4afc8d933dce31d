"""Each way of writing a number, and each that must be refused."""

import datetime

import pytest

from pysolver import Fuzzy
from tests.helpers import errors, read, tiny


def crops(benefit, shortage_cost=30, header="Benefit"):
    return tiny(
        Crops=[["Crop", header, "Shortage cost"], ["Rice", benefit, shortage_cost]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 5]],
    )


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *(
            (text, (2.5, 3.8))
            for text in ("[2.5, 3.8]", "[2.5,3.8]", "2.5, 3.8", "2.5,3.8", "2.5–3.8", "2.5 - 3.8", "2.5 to 3.8")
        ),
        *(
            (text, (2.5, 3.8))
            for text in ("[2,5; 3,8]", "2,5–3,8", "[2,5, 3,8]", "(2.5; 3.8)", "[۲٫۵، ۳٫۸]", " [ 2.5 ,\u00a03.8 ] ")
        ),
        ("[5,8]", (5, 8)),
        ("3-5", (3, 5)),
        ("-5--3", (-5, -3)),
        ("[−5, −3]", (-5, -3)),
        ("[2,217.5, 2,710]", (2217.5, 2710)),
        ("(20, 24, 2, 3)", (20, 24, 2, 3)),
        ("(20,24,2,3)", (20, 24, 2, 3)),
        ("(18, 20, 23)", (20, 20, 2, 3)),
        *(
            (text, (1234.5, 1234.5))
            for text in (
                "1234.5",
                "1,234.5",
                "1.234,5",
                "1 234,5",
                "1'234.5",
                "$1,234.50",
                "1\u202f234,50 €",
                "1.2345E+03",
                "۱٬۲۳۴٫۵",
                "١٢٣٤.٥",
            )
        ),
        ("1,234,567", (1234567, 1234567)),
        ("1.234.567", (1234567, 1234567)),
        ("۱٫۲۳۴", (1.234, 1.234)),
        ("1.234", (1.234, 1.234)),
        ("１２．５", (12.5, 12.5)),
        ("1e-3", (0.001, 0.001)),
        (".5", (0.5, 0.5)),
    ],
)
def test_forms(cell, expected):
    assert read(crops(cell)).crops[0].benefit == Fuzzy(*expected)


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "1,234",
            "5,8",
            "[1,234]",
            "[1,5,2,5]",
            "(1,05,2,5)",
            "[2,217, 2,710]",
            "(20)",
            "2 3",
            "1,23.4",
            "1.2.3",
            "12,34,5",
        ),
        *(
            "(23, 20, 18)",
            "(1, 2, -1, 0)",
            "(1, 2, 3, 4, 5)",
            "[1, 2",
            "[1, ]",
            "3/5",
            "2026-03-05",
            "5-Mar",
            "-",
            "n/a",
            "12 m3",
        ),
        *(
            "nan",
            "inf",
            "1e999",
            "1_000",
            "TRUE",
            "#N/A",
            "#DIV/0!",
            "#SPILL!",
            "=1+1",
            " ",
            None,
            True,
            float("inf"),
            datetime.date(2026, 3, 5),
        ),
    ],
)
def test_refused_by_cell(cell):
    assert list(errors(crops(cell))) == ["Crops!B2"]


@pytest.mark.parametrize(
    ("cell", "neighbour", "value"),
    [
        ("1,234", "30.5", 1234),
        ("1,234", "1.030,5", 1.234),
        ("1.234", "1.030,5", 1234),
        ("1,234", "1,030,000", 1234),
        ("5,8", "1.030,5", 5.8),
    ],
)
def test_the_rest_of_the_file_settles_a_mark(cell, neighbour, value):
    assert read(crops(cell, neighbour)).crops[0].benefit.low == value


def test_mixed_marks_settle_nothing():
    rows = [["Crop", "Benefit low", "Benefit high", "Shortage cost"], ["Rice", "1,5", "2.5", "1,234"]]
    assert "1234 or 1,2340" in errors(tiny(Crops=rows))["Crops!D2"]


def test_a_percent_header():
    def supply(cell):
        return tiny(Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply (%)"], ["Rice", 1, 1, cell]])

    assert [read(supply(cell)).crops[0].minimum_supply for cell in (20, "20%", 0)] == [0.2, 0.2, 0]
    assert list(errors(supply(0.2))) == ["Crops!D2"]


def test_blank_spreads_take_the_default_share_and_blank_values_none():
    rows = [["Crop", "Benefit", "Benefit right spread", "Shortage cost"], ["Rice", "[-10, 20]", 0, 30]]
    case = read(tiny(Crops=rows), Default_spread=0.1)
    assert (case.crops[0].benefit, case.crops[0].shortage_cost) == (Fuzzy(-10, 20, 1, 0), Fuzzy(30, 30, 3, 3))
    assert (case.rivers[0].efficiency, case.canals[0].target) == (Fuzzy(1, 1), Fuzzy(0, 10))


@pytest.mark.parametrize(("cell", "share"), [("7%", 0.07), ("\u200f۲۰٪", 0.2)])
def test_a_share_may_be_a_percentage(cell, share):
    table = [["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 1, 1, cell]]
    assert read(tiny(Crops=table)).crops[0].minimum_supply == share
