"""The Python that Excel on Windows starts at the first click or function, and keeps until it ends."""

import os
import sys
from pathlib import Path

from pysolver.excel.safe_xlwings import xw


def mend_folder_names() -> None:
    """xlwings' DLL hands over the environment in the code page, which may not be able to spell the user's name."""
    from win32com.shell import shell

    profile, roaming, local = (
        shell.SHGetKnownFolderPath(folder)
        for folder in (shell.FOLDERID_Profile, shell.FOLDERID_RoamingAppData, shell.FOLDERID_LocalAppData)
    )
    folders = {"USERPROFILE": profile, "APPDATA": roaming, "LOCALAPPDATA": local}
    for name, folder in (folders | dict.fromkeys(("TEMP", "TMP"), str(Path(local, "Temp")))).items():
        if not os.path.isdir(os.environ.get(name, "")):  # noqa: PTH112  # Path would take "" for the current folder.
            os.environ[name] = folder


if __name__ == "__main__":
    mend_folder_names()
    xw.serve(sys.argv[1])
