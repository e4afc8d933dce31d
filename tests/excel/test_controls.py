"""Every control of the ribbon, pressed through the built add-in's VBA and its bridge, on Windows and on a Mac."""

import re

import pytest

from addin import build
from pysolver.excel import ribbon
from pysolver.excel.install import DOCUMENTS
from tests.excel.controls import CONTROLS, DUTIES, SHOW_A_SHEET
from tests.excel.macros import USUAL_STATE, Excel
from tests.excel.outside import Outside
from tests.helpers import ROOT

SYSTEMS = {"Windows": {"Win64": 1}, "Mac": {"Mac": 1}}


def test_every_control_has_a_duty():
    assert set(CONTROLS) == {*DUTIES, *SHOW_A_SHEET}


def test_python_has_an_action_for_each_command_and_no_other():
    commands = {duty.command for duty in DUTIES.values()} - {""}
    assert commands == {*ribbon.SOLVING, *ribbon.OTHER_ACTIONS, ribbon.DOCTOR}


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_control_reaches_its_command_or_opens_its_file(system):
    outside = Outside()
    excel = Excel(build.BUILT, outside, **SYSTEMS[system])
    excel.add_workbook()
    excel.application.workbooks_.vba_get = lambda member, paths, *named: outside.Run(paths[0]) or excel.workbook
    for name, duty in DUTIES.items():
        outside.statements.clear()
        outside.opened.clear()
        excel.add_in.followed = ""
        assert (excel.press(name), excel.state()) == ([], USUAL_STATE), name
        statement = f"from pysolver.excel import ribbon; ribbon.run('{duty.command}')"
        assert outside.statements == ([statement] if duty.command else []), name
        opened = "".join([*outside.opened, excel.add_in.followed])
        assert re.split(r"[/\\]", opened.strip('"'))[-1] == duty.opens, name
        assert not duty.opens or duty.opens in DOCUMENTS


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_control_of_more_sheets_shows_its_sheet(system):
    excel = Excel(build.BUILT, Outside(), **SYSTEMS[system])
    excel.application.vba_get("Workbooks").vba_get("Add", [str(ROOT / "xlsm_template/empty.xlsm")])
    assert excel.sheet("Rules").sheet.vba_get("Visible") == 0
    for name in SHOW_A_SHEET:
        sheet = excel.sheet(CONTROLS[name].tag).sheet
        assert excel.press(name) == []
        assert (sheet.vba_get("Visible"), excel.application.vba_get("ActiveSheet")) == (-1, sheet)
