"""What only Windows does to a file."""

import os
import subprocess
import sys
from pathlib import Path

import win32con
import win32file


def test_a_workbook_that_is_held_open_is_called_that_and_left_alone(cli, template):
    before = template.read_bytes()
    handle = win32file.CreateFile(str(template), win32con.GENERIC_READ, 0, None, win32con.OPEN_EXISTING, 0, None)
    result = cli("solve", template)
    handle.Close()
    assert (result.status, "open in Excel" in result.err, template.read_bytes()) == (2, True, before)


def test_the_server_finds_a_home_that_reached_it_as_question_marks():
    spoilt = {name: os.environ[name].replace(Path.home().name, "???") for name in ("USERPROFILE", "APPDATA")}
    probe = "from pysolver.excel import install, server; server.mend_folder_names(); its = install.this_machine()"
    command = [sys.executable, "-X", "utf8", "-c", f"{probe}; print(its.home, its.app_data, sep='|')"]
    said = subprocess.check_output(command, env=os.environ | spoilt, encoding="utf-8")
    assert said.strip().split("|") == [os.environ[name] for name in spoilt] != list(spoilt.values())
