"""What the sheets promise must be able to happen."""

import collections

import numpy as np
import pytest

from tests.districts.rules import ruled, rules
from tests.helpers import (
    AJABSHIR,
    folder_tables,
    random_tables,
    row_of,
    sheet_rows,
    solve,
    tiny,
    two_levels,
    under,
    write_folder,
)

CANAL = ["River", "Crop", "Target", "Capacity"]


def test_the_example_promises_only_what_can_happen(cli, template):
    answer = cli("solve", AJABSHIR, "--json", "--output", template).json
    supplied = {(row["crop"], row["level"]): row["supplied"] for row in answer["supply"]}
    assert supplied["Barley", "Normal"][0] == pytest.approx(4.72, abs=0.005)
    assert all(worst <= mean for worst, mean in zip(answer["worst_seasons"], answer["plan_range"], strict=True))
    rows = sheet_rows(template, "Summary")
    barley = row_of(under(rows, "What each crop receives in the bad case"), "Barley")
    assert barley[4] + barley[5] == pytest.approx(supplied["Barley", "Normal"][0])
    assert row_of(rows, "Worst 20% of seasons")[1:3] == answer["worst_seasons"]
    assert "Almond (" in answer["notes"][-1]
    assert "against 16.8)" in answer["notes"][-1]


def test_a_hopeful_capacity_stays_out_of_the_supply():
    """Possibility plans on a canal of 4 + 10 × 0.3. It carries 3 or 4. Each m³ short costs 5 of the 70 promised."""
    crops = [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 5]]
    plan = solve(tiny(Crops=crops, Canals=[CANAL, ["Nile", "Rice", 7, "(3, 4, 0, 10)"]], **two_levels(2, 9, 0.2)))
    assert [row["supplied"] for row in plan.to_dict()["supply"]] == [pytest.approx([2, 2]), pytest.approx([3, 4])]
    assert plan.worst_seasons == pytest.approx((45, 45))
    assert plan.allocations["allocation_high"][1] == pytest.approx(7)
    assert "Rice (7.00 against 4.00)" in plan.notes[-1]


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
    assert all(sum(row[3:7]) > 0 for row in rows)


def test_z_says_how_far_along_its_range_a_target_lies():
    """The 6 that flow leave 4 for Rice once Bean has its fixed 2. In a range from 2 to 10, that is a quarter."""
    crops = [["Crop", "Benefit", "Shortage cost"], ["Rice", 10, 30], ["Bean", 10, 40]]
    canals = [["River", "Crop", "Target"], ["Nile", "Rice", "[2, 10]"], ["Nile", "Bean", 2]]
    targets = solve(tiny(Crops=crops, Canals=canals)).to_dict()["targets"]
    assert [(row["target"], row["z"]) for row in targets] == [pytest.approx((4, 0.25)), (2, None)]


@pytest.mark.parametrize("method", ["fuzzy", "interval", "robust"])
@pytest.mark.parametrize("seed", range(5))
def test_summary_opens_with_the_papers_intervals(cli, tmp_path, seed, method):
    book = tmp_path / "plan.xlsx"
    folder = write_folder(tmp_path / "case", random_tables(seed))
    answer = cli("solve", folder, "--json", "--output", book, "--set", f"Method={method}").json
    rows = sheet_rows(book, "Summary")
    assert row_of(rows[:9], "Benefit")[1:3] == answer["benefit"]
    assert method != "fuzzy" or row_of(rows[:9], "Satisfaction λ")[1:3] == answer["satisfaction"]
    allocations = under(rows, "Allocation A")
    assert rows.index(allocations[0]) < 16
    by_river = under(sheet_rows(book, "Allocations"), "Allocation A")
    totals = collections.defaultdict(lambda: np.zeros(2))
    for canal in answer["allocations"]:
        totals[canal["crop"], canal["level"]] += canal["allocation"]
        at = by_river[1].index(canal["level"])
        assert row_of(by_river, canal["crop"], canal["river"])[at : at + 2] == canal["allocation"]
    for (crop, level), interval in totals.items():
        at = allocations[1].index(level)
        assert allocations[2][at : at + 2] == ["Lower", "Upper"]
        assert row_of(allocations, crop)[at : at + 2] == pytest.approx(interval)


def test_the_rivers_give_the_crops_more_in_a_wetter_year_and_the_headline_covers_every_level(cli, template):
    printed = " ".join(cli("solve", template).out.split())
    total = row_of(under(sheet_rows(template, "Summary"), "Allocation A"), "Total")
    assert total[2:8] == sorted(total[2:8])
    assert "Walnut by 23% (at Normal and High)" in printed


def test_what_limits_supply_is_one_table(cli, tmp_path):
    """Of the 6 that flow, 4 must pass. Rice is promised 5, so it lacks 3."""
    tables = ruled(6, 5, Rules=rules(("Nile", "Required flow", 4, None)))
    cli("solve", write_folder(tmp_path / "case", tables), "--output", tmp_path / "plan.xlsx")
    *_, row = under(sheet_rows(tmp_path / "plan.xlsx", "Summary"), "What limits supply")
    assert [cell for cell in row if cell != ""] == ["The Required flow of Nile", "Rice", "Sure, bad case", 3]
