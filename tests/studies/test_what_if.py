"""Scenarios and sweeps give what the same edits give by hand."""

import itertools
import threading
import zipfile

import pytest

from pysolver.solving.running.work import Work
from tests.helpers import (
    PAPER_EXAMPLE,
    edit_book,
    folder_tables,
    random_tables,
    row_of,
    sheet_rows,
    solve,
    tiny,
    two_levels,
    write_book,
    write_folder,
)

SCENARIO = ["Scenario", "Table", "Where", "Field", "Change"]


def compare(cli, folder, *changes, **tables):
    return cli("compare", write_folder(folder, tiny(Scenarios=[SCENARIO, *changes], **tables)), "--json")


@pytest.mark.wide
def test_the_shipped_scenarios_equal_edits_by_hand(cli, template):
    drought, wider, dearer = (folder_tables(PAPER_EXAMPLE) for _ in range(3))
    for row in drought["Flows"]:
        row[2:] = [0.8 * float(cell) for cell in row[2:]] if row[1] == "Low" else row[2:]
    row_of(wider["Canals"], "River 1", "Almond")[-4:-2] = 6, 6
    for row in dearer["Alternatives"][1:]:
        row[2:6] = [1.25 * float(cell) for cell in row[2:6]]
    answers = cli("compare", template, "--json").json["scenarios"]
    assert [answer["name"] for answer in answers] == ["Base", "Drought", "Wider canal", "Dearer alternatives"]
    for answer, tables in zip(answers, (folder_tables(PAPER_EXAMPLE), drought, wider, dearer), strict=True):
        by_hand = solve(tables)
        assert answer["benefit"] + answer["plan_range"] == pytest.approx(by_hand.benefit + by_hand.plan_range)
    cli("compare", template)
    difference = row_of(sheet_rows(template, "Comparison"), "Drought")
    assert difference[1] == pytest.approx(answers[1]["plan_range"][0] - answers[0]["plan_range"][0])


@pytest.mark.parametrize(
    ("changes", "benefit"),
    [
        ([["Flows", "", "Flow", "-50%"]], 30),
        ([["flows", "NILE; sure", "flow", "8"]], 80),
        ([["Flows", "River=Nile, Level=Sure", "Flow", "+50%"], ["Crops", "Rice", "Benefit", "20"]], 180),
        ([["Flows", "", "Flow", "[4, 8]"], ["Settings", "", "Method", "robust"]], 40),
        ([["Flows", "", "Flow high", "8"]], 70),
        ([["Rivers", "", "Efficiency", "-50%"]], 30),
        ([["Canals", "", "Capacity", "2"]], 20),
        ([["Settings", "", "Volume unit (m3)", "100%"]], 120),
    ],
)
def test_kinds_of_change(cli, tmp_path, changes, benefit):
    base, changed = compare(cli, tmp_path, *(["Try", *change] for change in changes)).json["scenarios"]
    assert (base["benefit"][1], changed["benefit"][1]) == pytest.approx((60, benefit))


def test_a_percentage_that_excel_stored_as_a_number(cli, tmp_path):
    tables = tiny(Scenarios=[SCENARIO, ["Share", "Flows", None, "Flow", 0.5], ["Value", "Flows", None, "Flow", 0.5]])
    book = write_book(tmp_path / "a.xlsx", tables, lambda book: setattr(book["Scenarios"]["E2"], "number_format", "0%"))
    assert [run["benefit"][0] for run in cli("compare", book, "--json").json["scenarios"]] == pytest.approx([60, 90, 5])


@pytest.mark.parametrize(
    ("change", "cell", "words"),
    [
        (["Try", "Flows", "Shure", "Flow", "1"], "C2", 'did you mean "Sure"'),
        (["Try", "Flow", "", "Flow", "1"], "B2", 'did you mean "Flows"'),
        (["Try", "Flows", "", "Level", "1"], "D2", "numeric column"),
        (["Try", "Flows", "", "Flow", "-150%"], "E2", "-100% or more"),
        (["Try", "Flows", "", "Flow", "+5"], "E2", "plus sign"),
        (["Try", "Flows", "", "Flow", "more"], "E2", "a number"),
        (["Try", "Canals", "", "Capacity", "+20%"], "E2", "changes nothing"),
        (["Try", "Crops", "", "Minimum supply", "50%"], "E2", "0.5 to set"),
        (["Try", "Alternatives", "", "Cost", "1"], "C2", "match a row"),
        (["Try", "Settings", "", "Method", "fast"], "E2", "one of"),
        (["base", "Flows", "", "Flow", "1"], "A2", "another name"),
    ],
)
def test_a_faulty_change_names_its_cell_but_does_not_block_solve(cli, tmp_path, change, cell, words):
    result = compare(cli, tmp_path, change)
    assert result.status == 2
    assert result.err.startswith(f"scenarios.csv!{cell}:")
    assert words in result.err
    assert cli("solve", tmp_path).status == 0


def test_an_infeasible_scenario_shows_its_reason_and_the_rest_run(cli, tmp_path):
    changes = [
        ["Bad", "Crops", "", "Minimum supply", "1"],
        ["Bad", "Canals", "", "Target", "9"],
        ["Good", "Flows", "", "Flow", "7"],
    ]
    _, bad, good = compare(cli, tmp_path, *changes).json["scenarios"]
    assert (bad["status"], good["benefit"]) == ("no plan", pytest.approx([70, 70]))
    assert "3 m³ is missing" in bad["reason"]
    assert cli("compare", tmp_path, "--output", tmp_path / "a.xlsx").status == 0
    assert any(str(row[0]).startswith("Bad: No plan") for row in sheet_rows(tmp_path / "a.xlsx", "Comparison"))


def test_without_a_base_plan_the_chart_is_named_for_the_scenarios(cli, tmp_path):
    tables = tiny(
        Crops=[["Crop", "Benefit", "Shortage cost", "Minimum supply"], ["Rice", 10, 30, 1]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 9]],
        Scenarios=[SCENARIO, ["Wet", "Flows", "", "Flow", "9"]],
    )
    result = cli("compare", write_folder(tmp_path, tables), "--json", "--output", tmp_path / "a.xlsx")
    assert [run["status"] for run in result.json["scenarios"]] == ["no plan", "optimal"]
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        _, chart = (book.read(part) for part in book.namelist() if part.startswith("xl/charts/chart"))
    assert b"What each scenario earns" in chart


def test_a_sweep_of_the_levels(cli, tmp_path):
    """Z = 6 × (10 + 10 (1 − η)), with the high level 0.2 above the low one, up to 1."""
    folder = write_folder(tmp_path, tiny(Crops=[["Crop", "Benefit", "Shortage cost"], ["Rice", "(10, 10, 0, 10)", 30]]))
    points = cli("sweep", folder, "--json", "--set", "Sweep steps=2").json["points"]
    assert [point["name"] for point in points] == ["η 0.1, h 0.1", "η 0.1, h 0.9", "η 0.9, h 0.1", "η 0.9, h 0.9"]
    assert [point["benefit"] for point in points[1:3]] == [pytest.approx([102, 114]), pytest.approx([60, 66])]


def test_a_sweep_of_one_input(cli, tmp_path):
    """At even odds the target follows the dry flow."""
    folder = write_folder(tmp_path, tiny(**two_levels(5, 9)))
    what = ["--set", "Sweep table=Flows", "--set", "Sweep where=Dry", "--set", "Sweep field=Flow"]
    points = cli("sweep", folder, "--json", *what).json["points"]
    assert {point["name"]: point["benefit"][0] for point in points} == pytest.approx(
        {"-20%": 40, "-10%": 45, "+0%": 50, "+10%": 55, "+20%": 60}
    )
    points = cli(
        "sweep", folder, "--json", *what, "--set", "Sweep from=1", "--set", "Sweep to=3", "--set", "Sweep steps=3"
    ).json["points"]
    assert [point["benefit"][0] for point in points] == pytest.approx([10, 20, 30])
    assert "both as percentages" in cli("sweep", folder, *what, "--set", "Sweep from=1").err


def test_a_faulty_sweep_setting_names_its_cell(cli, template):
    rows = [row[0] for row in sheet_rows(template, "Settings")]
    cell = f"B{rows.index('Sweep table') + 1}"
    edit_book(template, lambda book: book["Settings"].__setitem__(cell, "Flws"))
    assert cli("sweep", template).err.startswith(f"Settings!{cell}:")


def test_a_batch_runs_on_every_core_at_once_and_counts():
    everyone = threading.Barrier(3, timeout=20)
    messages = []
    work = Work(report=messages.append, cores=3)
    assert sorted(work.batch("Job", lambda item, quiet: everyone.wait(), range(3))) == [0, 1, 2]
    assert "Job: 3 of 3" in messages


@pytest.mark.parametrize("flags", [(), ("--replay",)])
def test_compare_with_names_the_scenario_that_the_others_are_measured_against(cli, tmp_path, flags):
    """All of a target of 10 is promised. Each unit that the river lacks costs 30."""
    changes = [["Drier", "Flows", "Flow", "-50%"], ["Lined", "Flows", "Flow", "-50%"], ["Lined", "Canals", "Target", 8]]
    tables = tiny(
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 10]],
        Scenarios=[["Scenario", "Table", "Field", "Change"], *changes],
        Record=[["Year", "Nile"], [2001, 6]],
    )
    folder = write_folder(tmp_path / "case", tables)
    book = tmp_path / "a.xlsx"
    result = cli("compare", folder, "--set", "Compare with=drier", "--json", "--output", book, *flags)
    assert [scenario["name"] for scenario in result.json["scenarios"]] == ["Base", "Drier", "Lined"]
    sheet = sheet_rows(book, "Comparison")
    assert row_of(sheet, "In a year")[1:6] == ["Drier", "Base", "Change", "Lined", "Change"]
    assert row_of(sheet, "Mean year" if flags else "Bad case")[1:6] == pytest.approx([-110, -20, 90, -70, 40])
    assert "--set" in cli("compare", folder, "--set", "Compare with=Dryer", *flags).err


@pytest.mark.parametrize("seed", range(6))
def test_each_point_of_a_sweep_has_the_answer_that_solve_gives_it(cli, tmp_path, seed):
    """Points that have the same crisp problems share a solve. Without capacities, large blocks make h idle."""
    tables = random_tables(seed)
    if seed % 2:
        tables["Canals"] = [row[:-2] for row in tables["Canals"]]
        tables["Rivers"] = [row[:-2] for row in tables["Rivers"]]
        for row in tables["Alternatives"][1:]:
            row[4:6] = 40, 50
    points = cli("sweep", write_folder(tmp_path, tables), "--json", "--set", "Sweep steps=2").json["points"]
    for point, (eta, h) in zip(points, itertools.product((0.1, 0.9), repeat=2), strict=True):
        levels = {"Objective_level_low": eta, "Objective_level_high": min(eta + 0.2, 1)}
        levels |= {"Constraint_level_low": h, "Constraint_level_high": min(h + 0.2, 1)}
        alone = solve(tables, **levels)
        assert point["benefit"] + point["satisfaction"] == pytest.approx(alone.benefit + alone.satisfaction)
