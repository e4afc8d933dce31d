"""Installing for Windows and Mac, into temporary homes with spaces and accents."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import lxml.html
import pytest

import pysolver
from addin import manual
from pysolver.errors import PysolverError
from pysolver.excel import doctor, install
from pysolver.excel.install import Machine
from tests.helpers import ROOT


@pytest.fixture
def home(tmp_path):
    return tmp_path / "Zoë d'Été"


@pytest.fixture
def windows(home):
    python = home / "my env" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    (python.parents[1] / "xlwings64-0.37.8.dll").touch()
    return Machine(home, python, home / "AppData" / "Roaming", "cp1252")


@pytest.fixture
def mac(home):
    python = home / "my env" / "python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\necho "started with $@"\n')
    python.chmod(0o755)
    return Machine(home, python)


def files(home):
    return {path for path in home.rglob("*") if path.is_file()}


def problems(machine):
    return [check.text for check in doctor.excel_checks(machine) if check.remedy]


def test_windows(windows, home):
    install.install(windows)
    add_in = home / "AppData/Roaming/Microsoft/Excel/XLSTART/pysolver.xlam"
    assert add_in.read_bytes() == (ROOT / "pysolver/data/pysolver.xlam").read_bytes()
    assert (
        (home / ".pysolver/pysolver.conf")
        .read_bytes()
        .startswith(f'"INTERPRETER_WIN","{windows.python}"\r\n'.encode("cp1252"))
    )
    named_in_vba = re.findall(r'OpenTemplate[ (]"(.+?)"', (ROOT / "addin/Ribbon.bas").read_text())
    water, district, empty, program = (home / ".pysolver" / name for name in named_in_vba)
    assert [type(pysolver.read(source)) for source in (water, district, program)] == [
        *[pysolver.Case] * 2,
        pysolver.Program,
    ]
    with pytest.raises(pysolver.InputError, match="step 2"):
        pysolver.read(empty)


def test_a_home_that_the_code_page_cannot_spell(tmp_path, monkeypatch):
    machine = Machine(tmp_path / "نیما", tmp_path / "نیما" / "python.exe", tmp_path, "cp1252")
    with pytest.raises(PysolverError, match="non-Unicode programs"):
        install.install(machine)
    monkeypatch.setattr(install, "_short_path", lambda path: "C:\\8D31~1\\python.exe")
    install.install(machine)
    assert install.stored_settings(machine)["INTERPRETER_WIN"] == "C:\\8D31~1\\python.exe"


def test_a_failed_upgrade_leaves_every_file_as_it_was(windows, home):
    install.install(windows)
    windows.add_in.write_bytes(b"the older add-in")
    before = {path: path.read_bytes() for path in files(home)}
    (home / "blocked").mkdir()
    with pytest.raises(PysolverError, match="Nothing was changed"):
        install.install(windows, {home / "new": b"", home / "blocked": b""})
    assert {path: path.read_bytes() for path in files(home)} == before


def test_help_has_a_manual_whose_links_all_lead_somewhere(windows, home):
    install.install(windows)
    assert "<h1" in (home / ".pysolver/Manual.html").read_text(encoding="utf-8")
    page = lxml.html.fromstring(manual.manual())
    assert {link[1:] for link in page.xpath("//@href")} <= set(page.xpath("//@id"))
    assert {path.stem for path in (ROOT / "docs").glob("*.md")} < set(page.xpath("//section/@id"))
    assert {source[:15] for source in page.xpath("//@src")} == {"data:image/png;"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_on_a_mac_the_unquoted_shell_command_starts_our_python(mac, home):
    install.install(mac)
    script = (home / "Library/Application Scripts/com.microsoft.Excel/xlwings-0.37.8.applescript").read_text()
    assert 'set ShellCommand to PythonInterpreter & " -B' in script
    settings = (home / "Library/Containers/com.microsoft.Excel/Data/pysolver.conf").read_text(encoding="ascii")
    interpreter = re.match(r'"INTERPRETER_MAC","(.+)"', settings)[1]
    run = subprocess.run(
        ["sh", "-c", f"{interpreter} -B"], env=os.environ | {"HOME": str(home)}, capture_output=True, text=True
    )
    assert run.stdout == "started with -B\n"
    assert list(home.glob("Library/Group Containers/*/User Content.localized/Startup.localized/Excel/pysolver.xlam"))
    assert install.wanted_settings(replace(mac, python=Path("/opt/env/python")))["INTERPRETER_MAC"] == "/opt/env/python"


@pytest.mark.parametrize("system", ["windows", "mac"])
def test_doctor_upgrade_and_uninstall(request, home, system):
    machine = request.getfixturevalue(system)
    before = files(home)
    assert any("pysolver.xlam is missing" in text for text in problems(machine))
    install.install(machine)
    assert problems(machine) == []
    machine.add_in.write_bytes(b"old")
    machine.settings_file.write_bytes(machine.settings_file.read_bytes() + b'"SHOW CONSOLE","True"\n')
    assert problems(machine) == [f"{machine.add_in} is from another version"]
    install.install(machine)
    assert (problems(machine), install.stored_settings(machine)["SHOW CONSOLE"]) == ([], "True")
    assert (install.uninstall(machine), install.uninstall(machine), files(home)) == (True, False, before)


def test_another_add_ins_applescript_is_left(mac):
    script = install.applescript_path(mac)
    script.parent.mkdir(parents=True)
    script.touch()
    install.install(mac)
    install.uninstall(mac)
    assert script.exists()


def test_the_commands(cli, windows, monkeypatch):
    monkeypatch.setattr(install, "this_machine", lambda: windows)
    monkeypatch.setattr(doctor, "this_machine", lambda: windows)
    assert (cli("doctor").status, cli("install").status, cli("doctor").status) == (1, 0, 0)
    (windows.python.parents[1] / "xlwings64-0.37.8.dll").unlink()
    assert "DLL is not beside" in cli("doctor").out
    assert (cli("uninstall").status, windows.add_in.exists()) == (0, False)


def test_each_system_finds_its_folders(monkeypatch, home):
    monkeypatch.setattr(Path, "home", lambda: home)
    monkeypatch.setenv("APPDATA", str(home / "Roaming"))
    monkeypatch.setattr(sys, "platform", "win32")
    assert install.this_machine().add_in.is_relative_to(home / "Roaming")
    monkeypatch.setattr(sys, "platform", "darwin")
    assert install.this_machine().add_in.is_relative_to(home / "Library")
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(PysolverError, match="Windows and Mac only"):
        install.this_machine()


def test_a_blocked_library_gets_advice_and_no_traceback(tmp_path):
    (tmp_path / "highspy.py").write_text("raise ImportError('DLL load failed while importing _core: Bloqué')")
    command = [sys.executable, "-m", "pysolver", "doctor"]
    run = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
    assert (run.returncode, "tick Unblock" in run.stderr, "Traceback" in run.stderr) == (1, True, False)


def test_the_installer_starts_without_any_compiled_library():
    """So it can still speak where Windows blocks them."""
    probe = "import sys, pysolver.excel.bundle; print({'numpy', 'lxml', 'highspy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


def test_doctor_names_programs_from_the_microsoft_store(windows, home, monkeypatch):
    install.install(windows)
    monkeypatch.setattr(sys, "base_prefix", "C:\\Program Files\\WindowsApps\\PythonSoftwareFoundation.Python.3.11")
    (home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    assert [text.partition(" from the Microsoft Store")[0] for text in problems(windows)] == [
        "This Python is",
        "Office",
    ]


def test_installing_again_clears_a_damaged_cache(windows, home):
    (damaged := home / ".pysolver/gen_py/3.13/dicts.dat").parent.mkdir(parents=True)
    damaged.write_bytes(b"half a pickle")
    install.install(windows)
    assert not damaged.exists()
