"""What only Windows does to a file."""

import win32con
import win32file


def test_a_workbook_that_is_held_open_is_called_that_and_left_alone(cli, template):
    before = template.read_bytes()
    handle = win32file.CreateFile(str(template), win32con.GENERIC_READ, 0, None, win32con.OPEN_EXISTING, 0, None)
    result = cli("solve", template)
    handle.Close()
    assert (result.status, "open in Excel" in result.err, template.read_bytes()) == (2, True, before)
