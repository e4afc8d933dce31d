"""A Windows of our own under Wine. Its user's name has spaces, accents, and letters that the code page lacks."""

import os
import shutil
import subprocess
from contextlib import suppress

USER = "Zoë d'Été نیک"
# A COM call wakes three processes in turn, which is four times quicker on one core.
ONE_CORE = ("taskset", "-c", str(max(getattr(os, "sched_getaffinity", lambda pid: [0])(0))))
TOOLS = ("taskset", "wine", "wineserver", "x86_64-w64-mingw32-ld")
# wbemprox: Python's platform module aborts in Wine 8's WMI. mountmgr: it adds 5 ms to each file that is opened.
# The rest would open windows or write outside the prefix.
DISABLED = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,wbemprox,mountmgr.sys=d"
# Wine 8 lacks this DLL, which PuLP 4 needs for one call.
FORWARDER = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def is_available():
    return all(map(shutil.which, TOOLS))


class Prefix:
    def __init__(self, folder):
        self.folder = folder
        self.drive = folder / "prefix" / "drive_c"
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "USER": USER,
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(self.drive.parent),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": DISABLED,
        }
        self.drive.parent.mkdir()
        self._quietly("wineserver", "-p")
        self._quietly("wine", "wineboot", "-i")
        self._quietly("wine", "winecfg", "-v", "win10")
        self._quietly("wine", "reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
        (folder / "b.def").write_text(FORWARDER)
        dll = self.drive / "windows/system32/bcryptprimitives.dll"
        self._quietly("x86_64-w64-mingw32-as", os.devnull, "-o", "b.o")
        self._quietly("x86_64-w64-mingw32-ld", "--shared", "-e", "0", "-o", dll, "b.o", "b.def")
        self.restart()  # The desktop that is running chose its driver before the setting was made.

    def restart(self):
        self.stop()
        self._quietly("wineserver", "-p")
        self._quietly("wine", "wineboot")

    def _quietly(self, *command):
        """Wine's daemons keep any pipe that they are started with, and its reader then hangs."""
        nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run([*ONE_CORE, *command], env=self.environment, cwd=self.folder, check=True, timeout=300, **nowhere)

    def run(self, *command, cwd):
        """Through cat into a file: Python cannot start with a Linux file as its output, and a daemon may outlive it."""
        log = self.folder / "output.txt"
        with log.open("wb") as file, subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=file) as cat:
            streams = {"stdin": subprocess.DEVNULL, "stdout": cat.stdin, "stderr": cat.stdin}
            wine = [*ONE_CORE, "wine", *command]
            status = subprocess.run(wine, env=self.environment, cwd=cwd, timeout=900, **streams)
            cat.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                cat.wait(2)
            cat.kill()
        return status.returncode, log.read_text(errors="replace")

    def stop(self):
        self._quietly("wineserver", "-k")
        self._quietly("wineserver", "-w")
