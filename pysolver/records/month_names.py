"""Months as gauge files name them, in some of the languages that use Latin letters."""

import unicodedata
from functools import lru_cache

from pysolver.reading.text.months import month_of
from pysolver.reading.text.names import word_key

LANGUAGES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber mrz april mei juni juli agustus setiembre oktober nopember desember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
)
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def plain_word(text: str) -> str:
    """Strip a word of case, accents and punctuation."""
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", word_key(text)) if not unicodedata.combining(letter)
    )


@lru_cache(maxsize=4096)
def month_named(text: str) -> int | None:
    """The month that a word names, from 1. Three letters or more will do, if they can mean only one month."""
    word = plain_word(text)
    months = {month for names in LANGUAGES for month, name in enumerate(names.split(), 1) if name.startswith(word)}
    return month_of(text) or (months.pop() if len(word) >= 3 and len(months) == 1 else None)


def month_numbered(text: str) -> int | None:
    word = text.casefold().rstrip(".")
    return ROMAN.index(word) + 1 if word in ROMAN else int(word) if word.isdecimal() and 1 <= int(word) <= 12 else None
