"""What the Windows zip's Install.cmd and Uninstall.cmd run.

Each installation gets a folder of its own, and Excel is pointed at it only once it has solved a case. So a failure at
any step leaves the older one working.
"""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import time
from importlib import metadata
from pathlib import Path

from pysolver.errors import PysolverError
from pysolver.excel import blocked

KEPT = "Whatever was installed before is unchanged."


def _home() -> Path:
    return Path(os.environ["LOCALAPPDATA"], "Programs", "pysolver")


def _start_menu() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/pysolver")


def _refuse_while_excel_runs() -> None:
    if sys.platform == "win32" and ctypes.windll.user32.FindWindowW("XLMAIN", None):
        raise PysolverError(
            "Excel is open. Save your work, close every Excel window, and try again.\n"
            "If you see no Excel window, restart the computer first."
        )


def _shortcut(target: Path) -> bytes:
    import pythoncom
    from win32com.shell import shell

    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.SetPath(str(target))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "new.lnk")
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(path), False)
        return path.read_bytes()


def _activate() -> None:
    """Prove that the new copy of Python works, and then point Excel and the Start menu at it."""
    from pysolver.excel import doctor, install, ribbon  # noqa: F401  # Part of the proof, so a failure is reported.

    machine = install.this_machine()
    if problems := [check.text for check in (*doctor.python_checks(), *doctor.dll_checks(machine)) if check.remedy]:
        raise PysolverError("; ".join(problems))
    targets = {
        "pysolver doctor": machine.python.with_name("Doctor.cmd"),
        "pysolver manual": machine.settings_file.with_name(install.MANUAL),
        "Uninstall pysolver": machine.python.with_name("Uninstall.cmd"),
    }
    install.install(machine, {_start_menu() / f"{name}.lnk": _shortcut(path) for name, path in targets.items()})


def _install() -> None:
    """Install the program from the unpacked zip."""
    _refuse_while_excel_runs()
    print("Installing pysolver. This takes a minute.", flush=True)
    new = _home() / f"{metadata.version('pysolver')}-{time.time_ns():x}"
    try:
        # Contents only: copying a file's properties would bring Windows' mark of a download with it.
        shutil.copytree(Path(sys.executable).parent, new, copy_function=shutil.copyfile)
        trial = subprocess.run(
            [new / "python.exe", "-X", "utf8", "-m", "pysolver.excel.bundle", "activate"], capture_output=True
        )
        said = trial.stderr.decode(errors="replace").strip()
        advice = blocked.ADVICE if blocked.is_blocked(said) else "Unpack the zip again, and retry."
        failure = "\n".join([advice, *said.splitlines()[-1:]]) if trial.returncode else ""
    except OSError as error:
        advice = blocked.ADVICE if blocked.is_blocked(error) else "Check that the disk has room."
        failure = f"{advice}\n{str(error)[:300]}"
    if failure:
        shutil.rmtree(new, ignore_errors=True)
        raise PysolverError(f"pysolver could not be installed. {KEPT}\n{failure}")
    for old in set(_home().iterdir()) - {new}:
        shutil.rmtree(old, ignore_errors=True)
    print("Installed. Start Excel, and look for the Water Allocation tab. You can delete this folder and the zip.")


def _uninstall() -> None:
    """Take the add-in out of Excel.

    Uninstall.cmd then removes the program's folder, which Python cannot do while it runs from there.
    """
    from pysolver.excel import install

    _refuse_while_excel_runs()
    install.uninstall(install.this_machine())
    shutil.rmtree(_start_menu(), ignore_errors=True)
    print("pysolver is removed. Your workbooks are untouched.")


if __name__ == "__main__":
    try:
        {"install": _install, "activate": _activate, "uninstall": _uninstall}[sys.argv[1]]()
    except PysolverError as refused:
        sys.exit(str(refused))
