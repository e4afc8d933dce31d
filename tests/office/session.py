"""A LibreOffice that opens our workbooks and runs our own ribbon callbacks, taken from the built add-in.

The Bridge class cannot run in LibreOffice. So the real one runs in pyOpenVBA, and a relay in LibreOffice starts Python
with the statement that it gave. There, a module that does not compile makes every macro do nothing, with no error:
tests must assert on cells.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import uuid
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.interpreter import NOTHING

from tests.excel.macros import Excel
from tests.excel.outside import Outside
from tests.helpers import ROOT
from tests.office.remote import SYSTEM_PYTHON, Connection

RELAY = """
Public Sub RunCommand(commandName As String)
    Dim file As Integer, waited As Long
    file = FreeFile
    Open "{folder}/command.txt" For Output As #file
    Print #file, commandName
    Close #file
    Shell "{python} {script} {folder}", 0
    Do While Dir("{folder}/done") = "" And waited < 2400
        Wait 50
        waited = waited + 1
    Loop
End Sub
"""
DRIVER = """
Function Click()
    {callback} Nothing
    Click = Application.Calculation & " " & Application.EnableEvents & " " & Application.ScreenUpdating
End Function
"""
DEFAULT_STATE = "-4105 True True"


def is_available():
    has_uno = (
        Path(SYSTEM_PYTHON).exists()
        and not subprocess.run([SYSTEM_PYTHON, "-c", "import uno"], capture_output=True).returncode
    )
    return bool(shutil.which("soffice") and has_uno)


@cache
def statement_of(callback):
    """What the add-in's own bridge asks of Python."""
    outside = Outside()
    excel = Excel(ROOT / "pysolver/data/pysolver.xlam", outside)
    book = excel.add_workbook()
    excel.application.workbooks_.vba_get = lambda *given: book
    excel.run(callback, NOTHING)
    (statement,) = outside.statements
    return statement


@dataclass
class Click:
    events: list
    traceback: str
    state: str

    def of(self, kind):
        return [value for name, value in self.events if name == kind]


class Office:
    def __init__(self, folder):
        self.folder = folder
        self.pipe = f"pysolver{uuid.uuid4().hex}"
        self.process = subprocess.Popen(
            [
                "soffice",
                f"-env:UserInstallation={(folder / 'profile').as_uri()}",
                "--headless",
                "--norestore",
                f"--accept=pipe,name={self.pipe};urp;",
            ],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.connection = Connection(self.pipe)
        with ExcelFile(ROOT / "pysolver/data/pysolver.xlam") as add_in:
            self.modules = {name: add_in.get_module(name) for name in ("Clicks", "Globals", "Ribbon")}

    def open(self, path):
        # Hidden, because a headless window can repaint without end and starve every other call.
        options = self.connection.properties(MacroExecutionMode=4, Hidden=True)
        return Document(self, self.connection.desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, options))

    def quit(self):
        os.killpg(self.process.pid, 9)
        self.process.wait()
        self.connection.close()


class Document:
    def __init__(self, office, calc):
        self.office = office
        self.calc = calc

    def cell(self, reference):
        sheet, address = reference.split("!")
        return self.calc.Sheets.getByName(sheet).getCellRangeByName(address)

    def type(self, reference, *values):
        """Into that cell and those to its right, as a user would."""
        start = self.cell(reference)
        for offset, value in enumerate(values):
            cell = start.Spreadsheet.getCellByPosition(start.CellAddress.Column + offset, start.CellAddress.Row)
            cell.setFormula(str(value))

    def rows(self, sheet):
        cursor = self.calc.Sheets.getByName(sheet).createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return [list(row) for row in cursor.getDataArray()]

    def charts(self, sheet):
        return self.calc.Sheets.getByName(sheet).Charts.Count

    def click(self, callback, answer="yes", before="", typed=()):
        """`before` is Python that runs ahead of the command, to plant a failure. `typed` answers the dialogs."""
        folder = self.office.folder / uuid.uuid4().hex
        folder.mkdir()
        job = {"pipe": self.office.pipe, "url": self.calc.URL, "answer": answer, "before": before, "typed": typed}
        job["statement"] = statement_of(callback)
        (folder / "job.json").write_text(json.dumps(job))
        script = Path(__file__).with_name("run_python.py")
        relay = RELAY.format(folder=folder, python=sys.executable, script=script)
        libraries = self.calc.BasicLibraries
        name = "VBAProject" if libraries.hasByName("VBAProject") else "Standard"
        library = libraries.getByName(name) if libraries.hasByName(name) else libraries.createLibrary(name)
        modules = {"Bridge": relay, **self.office.modules, "Driver": DRIVER.format(callback=callback)}
        for module, source in modules.items():
            options = "Option VBASupport 1\n" + "Option ClassModule\n" * (module in ("Bridge", "Clicks"))
            source = options + re.sub("(?m)^Attribute .*", "", source)
            (library.replaceByName if library.hasByName(module) else library.insertByName)(module, source)
        macro = self.calc.getScriptProvider().getScript(
            f"vnd.sun.star.script:{name}.Driver.Click?language=Basic&location=document"
        )
        state = macro.invoke([], [], [])[0]
        log = folder / "events.jsonl"
        failure = folder / "traceback.txt"
        events = [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
        return Click(events, failure.read_text() if failure.exists() else "", state)

    def save_as(self, path, kind="Calc MS Excel 2007 XML"):
        self.calc.storeToURL(path.as_uri(), self.office.connection.properties(FilterName=kind))
