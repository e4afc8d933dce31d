"""What the sheets promise must be able to happen."""

import pytest

from tests.helpers import AJABSHIR, folder_tables, row_of, sheet_rows, solve, tiny, two_levels

CANAL = ["River", "Crop", "Target", "Capacity"]


def test_the_example_promises_only_what_can_happen(cli, template):
    answer = cli("solve", template, "--json", "--output", template).json
    supplied = {(row["crop"], row["level"]): row["supplied"] for row in answer["supply"]}
    assert supplied["Barley", "Normal"][0] == pytest.approx(4.72, abs=0.005)
    assert all(worst <= mean for worst, mean in zip(answer["worst_seasons"], answer["plan_range"], strict=True))
    rows = sheet_rows(template, "Summary")
    assert row_of(rows, "Barley")[4] == supplied["Barley", "Normal"][0]
    assert row_of(rows, "Worst 20% of seasons")[1:3] == answer["worst_seasons"]
    assert rows.index(row_of(rows, "Plan range")) < rows.index(row_of(rows, "Benefit"))
    assert "Almond (" in answer["notes"][-1]
    assert "against 16.8)" in answer["notes"][-1]


def test_a_hopeful_capacity_stays_out_of_the_supply():
    """Possibility plans on a canal of 4 + 10 × 0.3. It carries 3 or 4. Each m³ short costs 5 of the 70 promised."""
    crops = [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 5]]
    plan = solve(tiny(Crops=crops, Canals=[CANAL, ["Nile", "Rice", 7, "(3, 4, 0, 10)"]], **two_levels(2, 9, 0.2)))
    assert [row["supplied"] for row in plan.to_dict()["supply"]] == [pytest.approx([2, 2]), pytest.approx([3, 4])]
    assert plan.worst_seasons == pytest.approx((45, 45))
    assert plan.allocations["allocation_high"][1] == pytest.approx(7)
    assert "Rice (7 against 4)" in plan.notes[-1]


def test_purchases_count_and_a_case_with_no_plan_is_null():
    """All 8 must arrive. The well's 1 makes up the good flow of 7, but not the bad one of 4."""
    tables = tiny(
        Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]],
        Canals=[CANAL, ["Nile", "Rice", 8, None]],
        Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[4, 7]"]],
        Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 1, 1]],
    )
    answer = solve(tables, Aspiration_low=0).to_dict()
    assert answer["supply"] == [{"crop": "Rice", "level": "Sure", "needed": 8, "supplied": [None, pytest.approx(8)]}]


def test_purchases_lists_only_what_is_bought(cli, template):
    cli("solve", template)
    rows = [row for row in sheet_rows(template, "Purchases") if row[0] in ("Low", "Normal", "High")]
    assert 0 < len(rows) < len(folder_tables(AJABSHIR)["Alternatives"]) * 2
    assert all(row[3] + row[4] > 0 for row in rows)


def test_z_says_how_far_along_its_range_a_target_lies():
    """The 6 that flow leave 4 for Rice once Bean has its fixed 2. In a range from 2 to 10, that is a quarter."""
    crops = [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 30], ["Bean", 10, 40]]
    canals = [["River", "Crop", "Target"], ["Nile", "Rice", "[2, 10]"], ["Nile", "Bean", 2]]
    targets = solve(tiny(Crops=crops, Canals=canals)).to_dict()["targets"]
    assert [(row["target"], row["z"]) for row in targets] == [pytest.approx((4, 0.25)), (2, None)]
