"""Builds the Windows zip, and runs pytest on its Python under Wine. The tests that run there are in inside/."""

import os
import re
import shutil
import warnings
import zipfile
from importlib import metadata

import pytest

from addin import windows_zip
from tests.helpers import ROOT
from tests.wine.prefix import USER, Prefix, is_available

pytestmark = pytest.mark.wine
TEST_TOOLS = ("pytest", "iniconfig", "packaging", "pluggy", "pygments", "openpyxl", "et_xmlfile")
TEST_TOOLS += ("pyopenvba", "pyvbaanalysis", "defusedxml")
STOP_IF_HUNG = ("-o", "faulthandler_timeout=240", "-o", "faulthandler_exit_on_timeout=true")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    if not is_available():
        assert not os.environ.get("PYSOLVER_REQUIRE_WINE"), "Wine and MinGW's linker are missing"
        pytest.skip("needs wine, wine64 and binutils-mingw-w64-x86-64")
    return windows_zip.build(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def run_inside(archive, tmp_path_factory):
    """The zip is unpacked for the user. A second copy of its Python, with pytest, stands for the user and for Excel."""
    prefix = Prefix(tmp_path_factory.mktemp("wine"))
    unpacked = prefix.drive / "users" / USER / "Téléchargés (1) & more"
    tester = prefix.drive / "tester"
    shutil.unpack_archive(archive, unpacked)
    shutil.copytree(unpacked / "program", tester)
    (tester / "Uninstall.cmd").unlink()
    pins = [f"{name}=={metadata.version(name)}" for name in TEST_TOOLS]
    windows_zip.install_for_windows(tester / "Lib/site-packages", "colorama", *pins)
    # Wine 8 aborts in CopyFile2, which only the tests' own copying uses.
    (tester / "Lib/site-packages/wine.pth").write_text("import _winapi; del _winapi.CopyFile2")

    def run(*arguments, may_hang=True):
        options = ("-q", "-p", "no:cacheprovider", "--tb=short", "-W", "ignore", *STOP_IF_HUNG)
        status, output = prefix.run(tester / "python.exe", "-X", "utf8", "-m", "pytest", *options, *arguments, cwd=ROOT)
        print(output)
        if may_hang and "Timeout (" in output:
            # A rare hang under Wine, whose cause is not known. Its stacks are printed above, and a second one fails.
            warnings.warn("The tests under Wine hung, and were run again.", stacklevel=1)
            prefix.restart()
            return run(*arguments, may_hang=False)
        assert status == 0
        assert re.search(r"\b\d+ passed", output)
        return None

    yield run
    prefix.stop()


def test_the_zip_holds_every_licence_and_nothing_of_xlwings_licensed_part(archive):
    names = zipfile.ZipFile(archive).namelist()
    assert {name.partition("/")[0] for name in names} == {"Install.cmd", "Manual.html", "program"}
    assert [name for name in names if re.search("xlwings/pro|xlwingslib|LICENSE_PRO", name)] == []
    contents = zipfile.ZipFile(archive).read("program/Licences/Contents.txt").decode().lower().replace("_", "-")
    pinned = re.findall(r"^([\w-]+)==(\S+)", (windows_zip.SOURCES / "wheels.txt").read_text(), re.MULTILINE)
    assert len(pinned) > 10
    assert all(f"{name} {version}:" in contents for name, version in pinned)
    assert {"program/Licences/xlwings/LICENSE.txt", "program/Licences/Python/LICENSE.txt"} < set(names)


def test_the_command_line(run_inside):
    files = "tests/commands/test_commands.py", "tests/water/test_published_cases.py", "tests/wine/inside/check_files.py"
    run_inside("-k", "not cbc", *files)  # The zip holds no CBC.


def test_the_ribbon_and_the_worksheet_functions(run_inside):
    run_inside("-s", "tests/wine/inside/check_ribbon.py", "tests/wine/inside/check_functions.py")


def test_every_control(run_inside):
    run_inside("tests/wine/inside/check_controls.py")


def test_the_installer(run_inside):
    run_inside("tests/wine/inside/check_installer.py")
