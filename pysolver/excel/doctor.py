"""`pysolver doctor`: each thing that the add-in needs, and how to repair it."""

import platform
import re
import sys
from dataclasses import dataclass
from importlib import metadata

from pysolver import api
from pysolver.case.program import Program, Row
from pysolver.errors import PysolverError
from pysolver.excel.install import Machine, is_bundled, stored_settings, this_machine, wanted_files, wanted_settings
from pysolver.solving.engines import cbc
from pysolver.tolerances import NEGLIGIBLE

STORE_FOLDER = "windowsapps"
STORE_OFFICE = "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe"


def _remedy(command: str = "pysolver install") -> str:
    if is_bundled():
        return "Close Excel, unpack pysolver's zip, and double-click Install.cmd."
    return f"Close Excel and run: {command}"


@dataclass(frozen=True)
class Check:
    """One thing that the doctor looked at, and what it found."""

    text: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"PROBLEM  {self.text}\n         {self.remedy}" if self.remedy else f"ok       {self.text}"


def python_checks() -> list[Check]:
    """Check that Python, the libraries and the solvers work."""
    versions = {name: metadata.version(name) for name in ("pysolver", "pulp", "highspy", "xlwings")}
    checks = [
        Check(f"Python {platform.python_version()} at {sys.executable}"),
        Check(", ".join(map(" ".join, versions.items()))),
    ]
    (pinned,) = re.findall(r"xlwings==([\d.]+)", " ".join(metadata.requires("pysolver") or []))
    if versions["xlwings"] != pinned:
        checks.append(Check(f"The add-in needs xlwings {pinned}", _remedy(f"pip install xlwings=={pinned}")))
    try:
        works = (
            abs(api.solve(Program("max", {"x": 2}, [Row("limit", {"x": 1}, "<=", 3)])).objective[1] - 6) < NEGLIGIBLE
        )
    except PysolverError:
        works = False
    broken = Check("HiGHS fails a small program", _remedy("pip install --force-reinstall highspy"))
    checks.append(Check("HiGHS solves a small program") if works else broken)
    return [*checks, Check(f"CBC, the optional second solver, is {'' if cbc.is_installed() else 'not '}installed")]


def excel_checks(machine: Machine) -> list[Check]:
    """Check that the add-in and its settings are in place."""
    checks = []
    for path, content in wanted_files(machine).items():
        fault = "is missing" if not path.exists() else "is from another version" if path.read_bytes() != content else ""
        checks.append(Check(f"{path} {fault}", _remedy()) if fault else Check(str(path)))
    stored = stored_settings(machine)
    for key, value in wanted_settings(machine).items():
        wrong = f"{key} in {machine.settings_file} is {stored.get(key) or 'not set'}, not {value}"
        checks.append(Check(f"{key} is {value}") if stored.get(key) == value else Check(wrong, _remedy()))
    return checks if machine.is_mac else checks + dll_checks(machine) + store_checks(machine)


def dll_checks(machine: Machine) -> list[Check]:
    """The add-in looks beside python.exe and one folder up."""
    name = f"xlwings64-{metadata.version('xlwings')}.dll"
    found = [folder / name for folder in machine.python.parents[:2] if (folder / name).exists()]
    remedy = _remedy("pysolver install, from a virtual environment as the README makes it")
    return [Check(str(found[0])) if found else Check(f"xlwings' DLL is not beside {machine.python}", remedy)]


def store_checks(machine: Machine) -> list[Check]:
    """Excel cannot reach the COM server if either program comes from the Microsoft Store."""
    checks = []
    if any(STORE_FOLDER in str(path).casefold() for path in (machine.python, sys.base_prefix)):
        remedy = "Install pysolver from its zip, or with a Python from python.org."
        checks.append(Check("This Python is from the Microsoft Store, so Excel cannot reach it", remedy))
    if (machine.home / STORE_OFFICE).is_dir():
        remedy = "If the ribbon's buttons fail, remove that Office and install the one from office.com."
        checks.append(Check("Office from the Microsoft Store is installed, and cannot reach Python", remedy))
    return checks


def examine() -> list[Check]:
    try:
        machine = this_machine()
    except PysolverError as error:
        return [*python_checks(), Check(str(error))]
    return python_checks() + excel_checks(machine)


def verdict(checks: list[Check]) -> str:
    """Word the checks for a message box: the problems if there are any, and otherwise the versions."""
    problems = [check for check in checks if check.remedy]
    if not problems:
        return "\n".join(["All is well.", *(check.text for check in checks[:3])])
    return "\n".join([*dict.fromkeys(check.remedy for check in problems), "", *(check.text for check in problems)])
