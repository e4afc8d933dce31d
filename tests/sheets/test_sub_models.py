"""The Sub-models sheet shows the figures that the exported sub-problems hold."""

import highspy
import pytest

from tests.helpers import row_of, sheet_rows, tiny, under, write_folder

FUZZY = tiny(
    Crops=[["Crop", "Benefit", "Shortage cost"], ["Rice", "(10, 12, 2, 4)", "(30, 40, 10, 20)"]],
    Canals=[["River", "Crop", "Target", "Capacity"], ["Nile", "Rice", "[0, 10]", "(5, 7, 1, 3)"]],
    Alternatives=[["Crop", "Alternative", "Cost", "Volume"], ["Rice", "Well", 20, "(2, 3, 1, 2)"]],
    Flows=[["River", "Level", "Flow"], ["Nile", "Sure", "[4, 8]"]],
)


def solved(cli, tmp_path, *settings):
    folder = write_folder(tmp_path / "case", FUZZY | {"Settings": [["Setting", "Value"], *settings]})
    answer = cli("solve", folder, "--json", "--output", tmp_path / "plan.xlsx").json
    assert cli("export", folder, tmp_path / "out").status == 0
    return answer, sheet_rows(tmp_path / "plan.xlsx", "Sub-models")


def figures(rows, heading):
    return [cell for cell in under(rows, heading)[-1][1:] if cell != ""]


@pytest.mark.parametrize(
    ("settings", "benefit", "cost", "capacity", "rule"),
    [
        # The confidence is 0.9 in the lower sub-problem and 0.7 in the upper.
        ([], [12.4, 13.2], [29, 27], [7.3, 7.9], "high + right spread × (1 − η)"),
        ([["Measure", "necessity"]], [8.2, 8.6], [58, 54], [4.1, 4.3], "low − left spread × η"),
        ([["Method", "interval"]], [10, 12], [40, 30], [5, 7], "The upper sub-problem takes the high end"),
    ],
)
def test_each_range_stands_beside_its_crisp_figures(cli, tmp_path, settings, benefit, cost, capacity, rule):
    _, rows = solved(cli, tmp_path, *settings)
    assert figures(rows, "Benefit NB")[:2] == [10, 12]
    assert figures(rows, "Benefit NB")[-2:] == pytest.approx(benefit)
    assert figures(rows, "Shortage cost")[-2:] == pytest.approx(cost)
    assert figures(rows, "Canal capacity")[-2:] == pytest.approx(capacity)
    assert rule in under(rows, "Benefit NB")[1][0]
    for side, price in zip(("lower", "upper"), benefit, strict=True):
        assert f"{price:g} target_0_0" in (tmp_path / f"out/{side}.lp").read_text()


def test_the_flows_sizes_and_results_are_those_of_the_exported_problems(cli, tmp_path, monkeypatch):
    answer, rows = solved(cli, tmp_path)
    assert figures(rows, "Flow Q") == pytest.approx([4, 8, *(8 - 4 * degree for degree in answer["satisfaction"])])
    assert row_of(rows, "Aspiration")[1:3] == answer["aspiration"]
    assert row_of(rows, "Benefit")[1:3] == answer["benefit"]
    monkeypatch.chdir(tmp_path / "out")
    for column, side in enumerate(("lower", "upper"), 1):
        highs = highspy.Highs()
        highs.readModel(f"{side}-milp.lp")
        lp = highs.getLp()
        free = sum(low < high for low, high in zip(lp.col_lower_, lp.col_upper_, strict=True))
        assert (row_of(rows, "Variables")[column], row_of(rows, "Constraints")[column]) == (free, lp.num_row_)
