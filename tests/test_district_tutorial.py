"""Following docs/tutorial.md shows each figure that it quotes, and those that docs/allocation.md quotes."""

import re

import pytest

from pysolver.reading.format.steps import STEPS
from tests.districts.small import EXAMPLE
from tests.helpers import edit_book, row_of, sheet_rows
from tests.template.own_district import AREA, MARGIN, gauge_text
from tests.tutorials import commands_of, missing_buttons, words_of

TUTORIAL = words_of("tutorial.md")


def found_in(page, pattern):
    return re.search(pattern, " ".join(page.split())).groups()


def test_every_button_is_on_the_ribbon():
    assert missing_buttons("tutorial.md") == []


def test_its_steps_are_those_of_the_start_sheet():
    assert re.findall(r"(\d+)\. \*\*([\w ]+)\.\*\*", TUTORIAL) == [(str(step.number), step.sheet) for step in STEPS]


def test_the_announcement(cli, tmp_path):
    cli("new", book := tmp_path / "a.xlsm", "--district")
    assert cli("solve", book).status == 0
    report = sheet_rows(book, "Report")
    when, shares = found_in(" ".join(str(row[0]) for row in report), r"announced in (.+?) is (.+?)\.")
    assert f"announcement: {shares}. That follows from {row_of(report, 'Available water')[1]:.3f} million" in TUTORIAL
    assert f"the gate settings for {when}." in TUTORIAL
    lines = cli("releases", book, "--json").json["available"].values()
    assert re.findall(r"\| \**(\d+\.\d{3})\** \|", words_of("allocation.md")) == [f"{line:.3f}" for line in lines]


@pytest.mark.wide
def test_the_years_of_the_record(cli):
    years, by_rule, by_standard = found_in(
        cli("replay", EXAMPLE).out, r"Over (\d+) years.*worst year it earns (.+? USD), against -(.+? USD) under"
    )
    assert f"in the {years} years of the record" in TUTORIAL
    assert f"still earns {by_rule}." in TUTORIAL
    assert f"it loses {by_standard}." in TUTORIAL
    scenarios = cli("compare", EXAMPLE, "--replay", "--json").json["scenarios"]
    lived = {scenario["name"]: scenario["replay"] for scenario in scenarios}
    assert ("the four options" in TUTORIAL, len(lived) - 1) == (True, 4)
    final = {row["year"]: row["share"] for row in lived["Base"]["announcements"] if row["priority"] == 3}
    assert "are told {:.0%}, {:.0%} and {:.0%},".format(*(final[year] for year in ("2008", "2009", "2010"))) in TUTORIAL
    gain = lived["Raise the dam"]["mean_benefit"] - lived["Base"]["mean_benefit"]
    assert f"Raising the dam adds {gain:,.0f} USD a year" in TUTORIAL
    assert f"the worst year to {min(lived['Close the wells']['benefit']) / 1e6:.3f} million USD" in TUTORIAL


def fill_in_the_other_sheets(book):
    def type_row(sheet, values):
        headers = [cell.value for cell in book[sheet][5]]
        for header, value in values.items():
            book[sheet].cell(6, headers.index(header) + 1, value)

    for row in range(6, 18):
        book["Periods"].cell(row, 2, 100)
    field = {"Crop": "Barley", "Type": "Barley", "Planting period": "Mar", "Priority": 2, "Entitled area": AREA}
    type_row("Fields", field | {"Area low": 0, "Area high": AREA, "Revenue low": MARGIN, "Revenue high": MARGIN})
    type_row("Priorities", {"Priority": 2, "Name": "Cereals", "Sharing": "equal"})


def test_its_commands_lead_to_a_report_to_sign(cli, tmp_path, monkeypatch):
    """Water is ample, so the rule that is found earns the whole margin in every year."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gauge.csv").write_text(gauge_text())
    for command in commands_of("tutorial.md"):
        if command[0] == "find-rule":
            edit_book(tmp_path / "plan.xlsm", fill_in_the_other_sheets)
        assert cli(*command).status == 0, command
    report = " ".join(str(row[0]) for row in sheet_rows(tmp_path / "plan.xlsm", "Report"))
    assert ("Every announcement was honoured" in report, "Approved by" in report) == (True, True)
    assert row_of(sheet_rows(tmp_path / "plan.xlsm", "Replay"), "Allocation rule")[2] == pytest.approx(AREA * MARGIN)
