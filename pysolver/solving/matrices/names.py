"""Users' names, made safe for an LP file that any solver can read."""

import itertools
import re
import unicodedata
from collections.abc import Iterable

# Four such words and a prefix stay within the 100 characters that CBC reads.
LONGEST_WORD = 20


def all_different(names: Iterable[str]) -> list[str]:
    """Give each name that is already taken a number at its end."""
    taken: dict[str, None] = {}
    for name in names:
        numbered = (f"{name}_{number}" for number in itertools.count(2))
        free = next(candidate for candidate in itertools.chain([name], numbered) if candidate not in taken)
        taken[free] = None
    return list(taken)


def _in_latin_letters(name: str) -> str:
    """Drop accents and join the words with underscores. A name in another script gives nothing."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    if any(letter.isalpha() for letter in plain) and not re.search("[A-Za-z]", plain):
        return ""
    return "_".join(re.findall("[A-Za-z0-9]+", plain))[:LONGEST_WORD].rstrip("_")


def safe_words(kind: str, names: Iterable[str]) -> dict[str, str]:
    """Map each name to a word of its own. One that has no Latin form is called by its kind and place, as in crop3."""
    distinct = list(dict.fromkeys(names))
    words = (_in_latin_letters(name) or f"{kind}{number}" for number, name in enumerate(distinct, 1))
    return dict(zip(distinct, all_different(words), strict=True))
