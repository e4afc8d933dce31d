"""Tables as they are really typed, and the rules that tie them together."""

import pytest

from pysolver import Fuzzy
from tests.helpers import errors, read, solve, tiny, two_levels

CROP = ["Crop", "Benefit", "Shortage cost"]
CANAL = ["River", "Crop", "Target"]
SETTING = ["Setting", "Value"]


@pytest.mark.parametrize(
    "crops",
    [
        [[" CROP\u00a0", "benefit", "Shortage_Cost"], ["Rice", 10, 30]],
        [["Shortage cost [Rial/m³]", "Benefit high (Rial/m³)", "Crop", "Benefit (low)"], [30, 10, "Rice", 10]],
        [[*CROP, "Notes", "Benefit source"], ["Rice", 10, 30, "#N/A", "survey"]],
        [["Crops of 2026", "b", "c"], [None] * 3, CROP, [None, " ", None], ["Rice", "10", " 30 "], [None] * 3],
        [CROP, ["Rice", 10, 30], ["Total", 10, 30]],
    ],
)
def test_untidy_tables_give_the_clean_case(crops):
    case = read(tiny(Crops=crops))
    assert (case, case.warnings) == (read(tiny()), ())


def test_names_and_settings_in_any_case_come_out_as_first_declared():
    untidy = tiny(
        Canals=[CANAL, [" NILE", "rice\u00a0", "[0, 10]"]],
        Settings=[SETTING, [" METHOD", "Robust "], ["volume unit (m³)", "2"]],
    )
    assert read(untidy) == read(tiny(), Method="robust", Volume_unit=2)


def test_a_crop_may_be_called_total():
    assert read(tiny(Crops=[CROP, ["Total", 10, 30]], Canals=[CANAL, ["Nile", "Total", 1]])).crops[0].name == "Total"


def test_a_reversed_interval_is_swapped_with_a_warning():
    case = read(tiny(Canals=[CANAL, ["Nile", "Rice", "[10, 0]"]]))
    assert case.canals[0].target == Fuzzy(0, 10)
    assert [(item.cell, item.expected) for item in case.warnings] == [("C2", "the two ends are swapped")]


def thirds(*probabilities):
    return tiny(
        Levels=[["Level", "Probability"], *zip("abc", probabilities, strict=True)],
        Flows=[["River", "Level", "Flow"], *(["Nile", level, 6] for level in "abc")],
    )


@pytest.mark.parametrize("third", [0.333, 0.33, "33.3%"])
def test_rounded_probabilities_are_rescaled(third):
    case = read(thirds(third, third, third))
    assert [level.probability for level in case.levels] == pytest.approx([1 / 3] * 3)
    assert "rescaled" in str(case.warnings[0])


@pytest.mark.parametrize("probabilities", [(0.3, 0.3, 0.3), (0.2, 0.6, 0.25), (0.333, 0.333, 0.325)])
def test_other_sums_are_refused(probabilities):
    assert list(errors(thirds(*probabilities))) == ["Levels!B2:B4"]


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"Crops": [CROP, ["Rice", 1, 1], ["RICE", 2, 2]]}, "Crops!A3", "first is at A2"),
        ({"Canals": [CANAL, ["Nile", "Rice", 1], ["Nile", "Rice", 2]]}, "Canals!A3", "second row"),
        ({"Canals": [CANAL, ["Nile", "Rize", 1]]}, "Canals!B2", 'did you mean "Rice"'),
        ({"Canals": [CANAL, [None, "Rice", 1]]}, "Canals!A2", "a blank"),
        ({"Canals": [CANAL, ["Nile", "Rice", -1]]}, "Canals!C2", "0 or more"),
        ({"Canals": [CANAL, ["Nile", "Rice", "(1, 2, 1, 1)"]]}, "Canals!C2", "no spreads"),
        ({"Canals": [[*CANAL, "Max allocation"], ["Nile", "Rice", 5, 4]]}, "Canals!D2", "Target low"),
        ({"Canals": [[*CANAL, "Capacty"], ["Nile", "Rice", 5, 4]]}, "Canals!D1", '"Capacity"'),
        ({"Canals": [[*CANAL, "Canal capacity"], ["Nile", "Rice", 5, 4]]}, "Canals!D1", '"Capacity"'),
        ({"Canals": [[*CANAL, "Capacity"], ["Nile", "Rice", 5, "#REF!"]]}, "Canals!D2", "#REF!"),
        ({"Canals": [[*CANAL, "Capacity low"], ["Nile", "Rice", 5, 4]]}, "Canals!A1", '"Capacity high"'),
        ({"Canals": [[*CANAL, "Capacity low", "Capacity high"], ["Nile", "Rice", 5, 4, None]]}, "Canals!E2", "a blank"),
        ({"Canals": [[*CANAL, "Target low", "Target high"], ["Nile", "Rice", 5, 4, 6]]}, "Canals!D1", "both"),
        ({"Canals": [[*CANAL, "target"], ["Nile", "Rice", 5, 4]]}, "Canals!D1", "second column"),
        ({"Canals": [CANAL]}, "Canals!A1", "no rows"),
        ({"Crops": [[*CROP, "Min supply"], ["Rice", 1, 1, 1]]}, "Crops!D1", '"Minimum supply"'),
        ({"Crops": [[*CROP, "Minimum supply"], ["Rice", 1, 1, 20]]}, "Crops!D2", "from 0 to 1"),
        ({"Rivers": [["River", "Efficiency"], ["Nile", 0]]}, "Rivers!B2", "above 0"),
        (
            {"Levels": two_levels(1, 1)["Levels"], "Flows": two_levels(1, 1)["Flows"][:2]},
            "Flows!A1",
            "Nile at level Wet",
        ),
        (
            {"Alternative": [["Crop", "Alternative", "Cost", "Volume"], ["Rice", "a", 1, 1]]},
            "Alternative!",
            '"Alternatives"',
        ),
        ({"Settings": [SETTING, ["Methd", "robust"]]}, "Settings!A2", 'did you mean "Method"'),
        ({"Settings": [SETTING, ["Time limit (min)", 5]]}, "Settings!A2", "Time limit (s)"),
        ({"Settings": [SETTING, ["Method", "robast"]]}, "Settings!B2", 'did you mean "robust"'),
        ({"Settings": [SETTING, ["Method", "two-step"]]}, "Settings!B2", "interval"),
        ({"Settings": [SETTING, ["Objective level low", 70]]}, "Settings!B2", "from 0 to 1"),
        ({"Settings": [SETTING, ["Gap", "#N/A"]]}, "Settings!B2", "#N/A"),
        ({"Settings": [SETTING, ["Gap", 0], ["gap", 0]]}, "Settings!A3", "second row"),
        ({"Settings": [SETTING, ["New thing", 1], ["Format version", 6]]}, "Settings!B3", "upgrade pysolver"),
    ],
)
def test_each_fault_names_its_cell_and_nothing_else(tables, place, words):
    found = errors(tiny(**tables))
    assert list(found) == [place]
    assert words in found[place]


def test_all_faults_come_at_once():
    tables = tiny(
        Crops=[CROP, ["Rice", "x", -1]], Canals=[CANAL, ["Niel", "Rice", None]], Settings=[SETTING, ["Shape", "round"]]
    )
    del tables["Levels"]
    assert set(errors(tables)) == {"Crops!B2", "Crops!C2", "Canals!A2", "Canals!C2", "Settings!B2", "Levels!"}


def test_unknown_numbers_and_mixed_units_are_pointed_out():
    canals = [["River", "Crop", "Target (m³)", "Length"], ["Nile", "Rice", 5, 12]]
    warnings = solve(tiny(Canals=canals, Flows=[["River", "Level", "Flow (million m³)"], ["Nile", "Sure", 6]])).warnings
    assert [text.partition(":")[0] for text in warnings] == ["Canals!D1", "Flows!C1"]


def test_a_model_past_the_size_limit_is_refused():
    tables = tiny(
        Crops=[CROP, ["Rice", 1, 1], *([f"c{n}", 1, 1] for n in range(1000))],
        Levels=[["Level", "Probability"], ["Sure", 0.002], *([f"l{n}", 0.002] for n in range(499))],
    )
    assert "at most 500,000" in errors(tables)["Levels!A1"]
