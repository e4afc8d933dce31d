"""Finding the calling book, Esc, and one click at a time."""

import ctypes
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from pysolver.errors import PysolverError
from pysolver.excel import ribbon, session
from pysolver.excel.beside import free_path
from pysolver.solving.running.work import StoppedError, Work
from pysolver.water.methods.three_methods import solve_case
from tests.helpers import read, tiny

NAME = "plan h=0.5 ن.xlsm"


@pytest.mark.parametrize("given", [NAME, "hex:" + NAME.encode("utf-16-be").hex()])
def test_the_book_is_found_by_its_whole_name(monkeypatch, given):
    monkeypatch.setattr(sys, "argv", ["-c", f"--wb={given}", "--from_xl=1"])
    monkeypatch.setattr(session.xw, "apps", SimpleNamespace(active=SimpleNamespace(books={NAME: "the book"})))
    assert session.calling_book() == "the book"


@pytest.mark.parametrize(("keys", "in_front", "stops"), [(0x8000, 7, True), (0x8000, 8, False), (0, 7, False)])
def test_escape_counts_only_with_excel_in_front(monkeypatch, keys, in_front, stops):
    user = SimpleNamespace(
        GetAsyncKeyState=lambda key: keys,
        GetForegroundWindow=lambda: 1,
        GetWindowThreadProcessId=lambda window, process: setattr(process._obj, "value", in_front),
    )
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user), raising=False)
    assert session.escape_is_held(SimpleNamespace(pid=7)) is stops


def test_the_stopped_box_waits_until_escape_is_let_go(monkeypatch):
    def stop(writer, name):
        raise StoppedError

    keys = [True] * 3 + [False]
    held_at_the_box = []
    app = SimpleNamespace(alert=lambda text, *style: held_at_the_box.append((text[:7], any(keys))))
    monkeypatch.setattr(session, "escape_is_held", lambda app: keys.pop(0))
    monkeypatch.setattr(ribbon, "_run_in", stop)
    monkeypatch.setattr(session, "calling_book", lambda: SimpleNamespace(app=app))
    ribbon.run("sweep")
    assert held_at_the_box == [("Stopped", False)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs flock")
def test_on_a_mac_a_second_click_is_turned_away(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    with session.alone(), pytest.raises(PysolverError, match="still running"), session.alone():
        pass
    with session.alone():
        pass


def test_progress_messages_are_whole_phrases():
    messages = []
    solve_case(read(tiny()), Work(report=messages.append))
    assert "Solving the lower sub-problem" in messages
    assert not any(message.endswith(",") for message in messages)


def test_a_workbook_on_a_server_cannot_choose_where_its_upgrade_goes(tmp_path, monkeypatch):
    """xlwings' `fullname` gives the folder that the workbook's xlwings.conf sheet names."""
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    for folder in ("Documents", "Startup"):
        (tmp_path / folder).mkdir()
    book = SimpleNamespace(name="plan.xlsm", fullname=str(tmp_path / "Startup" / "plan.xlsm"))
    book.api = SimpleNamespace(FullName="https://d.docs.live.net/0123456789abcdef/plan.xlsm")
    assert free_path(book, "upgraded", ".xlsm") == tmp_path / "Documents" / "plan upgraded.xlsm"


def test_on_a_mac_a_dialog_waits_for_a_user_who_takes_an_hour(monkeypatch):
    def after_an_hour(answer):
        def command(*given, timeout=60, **named):
            """As in appscript, where 0 or less is no limit."""
            if 0 < timeout < 3600:
                raise TimeoutError
            return answer

        return command

    additions = SimpleNamespace(activate=lambda: None, display_alert=after_an_hour({"button": "Yes"}))
    words = SimpleNamespace(informational=1, critical=2, button_returned="button")
    monkeypatch.setitem(sys.modules, "osax", SimpleNamespace(OSAX=lambda pid: additions))
    monkeypatch.setitem(sys.modules, "appscript", SimpleNamespace(k=words))
    monkeypatch.setattr(sys, "platform", "darwin")
    dialogs = SimpleNamespace(input_box=after_an_hour("Nile"), get_open_filename=after_an_hour("gauge.csv"))
    app = SimpleNamespace(pid=7, api=dialogs)
    assert session.alert(app, "Replace it?", buttons="yes_no") == "yes"
    assert (session.ask(app, "Which river?"), session.choose_file(app)) == ("Nile", Path("gauge.csv"))
