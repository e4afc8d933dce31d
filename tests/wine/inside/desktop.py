"""A Windows user's desktop: double-clicks, and a stand-in Excel that runs the installed add-in on xlwings' real DLL."""

import ctypes
import os
import shutil
import subprocess
import tempfile
import threading
import uuid
from functools import cache
from pathlib import Path

import pythoncom
import win32con
import win32gui
import win32process

from tests.excel.macros import Excel
from tests.wine.inside.com import TRAFFIC, ComObject
from tests.wine.inside.type_library import type_infos

UNPACKED = Path.home() / "Téléchargés (1) & more"
ADD_IN = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART/pysolver.xlam")
STOP_SERVER = -1
MESSAGE_TEXT = 0xFFFF


def double_click(script):
    """The exit status and the text. A key is pressed at the end."""
    with tempfile.NamedTemporaryFile(delete=False) as log:  # A pipe would be held open by Wine's desktop.
        run = subprocess.run(f'cmd /c ""{script}""', input=b"\r\n", stdout=log, stderr=log, timeout=200)
    return run.returncode, Path(log.name).read_bytes().decode(errors="replace")


@cache
def _loaded(dll):
    """A copy, since this process outlives its Excel and would keep the file locked."""
    return ctypes.WinDLL(str(shutil.copyfile(dll, Path(tempfile.mkdtemp(), dll.name))))


class Windows:
    """What the VBA reaches outside itself. All of it is real."""

    def __init__(self):
        self.servers, self.session = set(), uuid.uuid4().hex  # The DLL outlives this Excel, as it would not a real one.

    def create(self, name):
        return ComObject(pythoncom.CoCreateInstance(name, None, pythoncom.CLSCTX_ALL, pythoncom.IID_IDispatch))

    def LoadLibraryA(self, library, path):
        path = Path(path.encode("mbcs", "replace").decode("mbcs"))
        return int(path.exists() and bool(_loaded(path)))

    def XLPyDLLActivateAuto(self, library, command, mode):
        self.servers.add((library, command))
        command += f" {self.session}"
        variant = (ctypes.c_uint64 * 3)()
        # By its bare name, as a Declare finds the DLL: so it must have been loaded already.
        status = ctypes.WinDLL(library).XLPyDLLActivateAuto(variant, command.encode("mbcs", "replace"), mode)
        result = ctypes.wstring_at(variant[1]) if status else None
        if not status and variant[1]:
            result = ComObject(pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch))
        self.Result = lambda: result
        return status


class Desktop(Excel):
    def __init__(self):
        type_infos()
        self.windows = Windows()
        super().__init__(ADD_IN, self.windows)
        window_class = win32gui.WNDCLASS()
        window_class.lpszClassName = "XLMAIN"
        window_class.lpfnWndProc = {}
        self.atom = win32gui.RegisterClass(window_class)
        self.window = win32gui.CreateWindow("XLMAIN", "Excel", 0, 0, 0, 9, 9, 0, 0, 0, None)
        vars(self.application)["Hwnd"] = self.window

    def click(self, button, answer=win32con.IDYES):
        """Every message that the user was shown, by VBA or by Python."""
        TRAFFIC.calls.clear()
        shown = []
        done = threading.Event()

        def attend():
            while not done.wait(0.05):
                box = ctypes.windll.user32.FindWindowW("#32770", "Water Allocation")
                if box and win32gui.IsWindowVisible(box):
                    text = ctypes.create_unicode_buffer(2000)
                    ctypes.windll.user32.GetDlgItemTextW(box, MESSAGE_TEXT, text, len(text))
                    shown.append(text.value)
                    asks = ctypes.windll.user32.GetDlgItem(box, answer)
                    # A box that is still being set up can miss a click.
                    while win32gui.IsWindow(box) and not done.is_set():
                        ctypes.windll.user32.PostMessageW(
                            box, win32con.WM_COMMAND, answer if asks else win32con.IDOK, 0
                        )
                        done.wait(0.1)

        user = threading.Thread(target=attend, daemon=True)
        user.start()
        try:
            from_vba = self.press(button)
        finally:
            done.set()
            user.join()
        faults = TRAFFIC.faults
        TRAFFIC.faults = []
        assert not faults, faults[0]
        return shown + from_vba

    def in_server(self, expression):
        server = self.windows.Result()
        return server.vba_get("Str", [server.vba_get("Eval", [expression])])

    def server_id(self):
        return int(self.in_server("__import__('os').getpid()"))

    def quit(self):
        for server in list(self.windows.servers):
            self.windows.XLPyDLLActivateAuto(*server, STOP_SERVER)
        win32gui.DestroyWindow(self.window)
        win32gui.UnregisterClass(self.atom, None)


def running_programs():
    return set(win32process.EnumProcesses())
