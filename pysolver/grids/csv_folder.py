"""Cells from a folder of CSV files, in whatever encoding and with whatever delimiter a spreadsheet saved them."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from pysolver.errors import Finding, InputError, refusal
from pysolver.grids.cells import MOST_CELLS, Grid, Other, collect, too_large
from pysolver.grids.workbook_file import read_bytes

MOST_BYTES = 20 * 2**20
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods")
DELIMITERS = "\t;,|"
NON_LATIN_CODE_PAGES = ["cp1256", "cp1251", "cp1253", "cp1255", "cp932", "gbk", "cp949", "cp950"]
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NOT_TEXT_TO_EXCEL = re.compile(
    rf"'*(?:[=+\-@#\t\r].*|true|false|(?=.*\d)(?:[\d\s.,/:%()$€£e+\-]|{_MONTH}|[ap]m)+)", re.IGNORECASE | re.DOTALL
)


def guard_text(text: str) -> str:
    """An apostrophe keeps a spreadsheet from reading the text as a formula, date or number. The reader takes it off."""
    return f"'{text}" if _NOT_TEXT_TO_EXCEL.fullmatch(text) else text


def _unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _NOT_TEXT_TO_EXCEL.fullmatch(text) else text


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if content[:200].count(0) > len(content[:200]) // 10:
        return "utf-16-le" if content[1:200:2].count(0) > content[0:200:2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Guess the code page of a file that is not Unicode.

    In Western text an accent stands among plain letters. In other scripts whole words lie above ASCII.
    """
    if not re.search(rb"[\x80-\x9f\xa1-\xff]{3}|(?:[\x81-\x9f][\x40-\x7e]){3}", content):
        return "cp1252"
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content)
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words[:500] * 20), cp_isolation=NON_LATIN_CODE_PAGES, threshold=1.0).best()
    return best.encoding if best else NON_LATIN_CODE_PAGES[0]


def _delimiter(text: str) -> str:
    """The one that gives most lines the same number of fields. A comma comes last: it may be a decimal mark."""
    lines = [line for line in re.sub(r'"[^"]*"', "", text[:20_000]).splitlines() if line.strip()]

    def agreement(delimiter: str) -> int:
        counts = [line.count(delimiter) for line in lines]
        return max((counts.count(count) for count in set(counts) if count), default=0)

    return max(DELIMITERS, key=agreement) if any(map(agreement, DELIMITERS)) else ","


def _without_comments(text: str) -> str:
    """A last comment with as many fields as the line below it is the header."""
    last = re.search(r"(?m)^#([^\r\n]*)\r?\n(\d[^\r\n]*)", text)
    if last and any(0 < last[1].count(delimiter) == last[2].count(delimiter) for delimiter in DELIMITERS):
        text = text[: last.start()] + text[last.start() + 1 :]
    return re.sub(r"(?m)^#(?!N/A)[^\r\n]*", "", text)


def _fields(name: str, content: bytes, encoding: str, comments: bool = False) -> tuple[list[list[str]], str]:
    """The rows, and their delimiter. A line that is left out stays as an empty row, so that rows keep their numbers."""
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        text = _without_comments(text) if comments else text
        declared = re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text)
        delimiter = declared[1] if declared else _delimiter(text)
        # A stray formatted cell makes a spreadsheet save up to a million empty lines.
        text = text[declared.end() if declared else 0 :].rstrip(f"{delimiter}\r\n")
        if text.count(delimiter) + text.count("\n") > 2 * MOST_CELLS:
            raise too_large(name)
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)), delimiter
    except (UnicodeDecodeError, csv.Error) as error:
        raise refusal(name, "", f"a file that cannot be read ({error})", "CSV text, best as UTF-8") from error


def commented_rows(path: Path) -> tuple[list[list[str]], str]:
    """A single file whose lines may start with #, and its delimiter."""
    content = read_bytes(path, MOST_BYTES)
    return _fields(path.name, content, _unicode_encoding(content) or _code_page(content), comments=True)


def commented_lines(path: Path) -> list[str]:
    """Read the lines of a file that `commented_rows` could read, with every space in its place."""
    content = read_bytes(path, MOST_BYTES)
    text = content.decode(_unicode_encoding(content) or _code_page(content)).lstrip("\ufeff").rstrip("\x1a")
    return re.split(r"\r\n|\r|\n", _without_comments(text))


class CsvFolder:
    """A folder with a CSV file for each table."""

    def __init__(self, folder: Path) -> None:
        try:
            self._files = sorted(folder.iterdir())
        except OSError as error:
            raise refusal(str(folder), "", f"a folder that cannot be read ({error.strerror})", "CSV files") from error
        self.paths = {path.stem: path for path in self._files if path.suffix.lower() == ".csv"}
        self._grids: dict[str, Grid] = {}

    def names(self) -> list[str]:
        return list(self.paths)

    def others(self, claimed: Collection[str], skip: Callable[[str], bool]) -> Iterator[Other]:
        read = {self.paths[name] for name in claimed}
        for path in self._files:
            if path not in read and path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~")):
                top = None
                if path.suffix.lower() == ".csv":
                    with suppress(InputError):
                        top = self._read(path)
                yield Other(path.name.partition(".")[0], (path.name, ""), top)

    def grid(self, name: str) -> Grid:
        if name not in self._grids:
            self._grids[name] = self._read(self.paths[name])
        return self._grids[name]

    @cached_property
    def _code_page(self) -> str:
        """One guess for the whole folder, so that a name reads the same in every file."""
        contents = [read_bytes(path, MOST_BYTES) for path in self.paths.values() if path.stat().st_size <= MOST_BYTES]
        return _code_page(b" ".join(content for content in contents if _unicode_encoding(content) is None))

    def _read(self, path: Path) -> Grid:
        content = read_bytes(path, MOST_BYTES)
        warnings = []
        encoding = _unicode_encoding(content)
        if encoding is None:
            encoding = self._code_page
            page = encoding.removeprefix("cp")
            advice = f"read as the Windows code page {page}. If names look wrong, save the file as CSV UTF-8"
            warnings.append(Finding(path.name, "", "text that is not Unicode", advice, "warning"))
        rows, delimiter = _fields(path.name, content, encoding)
        cells = collect(path.name, ([_unguard(field) for field in row] for row in rows))
        return Grid(path.name, cells, delimiter=delimiter, warnings=tuple(warnings))

    def with_cells(self, file_name: str, row: int, cells: Mapping[int, str], is_new: bool = False) -> bytes:
        """The file as UTF-8, with some cells of one row replaced. A row that `is_new` is first put in."""
        content = read_bytes(self.paths[Path(file_name).stem], MOST_BYTES)
        text = io.StringIO()
        rows, delimiter = _fields(file_name, content, _unicode_encoding(content) or self._code_page)
        if is_new:
            rows.insert(row - 1, [])
        rows[row - 1] += [""] * (max(cells) - len(rows[row - 1]))
        for column, cell in cells.items():
            rows[row - 1][column - 1] = cell
        csv.writer(text, delimiter=delimiter).writerows(rows)
        return text.getvalue().encode("utf-8-sig")
