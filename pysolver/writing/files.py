"""Replacing a file so that it is either the old one or the new one, whatever happens half way."""

import os
import secrets
import shutil
import stat
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from pysolver.errors import FileError

ELSEWHERE = "or write elsewhere with --output"
LONGEST_WRITE = 600  # in seconds


def check_replaceable(path: Path) -> None:
    """Refuse a file that cannot be replaced."""
    if not path.parent.is_dir() or path.is_dir():
        raise FileError(f"Cannot write {path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}.")
    if not path.exists():
        return
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            raise FileError(
                f"{path.name} is open in Excel or another program. Close it, use the ribbon, {ELSEWHERE}. "
                f"If it is not open, delete the leftover file {lock}."
            )
    if not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise FileError(f"{path.name} is read-only. Make it writable, {ELSEWHERE}.")


def _remove_abandoned_drafts(folder: Path, own_mark: str) -> None:
    """Remove what a write that was killed has left. A fresh draft with another file's mark may still be in use."""
    for draft in folder.glob(".pysolver-*.tmp"):
        mark, has_a_mark, _ = draft.name.removeprefix(".pysolver-").partition("-")
        with suppress(OSError):
            if not has_a_mark or mark == own_mark or time.time() - draft.stat().st_mtime > LONGEST_WRITE:
                draft.unlink()


def write_atomically(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """Write a file beside its place and then move it there, so that a failure leaves the old one whole."""
    path = path.resolve()  # A link stays a link.
    check_replaceable(path)
    mark = f"{zlib.crc32(os.fsencode(path.name)):08x}"
    _remove_abandoned_drafts(path.parent, mark)
    draft = path.with_name(f".pysolver-{mark}-{secrets.token_hex(4)}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        advice = "Close it if it is open" if isinstance(error, PermissionError) else "Check the disk"
        raise FileError(
            f"Cannot write {path.name}: {error.strerror}. Nothing was changed. {advice}, {ELSEWHERE}."
        ) from error


def write_bytes(path: Path, content: bytes) -> None:
    write_atomically(path, lambda file: file.write(content))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {folder}: {error.strerror}.") from error
