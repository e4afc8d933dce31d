"""The built add-in's own VBA, run by pyOpenVBA's interpreter. What lies outside VBA is handed in by the caller."""

import re
from types import SimpleNamespace

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import EMPTY, VBAObject
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import error

import tests.excel.object_model  # noqa: F401
from tests.excel.controls import CONTROLS

DECLARE = re.compile(r'Private Declare PtrSafe Function (\w+) Lib "(.+?)" \((.*)\) As \w+')
# The interpreter cannot call a DLL, so a Declare becomes a function that asks the outside.
DECLARED = """
Private Function {name}({parameters})
    {name} = Outside.{name}("{library}", {arguments})
    {by_reference}
End Function
"""
RESULT = "If IsObject(Outside.Result) Then Set result = Outside.Result Else result = Outside.Result"
# Nor has it files, or the Mac's own statements.
ON_MAC = """
Private Function FileText(path As String) As String: FileText = Outside.FileText(path): End Function
Private Function Environ(key): Environ = Outside.Environ(key): End Function
Private Sub AppleScriptTask(file, handler, text): Outside.AppleScriptTask file, handler, text: End Sub
"""


class Foreign(VBAObject):
    """A Python object as VBA sees it. An OSError is an error that VBA can trap."""

    def __init__(self, inner):
        self.inner = inner

    def vba_get(self, name, args=(), named=None):
        try:
            result = getattr(self.inner, name)(*(item.inner if isinstance(item, Foreign) else item for item in args))
        except OSError as failure:
            raise error(440, str(failure)) from None
        if result is None:
            return EMPTY
        return as_object(result) if type(result).__module__.startswith("tests.") else result


def as_object(value):
    return value if isinstance(value, VBAObject) else Foreign(value)


def is_class(source):
    """A plain class with no instance that goes by its name, as a sheet's or a form's does."""
    return "Attribute VB_PredeclaredId = False" in source and "Attribute VB_Exposed = False" in source


def _declared(found):
    name, library, parameters = found.groups()
    arguments = ", ".join(re.findall(r"ByVal (\w+)", parameters))
    by_reference = RESULT * ("ByRef" in parameters)
    return DECLARED.format(**locals())


def _runnable(source, constants):
    # VBA's constants are 1 or 0, and its Not turns every bit: of either, it gives something other than 0.
    source = strip_directives(re.sub(r"(#(?:Else)?If .*)Not \w+", r"\1True", source), constants=constants)
    assert not (constants.get("Mac") and "ArgumentDescriptions:=" in source), "a compile error on a Mac"
    additions = "".join(map(_declared, DECLARE.finditer(source)))
    if constants.get("Mac") and "Function FileText" in source:
        source = re.sub(r"Private Function FileText.*?End Function", "", source, flags=re.DOTALL) + ON_MAC
    return DECLARE.sub("", source) + additions


class Excel(ExcelApplication):
    def __init__(self, add_in, outside, **constants):
        super().__init__()
        self.add_in = self.add_workbook()
        self.add_in.name = "pysolver.xlam"
        self.application._this_workbook = self.add_in
        self.application.workbooks_.remove(self.add_in)  # An add-in has no window.
        if constants.get("Mac"):
            vars(self.application)["OperatingSystem"] = "Macintosh (Intel) Version 14.5"
        host = self.interpreter.host
        known = self.interpreter.host.global_object
        host.global_object = lambda name: Foreign(outside) if name == "outside" else known(name)
        host.create = lambda name: as_object(outside.create(name))
        with ExcelFile(add_in) as file:
            for name in set(file.module_names()) - {"Sheet1"}:
                source = file.get_module(name)
                kind = "document" if name == "ThisWorkbook" else "class" if is_class(source) else "standard"
                self.add_module(_runnable(source, constants), name=name, kind=kind)

    def press(self, button):
        """Calls what ribbon.xml names for that control. Returns the messages that VBA showed."""
        self.dialogs.clear()
        control = CONTROLS[button]
        self.run(control.callback, Foreign(SimpleNamespace(Tag=lambda: control.tag)))
        return [prompt for _, prompt, _, _ in self.dialogs]

    def range(self, reference):
        sheet, _, address = reference.rpartition("!")
        return (self.sheet(sheet).sheet if sheet else self.application).vba_get("Range", [address])

    def state(self):
        names = ("Calculation", "EnableEvents", "ScreenUpdating", "DisplayAlerts", "StatusBar")
        return [self.application.vba_get(name) for name in names]


USUAL_STATE = [-4105, True, True, True, False]
