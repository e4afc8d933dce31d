"""One click's dealings with Excel itself: which book called, its settings, its keyboard and its message box."""

import ctypes
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from pysolver.errors import PysolverError
from pysolver.excel.safe_xlwings import xw
from pysolver.grids.live_book import on_mac
from pysolver.solving.running.work import StoppedError, Work, watch

Result = TypeVar("Result")

TITLE = "Water Allocation"
LONGEST_ALERT = 900
LONGEST_QUESTION = 255
LONGEST_KEY_PRESS = 30  # In seconds. After that the key is taken to be stuck.
# On a Mac, appscript otherwise fails a command that gets no reply within 60 seconds.
NO_TIME_LIMIT = -1
# For writing: no flicker, no users' event macros, and no recalculation after each block.
QUIET = {"screen_updating": False, "enable_events": False, "calculation": "manual"}


def _argument(name: str) -> str:
    """Read an argument that Excel gave on the command line.

    xlwings' own reading of these cuts a value at its first = sign.
    """
    return next((item.partition("=")[2] for item in sys.argv if item.startswith(f"--{name}=")), "")


def calling_book() -> Any:
    """The server is handed the book. A Python started for one click gets its name."""
    name = _argument("wb")
    window = _argument("hwnd")
    if not name:
        book = xw.Book.caller()
        if sys.platform == "win32":
            xw._xlwindows.BOOK_CALLER = None  # While we hold a workbook, Excel cannot end.
        return book
    if name.startswith("hex:"):
        name = bytes.fromhex(name.removeprefix("hex:")).decode("utf-16-be")
    app = xw.App(impl=xw._xlwindows.App(xl=int(window))) if window else xw.apps.active
    return app.books[name]


def escape_is_held(app: Any) -> bool:
    """Whether the user is holding Escape down in Excel.

    Excel waits for us or runs apart from us, so it cannot pass the key on. The key may be for another program.
    """
    if sys.platform == "win32":
        user = ctypes.windll.user32
        process = ctypes.c_ulong()
        user.GetWindowThreadProcessId(user.GetForegroundWindow(), ctypes.byref(process))
        return bool(user.GetAsyncKeyState(0x1B) & 0x8000 and process.value == app.pid)
    if sys.platform == "darwin":
        services = ctypes.CDLL("/System/Library/Frameworks/ApplicationServices.framework/ApplicationServices")
        return bool(services.CGEventSourceKeyState(0, 53) & 0xFF and app.api.frontmost.get())
    return False


def wait_for_escape_to_lift(app: Any) -> None:
    """A key that is held repeats, and would close the next message box unread."""
    deadline = time.monotonic() + LONGEST_KEY_PRESS
    while escape_is_held(app) and time.monotonic() < deadline:
        time.sleep(0.05)


@contextmanager
def alone() -> Iterator[None]:
    """Refuse a second click while one is at work.

    On a Mac, Excel does not wait, so a second click would take the first one's quiet settings for the user's.
    """
    if sys.platform != "darwin":
        yield
        return
    import fcntl

    with Path(tempfile.gettempdir(), "pysolver.lock").open("w") as lock:  # The folder is the user's own there.
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise PysolverError("The previous command is still running. Wait for it, or hold Esc to stop it.") from None
        yield


@contextmanager
def quietly(app: Any) -> Iterator[None]:
    """Keep Excel from redrawing and recalculating for a while.

    Each setting is restored by itself, so that one failure cannot leave the others changed.
    """
    with ExitStack() as stack:
        for name, value in QUIET.items():
            stack.enter_context(app.properties(**{name: value}))
        yield


def bring_up_to_date(app: Any) -> None:
    """Have Excel recalculate.

    Under manual calculation an input that is a formula, or our own out-of-date line, could be stale.
    """
    if app.calculation == "manual":
        app.calculate()


def _alert_on_a_mac(app: Any, text: str, mode: str, buttons: str) -> str:
    """xlwings' own alert gives up after a minute."""
    import osax
    from appscript import k

    additions = osax.OSAX(pid=app.pid)
    additions.activate()
    reply = additions.display_alert(
        TITLE,
        message=text,
        buttons=["No", "Yes"] if buttons == "yes_no" else "OK",
        as_=k.critical if mode == "critical" else k.informational,
        timeout=NO_TIME_LIMIT,
    )
    return str(reply[k.button_returned]).lower()


def alert(app: Any, text: str, mode: str = "info", buttons: str = "ok") -> str:
    if len(text) > LONGEST_ALERT:
        text = text[:LONGEST_ALERT] + "…"
    if on_mac():
        return _alert_on_a_mac(app, text, mode, buttons)
    return str(app.alert(text, TITLE, buttons, mode))


def choose_file(app: Any) -> Path | None:
    """Ask the user for a file. Excel answers False when the user cancels."""
    if on_mac():
        chosen = app.api.get_open_filename(timeout=NO_TIME_LIMIT)
    else:
        chosen = app.api.GetOpenFilename("All files (*.*),*.*", 1, TITLE)
    return Path(chosen) if isinstance(chosen, str) else None


def ask(app: Any, question: str) -> str | None:
    prompt = question if len(question) <= LONGEST_QUESTION else question[: LONGEST_QUESTION - 1] + "…"
    if on_mac():
        answer = app.api.input_box(prompt=prompt, title=TITLE, timeout=NO_TIME_LIMIT)
    else:
        answer = app.api.InputBox(prompt, TITLE)
    return answer if isinstance(answer, str) else None


def show_status(app: Any, text: str) -> None:
    """Show a text in Excel's status bar.

    With no text, Excel gets its status bar back. A busy Excel's refusal is no reason to fail.
    """
    with suppress(Exception):
        app.status_bar = f"{TITLE}: {text}" if text else False


def watched(app: Any, job: Callable[[Work], Result], doing: str) -> Result:
    """Run a job while Excel's status bar shows its progress, and Escape can stop it."""
    shown = None
    was_stopped = False

    def tick(message: str) -> None:
        nonlocal shown, was_stopped
        if escape_is_held(app):
            was_stopped = True
            raise StoppedError
        if message != shown:
            shown = message
            show_status(app, f"{message or doing}. Hold Esc to stop.")

    result = watch(job, tick)
    if was_stopped:
        show_status(app, "stopped. Let go of Esc.")
        wait_for_escape_to_lift(app)
    return result
