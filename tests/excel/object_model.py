"""pyOpenVBA's in-memory Excel, with the members that we need and it lacks.

It refuses what Excel's type library does not have, and so does each addition here: `check` holds them to a copy of it.
"""

import json
import re
import zipfile
from importlib import resources

from pyopenvba.apps.excel import _model as model
from pyopenvba.interpreter import MISSING, NOTHING, VBAArray, VBACollection, VBAInt, member, method, setter
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import error

COLUMNS = 2
REFUSED = 1004


LIBRARY = json.loads((resources.files("pyvbaanalysis") / "data/excel_host_model.json").read_text("utf-8"))["types"]


def check(kind, name, settable=False):
    members = {item["name"]: item for item in LIBRARY[f"Excel.{kind}"]["members"]}
    assert name in members, f"{kind} has no {name}"
    assert not (settable and members[name].get("access") == "read-only"), f"{kind}.{name} is read-only"


def add_property(owner, name, default, settable=True):
    """A default that is a class makes a child object, once."""
    check(owner.vba_type_name, name, settable)

    def get(self):
        return vars(self).setdefault(name, default() if isinstance(default, type) else default)

    put = (lambda self, value: vars(self).__setitem__(name, value)) if settable else None
    owner._vba_members[name.lower()] = MemberSpec(name, "property", get, put)


def add_method(owner, name, *parameters):
    check(owner.vba_type_name, name)

    def register(function):
        owner._vba_members[name.lower()] = MemberSpec(name, "method", function, parameters=parameters)

    return register


def plain_class(kind, base=model.ExcelObject, **properties):
    made = type(kind, (base,), {})
    for name, default in properties.items():
        add_property(made, name, default, settable=not isinstance(default, type))
    return made


Colour = plain_class("ColorFormat", RGB=0)
Fill = plain_class("FillFormat", Visible=False, ForeColor=Colour)
add_method(Fill, "Solid")(lambda self: None)
Line = plain_class("LineFormat", Visible=False, ForeColor=Colour)
Format = plain_class("ChartFormat", Fill=Fill, Line=Line)
MARKERS = dict.fromkeys(("MarkerForegroundColor", "MarkerBackgroundColor", "MarkerStyle", "MarkerSize"), 0)
Series = plain_class("Series", Format=Format, XValues=0, **MARKERS)
SeriesCollection = plain_class("SeriesCollection", VBACollection)
Ticks = plain_class("TickLabels", NumberFormat="General")
Axis = plain_class(
    "Axis",
    HasTitle=False,
    MinimumScale=0,
    MaximumScale=0,
    AxisTitle=plain_class("AxisTitle", Text=""),
    TickLabels=Ticks,
)
Title = plain_class("ChartTitle", Text="")
Legend = plain_class("Legend", Position=0)


class Chart(model.ExcelObject):
    def __init__(self):
        self.source = ""
        self.series = SeriesCollection()
        self.axes = {1: Axis(), 2: Axis()}

    @method
    def SetSourceData(self, Source=MISSING, PlotBy=MISSING):
        assert PlotBy == COLUMNS
        self.source = Source.vba_get("Address")
        has_labels = isinstance(Source.vba_get("Cells", [2, 1]).vba_get("Value"), str)
        series = [Series() for _ in range(Source.vba_get("Columns").vba_get("Count") - has_labels)]
        self.series.vba_items = lambda: series

    @method
    def SeriesCollection(self):
        return self.series

    @method
    def Axes(self, Type=MISSING, AxisGroup=MISSING):
        return self.axes[Type]

    @member
    def HasAxis(self, Index1=MISSING, Index2=MISSING):
        return bool(self.source)

    @setter("HasAxis")
    def show_axis(self, first, second, value):
        if not self.source:
            raise error(REFUSED)


for name, default in {"ChartType": 51, "HasTitle": False, "HasLegend": False}.items():
    add_property(Chart, name, default)
add_property(Chart, "ChartTitle", Title, settable=False)
add_property(Chart, "Legend", Legend, settable=False)
ChartObject = plain_class("ChartObject", Chart=Chart)
add_method(ChartObject, "Delete")(lambda self: self.owner.drawn.remove(self))


class ChartObjects(VBACollection, model.ExcelObject):
    def __init__(self, sheet):
        self.sheet = sheet
        self.drawn = []

    def vba_items(self):
        return list(self.drawn)

    @member
    def Parent(self):
        return self.sheet

    @method
    def Add(self, Left=MISSING, Top=MISSING, Width=MISSING, Height=MISSING):
        self.drawn.append(ChartObject())
        self.drawn[-1].owner = self
        return self.drawn[-1]


for made in (Chart, ChartObjects):
    for spec in made._vba_members.values():
        check(made.vba_type_name, spec.name)
add_method(model.Worksheet, "ChartObjects")(lambda self: vars(self).setdefault("charts", ChartObjects(self)))
PageBreaks = plain_class("HPageBreaks")
add_method(PageBreaks, "Add", "Before")(
    lambda self, cell: vars(self).setdefault("rows", []).append(cell.vba_get("Row"))
)
Threads = plain_class("CommentsThreaded", VBACollection)
Threads.vba_items = lambda self: []
add_property(model.Worksheet, "CommentsThreaded", Threads, settable=False)
add_property(model.Worksheet, "HPageBreaks", PageBreaks, settable=False)
MARGINS = {"LeftMargin": 50.4, "RightMargin": 50.4, "TopMargin": 54.0, "BottomMargin": 54.0}
PageSetup = plain_class("PageSetup", Orientation=1, Zoom=100, PrintArea="", **MARGINS)
add_property(model.Worksheet, "PageSetup", PageSetup, settable=False)
add_property(model.Application, "PrintCommunication", True)
add_method(model.Worksheet, "ResetAllPageBreaks")(lambda self: vars(self).pop("HPageBreaks", None) and None)
add_method(model.RowsOf, "AutoFit")(lambda self: self.target.vba_set("UseStandardHeight", True))
add_property(model.Range, "Top", 0.0, settable=False)  # pyOpenVBA will not guess the height of wrapped text.
add_property(model.Application, "Hwnd", 0, settable=False)
add_property(model.Application, "EnableCancelKey", VBAInt(1))
add_property(model.Application, "OperatingSystem", "Windows (64-bit) NT 10.00", settable=False)
add_property(model.Application, "Path", "/Applications/Microsoft Excel.app", settable=False)
add_property(model.Application, "International", VBAArray([(1, 5)], items=[1, 1, ".", ",", ","]), settable=False)
add_property(model.Application, "ActiveProtectedViewWindow", NOTHING, settable=False)
add_property(model.Workbook, "IsAddin", True)
add_property(Chart, "Name", "")
ChartSheets = plain_class("Charts", VBACollection)
ChartSheets.vba_items = lambda self: vars(self).setdefault("sheets", [])
add_property(model.Workbook, "Charts", ChartSheets, settable=False)


@add_method(model.Workbooks, "Add", "Template")
def _from_template(self, template):
    if template is MISSING:
        return self.Add()
    try:
        book = self.Open(template)
    except OSError:
        raise error(REFUSED) from None
    book.path = ""  # A workbook made from a template has not been saved.
    listed = zipfile.ZipFile(template).read("xl/workbook.xml").decode()
    for name in re.findall(r'<sheet name="([^"]+)"[^>]* state="hidden"', listed):  # pyOpenVBA opens them all in sight.
        book.vba_get("Worksheets", [name]).vba_set("Visible", False)
    return book


@add_method(model.Workbook, "FollowHyperlink", "Address")
def _follow(self, address):
    self.followed = address


@add_method(model.Application, "MacroOptions", "Macro", "Category", "Description", "ArgumentDescriptions")
def _describe(self, macro, category, description, arguments):
    if self.ThisWorkbook().vba_get("IsAddin"):
        raise error(REFUSED, "Cannot edit a macro on a hidden workbook.")
    vars(self).setdefault("described", {})[macro] = arguments.items


def _typed(self, prompt, *options):
    """False is Cancel."""
    if len(prompt) > 255:
        raise error(REFUSED)
    answers = vars(self).get("typed")
    return answers.pop(0) if answers else False


add_method(model.Application, "GetOpenFilename", "FileFilter", "FilterIndex", "Title")(_typed)
add_method(model.Application, "InputBox", "Prompt", "Title")(_typed)
