"""The Report of an allocation rule agrees with Replay and with This month, and a fault in Record never stops Solve."""

import re

import openpyxl
import pytest

from tests.districts.allocation import RULE_CASE, by_rule, column, points, random_rule
from tests.districts.drought import cuts
from tests.districts.rules import canal, crop, rows
from tests.districts.small import dam
from tests.helpers import folder_tables, row_of, sheet_rows, write_book, write_folder


@pytest.fixture
def report(cli, tmp_path):
    def solved(tables):
        (tmp_path / "out.xlsx").unlink(missing_ok=True)
        if cli("solve", write_folder(tmp_path / "case", tables), "--output", tmp_path / "out.xlsx").status == 3:
            pytest.skip("this district has no plan")
        return sheet_rows(tmp_path / "out.xlsx", "Report")

    return solved


def text_of(sheet):
    return " ".join(str(row[0]) for row in sheet)


def lines_of(sheet):
    first = sheet.index(row_of(sheet, "Storage above Dead storage"))
    return sheet[first : first + 6]


def test_the_recorded_case(report):
    """The record ends with a whole year, so March starts from 35 − 4, and from the median of its 40 inflows."""
    tables = folder_tables(RULE_CASE)
    sheet = report(tables)
    march = sorted(float(flow) for _, period, flow in tables["Record"][1:] if period == "Mar")
    storage, inflow, to_come, taken, owed, total = (row[1] for row in lines_of(sheet))
    assert (storage, inflow, taken, owed) == pytest.approx((31, (march[19] + march[20]) / 2, 0, 3.5))
    assert total == pytest.approx(storage + inflow + to_come - owed)
    assert row_of(sheet, "Curve of Field crops")[1] == min(100, int((total - 30) / 45 * 100)) / 100
    assert row_of(sheet, "Field crops")[1:5] == [30, 0, 75, 1]
    assert [row for row in sheet if row[0] == "Field crops"][1][2:6] == [0.49, 24, 1, 0]
    assert row_of(sheet, "Number of years")[1:4] == [8, 24, 8]
    assert re.search(r"given Orchards 100% in every year and Field crops \d+% on average \(49% at", text_of(sheet))
    for words in ("from the Initial storage", "lowered in 1 year (1992)", "20.15 million USD", "in the worst, 1989"):
        assert words in text_of(sheet)


def test_it_says_how_often_the_share_was_lower(report):
    """P1 was announced 20%, 50% and 100% in the past. This year has 3 + 12, so 50%."""
    tables = by_rule([6, 0, 0], [15, 0, 0], [30, 0, 0], [12], Reservoirs=dam(Capacity=100, Storage_now=3))
    text = text_of(report(tables))
    assert "announced in P1 of 2004 is 50% for Priority 1" in text
    assert "The share for Priority 1 in P1 was lower in 1 of the 3 past years." in text
    assert "from the Storage now" in text


def test_every_rule_that_was_missed_is_named(report):
    """The first year has 3 for a Required flow of 9, and a unit is 864,000 m³."""
    rules = [
        ["River", "Rule", "P1", "P2", "P3"],
        ["Nile", "Required flow", 0, 0, 9],
        ["Nile", "Least storage", 4, 0, 0],
    ]
    text = text_of(report(by_rule([3, 0, 0], [40, 0, 0], Rules=rules)))
    assert "The Required flow of Nile was missed in 1 of 2 years, by at most 5.18 million m³" in text
    assert "The Least storage was missed for Nile in 1 of 2 years" in text


def test_it_says_when_a_cut_left_a_senior_behind_an_announced_junior(report):
    """Rice is told 100% in the wet year and 0% in the other, and the town is always cut to half."""
    tables = by_rule(
        [90, 0, 0],
        [18, 0, 0],
        Crops=rows(crop("Town", Priority=1), crop("Rice", Priority=2)),
        Canals=rows(canal("Nile", "Town", 30), canal("Nile", "Rice", 30)),
        Reservoirs=dam(Capacity=45),
        Cuts=cuts(("Town", "Sure", 0.5)),
    )
    text = text_of(report(tables | {"Allocation rule": points((2, 50, 0), (2, 60, 1))}))
    assert "A cut left Town with a smaller share of demand than Rice, whose Priority is later, in 1 of 2 years." in text


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"Allocation rule": points()}, "and no rule"),
        ({"Record": [["Year", "Period", "Nile"], [2001, "P1", "1.2.3"]]}, "Record!C2"),
        ({"Record": [["Year", "Period", "Nile"], [2001, "P1", 1]]}, "no complete year"),
        ({"Record": [["Year", "Period", "Niel"], [2001, "P1", 1]]}, "Record!C1"),
        ({"Record": None}, "no Record table"),
    ],
)
def test_with_no_rule_or_no_usable_record_it_is_the_plans_report_and_says_why(cli, tmp_path, change, reason):
    tables = {name: table for name, table in (by_rule([9, 9, 9]) | change).items() if table}
    assert cli("solve", write_book(tmp_path / "case.xlsx", tables)).status == 0
    text = text_of(sheet_rows(tmp_path / "case.xlsx", "Report"))
    assert "This Report is of the plan" in text
    assert reason in text
    assert "The plan earns" in text


def test_a_gap_in_this_year_costs_only_this_years_position(report):
    tables = by_rule([9, 9, 9])
    tables["Record"].append([2002, "P2", 1, 0, 0])
    text = text_of(report(tables))
    assert "unfinished year cannot be used" in text
    assert "this rule would have given Priority 1 90% in every year" in text


def test_the_year_in_progress_is_no_cause_for_a_warning(report):
    tables = by_rule([9, 9, 9])
    tables["Record"].append([2002, "P1", 1, 0, 0])
    text = text_of(report(tables))
    assert ("This is the position in" in text, "listed on Checks" in text) == (True, False)


def test_twenty_users_take_two_pages(report, tmp_path):
    users = [f"Irrigation company {number}" for number in range(20)]
    tables = folder_tables(RULE_CASE)
    del tables["Needs"]
    tables["Crops"] = rows(*(crop(name, Priority=1 + at % 5, Minimum_supply=0.1) for at, name in enumerate(users)))
    tables["Canals"] = rows(*(canal("Main", name, 4) for name in users))
    tables["Allocation-Rule"] = points(*((1 + at // 2, 10 * at, at % 2) for at in range(10)))
    assert "Irrigation company 19" in text_of(report(tables))
    assert len(openpyxl.load_workbook(tmp_path / "out.xlsx")["Report"].row_breaks.brk) == 1


@pytest.mark.parametrize("seed", range(8))
def test_solve_replay_and_this_month_agree(cli, report, tmp_path, seed):
    tables = random_rule(seed)
    tables["Settings"] = [["Exceedance", 0.9] if row[0] == "Exceedance" else row for row in tables["Settings"]]
    if tables["Record"][-1][1] == column(tables["Periods"], "Period")[-1]:
        tables["Record"].append([2100, column(tables["Periods"], "Period")[0], *tables["Record"][-1][2:]])
    sheet = report(tables)
    lived = cli("replay", tmp_path / "case", "--json").json["allocation_rule"]
    advice = cli("releases", tmp_path / "case", "--json").json
    if advice["available"] and len(tables["Periods"]) > 2:  # A year of one period is never unfinished.
        assert [row[1] for row in lines_of(sheet)] == pytest.approx(list(advice["available"].values()))
    counts = sheet.index(row_of(sheet, "Priority", "Mean", "Least"))
    for at, priority in enumerate(sorted(set(column(tables["Allocation rule"], "Priority"))), counts + 1):
        final = list(
            {row["year"]: row["share"] for row in lived["announcements"] if row["priority"] == priority}.values()
        )
        broken = sum(row["priority"] == priority for row in lived["not_honoured"])
        assert [*sheet[at][1:4], sheet[at][5]] == pytest.approx(
            [sum(final) / len(final), min(final), final.count(1), broken]
        )
