"""Putting the add-in where Excel loads it, and telling its VBA which Python to start."""

import csv
import ctypes
import os
import re
import shlex
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from pysolver.errors import FileError, PysolverError
from pysolver.excel import com_cache
from pysolver.template.build import TEMPLATES, packaged
from pysolver.writing.files import make_folder, write_bytes

ADD_IN = "pysolver.xlam"
# New and Help open these, by name, from the folder of the settings file.
MANUAL = "Manual.html"
DOCUMENTS = {
    "Water allocation.xlsm": TEMPLATES["water"],
    "Irrigation district.xlsm": TEMPLATES["district"],
    "Empty district.xlsm": TEMPLATES["empty"],
    "Fuzzy program.xlsm": TEMPLATES["program"],
    MANUAL: "manual.html",
}
MAC_CONTAINER = "Library/Containers/com.microsoft.Excel/Data"
MAC_STARTUP = "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
MAC_SCRIPTS = "Library/Application Scripts/com.microsoft.Excel"
MAC_LAUNCHER = "pysolver-python.sh"
MAC_LOG = "pysolver.log"
OWNS_SCRIPT = "PYSOLVER_COPIED_APPLESCRIPT"


@dataclass(frozen=True)
class Machine:
    """Where Excel and our settings are on one computer.

    `app_data` is Windows' roaming folder, and None on a Mac. VBA reads its settings in the system's `code_page`.
    """

    home: Path
    python: Path
    app_data: Path | None = None
    code_page: str = "ascii"

    @property
    def is_mac(self) -> bool:
        return self.app_data is None

    @property
    def add_in(self) -> Path:
        return (self.app_data / "Microsoft/Excel/XLSTART" if self.app_data else self.home / MAC_STARTUP) / ADD_IN

    @property
    def settings_file(self) -> Path:
        return self.home / (MAC_CONTAINER if self.is_mac else ".pysolver") / "pysolver.conf"


def this_machine() -> Machine:
    home = Path.home()
    python = Path(sys.executable)
    if sys.platform == "win32":
        return Machine(home, python, Path(os.environ.get("APPDATA") or home / "AppData/Roaming"), "mbcs")
    if sys.platform == "darwin":
        return Machine(home, python)
    raise PysolverError("Excel add-ins run on Windows and Mac only. Every other pysolver command works here.")


def is_bundled() -> bool:
    """Whether this is the Python from the Windows zip, whose user has no terminal."""
    return Path(sys.executable).with_name("Uninstall.cmd").exists()


def _applescript() -> Path:
    """Find xlwings' AppleScript without importing xlwings, which is slow."""
    xlwings = metadata.distribution("xlwings")
    return Path(str(xlwings.locate_file(f"xlwings/xlwings-{xlwings.version}.applescript")))


def applescript_path(machine: Machine) -> Path:
    return machine.home / MAC_SCRIPTS / _applescript().name


def _needs_launcher(machine: Machine) -> bool:
    """Whether Python must be started through a script of ours.

    xlwings' AppleScript puts the interpreter into a shell command unquoted.
    """
    return machine.is_mac and not re.fullmatch(r"[\w./+-]+", str(machine.python), re.ASCII)


def _interpreter(machine: Machine) -> str:
    if _needs_launcher(machine):
        return f"/bin/sh ~/{MAC_CONTAINER}/{MAC_LAUNCHER}"  # The shell does not split what ~ stands for.
    for form in (str(machine.python), _short_path(machine.python)):
        with suppress(UnicodeError):
            if form.encode(machine.code_page).decode(machine.code_page) == form:
                return form
    raise PysolverError(
        f"Excel's macros cannot spell {machine.python}. In Windows' Region settings, set the language for non-Unicode "
        "programs to the one that this name is written in. Or install pysolver in a folder with a plain name."
    )


def _short_path(path: Path) -> str:
    """Give a path in its plain, short form.

    Windows keeps a second, plain name for each folder, unless that has been switched off.
    """
    name = ctypes.create_unicode_buffer(1024)
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetShortPathNameW(str(path), name, len(name))
    return name.value or str(path)


def wanted_settings(machine: Machine) -> dict[str, str]:
    return {"INTERPRETER_MAC" if machine.is_mac else "INTERPRETER_WIN": _interpreter(machine)}


def wanted_files(machine: Machine) -> dict[Path, bytes]:
    folder = machine.settings_file.parent
    files = {machine.add_in: packaged(ADD_IN)} | {folder / name: packaged(source) for name, source in DOCUMENTS.items()}
    if _needs_launcher(machine):
        files[folder / MAC_LAUNCHER] = f'exec {shlex.quote(str(machine.python))} "$@"\n'.encode()
    if machine.is_mac:
        files[applescript_path(machine)] = _applescript().read_bytes()
    return files


def stored_settings(machine: Machine) -> dict[str, str]:
    if not machine.settings_file.exists():
        return {}
    lines = machine.settings_file.read_bytes().decode(machine.code_page, "replace").splitlines()
    return {row[0].upper(): row[1] for row in csv.reader(lines) if len(row) == 2}


def _write_all_or_none(files: Mapping[Path, bytes]) -> None:
    earlier: dict[Path, bytes | None] = {}
    for path, content in files.items():
        try:
            make_folder(path.parent)
            old = path.read_bytes() if path.exists() else None
            write_bytes(path, content)
            earlier[path] = old
        except (FileError, OSError) as error:
            for written, old in earlier.items():
                if old is None:
                    written.unlink()
                else:
                    write_bytes(written, old)
            raise FileError(f"Cannot write {path}. Nothing was changed. Close Excel, then install again.") from error


def install(machine: Machine, more_files: Mapping[Path, bytes] | None = None) -> None:
    """Put the add-in and its settings where Excel finds them.

    Settings that the user added, such as SHOW CONSOLE, are kept.
    """
    settings = stored_settings(machine) | wanted_settings(machine)
    if machine.is_mac and not applescript_path(machine).exists():
        settings[OWNS_SCRIPT] = "true"
    ending = "\n" if machine.is_mac else "\r\n"
    text = "".join(f'"{key}","{value}"{ending}' for key, value in settings.items())
    files = wanted_files(machine) | dict(more_files or {})
    _write_all_or_none(files | {machine.settings_file: text.encode(machine.code_page, "replace")})
    com_cache.clear(machine.home)


def uninstall(machine: Machine) -> bool:
    """Whether there was anything to remove. An AppleScript that was there before us may serve other add-ins."""
    folder = machine.settings_file.parent
    paths = [machine.add_in, *(folder / name for name in (*DOCUMENTS, MAC_LAUNCHER, MAC_LOG))]
    if OWNS_SCRIPT in stored_settings(machine):
        paths.append(applescript_path(machine))
    paths.append(machine.settings_file)
    present = [path for path in paths if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise FileError(f"Cannot remove {path}. Close Excel, then uninstall again.") from error
    if not machine.is_mac:
        com_cache.clear(machine.home)
        with suppress(OSError):
            folder.rmdir()
    return bool(present)
