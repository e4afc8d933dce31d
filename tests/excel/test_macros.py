"""The add-in's VBA as built, line by line in an interpreter, with a Python that only takes notes."""

import re
from importlib import metadata

import openpyxl
import pytest
from pyopenvba.apps.excel._model import Range
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING
from pyopenvba.interpreter._objects import MemberSpec

from addin import build
from tests.excel.macros import USUAL_STATE, Excel
from tests.excel.object_model import plain_class
from tests.excel.outside import PYTHON, SETTINGS, Outside
from tests.helpers import ROOT, edit_book

MANUAL = -4135


@pytest.fixture
def outside():
    return Outside()


@pytest.fixture
def start(outside, template):
    def started(path=template, **constants):
        excel = Excel(build.BUILT, outside, **constants)
        if path:
            excel.open_workbook(path)
        return excel

    return started


def test_water_plan_hands_over_ranges_as_ranges(start, outside):
    excel = start()
    crops = excel.range("Crops!A5:F13")
    assert excel.run("WATER_PLAN", crops, "text", MISSING) == "WATER_PLAN"
    assert outside.arguments == [crops, "text", MISSING, EMPTY]
    assert excel.run("WATER_PLAN") == "WATER_PLAN"
    excel.run("WATER_TARGET", crops, MISSING, "Rice")
    assert outside.arguments == [crops, MISSING, "Rice", MISSING]


def test_a_function_answers_while_a_workbook_is_still_opening(start):
    """Then no workbook is active, and the toolbars are disabled."""
    assert start(None).run("FUZZY_CUT", 1, 1) == "FUZZY_CUT"


def test_a_workbook_cannot_choose_what_is_started(start, outside, template):
    def plant(book):
        book.create_sheet("pysolver.conf").append(["INTERPRETER_WIN", "C:\\evil.exe"])
        book.create_sheet("code.py")

    edit_book(template, plant)
    outside.files |= {"C:\\evil.exe": "", str(template.with_name("pysolver.conf")): '"INTERPRETER_WIN","C:\\evil.exe"'}
    assert start().press("Solve") == []
    assert outside.started == [f'"{PYTHON}" -E -P -m pysolver.excel.server $(CLSID) 1']
    assert outside.statements == ["from pysolver.excel import ribbon; ribbon.run('solve')"]


def test_a_commands_name_cannot_carry_code(start, outside):
    excel = start()
    excel.add_module("Sub Attempt(text As String)\nTheBridge.RunCommand text\nEnd Sub", name="Outsider")
    with pytest.raises(VBARuntimeError, match="no such command"):
        excel.run("Attempt", "solve'); print('")
    excel.run("Attempt", "check")
    assert outside.statements == ["from pysolver.excel import ribbon; ribbon.run('check')"]


@pytest.mark.parametrize("bits", [32, 64])
def test_one_python_serves_every_click_and_book_until_it_dies(start, outside, bits):
    excel = start(Win64=int(bits == 64))
    excel.press("Solve")
    second = excel.add_workbook()
    excel.press("Check")
    excel.run("FUZZY_CUT", 1, 1)
    assert (len(outside.started), outside.book) == (1, second)
    assert outside.library == f"xlwings{bits}-{metadata.version('xlwings')}.dll"
    outside.Result().alive = False
    assert (excel.press("Solve"), len(outside.started), len(outside.statements)) == ([], 2, 3)


def test_while_python_runs_escape_and_the_ole_prompt_are_off(start, outside):
    excel = start()
    seen = []
    outside.meanwhile = lambda: seen.extend(map(excel.application.vba_get, ("EnableCancelKey", "DisplayAlerts")))
    excel.press("Solve")
    assert (seen, excel.state()) == ([0, False], USUAL_STATE)


def test_settings_come_back_when_python_is_killed(start, outside):
    def die():
        vars(excel.application).update(calculation=MANUAL, enable_events=False, screen_updating=False)
        raise OSError("The remote procedure call failed.")

    excel = start()
    outside.meanwhile = die
    (message,) = excel.press("Solve")
    assert ("procedure call failed" in message, excel.state()) == (True, USUAL_STATE)


@pytest.mark.parametrize("missing", [PYTHON, SETTINGS])
def test_a_missing_python_gets_advice_that_needs_no_terminal(start, outside, missing):
    del outside.files[missing]
    excel = start()
    (message,) = excel.press("Doctor")
    assert re.search("install pysolver again.*Python is missing", message, re.DOTALL)
    assert excel.run("FUZZY_CUT", 1, 1).startswith("pysolver: Click Doctor")


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("Could not create Python process.\nError message: Zugriff verweigert", "creating child processes"),
        ("Traceback " + "x" * 900 + "ImportError: DLL load failed while importing _core: ...", "Smart App Control"),
        ("Could not activate Python COM server, hr = -2147221164", "a Python from the Microsoft Store"),
    ],
)
def test_where_windows_forbids_python_the_advice_is_not_to_install_again(start, outside, failure, advice):
    def refuse(library, command, mode):
        outside.Result = lambda: failure
        return 1

    outside.XLPyDLLActivateAuto = refuse
    (message,) = start().press("Solve")
    assert (advice in message, "install pysolver again" in message, len(message) < 1024) == (True, False, True)


def test_an_excel_from_the_microsoft_store_is_named(start, outside):
    outside.XLPyDLLActivateAuto = lambda library, command, mode: 1
    outside.Result = lambda: "Could not activate Python COM server, hr = -2147221164"
    excel = start()
    vars(excel.application)["Path"] = "C:\\Program Files\\WindowsApps\\Microsoft.Office.Desktop.Excel\\Office16"
    assert "This Excel is from the Microsoft Store" in excel.press("Doctor")[0]


def test_a_dll_that_is_there_and_will_not_load_is_not_called_missing(start, outside):
    outside.LoadLibraryA = lambda library, path: 0
    assert "is missing" in start().press("Solve")[0]
    outside.files[PYTHON.replace("python.exe", f"xlwings64-{metadata.version('xlwings')}.dll")] = ""
    (message,) = start().press("Solve")
    assert "Smart App Control" in message
    assert "Block Win32 API calls from Office macros" in message


def test_doctor_and_help_need_no_workbook(start, outside):
    excel = start(None)
    assert (excel.press("Doctor"), excel.press("Help"), outside.book) == ([], [], excel.add_in)
    assert outside.opened == ['"C:\\Zoë\\.pysolver\\Manual.html"']
    assert "Open a workbook first" in excel.press("Solve")[0]


def test_in_protected_view_a_button_says_to_enable_editing(start, outside):
    excel = start(None)
    vars(excel.application)["ActiveProtectedViewWindow"] = plain_class("ProtectedViewWindow")()
    assert ("Click Enable Editing" in excel.press("Solve")[0], outside.statements) == (True, [])


def test_a_protected_view_window_in_the_background_blocks_nothing(start, outside):
    excel = start()
    vars(excel.application)["ActiveProtectedViewWindow"] = plain_class("ProtectedViewWindow")()
    assert (excel.press("Solve"), len(outside.statements)) == ([], 1)


def test_opening_the_add_in_describes_each_function_and_hides_it_again(start):
    excel = start(None)
    excel.run("ThisWorkbook.Workbook_Open")
    assert len(excel.application.described["WATER_TARGET"]) == 4
    assert (excel.add_in.vba_get("IsAddin"), excel.state()) == (True, USUAL_STATE)


@pytest.fixture
def entered(monkeypatch):
    """The cells that are given a formula that may spill."""
    cells = []
    usual = Range._vba_members["formula2"]

    def note(self, formula):
        assert formula == self.vba_get("Formula")
        cells.append(self.vba_get("Address").replace("$", ""))

    monkeypatch.setitem(Range._vba_members, "formula2", MemberSpec("Formula2", "property", usual.getter, note))
    return cells


@pytest.mark.parametrize("name", ["Water", "District", "Program"])
def test_a_new_workbook_has_each_formula_of_what_if_entered_again(start, entered, name):
    excel = start(None)
    path = ROOT / "xlsm_template" / f"{name.lower()}.xlsm"
    books = excel.application.workbooks_
    books.vba_get = lambda member, *rest, **named: books.Open(str(path))
    assert excel.press(f"New{name}") == []
    rows = openpyxl.load_workbook(path)["What-if"].iter_rows()
    assert sorted(entered) == sorted(cell.coordinate for row in rows for cell in row if cell.data_type == "f") != []


def test_a_click_enters_again_only_what_shows_an_error(start, entered):
    excel = start()
    excel.sheet("What-if").set_value("B17", '=IF($B$5="On",1,UNKNOWN())')
    excel.sheet("What-if").set_value("B18", "=UNKNOWN()")
    excel.press("Check")
    assert entered == ["B17"]


def test_on_a_mac_opening_the_add_in_does_nothing(start):
    excel = start(None, Mac=1)
    vars(excel.application)["screen_updating"] = False  # The Windows branch ends by setting it.
    excel.run("ThisWorkbook.Workbook_Open")
    assert (excel.application.vba_get("ScreenUpdating"), "described" in vars(excel.application)) == (False, False)


def test_on_a_mac_the_books_name_never_reaches_the_shell(start, outside, template):
    name = "h=0.5 $(x) 'ن'|.xlsm"
    excel = start(Mac=1)
    excel.workbook.name = name
    assert excel.press("Solve") == []
    ((script, text),) = outside.started
    assert script == f"xlwings-{metadata.version('xlwings')}.applescript"
    assert text.split("|")[1:4:2] == ["/env/python", "hex:" + name.encode("utf-16-be").hex().upper()]
    outside.files["/home/pysolver.log"] = "sh: /env/python: No such file"
    assert "No such file" in excel.press("Solve")[0]


def test_on_a_mac_a_second_click_does_not_bring_back_the_first_ones_quiet(start, outside):
    excel = start(Mac=1)
    vars(excel.application).update(calculation=MANUAL, enable_events=False)
    outside.meanwhile = lambda: vars(excel.application).update(calculation=USUAL_STATE[0], enable_events=True)
    excel.press("Solve")
    assert excel.state() == USUAL_STATE


def test_more_sheets_says_when_there_is_no_such_sheet(start):
    assert "no such sheet" in start().press("ShowRules")[0]
