"""Every control that ribbon.xml declares, followed from the installed add-in to the sheet that it writes."""

from pathlib import Path

import pytest

from tests.districts.crops import MONTHS
from tests.excel.controls import CONTROLS, DUTIES, SHOW_A_SHEET
from tests.helpers import tiny, write_folder
from tests.records.test_climate import station
from tests.wine.inside.check_ribbon import click

SAYS = {
    "Check": "The inputs can be used",
    "Export": "upper-milp.lp",
    "Climate": "The climate is imported",
    "Record": "The record is imported",
    "Levels": "are replaced",
    "AdoptRule": "Rule 1 is adopted",
    "Upgrade": "The copy is",
    "Doctor": "All is well",
    "NewEmpty": "ten-day",
}


def small_district():
    """Five years of record, and the first month of a sixth."""
    record = [[year, month, year - 2000] for year in range(2001, 2007) for month in MONTHS][:61]
    sweep = [["Sweep table", "Reservoirs"], ["Sweep field", "Capacity"], ["Sweep steps", 2], ["Stress draws", 3]]
    return tiny(
        Crops=[["Crop", "Benefit", "Shortage cost", "Priority"], ["Rice", 10, 30, 1]],
        Canals=[["River", "Crop", "Target"], ["Nile", "Rice", 10]],
        Priorities=[["Priority", "Sharing"], [1, "equal"]],
        Periods=[["Period"], *([month] for month in MONTHS)],
        Flows=[["River", "Level", *MONTHS], ["Nile", "Sure", *[1] * 12]],
        Reservoirs=[["River", "Capacity", "Initial storage", "Storage now"], ["Nile", 10, 2, 2]],
        Record=[["Year", "Period", "Nile"], *record],
        Scenarios=[["Scenario", "Table", "Field", "Change"], ["Drier", "Flows", "Flow", "-20%"]],
        Settings=[["Setting", "Value"], ["Format version", 4], ["Method", "robust"], ["Policy", "standard"], *sweep],
    )


@pytest.fixture
def district(excel, cli, tmp_path):
    cli("new", tmp_path / "small.xlsm", "--from", write_folder(tmp_path / "small", small_district()))
    excel.open_workbook(tmp_path / "small.xlsm")
    return excel


def answers_for(name, folder):
    (gauge := folder / "gauge.csv").write_text("Date,Flow (m3)\n2001-04-01,6\n2001-05-01,7\n")
    answers = {
        "Climate": [station(folder)[0]],
        "Record": [gauge, "Nile"],
        "ReplayScenario": ["Drier"],
        "NewEmpty": ["June"],
        "AdoptRule": ["1"],
    }
    return list(map(str, answers.get(name, [])))


def rows_of(excel, name):
    return next((sheet.rows() for sheet in excel.sheets() if sheet.name == name), None)


@pytest.mark.parametrize("name", [name for name, duty in DUTIES.items() if duty.command])
def test_a_control_writes_its_sheet(district, name, tmp_path):
    if name == "AdoptRule":
        click(district, "FindRule")
    sheet = DUTIES[name].writes
    before = rows_of(district, sheet)
    vars(district.application)["typed"] = answers_for(name, tmp_path)
    messages = click(district, name)
    assert SAYS[name] in messages[-1] if name in SAYS else messages == []
    assert not sheet or rows_of(district, sheet) not in (before, None)
    if name == "Export":
        folder = Path(messages[-1].splitlines()[0].removeprefix("The export is in "))
        assert "allocation_Nile_Rice_Sure_Jan" in (folder / "lower-milp.lp").read_text()
        assert (folder / "reservoirs.csv").exists()


@pytest.mark.parametrize("name", [name for name, duty in DUTIES.items() if duty.opens and not duty.command])
def test_a_control_opens_a_file_that_is_installed(excel, name):
    opened = Path.home() / ".pysolver" / DUTIES[name].opens
    assert opened.exists()
    if opened.suffix == ".xlsm":  # Wine has no browser for the manual.
        assert (click(excel, name), excel.sheet("Start").value("A1") is None) == ([], False)


def test_each_control_of_more_sheets_shows_its_sheet(district):
    for name in SHOW_A_SHEET:
        assert click(district, name) == []
        assert district.application.vba_get("ActiveSheet").name == CONTROLS[name].tag
