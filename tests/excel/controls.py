"""The ribbon's controls, as ribbon.xml declares them, and what each must do.

A control that is added there fails the tests until it has a row here, and then until it does what the row says.
"""

from typing import NamedTuple

from lxml import etree

from tests.helpers import ROOT


class Control(NamedTuple):
    callback: str
    tag: str


class Duty(NamedTuple):
    command: str = ""  # that Python is asked to run
    writes: str = ""  # the sheet
    opens: str = ""  # the file of the installation


CONTROLS = {
    element.get("id").removeprefix("pysolver"): Control(element.get("onAction"), element.get("tag", ""))
    for element in etree.fromstring((ROOT / "addin" / "ribbon.xml").read_bytes()).xpath("//*[@onAction]")
}
SHOW_A_SHEET = [name for name, control in CONTROLS.items() if control.callback == "OnPysolverShow"]
DUTIES = {
    "NewWater": Duty(opens="Water allocation.xlsm"),
    "NewDistrict": Duty(opens="Irrigation district.xlsm"),
    "NewEmpty": Duty("periods", "Periods", opens="Empty district.xlsm"),
    "NewProgram": Duty(opens="Fuzzy program.xlsm"),
    "Check": Duty("check", "Checks"),
    "Solve": Duty("solve", "Summary"),
    "Compare": Duty("compare", "Comparison"),
    "Sweep": Duty("sweep", "Sweep"),
    "Analyse": Duty("analyse", "Analysis"),
    "Export": Duty("export"),
    "Climate": Duty("climate", "Periods"),
    "Record": Duty("record", "Record"),
    "Levels": Duty("levels", "Flows"),
    "Replay": Duty("replay", "Replay"),
    "CompareHistory": Duty("compare-history", "Comparison"),
    "SweepHistory": Duty("sweep-history", "Sweep"),
    "ReplayScenario": Duty("replay-scenario", "Replay"),
    "ThisMonth": Duty("releases", "This month"),
    "FindRule": Duty("find-rule", "Rule search"),
    "AdoptRule": Duty("adopt-rule", "Allocation rule"),
    "Upgrade": Duty("upgrade"),
    "Help": Duty(opens="Manual.html"),
    "Doctor": Duty("doctor"),
}
