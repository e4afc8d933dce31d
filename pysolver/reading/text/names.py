"""When two pieces of text are the same name or header, and which one a misspelling meant."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from pysolver.grids.cells import Cell, Unusable, error_cell

_DIGITS = {first + digit: str(digit) for first in (0x660, 0x6F0, 0xFF10) for digit in range(10)}
_INVISIBLE = dict.fromkeys(
    [0xAD, 0x61C, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A), 0xFEFF]
)
# Arabic and Persian keyboards give different code points for the same two letters.
_PERSIAN = str.maketrans("يك", "یک")
_ERROR = re.compile(r"#(?:N/A|NV|[A-Z][A-Z/0_]+[!?]|GETTING_DATA)|Err:\d{3}")
_UNIT = re.compile(r"\([^()]*\)|\[[^][]*]|%")
MOST_TO_COMPARE = 2_000


def tidy(text: str) -> str:
    return " ".join((text if text.isascii() else text.translate(_INVISIBLE)).split())


def tidy_cell(cell: Cell) -> Cell:
    """Tidy a cell's text. Spaces alone are a blank, and an error saved as text is still an error."""
    if not isinstance(cell, str):
        return cell
    text = tidy(cell)
    return error_cell(text) if _ERROR.fullmatch(text) else text or None


def as_text(cell: float | str) -> str:
    return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")


def described(cell: Cell) -> str:
    if cell is None:
        return "a blank"
    if isinstance(cell, Unusable):
        return cell.description
    return str(cell).removesuffix(".0") if isinstance(cell, float) else f'"{cell[:60]}{"…" if len(cell) > 60 else ""}"'


def western_digits(text: str) -> str:
    return text.translate(_DIGITS)


@lru_cache(maxsize=65_536)
def name_key(name: str) -> str:
    """The form in which names are compared.

    Case and spacing do not tell names apart. Punctuation does: Winter wheat is not Winter-wheat.
    """
    return western_digits(unicodedata.normalize("NFKC", tidy(name))).translate(_PERSIAN).casefold()


@lru_cache(maxsize=65_536)
def word_key(text: str) -> str:
    """The form in which our own words are compared.

    For our own words (tables, headers, settings, choices), punctuation does not count either.
    """
    return re.sub(r"[\W_]+", "", name_key(text))


def plain_word(text: str) -> str:
    """Strip a word of case, accents and punctuation."""
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", word_key(text)) if not unicodedata.combining(letter)
    )


@lru_cache(maxsize=65_536)
def split_unit(header: str) -> tuple[str, str]:
    """("Benefit low", "Rial/m³") from "Benefit low (Rial/m³)"."""
    return tidy(_UNIT.sub(" ", header)), " ".join(unit.strip("()[]") for unit in _UNIT.findall(header))


def choose(text: str, choices: Iterable[str]) -> str | None:
    return next((choice for choice in choices if word_key(choice) == word_key(text)), None)


def nearest(text: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_key = {name_key(choice): choice for choice in choices}
    if len(by_key) > MOST_TO_COMPARE:
        return None
    matches = difflib.get_close_matches(name_key(text), by_key, 1, cutoff)
    return by_key[matches[0]] if matches else None


def suggestion(text: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    holds_the_word = (choice for choice in choices if name_key(text) in name_key(choice).split())
    match = nearest(text, choices, 0.8) or next(holds_the_word, None) or nearest(text, choices)
    return f' (did you mean "{match}"?)' if match else ""


def one_of(text: str, choices: Iterable[str]) -> str:
    options = list(choices)
    return f"one of {', '.join(options)}{suggestion(text, options)}"
