"""Where a button may put a new file or folder."""

import itertools
from contextlib import suppress
from pathlib import Path
from typing import Any

from pysolver.grids.live_book import on_mac


def _own_folder(book: Any) -> Path | None:
    """Find the workbook's folder. None if the workbook is unsaved, or on a server.

    xlwings' `fullname` would turn a server's address into whichever folder the workbook's xlwings.conf sheet names.
    """
    with suppress(Exception):
        address = str(book.api.full_name.get() if on_mac() else book.api.FullName)
        if "://" not in address and Path(address).is_absolute():
            return Path(address).parent
    return None


def free_path(book: Any, word: str, suffix: str = "") -> Path:
    """Find a name that is not in use, such as "plan upgraded 2.xlsm", beside the workbook or else in Documents."""
    folders = (_own_folder(book), Path.home() / "Documents", Path.home())
    folder = next(folder for folder in folders if folder and folder.is_dir())
    stem = f"{Path(book.name).stem} {word}"
    numbered = (f"{stem} {number}" for number in itertools.count(2))
    paths = (folder / f"{name}{suffix}" for name in itertools.chain([stem], numbered))
    return next(path for path in paths if not path.exists())
