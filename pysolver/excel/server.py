"""The Python that Excel on Windows starts at the first click or function, and keeps until it ends."""

import ctypes
import os
import sys
import uuid
from pathlib import Path

# By Windows' KNOWNFOLDERID.
FOLDERS = {
    "USERPROFILE": "5E6C858F-0E22-4760-9AFE-EA3317B67173",
    "APPDATA": "3EB685DB-65F9-4CF6-A03A-E3EF65729F3D",
    "LOCALAPPDATA": "F1B32785-6FBA-4FCF-9D55-7B8E7F157091",
}


def _known_folder(identity: str) -> str:
    found = ctypes.c_wchar_p()
    if sys.platform == "win32":
        ctypes.windll.shell32.SHGetKnownFolderPath(uuid.UUID(identity).bytes_le, 0, None, ctypes.byref(found))
    return found.value or ""


def mend_folder_names() -> None:
    """Restore the folder names in the environment.

    xlwings' DLL hands over the environment in the code page, which may not be able to spell the user's name.
    """
    folders = {name: folder for name, identity in FOLDERS.items() if (folder := _known_folder(identity))}
    if local := folders.get("LOCALAPPDATA"):
        folders |= dict.fromkeys(("TEMP", "TMP"), str(Path(local, "Temp")))
    for name, folder in folders.items():
        if not (os.environ.get(name) and Path(os.environ[name]).is_dir()):
            os.environ[name] = folder


if __name__ == "__main__":
    mend_folder_names()  # First: with the names spoilt, the import itself fails.
    from pysolver.excel.safe_xlwings import xw

    xw.serve(sys.argv[1])
