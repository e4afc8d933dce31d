"""The zip from the first double-click to the last. Each step needs the one before, so they are one test."""

import os
import shutil
from pathlib import Path

import pytest
import pythoncom
from win32com.shell import shell

from tests.helpers import row_of
from tests.wine.inside.desktop import ADD_IN, UNPACKED, Desktop, double_click

PROGRAMS = Path(os.environ["LOCALAPPDATA"], "Programs", "pysolver")
START_MENU = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/pysolver")
SETTINGS = Path.home() / ".pysolver"


def target(entry):
    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.QueryInterface(pythoncom.IID_IPersistFile).Load(str(START_MENU / f"{entry}.lnk"))
    # Under Wine a saved shortcut comes back in the code page.
    return Path(
        link.GetPath(shell.SLGP_RAWPATH)[0].replace(
            Path.home().name.encode("mbcs", "replace").decode("mbcs"), Path.home().name
        )
    )


def installed():
    paths = (ADD_IN, *SETTINGS.iterdir(), *START_MENU.iterdir())
    return {path: path.read_bytes() for path in paths if path.is_file()}


def assert_works():
    excel = Desktop()
    assert excel.click("NewWater") == excel.click("Solve") == []
    assert row_of(excel.sheet("Summary").rows(), "Benefit")[1] == pytest.approx(2739.258e6, rel=1e-5)
    assert excel.run("FUZZY_CUT", "(20, 24, 2, 4)", 0.75, "linear", "low") == 19.5
    assert Path(excel.in_server("__import__('sys').executable")).parent.parent.samefile(PROGRAMS)
    return excel


def test_install_use_upgrade_and_uninstall(tmp_path):
    assert " " in Path.home().name
    assert not Path.home().name.isascii()
    status, text = double_click(shutil.copyfile(UNPACKED / "Install.cmd", tmp_path / "Install.cmd"))
    assert (status, "Extract All" in text) == (1, True)

    status, text = double_click(UNPACKED / "Install.cmd")
    assert (status, "Installed." in text) == (0, True), text
    (first,) = PROGRAMS.iterdir()
    assert "<h1" in target("pysolver manual").read_text(encoding="utf-8")
    status, text = double_click(target("pysolver doctor"))
    assert (status, "PROBLEM" in text, "pysolver.xlam" in text) == (0, False, True)

    excel = assert_works()
    before = installed()
    for script in (UNPACKED / "Install.cmd", target("Uninstall pysolver")):
        status, text = double_click(script)
        assert (status, "Excel is open" in text) == (1, True)
    (SETTINGS / "Manual.html").write_text("")
    assert "double-click Install.cmd" in excel.click("Doctor")[0]
    (SETTINGS / "Manual.html").write_bytes(before[SETTINGS / "Manual.html"])
    excel.quit()

    solver = UNPACKED / "program/Lib/site-packages/highspy"
    solver.rename(solver.with_name("lost"))
    status, text = double_click(UNPACKED / "Install.cmd")
    solver.with_name("lost").rename(solver)
    assert (status, "could not be installed" in text, "Traceback" in text) == (1, True, False), text
    assert (list(PROGRAMS.iterdir()), installed()) == ([first], before)
    assert_works().quit()

    ADD_IN.write_bytes(b"an older add-in")
    assert double_click(UNPACKED / "Install.cmd")[0] == 0
    assert target("pysolver doctor").parent != first
    assert not (first / "Lib").exists()
    assert_works().quit()

    status, text = double_click(target("Uninstall pysolver"))
    assert (status, "is removed" in text) == (0, True)
    assert [path for path in (ADD_IN, SETTINGS, START_MENU) if path.exists()] == []
    # Wine's cmd holds the running script open, so its folder stays behind, empty.
    assert [path for path in PROGRAMS.rglob("*") if path.is_file()] == []
